// The outputs of coupled models: a lane for each, and a mark for each message.

import { AXIS_HEIGHT, timeAxis } from "viewer/axis.js";
import { find, part, shorten, svg } from "viewer/dom.js";
import { fraction, spellTime } from "viewer/numbers.js";
import { indexAt } from "viewer/run.js";
/** @import { Run } from "viewer/run.js" */

const LANE_HEIGHT = 42;

/**
 * Where all of a lane's messages are numbers or truths, a mark is as tall as its value.
 * @param {Run} run
 * @param {(time: number) => void} seek
 * @returns {(time: number) => void} Moves the cursor, and shows each lane's latest message.
 */
export function drawTimeline(run, seek) {
  const plot = find("timeline", SVGSVGElement);
  part("outputs").hidden = !run.lanes.length;
  const [left, bottom] = [Math.min(260, plot.clientWidth / 3), run.lanes.length * LANE_HEIGHT];
  plot.style.height = `${bottom + AXIS_HEIGHT}px`;
  const { x, right, moveCursor } = timeAxis(plot, run, left, bottom, seek);

  const lanes = run.lanes.map(({ name, total, marks }, lane) => {
    const floor = (lane + 1) * LANE_HEIGHT - 6;
    const values = marks.map(([, text]) => (text === "true" ? 1 : text === "false" ? 0 : Number(text || NaN)));
    const isNumeric = values.every(Number.isFinite);
    /** @type {[number, number]} */
    const range = [Math.min(0, ...values), Math.max(0, ...values)];
    const y = (/** @type {number} */ value) => floor - fraction(value, range) * (LANE_HEIGHT - 14);
    const latest = svg("text", { class: "latest", x: 0, y: floor });
    const count = marks.length < total ? `${marks.length} of ${total}` : total;
    plot.append(
      svg("line", { class: "rule", x1: left, x2: right, y1: floor, y2: floor }),
      svg(
        "text",
        { class: "name", x: 0, y: floor - 17 },
        shorten(`${name} (${count})`, left - 12),
        svg("title", {}, name),
      ),
      latest,
    );
    marks.forEach(([time, text], i) => {
      const [y1, y2] = isNumeric ? [y(0), y(values[i])] : [floor, floor - 18];
      const title = svg("title", {}, `${spellTime(time, run.timeUnit)}: ${text}`);
      plot.append(svg("line", { class: "mark", x1: x(time), x2: x(time), y1, y2 }, title));
    });
    return { latest, messages: marks.map(([time, text]) => ({ time, text })) };
  });

  return (time) => {
    moveCursor(time);
    for (const { latest, messages } of lanes) {
      const message = messages[indexAt(messages, time)];
      latest.textContent = message?.time <= time ? shorten(message.text, left - 12) : "";
    }
  };
}
