//! The typed front of a layout.

use crate::files::{Contiguity, FileError, Polygons, Weights};
use crate::leaves::{patched, typed};
use crate::runner::graph::Links;
use crate::runner::layout::Layout as Untyped;
use crate::runner::places::{Places, number};
use crate::{Builder, Model, Position, Space};
use celldevs_core::untyped::building::{builder, with_links};
use celldevs_core::untyped::{Scalar, Schema, flattened};
use std::fmt;
use std::marker::PhantomData;
use std::path::Path;

/// The cells of a space, with the names, first states, links and parameters that files give them.
#[derive(Clone)]
pub struct Layout<M: Model> {
    pub(super) untyped: Untyped,
    model: PhantomData<M::Position>,
}

impl<M: Model> Layout<M> {
    fn of(untyped: Untyped) -> Self {
        Self { untyped, model: PhantomData }
    }

    /// A plain grid, whose cells go by their coordinates.
    pub fn new(shape: M::Position) -> Self {
        Self::of(Untyped::new(Schema::of::<M>(), Places::grid(shape.as_ref())))
    }

    /// Reads a graph from [two tables](crate::runner#graphs). The cells may be polygons instead.
    ///
    /// # Errors
    /// If the model is not a graph, a table cannot be read, a value does not fit its field, or a link is repeated
    /// or names no cell.
    pub fn read_graph(cells: impl AsRef<Path>, links: impl AsRef<Path>, way: Links) -> Result<Self, FileError> {
        Untyped::read_graph(Schema::of::<M>(), cells.as_ref(), links.as_ref(), way).map(Self::of)
    }

    /// Reads a graph from [polygons](crate::runner#polygons) in GeoJSON, linked by their borders.
    ///
    /// # Errors
    /// If the model is not a graph, a property does not fit its field, or [`Polygons`] fails to read or link them.
    pub fn read_polygons(path: impl AsRef<Path>, contiguity: Contiguity, weights: Weights) -> Result<Self, FileError> {
        Untyped::read_polygons(Schema::of::<M>(), path.as_ref(), contiguity, weights).map(Self::of)
    }

    /// Reads [a Cadmium scenario](crate::runner#cadmium).
    ///
    /// # Errors
    /// If the file cannot be read, is not such a scenario, or does not suit the model.
    pub fn read_cadmium(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Untyped::read_cadmium(Schema::of::<M>(), path.as_ref()).map(Self::of)
    }

    /// Starts a space of these cells. `params` holds where the files say nothing.
    pub fn builder(&self, params: M::Params) -> Builder<'_, M> {
        let layout = &self.untyped;
        let default = flattened(&M::default());
        let state = move |position: M::Position| {
            typed(&patched(&default, &layout.group(number(&layout.shape, position.as_ref())).state))
        };
        let builder = builder::<M>(M::Position::from_fn(|axis| layout.shape[axis])).init(state);
        with_layout(builder, layout, &flattened(&params))
    }

    /// The links of a graph, as [`Builder::links`] takes them.
    pub fn links(&self) -> impl Iterator<Item = (M::Position, M::Position, f64)> {
        let position = |cell| M::Position::from_fn(|_| cell);
        self.untyped.links.iter().map(move |&(cell, neighbor, weight)| (position(cell), position(neighbor), weight))
    }

    /// The names of a graph's cells, in order. A grid has none.
    pub fn names(&self) -> &[String] {
        &self.untyped.places.names
    }

    /// Those that gave the cells, for a [`Map`](crate::pictures::Map) or a [`Viewer`](crate::viewer::Viewer).
    pub fn polygons(&self) -> Option<&Polygons> {
        self.untyped.places.polygons.as_ref()
    }

    /// Writes them as GeoJSON, with the fields of `space` among their properties.
    ///
    /// # Errors
    /// If there are none, `space` has another number of cells, or the file cannot be written.
    pub fn write_polygons(&self, space: &Space<M>, path: impl AsRef<Path>) -> Result<(), FileError> {
        self.untyped.write_polygons(space, path.as_ref())
    }

    /// What the files hold that is not used, for people to read.
    pub fn warnings(&self) -> &[String] {
        &self.untyped.warnings
    }
}

/// Adds the links, zones and parameters. The files' parameters replace `params`.
pub(super) fn with_layout<'a, M: Model>(
    builder: Builder<'a, M>,
    layout: &'a Untyped,
    params: &[Scalar],
) -> Builder<'a, M> {
    let mut builder = with_links(builder, &layout.links).params(typed(&patched(params, &layout.zones[0].1)));
    if layout.zones.len() > 1 {
        builder = builder.zones(|position| layout.group(number(&layout.shape, position.as_ref())).zone);
    }
    for (zone, patch) in &layout.zones[1..] {
        builder = builder.zone_params(*zone, typed(&patched(params, patch)));
    }
    builder
}

impl<M: Model> fmt::Debug for Layout<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Untyped { shape, links, .. } = &self.untyped;
        f.debug_struct("Layout").field("shape", shape).field("links", &links.len()).finish_non_exhaustive()
    }
}
