// A DEVS graph as a diagram: its states, its transitions and its ports.

import { PORT_TYPES } from "cdpp/draft.js";
import { renamePlace } from "cdpp/layout.js";
import { changePort } from "cdpp/links.js";
import { checkName, entriesOf, folded, listOf, spelled, wordsOf } from "cdpp/outline.js";
/** @import { Diagram, Draft, Edge, End, Entry, Field, Form, Outline, Section, Vertex, Word } from "cdpp/outline.js" */

/** A state's name is the key of its lifetime, so it cannot be one of these. */
const KEYS = ["in", "out", "state", "initial", "int", "ext", "type", "var", "statevariables", "statevalues"];

/** @typedef {{ name: string, type: string, words: Word[] }} Port */

/**
 * In `in : a:float b`, the colon makes `a` a key, and the list goes on in its entry.
 * @param {Outline} outline
 * @param {Section} section
 * @param {string} key
 */
export function portsOf(outline, section, key) {
  /** @type {Port[]} */
  const ports = [];
  /** @type {Entry[]} */
  const entries = [];
  let isListing = false;
  for (const entry of section.entries) {
    const names = entry.words.flatMap((word) => {
      const parts = spelled(outline, word).split(/[,;]/).filter(Boolean);
      return parts.map((name) => ({ name, type: "integer", words: [word] }));
    });
    const isTyped = PORT_TYPES.includes(folded(names[0]?.name ?? ""));
    if (!isTyped) isListing = entry.key.text === key;
    if (!isListing) continue;
    if (isTyped) {
      const type = /^int/i.test(names[0].name) ? "integer" : "float";
      names[0] = { name: spelled(outline, entry.key).replace(/^,+/, ""), type, words: [entry.head] };
    }
    ports.push(...names);
    entries.push(entry);
  }
  return { ports, entries };
}

