// The review page: connects its events to the modules that act on them.

import { KEYS, perform } from "./commands.js";
import { showTool } from "./controls.js";
import { loadPlots } from "./plots.js";
import { change, openResult, showResult } from "./result.js";
import { links } from "./server.js";
import "./sky.js";
import { reporting } from "./status.js";

document.addEventListener("review:view", reporting(loadPlots));

window.addEventListener("popstate", reporting(() =>
  location.pathname === links().page ? loadPlots() : openResult(location.pathname, { replace: true })));

document.addEventListener("click", reporting(async (event) => {
  const button = event.target.closest("[data-command]");
  const link = event.target.closest("a[data-result]");
  if (button) await perform(button.dataset.command, button);
  if (link) {
    event.preventDefault();
    await openResult(link.pathname);
  }
}));

document.addEventListener("keydown", reporting(async (event) => {
  const command = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea") && event.key !== "Escape";
  if (!command || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.closest("dialog, #scope")) return;
  event.preventDefault();
  await perform(command);
}));

document.addEventListener("change", reporting(({ target }) => target.id === "instrument" && openResult(target.value)));

document.addEventListener("submit", reporting(async (event) => {
  if (!event.target.matches("[data-change]")) return;
  event.preventDefault();
  await change(event.target.action, new FormData(event.target));
}));

showTool();
reporting(showResult)();
