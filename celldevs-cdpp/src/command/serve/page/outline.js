// A model as the server has read it, and the things that are drawn of it.

/**
 * @typedef {object} Word
 * @property {string} text In lower case.
 * @property {number} start Its place in the file, or that of the macro call that pasted it.
 * @property {number} end
 * @property {boolean} isPasted
 *
 * @typedef {{ key: Word, head: Word, words: Word[] }} Entry The head is the key with its colon.
 * @typedef {{ name: Word, entries: Entry[] }} Section
 * @typedef {{ isError: boolean, message: string, full: string, place: [line: number, column: number] | null }} Finding
 *
 * @typedef {object} Outline
 * @property {string} text
 * @property {Section[] | null} sections
 * @property {Finding[]} findings
 * @property {[model: string, isInput: boolean, port: string][]} ports Those of the atomic models that have loaded.
 * @property {string[]} types
 */

/**
 * @typedef {import("cdpp/draft.js").Draft} Draft
 * @typedef {{ label: string, value: string, options?: string[], hint?: string, isLong?: boolean }} Field
 *
 * @typedef {object} Form
 * @property {string} id
 * @property {string} title
 * @property {Field[]} fields
 * @property {(draft: Draft, values: string[]) => string} apply Gives the id of what to select afterwards.
 *
 * @typedef {Form & { words: Word[], remove: (draft: Draft) => void, opens?: string }} Item
 * A finding at one of its words marks it. `opens` names a section that can be drawn.
 *
 * @typedef {object} Look
 * @property {"state" | "start" | "box" | "input" | "output"} shape
 * @property {string} name
 * @property {string} caption
 * @property {string[]} inputs Where edges end.
 * @property {string[]} outputs Where they start.
 *
 * @typedef {Item & Look} Vertex
 * @typedef {{ node: string, port: string }} End
 * @typedef {Item & { from: End, to: End, label: string }} Edge
 *
 * @typedef {object} Diagram
 * @property {Vertex[]} nodes
 * @property {Edge[]} edges
 * @property {Form[]} tools Each adds something.
 * @property {(draft: Draft, from: End, to: End) => string} connect
 */

/**
 * A section that is not there yet is empty, and a draft starts it when it gets a key.
 * @param {Outline} outline
 * @param {string} name
 * @returns {Section}
 */
export function sectionOf(outline, name) {
  const found = outline.sections?.find((section) => section.name.text === name);
  return found ?? { name: { text: name, start: 0, end: 0, isPasted: true }, entries: [] };
}

/** @type {(section: Section, key: string) => Entry[]} */
export const entriesOf = (section, key) => section.entries.filter((entry) => entry.key.text === key);

/** @type {(section: Section, key: string) => Word[]} */
export const listOf = (section, key) => entriesOf(section, key).flatMap((entry) => entry.words);

/** @type {(entry: Entry) => Word[]} */
export const wordsOf = (entry) => [entry.head, ...entry.words];

/**
 * The words in the letter case of the file.
 * @param {Outline} outline
 * @param {Word[]} words
 */
export function spelled(outline, ...words) {
  const spell = (/** @type {Word} */ word) => {
    const written = outline.text.slice(word.start, word.end);
    // A comment may stand between brackets.
    return word.isPasted || written.includes("%") ? word.text : written;
  };
  return words.map(spell).join(" ").replace(/\s+/g, " ");
}

/** @param {Section} section */
export function kindOf(section) {
  const has = (/** @type {string} */ key) => entriesOf(section, key).length > 0;
  if (has("type")) return "cell space";
  if (has("state")) return "DEVS graph";
  if (has("components") || section.name.text === "top") return "coupled model";
  return has("localtransition") ? "cell space" : "other";
}

/** @param {Section} section */
export const isDrawn = (section) => ["DEVS graph", "coupled model"].includes(kindOf(section));

/**
 * Refuses a name that the language would not read as one word, or that is in use.
 * @param {string} name
 * @param {string[]} taken
 */
export function checkName(name, taken) {
  if (!/^[\p{L}_][\p{L}\p{N}_.-]*$/u.test(name)) {
    throw new Error("A name starts with a letter, and goes on with letters, digits, _ or -.");
  }
  if (taken.includes(folded(name))) throw new Error(`The name ${name} is taken.`);
}

/**
 * The language folds only the letters of ASCII.
 * @param {string} text
 */
export const folded = (text) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/**
 * Where in the text a finding points, or -1.
 * @param {Outline} outline
 * @param {Finding} finding
 */
export function offsetOf({ text }, { place }) {
  if (!place) return -1;
  const lines = text.split("\n", place[0]);
  const before = [...(lines.pop() ?? "")].slice(0, place[1] - 1).join("");
  return [...lines, before].join("\n").length;
}
