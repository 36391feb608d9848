//! The course of a call: flags, inputs, one run or many, summary.

use super::failure::Failure;
use super::outline::Outline;
use super::program::Program;
use super::ranks::warn_if_unjoined;
use super::scenario::Scenario;
use super::settings::{Output, Settings, Span};
use super::setup::Setup;
use super::{batch, config, flags, pages, single, verify};
use crate::Time;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// `has_followers` says whether other ranks can make their own cells.
pub(super) fn main(
    scenario: &Scenario,
    program: &dyn Program,
    has_followers: bool,
    arguments: Vec<OsString>,
) -> ExitCode {
    match run(scenario, program, has_followers, arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn read_settings(outline: &Outline, arguments: Vec<OsString>) -> Result<Settings, Failure> {
    let flags = flags::command(outline).try_get_matches_from(arguments).map_err(Failure::Flags)?;
    let mut settings = Settings::default();
    if let Some(path) = flags.get_one::<PathBuf>("config") {
        config::apply(outline, path, &mut settings)?;
    }
    flags::apply(outline, &flags, "".as_ref(), &mut settings).and_then(|()| settings.check()).map_err(Failure::Call)?;
    Ok(settings)
}

fn run(
    scenario: &Scenario,
    program: &dyn Program,
    has_followers: bool,
    arguments: Vec<OsString>,
) -> Result<(), Failure> {
    warn_if_unjoined();
    let outline = Outline::new(program.schema(), scenario);
    let mut settings = read_settings(&outline, arguments)?;
    if settings.written().next().is_none() && settings.serve.is_none() && !settings.verify {
        if settings.is_experiment() {
            settings.stats = Some("runs.csv".into());
        } else {
            let outputs = scenario.outputs.iter().map(|(span, text)| Output::parse(&outline, *span, text));
            settings.outputs = outputs.collect::<Result<_, _>>().map_err(Failure::in_scenario)?;
            settings.stats.clone_from(&scenario.stats);
            settings.check().map_err(Failure::Call)?;
        }
    }
    // In an experiment an interval adds rows, which only the flag asks for.
    if settings.every.is_none() && !settings.is_experiment() {
        settings.every = scenario.every.transpose().map_err(Failure::in_scenario)?;
        let has_history = settings.outputs.iter().any(|output| output.span == Span::History);
        settings.every = settings.every.or(outline.schema.spec.step.filter(|_| has_history));
        if settings.every == Some(Time::ZERO) {
            return Err(Failure::in_scenario("an interval must be positive"));
        }
    }
    let setup = Setup::read(scenario, program, &outline, &settings, has_followers)?;
    let verified = settings.verify.then(|| verify::run(&setup)).transpose()?;
    let (mut summary, server) =
        if settings.is_experiment() { (batch::run(&setup)?, None) } else { single::run(&setup)? };
    summary.verified = verified;
    match io::stdout().write_all(if settings.json { summary.json() } else { summary.text() }.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Run(format!("cannot print the summary: {error}")))
        }
        _ => {
            server.into_iter().for_each(pages::linger);
            Ok(())
        }
    }
}
