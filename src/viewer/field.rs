//! One recorded field: its colours, and how its values become a column and a row of statistics.

use super::column::{self, BLANK, Column};
use crate::leaves::Leaf;
use crate::pictures::blocks::Blocks;
use crate::pictures::scale::{Kind, OTHER, position_among};
use crate::pictures::{Rgb, Scale, reduce};
use serde_json::{Value, json};
use std::io;

/// Values this close together, for their size, would lose their pattern if they were rounded.
const NARROW_RANGE: f64 = 1.0 / 256.0;

pub(super) struct Field {
    name: String,
    doc: String,
    /// The heading of its legend.
    label: String,
    unit: &'static str,
    scale: Scale,
    is_activity: bool,
    /// The least and greatest finite value so far.
    extremes: Option<(f64, f64)>,
    /// Whether each category has occurred, and last whether any other value has.
    occurs: Vec<bool>,
}

/// A field at one time.
pub(super) struct Reading {
    pub column: Column,
    /// The cells in each category; or the count, minimum, maximum and sum of the finite values.
    pub figures: Vec<f64>,
}

impl Field {
    pub fn new(name: &str, doc: &str, scale: Scale, is_activity: bool) -> Self {
        // A category's position must fit in a byte, and no legend could list more.
        let is_too_many = matches!(&scale.0, Kind::Categories(categories) if categories.len() >= usize::from(BLANK));
        let scale = if is_too_many { Scale::default() } else { scale };
        Self {
            name: name.to_owned(),
            doc: doc.to_owned(),
            label: name.to_owned(),
            unit: "",
            scale,
            is_activity,
            extremes: None,
            occurs: Vec::new(),
        }
    }

    pub fn of(leaf: &Leaf, scale: Scale) -> Self {
        Self { label: leaf.label(), unit: leaf.quantity.unit, ..Self::new(&leaf.name, leaf.doc, scale, false) }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.scale.0, Kind::Continuous { .. })
    }

    pub fn read(&mut self, blocks: &Blocks, values: impl Iterator<Item = f64>) -> io::Result<Reading> {
        match self.scale.0 {
            Kind::Categories(ref categories) => {
                let mut counts = vec![0.0; categories.len() + 1];
                let positions = values.map(|value| {
                    let position = value.is_finite().then(|| position_among(categories, value));
                    position.inspect(|&position| counts[position] += 1.0).map_or(f64::NAN, |position| position as f64)
                });
                let column = column::of_bytes(reduce::categories(blocks, positions)?);
                self.occurs.resize(counts.len(), false);
                self.occurs.iter_mut().zip(&counts).for_each(|(occurs, &count)| *occurs |= count > 0.0);
                Ok(Reading { column, figures: counts })
            }
            Kind::Continuous { palette, .. } => {
                let (mut count, mut min, mut max, mut sum) = (0.0, f64::INFINITY, f64::NEG_INFINITY, 0.0);
                let values = values.inspect(|&value| {
                    if value.is_finite() {
                        (count, min, max, sum) = (count + 1.0, min.min(value), max.max(value), sum + value);
                    }
                });
                let shown = reduce::numbers(blocks, palette, values)?;
                if count > 0.0 {
                    self.extremes = Some(self.extremes.map_or((min, max), |(low, high)| (low.min(min), high.max(max))));
                }
                let is_narrow = max - min < NARROW_RANGE * max.abs();
                Ok(Reading { column: column::of_numbers(shown, is_narrow), figures: vec![count, min, max, sum] })
            }
        }
    }

    pub fn describe(&self) -> Value {
        let hex = |[red, green, blue]: Rgb| format!("#{red:02x}{green:02x}{blue:02x}");
        let (mut listed, mut colors) = (None::<Value>, Vec::new());
        match &self.scale.0 {
            Kind::Categories(categories) => {
                let all = categories.iter().map(|category| (&*category.name, category.color)).chain([("other", OTHER)]);
                let describe = |((name, color), occurs)| json!({ "name": name, "color": hex(color), "occurs": occurs });
                listed = Some(all.zip(&self.occurs).map(describe).collect());
            }
            Kind::Continuous { palette, .. } => {
                colors.extend((0..=254).map(|level| hex(palette.color(f64::from(level) / 254.0))));
            }
        }
        json!({
            "name": self.name,
            "doc": self.doc,
            "label": self.label,
            "unit": self.unit,
            "isActivity": self.is_activity,
            "categories": listed,
            "palette": colors,
            "floor": self.scale.floor(),
            "range": self.scale.ends(self.extremes),
        })
    }
}