/** @implements {Diagram} */
export class Graph {
  /**
   * @param {Outline} outline
   * @param {Section} section
   */
  constructor(outline, section) {
    this.outline = outline;
    this.section = section;
    this.states = listOf(section, "state");
    this.names = this.states.map((word) => word.text);
    this.start = listOf(section, "initial")[0]?.text ?? this.names[0];
    this.ports = { in: portsOf(outline, section, "in"), out: portsOf(outline, section, "out") };
    this.inputs = this.ports.in.ports.map((port) => folded(port.name));
    this.transitions = [...entriesOf(section, "int"), ...entriesOf(section, "ext")];
    const ports = /** @type {const} */ (["in", "out"]).flatMap((key) =>
      this.ports[key].ports.map((port) => this.#port(key, port)),
    );
    /** @type {Vertex[]} */
    this.nodes = [...this.states.map((word) => this.#state(word)), ...ports];
    /** @type {Edge[]} */
    this.edges = ["int", "ext"].flatMap((key) =>
      entriesOf(section, key).map((entry, place) => this.#transition(entry, place)),
    );
    /** @type {Form[]} */
    this.tools = [
      this.#stateTool(),
      this.#transitionTool("int"),
      this.#transitionTool("ext"),
      this.#portTool("in"),
      this.#portTool("out"),
      this.#variablesTool(),
    ];
  }

  /**
   * @param {Draft} draft
   * @param {End} from Its port is the kind of transition.
   * @param {End} to
   */
  connect(draft, from, to) {
    const details = from.port === "ext" ? [this.inputs[0] ?? "", "any"] : [];
    return this.#transitionTool(from.port).apply(draft, [from.node, to.node, ...details]);
  }

  /** @returns {Form} */
  #stateTool() {
    return {
      id: "add state",
      title: "Add state",
      fields: stateFields("", "inf"),
      apply: (draft, [name, lifetime]) => {
        checkName(name, [...KEYS, ...this.names]);
        draft.extend(this.section, "state", name);
        draft.add(this.section, name, lifetime || "inf");
        return folded(name);
      },
    };
  }

  /**
   * @param {Word} word
   * @returns {Vertex}
   */
  #state(word) {
    const { outline, section } = this;
    const listed = [...this.ports.in.entries, ...this.ports.out.entries];
    const lifetime = entriesOf(section, word.text).find((entry) => !listed.includes(entry));
    const oldName = spelled(outline, word);
    const oldTime = spelled(outline, ...(lifetime?.words ?? []));
    const isStart = word.text === this.start;
    const initial = listOf(section, "initial").filter(({ text }) => text === word.text);
    const uses = (/** @type {Entry} */ entry) => entry.words.slice(0, 2).filter(({ text }) => text === word.text);
    const words = [word, ...initial, ...(lifetime ? wordsOf(lifetime) : [])];
    const start = { label: "Initial", value: isStart ? "yes" : "no", options: isStart ? ["yes"] : ["no", "yes"] };
    return {
      id: word.text,
      title: `State ${oldName}`,
      shape: isStart ? "start" : "state",
      name: oldName,
      caption: oldTime,
      inputs: [""],
      outputs: ["int", "ext"],
      words,
      fields: [...stateFields(oldName, oldTime), start],
      apply: (draft, [name, time, starts]) => {
        if (name !== oldName) {
          const others = this.names.filter((other) => other !== word.text);
          checkName(name, [...KEYS, ...others]);
          for (const use of [word, ...initial, ...this.transitions.flatMap(uses)]) draft.replace(use, name);
          if (lifetime) draft.replace(lifetime.key, name);
          renamePlace(draft, section.name.text, word.text, folded(name));
        }
        if (!lifetime) draft.add(section, name, time || "inf");
        else if (time !== oldTime) draft.rewrite(lifetime, time || "inf");
        if (starts === "yes" && !isStart) draft.set(section, "initial", name);
        return folded(name);
      },
      remove: (draft) => {
        const transitions = this.transitions.filter((entry) => uses(entry).length > 0);
        draft.remove([...words, ...transitions.flatMap(wordsOf)]);
      },
    };
  }

  /**
   * @param {string} key
   * @param {string[]} values The two states, what stands between them and the routine, and the routine.
   * @returns {Field[]}
   */
  #transitionFields(key, [from, to, ...rest]) {
    const details =
      key === "int"
        ? [{ label: "Outputs", hint: "port!1 port!$variable" }]
        : [
            { label: "Port", options: this.inputs },
            { label: "Value", hint: "a number, or any" },
            { label: "Time in the state", hint: "[2..5]" },
          ];
    return [
      { label: "From", value: from, options: this.names },
      { label: "To", value: to, options: this.names },
      ...[...details, { label: "Routine", hint: "{ $n := $n + 1; }" }].map((field, place) => ({
        ...field,
        value: rest[place] ?? "",
      })),
    ];
  }

  /**
   * @param {string} key
   * @returns {Form}
   */
  #transitionTool(key) {
    const states = [this.names[0] ?? "", this.names.at(-1) ?? ""];
    return {
      id: `add ${key}`,
      title: key === "int" ? "Add internal" : "Add external",
      fields: this.#transitionFields(key, key === "int" ? states : [...states, this.inputs[0] ?? "", "any"]),
      apply: (draft, values) => {
        draft.add(this.section, key, transitionText(key, values));
        return `${key} ${entriesOf(this.section, key).length}`;
      },
    };
  }

  /**
   * @param {Entry} entry
   * @param {number} place
   * @returns {Edge}
   */
  #transition(entry, place) {
    const key = entry.key.text;
    const [from = "", to = ""] = entry.words.map((word) => word.text);
    const rest = spelled(this.outline, ...entry.words.slice(2));
    const [, details = "", routine = ""] = rest.match(/^(.*?) ?(\{.*)?$/) ?? [];
    const [, port = "", value = "", ages = ""] = details.match(/^([^ ?]*)[ ?]?(\S*) ?(.*)$/) ?? [];
    const parts = key === "int" ? [details] : [folded(port), value, ages];
    const label = key === "int" ? details : `${port}?${value} ${ages}`;
    const id = `${key} ${place}`;
    return {
      id,
      title: `${key === "int" ? "Internal" : "External"} transition from ${from} to ${to}`,
      from: { node: from, port: key },
      to: { node: to, port: "" },
      label: `${label.trim()} ${routine && "{…}"}`.trim(),
      words: wordsOf(entry),
      fields: this.#transitionFields(key, [from, to, ...parts, routine]),
      apply: (draft, values) => {
        draft.rewrite(entry, transitionText(key, values));
        return id;
      },
      remove: (draft) => draft.remove(wordsOf(entry)),
    };
  }

