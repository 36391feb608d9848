//! A space's fields as rasters, which take whole columns of its cells.

use super::decode::Description;
use super::error::{FileError, Result, fault};
use super::raster::Raster;
use super::samples::Samples;
use super::value::SampleType;
use crate::fields::Chunks;
use crate::leaves::{Leaf, fields, find};
use crate::{Model, Space};
use celldevs_core::untyped::{Chunk, Kind, SpaceView};

/// One field of a chunk, in the field's own type.
pub(super) fn samples_of(field: &Leaf, chunk: &Chunk) -> Result<Samples> {
    let sample = field.sample_type();
    let column = chunk.column(field.index);
    let bytes = match field.kind {
        Kind::Bool | Kind::Float(_) | Kind::Integer { bits: ..=64, .. } => column.bytes.to_vec(),
        Kind::Enum(_, variants) if sample == SampleType::U8 => {
            column.bytes.iter().map(|&index| variants[usize::from(index)].number as u8).collect()
        }
        _ => return Samples::collect(sample, field.scalars_in(chunk).into_iter().map(|x| field.value_or_none(x))),
    };
    let mut samples = Samples::from_bytes(sample, bytes);
    samples.mask_floats(f64::is_nan)?;
    for (cell, _) in field.presence_in(chunk).iter().enumerate().filter(|(_, is_present)| !**is_present) {
        samples.set_no_data(cell)?;
    }
    Ok(samples)
}

/// Visits the field a piece at a time.
pub(super) fn each_piece(
    space: &dyn SpaceView,
    field: &Leaf,
    visit: &mut dyn FnMut(Samples) -> Result<()>,
) -> Result<()> {
    let mut chunks = Chunks::new(space, [field]);
    while let Some((_, chunk)) = chunks.next() {
        visit(samples_of(field, chunk)?)?;
    }
    Ok(())
}

impl Raster {
    /// One field of `space`, in the field's own type. Parts of fields have names such as `wind.speed` and
    /// `outflow[2]`, as in the runner. Masked cells are no-data, and so are those that lack the part.
    ///
    /// # Errors
    /// If the model has no such field, or memory is short.
    pub fn of<M: Model>(space: &Space<M>, field: &str) -> std::result::Result<Raster, FileError> {
        Self::of_view(space, field)
    }

    fn of_view(space: &dyn SpaceView, field: &str) -> Result<Raster> {
        let all = fields(space.schema());
        let field = find(&all, "fields", field).map_err(fault)?;
        let mut samples = Samples::new(field.sample_type());
        each_piece(space, field, &mut |piece| samples.append(piece))?;
        let raster = Raster::from_samples(Description::of(&space.shape()), samples);
        Ok(raster.with_names(field.names()).with_unit(field.quantity.unit))
    }
}
