// Explains the colours of a field, with its figures at the time shown.

import { GROUND, alongPalette } from "viewer/colors.js";
import { html, part } from "viewer/dom.js";
import { logarithmicTicks, spell, ticks } from "viewer/numbers.js";
/** @import { Field } from "viewer/run.js" */

/** More entries than this are set smaller, two to a line where they fit. */
const MOST_IN_A_LIST = 8;
/** The floor of a logarithmic scale that was given none. */
const LEAST_POSITIVE = 2 ** -1022;

/**
 * @param {string} color
 * @param {string[]} texts
 */
function entry(color, ...texts) {
  const swatch = html("i", "");
  swatch.style.background = color;
  return html("div", "entry", swatch, ...texts.map((text) => html("span", "", text)));
}

/**
 * @param {Field} field
 * @param {(number | null)[]} figures
 * @param {boolean} hasGround Whether some value is infinite.
 */
export function showLegend(field, figures, hasGround) {
  const { label, doc, categories, palette, floor, range } = field;
  part("field-name").textContent = label;
  part("field-doc").textContent = doc;
  const legend = part("legend");
  legend.replaceChildren();
  categories?.forEach(({ name, color, occurs }, index) => {
    if (occurs) legend.append(entry(color, name, (figures[index] ?? 0).toLocaleString("en")));
  });
  legend.classList.toggle("long", legend.childElementCount > MOST_IN_A_LIST);
  if (range) {
    const ramp = html("div", "ramp");
    const colors = range[0] < range[1] ? palette : [0, 0].map(() => palette[palette.length >> 1]);
    ramp.style.background = `linear-gradient(to right, ${colors.join(",")})`;
    const ticksOf = field.isLogarithmic ? logarithmicTicks : ticks;
    const isWordy = ticksOf(range, 6).some((tick) => tick.label.length > 5);
    const labels = ticksOf(range, isWordy ? 3 : 6).map(({ value, label }) => {
      const tick = html("span", "", label);
      tick.style.left = `${100 * alongPalette(field)(value)}%`;
      return tick;
    });
    legend.append(html("div", "scale", ramp, html("div", "ticks", ...labels)));
    const [count, least, most, sum] = figures.map((figure) => figure ?? NaN);
    if (count)
      legend.append(html("p", "", `Now ${spell(least, 4)} to ${spell(most, 4)}, mean ${spell(sum / count, 4)}`));
  }
  if (field.isLogarithmic && floor === LEAST_POSITIVE) legend.append(entry(GROUND, "0 or less"));
  else if (floor !== null) legend.append(entry(GROUND, `below ${spell(floor, 4)}`));
  else if (hasGround) legend.append(entry(GROUND, "no value yet"));
}
