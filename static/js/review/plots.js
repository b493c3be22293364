// Loads the view's data, draws the panels, and turns what is done in them into views and shapes.

import { changeView, showTimes, view } from "./address.js";
import { figureOf, heightIn } from "./figures.js";
import { getJson, links, turns } from "./server.js";
import { timeAt } from "./timeline.js";

const area = document.getElementById("plots");
const elements = [...area.querySelectorAll("[data-panel]")];
const config = { ...Heliocal.plotConfig, displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };
const nextLoad = turns();
// On a touch screen a drag scrolls the page until a tool is chosen.
export const marks = { tool: matchMedia("(pointer: coarse)").matches ? false : "zoom", stretches: null, shapes: [], proposed: [] };
export let scene = null;
const outdated = new Set();
const PAUSE_OUT_OF_SIGHT_MS = 120;
let loading = false;
let drawing = false;
let adding = false;

export async function loadPlots() {
  const isLatest = nextLoad();
  const query = String(view());
  area.ariaBusy = loading = true;
  const loaded = await getJson(`${links().plots}?${query}`);
  if (!isLatest()) return;
  loading = false;
  scene = { ...loaded, view: query };
  document.getElementById("thinned").hidden = !scene.thinned;
  document.getElementById("none-in-view").hidden = scene.shown !== 0;
  document.dispatchEvent(new Event("review:scene"));
  for (const element of elements) {
    const panel = scene.panels[element.dataset.panel];
    element.parentElement.hidden = !panel;
    if (panel) element.style.height = `${panel.layout.height}px`;
  }
  await redraw(() => true);
}

export async function markSelection(stretches, shapes) {
  Object.assign(marks, { stretches, shapes });
  await redraw((panel) => panel.scale);
}

export async function markProposed(periods) {
  marks.proposed = periods;
  if (periods.length) await redraw((panel) => panel.x === "position");
}

export function chooseTool(tool) {
  marks.tool = tool;
  for (const element of elements) {
    const panel = scene?.panels[element.dataset.panel];
    if (panel && element.layout) Plotly.relayout(element, { dragmode: panel.scale ? tool : "zoom" });
  }
}

function isInSight(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

// One plot at a time, those in sight first, so that a key pressed meanwhile takes over at once.
async function redraw(isAffected) {
  if (!scene || loading) return;
  for (const element of elements) {
    const panel = scene.panels[element.dataset.panel];
    if (!panel) outdated.delete(element);
    else if (isAffected(panel)) outdated.add(element);
  }
  if (!outdated.size) area.ariaBusy = false;
  if (drawing) return;
  drawing = true;
  try {
    while (outdated.size && !loading) {
      const waiting = elements.filter((element) => outdated.has(element));
      await draw(waiting.find(isInSight) ?? waiting[0]);
      const urgent = [...outdated].some(isInSight);
      if (!urgent && !loading) area.ariaBusy = false;
      await new Promise((resolve) => setTimeout(resolve, urgent ? 0 : PAUSE_OUT_OF_SIGHT_MS));
    }
  } finally {
    drawing = false;
  }
}

async function draw(element) {
  outdated.delete(element);
  const name = element.dataset.panel;
  const isNew = !element.layout;
  const { data, layout } = figureOf(scene, name, marks, element.clientWidth);
  const note = Object.assign(document.createElement("span"), { textContent: scene.panels[name].note ?? "" });
  element.previousElementSibling?.replaceChildren(scene.panels[name].title, note);
  element.dataset.view = scene.view;
  await Plotly.react(element, data, layout, config);
  if (isNew) listenTo(element, name);
}

function listenTo(element, name) {
  element.on("plotly_relayout", (change) => zoomed(name, change));
  element.on("plotly_doubleclick", () => marks.tool === "zoom" && changeView({ from: null, to: null }, { rescale: true }));
  element.on("plotly_selected", (selected) => shapeDrawn(element.dataset, selected));
  element.on("plotly_hover", ({ points }) => outdated.has(element) || ringAround(points[0].customdata?.[1], element));
  element.on("plotly_click", ({ points }) => outdated.has(element) || pointClicked(points[0].customdata?.[1]));
  element.on("plotly_unhover", () => ringAround());
  element.addEventListener("pointerdown", (event) => { adding = event.shiftKey; }, true);
}

function zoomed(name, change) {
  const plotted = elements.find((element) => element.dataset.panel === name).layout;
  const moved = (axis) => Object.keys(change).some((key) => key.startsWith(`${axis}.range`)) && plotted[axis].range;
  const [across, up] = [moved("xaxis"), moved("yaxis")];
  const text = (range) => range.map((end) => Number(end.toPrecision(7))).join();
  const zooms = up ? { [`${name}.y`]: text(up) } : {};
  if (across && (scene.panels[name].x ?? "position") === "position") {
    showTimes(...across.map((position) => timeAt(scene, position)), { also: zooms });
  } else if (across || up) {
    changeView({ ...zooms, ...(across && { [`${name}.x`]: text(across) }) });
  }
}

function pointClicked(row) {
  const timeMs = scene.table.time_ms[row];
  if (timeMs) document.dispatchEvent(new CustomEvent("review:point", { detail: { timeMs, isClicked: true } }));
}

function shapeDrawn({ panel, view: drawnIn }, selected) {
  const { lassoPoints: lasso, range: box } = selected ?? {};
  let corners = lasso?.x.map((x, n) => [x, lasso.y[n]]);
  if (box) corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(([i, j]) => [box.x[i], box.y[j]]);
  if (!(corners?.length >= 3)) return;
  const shape = { view: drawnIn, panel, corners };
  document.dispatchEvent(new CustomEvent("review:shape", { detail: { shape, adding } }));
}

// The point under the pointer, ringed in every other plot.
function ringAround(row, source) {
  area.querySelectorAll(".ring").forEach((ring) => ring.remove());
  for (const element of row === undefined ? [] : elements) {
    const panel = scene.panels[element.dataset.panel];
    if (element === source || !panel?.scale || !element.layout) continue;
    const [x, y] = [scene.table[panel.x][row], scene.table[panel.y][row]];
    const share = (value, [low, high]) => (value - low) / (high - low);
    const across = share(x, panel.layout.xaxis.range);
    if (x === null || y === null || !(across >= 0 && across <= 1)) continue;
    const frame = element.querySelector(".nsewdrag").getBoundingClientRect();
    const origin = element.parentElement.getBoundingClientRect();
    const ring = Object.assign(document.createElement("span"), { className: "ring" });
    ring.style.left = `${frame.left - origin.left + across * frame.width}px`;
    ring.style.top = `${frame.bottom - origin.top - share(heightIn(panel, y), panel.layout.yaxis.range) * frame.height}px`;
    element.parentElement.append(ring);
  }
}
