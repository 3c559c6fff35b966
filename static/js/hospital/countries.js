// The server knows the countries' English names only, and the browser knows them in every language.
const language = document.documentElement.lang;
const names = new Intl.DisplayNames(language, { type: "region", fallback: "none" });
const select = document.querySelector("select[name=country]");
const chosen = select.value;
const countries = [...select.options].filter((option) => option.value);
for (const option of countries) option.text = names.of(option.value) ?? option.text;
select.append(...countries.sort((a, b) => a.text.localeCompare(b.text, language)));
select.value = chosen;
