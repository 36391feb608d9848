//! What a page shows, settled before the run.

use super::field::Field;
use super::geometry::Geometry;
use super::outlines;
use super::recorder::{MOST_NODES, Recorder, global_leaves};
use super::store::{Heading, Shared};
use crate::fields::numbers;
use crate::files::{Georeference, Polygons};
use crate::leaves::{Leaf, fields, find, first_changing};
use crate::pictures::{Palette, Scale, Tiling, invalid};
use celldevs_core::untyped::SpaceView;
use std::io;

pub(super) const MOST_FIELDS: usize = 32;
pub(super) const USUAL_BUDGET: usize = 32 << 20;
/// From room for two frames of a few cells, to the longest string that browsers hold.
const BUDGETS: std::ops::RangeInclusive<usize> = 1 << 20..=256 << 20;

/// What a [`Viewer`](super::Viewer) sets, for a space of any model.
pub(crate) struct PageSettings {
    pub title: String,
    pub time_unit: String,
    pub scales: Vec<(String, Scale)>,
    pub opening: Option<String>,
    pub relief: Option<String>,
    pub names: Vec<String>,
    pub polygons: Option<Polygons>,
    pub georeference: Option<Georeference>,
    pub budget: usize,
    /// Whether a second thread may compress frames. They are then in the store only once the recorder is flushed.
    pub has_thread: bool,
}

impl PageSettings {
    pub fn new(title: &str) -> Self {
        Self {
            title: title.to_owned(),
            time_unit: String::new(),
            scales: Vec::new(),
            opening: None,
            relief: None,
            names: Vec::new(),
            polygons: None,
            georeference: None,
            budget: USUAL_BUDGET,
            has_thread: false,
        }
    }

    pub fn start(self, space: &dyn SpaceView) -> io::Result<Recorder> {
        let budget = self.budget;
        let schema = space.schema();
        if !BUDGETS.contains(&budget) {
            return Err(invalid(format!("a page's budget must be from 1 to 256 MiB, not {budget} bytes")));
        }
        let all = fields(schema);
        let named = |name: &String| find(&all, "fields", name).map_err(invalid);
        let chosen = self.scales.iter().map(|(name, _)| Ok(named(name)?.index)).collect::<io::Result<Vec<_>>>()?;
        let relief = self.relief.as_ref().map(named).transpose()?;
        let shown = self.opening.as_ref().or(self.scales.first().map(|(name, _)| name)).map(named).transpose()?;
        let shown = shown.or(first_changing(&all)).ok_or_else(|| invalid("the model's fields hold no values"))?.index;
        let cells: usize = space.shape().iter().product();
        if ![0, cells].contains(&self.names.len()) {
            return Err(invalid(format!("the space has {cells} cells, but there are {} names", self.names.len())));
        }
        if let Some(polygons) = &self.polygons {
            polygons.check_space(space).map_err(invalid)?;
        }

        let mut kept: Vec<&Leaf> = all.iter().collect();
        kept.sort_by_key(|leaf| (leaf.index != shown, !chosen.contains(&leaf.index), leaf.name.contains(['.', '['])));
        kept.truncate(MOST_FIELDS);
        kept.sort_by_key(|leaf| leaf.index);
        let fields = self.fields(space, &kept);

        let lattice = schema.spec.neighborhood;
        let tiling = (!lattice.is_graph()).then(|| Tiling::of(lattice));
        let geometry = Geometry::new(&space.shape(), tiling, &space.cell_size(), most_places(&fields, budget));
        let omission =
            (kept.len() < all.len()).then(|| format!("Only {MOST_FIELDS} of {} fields were kept.", all.len()));
        let polygons = self.polygons.filter(|_| !geometry.blocks.is_reduced());
        let (outlines, rounding) = polygons.as_ref().map(outlines::describe).unzip();
        let relief = relief.filter(|_| outlines.is_none());
        let heading = Heading {
            title: self.title,
            about: schema.spec.doc,
            global: global_leaves(space).map(|leaf| leaf.name).collect(),
            time_unit: self.time_unit,
            shown: kept.iter().position(|leaf| leaf.index == shown).unwrap_or(0),
            light: relief.map(|leaf| geometry.light(Box::new(numbers(space, leaf)))).transpose()?,
            names: if cells <= MOST_NODES || outlines.is_some() { self.names } else { Vec::new() },
            outlines,
            ground: self.georeference.and_then(|georeference| geometry.ground(&georeference)),
            notes: omission.into_iter().chain(rounding.flatten()).collect(),
        };
        Ok(Recorder::new(space, Shared::new(heading, geometry, fields, budget), &kept, self.has_thread))
    }

    fn fields(&self, space: &dyn SpaceView, leaves: &[&Leaf]) -> Vec<Field> {
        let field = |leaf: &&Leaf| {
            let chosen = self.scales.iter().rfind(|(name, _)| *name == leaf.name);
            Field::of(leaf, chosen.map_or_else(|| leaf.default_scale(), |(_, scale)| scale.clone()))
        };
        let transitions = match space.schema().spec.step {
            Some(_) => "How often the rule has changed each cell so far.",
            None => "How often each cell's rule has run so far.",
        };
        let counts = [
            ("activity: transitions", transitions),
            ("activity: publications", "How often each cell has published so far."),
        ];
        let activity = counts.into_iter().filter(|_| space.counts().is_some());
        let activity = activity.map(|(name, doc)| Field::new(name, doc, Scale::continuous(Palette::Inferno), true));
        leaves.iter().map(field).chain(activity).collect()
    }
}

/// Leaves room for the first and the last frame even if they are noise, and usually for dozens more.
pub(super) fn most_places(fields: &[Field], budget: usize) -> usize {
    let numbers = fields.iter().filter(|field| field.is_number()).count();
    // A rounded number takes about four bytes, and a category one.
    let frame = 4 * numbers + (fields.len() - numbers);
    budget / (3 * frame).max(if numbers > 0 { 64 } else { 32 })
}
