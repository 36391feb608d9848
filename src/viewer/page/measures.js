// The curves that can be drawn from a field's statistics.

import { channels } from "viewer/colors.js";
/** @import { Run } from "viewer/run.js" */

/**
 * @typedef {object} Measure
 * @property {string} name
 * @property {number[]} times
 * @property {{ name: string, color: string, values: number[] }[]} curves One value for each time; NaN is a gap.
 * @property {[number[], number[]]} [band]
 * @property {string[]} [states] If the values stand for states, their names.
 */

export const ACCENT = "#1f5fa8";

/** Darkens a colour that would be lost on white. */
function legible(/** @type {string} */ color) {
  const [red, green, blue] = channels(color);
  const dim = Math.min(1, 175 / (0.3 * red + 0.6 * green + 0.1 * blue));
  return `rgb(${red * dim} ${green * dim} ${blue * dim})`;
}

/**
 * The most telling one comes first.
 * @param {Run} run
 * @param {number} index The field.
 * @returns {Measure[]}
 */
export function measuresOf({ fields, statistics }, index) {
  const { categories, isActivity } = fields[index];
  const times = statistics.map((row) => row.time);
  const series = (/** @type {number} */ figure) => statistics.map((row) => row.fields[index][figure] ?? NaN);
  if (categories) {
    const all = categories.map((category, i) => ({ ...category, color: legible(category.color), values: series(i) }));
    const occurring = all.filter((category) => category.occurs);
    const alone = occurring.map((curve) => ({ name: curve.name, times, curves: [curve] }));
    return [{ name: "Cells by state", times, curves: occurring }, ...alone];
  }
  const [counts, minima, maxima, sums] = [0, 1, 2, 3].map(series);
  const single = (/** @type {string} */ name, /** @type {number[]} */ values) => ({
    name,
    times,
    curves: [{ name, color: ACCENT, values }],
  });
  if (isActivity) {
    const rates = sums.map((sum, i) => (i ? (sum - sums[i - 1]) / (times[i] - times[i - 1]) : NaN));
    return [single("Per unit of time", rates), single("Total", sums)];
  }
  const means = sums.map((sum, i) => sum / counts[i]);
  /** @type {Measure[]} */
  const measures = [
    { ...single("Mean", means), name: "Mean and range", band: [minima, maxima] },
    single("Mean", means),
    single("Sum", sums),
  ];
  const count = single("Cells with a value", counts);
  return counts.some((count) => count !== counts[0]) ? [count, ...measures] : [...measures, count];
}

/**
 * One for each part of the global state.
 * @param {Run} run
 * @returns {Measure[]}
 */
export function globalMeasures({ global, statistics }) {
  const times = statistics.map((row) => row.time);
  return global.map((part, index) => {
    const name = `global.${part}`;
    const values = statistics.map((row) => row.global[index] ?? NaN);
    return { name, times, curves: [{ name, color: ACCENT, values }] };
  });
}
