// Decides which places go where: one map, slices of a 3-D space, or a line of cells against time.

import { countPlaces } from "viewer/run.js";
/** @import { Run, Space } from "viewer/run.js" */

/**
 * Panels of one size.
 * @typedef {object} Sheet
 * @property {Space["tiling"]} tiling
 * @property {number} rows
 * @property {number} cols
 * @property {number} aspect A row's height over a column's width.
 * @property {{ label: string, place: (row: number, col: number) => number }[]} panels
 * @property {string} note
 */

const MOST_PANELS = 64;

/** Whether the space is drawn against time. Its places then count on from frame to frame. */
export const isLine = (/** @type {Space} */ space) => space.shape.length === 1 && space.tiling !== "graph";

/**
 * The position of a place's first cell.
 * @param {Space} space
 * @param {number} place
 */
export function positionOf({ shape, places: [, rows, cols], step }, place) {
  const [row, col] = [(Math.floor(place / cols) % rows) * step[1], (place % cols) * step[2]];
  if (shape.length === 1) return [col];
  let layer = Math.floor(place / cols / rows) * step[0];
  const position = [row, col];
  for (const side of shape.slice(0, -2).reverse()) {
    position.unshift(layer % side);
    layer = Math.floor(layer / side);
  }
  return position;
}

/**
 * @param {Run} run
 * @param {number} place
 */
export function nameOf({ space, names }, place) {
  const position = `[${positionOf(space, place).join(", ")}]`;
  return space.step.some((step) => step > 1) ? `Block from ${position}` : names[place] || `Cell ${position}`;
}

/**
 * @param {Run} run
 * @param {number | null} axis The one that is cut across: 0 for layers, 1 for rows, 2 for columns. Null is all layers.
 * @param {number} slice
 * @returns {Sheet}
 */
export function sheetOf({ space, frames }, axis, slice) {
  const [layers, rows, cols] = space.places;
  const sheet = { tiling: space.tiling, rows, cols, aspect: space.pitch[0] / space.pitch[1], note: "" };
  const plain = (/** @type {number} */ width) => [
    { label: "", place: (/** @type {number} */ row, /** @type {number} */ col) => row * width + col },
  ];
  if (isLine(space)) {
    const height = Math.min(Math.max(frames.length, cols / 2), 1.5 * cols);
    const note = "Cells run from left to right, and time from top to bottom.";
    return { ...sheet, rows: frames.length, aspect: height / frames.length, panels: plain(cols), note };
  }
  if (space.tiling === "graph") {
    const width = Math.ceil(Math.sqrt(countPlaces(space)));
    const note = `Cells are in order of their index, ${width * space.step[2]} to a row.`;
    return { tiling: "squares", rows: Math.ceil(cols / width), cols: width, aspect: 1, panels: plain(width), note };
  }
  if (space.shape.length === 2) return { ...sheet, panels: plain(cols) };

  /** @returns {Sheet["panels"][0]} */
  const layer = (/** @type {number} */ index) => ({
    label: `layer ${positionOf(space, index * rows * cols)
      .slice(0, -2)
      .join(", ")}`,
    place: (row, col) => (index * rows + row) * cols + col,
  });
  if (axis === null) {
    const stride = Math.ceil(layers / MOST_PANELS);
    const panels = Array.from({ length: Math.ceil(layers / stride) }, (_, index) => layer(index * stride));
    return { ...sheet, panels, note: stride > 1 ? `One layer in ${stride} is shown.` : "" };
  }
  if (axis === 0) return { ...sheet, panels: [layer(slice)] };
  /** @type {Sheet["panels"][0]} */
  const panel = {
    label: `${axis === 1 ? "row" : "column"} ${slice * space.step[axis]}`,
    place: (index, along) => (axis === 1 ? layer(index).place(slice, along) : layer(index).place(along, slice)),
  };
  const note = `Layers run from top to bottom, and ${axis === 1 ? "columns" : "rows"} from left to right.`;
  return {
    ...sheet,
    rows: layers,
    cols: axis === 1 ? cols : rows,
    aspect: space.step[0] / space.step[3 - axis],
    panels: [panel],
    note,
  };
}
