// The page's files, and the forms that it sends to be checked and run.

import { download, find } from "cdpp/dom.js";
import { Editor } from "cdpp/editor.js";
import { clearResults, showResults } from "cdpp/results.js";

const TYPED_EVENTS = "typed events.ev";

const form = find("body > form", HTMLFormElement);
const chosen = find("#chosen", HTMLInputElement);
const models = find("#model", HTMLSelectElement);
const events = find("#events", HTMLSelectElement);
const typed = find("#typed", HTMLTextAreaElement);
const palettes = find("#palette", HTMLSelectElement);
const quirks = find("#quirks", HTMLInputElement);
const run = find("#run", HTMLButtonElement);

/** @type {Map<string, Blob>} */
const files = new Map();
/** The models whose edits have not been saved. @type {Set<string>} */
const unsaved = new Set();
let model = "";

const editor = new Editor(
  (text) => {
    const body = new FormData();
    if (quirks.checked) body.set("quirks", "on");
    return send("/check", body, text);
  },
  (text) => {
    files.set(model, new Blob([text]));
    unsaved.add(model);
  },
);

/**
 * Adds the files to a form, and gives the answer to it.
 * @param {string} path
 * @param {FormData} body
 * @param {string} [text] Stands for the open model.
 */
async function send(path, body, text) {
  for (const [name, file] of files) {
    // The server would take an only file of events unasked.
    if (/\.ev$/i.test(name) && name !== events.value) continue;
    body.append("file", name === model && text !== undefined ? new Blob([text]) : file, name);
  }
  if (!events.value && typed.value.trim()) body.append("file", new Blob([typed.value]), TYPED_EVENTS);
  body.set("model", model);
  try {
    return await (await fetch(path, { method: "POST", body })).json();
  } catch (error) {
    return { errors: [`The server gave no answer: ${error}`], warnings: [] };
  }
}

/**
 * @param {HTMLSelectElement} select
 * @param {string} name
 */
function offer(select, name) {
  if (![...select.options].some((option) => option.value === name)) select.add(new Option(name, name));
}

/** @param {string} name */
function open(name) {
  offer(models, name);
  models.value = name;
  editor.open(() => (model = name));
}

chosen.onchange = async () => {
  await editor.settled();
  const taken = [...(chosen.files ?? [])].filter(
    ({ name }) => !unsaved.has(name) || confirm(`Drop the edits of ${name}?`),
  );
  const named = (/** @type {RegExp} */ ending) => taken.map(({ name }) => name).filter((name) => ending.test(name));
  for (const file of taken) {
    files.set(file.name, file);
    unsaved.delete(file.name);
  }
  named(/\.ma$/i).forEach((name) => offer(models, name));
  named(/\.ev$/i).forEach((name) => offer(events, name));
  named(/\.pal$/i).forEach((name) => offer(palettes, name));
  const [first] = named(/\.ma$/i);
  const [onlyEvents = "", ...otherEvents] = named(/\.ev$/i);
  if (first || onlyEvents) events.value = otherEvents.length > 0 ? "" : onlyEvents;
  typed.disabled = events.value !== "";
  if (first) open(named(/\.ma$/i).includes(model) ? model : first);
  else editor.checkAgain();
};

find("#new", HTMLElement).onclick = () => {
  let name = "model.ma";
  for (let number = 2; files.has(name); number++) name = `model${number}.ma`;
  files.set(name, new Blob(["[top]\ncomponents :\n"]));
  open(name);
};

models.onchange = () => open(models.value);

for (const control of [events, typed, quirks]) {
  control.onchange = () => {
    typed.disabled = events.value !== "";
    editor.checkAgain();
  };
}

find("#save", HTMLElement).onclick = async () => {
  await editor.settled();
  const link = download(model, editor.text);
  link.click();
  URL.revokeObjectURL(link.href);
  unsaved.delete(model);
};

window.onbeforeunload = (event) => {
  if (unsaved.size > 0) event.preventDefault();
};

form.onsubmit = async (event) => {
  event.preventDefault();
  run.disabled = true;
  clearResults("Running…");
  await editor.settled();
  if (model) showResults(await send("/run", new FormData(form)));
  else clearResults("Start a model or choose one first.");
  run.disabled = false;
};
