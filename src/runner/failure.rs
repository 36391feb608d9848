//! The ways in which a run can end early, and their exit statuses.

use crate::files::FileError;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) enum Failure {
    /// A wrong call, or a request for help.
    Flags(clap::Error),
    Call(String),
    /// A bad file, which is so for every run.
    File(String),
    Run(String),
    /// A run that the scenario does not start.
    Skipped(String),
    Interrupted,
    /// Interrupted, with what has been kept.
    Suspended(String),
}

impl Failure {
    pub fn in_scenario(cause: impl Display) -> Self {
        Self::Run(format!("the scenario is wrong: {cause}"))
    }

    pub fn report(self) -> ExitCode {
        let status = match &self {
            Self::Flags(error) => {
                _ = error.print();
                return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
            }
            Self::Call(_) => 2,
            Self::File(_) | Self::Run(_) | Self::Skipped(_) => 1,
            Self::Interrupted | Self::Suspended(_) => 130,
        };
        // With nowhere to say it, the status must do.
        _ = writeln!(io::stderr(), "error: {self}");
        ExitCode::from(status)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flags(error) => error.fmt(f),
            Self::Call(text) | Self::File(text) | Self::Run(text) | Self::Skipped(text) | Self::Suspended(text) => {
                f.write_str(text)
            }
            Self::Interrupted => f.write_str("interrupted; no output was written"),
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::File(error.to_string())
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Self::Run(error.to_string())
    }
}

/// Set on the ranks that leave the talking to rank 0.
pub(super) static IS_QUIET: AtomicBool = AtomicBool::new(false);

pub(super) fn warn(message: impl Display) {
    if !IS_QUIET.load(Ordering::Relaxed) {
        _ = writeln!(io::stderr(), "warning: {message}");
    }
}
