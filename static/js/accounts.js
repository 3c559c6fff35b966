// Browsers offer the clipboard only over HTTPS or on the same machine.
const secret = document.getElementById("secret");
const copy = document.getElementById("copy");
secret.addEventListener("focus", () => secret.select());
copy.hidden = !navigator.clipboard;
copy.addEventListener("click", () => {
  navigator.clipboard.writeText(secret.value).then(
    () => (copy.textContent = copy.dataset.done),
    () => secret.focus(),
  );
});
