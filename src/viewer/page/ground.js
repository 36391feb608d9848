// What a georeference adds to a grid: coordinates, a scale bar and a north arrow.

import { spell } from "viewer/numbers.js";
import { positionOf } from "viewer/sheets.js";
/** @import { Ground, Space } from "viewer/run.js" */
/** @import { Scene } from "viewer/stage.js" */

/** In pixels. */
const [LONGEST_BAR, INSET] = [120, 8];
const [INK, PAPER] = ["#1c2430", "rgb(255 255 255 / 0.85)"];

/**
 * The coordinates of a place's middle, to a tenth of a cell or better.
 * @param {Ground} ground
 * @param {Space} space
 * @param {number} place
 */
export function spellCoordinates({ corner, cell, isGeographic }, space, place) {
  const [rows, cols] = space.shape.slice(-2);
  const [row, col] = positionOf(space, place).slice(-2);
  const x = corner[0] + (cell[0] * (col + Math.min(col + space.step[2], cols))) / 2;
  const y = corner[1] - (cell[1] * (row + Math.min(row + space.step[1], rows))) / 2;
  const decimals = Math.min(Math.max(Math.ceil(1 - Math.log10(Math.min(...cell))), 0), 15);
  const [across, up] = [x, y].map((value) => value.toFixed(decimals).replace("-", "−"));
  return isGeographic ? `lon ${across}, lat ${up}` : `x ${across}, y ${up}`;
}

/**
 * Draws upwards and to the right of the origin.
 * @param {CanvasRenderingContext2D} context
 * @param {number} perPixel The length on the ground.
 * @param {boolean} isInMetres
 */
function drawScaleBar(context, perPixel, isInMetres) {
  const longest = LONGEST_BAR * perPixel;
  const power = 10 ** Math.floor(Math.log10(longest));
  const length = power * ([5, 2].find((digit) => digit * power <= longest) ?? 1);
  const inMetres = length >= 1000 ? `${spell(length / 1000)} km` : `${spell(length)} m`;
  const label = isInMetres ? inMetres : `${spell(length)} map units`;
  context.fillStyle = PAPER;
  context.fillRect(0, -32, Math.max(length / perPixel, context.measureText(label).width) + 12, 32);
  context.fillStyle = INK;
  context.fillRect(6, -10, length / perPixel, 4);
  context.fillText(label, 6, -16);
}

/**
 * Draws downwards and to the left of the origin.
 * @param {CanvasRenderingContext2D} context
 * @param {number} north
 */
function drawNorthArrow(context, north) {
  context.translate(-22, 22);
  context.rotate((north * Math.PI) / 180);
  context.fillStyle = PAPER;
  context.beginPath();
  context.arc(0, 0, 22, 0, 2 * Math.PI);
  context.fill();
  context.fillStyle = INK;
  context.fill(new Path2D("M0 -4L7 16L0 11L-7 16z"));
  context.textAlign = "center";
  context.fillText("N", 0, -7);
}

/**
 * Adds a scale bar and a north arrow in the corners of what is in view.
 * @param {Scene} scene Its unit must be a column of places.
 * @param {Ground} ground
 * @param {Space} space
 * @returns {Scene}
 */
export const withBearings = (scene, ground, space) => ({
  ...scene,
  draw(context, view) {
    scene.draw(context, view);
    const [[left, top], [right, bottom]] = [view.toPixels([0, 0]), view.toPixels(scene.size)];
    context.save();
    context.translate(Math.round(Math.max(left, 0)) + INSET, Math.round(Math.min(bottom, view.height)) - INSET);
    drawScaleBar(context, (ground.width * space.step[2]) / view.scale, ground.isInMetres);
    context.restore();
    context.save();
    context.translate(Math.min(right, view.width) - INSET, Math.max(top, 0) + INSET);
    drawNorthArrow(context, ground.north);
    context.restore();
  },
});
