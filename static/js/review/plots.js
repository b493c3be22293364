// Loads the view's data, draws the panels, and turns what is done in them into views and shapes.

import { changeView, showTimes, view } from "./address.js";
import { figureOf, heightIn } from "./figures.js";
import { getJson, links, turns } from "./server.js";
import { timeAt } from "./timeline.js";

const area = document.getElementById("plots");
const elements = [...area.querySelectorAll("[data-panel]")];
const config = { ...Heliocal.plotConfig, displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };
const nextLoad = turns();
const nextDraw = turns();
// On a touch screen a drag scrolls the page until a tool is chosen.
export const marks = { tool: matchMedia("(pointer: coarse)").matches ? false : "zoom", stretches: null, shapes: [], proposed: [] };
export let scene = null;
let loading = false;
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
  await drawPlots();
}

export async function mark(changes) {
  const onlyBands = Object.keys(changes).join() === "proposed";
  Object.assign(marks, changes);
  if (scene && !loading && !(onlyBands && !marks.proposed.length)) await drawPlots();
}

export function chooseTool(tool) {
  marks.tool = tool;
  for (const element of elements) {
    const panel = scene?.panels[element.dataset.panel];
    if (panel && element.layout) Plotly.relayout(element, { dragmode: panel.scale ? tool : "zoom" });
  }
}

async function drawPlots() {
  const isLatest = nextDraw();
  const drawn = scene;
  area.ariaBusy = true;
  for (const element of elements) element.parentElement.hidden = !drawn.panels[element.dataset.panel];
  for (const element of elements.filter((each) => !each.parentElement.hidden)) {
    const name = element.dataset.panel;
    const isNew = !element.layout;
    const { data, layout } = figureOf(drawn, name, marks);
    element.style.height = `${layout.height}px`;
    const note = Object.assign(document.createElement("span"), { textContent: drawn.panels[name].note ?? "" });
    element.previousElementSibling?.replaceChildren(drawn.panels[name].title, note);
    await Plotly.react(element, data, layout, config);
    if (isNew) listenTo(element, name);
    // The upper plots show at once, and a key pressed meanwhile takes over.
    await new Promise((resolve) => setTimeout(resolve));
    if (!isLatest()) return;
  }
  area.ariaBusy = loading;
}

function listenTo(element, name) {
  element.on("plotly_relayout", (change) => zoomed(name, change));
  element.on("plotly_doubleclick", () => marks.tool === "zoom" && changeView({ from: null, to: null }, { rescale: true }));
  element.on("plotly_selected", (selected) => shapeDrawn(name, selected));
  element.on("plotly_hover", ({ points }) => ringAround(points[0].customdata?.[1], element));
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

function shapeDrawn(panel, selected) {
  const { lassoPoints: lasso, range: box } = selected ?? {};
  let corners = lasso?.x.map((x, n) => [x, lasso.y[n]]);
  if (box) corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(([i, j]) => [box.x[i], box.y[j]]);
  if (!(corners?.length >= 3)) return;
  const shape = { view: scene.view, panel, corners };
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
