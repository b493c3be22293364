// Completes a panel from the server with its points, the selection and the proposals.

import { isWithin, positionAt } from "./timeline.js";

const MOST_BANDS = 200;
const PX_A_TICK = 75;

// Points beyond the scale sit in a strip at the edge, exactly where the server looks for them.
export function heightIn(panel, value) {
  if (value < panel.scale[0]) return panel.strips[0];
  return value > panel.scale[1] ? panel.strips[1] : value;
}

function withPoints({ rows, ...trace }, panel, table, stretches) {
  if (!rows) return trace;
  const [across, up] = [table[panel.x], table[panel.y]];
  return {
    ...trace,
    x: rows.map((row) => across[row]),
    y: rows.map((row) => heightIn(panel, up[row])),
    customdata: rows.map((row) => [table.clock[row], row, up[row]]),
    selectedpoints: stretches && rows.flatMap((row, n) => (isWithin(stretches, table.time_ms[row]) ? [n] : [])),
  };
}

function bands(scene, periods) {
  return periods
    .map((period) => period.map((timeMs) => positionAt(scene, timeMs)))
    .filter(([start, end]) => end >= scene.span[0] && start <= scene.span[1])
    .slice(0, MOST_BANDS)
    .map(([x0, x1]) => ({
      type: "rect", layer: "below", x0, x1, yref: "paper", y0: 0, y1: 1,
      fillcolor: "rgba(240, 166, 42, .18)", line: { width: 0 },
    }));
}

function outline({ corners }) {
  const path = `M${corners.map((corner) => corner.join(",")).join("L")}Z`;
  return { type: "path", path, line: { color: "#14263c", width: 1, dash: "dot" } };
}

// The server writes ticks for a wide plot. A lower line that is dropped passes to the next tick kept.
function thinTicks(axis, width) {
  const every = Math.ceil((axis.tickvals.length * PX_A_TICK) / width);
  if (every < 2) return;
  let lower;
  axis.tickvals = axis.tickvals.filter((_, n) => n % every === 0);
  axis.ticktext = axis.ticktext.flatMap((text, n) => {
    const [upper, own] = text.split("<br>");
    lower = own ?? lower;
    if (n % every) return [];
    const label = lower ? `${upper}<br>${lower}` : upper;
    lower = undefined;
    return [label];
  });
}

export function figureOf(scene, name, { tool, stretches, shapes, proposed }, width) {
  const panel = scene.panels[name];
  const layout = structuredClone(panel.layout);
  // Plots without points have nothing to select, and zoom whatever the tool.
  Object.assign(layout, { dragmode: panel.scale ? tool : tool && "zoom", selections: [], selectdirection: "d" });
  layout.hoverlabel = { bgcolor: "#fff", bordercolor: "#8a95a3", font: layout.font, align: "left" };
  if (layout.xaxis.tickvals) thinTicks(layout.xaxis, width);
  if (panel.x === "position") layout.shapes.push(...bands(scene, proposed));
  layout.shapes.push(...shapes.filter((shape) => shape.panel === name && shape.view === scene.view).map(outline));
  return { data: panel.data.map((trace) => withPoints(trace, panel, scene.table, stretches)), layout };
}
