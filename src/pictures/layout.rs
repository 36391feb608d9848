//! Fits a space to the page: a panel for each layer, and the block under each pixel.

use std::io;
use std::sync::Arc;

use super::blocks::Blocks;
use super::outlines::Outlines;
use super::{Tiling, invalid};

/// The height and width that small spaces are scaled up towards.
const COMFORTABLE: [f64; 2] = [720.0, 960.0];
/// The height and width beyond which cells have to share pixels.
const LARGEST: [f64; 2] = [1024.0, 1280.0];
const LARGEST_CELL: f64 = 64.0;
/// Thin spaces are stretched to this many pixels.
const THINNEST_PANEL: usize = 24;
/// From this many cells per pixel on, blocks are two pixels wide, as a lone pixel is lost on a large map.
const COARSE_STEP: usize = 4;
/// More than this get the largest map.
const FEW_POLYGONS: usize = 1000;
const MOST_PANELS: usize = 64;
const LONGEST_STRIP: usize = 100;
/// Hexagons and triangles in columns narrower than this are drawn as rectangles, which cannot miss a cell.
const SMALLEST_SHAPE: f64 = 3.0;
/// From this column width on, a line sets hexagons and triangles apart.
const SMALLEST_OUTLINED: f64 = 10.0;
const PANEL_GAP: usize = 14;
/// The room above a panel for the number of its layer.
pub(super) const LABEL_HEIGHT: usize = 22;

/// Pairs are `[y, x]`, in pixels.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub blocks: Blocks,
    /// The shape that is really drawn.
    tiling: Tiling,
    /// In place of the tiling.
    pub outlines: Option<Arc<Outlines>>,
    /// The size of one panel.
    pub panel: [usize; 2],
    panels_across: usize,
    /// The lengths of the axes before row and column.
    layer_axes: Vec<usize>,
    wrapped: bool,
}

impl Layout {
    /// `pitch` is the distance between rows and between columns, in any unit.
    pub fn new(shape: &[usize], tiling: Tiling, pitch: [f64; 2]) -> io::Result<Self> {
        let values = shape.iter().try_fold(1usize, |product, &length| product.checked_mul(length));
        let Some(values @ 1..) = values else {
            return Err(invalid(format!("a space of shape {shape:?} cannot be drawn")));
        };
        let (layer_axes, plane) = match shape {
            [layers @ .., rows, cols] => (layers.to_vec(), [*rows, *cols]),
            _ => (Vec::new(), wrap(values)),
        };
        let layers: usize = layer_axes.iter().product();
        let layer_step = layers.div_ceil(MOST_PANELS);
        let panels = layers.div_ceil(layer_step);

        // Lengths from here on are in units of the shorter pitch.
        let aspect = (pitch[0] / pitch[1]).clamp(1e-6, 1e6);
        let pitch = [aspect.max(1.0), aspect.recip().max(1.0)];
        let extent = [0, 1].map(|axis| (plane[axis] as f64 + tiling.overhang()[axis]) * pitch[axis]);
        let fit = |page: [f64; 2], across: usize| {
            let share = |length: f64, count: usize, gap: usize| (length - ((count - 1) * gap) as f64) / count as f64;
            let height = share(page[0], panels.div_ceil(across), PANEL_GAP + LABEL_HEIGHT);
            (height / extent[0]).min(share(page[1], across, PANEL_GAP) / extent[1])
        };
        let best = (1..=panels).max_by(|&a, &b| fit(COMFORTABLE, a).total_cmp(&fit(COMFORTABLE, b)));
        let panels_across = panels.div_ceil(panels.div_ceil(best.unwrap_or(1)));
        // Whole pixels per cell, or whole cells per pixel, keep all cells the same size.
        let zoom = match fit(COMFORTABLE, panels_across) {
            zoom @ 1.0.. => zoom.floor().min(LARGEST_CELL),
            _ => fit(LARGEST, panels_across).recip().ceil().recip(),
        };

        let tiling = if zoom >= SMALLEST_SHAPE { tiling } else { Tiling::Squares };
        let mut panel = [0, 1].map(|axis| {
            let pixels = (plane[axis] as f64 + tiling.overhang()[axis]) * pitch[axis] * zoom;
            // Rounding error must not add a pixel.
            match (pixels - 1e-9).ceil() as usize {
                ..THINNEST_PANEL if plane[axis] <= THINNEST_PANEL => THINNEST_PANEL.next_multiple_of(plane[axis]),
                pixels => pixels.max(THINNEST_PANEL),
            }
        });
        let mut step = [layer_step, plane[0].div_ceil(panel[0]), plane[1].div_ceil(panel[1])];
        for axis in 0..2 {
            if step[axis + 1] >= COARSE_STEP {
                step[axis + 1] *= 2;
                panel[axis] = 2 * plane[axis].div_ceil(step[axis + 1]);
            }
        }
        let blocks = Blocks { cells: [layers, plane[0], plane[1]], step, values };
        let wrapped = shape.len() == 1 && plane[0] > 1;
        Ok(Self { blocks, tiling, outlines: None, panel, panels_across, layer_axes, wrapped })
    }

