//! The command `cdpp`: run, check, drawlog and serve.

mod checkpoint;
mod drawing;
mod drawlog;
mod flags;
pub(crate) mod fuzzing;
mod palette;
mod real_time;
mod recorders;
mod run;
mod serve;
mod sink;
mod summary;
mod timeline;

use crate::diagnostic::{Diagnostic, Error};
use crate::{Loader, clock};
use celldevs::frontend::{catch_interrupts, is_interrupted};
use celldevs_core::ranks::{self, unjoined};
use clap::ArgMatches;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

/// The whole command `cdpp`, with the functions and atomic models that `loader` has registered.
///
/// The status is 0 when done, 1 for a bad file or a failed run, 2 for a wrong call, and 130 after Ctrl-C.
///
/// With the feature `mpi`, the processes that `mpirun` starts share a run. Each must call this, and only once. The
/// subcommand `serve` starts the program again for each run, so all that comes before this call must bear repeating.
///
/// ```no_run
/// use celldevs_cdpp::Loader;
///
/// fn main() -> std::process::ExitCode {
///     celldevs_cdpp::main(Loader::new().function("mean", |[a, b]| (a + b) / 2.0))
/// }
/// ```
#[must_use = "it is the status of the process"]
pub fn main(mut loader: Loader) -> ExitCode {
    let parsed = flags::command().try_get_matches();
    let subcommand = parsed.as_ref().ok().and_then(ArgMatches::subcommand_name);
    // The server's workers inherit a launcher's environment, but are none of its ranks.
    let is_worker = subcommand == Some(flags::WORKER);
    let world = (!is_worker).then(ranks::join).flatten();
    if let Some(count) = (!is_worker).then(unjoined).flatten() {
        let (cause, cure) = match cfg!(feature = "mpi") {
            true => ("the launcher did not join them", "use `srun --mpi=pmix`, or this MPI library's `mpirun`"),
            false => ("this build has no MPI", "build it with `--features mpi`"),
        };
        let message = format!("{cause}, so each of the {count} processes does everything by itself");
        report(Diagnostic::new(message).note(cure).into_warning());
    }
    let Some(world) = world else {
        return act(loader, parsed);
    };
    let Some(matches) = parsed.as_ref().ok().filter(|_| subcommand.is_none()) else {
        world.finish();
        return if world.rank() == 0 { act(loader, parsed) } else { ExitCode::SUCCESS };
    };
    loader.settings.world = Some(world);
    let status = if world.rank() == 0 { act(loader, parsed) } else { assist(loader, matches) };
    world.finish();
    status
}

/// A rank other than 0 leaves the messages and the status to that one, which a launcher would kill if this one failed.
fn assist(loader: Loader, matches: &ArgMatches) -> ExitCode {
    _ = run::run(loader, matches, &sink::Folder::Disk, &mut drop, &|| false);
    ExitCode::SUCCESS
}

fn act(loader: Loader, parsed: Result<ArgMatches, clap::Error>) -> ExitCode {
    let matches = match parsed {
        Ok(matches) => matches,
        Err(error) => {
            _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let result = match matches.subcommand() {
        None => simulate(loader, &matches),
        Some(("check", matches)) => Ok(check(loader, matches)),
        Some(("drawlog", matches)) => drawlog::draw(&loader, matches, |path| File::open(path), io::stdout().lock())
            .map(|()| ExitCode::SUCCESS)
            .map_err(Error::from),
        Some(("serve", matches)) => serve::listen(matches).map_err(Error::from),
        Some((_, matches)) => serve::work(loader, matches).map(|()| ExitCode::SUCCESS).map_err(Error::from),
    };
    result.unwrap_or_else(|error| {
        report(error);
        ExitCode::FAILURE
    })
}

fn report(message: impl Display) {
    _ = writeln!(io::stderr(), "{message}\n");
}

fn simulate(loader: Loader, matches: &ArgMatches) -> Result<ExitCode, Error> {
    catch_interrupts();
    let start = Instant::now();
    let ending = run::run(loader, matches, &sink::Folder::Disk, &mut report, &is_interrupted)?;
    if is_interrupted() {
        report(format_args!("interrupted at {}; the files hold the run so far", clock::short(ending.time)));
        return Ok(ExitCode::from(130));
    }
    summary::print(&ending, start.elapsed(), matches);
    Ok(ExitCode::SUCCESS)
}

fn check(loader: Loader, matches: &ArgMatches) -> ExitCode {
    let model = flags::model(matches);
    let found = flags::for_reading(loader, matches).check(model);
    found.iter().for_each(report);
    let errors = found.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let count = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    _ = writeln!(
        io::stdout(),
        "{}: {}, {}",
        model.display(),
        count(errors, "error"),
        count(found.len() - errors, "warning")
    );
    if errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
