// The buttons around the table show what can be done now, and each specialty's blocks.
const { lang } = document.documentElement;
const plain = new Intl.NumberFormat(lang);
const signed = new Intl.NumberFormat(lang, { signDisplay: "always", maximumFractionDigits: 1 });

function blocksBySpecialty(layout) {
  const counts = new Map();
  for (const { specialty, part } of layout.blocks()) {
    counts.set(specialty, (counts.get(specialty) ?? 0) + (part === "full" ? 1 : 0.5));
  }
  return counts;
}

// aria-disabled keeps the focus on a button that has just done its last possible step.
export function showActions(editor, possible) {
  for (const button of editor.querySelectorAll("[data-action]")) {
    button.setAttribute("aria-disabled", possible[button.dataset.action] === false);
  }
}

export function showWeeks(editor, weeks, shown) {
  editor.querySelector(".weeks").hidden = weeks === 1;
  for (const button of editor.querySelectorAll("[data-week]")) {
    button.hidden = Number(button.dataset.week) >= weeks;
    button.setAttribute("aria-pressed", Number(button.dataset.week) === shown);
  }
  for (const button of editor.querySelectorAll("[data-copy-to]")) {
    button.hidden = Number(button.dataset.copyTo) >= weeks || Number(button.dataset.copyTo) === shown;
  }
  const cycle = editor.querySelector("[data-cycle]");
  if (cycle) cycle.value = weeks;
}

// Both counts are for a cycle of the present length, so that a longer cycle is no change.
export function showCounts(words, layout, saved) {
  const [now, before] = [layout, saved].map(blocksBySpecialty);
  for (const { id, chip } of words.specialties.values()) {
    const count = now.get(id) ?? 0;
    const change = count - ((before.get(id) ?? 0) * layout.weeks) / saved.weeks;
    chip.querySelector("small").textContent = plain.format(count) + (change ? ` (${signed.format(change)})` : "");
  }
}
