//! Checks the files of `--init` against each other, and finds the shape and the place that they give the space.

use super::checks::{self, Response};
use super::failure::{Failure, warn};
use super::ground;
use super::outline::Outline;
use super::patterns;
use super::places::{coordinates, spell_shape, with_dims};
use super::settings::{Input, Settings};
use crate::files::{Cursor, FileError, Georeference, RasterFile, Value, afford};
use crate::leaves::{Leaf, spell};
use celldevs_core::untyped::{Kind, Scalar};
use std::path::Path;

pub(super) struct Layer<'a> {
    pub input: &'a Input,
    pub file: RasterFile,
    /// The raster's shape, with as many axes as the model.
    pub shape: Vec<usize>,
}

pub(super) struct Inputs<'a> {
    pub layers: Vec<Layer<'a>>,
    pub shape: Vec<usize>,
    pub georeference: Option<Georeference>,
}

impl<'a> Inputs<'a> {
    pub fn none(shape: Vec<usize>, georeference: Option<Georeference>) -> Self {
        Self { layers: Vec::new(), shape, georeference }
    }

    /// `given` is a shape that they must have, after the name of what gives it.
    pub fn read(
        settings: &'a Settings,
        outline: &Outline,
        given: Option<(String, Vec<usize>)>,
        default_shape: &[usize],
    ) -> Result<Self, Failure> {
        let dims = given.as_ref().map_or(default_shape.len(), |(_, shape)| shape.len());
        let mut layers = Vec::new();
        for input in &settings.inputs {
            // An experiment builds many spaces, so it keeps the values.
            let file = RasterFile::open(&input.path, &input.options(), settings.is_experiment())?;
            file.description.warnings.iter().for_each(warn);
            let is_value = |label: &String| input.field.scalar(Value::Name(label)).is_some();
            if let Some(label) = file.description.labels.iter().find(|label| is_value(label)) {
                let cause = format!(
                    "`{label}` in the first row may be a column's name or a cell; write all cells as names or as numbers"
                );
                return Err(FileError::new(&input.path, cause).into());
            }
            let Some(shape) = with_dims(&file.description.shape, dims) else {
                let cause =
                    format!("its shape is {}, but the model has {dims} axes", spell_shape(&file.description.shape));
                return Err(FileError::new(&input.path, cause).into());
            };
            layers.push(Layer { input, file, shape });
        }
        let georeference = ground::common_place(&layers)?;
        let from_file = layers
            .iter()
            .find(|layer| !layer.file.description.is_pattern)
            .map(|layer| (layer.input.path.display().to_string(), layer.shape.clone()));
        let (origin, shape) = given.or(from_file).unwrap_or_else(|| patterns::shape_for(&layers, default_shape));
        for layer in &layers {
            let refuse = |cause: String| Err(FileError::new(&layer.input.path, cause).into());
            let fits = layer.shape == shape
                || (layer.file.description.is_pattern
                    && layer.shape.iter().zip(&shape).all(|(side, room)| side <= room));
            if !fits {
                return refuse(format!(
                    "its shape is {}, but {origin} gives {}",
                    spell_shape(&layer.shape),
                    spell_shape(&shape)
                ));
            }
            patterns::warnings(layer, &shape, outline).iter().for_each(warn);
        }
        Ok(Self { georeference, layers, shape })
    }

    /// A further raster of `field`, on the same grid, as a number for each cell. A variant gives its index, and no-data
    /// NaN.
    pub fn read_map(&self, field: &Leaf, path: &Path, response: Response) -> Result<Vec<f64>, Failure> {
        let mut out_of_range = None;
        let numbers = self.read_numbers(field, path, response, &mut |value, cell| {
            let scalar = field.scalar(value).ok_or_else(|| field.refusal(&spell(value)))?;
            if out_of_range.is_none() {
                out_of_range = checks::fault(field, scalar).map(|cause| self.fault(path, cell, cause).to_string());
            }
            Ok(if let Scalar::Variant(index) = scalar { index as f64 } else { field.number(scalar) })
        })?;
        response.to(out_of_range)?;
        Ok(numbers)
    }

