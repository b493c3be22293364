// Puts another result on screen in place, and follows one that is being computed again.

import { loadPlots, markProposed } from "./plots.js";
import { getJson, getText, links, post, turns } from "./server.js";
import { say } from "./status.js";

const FIRST_WAIT_MS = 150;
const LONGEST_WAIT_MS = 2000;
const nextResult = turns();
const nextProposals = turns();

export async function openResult(path, { replace = false } = {}) {
  const isLatest = nextResult();
  const page = new DOMParser().parseFromString(await getText(path + location.search), "text/html");
  if (!isLatest()) return;
  history[replace ? "replaceState" : "pushState"](null, "", path + location.search);
  document.title = page.title;
  const focused = document.activeElement.id;
  for (const part of page.querySelectorAll("[data-part]")) document.getElementById(part.id).replaceWith(part);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  document.dispatchEvent(new Event("review:result"));
  await showResult();
}

export async function showResult() {
  markProposed([]);
  document.getElementById("proposals").replaceChildren();
  document.body.classList.remove("is-recomputing");
  await Promise.all([loadPlots(), loadProposals(), links().pending && follow()]);
}

// Sends a change to the campaign's records, and shows what became of the result.
export async function change(url, fields) {
  const page = links().page;
  const { message, undo } = await post(url, fields);
  say(message, { undo });
  document.dispatchEvent(new Event("review:changed"));
  if (page === links().page) await follow();
}

async function follow() {
  const isLatest = nextResult();
  const url = links().progress;
  document.body.classList.add("is-recomputing");
  for (let wait = FIRST_WAIT_MS; isLatest(); wait = Math.min(wait * 1.15, LONGEST_WAIT_MS)) {
    const progress = await getJson(url);
    if (!progress.pending) return isLatest() && openResult(progress.url, { replace: true });
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
}

async function loadProposals() {
  const isLatest = nextProposals();
  const html = await getText(links().proposals);
  if (!isLatest()) return;
  const list = document.getElementById("proposals");
  list.innerHTML = html;
  await markProposed([...list.querySelectorAll("[data-proposal]")].flatMap((each) => JSON.parse(each.dataset.periods)));
}
