//! Reads an array parameter from a raster, for `--set NAME=FILE`.

use super::checks::{self, Response};
use super::failure::{Failure, warn};
use super::places::{coordinates, spell_shape};
use super::settings::Input;
use crate::files::{FileError, Value};
use crate::leaves::{Leaf, Patch, spell};
use std::path::PathBuf;

pub(super) struct ArrayFile {
    pub name: String,
    /// In row-major order.
    pub elements: Vec<Leaf>,
    shape: Vec<usize>,
    pub path: PathBuf,
}

/// Reads such as `[2][0]`.
fn indices(text: &str) -> Option<Vec<usize>> {
    text.strip_prefix('[')?.strip_suffix(']')?.split("][").map(|index| index.parse().ok()).collect()
}

/// A row or a column of a file serves for an array with one axis.
fn long_sides(shape: &[usize]) -> Vec<usize> {
    shape.iter().copied().filter(|&side| side != 1).collect()
}

impl ArrayFile {
    /// `None` unless `name` is an array among `params`, whose elements are single values.
    pub fn new(params: &[Leaf], name: &str, path: PathBuf) -> Option<Self> {
        let is_within = |param: &&Leaf| param.name.strip_prefix(name).is_some_and(|rest| rest.starts_with('['));
        let elements = Vec::from_iter(params.iter().filter(is_within).cloned());
        let places: Option<Vec<_>> = elements.iter().map(|element| indices(&element.name[name.len()..])).collect();
        let shape = places?.last()?.iter().map(|index| index + 1).collect();
        Some(Self { name: name.to_owned(), elements, shape, path })
    }

    pub fn read(&self, response: Response) -> Result<Patch, Failure> {
        let Self { name, elements, shape, path } = self;
        let raster = Input::new(elements[0].clone(), path.clone()).options().read(path)?;
        raster.warnings().iter().for_each(warn);
        if long_sides(raster.shape()) != long_sides(shape) {
            let [own, wanted] = [raster.shape(), shape].map(spell_shape);
            return Err(FileError::new(path, format!("its shape is {own}, but that of `{name}` is {wanted}")).into());
        }
        let mut patch = Patch::new();
        let mut out_of_range = None;
        for (number, (element, value)) in elements.iter().zip(raster.values()).enumerate() {
            let place = || Vec::from_iter(coordinates(raster.shape(), number));
            let fault = |cause| FileError::new(path, cause).at(format!("cell {:?}", place()));
            let shown = || if value == Value::NoData { "a missing value".to_owned() } else { spell(value) };
            let scalar = element.scalar(value).ok_or_else(|| fault(element.refusal(&shown())))?;
            out_of_range = out_of_range.or_else(|| Some(fault(checks::fault(element, scalar)?).to_string()));
            patch.push((element.index, scalar));
        }
        response.to(out_of_range)?;
        Ok(patch)
    }
}
