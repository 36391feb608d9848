// Where the nodes stand. Once one is moved, a comment keeps them all: `% layout top: queue 120 80, in@in 40 80`.

import { sizeOf } from "cdpp/shapes.js";
/** @import { Diagram, Draft, Vertex } from "cdpp/outline.js" */
/** @import { Point } from "cdpp/shapes.js" */

/** @typedef {Map<string, Point>} Places The middle of each node, by its id. */

/** In pixels: the room around the drawing, and between its columns. */
export const MARGIN = 30;
const GAP = 80;

/**
 * @param {string} text
 * @param {string} section
 */
function commentOf(text, section) {
  const match = [...text.matchAll(/^% layout (\S+):(.*)\n?/gm)].find((match) => match[1] === section);
  /** @type {Places} */
  const places = new Map();
  for (const [, id, x, y] of match?.[2].matchAll(/([^\s,]+) (\d{1,5}) (\d{1,5})(?=,|\s*$)/g) ?? []) {
    places.set(id, { x: Number(x), y: Number(y) });
  }
  return { places, start: match?.index ?? text.length, length: match?.[0].length ?? 0 };
}

/**
 * With no places, the comment goes.
 * @param {Draft} draft
 * @param {string} section
 * @param {Places} places
 * @param {string} name The section's new name.
 */
export function writeLayout(draft, section, places, name = section) {
  const { text } = draft.outline;
  const { start, length } = commentOf(text, section);
  if (places.size === 0) return draft.splice(start, start + length, "");
  const list = [...places].map(([id, { x, y }]) => `${id} ${Math.round(x)} ${Math.round(y)}`);
  const lineEnd = length > 0 || text.endsWith("\n") ? "" : "\n";
  draft.splice(start, start + length, `${lineEnd}% layout ${name}: ${list.join(", ")}\n`);
}

/** @type {(draft: Draft, old: string, name: string) => void} */
export const renameLayout = (draft, old, name) =>
  writeLayout(draft, old, commentOf(draft.outline.text, old).places, name);

/** @type {(draft: Draft, section: string, old: string, id: string) => void} */
export function renamePlace(draft, section, old, id) {
  const { places } = commentOf(draft.outline.text, section);
  writeLayout(draft, section, new Map([...places].map(([key, place]) => [key === old ? id : key, place])));
}

/**
 * @param {string} text
 * @param {string} section
 * @param {Diagram} diagram
 */
export function layOut(text, section, diagram) {
  const saved = commentOf(text, section).places;
  const places = inColumns(diagram);
  const settled = diagram.nodes.filter((node) => saved.has(node.id));
  if (settled.length === 0) return places;
  for (const [id, place] of saved) if (places.has(id)) places.set(id, place);
  /** @type {(a: Vertex, b: Vertex) => boolean} */
  const overlap = (a, b) => {
    const [p, q] = [a, b].map((node) => places.get(node.id) ?? { x: 0, y: 0 });
    const [s, t] = [a, b].map(sizeOf);
    const isLevel = Math.abs(p.y - q.y) < (s.height + t.height + MARGIN) / 2;
    return isLevel && Math.abs(p.x - q.x) < (s.width + t.width + MARGIN) / 2;
  };
  for (const node of diagram.nodes.filter((node) => !saved.has(node.id))) {
    const place = places.get(node.id) ?? { x: 0, y: 0 };
    while (settled.some((other) => other.id !== node.id && overlap(node, other))) place.y += MARGIN;
    settled.push(node);
  }
  return places;
}

/**
 * The inputs, then the components in columns or the states in a ring, and then the outputs.
 * @param {Diagram} diagram
 */
function inColumns(diagram) {
  /** @type {Places} */
  const places = new Map();
  const shaped = (/** @type {string[]} */ ...shapes) => diagram.nodes.filter((node) => shapes.includes(node.shape));
  let left = MARGIN;
  const stack = (/** @type {Vertex[]} */ nodes) => {
    const width = Math.max(0, ...nodes.map((node) => sizeOf(node).width));
    let top = MARGIN;
    for (const node of nodes) {
      places.set(node.id, { x: left + width / 2, y: top + sizeOf(node).height / 2 });
      top += sizeOf(node).height + MARGIN;
    }
    if (nodes.length > 0) left += width + GAP;
  };
  stack(shaped("input"));
  columnsOf(diagram, shaped("input"), shaped("box")).forEach(stack);
  const states = shaped("start", "state");
  if (states.length > 0) {
    const width = Math.max(...states.map((state) => sizeOf(state).width));
    const radius = Math.max(120, (states.length * (width + GAP)) / 7);
    states.forEach((state, place) => {
      const angle = (2 * Math.PI * place) / states.length;
      const x = left + width / 2 + 1.5 * radius * (1 - Math.cos(angle));
      places.set(state.id, { x, y: 110 + radius * (1 - Math.sin(angle)) });
    });
    left += 3 * radius + width + GAP;
  }
  stack(shaped("output"));
  return places;
}

/**
 * Each box stands one column after the first node that leads to it.
 * @param {Diagram} diagram
 * @param {Vertex[]} inputs
 * @param {Vertex[]} boxes
 */
function columnsOf({ edges }, inputs, boxes) {
  const fed = new Set(edges.map((edge) => edge.to.node));
  const after = (/** @type {Vertex[]} */ nodes) => {
    const ids = new Set(nodes.map((node) => node.id));
    return new Set(edges.filter((edge) => ids.has(edge.from.node)).map((edge) => edge.to.node));
  };
  const columns = [];
  let reached = new Set([...after(inputs), ...boxes.map((box) => box.id).filter((id) => !fed.has(id))]);
  while (boxes.length > 0) {
    const next = boxes.filter((box) => reached.has(box.id));
    const column = next.length > 0 ? next : boxes.slice(0, 1);
    columns.push(column);
    boxes = boxes.filter((box) => !column.includes(box));
    reached = after(column);
  }
  return columns;
}
