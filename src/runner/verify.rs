//! `--verify`: the scenario on both engines, before the run itself.

use super::failure::Failure;
use super::interrupts::catch_interrupts;
use super::progress::Bar;
use super::setup::Setup;
use crate::Error;
use crate::verify;
use celldevs_core::untyped::Comparison;

/// Gives the number of steps or instants that were compared.
pub(super) fn run(setup: &Setup<'_>) -> Result<u64, Failure> {
    let build = |engine| setup.build(engine, &mut setup.new_run());
    let [modular, block, unwatched] = Comparison::ENGINES;
    let mut engines = Comparison::new([build(modular)?, build(block)?, build(unwatched)?]);
    catch_interrupts();
    Bar::of_time(setup.end, &setup.scenario.time_unit).follow(engines.canceller(), &mut || {
        Ok(engines.run_until(setup.end).map_err(|failure| match failure {
            verify::Failure::Error(error) => error,
            mismatch => {
                Error::custom(format!("the engines part: {mismatch}; a rule must depend only on `self` and `cx`"))
            }
        }))
    })?;
    Ok(engines.instants())
}
