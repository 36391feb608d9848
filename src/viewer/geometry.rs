//! The shape of a space as the page draws it, in blocks if it is too large to record whole.

use super::column::{BLANK, Difference};
use crate::files::Georeference;
use crate::pictures::Tiling;
use crate::pictures::blocks::Blocks;
use crate::pictures::relief::Relief;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use std::io;

/// Browsers refuse much larger canvases.
const LONGEST_SIDE: usize = 4096;
/// Up to this many layers are taken to be distinct things, and are never merged.
const FEW_LAYERS: usize = 32;

pub(super) struct Geometry {
    pub shape: Vec<usize>,
    pub blocks: Blocks,
    /// `None` for a graph.
    tiling: Option<Tiling>,
    /// The distance between rows and between columns of cells.
    pitch: [f64; 2],
}

impl Geometry {
    /// `most_places` must allow for a place in each of a few layers.
    pub fn new(shape: &[usize], tiling: Option<Tiling>, cell_size: &[f64], most_places: usize) -> Self {
        let cells = match *shape {
            [ref layers @ .., rows, cols] => [layers.iter().product(), rows, cols],
            _ => [1, 1, shape[0]],
        };
        let with_step = |step: usize| {
            let step = [if cells[0] > FEW_LAYERS { step } else { 1 }, step, step];
            Blocks { cells, step: [0, 1, 2].map(|axis| step[axis].min(cells[axis])), values: cells.iter().product() }
        };
        let fits = |blocks: &Blocks| {
            blocks.count() <= most_places
                && (tiling.is_none() || blocks.shape().iter().all(|&side| side <= LONGEST_SIDE))
        };
        let blocks = (1..).map(with_step).find(fits).expect("a large enough step leaves one place in each layer");
        let [rows, cols] = tiling.unwrap_or_default().pitch();
        let pitch = if let [.., height, width] = *cell_size { [rows * height, cols * width] } else { [1.0; 2] };
        Self { shape: shape.to_vec(), blocks, tiling, pitch }
    }

    /// The relief's shading, as a packed column.
    pub fn light(&self, elevation: impl Iterator<Item = f64>) -> io::Result<String> {
        let light = Relief::new(self.blocks, self.blocks.values, elevation)?.light(&self.blocks, self.pitch);
        let mut bytes = Difference::default();
        for (place, light) in light.into_iter().enumerate() {
            let byte = if light.is_nan() { BLANK } else { (127.0 * (f64::from(light) + 1.0)).round() as u8 };
            bytes.add(place, byte.into());
        }
        Ok(BASE64_STANDARD.encode(bytes.compressed().0))
    }

    /// Where the cells lie on the map, if they have rows and columns.
    pub fn ground(&self, georeference: &Georeference) -> Option<Value> {
        if self.tiling.is_none() || self.shape.len() < 2 {
            return None;
        }
        let [_, width] = georeference.ground_size(&self.shape);
        Some(json!({
            "corner": [georeference.left(), georeference.top()],
            "cell": [georeference.cell_width(), georeference.cell_height()],
            "isGeographic": georeference.is_geographic(),
            "width": width,
            "isInMetres": georeference.is_geographic() || georeference.linear_unit().is_some(),
            "north": georeference.true_north(&self.shape).unwrap_or(0.0),
        }))
    }

    pub fn note(&self) -> Option<String> {
        let sides = self.blocks.step[3 - self.shape.len().min(3)..].iter().map(usize::to_string);
        let sides = sides.collect::<Vec<_>>().join(" × ");
        self.blocks
            .is_reduced()
            .then(|| format!("Cells are merged into blocks of {sides}; the statistics count every cell."))
    }

    pub fn describe(&self) -> Value {
        let tiling = match self.tiling {
            None => "graph",
            Some(Tiling::Hexagons) if !self.blocks.is_reduced() => "hexagons",
            Some(Tiling::Triangles) if !self.blocks.is_reduced() => "triangles",
            Some(_) => "squares",
        };
        let pitch = [0, 1].map(|axis| self.pitch[axis] * self.blocks.step[axis + 1] as f64);
        json!({ "shape": self.shape, "tiling": tiling, "places": self.blocks.shape(), "step": self.blocks.step, "pitch": pitch })
    }
}
