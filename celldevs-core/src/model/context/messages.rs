//! What a rule can send to any cell.

use super::erased::Context;
use crate::error::{Error, ErrorKind};
use crate::model::capability::HasInput;
use crate::model::{Facts, Message, Model};
use crate::next::Breach;
use crate::time::{IntoTime, InvalidTime, Time};

/// # Messages
///
/// A message reaches `on_input`, after any input from outside, in order of sending time, sender and sending. It cannot
/// be withdrawn, and is lost at a masked cell. A position outside the space stops the run.
impl<M: Model> Context<M> {
    /// Sends `input` to the cell at `position`, as soon as may be: in the next step, after `min_delay`, or else in the
    /// next round.
    #[inline(always)]
    pub fn send_to(&self, position: M::Position, input: M::Input)
    where
        M: HasInput,
    {
        self.send_to_after(position, input, M::SPEC.min_delay);
    }

    /// Sends it to arrive after `delay`, which must be `min_delay` or more. A stepped cell takes it at the first later
    /// step that is not too early.
    #[inline(always)]
    pub fn send_to_after(&self, position: M::Position, input: M::Input, delay: impl IntoTime)
    where
        M: HasInput,
    {
        assert!(M::MAY_SEND, "a macro hides this message from `#[cell_space]`");
        let setting = &self.scene().setting;
        let sent = setting.time;
        self.scene().effect(|effects, sender| {
            let to = setting.env.topology.checked_id(position);
            let delay = checked_delay(delay.into_time(), M::SPEC.min_delay, M::IS_TIMED);
            match to.and_then(|to| Ok((to, sent + delay?))) {
                Ok((to, due)) if due.is_finite() => effects.messages.push(Message { sent, sender, due, to, input }),
                Ok(_) => {}
                Err(error) => effects.fault(sender, error),
            }
        });
    }
}

fn checked_delay(delay: Result<Time, InvalidTime>, min_delay: Time, is_timed: bool) -> Result<Time, Error> {
    let delay = delay.map_err(|invalid| Breach::Delay(invalid).error(min_delay))?;
    if delay < min_delay {
        let cause = format!("the rule sent a message due in {delay}, but `min_delay` promises {min_delay} or more");
        return Err(Error::new(ErrorKind::MinDelay, cause));
    }
    Ok(if is_timed { delay } else { delay.max(Time::TICK) })
}
