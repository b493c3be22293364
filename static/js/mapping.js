// The mapping page: the plot against the sun, the units that suit a quantity, and finding a column.

(() => {
  const MOST_PLOTTED = 8;
  const IRRADIANCES = ["ghi", "dni", "dhi"];
  const form = document.getElementById("mapping");
  const rows = [...form.querySelectorAll("tr[data-name]")];
  const units = JSON.parse(document.getElementById("units").textContent);
  const plot = document.getElementById("sun-plot");
  const [find, onlyUsed] = ["find-column", "only-used"].map((id) => document.getElementById(id));
  let newestRequest = 0;

  async function draw() {
    if (!plot) return;
    const clock = form.elements.clock.value;
    const names = [...form.querySelectorAll(".plotted:checked")].map((box) => box.closest("tr").dataset.name);
    const query = new URLSearchParams([["clock", clock], ...names.slice(0, MOST_PLOTTED).map((name) => ["column", name])]);
    const request = ++newestRequest;
    const figure = await fetch(`${plot.dataset.url}?${query}`).then((answer) => answer.json()).catch(() => ({}));
    if (request !== newestRequest) return;
    document.getElementById("plot-hint").textContent = hint(figure, names.length, clock);
    if (figure.data) Plotly.react(plot, figure.data, figure.layout, Heliocal.plotConfig);
  }

  function hint(figure, columnCount, clock) {
    if (!figure.data) return figure.detail ?? "The plot could not be loaded.";
    if (!columnCount) return "Tick a column below to plot it.";
    if (columnCount > MOST_PLOTTED) return `The first ${MOST_PLOTTED} ticked columns are shown.`;
    return clock ? "With the right clock, daylight in the data begins and ends with the sun." : "Choose the logger's clock to see the sun.";
  }

  function suitUnits(row) {
    const quantity = row.querySelector("[name^=quantity]").value;
    const unit = row.querySelector("[name^=unit]");
    row.classList.toggle("unused", !quantity);
    if (!units[quantity]) return;
    for (const option of unit.options) option.hidden = option.disabled = option.value !== "" && !units[quantity].includes(option.value);
    if (!units[quantity].includes(unit.value)) unit.value = units[quantity].length === 1 ? units[quantity][0] : "";
  }

  function filter() {
    const words = find.value.trim().toLowerCase();
    for (const row of rows) {
      row.hidden = !row.dataset.name.toLowerCase().includes(words) || (onlyUsed.checked && row.classList.contains("unused"));
    }
  }

  form.addEventListener("change", ({ target }) => {
    if (target.name.startsWith("quantity-")) {
      const row = target.closest("tr");
      const box = row.querySelector(".plotted");
      suitUnits(row);
      row.querySelector(".badge")?.remove();
      if (box) box.checked = IRRADIANCES.includes(target.value);
      draw();
    } else if (target.name === "clock" || target.matches(".plotted")) {
      draw();
    }
  });
  find.addEventListener("input", filter);
  find.addEventListener("keydown", (event) => { if (event.key === "Enter") event.preventDefault(); });
  onlyUsed.addEventListener("change", filter);
  rows.filter((row) => !row.classList.contains("unused")).forEach(suitUnits);
  draw();
})();
