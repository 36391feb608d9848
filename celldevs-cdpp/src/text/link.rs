//! How a `link` or a `portInTransition` names a port.

use super::section::{Section, Word};
use crate::diagnostic::Result;
use crate::limits;
use crate::position::{self, Pattern};
use celldevs_core::runtime::probe;

/// About the most memory that a link takes, beside the names of its ports.
const LINK_BYTES: usize = 2048;

/// One end of a link, as written: `port`, `port@model`, `port@model(row,column)` or `port@(row,column)`.
pub(crate) struct LinkEnd<'a> {
    pub port: &'a str,
    /// `None` is the section's own.
    pub model: Option<&'a str>,
    pub cells: Option<Pattern>,
}

impl<'a> LinkEnd<'a> {
    pub fn parse(word: Word<'a>, section: &Section<'_>) -> Result<Self> {
        let Some((port, owner)) = word.text.split_once('@') else {
            return Ok(Self { port: word.text, model: None, cells: None });
        };
        let (model, cell) = owner.split_at(owner.find('(').unwrap_or(owner.len()));
        let cells = position::parse_pattern(cell);
        if port.is_empty() || (cells.is_none() && !cell.is_empty()) {
            return Err(section.error(word, "expected port, port@model or port@model(row,column)"));
        }
        Ok(Self { port, model: Some(model).filter(|model| !model.is_empty() || cells.is_none()), cells })
    }

    /// The cells that it names in a space of this shape, or `None` if it names none. Those of a pattern with letters
    /// are added to `spent`, which is limited.
    pub fn cells_in(&self, shape: &[usize], spent: &mut usize) -> Result<Option<Vec<usize>>, String> {
        let Some((count, cells)) = self.cells.as_ref().and_then(|cells| position::matching(shape, cells)) else {
            return Ok(None);
        };
        if count > 1 {
            *spent = spent.saturating_add(count);
            if *spent > limits::PATTERN_CELLS {
                return Err(format!("positions with letters stand for over {} cells", limits::PATTERN_CELLS));
            }
            probe((count * (LINK_BYTES + 8 * self.port.len())) as u128).map_err(|error| error.to_string())?;
        }
        Ok(Some(cells.collect()))
    }
}
