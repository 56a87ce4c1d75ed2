// Dropped files: each is previewed, and stored only when the engineer says so.
import { fieldsOf, send, whileBusy } from "./forms.js";
import { refresh } from "./live.js";

const settings = document.getElementById("upload"), list = document.getElementById("files");
const zone = settings.querySelector(".drop");
const waiting = new Map();

async function post(card, preview) {
  const file = waiting.get(card), { files, ...fields } = fieldsOf(settings);
  const query = new URLSearchParams({ ...fields, name: file.name, preview });
  const answer = await send("POST", `${settings.dataset.to}?${query}`, file, card.querySelector("output"));
  card.querySelector(".main").hidden = !answer || !preview;
  if (!answer) settings.querySelector("details").open = true;
  if (answer && !preview) waiting.delete(card), refresh();
}

async function add(files) {
  for (const file of files) {
    const card = document.getElementById("file").content.firstElementChild.cloneNode(true);
    card.querySelector("h2").textContent = file.name;
    card.querySelector(".main").onclick = () => whileBusy(card, () => post(card, false));
    card.querySelector(".slight").onclick = () => (waiting.delete(card), card.remove());
    waiting.set(list.appendChild(card), file);
    await post(card, true);
  }
}

function takeChosen() {
  const chooser = zone.querySelector("input");
  add([...chooser.files]);
  chooser.value = "";
}

async function previewAgain() {
  for (const card of waiting.keys()) await post(card, true);
}

settings.addEventListener("submit", (event) => event.preventDefault());
settings.addEventListener("change", ({ target }) => (target.type === "file" ? takeChosen() : previewAgain()));
takeChosen(); // On a slow link, files may be chosen before this script arrives.
document.addEventListener("sent", previewAgain);
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    event.preventDefault();
    zone.classList.toggle("over", kind === "dragover");
    if (kind === "drop") add([...event.dataTransfer.files]);
  });
}
