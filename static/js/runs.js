// Result pages and the limits form. Without this script all panels show, and all still works.
(() => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];

  // A section with several panels shows one at a time, behind a row of buttons.
  function addSwitch(section) {
    const panels = all(":scope > [data-panel]", section);
    if (panels.length < 2) return;
    const bar = Object.assign(document.createElement("div"), { className: "switch no-print" });
    bar.setAttribute("role", "group");
    bar.setAttribute("aria-label", section.dataset.switch || section.querySelector("h2").textContent);
    const show = (chosen) =>
      panels.forEach((panel, index) => {
        panel.classList.toggle("away", panel !== chosen);
        bar.children[index].setAttribute("aria-pressed", panel === chosen);
      });
    for (const panel of panels) {
      const textContent = panel.dataset.panel || panel.querySelector("h3").textContent;
      const onclick = () => show(panel);
      bar.append(Object.assign(document.createElement("button"), { type: "button", textContent, onclick }));
    }
    panels[0].before(bar);
    show(panels.find((panel) => "selected" in panel.dataset) ?? panels[0]);
  }

  // A point of the curve, its row and its quotas are chosen together.
  function linkPoints(curve) {
    const chart = curve.querySelector("[data-figure]");
    const rows = all("tbody tr", curve.querySelector("table"));
    const plans = all("[data-point]", curve);
    const pick = (index, open = true) => {
      rows.forEach((row, each) => row.classList.toggle("marked", each === index));
      plans.forEach((plan, each) => {
        plan.classList.toggle("away", each !== index);
        plan.open = open && each === index;
      });
      const place = chart?.data?.[0].customdata.indexOf(index);
      if (place !== undefined) Plotly.restyle(chart, { selectedpoints: [[place]] }, [0]);
    };
    rows.forEach((row, index) => {
      const head = row.cells[0];
      const button = Object.assign(document.createElement("button"), { type: "button", className: "pick" });
      button.append(...head.childNodes);
      head.append(button);
      row.addEventListener("click", () => pick(index));
    });
    pick(Math.max(0, rows.findIndex((row) => row.classList.contains("marked"))), false);
    if (!chart) return;
    const listen = () =>
      chart.on("plotly_click", ({ points: [point] }) => point.curveNumber || pick(point.customdata));
    if (chart.dataset.state === "drawn") return listen();
    new MutationObserver(() => chart.dataset.state === "drawn" && listen())
      .observe(chart, { attributeFilter: ["data-state"] });
  }

  // Without this, the button asks the server for the row.
  function offerRow(button) {
    const { form, value: kind } = button;
    const template = form.querySelector(`template[data-row=${kind}]`);
    const total = form.elements[`${kind}-TOTAL_FORMS`];
    const list = form.querySelector(".limits");
    button.type = "button";
    button.addEventListener("click", () => {
      list.insertAdjacentHTML("beforeend", template.innerHTML.replace(
        new RegExp(`\\b(id_)?${kind}-__prefix__`, "g"), `$1${kind}-${total.value}`));
      total.value = Number(total.value) + 1;
      button.closest("details").open = false;
      list.lastElementChild.querySelector("select, input").focus();
    });
  }

  function enhance() {
    const helpers = { "[data-switch]": addSwitch, "[data-points]": linkPoints, "[data-add-row]": offerRow };
    for (const [selector, helper] of Object.entries(helpers)) {
      for (const element of all(`${selector}:not([data-enhanced])`)) {
        element.dataset.enhanced = "";
        helper(element);
      }
    }
  }
  document.addEventListener("DOMContentLoaded", enhance);
  document.addEventListener("htmx:afterSettle", enhance);

  // A link to a folded section opens it.
  function unfold() {
    const goal = document.getElementById(location.hash.slice(1));
    if (goal?.matches("details")) goal.open = true;
  }
  window.addEventListener("hashchange", unfold);
  window.addEventListener("load", unfold);

  // Paper cannot be clicked, but gets only the sections that are open.
  // Plotly does not notice its width in time.
  const PAPER_WIDTH = 680;
  let folded = [];
  const resize = (width) =>
    all("[data-state=drawn]").forEach((chart) => Plotly.relayout(chart, { width: width(chart) }));
  window.addEventListener("beforeprint", () => {
    folded = all("details:not([open], .away, .fold)");
    folded.forEach((details) => (details.open = true));
    resize(() => PAPER_WIDTH);
  });
  window.addEventListener("afterprint", () => {
    folded.forEach((details) => (details.open = false));
    resize((chart) => chart.offsetWidth || PAPER_WIDTH);
  });
})();
