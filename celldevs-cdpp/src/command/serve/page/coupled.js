// A coupled model as a diagram: its components, its ports and its links.

import { portsOf } from "cdpp/graph.js";
import { renameLayout, renamePlace } from "cdpp/layout.js";
import { allComponents, changeEnds, changePort, componentsOf, linksOf } from "cdpp/links.js";
import { checkName, folded, isDrawn, kindOf, listOf, sectionOf, spelled, wordsOf } from "cdpp/outline.js";
/** @import { Diagram, Draft, Edge, End, Field, Form, Outline, Section, Vertex, Word } from "cdpp/outline.js" */
/** @import { LinkEnd } from "cdpp/links.js" */

const NEW_GRAPH = "a new DEVS graph";
const NEW_COUPLED = "a new coupled model";
const OWN_SECTION = "the section of that name";

/** @implements {Diagram} */
export class Coupled {
  /**
   * @param {Outline} outline
   * @param {Section} section
   */
  constructor(outline, section) {
    this.outline = outline;
    this.section = section;
    this.links = linksOf(section);
    const graphs = (outline.sections ?? []).filter((other) => kindOf(other) === "DEVS graph");
    this.types = [...graphs.map((graph) => graph.name.text), ...outline.types];
    const ports = (/** @type {string} */ key) => listOf(section, key).map((word) => this.#port(key, word));
    const components = componentsOf(section).map(({ word, name, type }) => this.#component(word, name, type));
    /** @type {Vertex[]} */
    this.nodes = [...ports("in"), ...components, ...ports("out")];
    this.sources = this.nodes.flatMap((node) => node.outputs.map((port) => endText({ node: node.id, port })));
    this.targets = this.nodes.flatMap((node) => node.inputs.map((port) => endText({ node: node.id, port })));
    /** @type {Edge[]} */
    this.edges = this.links.map(([from, to], place) => this.#link(from, to, place));
    /** @type {Form[]} */
    this.tools = [this.#componentTool(), this.#linkTool(), this.#portTool("in"), this.#portTool("out")];
  }

  /**
   * @param {Draft} draft
   * @param {End} from
   * @param {End} to
   */
  connect(draft, from, to) {
    return this.#linkTool().apply(draft, [endText(from), endText(to)]);
  }

  /** A model's name must be the only one in the file. */
  #modelNames() {
    return ["top", ...allComponents(this.outline).map(({ name }) => name)];
  }

  #sectionNames() {
    return (this.outline.sections ?? []).map((section) => section.name.text);
  }

  /** @returns {Form} */
  #componentTool() {
    return {
      id: "add component",
      title: "Add component",
      fields: [
        { label: "Name", value: "" },
        { label: "Type", value: NEW_GRAPH, options: [NEW_GRAPH, NEW_COUPLED, OWN_SECTION, ...this.types] },
      ],
      apply: (draft, [name, type]) => {
        const isNew = type === NEW_GRAPH || type === NEW_COUPLED;
        checkName(name, [...this.#modelNames(), ...(isNew ? this.#sectionNames() : [])]);
        draft.extend(this.section, "components", isNew || type === OWN_SECTION ? name : `${name}@${type}`);
        const own = sectionOf(this.outline, folded(name));
        if (type === NEW_COUPLED) draft.add(own, "components", "");
        if (type === NEW_GRAPH) {
          draft.add(own, "state", "idle");
          draft.add(own, "idle", "inf");
        }
        return folded(name);
      },
    };
  }

  /**
   * Those that the model declares or has, and those that its links name.
   * @param {string} name
   * @param {Section} definition
   * @param {boolean} isInput
   */
  #portNames(name, definition, isInput) {
    const key = isInput ? "in" : "out";
    const declared =
      kindOf(definition) === "DEVS graph"
        ? portsOf(this.outline, definition, key).ports.map((port) => folded(port.name))
        : listOf(definition, key).map((word) => word.text);
    const loaded = this.outline.ports.filter((port) => port[0] === name && port[1] === isInput);
    const linked = this.links.flat().filter((end) => end.model === name && end.isSource !== isInput);
    return [...new Set([...declared, ...loaded.map((port) => port[2]), ...linked.map((end) => end.port)])];
  }

  /**
   * @param {Word} word
   * @param {string} id
   * @param {string} type Empty if the section of its name defines it.
   * @returns {Vertex}
   */
  #component(word, id, type) {
    const { outline } = this;
    const own = sectionOf(outline, id);
    const definition = sectionOf(outline, outline.types.includes(type) ? "" : type || id);
    const [oldName, spelledType] = spelled(outline, word).split("@");
    const lines = own.entries.map(({ key, words }) => `${spelled(outline, key)} : ${spelled(outline, ...words)}`);
    const hasKeys = type !== "" && !isDrawn(definition);
    /** @type {Field[]} */
    const fields = [{ label: "Name", value: oldName }];
    if (type) fields.push({ label: "Type", value: type, options: this.types });
    if (hasKeys) fields.push({ label: "Keys", value: lines.join("\n"), hint: "key : value", isLong: true });
    const inner = [...new Set([own, definition])].flatMap((part) => [part.name, ...part.entries.flatMap(wordsOf)]);
    return {
      id,
      title: `Component ${oldName}`,
      shape: "box",
      name: oldName,
      caption: spelledType ?? (kindOf(own) === "other" ? "" : kindOf(own)),
      inputs: this.#portNames(id, definition, true),
      outputs: this.#portNames(id, definition, false),
      words: [word, ...inner],
      opens: isDrawn(definition) ? definition.name.text : undefined,
      fields,
      apply: (draft, [name, newType = "", keys]) => {
        if (name !== oldName) this.#rename(draft, own, name);
        if (name !== oldName || newType !== type) {
          draft.replace(word, type ? `${name}@${newType === type ? spelledType : newType}` : name);
        }
        if (hasKeys) writeKeys(draft, own.name.isPasted ? sectionOf(outline, folded(name)) : own, lines, keys);
        return folded(name);
      },
      remove: (draft) => {
        draft.remove([word]);
        changeEnds(draft, (end, section) => section === this.section && end.model === id);
      },
    };
  }

  /**
   * Renames a component everywhere but in the list of components.
   * @param {Draft} draft
   * @param {Section} own
   * @param {string} name
   */
  #rename(draft, own, name) {
    const old = own.name.text;
    const taken = [...this.#modelNames(), ...this.#sectionNames()];
    checkName(
      name,
      taken.filter((other) => other !== old),
    );
    if (kindOf(own) === "cell space") throw new Error("Rename a cell space in the text, as its own keys may name it.");
    const headings = [...this.outline.text.matchAll(/\[[ \t]*([^\s[\]]+)[ \t]*\]/g)];
    if (headings.filter((heading) => folded(heading[1]) === old).length > 1) {
      throw new Error(`The text has [${old}] more than once. Rename it there.`);
    }
    if (this.#sectionNames().includes(old)) draft.replace(own.name, name);
    /** @type {(end: LinkEnd) => boolean} */
    const namesIt = (end) => end.model === old && end.word.text.includes("@");
    changeEnds(draft, namesIt, (port) => [port, name]);
    for (const user of allComponents(this.outline).filter((user) => user.type === old && isDrawn(own))) {
      if (user.name !== old) draft.replace(user.word, `${spelled(this.outline, user.word).split("@")[0]}@${name}`);
    }
    renamePlace(draft, this.section.name.text, old, folded(name));
    renameLayout(draft, old, folded(name));
  }

  /**
   * @param {string} key
   * @returns {Form}
   */
  #portTool(key) {
    return {
      id: `add ${key}`,
      title: `Add ${key}put`,
      fields: [{ label: "Name", value: "" }],
      apply: (draft, [name]) => {
        checkName(
          name,
          listOf(this.section, key).map((word) => word.text),
        );
        draft.extend(this.section, key, name);
        return `${folded(name)}@${key}`;
      },
    };
  }

  /**
   * @param {string} key
   * @param {Word} word
   * @returns {Vertex}
   */
  #port(key, word) {
    const port = { name: word.text, isInput: key === "in" };
    const oldName = spelled(this.outline, word);
    return {
      id: `${word.text}@${key}`,
      title: `${port.isInput ? "Input" : "Output"} ${oldName}`,
      shape: port.isInput ? "input" : "output",
      name: oldName,
      caption: "",
      inputs: port.isInput ? [] : [word.text],
      outputs: port.isInput ? [word.text] : [],
      words: [word],
      fields: [{ label: "Name", value: oldName }],
      apply: (draft, [name]) => {
        const others = listOf(this.section, key).filter((other) => other !== word);
        checkName(
          name,
          others.map((other) => other.text),
        );
        draft.replace(word, name);
        changePort(draft, this.section, port, name);
        renamePlace(draft, this.section.name.text, `${word.text}@${key}`, `${folded(name)}@${key}`);
        return `${folded(name)}@${key}`;
      },
      remove: (draft) => {
        draft.remove([word]);
        changePort(draft, this.section, port);
      },
    };
  }

