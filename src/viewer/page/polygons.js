// Draws a graph's cells as polygons on a map.

import { css } from "viewer/colors.js";
/** @import { Outlines } from "viewer/run.js" */
/** @import { Scene } from "viewer/stage.js" */
/** @import { Point } from "viewer/tiling.js" */

/** In pixels: borders are drawn where the median polygon in view is of this size. */
const SMALLEST_MEDIAN = 12;
/** Even then, a line round a smaller one than this would hide its colour. */
const SMALLEST_OUTLINED = 4;

/**
 * @typedef {object} Shape
 * @property {number} place
 * @property {Point[][]} rings
 * @property {Path2D} path
 * @property {Point} low The corners of the box around it.
 * @property {Point} high
 * @property {number} side That of a square with its area.
 */

/**
 * @param {number[]} steps
 * @returns {Point[]}
 */
function pointsOf(steps) {
  let [x, y] = [0, 0];
  return Array.from({ length: steps.length / 2 }, (_, i) => [(x += steps[2 * i]), (y += steps[2 * i + 1])]);
}

/**
 * @param {number[][]} outline
 * @param {number} place
 * @returns {Shape}
 */
function shapeOf(outline, place) {
  const rings = outline.map(pointsOf);
  const path = new Path2D();
  /** @type {[Point, Point]} */
  let [low, high] = [
    [Infinity, Infinity],
    [-Infinity, -Infinity],
  ];
  let area = 0;
  for (const ring of rings) {
    path.moveTo(...ring[0]);
    for (const [index, [x, y]] of ring.entries()) {
      const [lastX, lastY] = ring[Math.max(index - 1, 0)];
      path.lineTo(x, y);
      area += ((x - lastX) * (y + lastY)) / 2;
      low = [Math.min(low[0], x), Math.min(low[1], y)];
      high = [Math.max(high[0], x), Math.max(high[1], y)];
    }
  }
  return { place, rings, path, low, high, side: Math.sqrt(Math.abs(area)) };
}

/**
 * @param {Shape} shape
 * @param {Point} from
 * @param {Point} to
 */
const meetsBox = ({ low, high }, from, to) => [0, 1].every((axis) => low[axis] <= to[axis] && high[axis] >= from[axis]);

/**
 * @param {Shape} shape
 * @param {Point} point
 */
function contains({ rings }, [x, y]) {
  let isInside = false;
  for (const ring of rings) {
    for (let index = 1; index < ring.length; index++) {
      const [[fromX, fromY], [toX, toY]] = [ring[index - 1], ring[index]];
      const spansLevel = fromY > y !== toY > y;
      if (spansLevel && x < fromX + ((y - fromY) / (toY - fromY)) * (toX - fromX)) isInside = !isInside;
    }
  }
  return isInside;
}

/**
 * Builds the shapes once, and gives their scene for any colours.
 * @param {Outlines} outlines
 * @returns {(colors: Uint8ClampedArray) => Scene}
 */
export function polygonScenes({ size, cells }) {
  // Small ones come last, so that an overlap does not hide them.
  const shapes = cells.map(shapeOf).sort((a, b) => b.side - a.side);
  return (colors) => ({
    size,
    closest: 4,
    draw(context, view) {
      const [from, to] = [view.toScene([0, 0]), view.toScene([view.width, view.height])];
      const visible = shapes.filter((shape) => meetsBox(shape, from, to));
      const hasBorders = visible[(visible.length - 1) >> 1]?.side * view.scale >= SMALLEST_MEDIAN;
      const isOutlined = (/** @type {Shape} */ shape) => hasBorders && shape.side * view.scale >= SMALLEST_OUTLINED;
      context.save();
      context.translate(...view.toPixels([0, 0]));
      context.scale(view.scale, view.scale);
      context.lineWidth = 0.75 / view.scale;
      context.lineJoin = context.lineCap = "round";
      for (const shape of visible.filter(({ place }) => colors[4 * place + 3])) {
        context.fillStyle = context.strokeStyle = css(colors, shape.place);
        context.fill(shape.path, "evenodd");
        // A line of its own colour hides the seams that smoothing leaves, and shows the very smallest.
        if (!isOutlined(shape)) context.stroke(shape.path);
      }
      context.strokeStyle = "#8c8c8c";
      for (const shape of visible.filter(isOutlined)) context.stroke(shape.path);
      context.restore();
    },
    pick(point) {
      const shape = shapes.findLast((shape) => meetsBox(shape, point, point) && contains(shape, point));
      return shape ? { place: shape.place, outlines: shape.rings } : null;
    },
  });
}