  /**
   * @param {Draft} draft
   * @param {"in" | "out"} key
   * @param {{ name: string, type: string }[]} ports
   */
  #writePorts(draft, key, ports) {
    const list = ports.map(({ name, type }) => (type === "float" ? `${name}:float` : name)).join(" ");
    const [first, ...others] = this.ports[key].entries;
    if (first && list) draft.rewrite(first, list);
    else if (first) draft.remove(wordsOf(first));
    else draft.add(this.section, key, list);
    draft.remove(others.flatMap(wordsOf));
  }

  /**
   * @param {"in" | "out"} key
   * @returns {Form}
   */
  #portTool(key) {
    const { ports } = this.ports[key];
    return {
      id: `add ${key}`,
      title: `Add ${key}put`,
      fields: portFields("", "integer"),
      apply: (draft, [name, type]) => {
        checkName(name, [...PORT_TYPES, ...ports.map((port) => folded(port.name))]);
        this.#writePorts(draft, key, [...ports, { name, type }]);
        return `${folded(name)}@${key}`;
      },
    };
  }

  /**
   * @param {"in" | "out"} key
   * @param {Port} port
   * @returns {Vertex}
   */
  #port(key, port) {
    const { ports } = this.ports[key];
    const others = ports.filter((other) => other !== port);
    const old = { name: folded(port.name), isInput: key === "in" };
    return {
      id: `${old.name}@${key}`,
      title: `${old.isInput ? "Input" : "Output"} ${port.name}`,
      shape: old.isInput ? "input" : "output",
      name: port.name,
      caption: port.type,
      inputs: [],
      outputs: [],
      words: port.words,
      fields: portFields(port.name, port.type),
      apply: (draft, [name, type]) => {
        const id = `${folded(name)}@${key}`;
        if (name !== port.name) {
          checkName(name, [...PORT_TYPES, ...others.map((other) => folded(other.name))]);
          changePort(draft, this.section, old, name);
          this.#renameInTransitions(draft, old, name);
          renamePlace(draft, this.section.name.text, `${old.name}@${key}`, id);
        }
        this.#writePorts(
          draft,
          key,
          ports.map((other) => (other === port ? { name, type } : other)),
        );
        return id;
      },
      remove: (draft) => {
        changePort(draft, this.section, old);
        this.#writePorts(draft, key, others);
      },
    };
  }

  /**
   * @param {Draft} draft
   * @param {{ name: string, isInput: boolean }} port
   * @param {string} name
   */
  #renameInTransitions(draft, port, name) {
    const entries = entriesOf(this.section, port.isInput ? "ext" : "int");
    for (const word of entries.flatMap((entry) => entry.words.slice(2, port.isInput ? 3 : undefined))) {
      const isUse = port.isInput ? word.text.split("?")[0] === port.name : word.text.startsWith(`${port.name}!`);
      if (isUse) draft.replace(word, name + spelled(this.outline, word).slice(port.name.length));
    }
  }

  /** @returns {Form} */
  #variablesTool() {
    const list = (/** @type {string} */ key) => spelled(this.outline, ...listOf(this.section, key));
    return {
      id: "edit variables",
      title: "Variables",
      fields: [
        { label: "Names", value: list("statevariables"), hint: "count sum" },
        { label: "First values", value: list("statevalues"), hint: "0 0" },
      ],
      apply: (draft, [names, values]) => {
        draft.set(this.section, "stateVariables", names);
        draft.set(this.section, "stateValues", values);
        return "edit variables";
      },
    };
  }
}

/** @type {(name: string, lifetime: string) => Field[]} */
const stateFields = (name, lifetime) => [
  { label: "Name", value: name },
  { label: "Lifetime", value: lifetime, hint: "ms, hh:mm:ss:ms or inf" },
];

/** @type {(name: string, type: string) => Field[]} */
const portFields = (name, type) => [
  { label: "Name", value: name },
  { label: "Type", value: type, options: ["integer", "float"] },
];

/**
 * @param {string} key
 * @param {string[]} values
 */
function transitionText(key, values) {
  if (!values[0] || !values[1]) throw new Error("A transition joins two states.");
  if (key === "ext" && !values[2]) throw new Error("An external transition needs an input. Add one first.");
  if (key === "ext" && !values[3]) throw new Error("Give a value, or any.");
  return values.filter(Boolean).join(" ");
}
