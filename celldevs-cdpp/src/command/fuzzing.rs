//! Ways in to the readers that only the command reaches, with no file, socket or process.

use super::palette::Palette;
use super::{drawlog, flags, serve};
use crate::diagnostic::Error;
use crate::loader::Loader;
use crate::simulation::Simulation;
use crate::text::Source;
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
    serve::rehearse(request)
}
