// Draws each <div data-figure="ID"> from the JSON in the script element of that id.

window.Heliocal = {
  plotConfig: {
    responsive: true,
    locale: "lab", // English, with the day before the month
    locales: { lab: { format: { dayMonth: "%-d %b", dayMonthYear: "%-d %b %Y" } } },
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "sendChartToCloud"],
  },

  drawFigures(root) {
    for (const element of root.querySelectorAll("[data-figure]:not(.js-plotly-plot)")) {
      const figure = JSON.parse(document.getElementById(element.dataset.figure).textContent);
      Plotly.newPlot(element, figure.data, figure.layout, Heliocal.plotConfig);
    }
  },
};

document.addEventListener("DOMContentLoaded", () => Heliocal.drawFigures(document));
document.addEventListener("htmx:afterSettle", () => Heliocal.drawFigures(document));
// A plot drawn inside closed details has no width yet.
document.addEventListener("toggle", (event) => {
  if (event.target.open) event.target.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.Plots.resize(plot));
}, true);
