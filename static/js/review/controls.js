// Keeps the toolbar and the legend in step with what is drawn.

import { changeView, showDay, view } from "./address.js";
import { marks, scene } from "./plots.js";

const day = document.getElementById("day");
const legend = document.getElementById("legend");

function choices(id, name, values, title) {
  const group = document.getElementById(id);
  const focused = group.contains(document.activeElement);
  group.hidden = values.length < 2;
  group.replaceChildren(...values.map((value) => {
    const button = Object.assign(document.createElement("button"), { textContent: title(value), ariaPressed: value === scene[name] });
    button.addEventListener("click", () => changeView({ [name]: value }, { rescale: true }));
    return button;
  }));
  if (focused) group.querySelector("[aria-pressed=true]")?.focus();
}

export function showTool() {
  for (const button of document.querySelectorAll("[data-tool]")) button.ariaPressed = button.dataset.tool === marks.tool;
}

document.addEventListener("review:scene", () => {
  const query = view();
  const days = scene.days ?? [];
  day.replaceChildren(new Option("All days", ""), ...days.map((each) => new Option(each)));
  const shown = query.has("from") ? "Zoomed in" : query.get("day") ?? "";
  if (shown && !days.includes(shown)) day.add(Object.assign(new Option(shown), { disabled: true }));
  day.value = shown;
  choices("components", "component", scene.components ?? [], (name) => name.toUpperCase());
  choices("stages", "stage", scene.stages ?? [], (name) => name[0].toUpperCase() + name.slice(1));
  const focused = legend.contains(document.activeElement) && document.activeElement.id;
  legend.innerHTML = scene.legend ?? "";
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
});

day.addEventListener("change", () => showDay(day.value));

legend.addEventListener("change", ({ target }) => {
  const hidden = new Set(view().get("hide")?.split(","));
  hidden[target.checked ? "delete" : "add"](target.dataset.verdict);
  changeView({ hide: [...hidden].join() });
});
