// Changes to a model's text. Only the words that are named change, so comments and all that is not drawn stay.

import { entriesOf, listOf, wordsOf } from "cdpp/outline.js";
/** @import { Entry, Outline, Section, Word } from "cdpp/outline.js" */

/** Marks where a word was, until the space around it has been tidied. */
const HOLE = "\uffff";

/** These tell what a section is, so the last of them stays even if it is empty. */
const TELLING_KEYS = ["state", "components"];

/** After `name:` in a graph's list of ports. */
export const PORT_TYPES = ["integer", "int", "float", "real", "double"];

export class Draft {
  /** @type {{ start: number, end: number, text: string }[]} */
  #splices = [];
  /** @type {Set<Word>} */
  #removed = new Set();
  /** @type {Map<string, string[]>} */
  #newSections = new Map();

  /** @param {Outline} outline */
  constructor(outline) {
    this.outline = outline;
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {string} text
   */
  splice(start, end, text) {
    this.#splices.push({ start, end, text });
  }

  /**
   * @param {Word} word
   * @param {string} text
   */
  replace(word, text) {
    if (word.isPasted) throw new Error(`${word.text} comes from a macro. Change it in the macro's file.`);
    this.splice(word.start, word.end, text);
  }

  /**
   * A key goes with its last word.
   * @param {Word[]} words
   */
  remove(words) {
    for (const word of words.filter((word) => !this.#removed.has(word))) {
      this.#removed.add(word);
      this.replace(word, HOLE);
    }
  }

  /**
   * @param {Entry} entry
   * @param {string} value
   */
  rewrite({ head, words }, value) {
    if (words.length === 0) return this.replace(head, `${this.outline.text.slice(head.start, head.end)} ${value}`);
    this.replace(words[0], value);
    this.remove(words.slice(1));
  }

  /**
   * Gives a key with one value that value, or removes it for the empty one.
   * @param {Section} section
   * @param {string} key
   * @param {string} value
   */
  set(section, key, value) {
    const [first, ...others] = entriesOf(section, key.toLowerCase());
    if (first && value) this.rewrite(first, value);
    else if (first) this.remove(wordsOf(first));
    else if (value) this.add(section, key, value);
    this.remove(others.flatMap(wordsOf));
  }

  /**
   * Adds a word to the list of a key.
   * @param {Section} section
   * @param {string} key
   * @param {string} word
   */
  extend(section, key, word) {
    const entry = entriesOf(section, key).at(-1);
    const last = entry && wordsOf(entry).at(-1);
    if (last && !last.isPasted) this.splice(last.end, last.end, ` ${word}`);
    else this.add(section, key, word);
  }

  /**
   * Adds a line after the last one with that key, or else at the end of the section.
   * @param {Section} section
   * @param {string} key
   * @param {string} value
   */
  add(section, key, value) {
    const line = `${key} : ${value}`.trimEnd();
    const { text } = this.outline;
    // After a macro, another section may have begun.
    const own = section.entries.filter((entry) => wordsOf(entry).every((word) => !word.isPasted));
    let place = own.findLastIndex((entry) => entry.key.text === key);
    if (place < 0) place = own.length - 1;
    while (PORT_TYPES.includes(own[place + 1]?.words[0]?.text)) place++;
    if (place < 0 && section.name.isPasted) {
      this.#newSections.set(section.name.text, [...(this.#newSections.get(section.name.text) ?? []), line]);
      return;
    }
    const after = place < 0 ? text.indexOf("]", section.name.end) + 1 : (wordsOf(own[place]).at(-1)?.end ?? 0);
    const rest = text.slice(after).split("\n", 1)[0];
    if (/^\s*(%|$)/.test(rest)) this.splice(after + rest.length, after + rest.length, `\n${line}`);
    else this.splice(after, after, `\n${line}\n`);
  }

  /** The changed text. */
  finish() {
    for (const section of this.outline.sections ?? []) this.#removeBareKeys(section);
    const { text } = this.outline;
    let result = "";
    let done = 0;
    for (const splice of this.#splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      result += text.slice(done, splice.start) + splice.text;
      done = splice.end;
    }
    result = (result + text.slice(done))
      .replace(/^[ \t]*\uffff[ \t\uffff]*(\n|$)/gm, "")
      .replace(/^([ \t]*)\uffff[ \t\uffff]*/gm, "$1")
      .replace(/[ \t]?\uffff/g, "");
    for (const [name, lines] of this.#newSections) {
      result = `${result.trimEnd()}\n\n[${name}]\n${lines.join("\n")}\n`.replace(/^\n\n\[/, "[");
    }
    return result;
  }

  /** @param {Section} section */
  #removeBareKeys(section) {
    const isGone = (/** @type {Word} */ word) => this.#removed.has(word);
    for (const { key, head, words } of section.entries) {
      if (words.length === 0 || !words.every(isGone)) continue;
      if (!TELLING_KEYS.includes(key.text) || !listOf(section, key.text).every(isGone)) this.remove([head]);
    }
  }
}
