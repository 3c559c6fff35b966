// A refresh that brings nothing new must not cost the reader their scroll position or selection.
const words = (element) => element.textContent.replace(/\s+/g, " ");
document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
  const isPoll = !detail.target.querySelector(".htmx-request");
  if (isPoll && words(detail.target) === words(detail.fragment)) detail.shouldSwap = false;
});

// Phones stop timers while the screen is off.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) htmx.trigger(document.body, "refresh");
});

// A preview goes as soon as it no longer shows what the form says.
document.addEventListener("input", (event) => {
  const outdated = event.target.closest("[data-outdates]")?.dataset.outdates;
  if (outdated) document.getElementById(outdated)?.remove();
});

// The back button shows a stored page, from before the booking that was just made.
window.addEventListener("pageshow", ({ persisted }) => {
  const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  if (persisted || cameBack) htmx.trigger(document.body, "refresh");
});
