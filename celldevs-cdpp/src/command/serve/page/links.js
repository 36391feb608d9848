// The components and links of coupled sections, and how they follow a port or a model that is renamed or removed.

import { listOf, spelled } from "cdpp/outline.js";
/** @import { Draft, Outline, Section, Word } from "cdpp/outline.js" */

/** @typedef {{ word: Word, port: string, model: string, isSource: boolean }} LinkEnd */

/** @param {Section} section */
export function componentsOf(section) {
  return listOf(section, "components").map((word) => {
    const [name, type = ""] = word.text.split("@");
    return { word, name, type };
  });
}

/**
 * An end with no model gets the section's own.
 * @param {Section} section
 * @returns {[LinkEnd, LinkEnd][]}
 */
export function linksOf(section) {
  const ends = listOf(section, "link").map((word, place) => {
    const [port, model = section.name.text] = word.text.split("@");
    return { word, port, model, isSource: place % 2 === 0 };
  });
  return ends.flatMap((end, place) => (end.isSource ? [] : [[ends[place - 1], end]]));
}

/**
 * Gives each end that `fits` a new spelling, or removes its link if there is none.
 * @param {Draft} draft
 * @param {(end: LinkEnd, section: Section) => boolean} fits
 * @param {(port: string, model?: string) => (string | undefined)[]} [respell]
 */
export function changeEnds(draft, fits, respell) {
  for (const section of draft.outline.sections ?? []) {
    for (const link of linksOf(section)) {
      for (const end of link.filter((end) => fits(end, section))) {
        const [port, model] = spelled(draft.outline, end.word).split("@");
        if (respell) draft.replace(end.word, respell(port, model).filter(Boolean).join("@"));
        else draft.remove(link.map(({ word }) => word));
      }
    }
  }
}

/**
 * Renames a section's port in all links, within it and around it. Without a name, it removes those links.
 * @param {Draft} draft
 * @param {Section} owner
 * @param {{ name: string, isInput: boolean }} port
 * @param {string} [name]
 */
export function changePort(draft, owner, port, name) {
  const users = allComponents(draft.outline).filter(({ name, type }) => (type || name) === owner.name.text);
  /** @type {(end: LinkEnd, section: Section) => boolean} */
  const fits = (end, section) => {
    if (end.port !== port.name) return false;
    if (section === owner) return end.model === owner.name.text && end.isSource === port.isInput;
    return end.isSource !== port.isInput && users.some((user) => user.name === end.model);
  };
  changeEnds(draft, fits, name ? (_, model) => [name, model] : undefined);
}

/** @param {Outline} outline */
export const allComponents = (outline) => (outline.sections ?? []).flatMap(componentsOf);
