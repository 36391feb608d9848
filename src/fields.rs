//! One field of a space at every position, in row-major order.
//!
//! A position has no value where the cell is masked, or where the field lies in a variant that the cell lacks.

use crate::__private::Scalar;
use crate::files::{FileError, Raster, fault};
use crate::leaves::{Leaf, fields, find};
use crate::{Model, Space};

/// A masked cell has no scalars.
pub(crate) fn flatten<M: Model>(cell: Option<M>, scalars: &mut Vec<Scalar>) -> &[Scalar] {
    scalars.clear();
    cell.inspect(|cell| cell.to_scalars(scalars));
    scalars
}

pub(crate) fn column<M: Model>(space: &Space<M>, field: &Leaf) -> impl Iterator<Item = Option<Scalar>> {
    let mut scalars = Vec::new();
    space.get_all().map(move |cell| field.among(flatten(cell, &mut scalars)))
}

impl Raster {
    /// One field of `space`, in the field's own type. Parts of fields have names such as `wind.speed` and
    /// `outflow[2]`, as in the runner. Masked cells are no-data, and so are those that lack the part.
    ///
    /// # Errors
    /// If the model has no such field, or memory is short.
    pub fn of<M: Model>(space: &Space<M>, field: &str) -> Result<Raster, FileError> {
        let all = fields::<M>();
        let field = find(&all, "fields", field).map_err(fault)?;
        let values = column(space, field).map(|scalar| field.value_or_none(scalar));
        let raster = Raster::new(space.shape().as_ref(), field.sample_type(), values)?;
        Ok(raster.with_names(field.names()).with_unit(field.quantity.unit))
    }
}
