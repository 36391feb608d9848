//! The course of a call: flags, inputs, one run or many, summary.

use super::batch::{self, Job, SavedExperiment};
use super::call::{self, SavedCall};
use super::failure::{Failure, IS_QUIET};
use super::outline::Outline;
use super::program::Program;
use super::ranks::warn_if_unjoined;
use super::scenario::Scenario;
use super::setup::Setup;
use super::summary::Ending;
use super::{pages, single, verify};
use celldevs_core::ranks::{Transport, decode};
use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::Instant;

/// `has_followers` says whether other ranks can make their own cells, and do runs of their own.
pub(super) fn main(
    scenario: &Scenario,
    program: &dyn Program,
    has_followers: bool,
    arguments: Vec<OsString>,
) -> ExitCode {
    match run(scenario, program, has_followers, &arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(scenario: &Scenario, program: &dyn Program, has_followers: bool, arguments: &[OsString]) -> Result<(), Failure> {
    let clock = Instant::now();
    warn_if_unjoined();
    let outline = Outline::new(program.schema(), scenario);
    let mut settings = call::read(&outline, &[], arguments)?;
    let resumed = SavedExperiment::open(&settings, outline.schema)?;
    let mut calls: Vec<SavedCall> = resumed.iter().flat_map(|saved| saved.calls.clone()).collect();
    if resumed.is_some() {
        settings = call::read(&outline, &calls, arguments)?;
    }
    calls.push(call::saved(arguments));
    call::complete(&mut settings, scenario, &outline)?;
    let setup = Setup::read(scenario, program, &outline, &settings, has_followers)?;
    let reading = clock.elapsed();
    let verified = settings.verify.then(|| verify::run(&setup)).transpose()?;
    let Ending { mut summary, failure, server } =
        if settings.is_experiment() { batch::run(&setup, calls, resumed)? } else { single::run(&setup)? };
    summary.verified = verified;
    summary.timing.reading += reading;
    let printed = io::stdout().write_all(if settings.json { summary.json() } else { summary.text() }.as_bytes());
    match (failure, printed) {
        (Some(failure), _) => Err(failure),
        (_, Err(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Run(format!("cannot print the summary: {error}")))
        }
        _ => {
            server.into_iter().for_each(pages::linger);
            Ok(())
        }
    }
}

/// What the other ranks do when rank 0 shares out an experiment.
pub(super) fn work(scenario: &Scenario, program: &dyn Program, ranks: &'static dyn Transport, mut job: &[u8]) {
    IS_QUIET.store(true, Ordering::Relaxed);
    let (mut calls, identity): Job = decode(&mut job);
    let (_, arguments) = calls.pop().expect("the last call is that of rank 0");
    let outline = Outline::new(program.schema(), scenario);
    let work = || {
        let mut settings = call::read(&outline, &calls, &Vec::from_iter(arguments.iter().map(OsString::from)))?;
        call::complete(&mut settings, scenario, &outline)?;
        batch::work(&Setup::read(scenario, program, &outline, &settings, false)?, &identity, ranks)
    };
    if let Err(failure) = work() {
        batch::decline(ranks, failure);
    }
}
