// The mask's text is its only state: the mouse writes into it, and the picture is drawn from it.

(() => {
  const canvas = document.getElementById("canvas");
  const horizon = document.getElementById("horizon");
  const { obstacles, horizon_elevation_deg: elevation } = document.getElementById("mask").elements;

  function shape(name, attributes) {
    const element = document.createElementNS(canvas.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    return element;
  }

  function draw() {
    const corners = (line) => [...line.matchAll(/(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)/g)].map(([, x, y]) => [x, y]);
    const polygons = obstacles.value.split("\n").map(corners);
    const r = canvas.viewBox.baseVal.width / 140;
    document.getElementById("drawn").replaceChildren(
      ...polygons.map((polygon) => shape("polygon", { class: "obstacle", points: polygon.join(" ") })),
      ...polygons.at(-1).map(([cx, cy]) => shape("circle", { class: "corner", cx, cy, r })),
    );
    horizon.setAttribute("r", Math.max(0, 90 - Number(elevation.value)) * Number(horizon.dataset.pixelsPerDegree));
  }

  function write(text) {
    obstacles.value = text;
    draw();
  }

  function placeOf({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(canvas.getScreenCTM().inverse());
    return `${Math.round(x)},${Math.round(y)}`;
  }

  const finish = () => write(obstacles.value.trim() && `${obstacles.value.trim()}\n`);

  canvas.addEventListener("click", (event) => write(obstacles.value.replace(/(\S)$/, "$1 ") + placeOf(event)));
  canvas.addEventListener("pointermove", (event) => { document.getElementById("pointer").textContent = `Pointer at ${placeOf(event)}.`; });
  document.getElementById("finish").addEventListener("click", finish);
  document.getElementById("undo").addEventListener("click", () => write(obstacles.value.replace(/ *\S+\s*$/, "")));
  document.getElementById("mask").addEventListener("input", draw);
  finish();
})();
