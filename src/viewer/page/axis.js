// The time axis that the chart and the timeline share.

import { svg } from "viewer/dom.js";
import { CLOCK, clockTicks, fraction, ticks } from "viewer/numbers.js";
import { timeSpan } from "viewer/run.js";
/** @import { Run } from "viewer/run.js" */

/** The room that it needs below the plot, in pixels. */
export const AXIS_HEIGHT = 22;

/**
 * Empties `plot`, draws the axis from `left` on, and lets the pointer choose a time.
 * @param {SVGSVGElement} plot
 * @param {Run} run
 * @param {number} left
 * @param {number} bottom
 * @param {(time: number) => void} seek
 * @returns {{ x: (time: number) => number, right: number, moveCursor: (time: number) => void }}
 */
export function timeAxis(plot, run, left, bottom, seek) {
  const [span, right] = [timeSpan(run), Math.max(plot.clientWidth - 18, left + 1)];
  const x = (/** @type {number} */ time) => left + fraction(time, span) * (right - left);
  const cursor = svg("line", { class: "cursor", y1: 0, y2: bottom });
  plot.replaceChildren();
  const most = (/** @type {number} */ room) => Math.max(2, (right - left) / room);
  for (const { value, label } of run.timeUnit === CLOCK ? clockTicks(span, most(120)) : ticks(span, most(60))) {
    const halfWidth = 3.6 * label.length;
    const middle = Math.max(halfWidth, Math.min(x(value), plot.clientWidth - halfWidth));
    plot.append(
      svg("line", { class: "rule", x1: x(value), x2: x(value), y1: 0, y2: bottom + 4 }),
      svg("text", { x: middle, y: bottom + 18, "text-anchor": "middle" }, label),
    );
  }
  plot.onpointerdown = plot.onpointermove = (event) => {
    const along = (event.clientX - plot.getBoundingClientRect().left - left) / (right - left);
    if (event.buttons === 1) seek(span[0] + along * (span[1] - span[0]));
  };
  const moveCursor = (/** @type {number} */ time) => {
    cursor.setAttribute("transform", `translate(${x(time)})`);
    plot.append(cursor);
  };
  return { x, right, moveCursor };
}
