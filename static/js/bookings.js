// A preview goes as soon as it no longer shows what the form says.
document.addEventListener("input", (event) => {
  const outdated = event.target.closest("[data-outdates]")?.dataset.outdates;
  if (outdated) document.getElementById(outdated)?.remove();
});
