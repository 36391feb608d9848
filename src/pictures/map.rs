//! The description of a picture, and still pictures of it.

use std::io::{self, Write};
use std::sync::Arc;

use super::figure::Figure;
use super::frame::Frame;
use super::inks::Depth;
use super::layout::Layout;
use super::outlines::Outlines;
use super::reduce::{Reducer, scan_all};
use super::relief::Relief;
use super::style::Style;
use super::{Scale, Tiling, encode, invalid};

/// How one field is drawn.
///
/// Building a map never fails. A shape, cell size or relief that cannot be drawn is reported on writing.
#[derive(Clone, Debug)]
pub struct Map {
    shape: Vec<usize>,
    tiling: Tiling,
    outlines: Option<Arc<Outlines>>,
    pub(super) style: Style,
    mistake: Option<String>,
}

impl Map {
    /// A map of a space whose axes have the lengths in `shape`.
    ///
    /// One axis gives a strip, which wraps like text if it has over 100 cells. Two are `[row, col]`. With more, the
    /// last two are `[row, col]` and the others number layers, which are drawn side by side.
    pub fn new(shape: &[usize], tiling: Tiling) -> Self {
        let style = Style { title: String::new(), scale: Scale::default(), pitch: tiling.pitch(), relief: None };
        Self { shape: shape.to_vec(), tiling, outlines: None, style, mistake: None }
    }

    /// A map of a graph whose cells are these polygons, with north up. It has no use for a cell size or a relief.
    #[cfg(feature = "files")]
    pub fn of_polygons(polygons: &crate::files::Polygons) -> Self {
        let outlines = Some(Outlines::new(polygons.drawn_rings()).into());
        Self { outlines, ..Self::new(&[polygons.count()], Tiling::Squares) }
    }

    /// Sets the heading: one line, cut short if very long. The font has Latin, Greek, Cyrillic and mathematical
    /// signs; what it lacks, such as Chinese, comes out as boxes.
    #[must_use]
    pub fn title(mut self, title: &str) -> Self {
        self.style.title = title.to_owned();
        self
    }

    /// Sets how values become colours.
    #[must_use]
    pub fn scale(mut self, scale: Scale) -> Self {
        self.style.scale = scale;
        self
    }

    /// Sets a cell's height and width in the units of the elevation, which gives the map's proportions and the relief's
    /// slopes. Signs are ignored. Hexagons and triangles are regular if the two are equal.
    #[must_use]
    pub fn cell_size(mut self, [height, width]: [f64; 2]) -> Self {
        let [rows, cols] = self.tiling.pitch();
        let pitch = [rows * height.abs(), cols * width.abs()];
        if pitch.iter().all(|length| length.is_normal()) {
            self.style.pitch = pitch;
        } else {
            self.mistake = Some(format!("a cell's size must be finite and not zero, but is {height} by {width}"));
        }
        self
    }

    /// Shades the map, colours included, as terrain lit from the north-west. Cells of NaN elevation are left blank.
    ///
    /// `elevation` has a value for each cell, or for each cell of one layer. Very gentle terrain is exaggerated, and
    /// very steep terrain flattened, until it is legible.
    #[must_use]
    pub fn relief(self, elevation: &[f64]) -> Self {
        self.relief_from(elevation.len(), elevation.iter().copied())
    }

    /// As [`relief`](Self::relief), from `count` values that are not kept.
    pub(crate) fn relief_from(mut self, count: usize, elevation: impl Iterator<Item = f64>) -> Self {
        if self.outlines.is_some() {
            return self;
        }
        match self.layout().and_then(|layout| Relief::new(layout.blocks, count, elevation)) {
            Ok(relief) => self.style.relief = Some(relief),
            Err(error) => self.mistake = Some(error.to_string()),
        }
        self
    }

    /// Writes `values` as a PNG, with `time` printed as it is below the title.
    ///
    /// # Errors
    /// Fails with [`io::ErrorKind::InvalidInput`], before writing anything, if the values or the relief do not match
    /// the shape, the shape has no cells, or the cell size is zero or not finite. Errors from `out` are passed on.
    pub fn write_png(&self, time: &str, values: impl IntoIterator<Item = f64>, mut out: impl Write) -> io::Result<()> {
        self.write_png_of(time, &mut values.into_iter(), &mut out)
    }

    fn write_png_of(&self, time: &str, values: &mut dyn Iterator<Item = f64>, out: &mut dyn Write) -> io::Result<()> {
        let layout = self.layout()?;
        let scale = &self.style.scale;
        let mut reducer = Reducer::new(layout.blocks, scale);
        scan_all(&{ reducer.strips }, scale, values, &mut |parts, values| reducer.add(parts, values))?;
        let frame = Frame::new(&mut reducer, scale, None, time);
        let figure = Figure::new(&self.style, &layout, &[&frame], false, Depth::FULL);
        encode::png(figure.size(), &figure.draw_smoothly(&frame), out)
    }

    pub(super) fn layout(&self) -> io::Result<Layout> {
        match (&self.mistake, &self.outlines) {
            (Some(mistake), _) => Err(invalid(mistake)),
            (None, Some(outlines)) => Ok(Layout::of_outlines(outlines)),
            (None, None) => Layout::new(&self.shape, self.tiling, self.style.pitch),
        }
    }
}
