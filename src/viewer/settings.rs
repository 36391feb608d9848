//! What a page shows, settled before the run.

use super::field::Field;
use super::geometry::Geometry;
use super::recording::{MOST_NODES, Recording, numbers};
use super::store::{Heading, Shared};
use crate::__private::Kind;
use crate::leaves::{Leaf, fields, find, first_changing};
use crate::pictures::{Palette, Scale, Tiling, invalid};
use crate::{Model, Space};
use std::io;

pub(super) const MOST_FIELDS: usize = 32;
pub(super) const USUAL_BUDGET: usize = 32 << 20;
/// From room for two frames of a few cells, to the longest string that browsers hold.
const BUDGETS: std::ops::RangeInclusive<usize> = 1 << 20..=256 << 20;

/// The settings of a [`Recording`].
#[must_use = "a recording comes from `start`"]
pub struct Viewer<'a, M: Model> {
    space: &'a Space<M>,
    title: String,
    time_unit: String,
    scales: Vec<(String, Scale)>,
    opening: Option<String>,
    relief: Option<String>,
    names: Vec<String>,
    budget: usize,
}

impl<'a, M: Model> Viewer<'a, M> {
    /// Settings for recording `space`. The page has every field and, if the space
    /// [counts it](crate::Builder::count_activity), the activity.
    pub fn of(space: &'a Space<M>) -> Self {
        let title = if let Kind::Struct(name, _) = M::KIND { name } else { "" }.to_owned();
        let (time_unit, scales, opening, relief, names) = Default::default();
        Self { space, title, time_unit, scales, opening, relief, names, budget: USUAL_BUDGET }
    }

    /// Sets the heading, in place of the model's name.
    pub fn title(self, title: &str) -> Self {
        Self { title: title.to_owned(), ..self }
    }

    /// Names the unit of time, such as `min`.
    pub fn time_unit(self, unit: &str) -> Self {
        Self { time_unit: unit.trim().to_owned(), ..self }
    }

    /// Sets the colours of a field. Parts of fields have names such as `wind.speed` and `outflow[2]`.
    pub fn show(mut self, field: &str, scale: Scale) -> Self {
        self.scales.push((field.to_owned(), scale));
        self
    }

    /// Sets the field that the page opens on, in place of the first given to [`show`](Self::show) or, without any,
    /// the first that can change.
    pub fn open_on(self, field: &str) -> Self {
        Self { opening: Some(field.to_owned()), ..self }
    }

    /// Names each position, in row-major order. A space of more than 2,000 does without.
    pub fn cell_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Shades the cells as terrain, by the values that this field has now.
    pub fn relief(self, field: &str) -> Self {
        Self { relief: Some(field.to_owned()), ..self }
    }

    /// Sets how many bytes of the page the frames may take, from 1 to 256 MiB, in place of 32 MiB. The number of
    /// cells that are recorded one by one grows in proportion.
    pub fn budget(self, bytes: usize) -> Self {
        Self { budget: bytes, ..self }
    }

    /// Starts the recording, with the space as it is now for the first frame.
    ///
    /// # Errors
    /// If a name is not one of the model's fields, the cells' names are too few or too many, or the budget is
    /// out of range.
    pub fn start(self) -> io::Result<Recording<M>> {
        let Self { space, budget, .. } = self;
        if !BUDGETS.contains(&budget) {
            return Err(invalid(format!("a page's budget must be from 1 to 256 MiB, not {budget} bytes")));
        }
        let all = fields::<M>();
        let named = |name: &String| find(&all, "fields", name).map_err(invalid);
        let chosen = self.scales.iter().map(|(name, _)| Ok(named(name)?.index)).collect::<io::Result<Vec<_>>>()?;
        let relief = self.relief.as_ref().map(named).transpose()?;
        let shown = self.opening.as_ref().or(self.scales.first().map(|(name, _)| name)).map(named).transpose()?;
        let shown = shown.or(first_changing(&all)).ok_or_else(|| invalid("the model's fields hold no values"))?.index;
        let cells: usize = space.shape().as_ref().iter().product();
        if ![0, cells].contains(&self.names.len()) {
            return Err(invalid(format!("the space has {cells} cells, but there are {} names", self.names.len())));
        }

        let mut kept: Vec<&Leaf> = all.iter().collect();
        kept.sort_by_key(|leaf| (leaf.index != shown, !chosen.contains(&leaf.index), leaf.name.contains(['.', '['])));
        kept.truncate(MOST_FIELDS);
        kept.sort_by_key(|leaf| leaf.index);
        let fields = self.fields(&kept);

        let lattice = M::SPEC.neighborhood;
        let tiling = (!lattice.is_graph()).then(|| Tiling::of(lattice));
        let geometry =
            Geometry::new(space.shape().as_ref(), tiling, space.cell_size().as_ref(), most_places(&fields, budget));
        let omission =
            (kept.len() < all.len()).then(|| format!("Only {MOST_FIELDS} of {} fields were kept.", all.len()));
        let heading = Heading {
            title: self.title,
            about: M::SPEC.doc,
            time_unit: self.time_unit,
            shown: kept.iter().position(|leaf| leaf.index == shown).unwrap_or(0),
            light: relief.map(|leaf| geometry.light(numbers(space, leaf))).transpose()?,
            names: if cells <= MOST_NODES { self.names } else { Vec::new() },
            notes: omission.into_iter().collect(),
        };
        Ok(Recording::new(space, Shared::new(heading, geometry, fields, budget), kept.into_iter().cloned().collect()))
    }

    fn fields(&self, leaves: &[&Leaf]) -> Vec<Field> {
        let field = |leaf: &&Leaf| {
            let chosen = self.scales.iter().rfind(|(name, _)| *name == leaf.name);
            Field::of(leaf, chosen.map_or_else(|| leaf.default_scale(), |(_, scale)| scale.clone()))
        };
        let transitions = match M::SPEC.step {
            Some(_) => "How often the rule has changed each cell so far.",
            None => "How often each cell's rule has run so far.",
        };
        let counts = [
            ("activity: transitions", transitions),
            ("activity: publications", "How often each cell has published so far."),
        ];
        let activity = counts.into_iter().filter(|_| self.space.activity().is_some());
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
