//! `cdpp serve`: checks and runs the models that are sent to it, and serves the page that edits them.
//!
//! Each run is a process of its own, which can be held to a time and a memory. It sees only the files that were sent,
//! and writes nothing to the disk.

mod dry_run;
mod form;
mod order;
mod outline;
mod page;
mod site;
mod supervisor;
mod worker;

pub(super) use dry_run::answer_without_running;
pub(super) use worker::work;

use super::flags::get;
use crate::diagnostic::{Diagnostic, Result};
use celldevs::frontend::{Listener, catch_interrupts, is_interrupted};
use clap::ArgMatches;
use site::Site;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;
use supervisor::{Limits, POLL};

/// Serves until Ctrl-C.
pub(super) fn listen(matches: &ArgMatches) -> Result<ExitCode> {
    let [upload, seconds, memory] =
        ["max-upload", "max-seconds", "max-memory"].map(|name| get(matches, name).unwrap_or(1));
    let site = Arc::new(Site::new(Limits { upload, seconds, memory }, supervisor::supervise));
    catch_interrupts();
    let (port, served) = (get(matches, "port").unwrap_or(0), site.clone());
    let listener = Listener::start(port, move |request| served.answer(request)).map_err(Diagnostic::new)?;
    _ = writeln!(io::stdout(), "serving at {}", listener.url());
    while !is_interrupted() {
        thread::sleep(POLL);
    }
    site.wait_for_runs();
    Ok(ExitCode::from(130))
}
