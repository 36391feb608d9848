// The canvas: fits a scene to it, and lets the pointer zoom, pan, point and choose.

import { find, part, pen } from "viewer/dom.js";
/** @import { Point } from "viewer/tiling.js" */

/**
 * Something to draw, in units of its own.
 * @typedef {object} Scene
 * @property {Point} size
 * @property {number} closest The most pixels that one unit is worth zooming to.
 * @property {(context: CanvasRenderingContext2D, view: View) => void} draw
 * @property {(point: Point) => { place: number, outlines: Point[][] } | null} pick
 */

/**
 * @typedef {object} View
 * @property {number} width
 * @property {number} height
 * @property {number} scale Pixels for each unit of the scene.
 * @property {(point: Point) => Point} toPixels
 * @property {(pixel: Point) => Point} toScene
 */

/** In pixels: a press that moves further than this is no click. */
const CLICK_SLACK = 5;
/** In pixels: a key moves the pointer by a cell, within these bounds. */
const [SHORTEST_NUDGE, LONGEST_NUDGE] = [2, 24];

/**
 * The point between the first two fingers, and their distance.
 * @param {Point[]} fingers
 * @returns {{ middle: Point, spread: number }}
 */
function gripOf([[x, y], [otherX, otherY] = [x, y]]) {
  return { middle: [(x + otherX) / 2, (y + otherY) / 2], spread: Math.hypot(x - otherX, y - otherY) };
}

export class Stage {
  #canvas = find("canvas", HTMLCanvasElement);
  /** The scene without the pointer's outline, which can then move without drawing it again. */
  #backdrop = document.createElement("canvas");
  /** @type {Scene | null} */
  #scene = null;
  #zoom = 1;
  /** What is in the middle of the canvas, as fractions of the scene. */
  #focus = [0.5, 0.5];
  /** @type {Point | null} */
  #pointer = null;
  /** @type {Map<number, Point>} Where each finger or mouse is that is down. */
  #pressed = new Map();
  /** @type {Point | null} Where a press began, as long as it may be a click. */
  #click = null;
  /** @type {{ place: number, point: Point } | null} */
  #chosen = null;
  #onPoint;
  #onChoose;

