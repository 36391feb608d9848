// The form beside the drawing, for what is selected or is about to be added.

import { html } from "cdpp/dom.js";
/** @import { Field, Finding, Form } from "cdpp/outline.js" */

/** @param {Field} field */
function control({ value, options, hint = "", isLong }) {
  if (!options) {
    const box = isLong
      ? Object.assign(document.createElement("textarea"), { rows: 5 })
      : document.createElement("input");
    return Object.assign(box, { value, placeholder: hint, spellcheck: false });
  }
  // A wrong name in the file stays on offer, so that it is not changed unasked.
  const all = options.includes(value) ? options : [value, ...options];
  const select = document.createElement("select");
  select.append(...all.map((option) => new Option(option, option, false, option === value)));
  return select;
}

/**
 * @param {Form} form
 * @param {Finding[]} findings
 * @param {(values: string[]) => void} apply
 * @param {Record<string, () => void>} actions Further buttons, by their labels.
 */
export function inspector(form, findings, apply, actions) {
  const controls = form.fields.map(control);
  const labels = form.fields.map(({ label }, place) => html("label", {}, html("span", {}, label), controls[place]));
  const buttons = Object.entries(actions).map(([label, onclick]) => html("button", { type: "button", onclick }, label));
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    apply(controls.map((control) => control.value.trim()));
  };
  return html(
    "form",
    { onsubmit },
    html("h2", {}, form.title),
    ...labels,
    html("div", { className: "buttons" }, html("button", {}, "Apply"), ...buttons),
    ...findings.map(({ isError, message }) => html("pre", { className: isError ? "error" : "" }, message)),
  );
}
