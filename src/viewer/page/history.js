// The values that one place has had, as a measure for the chart.

import { Columns } from "viewer/columns.js";
import { ACCENT } from "viewer/measures.js";
import { BLANK } from "viewer/run.js";
import { nameOf } from "viewer/sheets.js";
/** @import { Measure } from "viewer/measures.js" */
/** @import { Run } from "viewer/run.js" */

export class PlaceHistory {
  /** Its own, so that the map's stay at the frame shown. */
  #columns = new Columns();
  /** @type {Map<number, number>} By the frame's id, so that a live run has only its new frames read. */
  #known = new Map();

  /**
   * @param {number} field
   * @param {number} place
   */
  constructor(field, place) {
    this.field = field;
    this.place = place;
  }

  /**
   * @param {Run} run
   * @returns {Promise<Measure>}
   */
  async measure(run) {
    const known = new Map();
    for (const [frame, { id }] of run.frames.entries()) {
      known.set(
        id,
        this.#known.get(id) ?? (await this.#columns.read(run, this.field, frame, (all) => all[this.place])),
      );
    }
    this.#known = known;

    let values = [...known.values()];
    let states;
    const { categories } = run.fields[this.field];
    if (categories) {
      const held = [...new Set(values)].filter((value) => value !== BLANK).sort((a, b) => a - b);
      states = held.map((value) => categories[value].name);
      values = values.map((value) => (value === BLANK ? NaN : held.indexOf(value)));
    }
    const name = nameOf(run, this.place);
    return { name, times: run.frames.map((frame) => frame.time), curves: [{ name, color: ACCENT, values }], states };
  }
}