    /// Likewise, with what `number` makes of each value and its cell.
    pub fn read_numbers(
        &self,
        field: &Leaf,
        path: &Path,
        response: Response,
        number: &mut dyn FnMut(Value<'_>, usize) -> Result<f64, String>,
    ) -> Result<Vec<f64>, Failure> {
        let input = Input::new(field.clone(), path.to_owned());
        let file = RasterFile::open(path, &input.options(), false)?;
        file.description.warnings.iter().for_each(warn);
        if with_dims(&file.description.shape, self.shape.len()).as_ref() != Some(&self.shape) {
            let [own, wanted] = [&file.description.shape, &self.shape].map(|shape| spell_shape(shape));
            return Err(FileError::new(path, format!("its shape is {own}, but that of the space is {wanted}")).into());
        }
        let layer = Layer { input: &input, file, shape: self.shape.clone() };
        ground::check_grid(self, &layer, response)?;
        let count = self.shape.iter().product();
        afford(count, size_of::<f64>(), "cells").map_err(|error| error.in_file(path))?;
        let mut numbers = Vec::with_capacity(count);
        let mut cursor = layer.file.cursor()?;
        for cell in 0..count {
            let fault = |cause| self.fault(path, cell, cause);
            let value = layer.converted(cursor.get(cell)?).map_err(fault)?;
            numbers.push(if value == Value::NoData { f64::NAN } else { number(value, cell).map_err(fault)? });
        }
        cursor.finish()?;
        Ok(numbers)
    }

    fn fault(&self, path: &Path, cell: usize, cause: String) -> FileError {
        FileError::new(path, cause).at(format!("cell {:?}", Vec::from_iter(coordinates(&self.shape, cell))))
    }

    /// A cell's height and width on the ground.
    pub fn cell_size(&self) -> Option<[f64; 2]> {
        Some(self.georeference.as_ref()?.ground_size(&self.shape))
    }

    /// A file gives an enum its variant, but not what that holds.
    pub fn warn_of_parts_left_out(&self, fields: &[Leaf]) {
        let read = || self.layers.iter().map(|layer| &layer.input.field);
        for field in read() {
            let is_left_out = |part: &&Leaf| part.lies_in(field) && read().all(|other| other.index != part.index);
            if let Some(Leaf { name, .. }) = fields.iter().find(is_left_out) {
                warn(format_args!("`--init {}` gives only the variant; `{name}` needs a file of its own", field.name));
            }
        }
    }
}

impl Layer<'_> {
    /// Within a variant, no-data says only that the cell has another variant.
    pub fn masks(&self) -> bool {
        self.input.fill.is_none() && !self.input.field.is_in_variant()
    }

    /// What a stored value stands for, in the field's unit.
    #[inline]
    pub fn converted<'b>(&self, stored: Value<'b>) -> Result<Value<'b>, String> {
        let conversion = &self.file.conversion;
        let is_whole = matches!(self.input.field.kind, Kind::Integer { .. });
        Ok(match conversion.apply(stored)? {
            // A whole number of feet is hardly ever one of metres.
            Value::Float(number) if is_whole && conversion.changes_unit() => Value::Float(number.round()),
            value => value,
        })
    }

    /// The stored value for `cell` of a space of shape `space`.
    #[inline]
    pub fn value<'b>(&self, cursor: &'b mut Cursor<'_>, space: &[usize], cell: usize) -> Result<Value<'b>, FileError> {
        if self.file.description.is_pattern { self.centred_value(cursor, space, cell) } else { cursor.get(cell) }
    }

    fn centred_value<'b>(
        &self,
        cursor: &'b mut Cursor<'_>,
        space: &[usize],
        cell: usize,
    ) -> Result<Value<'b>, FileError> {
        let index = coordinates(space, cell).zip(&self.shape).zip(space).try_fold(0, |index, ((x, &side), room)| {
            x.checked_sub((room - side) / 2).filter(|&x| x < side).map(|x| index * side + x)
        });
        // Around a pattern everything is dead.
        index.map_or(Ok(Value::Integer(0)), |index| cursor.get(index))
    }
}