  /**
   * @param {(pointed: { place: number, pixel: Point } | null) => void} onPoint
   * @param {(place: number | null) => void} onChoose
   */
  constructor(onPoint, onChoose) {
    this.#onPoint = onPoint;
    this.#onChoose = onChoose;
    const canvas = this.#canvas;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointer = [event.offsetX, event.offsetY];
      if (event.button === 0) this.#pressed.set(event.pointerId, this.#pointer);
      this.#click = this.#pressed.size === 1 ? this.#pointer : null;
      this.#point();
    };
    canvas.onpointermove = (event) => {
      this.#pointer = [event.offsetX, event.offsetY];
      if (this.#click && gripOf([this.#click, this.#pointer]).spread > CLICK_SLACK) this.#click = null;
      if (this.#pressed.has(event.pointerId)) this.#drag(event.pointerId, this.#pointer);
      else this.#point();
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      this.#pressed.delete(event.pointerId);
      if (this.#click && event.type === "pointerup") this.choose();
      this.#click = null;
    };
    canvas.onpointerleave = (event) => {
      // A finger leaves as soon as it has tapped.
      if (event.pointerType !== "touch") this.#pointer = null;
      this.#point();
    };
    const onWheel = (/** @type {WheelEvent} */ event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), [event.offsetX, event.offsetY]);
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
    canvas.ondblclick = part("zoom-fit").onclick = () => this.fit();
    part("zoom-in").onclick = () => this.zoomBy(2);
    part("zoom-out").onclick = () => this.zoomBy(0.5);
  }

  get proportions() {
    return Math.max(this.#canvas.clientWidth, 1) / Math.max(this.#canvas.clientHeight, 1);
  }

  /** What is shown, without the pointer's outline. */
  get picture() {
    return this.#backdrop;
  }

  /** @param {Scene} scene */
  show(scene) {
    this.#scene = scene;
    this.#draw();
  }

  /** Chooses the place under `pixel`, or none. */
  choose(pixel = this.#pointer) {
    const point = pixel && this.#view()?.toScene(pixel);
    const picked = point && this.#scene?.pick(point);
    this.#chosen = picked ? { place: picked.place, point } : null;
    this.#onChoose(picked?.place ?? null);
    this.#point();
  }

  /**
   * Moves the pointer for the keyboard, starting in the middle. At the edge, the scene moves instead.
   * @param {Point} direction
   */
  nudge(direction) {
    const view = this.#view();
    if (!view) return;
    const room = [view.width, view.height];
    const from = this.#pointer ?? [view.width / 2, view.height / 2];
    const corners = this.#scene?.pick(view.toScene(from))?.outlines[0] ?? [];
    const [x, y] = from.map((at, axis) => {
      const ends = corners.map((corner) => corner[axis]);
      const side = ends.reduce((a, b) => Math.max(a, b), -Infinity) - ends.reduce((a, b) => Math.min(a, b), Infinity);
      const step = ends.length ? side * view.scale : LONGEST_NUDGE / 4;
      return at + direction[axis] * Math.min(Math.max(step, SHORTEST_NUDGE), LONGEST_NUDGE);
    });
    this.#pointer = [Math.min(Math.max(x, 0), room[0]), Math.min(Math.max(y, 0), room[1])];
    // Enter must not go to a button.
    this.#canvas.focus();
    this.#pin(view.toScene([x, y]), this.#pointer);
  }

  fit() {
    this.#zoom = 1;
    this.#draw();
  }

  /**
   * @param {number} factor
   * @param {Point} [pixel] What stays where it is; by default the middle.
   */
  zoomBy(factor, pixel) {
    const view = this.#view();
    if (!view) return;
    pixel ??= [view.width / 2, view.height / 2];
    this.#magnify(factor);
    this.#pin(view.toScene(pixel), pixel);
  }

  /**
   * One finger pans. Two also zoom, so that the scene stays under both.
   * @param {number} id
   * @param {Point} pixel
   */
  #drag(id, pixel) {
    const before = gripOf([...this.#pressed.values()]);
    this.#pressed.set(id, pixel);
    const after = gripOf([...this.#pressed.values()]);
    const held = this.#view()?.toScene(before.middle);
    if (before.spread && after.spread) this.#magnify(after.spread / before.spread);
    if (held) this.#pin(held, after.middle);
  }

  /** @param {number} factor */
  #magnify(factor) {
    const view = this.#view();
    if (!view || !this.#scene) return;
    this.#zoom = Math.max(1, this.#zoom * Math.min(factor, Math.max(1, this.#scene.closest / view.scale)));
  }

  /**
   * Moves the scene until `point` is at `pixel`.
   * @param {Point} point
   * @param {Point} pixel
   */
  #pin(point, pixel) {
    const [view, scene] = [this.#view(), this.#scene];
    if (!view || !scene) return;
    const there = view.toScene(pixel);
    this.#focus = this.#focus.map((focus, axis) => focus + (point[axis] - there[axis]) / scene.size[axis]);
    this.#draw();
  }

  /** @returns {View | null} */
  #view() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    if (!this.#scene || Math.min(width, height) < 8) return null;
    const { size } = this.#scene;
    const room = [width - 4, height - 4];
    const scale = this.#zoom * Math.min(room[0] / size[0], room[1] / size[1]);
    this.#focus = this.#focus.map((focus, axis) => {
      const margin = Math.min(0.5, room[axis] / 2 / scale / size[axis]);
      return Math.min(Math.max(focus, margin), 1 - margin);
    });
    const [left, top] = [width, height].map((side, axis) => side / 2 - this.#focus[axis] * size[axis] * scale);
    return {
      width,
      height,
      scale,
      toPixels: ([x, y]) => [left + x * scale, top + y * scale],
      toScene: ([x, y]) => [(x - left) / scale, (y - top) / scale],
    };
  }

  #draw() {
    const view = this.#view();
    if (!view) return;
    for (const canvas of [this.#canvas, this.#backdrop]) {
      canvas.width = Math.round(view.width * devicePixelRatio);
      canvas.height = Math.round(view.height * devicePixelRatio);
      pen(canvas).scale(devicePixelRatio, devicePixelRatio);
    }
    const context = pen(this.#backdrop);
    context.font = "13px system-ui, sans-serif";
    this.#scene?.draw(context, view);
    this.#point();
  }

  #point() {
    const [view, pixel, context] = [this.#view(), this.#pointer, pen(this.#canvas)];
    if (!view) return;
    context.clearRect(0, 0, view.width + 1, view.height + 1);
    context.drawImage(
      this.#backdrop,
      0,
      0,
      this.#backdrop.width / devicePixelRatio,
      this.#backdrop.height / devicePixelRatio,
    );
    const picked = pixel && this.#scene?.pick(view.toScene(pixel));
    this.#onPoint(picked ? { place: picked.place, pixel } : null);
    // After a change of view, another place may be where the chosen one was.
    const chosen = this.#chosen && this.#scene?.pick(this.#chosen.point);
    if (chosen && chosen.place === this.#chosen?.place) drawOutlines(context, view, chosen.outlines, "#d6392a");
    if (picked) drawOutlines(context, view, picked.outlines, "black");
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Point[][]} outlines
 * @param {string} color
 */
function drawOutlines(context, view, outlines, color) {
  context.beginPath();
  context.lineJoin = "round";
  for (const outline of outlines) {
    context.moveTo(...view.toPixels(outline[0]));
    for (const corner of outline) context.lineTo(...view.toPixels(corner));
    context.closePath();
  }
  context.lineWidth = 3.5;
  context.strokeStyle = "white";
  context.stroke();
  context.lineWidth = 1.5;
  context.strokeStyle = color;
  context.stroke();
}
