// Sends each logger file in a request of its own, one after the other, and shows its progress.

import { acceptFiles, form, isTooLarge, post } from "./form.js";

const transfers = document.getElementById("transfers");
let queue = Promise.resolve();
let unsent = 0;

async function send(file, logger, bar) {
  if (isTooLarge(file)) {
    return { level: "error", message: `${file.name} is larger than the limit of ${form.dataset.limit}. Split it by time.` };
  }
  const { answer, losses } = await post([file], { logger }, (share) => { bar.value = share; });
  return answer ?? { level: "error", message: losses[0] };
}

function add(files) {
  if (!unsent) transfers.replaceChildren();
  const logger = form.elements.logger?.value ?? "";
  for (const file of files) {
    const line = transfers.appendChild(document.createElement("li"));
    const bar = Object.assign(document.createElement("progress"), { value: 0, ariaLabel: `Upload of ${file.name}` });
    line.append(file.name, bar);
    unsent += 1;
    queue = queue.then(async () => {
      const { level, message } = await send(file, logger, bar);
      unsent -= 1;
      // A file that arrived is in the list below; only the others need a word.
      if (level === "success") line.remove();
      else Object.assign(line, { className: level, textContent: message });
      htmx.trigger(document.body, "uploaded");
      if (!unsent) htmx.trigger(document.body, "uploads-ended");
    });
  }
}

acceptFiles(add, () => unsent > 0);
