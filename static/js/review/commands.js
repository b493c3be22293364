// What the buttons and keys do. A button names its command in data-command.

import { changeView, showDay, showTimes, view } from "./address.js";
import { showTool } from "./controls.js";
import { chooseTool, scene } from "./plots.js";
import { change, openResult } from "./result.js";
import { acceptProposal, dropSelection, selectProposal, typeRange } from "./selecting.js";
import { positionAt, timeAt } from "./timeline.js";

const LEAST_MARGIN_S = 1800;

function stepInstrument(by) {
  const list = document.getElementById("instrument");
  list.selectedIndex = (list.selectedIndex + by + list.length) % list.length;
  return openResult(list.value);
}

// Past either end lie all days. From a zoomed view, a step leads on from the day in its middle.
function stepDay(by) {
  const clocks = scene.table.clock;
  const today = view().has("from") ? clocks[clocks.length >> 1]?.slice(0, 10) : view().get("day");
  const next = by > 0 ? scene.days.find((day) => !today || day > today) : scene.days.findLast((day) => !today || day < today);
  showDay(next);
}

function cycle(name, values) {
  const now = values.includes(view().get(name)) ? view().get(name) : scene[name];
  if (values.length > 1) changeView({ [name]: values[(values.indexOf(now) + 1) % values.length] }, { rescale: true });
}

// Both ends move by a share of the width.
function moveEnds(start, end) {
  const [low, high] = scene.span;
  showTimes(timeAt(scene, low + start * (high - low)), timeAt(scene, high + end * (high - low)));
}

function showAround(fromMs, toMs) {
  const [low, high] = [fromMs, toMs].map((ms) => positionAt(scene, ms));
  const margin = Math.max((high - low) / 2, LEAST_MARGIN_S);
  showTimes(timeAt(scene, Math.max(low - margin, Math.min(low, 0) - 60)), timeAt(scene, Math.min(high + margin, Math.max(high, scene.knots.at(-2)) + 60)), { rescale: true });
  const plots = document.getElementById("plots");
  if (plots.getBoundingClientRect().top < 0) scrollBy({ top: plots.getBoundingClientRect().top - 60 });
}

function useTool(tool) {
  chooseTool(tool);
  showTool();
}

async function once(button, action) {
  button.disabled = true;
  try {
    await action();
  } finally {
    button.disabled = false;
  }
}

const proposalOf = (button) => button.closest("[data-proposal]").dataset;

const ALWAYS = {
  "previous-instrument": () => stepInstrument(-1),
  "next-instrument": () => stepInstrument(1),
  "all": () => showDay(null),
  "zoom": () => useTool("zoom"),
  "lasso": () => useTool("lasso"),
  "box": () => useTool("select"),
  "cancel": dropSelection,
  "keys": () => document.getElementById("keys").showModal(),
  "undo": (button = document.querySelector("[data-command=undo]:enabled")) =>
    button && once(button, () => change(button.dataset.url, { reason: "Undone on the review page" })),
};

const WITH_POINTS = {
  "previous-day": () => stepDay(-1),
  "next-day": () => stepDay(1),
  "component": () => cycle("component", scene.components),
  "stage": () => cycle("stage", scene.stages),
  "closer": () => moveEnds(0.25, -0.25),
  "wider": () => moveEnds(-0.5, 0.5),
  "earlier": () => moveEnds(-0.5, -0.5),
  "later": () => moveEnds(0.5, 0.5),
  "range": typeRange,
  "show-times": ({ dataset }) => showAround(Date.parse(dataset.from), Date.parse(dataset.to)),
  "show-proposal": (button) => {
    const periods = JSON.parse(proposalOf(button).periods);
    showAround(periods[0][0], periods.at(-1)[1]);
    return selectProposal(proposalOf(button));
  },
  "accept-proposal": (button) => once(button, () => acceptProposal(proposalOf(button))),
};

export const KEYS = {
  "ArrowLeft": "previous-day", "ArrowRight": "next-day", "k": "previous-instrument", "j": "next-instrument",
  "c": "component", "s": "stage", "+": "closer", "=": "closer", "-": "wider", ",": "earlier", ".": "later",
  "a": "all", "z": "zoom", "l": "lasso", "b": "box", "t": "range", "u": "undo", "?": "keys", "Escape": "cancel",
};

export function perform(command, button) {
  return (ALWAYS[command] ?? (scene?.table && WITH_POINTS[command]))?.(button);
}