    /// Each polygon is a block.
    pub fn of_outlines(outlines: &Arc<Outlines>) -> Self {
        let count = outlines.cells.len();
        let room = if count > FEW_POLYGONS { LARGEST } else { COMFORTABLE };
        Self {
            blocks: Blocks { cells: [1, 1, count], step: [1; 3], values: count },
            tiling: Tiling::Squares,
            outlines: Some(Arc::clone(outlines)),
            panel: outlines.panel(room).map(|pixels| pixels.max(THINNEST_PANEL)),
            panels_across: 1,
            layer_axes: Vec::new(),
            wrapped: false,
        }
    }

    pub fn has_squares(&self) -> bool {
        self.tiling == Tiling::Squares && self.outlines.is_none()
    }

    pub fn panels(&self) -> usize {
        self.blocks.shape()[0]
    }

    /// The top left of a panel, below its label.
    pub fn corner(&self, panel: usize) -> [usize; 2] {
        let label = if self.layer_axes.is_empty() { 0 } else { LABEL_HEIGHT };
        let (down, across) = (panel / self.panels_across, panel % self.panels_across);
        [label + down * (self.panel[0] + label + PANEL_GAP), across * (self.panel[1] + PANEL_GAP)]
    }

    /// The size of all the panels together.
    pub fn size(&self) -> [usize; 2] {
        [self.corner(self.panels() - 1)[0] + self.panel[0], self.corner(self.panels_across - 1)[1] + self.panel[1]]
    }

    /// The row and column of the block at a point in a panel.
    pub fn block_at(&self, point: [f64; 2]) -> Option<[usize; 2]> {
        let [_, rows, cols] = self.blocks.shape();
        let overhang = self.tiling.overhang();
        let pixels = [0, 1].map(|axis| self.panel[axis] as f64 / ([rows, cols][axis] as f64 + overhang[axis]));
        let hit = self.tiling.hit([point[0] / pixels[0], point[1] / pixels[1]]);
        let outlined = self.tiling != Tiling::Squares && pixels[1] >= SMALLEST_OUTLINED;
        let [row, col] = [usize::try_from(hit.cell[0]).ok()?, usize::try_from(hit.cell[1]).ok()?];
        (row < rows && col < cols && !(outlined && hit.inset * pixels[0] < 0.5)).then_some([row, col])
    }

    /// The layer or layers in a panel, if the space has layers.
    pub fn label(&self, panel: usize) -> Option<String> {
        let name = |mut layer: usize| {
            let mut coordinates = Vec::new();
            for length in self.layer_axes.iter().rev() {
                coordinates.insert(0, (layer % length).to_string());
                layer /= length;
            }
            coordinates.join(",")
        };
        let first = panel * self.blocks.step[0];
        let last = first + (self.blocks.step[0] - 1).min(self.blocks.cells[0] - 1 - first);
        let label = if first == last { name(first) } else { format!("{}–{}", name(first), name(last)) };
        (!self.layer_axes.is_empty()).then_some(label)
    }

    /// What a reader has to know if the picture is not simply the space.
    pub fn notes(&self) -> Vec<String> {
        let [_, rows, cols] = self.blocks.step;
        let wrapped = self.wrapped.then(|| format!("{} cells per row", self.blocks.cells[2]));
        let reduced = ([rows, cols] != [1, 1]).then(|| format!("blocks of {rows} × {cols} cells"));
        wrapped.into_iter().chain(reduced).collect()
    }
}

/// The rows and columns of a strip. Rows have a round length, so that a reader can work out a cell's number.
fn wrap(cells: usize) -> [usize; 2] {
    let mut round = (1..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    let cols = round.find(|&cols| cols >= cells.isqrt()).filter(|_| cells > LONGEST_STRIP).unwrap_or(cells);
    [cells.div_ceil(cols), cols]
}
