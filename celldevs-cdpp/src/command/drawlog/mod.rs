//! `cdpp drawlog`: replays a space's output lines from a log, and prints its frames as text.

mod frames;
mod lines;

use super::flags::{self, get, path};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Findings, Result};
use crate::space::{Lattice, first_values};
use crate::text::Document;
use crate::{Loader, Value};
use celldevs::Time;
use celldevs::frontend::quoted;
use celldevs_core::runtime::filled;
use clap::ArgMatches;
use frames::Frames;
use lines::{Lines, file_of, is_classic, publication};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::sync::Arc;

pub(super) fn draw<R: Read>(
    loader: &Loader,
    matches: &ArgMatches,
    open: impl Fn(&Path) -> io::Result<R>,
    out: impl Write,
) -> Result<()> {
    let model = flags::model(matches);
    let text = Arc::new(loader.expand(model)?);
    let word = |name| get::<String>(matches, name).unwrap_or_default().to_ascii_lowercase();
    let (document, space, port) = (Document::new(&text), word("space"), word("port"));
    let missing = || Diagnostic::new(format_args!("{} has no section {}", text.name(), quoted(&space)));
    let section = document.get(&space).ok_or_else(missing)?;
    let mut cx = Context::new(&text, &document, loader.files_beside(model), &loader.settings, Findings::default());
    let lattice = Lattice::read(section, &mut cx.findings)?;
    let plane = get::<u32>(matches, "plane").map(|plane| plane as usize - 1);
    if plane.is_some_and(|plane| plane >= lattice.layers()) {
        return Err(Diagnostic::new("the space has no such plane; the first is 1"));
    }
    let size = |name| get::<u16>(matches, name).map_or(0, usize::from);
    let mut frames = Frames {
        values: filled(Value::Undefined, lattice.cells).map_err(Diagnostic::new)?,
        lattice: &lattice,
        plane,
        width: size("width"),
        decimals: size("decimals"),
        blanks_zeros: matches.get_flag("blank-zeros"),
        every: get(matches, "every"),
        due: get(matches, "from").unwrap_or(Time::ZERO),
        count: 0,
        out: BufWriter::new(out),
    };
    let named = path(matches, "log").expect("it is required");
    let log = file_of(Lines::new(named, open(named))?, &space)?;
    let (mut lines, mut now) = (Lines::new(&log, open(&log))?, None);
    while let Some(line) = lines.next()? {
        if now.is_none() && is_classic(&line) {
            first_values(section, &lattice, &mut cx, &mut frames.values)?;
            now = Some(Time::ZERO);
        }
        let Some((time, cell, value)) =
            publication(&line, &space, &port, &lattice).map_err(|cause| lines.error(&cause))?
        else {
            continue;
        };
        match now.replace(time) {
            Some(last) if time < last => return Err(lines.error("the time goes backwards")),
            Some(last) if time > last && !is_read(frames.print_before(last, time))? => return Ok(()),
            _ => frames.values[cell] = value,
        }
    }
    let empty = || format!("{} has no output on the port `{port}` from a cell of `{space}`", log.display());
    is_read(frames.print_last(now.ok_or_else(|| Diagnostic::new(empty()))?)).map(drop)
}

/// A reader such as `head` may leave early.
fn is_read(written: io::Result<()>) -> Result<bool> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Diagnostic::new(error)),
        written => Ok(written.is_ok()),
    }
}
