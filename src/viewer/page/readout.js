// The box beside the pointer, with every field of the cell there.

import { html, part } from "viewer/dom.js";
import { spellCoordinates } from "viewer/ground.js";
import { spell, spellTime } from "viewer/numbers.js";
import { BLANK, countPlaces } from "viewer/run.js";
import { isLine, nameOf } from "viewer/sheets.js";
/** @import { Columns } from "viewer/columns.js" */
/** @import { Run } from "viewer/run.js" */
/** @import { Point } from "viewer/tiling.js" */

const OFFSET = 16;

/**
 * @param {Run} run
 * @param {Columns} columns
 * @param {number} frame
 * @param {{ place: number, pixel: Point } | null} pointed
 */
export async function showReadout(run, columns, frame, pointed) {
  const [box, stage, { space }] = [part("readout"), part("stage"), run];
  const place = (pointed?.place ?? 0) % countPlaces(space);
  if (pointed && isLine(space)) frame = Math.floor(pointed.place / countPlaces(space));
  if (!pointed || frame >= run.frames.length) {
    box.hidden = true;
    return;
  }
  const values = await Promise.all(run.fields.map((_, index) => columns.read(run, index, frame, (all) => all[place])));
  const rows = [];
  for (const [index, { name, unit, categories }] of run.fields.entries()) {
    const value = values[index];
    if (categories ? value === BLANK : Number.isNaN(value)) continue;
    const text = categories?.[value].name ?? `${spell(value)} ${unit}`.trimEnd();
    rows.push(html("dt", "", name), html("dd", "", text));
  }
  const when = isLine(space) ? ` at ${spellTime(run.frames[frame].time, run.timeUnit)}` : "";
  const heading = html("strong", "", nameOf(run, place) + when);
  box.replaceChildren(heading, rows.length ? html("dl", "", ...rows) : html("div", "", "no data"));
  if (run.ground) heading.after(html("div", "coordinates", spellCoordinates(run.ground, space, place)));
  box.hidden = false;

  const [x, y] = pointed.pixel;
  const fitsRight = x + OFFSET + box.offsetWidth <= stage.clientWidth;
  box.style.left = `${Math.max(0, fitsRight ? x + OFFSET : x - OFFSET - box.offsetWidth)}px`;
  box.style.top = `${Math.max(0, Math.min(y + OFFSET, stage.clientHeight - box.offsetHeight))}px`;
}
