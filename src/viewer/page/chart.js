// Draws a measure against time.

import { AXIS_HEIGHT, timeAxis } from "viewer/axis.js";
import { find, shorten, svg } from "viewer/dom.js";
import { fraction, ticks } from "viewer/numbers.js";
/** @import { Measure } from "viewer/measures.js" */
/** @import { Run } from "viewer/run.js" */

const TOP = 8;

/**
 * Starts at zero, unless that would flatten the curves.
 * @param {number[]} values
 * @returns {[number, number]}
 */
function rangeOf(values) {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  // What is conserved wavers in its last digits, and should look level.
  if (!(high - low > 1e-10 * Math.abs(high))) return high > 0 ? [0, high] : low < 0 ? [low, 0] : [0, 1];
  return [low > 0 && low < high / 2 ? 0 : low, high];
}

/**
 * @param {Run} run
 * @param {Measure} measure
 * @param {(time: number) => void} seek
 * @returns {(time: number) => void} Moves the cursor.
 */
export function drawChart(run, { times, curves, band, states }, seek) {
  const plot = find("chart", SVGSVGElement);
  const bottom = Math.max(plot.clientHeight - AXIS_HEIGHT - 18, TOP + 1);
  const finite = [...curves.map((curve) => curve.values), ...(band ?? [])].flat().filter(Number.isFinite);
  /** @type {[number, number]} */
  const range = states ? [-0.5, states.length - 0.5] : rangeOf(finite);
  const y = (/** @type {number} */ value) => bottom - fraction(value, range) * (bottom - TOP);
  const named = states?.map((state, value) => ({ value, label: shorten(state, plot.clientWidth / 2.5) }));
  const levels = named ?? ticks(range, Math.max(2, Math.min(8, bottom / 36)));
  const left = 12 + 8 * Math.max(1, ...levels.map((level) => level.label.length));
  const { x, right, moveCursor } = timeAxis(plot, run, left, bottom, seek);
  const caption = run.timeUnit ? `time (${run.timeUnit})` : "time";
  plot.append(svg("text", { x: (left + right) / 2, y: bottom + AXIS_HEIGHT + 14, "text-anchor": "middle" }, caption));
  for (const { value, label } of levels) {
    plot.append(
      svg("line", { class: "rule", x1: left - 4, x2: right, y1: y(value), y2: y(value) }),
      svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, label),
    );
  }
  const points = (/** @type {number[]} */ values) =>
    values.map((value, row) => (Number.isFinite(value) ? `${x(times[row]).toFixed(1)},${y(value).toFixed(1)}` : ""));
  if (band)
    plot.append(
      svg("polygon", { class: "band", points: [...points(band[0]), ...points(band[1]).reverse()].join(" ") }),
    );
  for (const { color, values } of curves) {
    // A line of no length makes a lone value show as a dot.
    const start = (/** @type {string} */ point) => `M${point}h0`;
    // There is nothing between two states.
    const join = (/** @type {string} */ point) => (states ? `H${point.replace(",", "V")}` : `L${point}`);
    const d = points(values).map((point, i, all) => point && (all[i - 1] ? join(point) : start(point)));
    plot.append(svg("path", { class: "curve", stroke: color, d: d.join("") }));
  }
  return moveCursor;
}
