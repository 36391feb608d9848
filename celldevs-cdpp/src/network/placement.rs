//! Gives each model its rank, by the partition file if there is one.
//!
//! What is wrong with that file is held back until the model itself is known to be right.

use super::models::{Model, Models};
use crate::diagnostic::{Diagnostic, Result};
use crate::partition::{Partition, PartitionFile};
use celldevs_core::runtime::Home;

pub(super) struct Placement<'a> {
    file: Option<&'a PartitionFile>,
    error: Option<Diagnostic>,
}

impl<'a> Placement<'a> {
    pub fn new(file: Option<&'a PartitionFile>) -> Self {
        Self { file, error: None }
    }

    /// The ranks that the file gives to the cells of a space.
    pub fn partition(&mut self, lineage: &[&str], shape: &[usize]) -> Option<Partition> {
        let given = self.file.filter(|_| self.error.is_none())?.partition(lineage, shape);
        given.map_err(|error| self.error = Some(error)).ok()
    }

    /// For each model that is not coupled.
    pub fn homes(self, models: &Models<'_>, ranks: usize) -> Result<Vec<Home>> {
        if let Some(file) = self.file {
            file.check_names(&models.all.iter().map(|model| (&*model.name, model.block.is_some())).collect())?;
            self.error.map_or(Ok(()), Err)?;
        }
        let home = |(number, model): (usize, &Model)| match self.file {
            _ if model.block.is_some() => Ok(Home::Everywhere),
            // A single process takes the part of every rank.
            Some(file) => file.rank(&models.lineage(number)).map(|rank| Home::Rank(rank % ranks)),
            None => Ok(Home::Anywhere),
        };
        models.all.iter().enumerate().filter(|(_, model)| !model.is_coupled).map(home).collect()
    }
}
