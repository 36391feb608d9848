// The recording, as the Rust side writes it.

/**
 * @typedef {object} Run
 * @property {string} title
 * @property {string} about
 * @property {string} timeUnit
 * @property {Space} space
 * @property {Field[]} fields
 * @property {string[]} names Those of the cells, or none.
 * @property {Outlines | null} outlines Those of a graph's polygons. A live page gets them only once.
 * @property {Ground | null} ground
 * @property {number} shown The field that the page opens on.
 * @property {string | null} light The relief: a column of bytes, 127 where level and 255 where masked.
 * @property {Frame[]} frames
 * @property {Row[]} statistics
 * @property {string[]} global The names of the parts of the global state.
 * @property {Lane[]} lanes
 * @property {string[]} notes What was thinned.
 * @property {{ state: "paused" | "running" | "finished", version: number } | null} live
 */

/**
 * A large space is recorded in blocks. A *place* is a block, or a cell if there are no blocks.
 * @typedef {object} Space
 * @property {number[]} shape
 * @property {"squares" | "hexagons" | "triangles" | "graph"} tiling
 * @property {number[]} places How many layers, rows and columns of places there are.
 * @property {number[]} step The cells in a block, along the same axes.
 * @property {number[]} pitch How far apart the rows and the columns of places are.
 */

/**
 * Where a grid lies on the map.
 * @typedef {object} Ground
 * @property {[number, number]} corner The map's x and y at the top left.
 * @property {[number, number]} cell A cell's width and height, in the map's units.
 * @property {boolean} isGeographic Whether those are longitude and latitude.
 * @property {number} width A cell's width on the ground, in the middle of the grid.
 * @property {boolean} isInMetres If not, that is in the map's units, which are unknown.
 * @property {number} north In degrees clockwise from the top.
 */

/**
 * @typedef {object} Outlines
 * @property {[number, number]} size The map's width and height.
 * @property {number[][][]} cells Each one's closed rings, as the x and y from each point to the next, starting at the top left.
 */

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} doc
 * @property {string} label The name, with the unit and the range that the model declares.
 * @property {string} unit Empty if there is none.
 * @property {boolean} isActivity
 * @property {{ name: string, color: string, occurs: boolean }[] | null} categories
 * @property {string[]} palette
 * @property {boolean} isLogarithmic
 * @property {number | null} floor Values below it are drawn as bare ground.
 * @property {[number, number] | null} range The ends of the palette, unless no value is finite.
 */

/**
 * @typedef {object} Frame
 * @property {number} id A frame that is changed by thinning gets a new, higher one.
 * @property {number} time
 * @property {string[]} columns For each field, what changed since the frame before.
 * @property {Link[] | null} links All of them, if they changed.
 */

/** @typedef {[cell: number, neighbor: number, weight: number | null]} Link */

/**
 * @typedef {object} Row
 * @property {number} time
 * @property {(number | null)[][]} fields Counts by category, or the count, minimum, maximum and sum of finite values.
 * @property {(number | null)[]} global
 */

/**
 * @typedef {object} Lane
 * @property {string} name
 * @property {number} total The outputs that there were, of which `marks` may be a sample.
 * @property {[time: number, text: string][]} marks
 */

/** @typedef {Uint8Array | Float64Array} Values Positions among the categories, or numbers. */

/** In a column of bytes, a place with no data. */
export const BLANK = 255;

/** @param {Space} space */
export const countPlaces = (space) => space.places.reduce((product, side) => product * side);

/**
 * The first and last time of anything recorded, never equal.
 * @param {Run} run
 * @returns {[number, number]}
 */
export function timeSpan(run) {
  const ends = [run.frames.map((frame) => frame.time), ...run.lanes.map((lane) => lane.marks.map((mark) => mark[0]))];
  const times = ends.flat();
  const first = times.reduce((a, b) => Math.min(a, b), Infinity);
  const last = times.reduce((a, b) => Math.max(a, b), 0);
  return first < last ? [first, last] : [last, last + 1];
}

/**
 * The index of the last item at or before `time`, or 0.
 * @param {{ time: number }[]} items
 * @param {number} time
 */
export const indexAt = (items, time) =>
  Math.max(
    0,
    items.findLastIndex((item) => item.time <= time),
  );
