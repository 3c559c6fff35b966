// The draft editor. Without this script, a button updates the figures.
(() => {
  const form = document.getElementById("draft");
  const score = document.getElementById("score");
  const preview = form.querySelector("[data-preview]");

  // Only figures are replaced, never a field, so that typing is not disturbed.
  const refreshers = {
    text: (old, fresh) => old.textContent === fresh.textContent || (old.textContent = fresh.textContent),
    html: (old, fresh) => old.replaceChildren(...fresh.childNodes),
    style: (old, fresh) => (old.className = fresh.className),
  };

  function refresh(html) {
    const answer = new DOMParser().parseFromString(html, "text/html");
    for (const fresh of answer.querySelectorAll("[data-live]")) {
      const old = document.getElementById(fresh.id);
      if (old) fresh.dataset.live.split(" ").forEach((part) => refreshers[part](old, fresh));
    }
  }

  // The figures stay dimmed for as long as they are not those of what is typed.
  let edits = 0;
  let asked = 0;
  form.addEventListener("input", () => {
    edits += 1;
    score.setAttribute("aria-busy", "true");
  });
  preview.addEventListener("htmx:beforeSend", () => (asked = edits));
  preview.addEventListener("htmx:afterRequest", ({ detail }) => {
    if (!detail.successful || asked !== edits) return;
    refresh(detail.xhr.responseText);
    score.removeAttribute("aria-busy");
  });

  // One week of a longer cycle at a time.
  const weekSwitch = document.getElementById("week-switch");
  if (weekSwitch) {
    const weeks = [...document.getElementById("quota-grid").children];
    const show = (chosen) =>
      weeks.forEach((week, index) => {
        week.hidden = week !== chosen;
        weekSwitch.children[index].setAttribute("aria-pressed", week === chosen);
      });
    weeks.forEach((week, index) => {
      weekSwitch.children[index].addEventListener("click", () => show(week));
      // The browser can point at a wrong number only if it is in sight.
      week.addEventListener("invalid", () => show(weeks.find((each) => each.querySelector(":invalid"))), true);
    });
    show(weeks[0]);
    weekSwitch.hidden = false;
  }

  const quotaFields = (row) => [...row.querySelectorAll("[type=number]")].filter((field) => field.offsetParent);

  form.addEventListener("focusin", ({ target }) => {
    if (target.matches(".quota-grid [type=number]")) target.select();
  });

  // A block of cells from a spreadsheet fills the table to the right and downwards.
  form.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    if (!event.target.matches(".quota-grid [type=number]") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const lines = text.split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim() || "0"));
    if (!lines.flat().every((cell) => /^\d+$/.test(cell))) return window.alert(form.dataset.onlyNumbers);
    let row = event.target.closest("tr");
    const left = quotaFields(row).indexOf(event.target);
    for (const line of lines) {
      if (!row) break;
      quotaFields(row).slice(left, left + line.length).forEach((field, index) => (field.value = line[index]));
      row = row.nextElementSibling;
    }
    event.target.dispatchEvent(new Event("input", { bubbles: true }));
  });
})();
