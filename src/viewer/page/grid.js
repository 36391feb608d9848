// Draws a sheet's panels, and finds the cell under a point.

import { css } from "viewer/colors.js";
import { pen } from "viewer/dom.js";
import { cellAt, corners, overhang } from "viewer/tiling.js";
/** @import { Sheet } from "viewer/sheets.js" */
/** @import { Scene, View } from "viewer/stage.js" */
/** @import { Point } from "viewer/tiling.js" */

/** More hexagons or triangles than this would be slow to draw, and are too small to tell from rectangles. */
const MOST_SHAPES = 40_000;
/** In pixels: from this size on, a line sets cells apart. */
const SMALLEST_OUTLINED = 12;

/**
 * @param {Sheet} sheet
 * @param {Uint8ClampedArray} colors
 * @param {number} proportions The stage's width over its height.
 * @returns {Scene}
 */
export function gridScene(sheet, colors, proportions) {
  const { tiling, rows, cols, panels } = sheet;
  const [spareCols, spareRows] = overhang(tiling);
  // The scene's unit is a column. A very thin space is stretched until it can be seen.
  const aspect = Math.min(Math.max(sheet.aspect, cols / rows / 40), (40 * cols) / rows);
  const [width, height] = [cols + spareCols, (rows + spareRows) * aspect];
  const sizeWith = (/** @type {number} */ across) => {
    const down = Math.ceil(panels.length / across);
    const side = Math.max(across * width, down * height * proportions);
    const [gap, heading] = [0.015 * side, panels[0].label ? 0.035 * side : 0];
    return { across, gap, heading, width: across * (width + gap) - gap, height: down * (height + heading) };
  };
  const page = panels
    .map((_, index) => sizeWith(index + 1))
    .reduce((a, b) => (Math.max(b.width, b.height * proportions) < Math.max(a.width, a.height * proportions) ? b : a));
  /** @returns {Point} */
  const origin = (/** @type {number} */ index) => [
    (index % page.across) * (width + page.gap),
    Math.floor(index / page.across) * (height + page.heading) + page.heading,
  ];
  const bitmaps = panels.map((panel) => bitmap(sheet, panel, colors));

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   * @param {number} index
   */
  function drawPanel(context, view, index) {
    const [left, top] = view.toPixels(origin(index));
    const [dx, dy] = [view.scale, view.scale * aspect];
    const clamp = (/** @type {number} */ x, /** @type {number} */ most) => Math.min(Math.max(Math.floor(x), 0), most);
    const [firstCol, endCol] = [clamp(-left / dx - 2, cols), clamp((view.width - left) / dx + 1, cols)];
    const [firstRow, endRow] = [clamp(-top / dy - 1, rows), clamp((view.height - top) / dy + 1, rows)];
    const isOutlined = Math.min(dx, dy) >= SMALLEST_OUTLINED;
    const isFew = (endCol - firstCol) * (endRow - firstRow) * panels.length <= MOST_SHAPES;

    context.fillStyle = "#5f6b7a";
    context.fillText(panels[index].label, left, top - 6, Math.max(width * dx, 1));
    if (tiling === "squares" || !isFew) {
      context.imageSmoothingEnabled = Math.min(dx, dy) * devicePixelRatio < 1;
      const tall = (rows + spareRows) * dy;
      context.drawImage(bitmaps[index], left + (spareCols / 2) * dx, top, cols * dx, tall);
    }
    if (tiling === "squares") {
      context.lineWidth = 1;
      context.strokeStyle = "rgb(255 255 255 / 0.35)";
      context.beginPath();
      for (let col = firstCol; isOutlined && col < endCol; col++)
        context.rect(left + col * dx, top + firstRow * dy, 0, (endRow - firstRow) * dy);
      for (let row = firstRow; isOutlined && row < endRow; row++)
        context.rect(left + firstCol * dx, top + row * dy, (endCol - firstCol) * dx, 0);
      context.stroke();
      context.strokeStyle = "#c8ced7";
      context.strokeRect(left - 0.5, top - 0.5, cols * dx + 1, rows * dy + 1);
    } else if (isFew) {
      context.lineWidth = 0.75;
      context.strokeStyle = "white";
      for (let row = firstRow; row < endRow; row++) {
        for (let col = firstCol; col < endCol; col++) {
          const place = panels[index].place(row, col);
          if (!colors[4 * place + 3]) continue;
          context.beginPath();
          for (const [x, y] of corners(tiling, row, col)) context.lineTo(left + x * dx, top + y * dy);
          context.closePath();
          context.fillStyle = css(colors, place);
          // A line of the cell's own colour hides the seams that smoothing leaves.
          if (!isOutlined) context.strokeStyle = context.fillStyle;
          context.fill();
          context.stroke();
        }
      }
    }
  }

  return {
    size: [page.width, page.height],
    closest: 120 / Math.min(1, aspect),
    draw: (context, view) => panels.forEach((_, index) => drawPanel(context, view, index)),
    pick([x, y]) {
      for (const [index, panel] of panels.entries()) {
        const [left, top] = origin(index);
        const [row, col] = cellAt(tiling, [x - left, (y - top) / aspect]);
        if (row < 0 || row >= rows || col < 0 || col >= cols) continue;
        const place = panel.place(row, col);
        /** @type {Point[]} */
        const outline = corners(tiling, row, col).map(([x, y]) => [left + x, top + y * aspect]);
        return 4 * place < colors.length ? { place, outlines: [outline] } : null;
      }
      return null;
    },
  };
}

/**
 * One pixel for each cell; two for a hexagon, so that odd columns can sit lower.
 * @param {Sheet} sheet
 * @param {Sheet["panels"][0]} panel
 * @param {Uint8ClampedArray} colors
 */
function bitmap({ tiling, rows, cols }, panel, colors) {
  const canvas = document.createElement("canvas");
  const isHex = tiling === "hexagons";
  [canvas.width, canvas.height] = [cols, isHex ? 2 * rows + 1 : rows];
  const image = new ImageData(canvas.width, canvas.height);
  const [from, to] = [new Uint32Array(colors.buffer), new Uint32Array(image.data.buffer)];
  for (let row = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++) {
      const color = from[panel.place(row, col)] ?? 0;
      const pixel = (isHex ? 2 * row + (col & 1) : row) * cols + col;
      to[pixel] = color;
      if (isHex) to[pixel + cols] = color;
    }
  }
  pen(canvas).putImageData(image, 0, 0);
  return canvas;
}
