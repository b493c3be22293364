// Sends sky images a few to a request, under one bar however many there are.

import { acceptFiles, form, isTooLarge, post } from "./form.js";

const [MOST_FILES, MOST_BYTES] = [20, 20e6];
const sending = document.getElementById("sending");
const refusals = document.getElementById("refusals");
const waiting = [];
let tally = null;

function refuse(message) {
  refusals.append(Object.assign(document.createElement("li"), { textContent: message }));
}

function show(underWay = 0) {
  const { sent, total, known } = tally;
  Object.assign(sending.firstElementChild, { max: total, value: sent + underWay, hidden: sent === total });
  const repeats = known ? ` The campaign had ${known} of them already.` : "";
  sending.lastElementChild.textContent = `Sent ${sent - tally.lost} of ${total} file${total === 1 ? "" : "s"}.${repeats}`;
  sending.hidden = false;
}

function nextParcel() {
  const parcel = [waiting.shift()];
  let bytes = parcel[0].file.size;
  const fits = ({ file, isClear }) => isClear === parcel[0].isClear && (bytes += file.size) <= MOST_BYTES;
  while (waiting.length && parcel.length < MOST_FILES && fits(waiting[0])) parcel.push(waiting.shift());
  return parcel;
}

async function send(parcel) {
  const files = parcel.map(({ file }) => file);
  const fields = parcel[0].isClear ? { clear: "on" } : {};
  const { answer, losses } = await post(files, fields, (share) => show(files.length * share));
  return answer ?? { known: 0, refusals: losses };
}

async function add(files) {
  if (!files.length) return;
  const isIdle = tally === null;
  if (isIdle) refusals.replaceChildren();
  tally ??= { sent: 0, total: 0, known: 0, lost: 0 };
  tally.total += files.length;
  for (const file of files) {
    if (!isTooLarge(file) || /\.zip$/i.test(file.name)) {
      waiting.push({ file, isClear: form.elements.clear.checked });
      continue;
    }
    refuse(`${file.name} is larger than ${form.dataset.limit}. Save it as a JPEG.`);
    tally.sent += 1;
    tally.lost += 1;
  }
  form.elements.clear.checked = false; // left ticked, it would put cloudy images into the library
  show();
  if (!isIdle) return;
  while (waiting.length) {
    const parcel = nextParcel();
    const answer = await send(parcel);
    answer.refusals.forEach(refuse);
    tally.sent += parcel.length;
    tally.known += answer.known;
    tally.lost += answer.refusals.length;
    show();
    htmx.trigger(document.body, "uploaded");
  }
  tally = null;
}

acceptFiles(add, () => tally !== null);
