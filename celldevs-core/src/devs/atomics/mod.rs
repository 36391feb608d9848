//! The usual atomic models of an experimental frame.

mod processor;
mod queue;
mod sources;
mod transducer;

pub use processor::Processor;
pub use queue::Queue;
pub use sources::{Generator, Player};
pub use transducer::{Report, Transducer};

use crate::kernel::state::unfit_because;
use crate::{Error, IntoTime, Time};

fn positive(period: impl IntoTime) -> Result<Time, Error> {
    Some(period.into_time()?)
        .filter(|&period| period > Time::ZERO)
        .ok_or_else(|| Error::invalid("a period must be positive"))
}

/// Refuses a state that was saved with another value of a setting.
fn check_setting(name: &str, saved: Time, own: Time) -> Result<(), Error> {
    if saved == own { Ok(()) } else { Err(unfit_because(format_args!("its {name} was {saved}, not {own}"))) }
}
