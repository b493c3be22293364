// Sends dropped or chosen sky images a few to a request, under one bar however many there are.

(() => {
  const [MOST_FILES, MOST_BYTES] = [20, 20e6];
  const form = document.getElementById("upload");
  const input = document.getElementById("chosen-files");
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

  function send(parcel) {
    const body = new FormData();
    body.append("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
    if (parcel[0].isClear) body.append("clear", "on");
    for (const { file } of parcel) body.append("files", file);
    return new Promise((resolve) => {
      const request = new XMLHttpRequest();
      request.open("POST", form.action);
      request.setRequestHeader("Accept", "application/json");
      request.responseType = "json";
      request.upload.onprogress = (event) => show((parcel.length * event.loaded) / event.total);
      request.onloadend = () => resolve(request.response ?? {
        known: 0,
        refusals: parcel.map(({ file }) => `${file.name} did not arrive. ${remedy(request.status)}`),
      });
      request.send(body);
    });
  }

  function remedy(status) {
    if (status === 0) return "Check the connection. A folder must be zipped first.";
    if (status === 413) return "The server refuses a file of this size.";
    return status < 500 ? "Reload this page, log in if asked, and try again." : "The server failed; its log says why.";
  }

  async function add(files) {
    if (!files.length) return;
    const isIdle = tally === null;
    if (isIdle) refusals.replaceChildren();
    tally ??= { sent: 0, total: 0, known: 0, lost: 0 };
    tally.total += files.length;
    for (const file of files) {
      if (file.size <= Number(form.dataset.limitBytes) || /\.zip$/i.test(file.name)) {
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
  window.addEventListener("beforeunload", (event) => { if (tally) event.preventDefault(); });
})();
