//! The typed front of a recorder.

use super::recorder::Recorder;
use crate::{Model, Space, Time};
use std::fmt::Debug;
use std::io::{self, Write};
use std::marker::PhantomData;

/// The frames, statistics and outputs of a run, thinned to [the budgets](super#budgets). A [`Viewer`](super::Viewer)
/// starts one.
pub struct Recording<M: Model> {
    pub(super) recorder: Recorder,
    pub(super) model: PhantomData<fn(&M)>,
}

impl<M: Model> Recording<M> {
    /// Adds a frame, which stays at least until the next one. A frame at the same time as the last replaces it.
    ///
    /// `time` is the space's own or, for a space in a coupled model, the simulator's. A time that goes backwards, or
    /// a space unlike the first, is reported by [`write_html`](Self::write_html).
    pub fn record(&mut self, time: Time, space: &Space<M>) {
        self.recorder.add(time, space, true);
    }

    /// Like [`record`](Self::record), but does not even read the space for a frame that thinning would drop. Use it
    /// for a run of many thousands of frames, and `record` the end of the run.
    pub fn offer(&mut self, time: Time, space: &Space<M>) {
        self.recorder.add(time, space, false);
    }

    /// Adds messages to the timeline's lane of this name, such as those of
    /// [`Simulator::take_output`](crate::devs::Simulator::take_output). Numbers and `bool`s are drawn to scale.
    pub fn add_outputs<T: Debug>(&mut self, lane: &str, messages: impl IntoIterator<Item = (Time, T)>) {
        self.recorder
            .add_outputs(lane, &mut messages.into_iter().map(|(time, message)| (time, format!("{message:?}"))));
    }

    /// Writes the page, with all that has been recorded so far.
    ///
    /// # Errors
    /// Fails with [`io::ErrorKind::InvalidInput`], before writing anything, if a frame was refused. Errors from
    /// `out` are passed on.
    pub fn write_html(&self, mut out: impl Write) -> io::Result<()> {
        self.recorder.write_html(&mut out)
    }
}
