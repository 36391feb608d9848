//! One recorded field: its name, its colours, and the values that it has had.

use super::column::BLANK;
use super::layer::Summary;
use crate::leaves::Leaf;
use crate::pictures::scale::{Kind, OTHER};
use crate::pictures::{Rgb, Scale};
use crate::tracking::Figures;
use serde_json::{Value, json};

pub(super) struct Field {
    name: String,
    doc: String,
    /// The heading of its legend.
    label: String,
    unit: &'static str,
    pub scale: Scale,
    is_activity: bool,
    /// The least and greatest finite value so far; on a logarithmic scale, above zero.
    extremes: Option<(f64, f64)>,
    /// Whether each category has occurred, and last whether any other value has.
    occurs: Vec<bool>,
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

    /// Takes note of the field's figures at one time, and gives them as the page wants them: the cells in each category;
    /// or the count, minimum, maximum and sum of the finite values.
    pub fn note(&mut self, summary: &Summary) -> Vec<f64> {
        match summary.figures {
            Figures::Counts(ref counts) => {
                self.occurs.resize(counts.len(), false);
                self.occurs.iter_mut().zip(counts).for_each(|(occurs, &count)| *occurs |= count > 0);
                counts.iter().map(|&count| count as f64).collect()
            }
            Figures::Numbers { count, min, max, sum } => {
                let least =
                    if self.scale.is_logarithmic() { summary.least_positive } else { (count > 0).then_some(min) };
                if let Some(least) = least {
                    let (low, high) = self.extremes.unwrap_or((least, max));
                    self.extremes = Some((low.min(least), high.max(max)));
                }
                vec![count as f64, min, max, sum]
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
            "isLogarithmic": self.scale.is_logarithmic(),
            "floor": self.scale.floor(),
            "range": self.scale.ends(self.extremes),
        })
    }
}
