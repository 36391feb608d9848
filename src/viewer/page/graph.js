// Draws a graph space as nodes and arrows.

import { css } from "viewer/colors.js";
import { embed } from "viewer/embed.js";
/** @import { Link, Run } from "viewer/run.js" */
/** @import { Scene } from "viewer/stage.js" */
/** @import { Point } from "viewer/tiling.js" */

/** @type {{ links: number, centres: Point[] } | null} */
let embedding = null;

/**
 * Nodes stay where they are while links come and go, so all links of the run place them.
 * @param {Run} run
 */
function centresOf(run) {
  const links = new Map(
    run.frames.flatMap((frame) => frame.links ?? []).map((link) => [`${link[0]} ${link[1]}`, link]),
  );
  if (embedding?.links !== links.size) {
    embedding = { links: links.size, centres: embed(run.space.shape[0], [...links.values()]) };
  }
  return embedding.centres;
}

/**
 * @param {Run} run
 * @param {number} frame
 * @returns {Link[] | null} Null if there are none to draw.
 */
export function linksAt(run, frame) {
  // Nodes that are never linked are easier to read in rows.
  if (!run.frames.some((frame) => frame.links?.length)) return null;
  return run.frames.slice(0, frame + 1).findLast((frame) => frame.links)?.links ?? null;
}

/**
 * @param {Run} run
 * @param {Link[]} links
 * @param {Uint8ClampedArray} colors
 * @returns {Scene}
 */
export function graphScene(run, links, colors) {
  const placed = centresOf(run);
  const [low, high] = [Math.min, Math.max].map((extreme) =>
    [0, 1].map((axis) => extreme(...placed.map((at) => at[axis]))),
  );
  const extent = Math.max(high[0] - low[0], high[1] - low[1], 1);
  const radius = Math.min(0.25, extent * Math.min(0.04, 0.16 / Math.sqrt(placed.length)));
  /** @type {Point[]} */
  const centres = placed.map(([x, y]) => [x - low[0] + 3 * radius, y - low[1] + 3 * radius]);
  const heaviest = Math.max(...links.map((link) => Math.abs(link[2] ?? 0)), Number.MIN_VALUE);
  const exists = (/** @type {number} */ node) => colors[4 * node + 3] > 0;

  return {
    size: [high[0] - low[0] + 6 * radius, high[1] - low[1] + 6 * radius],
    closest: 60 / radius,
    draw(context, view) {
      const size = radius * view.scale;
      context.strokeStyle = context.fillStyle = "#a3adba";
      // An arrow points the way that information goes: to the cell that reads.
      for (const [cell, neighbor, weight] of links.filter((link) => exists(link[0]) && exists(link[1]))) {
        const [[x, y], [fromX, fromY]] = [view.toPixels(centres[cell]), view.toPixels(centres[neighbor])];
        const angle = Math.atan2(fromY - y, fromX - x);
        const back = (/** @type {number} */ length, turn = 0) =>
          context.lineTo(x + length * Math.cos(angle + turn), y + length * Math.sin(angle + turn));
        context.lineWidth = Math.min(1, size / 8) * (0.6 + (1.6 * Math.abs(weight ?? heaviest)) / heaviest);
        context.beginPath();
        context.moveTo(fromX, fromY);
        back(size);
        context.stroke();
        const head = Math.min(size * 0.7, 10);
        context.beginPath();
        back(size);
        for (const side of [-0.45, 0.45]) back(size + head, (side * head) / (size + head));
        context.fill();
      }
      context.lineWidth = 1;
      context.strokeStyle = "#5f6b7a";
      centres.forEach((centre, node) => {
        if (!exists(node)) return;
        const [x, y] = view.toPixels(centre);
        context.beginPath();
        context.arc(x, y, size, 0, 2 * Math.PI);
        context.fillStyle = css(colors, node);
        context.fill();
        context.stroke();
      });
      centres.forEach((centre, node) => {
        if (!exists(node) || size < 11) return;
        const [x, y] = view.toPixels(centre);
        const label = run.names[node] ?? String(node);
        const width = Math.min(context.measureText(label).width, 160);
        const isInside = width < 1.8 * size;
        const isDark = 0.3 * colors[4 * node] + 0.6 * colors[4 * node + 1] < 120;
        const baseline = isInside ? y + 4.5 : y + size + 15;
        [context.lineWidth, context.lineJoin, context.strokeStyle] = [4, "round", "white"];
        if (!isInside) context.strokeText(label, x - width / 2, baseline, width);
        context.fillStyle = isInside && isDark ? "white" : "#1c2430";
        context.fillText(label, x - width / 2, baseline, width);
      });
    },
    pick([x, y]) {
      const place = centres.findLastIndex((at, node) => exists(node) && Math.hypot(at[0] - x, at[1] - y) <= radius);
      if (place < 0) return null;
      const turns = Array.from({ length: 32 }, (_, i) => (i * Math.PI) / 16);
      const [cx, cy] = centres[place];
      return { place, outlines: [turns.map((turn) => [cx + radius * Math.cos(turn), cy + radius * Math.sin(turn)])] };
    },
  };
}
