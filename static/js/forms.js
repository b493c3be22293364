// A select with data-hides="ID" hides that element while it has a value.

for (const select of document.querySelectorAll("select[data-hides]")) {
  const update = () => { document.getElementById(select.dataset.hides).hidden = select.value !== ""; };
  select.addEventListener("change", update);
  update();
}
