// A preset fills in the patients per nurse. The one that they match is shown as pressed.
const fields = [...document.querySelectorAll("[name^=patients_per_nurse_]")];
const presets = document.querySelectorAll("[data-ratios]");
const asNumber = (text) => Number(text.replace(",", "."));

function markMatch() {
  for (const preset of presets) {
    const matches = preset.dataset.ratios.split(" ").every((ratio, shift) => asNumber(ratio) === asNumber(fields[shift].value));
    preset.setAttribute("aria-pressed", matches);
  }
}

for (const preset of presets) {
  preset.addEventListener("click", () => {
    preset.dataset.ratios.split(" ").forEach((ratio, shift) => (fields[shift].value = ratio));
    markMatch();
  });
}
for (const field of fields) field.addEventListener("input", markMatch);
markMatch();
