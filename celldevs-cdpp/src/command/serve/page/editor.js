// The editor of one file. Its text is all the state: each edit changes that, and the server's check gives the drawing.

import { Canvas } from "cdpp/canvas.js";
import { Coupled } from "cdpp/coupled.js";
import { find, html } from "cdpp/dom.js";
import { Draft } from "cdpp/draft.js";
import { Graph } from "cdpp/graph.js";
import { inspector } from "cdpp/inspector.js";
import { MARGIN, layOut, writeLayout } from "cdpp/layout.js";
import { isDrawn, kindOf, offsetOf, sectionOf } from "cdpp/outline.js";
/** @import { Diagram, Finding, Form, Item, Outline } from "cdpp/outline.js" */
/** @import { Places } from "cdpp/layout.js" */
/** @import { Point } from "cdpp/shapes.js" */

/** @typedef {{ errors: string[], warnings: string[], outline?: Outline | null }} Checked */

/** How long the typing must pause before the text is checked, in ms. */
const PAUSE = 400;

const root = find("#editor", HTMLElement);
const textArea = find("#text", HTMLTextAreaElement);
const sections = find("#section", HTMLSelectElement);
const tools = find("#tools", HTMLElement);
const side = find("#inspector", HTMLElement);
const refusal = find("#refusal", HTMLElement);
const undo = find("#undo", HTMLButtonElement);
const redo = find("#redo", HTMLButtonElement);

