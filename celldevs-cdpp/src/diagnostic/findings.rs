//! The errors and the warnings of one load.

use super::{Diagnostic, Result};
use crate::limits;

/// Past the limit, nothing more is worked out.
#[derive(Default)]
pub(crate) struct Findings {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Whether to keep the doubts that only a check reports.
    pub is_checking: bool,
    /// In a check, each port of an atomic model: the model, whether it is an input, and its name.
    pub ports: Vec<(String, bool, String)>,
    /// How many errors and warnings were offered, repeats included.
    offered: [usize; 2],
}

impl Findings {
    pub fn new(is_checking: bool) -> Self {
        Self { is_checking, ..Self::default() }
    }

    pub fn is_full(&self) -> bool {
        self.offered[0] >= limits::DIAGNOSTICS
    }

    pub fn error(&mut self, make: impl FnOnce() -> Diagnostic) {
        add(&mut self.errors, &mut self.offered[0], make);
    }

    /// Notes the error, if there is one, so that the load can go on and find more.
    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.error(|| error)).ok()
    }

    /// For where the result may not be what the author or CD++ would give.
    pub fn warn(&mut self, make: impl FnOnce() -> Diagnostic) {
        add(&mut self.warnings, &mut self.offered[1], || make().into_warning());
    }

    /// For what is legal but likely a mistake.
    pub fn doubt(&mut self, make: impl FnOnce() -> Diagnostic) {
        if self.is_checking {
            self.warn(make);
        }
    }
}

fn add(list: &mut Vec<Diagnostic>, offered: &mut usize, make: impl FnOnce() -> Diagnostic) {
    *offered += 1;
    if *offered <= limits::DIAGNOSTICS {
        let new = make();
        if !list.contains(&new) {
            list.push(new);
        }
    }
}
