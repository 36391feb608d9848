// Shows what came of a run.

import { download, find, html } from "cdpp/dom.js";

/** @typedef {{ errors: string[], warnings: string[], time?: string | null, files?: Record<string, string> }} Ran */

/** The most characters of the outputs that are shown. The file has all. */
const MOST_SHOWN = 100_000;

const status = find("#status", HTMLElement);
const links = find("#files", HTMLElement);
const results = find("#results", HTMLElement);

/** @param {string} message */
export function clearResults(message) {
  links.querySelectorAll("a").forEach((link) => URL.revokeObjectURL(link.href));
  links.replaceChildren();
  results.replaceChildren();
  status.textContent = message;
}

/** @param {Ran} ran */
export function showResults({ errors, warnings, time, files = {} }) {
  status.textContent = errors.length ? "The run failed." : `The last event was at ${time}.`;
  results.append(...errors.map((text) => html("pre", { className: "error" }, text)));
  results.append(...warnings.map((text) => html("pre", {}, text)));
  const outputs = files["results.out"];
  if (outputs) {
    const shown = outputs.length > MOST_SHOWN ? `${outputs.slice(0, MOST_SHOWN)}…` : outputs;
    results.append(html("pre", { className: "output", tabIndex: 0 }, shown));
  }
  for (const [name, text] of Object.entries(files)) {
    links.append(download(name, text));
    if (!name.endsWith(".html")) continue;
    const frame = html("iframe", { title: name, srcdoc: text });
    frame.sandbox.add("allow-scripts", "allow-downloads");
    results.append(frame);
  }
}