export class Editor {
  /** @type {Outline | undefined} */
  #outline;
  /** @type {Diagram | undefined} */
  #diagram;
  /** @type {Places} */
  #places = new Map();
  /** @type {Map<Finding, number>} */
  #offsets = new Map();
  #selected = "";
  /** The texts so far, and the number of the present one. */
  #history = [""];
  #present = 0;
  /** Each job starts from the outline that the one before it has left. */
  #queue = Promise.resolve();
  #jobs = 0;
  #timer = 0;
  #canvas = new Canvas({
    select: (id) => this.#select(id),
    edit: () => this.#focusForm(),
    remove: () => this.#remove(),
    move: (id, by) => this.#edit((draft) => this.#move(draft, id, by)),
    connect: (from, to) => this.#edit((draft) => this.#diagram?.connect(draft, from, to)),
  });

  /**
   * @param {(text?: string) => Promise<Checked>} check Checks the open file, or a text in its place.
   * @param {(text: string) => void} onChange
   */
  constructor(check, onChange) {
    this.check = check;
    this.onChange = onChange;
    textArea.oninput = () => {
      onChange(textArea.value);
      root.ariaBusy = "true";
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#enqueue(() => this.#catchUp()), PAUSE);
    };
    sections.onchange = () => this.#openSection(sections.value);
    undo.onclick = () => this.#travel(-1);
    redo.onclick = () => this.#travel(1);
    find("#arrange", HTMLElement).onclick = () => this.#edit((draft) => writeLayout(draft, sections.value, new Map()));
    side.onkeydown = ({ key }) => key !== "Escape" || this.#canvas.focus() || sections.focus();
  }

  get text() {
    return textArea.value;
  }

  /** @param {() => void} choose Makes `check` take another file, once the edits of this one are done. */
  open(choose) {
    this.#enqueue(async () => {
      choose();
      const checked = await this.check();
      textArea.value = checked.outline?.text ?? "";
      textArea.disabled = !checked.outline;
      find("#save", HTMLButtonElement).disabled = !checked.outline;
      this.#history = [textArea.value];
      this.#present = 0;
      this.#selected = "";
      sections.replaceChildren();
      root.hidden = false;
      this.#show(checked);
    });
  }

  /** For when the files or the options that the check takes have changed. */
  checkAgain() {
    if (!root.hidden && !textArea.disabled) this.#enqueue(() => this.#checkText());
  }

  /** Resolves when the edits so far are in the text. */
  settled() {
    return this.#queue;
  }

  /** @param {() => Promise<void>} job */
  #enqueue(job) {
    this.#jobs++;
    root.ariaBusy = "true";
    this.#queue = this.#queue.then(async () => {
      refusal.textContent = "";
      try {
        await job();
      } catch (error) {
        refusal.textContent = error instanceof Error ? error.message : `${error}`;
      }
      root.ariaBusy = `${--this.#jobs > 0}`;
    });
  }

  /** Takes in what has been typed or edited since the last check. */
  async #catchUp() {
    if (textArea.disabled || textArea.value === this.#outline?.text) return;
    if (textArea.value !== this.#history[this.#present]) {
      this.#history.splice(++this.#present, Infinity, textArea.value);
    }
    await this.#checkText();
  }

  async #checkText() {
    const text = textArea.value;
    const checked = await this.check(text);
    // The reader makes a few characters plain, and the places refer to its text.
    if (checked.outline && checked.outline.text !== text && textArea.value === text) {
      textArea.value = checked.outline.text;
    }
    this.#show(checked);
  }

  /** @param {(draft: Draft) => string | void} change It may give the id of what to select. */
  #edit(change) {
    this.#enqueue(async () => {
      await this.#catchUp();
      if (!this.#outline?.sections) throw new Error("Nothing can be drawn until the errors below are mended.");
      if (textArea.value !== this.#outline.text) throw new Error("The text has changed meanwhile. Try again.");
      const draft = new Draft(this.#outline);
      const id = change(draft);
      const text = draft.finish();
      this.#selected = id ?? this.#selected;
      if (text === textArea.value) {
        this.#draw();
      } else {
        textArea.value = text;
        this.onChange(text);
        await this.#catchUp();
      }
      if (id !== undefined && !this.#canvas.focus()) sections.focus();
    });
  }

  /** @param {number} steps */
  #travel(steps) {
    this.#enqueue(async () => {
      await this.#catchUp();
      if (this.#history[this.#present + steps] === undefined) return;
      this.#present += steps;
      textArea.value = this.#history[this.#present];
      this.onChange(textArea.value);
      await this.#checkText();
    });
  }

  /**
   * @param {Draft} draft
   * @param {string} id
   * @param {Point} by
   */
  #move(draft, id, by) {
    const place = this.#places.get(id);
    if (!place) return;
    const moved = { x: Math.max(MARGIN, place.x + by.x), y: Math.max(MARGIN, place.y + by.y) };
    writeLayout(draft, sections.value, new Map(this.#places).set(id, moved));
  }

  #remove() {
    const id = this.#selected;
    // Edges are numbered, so after the edit that is under way this id may be another's.
    if (this.#jobs > 0) return;
    this.#edit((draft) => {
      this.#item(id)?.remove(draft);
      return "";
    });
  }

  #items() {
    return [...(this.#diagram?.edges ?? []), ...(this.#diagram?.nodes ?? [])];
  }

  /** @param {string} id */
  #item(id) {
    return this.#items().find((item) => item.id === id);
  }

  /**
   * @param {string} id
   * @returns {Form | undefined}
   */
  #form(id) {
    return this.#item(id) ?? this.#diagram?.tools.find((tool) => tool.id === id);
  }

  /** @param {Item} item */
  #findingsOf(item) {
    const found = [...this.#offsets].filter(([, at]) => item.words.some(({ start, end }) => start <= at && at < end));
    return found.map(([finding]) => finding);
  }

  /** @param {Checked} checked */
  #show({ errors, warnings, outline }) {
    this.#outline = outline ?? undefined;
    this.#offsets = new Map(outline?.findings.map((finding) => [finding, offsetOf(outline, finding)]));
    const count = (/** @type {string[]} */ all, /** @type {string} */ noun) =>
      `${all.length} ${noun}${all.length === 1 ? "" : "s"}`;
    const note = outline === null ? ". A model that is unreadable or over 1 MiB is not drawn" : "";
    find("#verdict", HTMLElement).textContent = `${count(errors, "error")}, ${count(warnings, "warning")}${note}`;
    const list = outline
      ? outline.findings.map((finding) => this.#findingEntry(finding))
      : [
          ...errors.map((text) => html("pre", { className: "error" }, text)),
          ...warnings.map((text) => html("pre", {}, text)),
        ];
    find("#findings", HTMLElement).replaceChildren(...list);
    undo.disabled = this.#present === 0;
    redo.disabled = this.#present === this.#history.length - 1;

    const drawn = outline?.sections?.filter(isDrawn).map((section) => section.name.text) ?? [];
    const names = [...new Set(["top", ...drawn])];
    const open = names.includes(sections.value) ? sections.value : drawn.includes("top") ? "top" : (drawn[0] ?? "top");
    sections.replaceChildren(...names.map((name) => new Option(name, name, false, name === open)));
    this.#draw();
  }

  /** @param {Finding} finding */
  #findingEntry(finding) {
    const className = finding.isError ? "error" : "";
    if (!finding.place) return html("pre", { className }, finding.full);
    const onclick = () => {
      const item = this.#items().find((item) => this.#findingsOf(item).includes(finding));
      if (item) this.#select(item.id);
      const start = this.#offsets.get(finding) ?? 0;
      textArea.setSelectionRange(start, start + textArea.value.slice(start).search(/\s|$/));
      textArea.focus();
    };
    const text = `${finding.isError ? "Error" : "Warning"} in line ${finding.place[0]}: ${finding.message}`;
    return html("button", { className, title: finding.full, onclick }, text);
  }

  #draw() {
    const outline = this.#outline;
    this.#diagram = undefined;
    this.#places = new Map();
    if (outline?.sections) {
      const section = sectionOf(outline, sections.value);
      this.#diagram = kindOf(section) === "DEVS graph" ? new Graph(outline, section) : new Coupled(outline, section);
      this.#places = layOut(outline.text, sections.value, this.#diagram);
    }
    this.#canvas.show(this.#diagram ?? { nodes: [], edges: [] }, this.#places, (item) => this.#findingsOf(item));
    const buttons = (this.#diagram?.tools ?? []).map(({ id, title }) => {
      const onclick = () => {
        this.#select(id);
        this.#focusForm();
      };
      return html("button", { onclick }, title);
    });
    // A button that is replaced would lose the focus.
    if (tools.textContent !== buttons.map((button) => button.textContent).join("")) tools.replaceChildren(...buttons);
    this.#select(this.#selected);
  }

  /** @param {string} name */
  #openSection(name) {
    sections.value = name;
    refusal.textContent = "";
    this.#selected = "";
    this.#draw();
    sections.focus();
  }

  /** @param {string} id */
  #select(id) {
    this.#selected = id;
    this.#canvas.mark(id);
    const form = this.#form(id);
    if (!form) return side.replaceChildren();
    const item = this.#item(id);
    const opens = item?.opens;
    /** @type {Record<string, () => void>} */
    const actions = {};
    if (item) actions.Remove = () => this.#remove();
    if (opens) actions.Open = () => this.#openSection(opens);
    const apply = (/** @type {string[]} */ values) =>
      this.#edit((draft) => {
        if (values.some((value) => value.includes("%"))) throw new Error("A comment belongs in the text.");
        return this.#form(id)?.apply(draft, values);
      });
    side.replaceChildren(inspector(form, item ? this.#findingsOf(item) : [], apply, actions));
  }

  #focusForm() {
    const first = side.querySelector("input, select");
    if (first instanceof HTMLElement) first.focus();
    if (first instanceof HTMLInputElement) first.select();
  }
}
