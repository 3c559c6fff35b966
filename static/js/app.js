// Behaviour that any page can ask for with a data attribute.
document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

document.addEventListener("change", (event) => {
  event.target.closest("[data-submit-on-change]")?.closest("form")?.requestSubmit();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

// A double click sends a form once. The second answer would hide the first, and report a
// conflict with the user's own change. After a while, the form can be sent again.
const RESEND_AFTER_MS = 10_000;
window.addEventListener(
  "submit",
  (event) => {
    if (!event.target.matches("[data-sent]")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  },
  { capture: true },
);
window.addEventListener("submit", ({ target: form, submitter, defaultPrevented }) => {
  if (defaultPrevented || !form.matches("[method=post]")) return;
  const mark = (sent) => [form, submitter].forEach((each) => each?.toggleAttribute("data-sent", sent));
  mark(true);
  setTimeout(() => mark(false), RESEND_AFTER_MS);
  window.addEventListener("pagehide", () => mark(false), { once: true });
});

// After the login has expired, show the login form as a page, not inside a fragment.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (new URL(detail.xhr.responseURL).pathname === "/accounts/login/") {
    detail.shouldSwap = false;
    window.location.reload();
  }
});
