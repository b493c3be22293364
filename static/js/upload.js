// Sends each dropped or chosen file in a request of its own, one after the other, and shows its progress.

(() => {
  const form = document.getElementById("upload");
  const input = document.getElementById("chosen-files");
  const transfers = document.getElementById("transfers");
  let queue = Promise.resolve();
  let unsent = 0;

  function send(file, logger, bar) {
    if (file.size > Number(form.dataset.limitBytes)) {
      return { level: "error", message: `${file.name} is larger than the limit of ${form.dataset.limit}. Split it by time.` };
    }
    const body = new FormData();
    body.append("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
    body.append("logger", logger);
    body.append("files", file);
    return new Promise((resolve) => {
      const request = new XMLHttpRequest();
      request.open("POST", form.action);
      request.setRequestHeader("Accept", "application/json");
      request.responseType = "json";
      request.upload.onprogress = (event) => { bar.value = event.loaded / event.total; };
      request.onloadend = () => resolve(request.response ?? { level: "error", message: `${file.name} did not arrive. ${remedy(request.status)}` });
      request.send(body);
    });
  }

  function remedy(status) {
    if (status === 0) return "Check the connection. A folder must be zipped first.";
    if (status === 413) return "The server refuses a file of this size.";
    return status < 500 ? "Reload this page, log in if asked, and try again." : "The server failed; its log says why.";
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

  function addChosen() {
    add([...input.files]);
    input.value = "";
  }

  document.getElementById("send").hidden = true;
  input.addEventListener("change", addChosen);
  addChosen(); // files may have been chosen before this script ran
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", (event) => { if (!event.relatedTarget) document.body.classList.remove("dragging"); });
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    document.body.classList.remove("dragging");
    add([...event.dataTransfer.files]);
  });
  window.addEventListener("beforeunload", (event) => { if (unsent) event.preventDefault(); });
})();
