//! Writes the trace of an atomic model.

mod chart;
mod table;

use super::TraceEntry;
use crate::files::FileError;
use crate::files::output::OutputFile;
use std::path::Path;

/// Writes [a trace](super#a-trace-over-time), whole or not at all: as a chart if `path` ends in `.svg`, and otherwise
/// as a CSV table.
///
/// # Errors
/// If the file cannot be written.
pub fn write_trace(trace: &[TraceEntry], path: impl AsRef<Path>) -> Result<(), FileError> {
    let path = path.as_ref();
    let is_chart = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    OutputFile::write_whole(path, |file| if is_chart { chart::write(trace, file) } else { table::write(trace, file) })
}
