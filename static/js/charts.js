// Draws every element with a data-figure. Plotly is large, so only pages with a chart load it.
(() => {
  const source = document.currentScript.dataset.plotly;
  const style = getComputedStyle(document.documentElement);
  const token = (name) => style.getPropertyValue(name).trim();
  const config = { responsive: true, displayModeBar: false, showSendToCloud: false };
  let loading;

  function plotly() {
    if (window.Plotly) return Promise.resolve();
    loading ??= new Promise((onload) => {
      document.head.append(Object.assign(document.createElement("script"), { src: source, onload }));
    });
    return loading;
  }

  function look() {
    const axis = {
      automargin: true,
      fixedrange: true,
      gridcolor: token("--line"),
      zerolinecolor: token("--line-strong"),
      title: { standoff: 10 },
    };
    return {
      font: { family: token("--font"), size: 13, color: token("--ink") },
      margin: { t: 16, r: 16, b: 16, l: 16 },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
      separators: document.documentElement.lang.startsWith("de") ? ",." : ".,",
      xaxis: { ...axis, showgrid: false },
      yaxis: axis,
    };
  }

  async function draw(element) {
    element.dataset.state = "drawing";
    const { data, layout } = JSON.parse(element.dataset.figure);
    if (layout.height) element.style.height = `${layout.height}px`;
    await plotly();
    await Plotly.newPlot(element, data, { template: { layout: look() }, ...layout }, config);
    element.dataset.state = "drawn";
    // Covers charts that start out hidden in a closed <details>.
    new ResizeObserver(() => element.offsetWidth && Plotly.relayout(element, { width: element.offsetWidth }))
      .observe(element);
  }

  const drawNew = () => document.querySelectorAll("[data-figure]:not([data-state])").forEach(draw);
  document.addEventListener("DOMContentLoaded", drawNew);
  document.addEventListener("htmx:afterSettle", drawNew);
})();
