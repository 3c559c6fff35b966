// Pages that refresh themselves. They must not look current when they are not.
(() => {
  const OVERDUE_MS = 8_000;
  const GIVE_UP_MS = 60_000;
  const isPoll = (element) => /\bevery\b/.test(element.getAttribute("hx-trigger") ?? "");
  const refresh = () => htmx.trigger(document.body, "refresh");

  // The polls whose latest request failed or is overdue. One that works does not excuse another.
  const silent = new Set();
  function mark(element, isSilent) {
    silent[isSilent ? "add" : "delete"](element);
    for (const each of silent) if (!each.isConnected || (!isSilent && !isPoll(each))) silent.delete(each);
    document.getElementById("connection-lost").hidden = silent.size === 0;
  }

  // htmx holds a poll back while its last request is open, so a slow answer still arrives.
  // The limit frees the poll from a connection that will never answer.
  document.addEventListener("htmx:configRequest", ({ detail }) => {
    if (isPoll(detail.elt)) detail.timeout = GIVE_UP_MS;
  });
  document.addEventListener("htmx:beforeSend", ({ detail: { elt, xhr } }) => {
    const polls = isPoll(elt);
    const overdue = polls && setTimeout(() => mark(elt, true), OVERDUE_MS);
    let aborted = false;
    xhr.addEventListener("abort", () => (aborted = true));
    xhr.addEventListener("loadend", () => {
      clearTimeout(overdue);
      if (!aborted) mark(elt, xhr.status === 0 || xhr.status >= (polls ? 400 : 500));
    });
  });

  // A pulse is a cheap poll whose answer changes when the page has something new to show.
  document.addEventListener("htmx:afterRequest", ({ detail: { elt, xhr } }) => {
    if (!elt.matches("[data-pulse]") || xhr.status !== 200 || xhr.responseText === elt.dataset.pulse) return;
    elt.dataset.pulse = xhr.responseText;
    refresh();
  });

  // A refresh that brings nothing new must not cost the reader their scroll position or selection.
  const words = (element) => element.textContent.replace(/\s+/g, " ");
  document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
    if (!document.getElementById("as-of")) return;
    // A part that takes input names what it depends on, and is only replaced when that changes.
    const state = (element) => element.dataset.state ?? words(element);
    const fresh = detail.fragment.firstElementChild;
    const byItself = !detail.target.querySelector(".htmx-request");
    if (byItself && state(detail.target) === state(fresh)) detail.shouldSwap = false;
    for (const { id } of detail.target.querySelectorAll("details[id][open]")) {
      detail.fragment.querySelector(`#${id}`)?.setAttribute("open", "");
    }
  });

  // Phones stop timers while the screen is off.
  document.addEventListener("visibilitychange", () => document.hidden || refresh());

  // The back button shows a stored page, from before the change that was just made.
  window.addEventListener("pageshow", ({ persisted }) => {
    const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
    if (persisted || cameBack) refresh();
  });
})();
