// Ticks or clears every instrument to calibrate. A reference is never ticked as both.

const boxes = (name) => [...document.querySelectorAll(`input[name=${name}]`)];

for (const button of document.querySelectorAll("[data-tick]")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    const references = new Set(boxes("references").filter((box) => box.checked).map((box) => box.value));
    for (const box of boxes("instruments")) box.checked = button.dataset.tick === "all" && !references.has(box.value);
  });
}

for (const reference of boxes("references")) {
  reference.addEventListener("change", () => {
    const twin = boxes("instruments").find((box) => box.value === reference.value);
    if (twin && reference.checked) twin.checked = false;
  });
}
