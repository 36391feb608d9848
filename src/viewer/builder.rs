//! The typed front of a page's settings.

use super::Recording;
use super::settings::PageSettings;
use crate::files::{Georeference, Polygons};
use crate::pictures::Scale;
use crate::{Model, Space};
use celldevs_core::untyped::Schema;
use std::io;
use std::marker::PhantomData;

/// The settings of a [`Recording`].
#[must_use = "a recording comes from `start`"]
pub struct Viewer<'a, M: Model> {
    space: &'a Space<M>,
    settings: PageSettings,
}

impl<'a, M: Model> Viewer<'a, M> {
    /// Settings for recording `space`. The page has every field and, if the space
    /// [counts it](crate::Builder::count_activity), the activity.
    pub fn of(space: &'a Space<M>) -> Self {
        Self { space, settings: PageSettings::new(Schema::of::<M>().name()) }
    }

    /// Sets the heading, in place of the model's name.
    pub fn title(mut self, title: &str) -> Self {
        self.settings.title = title.to_owned();
        self
    }

    /// Names the unit of time, such as `min`.
    pub fn time_unit(mut self, unit: &str) -> Self {
        self.settings.time_unit = unit.trim().to_owned();
        self
    }

    /// Sets the colours of a field. Parts of fields have names such as `wind.speed` and `outflow[2]`.
    pub fn show(mut self, field: &str, scale: Scale) -> Self {
        self.settings.scales.push((field.to_owned(), scale));
        self
    }

    /// Sets the field that the page opens on, in place of the first given to [`show`](Self::show) or, without any,
    /// the first that can change.
    pub fn open_on(mut self, field: &str) -> Self {
        self.settings.opening = Some(field.to_owned());
        self
    }

    /// Names each position, in row-major order. A space of more than 2,000 does without, unless it has polygons.
    pub fn cell_names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.settings.names = names.into_iter().map(Into::into).collect();
        self
    }

    /// Draws a graph as a map of these polygons, one for each cell, in place of nodes and arrows.
    pub fn polygons(mut self, polygons: &Polygons) -> Self {
        self.settings.polygons = Some(polygons.clone());
        self
    }

    /// Places a grid on the map, so that the page shows coordinates, a scale bar and a north arrow. A graph or a line
    /// of cells does without.
    pub fn georeference(mut self, georeference: &Georeference) -> Self {
        self.settings.georeference = Some(georeference.clone());
        self
    }

    /// Shades the cells as terrain, by the values that this field has now.
    pub fn relief(mut self, field: &str) -> Self {
        self.settings.relief = Some(field.to_owned());
        self
    }

    /// Sets how many bytes of the page the frames may take, from 1 to 256 MiB, in place of 32 MiB. The number of
    /// cells that are recorded one by one grows in proportion.
    pub fn budget(mut self, bytes: usize) -> Self {
        self.settings.budget = bytes;
        self
    }

    /// Starts the recording, with the space as it is now for the first frame.
    ///
    /// # Errors
    /// If a name is not one of the model's fields, the cells' names or polygons are too few or too many, or the
    /// budget is out of range.
    pub fn start(self) -> io::Result<Recording<M>> {
        Ok(Recording { recorder: self.settings.start(self.space)?, model: PhantomData })
    }
}
