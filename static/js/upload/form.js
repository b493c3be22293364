// The upload form of a page: takes the files that are chosen or dropped anywhere, and posts them.

export const form = document.getElementById("upload");

// Until then htmx does not listen, and the page would miss an upload that ends while Plotly still loads.
const pageIsReady = new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));

export const isTooLarge = (file) => file.size > Number(form.dataset.limitBytes);

// Hands each batch of files to `add`. The browser asks before the page is left while `isBusy()`.
export function acceptFiles(add, isBusy) {
  const input = document.getElementById("chosen-files");
  const addChosen = () => {
    add([...input.files]);
    input.value = "";
  };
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
  window.addEventListener("beforeunload", (event) => { if (isBusy()) event.preventDefault(); });
}

// Gives the server's `answer`, or else `losses`: a message for each file. `onProgress` gets the share sent.
export async function post(files, fields, onProgress) {
  await pageIsReady;
  const body = new FormData();
  body.append("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  for (const file of files) body.append("files", file);
  return new Promise((resolve) => {
    const request = new XMLHttpRequest(); // fetch reports no progress of an upload
    request.open("POST", form.action);
    request.setRequestHeader("Accept", "application/json");
    request.responseType = "json";
    request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onloadend = () => resolve(request.response
      ? { answer: request.response }
      : { losses: files.map((file) => `${file.name} did not arrive. ${remedy(request.status)}`) });
    request.send(body);
  });
}

function remedy(status) {
  if (status === 0) return "Check the connection. A folder must be zipped first.";
  if (status === 413) return "The server refuses a file of this size.";
  return status < 500 ? "Reload this page, log in if asked, and try again." : "The server failed; its log says why.";
}
