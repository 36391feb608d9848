// Shows a diagram, and turns what the pointer and the keys do to it into requests.

import { find, svg } from "cdpp/dom.js";
import { MARGIN } from "cdpp/layout.js";
import { drawEdge, drawNode, portAt, sizeOf } from "cdpp/shapes.js";
/** @import { Diagram, End, Finding, Item } from "cdpp/outline.js" */
/** @import { Places } from "cdpp/layout.js" */
/** @import { Point } from "cdpp/shapes.js" */

/**
 * @typedef {object} Requests
 * @property {(id: string) => void} select
 * @property {() => void} edit
 * @property {() => void} remove
 * @property {(id: string, by: Point) => void} move
 * @property {(from: End, to: End) => void} connect
 */

/** @type {Record<string, Point | undefined>} */
const ARROWS = {
  ArrowLeft: { x: -20, y: 0 },
  ArrowRight: { x: 20, y: 0 },
  ArrowUp: { x: 0, y: -20 },
  ArrowDown: { x: 0, y: 20 },
};

/** A shorter drag is a click. */
const LEAST_DRAG = 4;

/** @type {(target: EventTarget | null, name: string) => string | undefined} */
const dataOf = (target, name) =>
  (target instanceof Element && target.closest(`[data-${name}]`)?.getAttribute(`data-${name}`)) || undefined;

export class Canvas {
  #root = find("#canvas", SVGSVGElement);
  /** @type {Pick<Diagram, "nodes" | "edges">} */
  #diagram = { nodes: [], edges: [] };
  /** @type {Places} */
  #places = new Map();
  /** @type {(item: Item) => Finding[]} */
  #findingsOf = () => [];
  #selected = "";
  /** @type {{ id: string, port?: string, start: Point, by: Point } | undefined} */
  #drag;

