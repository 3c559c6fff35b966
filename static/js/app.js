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

// A page that refreshes itself must not look current when it is not.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const lost = detail.xhr.status >= 500;
  if (detail.xhr.status) document.getElementById("connection-lost").hidden = !lost;
});
document.addEventListener("htmx:sendError", () => {
  document.getElementById("connection-lost").hidden = false;
});

// After the login has expired, show the login form as a page, not inside a fragment.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (new URL(detail.xhr.responseURL).pathname === "/accounts/login/") {
    detail.shouldSwap = false;
    window.location.reload();
  }
});
