// Turns values into colours, shaded as in the library's pictures.

import { fraction } from "viewer/numbers.js";
import { BLANK } from "viewer/run.js";
/** @import { Field, Values } from "viewer/run.js" */

/** Where a value is infinite, which stands for "nothing here yet". */
export const GROUND = "#d0d0d0";

/** @param {string} color */
export const channels = (color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

/**
 * Gives where a value lies along a field's palette: 0 and 1 at its ends.
 * @param {Field} field
 * @returns {(value: number) => number}
 */
export function alongPalette({ range, isLogarithmic }) {
  if (!range) return () => 0.5;
  if (!isLogarithmic) return (value) => fraction(value, range);
  /** @type {[number, number]} */
  const powers = [Math.log10(range[0]), Math.log10(range[1])];
  return (value) => fraction(Math.log10(value), powers);
}

/**
 * Red, green, blue and opacity for each value.
 * @param {Field} field
 * @param {Values} values
 * @param {Uint8Array | null} light
 */
export function paint(field, values, light) {
  const table = [...(field.categories?.map((category) => category.color) ?? field.palette), GROUND].flatMap(channels);
  const ground = table.length / 3 - 1;
  const along = alongPalette(field);
  const floor = field.floor ?? -Infinity;
  const colors = new Uint8ClampedArray(4 * values.length);
  for (let place = 0; place < values.length; place++) {
    const value = values[place];
    const lit = light ? light[place % light.length] : 127;
    if (lit === BLANK || (field.categories ? value === BLANK : Number.isNaN(value))) continue;
    let level = value;
    if (!field.categories) {
      const isBare = !Number.isFinite(value) || value < floor;
      level = isBare ? ground : Math.round(Math.min(1, Math.max(0, along(value))) * (ground - 1));
    }
    const sun = lit / 127 - 1;
    const glare = level === ground ? 0.8 : 0.2;
    for (let channel = 0; channel < 3; channel++) {
      const base = table[3 * level + channel];
      colors[4 * place + channel] = base + sun * (sun < 0 ? 0.45 * base : glare * (255 - base));
    }
    colors[4 * place + 3] = 255;
  }
  return colors;
}

/**
 * One place's colour, for a canvas.
 * @param {Uint8ClampedArray} colors
 * @param {number} place
 */
export const css = (colors, place) => `rgb(${colors[4 * place]},${colors[4 * place + 1]},${colors[4 * place + 2]})`;