  /** @param {Requests} requests */
  constructor(requests) {
    this.requests = requests;
    // In Chromium, an SVG element that listens for the focus gets a tab stop of its own.
    find("#paper", HTMLElement).addEventListener("focusin", ({ target }) => {
      const id = dataOf(target, "id");
      if (id && id !== this.#selected) requests.select(id);
    });
    this.#root.addEventListener("keydown", (event) => this.#press(event));
    this.#root.addEventListener("pointerdown", (event) => this.#grab(event));
    this.#root.addEventListener("pointermove", (event) => this.#pull(event));
    this.#root.addEventListener("pointerup", (event) => this.#drop(event));
    this.#root.addEventListener("pointercancel", () => {
      this.#drag = undefined;
      this.#draw();
    });
  }

  /**
   * @param {Pick<Diagram, "nodes" | "edges">} diagram
   * @param {Places} places
   * @param {(item: Item) => Finding[]} findingsOf
   */
  show(diagram, places, findingsOf) {
    this.#diagram = diagram;
    this.#places = places;
    this.#findingsOf = findingsOf;
    this.#draw();
  }

  /** @param {string} id */
  mark(id) {
    this.#selected = id;
    for (const group of this.#root.children) group.classList.toggle("selected", dataOf(group, "id") === id);
  }

  /** Gives the focus to what is selected, and tells whether it is drawn. */
  focus() {
    const group = this.#root.querySelector(".selected");
    if (group instanceof SVGElement) group.focus();
    return group !== null;
  }

  /** @param {string} id */
  #placed(id) {
    const node = this.#diagram.nodes.find((node) => node.id === id);
    const place = this.#places.get(id);
    const by = this.#drag?.id === id && !this.#drag.port ? this.#drag.by : { x: 0, y: 0 };
    return node && place && { node, x: place.x + by.x, y: place.y + by.y };
  }

  /**
   * @param {Item} item
   * @param {string} kind
   * @param {Element[]} parts
   */
  #group(item, kind, parts) {
    const findings = this.#findingsOf(item);
    const level = findings.some((finding) => finding.isError) ? "error" : findings.length > 0 ? "warning" : "";
    const messages = findings.map(({ isError, message }) => `${isError ? "error" : "warning"}: ${message}`);
    const title = svg("title", {}, [item.title, ...messages].join("\n"));
    return svg("g", { class: `${kind} ${level}`, tabindex: 0, role: "button", "data-id": item.id }, title, ...parts);
  }

  #draw() {
    const hadFocus = this.#root.contains(document.activeElement);
    /** @type {Map<string, number>} */
    const counts = new Map();
    const groups = [];
    for (const placed of this.#diagram.nodes.map((node) => this.#placed(node.id))) {
      if (!placed) continue;
      const { node, x, y } = placed;
      const { width, height } = sizeOf(node);
      const alarm = svg("text", { x: width / 2 + 6, y: 4 - height / 2, class: "name" }, "!");
      const group = this.#group(node, "node", [...drawNode(node), ...(this.#findingsOf(node).length ? [alarm] : [])]);
      group.setAttribute("transform", `translate(${x} ${y})`);
      groups.push(group);
    }
    const lines = [];
    for (const edge of this.#diagram.edges) {
      const from = this.#placed(edge.from.node);
      const to = this.#placed(edge.to.node);
      // The findings name an end that is missing.
      if (!from || !to) continue;
      const pair = `${edge.from.node} ${edge.to.node}`;
      const earlier = counts.get(pair) ?? 0;
      counts.set(pair, earlier + 1);
      const label = this.#findingsOf(edge).length ? `${edge.label} (!)` : edge.label;
      lines.push(this.#group(edge, "edge", drawEdge({ ...edge, label }, from, to, earlier)));
    }
    // The nodes lie on top, so that a port with a link can be grabbed for another.
    this.#root.replaceChildren(...lines, ...groups);
    const { x, y, width, height } = this.#root.getBBox();
    this.#root.setAttribute("width", `${x + width + MARGIN}`);
    this.#root.setAttribute("height", `${y + height + MARGIN}`);
    this.mark(this.#selected);
    if (hadFocus) this.focus();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const by = ARROWS[event.key];
    if (by) this.requests.move(this.#selected, by);
    else if (event.key === "Enter" || event.key === " ") this.requests.edit();
    else if (event.key === "Delete" || event.key === "Backspace") this.requests.remove();
    else return;
    event.preventDefault();
  }

  /** @param {PointerEvent} event */
  #pointAt({ clientX, clientY }) {
    const corner = this.#root.getBoundingClientRect();
    return { x: clientX - corner.x, y: clientY - corner.y };
  }

  /** @param {PointerEvent} event */
  #grab(event) {
    const id = dataOf(event.target, "id");
    if (!id || event.button !== 0) return;
    event.preventDefault();
    this.requests.select(id);
    this.focus();
    if (!this.#places.has(id)) return;
    this.#drag = { id, port: dataOf(event.target, "port"), start: this.#pointAt(event), by: { x: 0, y: 0 } };
    this.#root.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  #pull(event) {
    if (!this.#drag) return;
    const { start, port } = this.#drag;
    const { x, y } = this.#pointAt(event);
    this.#drag.by = { x: x - start.x, y: y - start.y };
    this.#draw();
    if (port) this.#root.append(svg("path", { d: `M${start.x} ${start.y}L${x} ${y}`, class: "line dashed" }));
  }

  /** @param {PointerEvent} event */
  #drop(event) {
    if (!this.#drag) return;
    const { id, port, by } = this.#drag;
    const isDrag = Math.hypot(by.x, by.y) >= LEAST_DRAG;
    this.#drag = undefined;
    if (isDrag && !port) return this.requests.move(id, by);
    this.#draw();
    const to = this.#inputAt(this.#pointAt(event));
    if (isDrag && port && to) this.requests.connect({ node: id, port }, to);
  }

  /**
   * The nearest input of the node at a point.
   * @param {Point} point
   * @returns {End | undefined}
   */
  #inputAt(point) {
    for (const node of this.#diagram.nodes.filter((node) => node.inputs.length > 0)) {
      const { x, y } = this.#placed(node.id) ?? { x: NaN, y: NaN };
      const { width, height } = sizeOf(node);
      if (!(Math.abs(point.x - x) < width / 2 + 10 && Math.abs(point.y - y) < height / 2)) continue;
      const distance = (/** @type {string} */ port) => Math.abs(y + portAt(node, port, true).y - point.y);
      return { node: node.id, port: node.inputs.toSorted((a, b) => distance(a) - distance(b))[0] };
    }
  }
}
