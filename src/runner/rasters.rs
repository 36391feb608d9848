//! Writes a field's values as a raster, with what the file should declare of them.

use super::inputs::{Inputs, Layer};
use super::patterns;
use super::setup::Setup;
use crate::files::{Feed, Georeference, Rule};
use crate::leaves::Leaf;
use crate::units::metres_in;
use celldevs_core::untyped::Kind;

pub(super) struct RasterWriter {
    pub georeference: Option<Georeference>,
    unit: Option<String>,
    rule: Option<Rule>,
    hides_infinity: bool,
}

impl RasterWriter {
    pub fn new(setup: &Setup<'_>, field: &Leaf, place: Option<&Georeference>) -> Self {
        let Inputs { layers, shape, .. } = &setup.inputs;
        let source = layers.iter().find(|layer| layer.input.field.name == field.name);
        let unit = match (field.quantity.unit, field.kind) {
            // Values that were not converted are still in the unit of their file.
            ("", Kind::Float(_)) => source.and_then(|layer| layer.file.description.unit.clone()),
            ("", _) => None,
            (unit, _) => Some(unit.to_owned()),
        };
        let georeference = place.map(|place| {
            let has_heights = source.zip(unit.as_ref()).is_some_and(|(layer, unit)| are_heights(layer, unit, place));
            if has_heights { place.clone() } else { place.without_vertical() }
        });
        let rule = patterns::rule_to_write(layers, shape, setup.outline);
        Self { georeference, unit, rule, hides_infinity: setup.settings.infinity_as_nodata }
    }

    /// Adds what the file should declare of a field's values.
    pub fn describe<'a>(&'a self, mut feed: Feed<'a>, field: &Leaf) -> Feed<'a> {
        feed.georeference = self.georeference.as_ref();
        feed.names = field.names().into_iter().collect();
        feed.unit = self.unit.as_deref();
        feed.rule = self.rule.as_ref();
        if self.hides_infinity { feed.without_infinities() } else { feed }
    }
}

/// Whether a field came from a file with the vertical system of `place`, and is still in that system's unit.
fn are_heights(source: &Layer<'_>, unit: &str, place: &Georeference) -> bool {
    let own = source.file.description.georeference.as_ref().and_then(Georeference::vertical_unit);
    let Some((vertical, metres)) = place.vertical_unit().zip(metres_in(unit)) else { return false };
    own == Some(vertical) && (metres / vertical - 1.0).abs() < 1e-7
}
