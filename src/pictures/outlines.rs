//! Cells that are polygons, and the one under each pixel. Points and sizes are `[y, x]`, from the top left.

use super::figure::{BORDER, NO_BLOCK, Stencil};

/// Borders are drawn where the median polygon has so many pixels.
const SMALLEST_MEDIAN: f64 = 150.0;
/// Even then, a line round one of fewer would hide its colour.
const SMALLEST_OUTLINED: f64 = 16.0;
/// The pixels beside the map on each side, which its outer line needs.
const PADDING: f64 = 1.0;

/// Its last point is its first.
pub(crate) type Ring = Vec<[f64; 2]>;

#[derive(Debug)]
pub(crate) struct Outlines {
    /// The longer side is 1.
    pub size: [f64; 2],
    /// A point is in a cell if an odd number of its rings go round it.
    pub cells: Vec<Vec<Ring>>,
    areas: Vec<f64>,
}

impl Outlines {
    /// From rings of x and y, with north up. Holes run the other way round.
    pub fn new(mut cells: Vec<Vec<Ring>>) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for point in cells.iter().flatten().flatten() {
            low = [0, 1].map(|axis| low[axis].min(point[axis]));
            high = [0, 1].map(|axis| high[axis].max(point[axis]));
        }
        let extent = [high[1] - low[1], high[0] - low[0]];
        let longer = extent[0].max(extent[1]);
        for point in cells.iter_mut().flatten().flatten() {
            *point = [(high[1] - point[1]) / longer, (point[0] - low[0]) / longer];
        }
        let under_edge = |[from, to]: &[[f64; 2]; 2]| (to[1] - from[1]) * from[0].midpoint(to[0]);
        let area = |rings: &Vec<Ring>| rings.iter().flat_map(|ring| ring.array_windows()).map(under_edge).sum::<f64>();
        let areas = cells.iter().map(|rings| area(rings).abs()).collect();
        Self { size: extent.map(|length| length / longer), cells, areas }
    }

    /// The largest panel of the map's proportions that fits in `room`.
    pub(super) fn panel(&self, room: [f64; 2]) -> [usize; 2] {
        let zoom = self.zoom(room);
        self.size.map(|length| ((length * zoom).round().max(1.0) + 2.0 * PADDING) as usize)
    }

    fn zoom(&self, room: [f64; 2]) -> f64 {
        let [down, across] = [0, 1].map(|axis| (room[axis] - 2.0 * PADDING) / self.size[axis]);
        down.min(across)
    }

    /// The cell at `within` each pixel of `panel`, where `[0.5, 0.5]` is a pixel's centre.
    pub(super) fn stencil(&self, panel: [usize; 2], within: [f64; 2]) -> Stencil {
        let zoom = [0, 1].map(|axis| (panel[axis] as f64 - 2.0 * PADDING) / self.size[axis]);
        let to_pixels = |point: [f64; 2]| [0, 1].map(|axis| PADDING + point[axis] * zoom[axis] - within[axis]);
        let width = panel[1];
        // Small ones come last, so that an overlap does not hide them.
        let mut order: Vec<usize> = (0..self.cells.len()).collect();
        order.sort_by(|&a, &b| self.areas[b].total_cmp(&self.areas[a]));
        let mut owners = vec![NO_BLOCK; panel[0] * width];
        let mut crossings = Vec::new();
        for &cell in &order {
            crossings.clear();
            for edge in self.cells[cell].iter().flat_map(|ring| ring.array_windows()) {
                crossings.extend(first_pixels_right_of(edge.map(to_pixels), panel));
            }
            crossings.sort_unstable();
            let mut covered = 0;
            for &[start, end] in crossings.as_chunks().0 {
                owners[start as usize..end as usize].fill(cell as u32);
                covered += end - start;
            }
            // A district that falls between the pixels may be where everything happens.
            if covered == 0 {
                let [y, x] = [0, 1].map(|axis| (PADDING + self.cells[cell][0][0][axis] * zoom[axis]) as usize);
                owners[y.min(panel[0] - 1) * width + x.min(width - 1)] = cell as u32;
            }
        }
        let pixels_in_area = zoom[0] * zoom[1];
        if self.areas[order[(order.len() - 1) / 2]] * pixels_in_area >= SMALLEST_MEDIAN {
            self.add_borders(&mut owners, width, pixels_in_area);
        }
        Stencil(owners)
    }

    /// Marks each pixel that differs from the one to its right or below it.
    fn add_borders(&self, owners: &mut [u32], width: usize, pixels_in_area: f64) {
        let has_room =
            |owner: u32| self.areas.get(owner as usize).is_none_or(|area| area * pixels_in_area >= SMALLEST_OUTLINED);
        for pixel in 0..owners.len() - width {
            let own = owners[pixel];
            let is_parted = |other: u32| other != own && has_room(own) && has_room(other);
            if (pixel + 1) % width > 0 && is_parted(owners[pixel + 1]) || is_parted(owners[pixel + width]) {
                owners[pixel] = BORDER;
            }
        }
    }
}

/// For each row that an edge crosses. Both cells of a shared edge get the same pixels, so no seam opens between them.
fn first_pixels_right_of([from, to]: [[f64; 2]; 2], [height, width]: [usize; 2]) -> impl Iterator<Item = u32> {
    let [top, bottom] = if from[0] <= to[0] { [from, to] } else { [to, from] };
    let [first, end] = [top, bottom].map(|point| (point[0].ceil() as usize).min(height));
    (first..end).map(move |row| {
        let x = top[1] + (row as f64 - top[0]) / (bottom[0] - top[0]) * (bottom[1] - top[1]);
        (row * width + (x.ceil() as usize).min(width)) as u32
    })
}
