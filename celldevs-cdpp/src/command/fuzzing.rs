//! Ways in to the readers that only the command reaches, with no file, socket or process.

use super::palette::Palette;
use super::sink::Folder;
use super::{drawlog, flags, run, serve};
use crate::diagnostic::Error;
use crate::loader::Loader;
use crate::simulation::Simulation;
use crate::text::Source;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Write;

/// As `-P` does.
pub fn with_partition(mut loader: Loader, name: &str) -> Loader {
    loader.partition = Some(name.into());
    loader
}

/// Cuts every space into so many subdomains, however small it is.
pub fn with_subdomains(mut loader: Loader, count: usize) -> Loader {
    loader.settings.subdomains = Some(count);
    loader
}

/// Runs as `cdpp` does with these arguments, and gives each file that it would write. The warnings and the error are
/// under the empty name.
pub fn run(loader: Loader, arguments: &[&str]) -> BTreeMap<String, Vec<u8>> {
    let matches = flags::command().get_matches_from(["cdpp"].iter().chain(arguments));
    let folder = Folder::Memory(RefCell::default(), usize::MAX.into());
    let mut messages = Vec::new();
    let result = run::run(loader, &matches, &folder, &mut |warning| messages.push(warning.to_string()), &|| false);
    messages.extend(result.err().map(|error| error.to_string()));
    let mut files = if let Folder::Memory(files, _) = folder { files.into_inner() } else { BTreeMap::new() };
    files.insert(String::new(), messages.join("\n").into_bytes());
    files
}

/// Makes an endless instant fail soon.
pub fn with_few_rounds(simulation: Simulation) -> Simulation {
    simulation.max_rounds(1)
}

/// Reads a palette, and gives the number of the range that holds `value`.
pub fn range_in_palette(bytes: &[u8], value: f64) -> Result<f64, Error> {
    let palette = Palette::read(&Source::decode("a.pal".to_owned(), bytes.to_vec())?)?;
    drop(palette.scale());
    Ok(palette.category(value))
}

/// `cdpp drawlog`, with `log` for the contents of the log and of any file that it names.
pub fn draw_log(loader: &Loader, arguments: &[&str], log: &[u8], out: impl Write) -> Result<(), Error> {
    Ok(drawlog::draw(loader, &flags::drawlog().get_matches_from(arguments), |_| Ok(log), out)?)
}

/// What the server answers to a request: the status, and any JSON. The form is read, but its model is not run.
pub fn answer_request(request: &[u8]) -> (u16, Option<String>) {
    serve::answer_without_running(request)
}
