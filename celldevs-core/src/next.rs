//! What a timed rule returns.

use crate::error::{Error, ErrorKind};
use crate::time::{IntoTime, InvalidTime, Time};

/// When a timed cell's new state is published.
///
/// The state *differs* if it is not the newest one in the cell's queue or, with an empty queue, the published one.
/// A negative or NaN delay stops the run. An infinite delay queues nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use = "return it from `transition`"]
pub struct Next {
    pub(crate) kind: Delay,
    pub(crate) delay: Result<Time, InvalidTime>,
    /// Whether it sets the wake-up, to `wake_after` from now.
    pub(crate) wakes: bool,
    pub(crate) wake_after: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delay {
    Transport,
    Inertial,
    Hold,
    Wait,
}

impl Next {
    /// If the state differs, queues it after `delay`, beside whatever is queued already.
    #[inline(always)]
    pub fn transport(delay: impl IntoTime) -> Self {
        Self { kind: Delay::Transport, delay: delay.into_time(), ..Self::wait() }
    }

    /// If the state differs, empties the queue and then queues the state after `delay`.
    #[inline(always)]
    pub fn inertial(delay: impl IntoTime) -> Self {
        Self { kind: Delay::Inertial, delay: delay.into_time(), ..Self::wait() }
    }

    /// Empties the queue and, if the state then differs, queues it after `delay`. Either way the cell runs again
    /// after `delay`; only another `hold` or [`and_wake`](Self::and_wake) moves that wake-up.
    #[inline(always)]
    pub fn hold(delay: impl IntoTime) -> Self {
        Self { kind: Delay::Hold, delay: delay.into_time(), ..Self::wait() }.and_wake(delay)
    }

    /// Queues nothing. A change stays unpublished until a later run queues it.
    #[inline(always)]
    pub fn wait() -> Self {
        Self { kind: Delay::Wait, delay: Ok(Time::ZERO), wakes: false, wake_after: Time::ZERO }
    }

    /// Also has the cell run again after `delay`, in place of any wake-up that it had. An infinite delay cancels that.
    /// So `Next::transport(1).and_wake(5)` publishes after 1 and wakes after 5.
    #[inline(always)]
    pub fn and_wake(self, delay: impl IntoTime) -> Self {
        match delay.into_time() {
            Ok(wake_after) => Self { wakes: true, wake_after, ..self },
            invalid => Self { wakes: true, delay: invalid, ..self },
        }
    }

    #[inline(always)]
    pub(crate) fn is_wait(self) -> bool {
        self.kind == Delay::Wait && !self.wakes
    }
}

/// The errors that a timed rule's `Next` can cause, worded once for all engines.
#[derive(Clone, Copy)]
pub(crate) enum Breach {
    Delay(InvalidTime),
    Queued(Time),
    Dropped(Time),
}

impl Breach {
    #[cold]
    pub fn error(self, min_delay: Time) -> Error {
        let early = |verb, delay| {
            let cause =
                format!("the rule {verb} a publication due in {delay}, but `min_delay` promises {min_delay} or more");
            Error::new(ErrorKind::MinDelay, cause)
        };
        match self {
            Self::Delay(InvalidTime(delay)) => Error::new(
                ErrorKind::Delay,
                format!("the rule asked for a delay of {delay}, but a delay must be zero or more"),
            ),
            Self::Queued(delay) => early("queued", delay),
            Self::Dropped(delay) => early("dropped", delay),
        }
    }
}
