// A form with data-warn-unsaved asks before the page is left with changes; the value "now"
// says that it holds some already. Its [data-unsaved-note] shows meanwhile.
for (const form of document.querySelectorAll("form[data-warn-unsaved]")) {
  const entries = () => new URLSearchParams(new FormData(form)).toString();
  const saved = form.dataset.warnUnsaved === "now" ? null : entries();
  let submitted = false;

  const showNote = () => {
    for (const note of form.querySelectorAll("[data-unsaved-note]")) note.hidden = entries() === saved;
  };
  showNote();
  form.addEventListener("input", () => {
    submitted = false;
    showNote();
  });
  // On the window, to come after any listener that cancels the submission.
  window.addEventListener("submit", (event) => {
    submitted = event.target === form && !event.defaultPrevented;
  });
  window.addEventListener("beforeunload", (event) => {
    if (!submitted && entries() !== saved) event.preventDefault();
  });
}
