//! What code that is generic over all models may read and set of a builder, beyond its public methods.

use super::Builder;
use crate::lattice::{MAX_DIMS, Position};
use crate::model::{Facts, Model};
use crate::tuning::Tuning;
use crate::value::CellValue;

/// Sets the engines' knobs, for tests and benchmarks.
pub fn tune<M: Model>(builder: Builder<'_, M>, tuning: Tuning) -> Builder<'_, M> {
    Builder { tuning, ..builder }
}

/// Which of `init`, `params`, `cell_size`, `seed`, `threads` and `engine` have changed it, in that order.
pub fn given_settings<M: Model>(builder: &Builder<'_, M>) -> impl Iterator<Item = &'static str> + use<M> {
    let settings = [
        ("init", builder.init.is_some()),
        ("params", !builder.params.is_alike(&CellValue::initial_value(), true)),
        ("cell_size", builder.cell_size != [1.0; MAX_DIMS]),
        ("seed", builder.seed != 0),
        ("threads", builder.threads != 0),
        ("engine", builder.choice.modular.is_some()),
    ];
    settings.into_iter().filter_map(|(name, is_given)| is_given.then_some(name))
}

/// [`Builder::links`], by the cells' numbers. Other spaces than graphs ignore them.
pub fn with_links<'a, M: Model>(mut builder: Builder<'a, M>, links: &[(usize, usize, f64)]) -> Builder<'a, M> {
    if const { M::IS_GRAPH } {
        let position = |cell| M::Position::from_fn(|_| cell);
        builder
            .links
            .extend(links.iter().map(|&(cell, neighbor, weight)| (position(cell), position(neighbor), weight)));
    }
    builder
}

/// The parameters that it has been given.
pub fn params_of<M: Model>(builder: &Builder<'_, M>) -> M::Params {
    builder.params
}

/// Changes the parameters that zones have of their own.
pub fn map_zone_params<M: Model>(
    mut builder: Builder<'_, M>,
    change: impl Fn(&M::Params) -> M::Params,
) -> Builder<'_, M> {
    for (_, params) in &mut builder.zone_params {
        *params = change(params);
    }
    builder
}

/// Has each rank make its own cells, by the generator that it joined with. No cell may be masked.
#[cfg(feature = "mpi")]
pub fn with_recipe<M: Model>(builder: Builder<'_, M>, recipe: Vec<u8>) -> Builder<'_, M> {
    Builder { recipe: Some(recipe), ..builder }
}
