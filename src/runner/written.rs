//! What became of each output. One that fails does not stop the others.

use super::failure::Failure;
use crate::files::FileError;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(super) struct Written {
    /// The outputs that have not been written, under their own names.
    pub lost: Vec<PathBuf>,
    /// Unfinished work.
    pub partial: Vec<PathBuf>,
    errors: Vec<String>,
}

impl Written {
    pub fn note(&mut self, path: &Path, outcome: Result<(), FileError>) {
        if let Err(error) = outcome {
            self.lost.push(path.to_owned());
            self.errors.push(error.to_string());
        }
    }

    pub fn note_partial(&mut self, outcome: Result<Option<PathBuf>, FileError>) {
        match outcome {
            Ok(path) => self.partial.extend(path),
            Err(error) => self.errors.push(error.to_string()),
        }
    }

    /// Adds a cause for the status 1.
    pub fn fail(&mut self, cause: String) {
        self.errors.push(cause);
    }

    pub fn failure(&self) -> Option<Failure> {
        (!self.errors.is_empty()).then(|| Failure::Run(self.errors.join("\nerror: ")))
    }

    /// `place` says how far the work had come.
    pub fn interruption(&self, place: &str, checkpoint: Option<&Path>) -> Failure {
        let mut message = format!("interrupted {place}");
        if !self.partial.is_empty() {
            let names: Vec<_> = self.partial.iter().map(|path| path.display().to_string()).collect();
            message += &format!("; the work so far is in {}", names.join(" and "));
        }
        match checkpoint.filter(|&path| !self.lost.iter().any(|lost| lost == path)) {
            Some(path) => message += &format!("; go on with `--resume {}`", path.display()),
            None if self.partial.is_empty() => message += "; no output was written",
            None => {}
        }
        Failure::Suspended([&[message], &self.errors[..]].concat().join("\nerror: "))
    }
}