  /** @type {(from: string, to: string) => Field[]} */
  #linkFields = (from, to) => [
    { label: "From", value: from, options: this.sources },
    { label: "To", value: to, options: this.targets },
  ];

  /** @returns {Form} */
  #linkTool() {
    return {
      id: "add link",
      title: "Add link",
      fields: this.#linkFields(this.sources[0] ?? "", this.targets[0] ?? ""),
      apply: (draft, [from, to]) => {
        if (!from || !to) throw new Error("A link joins two ports. Add them first.");
        const isThere = this.edges.some((edge) => endText(edge.from) === from && endText(edge.to) === to);
        if (isThere) throw new Error("That link is there already.");
        draft.add(this.section, "link", `${from} ${to}`);
        return `link ${this.links.length}`;
      },
    };
  }

  /**
   * @param {LinkEnd} from
   * @param {LinkEnd} to
   * @param {number} place
   * @returns {Edge}
   */
  #link(from, to, place) {
    /** @type {(end: LinkEnd) => End} */
    const locate = ({ port, model, isSource }) => ({
      node: model === this.section.name.text ? `${port}@${isSource ? "in" : "out"}` : model,
      port,
    });
    const id = `link ${place}`;
    return {
      id,
      title: `Link from ${from.word.text} to ${to.word.text}`,
      from: locate(from),
      to: locate(to),
      label: "",
      words: [from.word, to.word],
      fields: this.#linkFields(from.word.text, to.word.text),
      apply: (draft, [source, target]) => {
        if (source !== from.word.text) draft.replace(from.word, source);
        if (target !== to.word.text) draft.replace(to.word, target);
        return id;
      },
      remove: (draft) => draft.remove([from.word, to.word]),
    };
  }
}

/**
 * Only the id of one of the model's own ports has an `@`.
 * @param {End} end
 */
const endText = ({ node, port }) => (node.includes("@") ? port : `${port}@${node}`);

/**
 * Keys whose lines are as they were stay untouched.
 * @param {Draft} draft
 * @param {Section} section
 * @param {string[]} oldLines One for each entry.
 * @param {string} text
 */
function writeKeys(draft, section, oldLines, text) {
  const lines = text.split("\n").filter((line) => line.trim());
  const stale = section.entries.filter((_, place) => !lines.includes(oldLines[place]));
  for (const line of lines.filter((line) => !oldLines.includes(line))) {
    const [, key, value] = line.match(/^\s*([^\s:[\]]+)\s*:\s*(\S.*)$/) ?? [];
    if (!key) throw new Error(`Expected key : value, and not ${line}.`);
    const place = stale.findIndex((entry) => entry.key.text === folded(key));
    if (place < 0) draft.add(section, key, value);
    else draft.rewrite(stale.splice(place, 1)[0], value);
  }
  draft.remove(stale.flatMap(wordsOf));
}
