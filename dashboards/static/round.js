// A round of manual readings. What is typed stays on the phone until the service has stored it.
import { send, whileBusy } from "./forms.js";

const form = document.getElementById("round"), output = form.querySelector("output");
const key = `plomada round ${location.pathname}`;
const kept = () => [...form.elements].filter((input) => input.name);

const draft = JSON.parse(localStorage.getItem(key) ?? "{}");
const begun = kept().some(({ name, dataset }) => dataset.instrument && draft[name]);
// The time of an earlier visit belongs only with the readings that were typed then.
for (const input of kept()) {
  if (input.name in draft && (begun || input.name !== "time")) input.value = draft[input.name];
}
showLastReadings();

function keepDraft() {
  localStorage.setItem(key, JSON.stringify(Object.fromEntries(kept().map(({ name, value }) => [name, value]))));
}

function showLastReadings() {
  for (const hint of form.querySelectorAll("[data-last]")) {
    hint.textContent = JSON.parse(hint.dataset.last)[hint.closest("section").querySelector("select").value] ?? "";
  }
}

// "1,250" could be a thousand times off, so it is the one use of a comma that is refused.
function valueOf(input) {
  const text = input.value.trim().replace("−", "-");
  if (/^(dry|seco)$/i.test(text)) return "dry";
  const clear = /^[+-]?(\d+[.,]?\d*|[.,]\d+)$/.test(text) && !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text);
  return clear ? Number(text.replace(",", ".")) : null;
}

form.addEventListener("input", ({ target }) => {
  if (target.dataset.instrument) target.setCustomValidity(target.value && valueOf(target) === null ? form.dataset.unclear : "");
  keepDraft();
  showLastReadings();
});

// A phone's number pad has no minus sign and no letters.
form.addEventListener("click", ({ target }) => {
  if (!target.dataset.sets) return;
  const input = target.parentElement.querySelector("input");
  if (target.dataset.sets !== "-") input.value = target.dataset.sets;
  else input.value = input.value.startsWith("-") ? input.value.slice(1) : `-${input.value}`;
  input.dispatchEvent(new Event("input", { bubbles: true }));
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const inputs = [...form.querySelectorAll("[data-instrument]")].filter((input) => input.value.trim());
  const unclear = inputs.find((input) => valueOf(input) === null);
  if (unclear) return unclear.setCustomValidity(form.dataset.unclear), unclear.reportValidity();
  const readings = inputs.map((input) => {
    const { value: quantity, dataset: { unit } } = input.closest("section").querySelector("select").selectedOptions[0];
    const { instrument, depth } = input.dataset;
    return { time: form.elements.time.value, instrument, quantity, unit, value: valueOf(input), ...(depth && { depth: Number(depth) }) };
  });
  whileBusy(form, async () => {
    if (!(await send("POST", form.dataset.to, readings, output))) return;
    output.scrollIntoView({ block: "nearest" });
    if (!output.querySelector("[data-whole]")) return;
    for (const input of inputs) input.value = "";
    keepDraft();
  });
});
