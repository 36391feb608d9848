//! `--verify`: the scenario on both engines, before the run itself.

use super::failure::Failure;
use super::interrupts::catch_interrupts;
use super::progress::Bar;
use super::setup::Setup;
use crate::verify::{self, Equivalence};
use crate::{Error, Model};

/// Gives the number of steps or instants that were compared.
pub(super) fn run<M: Model>(setup: &Setup<'_, M>) -> Result<u64, Failure> {
    let settings = setup.settings;
    let mut engines =
        Equivalence::new(|engine| setup.build_on(engine, &mut setup.new_run(), &[], setup.seed, settings.threads))?;
    catch_interrupts();
    Bar::of_time(setup.end, &setup.runner.time_unit).follow(engines.canceller(), &mut || {
        engines.run_until(setup.end).map_err(|failure| match failure {
            verify::Failure::Error(error) => error,
            mismatch => {
                Error::custom(format!("the engines part: {mismatch}; a rule must depend only on `self` and `cx`"))
            }
        })
    })?;
    Ok(engines.instants())
}
