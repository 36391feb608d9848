// How nodes and edges look, after figures 10 and 14 of Wainer (2002). An internal transition is dashed.

import { svg } from "cdpp/dom.js";
/** @import { Edge, Vertex } from "cdpp/outline.js" */

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {Point & { node: Vertex }} Placed */

/** In pixels: about the width of a letter, and the height of a line. */
const LETTER = 7.3;
const ROW = 20;

const widest = (/** @type {string[]} */ ...texts) => LETTER * Math.max(0, ...texts.map((text) => text.length));
const isState = (/** @type {Vertex} */ node) => node.shape === "state" || node.shape === "start";

/** @type {(text: string, x: number, y: number, kind?: string) => Element} */
const label = (text, x, y, kind = "") => svg("text", { x, y, class: kind }, text);

/** @param {Vertex} node */
export function sizeOf(node) {
  const width = widest(node.name, node.caption) + ROW;
  if (isState(node)) return { width: Math.max(width, 70), height: Math.max(width, 70) };
  if (node.shape !== "box") return { width, height: 3 * ROW };
  const rows = Math.max(node.inputs.length, node.outputs.length) + 2;
  return { width: Math.max(width, widest(...node.inputs) + widest(...node.outputs) + 2 * ROW), height: ROW * rows + 4 };
}

/**
 * Where a port is, from the middle of its node.
 * @param {Vertex} node
 * @param {string} port
 * @param {boolean} isInput
 * @returns {Point}
 */
export function portAt(node, port, isInput) {
  const { width, height } = sizeOf(node);
  if (isState(node)) return { x: (port === "int" ? -0.3 : 0.3) * width, y: 0.4 * height };
  if (node.shape !== "box") return { x: isInput ? -10 : 10, y: 0 };
  const row = (isInput ? node.inputs : node.outputs).indexOf(port);
  return { x: ((isInput ? -1 : 1) * width) / 2, y: ROW * (row + 2.5) - height / 2 };
}

/** @param {Vertex} node */
export function drawNode(node) {
  const { width, height } = sizeOf(node);
  const parts = [];
  const titles = (/** @type {number} */ name, /** @type {number} */ caption) =>
    parts.push(label(node.name, 0, name, "name"), label(node.caption, 0, caption));
  if (isState(node)) {
    parts.push(svg("circle", { r: width / 2, class: "body" }));
    if (node.shape === "start") parts.push(svg("circle", { r: width / 2 - 4, class: "ring" }));
    titles(-8, 8);
  } else if (node.shape === "box") {
    parts.push(svg("rect", { x: -width / 2, y: -height / 2, width, height, class: "body" }));
    titles(12 - height / 2, 28 - height / 2);
    for (const port of node.inputs) {
      const { x, y } = portAt(node, port, true);
      parts.push(svg("circle", { cx: x, cy: y, r: 4, class: "socket" }), label(port, x + 9, y, "start"));
    }
  } else {
    parts.push(svg("circle", { r: 10, class: "body" }));
    titles(-ROW, ROW);
  }
  for (const port of node.outputs) {
    const { x, y } = portAt(node, port, false);
    parts.push(svg("circle", { cx: x, cy: y, r: 5, class: "handle", "data-port": port }));
    if (isState(node)) parts.push(label(port, x + Math.sign(x) * 12, y + 13));
    else if (node.shape === "box") parts.push(label(port, x - 9, y, "end"));
  }
  return parts;
}

/**
 * @param {Edge} edge
 * @param {Placed} from
 * @param {Placed} to
 * @param {number} earlier How many edges before it join the same nodes.
 */
export function drawEdge(edge, from, to, earlier) {
  const { curve, middle, side } = isState(from.node) ? arc(from, to, earlier) : wire(edge, from, to, earlier);
  const [start, ...rest] = curve.map(({ x, y }) => `${x} ${y}`);
  const d = `M${start}C${rest.join(" ")}`;
  const [before, end] = curve.slice(-2);
  const degrees = (Math.atan2(end.y - before.y, end.x - before.x) * 180) / Math.PI;
  return [
    svg("path", { d, class: "reach" }),
    svg("path", { d, class: edge.from.port === "int" && isState(from.node) ? "line dashed" : "line" }),
    svg("path", { d: "M0 0l-10 -4v8z", class: "tip", transform: `translate(${end.x} ${end.y}) rotate(${degrees})` }),
    label(edge.label, middle.x, middle.y, side),
  ];
}

/** @type {(from: Point, angle: number, distance: number) => Point} */
const step = ({ x, y }, angle, distance) => ({ x: x + distance * Math.cos(angle), y: y + distance * Math.sin(angle) });

/**
 * A transition bends to its left, so that the one back does not cover it.
 * @param {Placed} from
 * @param {Placed} to
 * @param {number} earlier
 */
function arc(from, to, earlier) {
  const isLoop = from.node === to.node;
  const ahead = isLoop ? 0 : Math.atan2(to.y - from.y, to.x - from.x);
  const bend = isLoop ? 2 : 0.3 + 0.35 * earlier;
  const reach = isLoop ? 55 + 28 * earlier : Math.hypot(to.x - from.x, to.y - from.y) / 4;
  const start = step(from, ahead - bend, sizeOf(from.node).width / 2);
  const end = step(to, ahead + Math.PI + bend, sizeOf(to.node).width / 2);
  const curve = [start, step(start, ahead - bend, reach), step(end, ahead + Math.PI + bend, reach), end];
  const mean = (/** @type {"x" | "y"} */ axis) => (start[axis] + 3 * (curve[1][axis] + curve[2][axis]) + end[axis]) / 8;
  const side = Math.abs(Math.sin(ahead)) < 0.3 ? "" : Math.sin(ahead) > 0 ? "start" : "end";
  return { curve, middle: step({ x: mean("x"), y: mean("y") }, ahead - Math.PI / 2, 10), side };
}

/**
 * A link that leads back goes under both of its boxes.
 * @param {Edge} edge
 * @param {Placed} from
 * @param {Placed} to
 * @param {number} earlier
 */
function wire(edge, from, to, earlier) {
  const out = portAt(from.node, edge.from.port, false);
  const into = portAt(to.node, edge.to.port, true);
  const start = { x: from.x + out.x, y: from.y + out.y };
  const end = { x: to.x + into.x - 4, y: to.y + into.y };
  const reach = Math.max(40, (end.x - start.x) / 2);
  const curve = [start, step(start, 0, reach), step(end, 0, -reach), end];
  if (end.x < start.x) {
    const y = Math.max(...[from, to].map(({ node, y }) => y + sizeOf(node).height / 2)) + 16 + 8 * earlier;
    const under = [start.x + reach, start.x, start.x, end.x, end.x, end.x - reach].map((x) => ({ x, y }));
    curve.splice(2, 0, ...under);
  }
  return { curve, middle: start, side: "" };
}
