// Saves the view as a picture, and the chart as a table.

import { find, part, pen } from "viewer/dom.js";
import { CLOCK } from "viewer/numbers.js";
/** @import { Measure } from "viewer/measures.js" */
/** @import { Field, Run } from "viewer/run.js" */

const MARGIN = 20;
/** The height of the title and the time. */
const HEADING = 64;

/**
 * @param {Blob} content
 * @param {string[]} words Those of the file's name.
 * @param {string} extension
 */
function download(content, words, extension) {
  const link = document.createElement("a");
  const name = words.join(" ").match(/[\p{L}\p{N}_]+/gu) ?? ["run"];
  link.download = `${name.join("-")}.${extension}`;
  link.href = URL.createObjectURL(content);
  link.click();
  // The browser may first ask where to put it.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * Copies the legend as the page has laid it out, to the origin.
 * @param {CanvasRenderingContext2D} context
 */
function drawLegend(context) {
  const legend = part("legend");
  const corner = legend.getBoundingClientRect();
  for (const element of legend.querySelectorAll("i, span, p, .ramp")) {
    const { x, y, width, height } = element.getBoundingClientRect();
    const [left, top] = [x - corner.x, y - corner.y];
    const style = getComputedStyle(element);
    if (element.matches("span, p")) {
      context.font = `${style.fontSize} ${style.fontFamily}`;
      context.fillStyle = style.color;
      context.fillText(element.textContent ?? "", left, top + height / 2, width);
      if (element.matches(".ticks span")) context.fillRect(left + width / 2, top - 5, 1, 5);
    } else {
      const colors = style.backgroundImage.match(/rgb\(.*?\)/g) ?? [style.backgroundColor, style.backgroundColor];
      const gradient = context.createLinearGradient(left, 0, left + width, 0);
      colors.forEach((color, index) => gradient.addColorStop(index / (colors.length - 1), color));
      context.fillStyle = gradient;
      context.fillRect(left, top, width, height);
    }
  }
}

/**
 * Saves the map as it is zoomed, with the title, the time and the legend.
 * @param {Run} run
 * @param {Field} field
 * @param {HTMLCanvasElement} map
 */
export function savePicture(run, field, map) {
  const [stage, legend] = [find("canvas", HTMLCanvasElement), part("legend")];
  const time = part("time").textContent ?? "";
  const width = stage.clientWidth + legend.offsetWidth + 3 * MARGIN;
  const height = HEADING + Math.max(stage.clientHeight, legend.offsetHeight) + MARGIN;
  const picture = document.createElement("canvas");
  picture.width = Math.round(width * devicePixelRatio);
  picture.height = Math.round(height * devicePixelRatio);
  const context = pen(picture);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = "white";
  context.fillRect(0, 0, width + 1, height + 1);

  context.textBaseline = "middle";
  context.fillStyle = "#1c2430";
  context.font = "bold 20px system-ui, sans-serif";
  context.fillText(run.title, MARGIN, 22, width - 2 * MARGIN);
  context.font = "15px system-ui, sans-serif";
  context.fillText(`${field.label}, ${time}`, MARGIN, 46, width - 2 * MARGIN);
  context.drawImage(map, MARGIN, HEADING, stage.clientWidth, stage.clientHeight);
  context.translate(stage.clientWidth + 2 * MARGIN, HEADING);
  drawLegend(context);
  picture.toBlob((png) => png && download(png, [run.title, field.name, time], "png"));
}

/** @param {string} text */
const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/**
 * Saves a row for each time, with a column for each curve. A gap is left empty.
 * @param {Run} run
 * @param {Field} field
 * @param {Measure} measure
 */
export function saveTable(run, field, { name, times, curves, band, states }) {
  const unit = run.timeUnit === CLOCK ? "s" : run.timeUnit;
  const columns = curves.map(({ name, values }) => ({ name, values }));
  if (band) columns.push({ name: "Minimum", values: band[0] }, { name: "Maximum", values: band[1] });
  const cell = (/** @type {number} */ value) => (Number.isNaN(value) ? "" : (states?.[value] ?? String(value)));
  const rows = times.map((time, row) => [String(time), ...columns.map(({ values }) => cell(values[row]))]);
  const heading = [unit ? `time (${unit})` : "time", ...columns.map((column) => column.name)];
  const lines = [heading, ...rows].map((row) => `${row.map(quoted).join(",")}\n`);
  download(new Blob(lines, { type: "text/csv" }), [run.title, field.name, name], "csv");
}
