//! `--verify`: the scenario on both engines, before the run itself.

use super::failure::Failure;
use super::interrupts::catch_interrupts;
use super::progress::Bar;
use super::setup::Setup;
use crate::Error;
use crate::verify;

/// Gives the number of steps or instants that were compared.
pub(super) fn run(setup: &Setup<'_>) -> Result<u64, Failure> {
    let settings = setup.settings;
    let mut engines = setup
        .program
        .compare(&|engine| setup.build_on(engine, &mut setup.new_run(), &[], setup.seed, settings.threads))?;
    catch_interrupts();
    Bar::of_time(setup.end, &setup.scenario.time_unit).follow(engines.canceller(), &mut || {
        engines.run_until(setup.end).map_err(|failure| match failure {
            verify::Failure::Error(error) => error,
            mismatch => {
                Error::custom(format!("the engines part: {mismatch}; a rule must depend only on `self` and `cx`"))
            }
        })
    })?;
    Ok(engines.instants())
}
