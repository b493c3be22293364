// The selection: drawn, typed or proposed. The server counts it before it can be confirmed.

import { markSelection, marks, scene } from "./plots.js";
import { change } from "./result.js";
import { links, post, turns } from "./server.js";
import { reporting } from "./status.js";

const form = document.getElementById("exclude");
const summary = document.getElementById("selection");
const confirm = document.getElementById("confirm");  // only an engineer has it
const nextCount = turns();
let picked = null;

function described() {
  const typed = picked.typed ? { start: form.elements.start.value, end: form.elements.end.value } : {};
  return JSON.stringify({ ...picked, ...typed, scope: form.elements.scope.value });
}

async function count() {
  const isLatest = nextCount();
  if (confirm) confirm.disabled = true;
  summary.ariaBusy = true;
  let stretches = null;
  try {
    const counted = await post(links().preview, { pick: described() });
    if (!isLatest()) return;
    summary.innerHTML = counted.summary;
    stretches = counted.stretches_ms;
    if (stretches.length) document.dispatchEvent(new CustomEvent("review:point", { detail: { timeMs: stretches[0][0] } }));
    if (confirm) confirm.disabled = !counted.periods;
  } catch (error) {
    if (!isLatest()) return;
    summary.replaceChildren(Object.assign(document.createElement("p"), { className: "errorlist", textContent: error.message }));
  }
  summary.ariaBusy = false;
  await markSelection(stretches, picked.shapes ?? []);
}

function open(pick, firstField) {
  picked = { component: scene.component, ...pick };
  if (form.hidden) summary.replaceChildren();
  form.hidden = false;
  document.getElementById("range").hidden = !pick.typed;
  form.parentElement.scrollTop = 0;
  firstField?.focus({ preventScroll: true });
  return count();
}

function close() {
  nextCount();
  picked = null;
  if (form.contains(document.activeElement)) document.activeElement.blur();
  form.hidden = true;
  form.reset();
  Object.assign(marks, { stretches: null, shapes: [] });
}

export async function dropSelection() {
  if (!picked) return;
  close();
  await markSelection(null, []);
}

// Starts from the first and last time in view.
export function typeRange() {
  const clocks = scene.table.clock.map((clock) => clock.replace(" ", "T"));
  form.elements.start.value = clocks[0] ?? "";
  form.elements.end.value = clocks.at(-1) ?? "";
  return open({ typed: true }, form.elements.start);
}

export function selectProposal({ proposal, scope, reason }) {
  form.elements.scope.value = scope;
  if (form.elements.reason) form.elements.reason.value = reason;
  return open({ proposal: Number(proposal) });
}

export function acceptProposal({ proposal, scope, reason }) {
  const pick = JSON.stringify({ component: scene.component, proposal: Number(proposal), scope });
  return change(links().exclude, { pick, reason });
}

document.addEventListener("review:shape", reporting(({ detail: { shape, adding } }) => {
  if (picked?.proposal !== undefined) form.reset();
  return open({ shapes: [...(adding && picked?.shapes ? picked.shapes : []), shape] }, form.elements.reason);
}));
document.addEventListener("review:result", close);
document.addEventListener("review:changed", close);
document.addEventListener("review:scene", () => picked && picked.component !== scene.component && close());

form.addEventListener("change", reporting(({ target }) => {
  const isComplete = !picked?.typed || (form.elements.start.value && form.elements.end.value);
  return picked && target.name !== "reason" && isComplete && count();
}));

form.addEventListener("submit", reporting(async (event) => {
  event.preventDefault();
  if (!confirm || confirm.disabled) return;
  confirm.disabled = true;
  try {
    await change(links().exclude, { pick: described(), reason: form.elements.reason.value });
  } catch (error) {
    confirm.disabled = false;
    throw error;
  }
}));
