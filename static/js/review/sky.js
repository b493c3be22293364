// The sky image of the point that was clicked, or of the first of a selection.

import { getText, turns } from "./server.js";
import { reporting } from "./status.js";

const nextPoint = turns();

document.addEventListener("review:point", reporting(async ({ detail: { timeMs, isClicked } }) => {
  const panel = document.getElementById("sky"); // only a campaign with a camera has it
  if (!panel) return;
  const isLatest = nextPoint();
  const html = await getText(`${panel.dataset.url}?time_ms=${timeMs}`);
  if (!isLatest()) return;
  panel.innerHTML = html;
  // On a narrow page the panel lies elsewhere, and scrolling to it would take the plot away.
  const aside = panel.closest("aside");
  if (isClicked && aside.scrollHeight > aside.clientHeight) aside.scrollTop = panel.parentElement.offsetTop;
}));
