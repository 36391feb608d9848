//! The part of a snapshot that only spaces with a global function, a series or messages have.

use super::Space;
use super::global::GlobalRuns;
use super::series::Row;
use super::snapshot::{impossible, scalars, value};
use crate::error::Error;
use crate::model::{Facts, Message, Model};
use crate::order::sort_distinct;
use crate::time::Time;
use crate::value::Scalar;
use crate::wire::wire;

/// What is to come in a run, apart from the cells' own events and the inputs.
#[derive(Clone, Debug)]
pub struct Course {
    /// The global state.
    pub global: Vec<Scalar>,
    runs: Option<GlobalRuns>,
    /// In order of time.
    pub rows: Vec<(Time, Row)>,
    /// Each with its sending time, sender, due time, receiver and value.
    pub messages: Vec<(Time, usize, Time, usize, Vec<Scalar>)>,
}

// Checkpoints hold the members in this order.
wire!(struct Course { global runs rows messages });

impl Course {
    pub(super) fn of<M: Model>(space: &Space<M>) -> Option<Self> {
        let mut runs = M::HAS_GLOBAL.then(|| space.global.clone());
        runs.iter_mut().for_each(|runs| sort_distinct(&mut runs.readers));
        let rows = space.rows.all().into_iter();
        let rows = rows.map(|(time, row)| (time, row.downcast_ref::<Row>().expect("only rows are added").clone()));
        let mut course = Self { global: scalars(space.env.global), runs, rows: rows.collect(), messages: Vec::new() };
        if const { M::SENDS } {
            for Message { sent, sender, due, to, input } in space.mail.all() {
                course.messages.push((sent, sender, due, to, scalars(input)));
            }
        }
        (M::HAS_GLOBAL || !course.rows.is_empty() || !course.messages.is_empty()).then_some(course)
    }

    /// `space` must have its time already.
    pub(super) fn restore<M: Model>(&self, space: &mut Space<M>) -> Result<(), Error> {
        let cells = space.env.topology.cells;
        if let Some(runs) = self.runs.as_ref().filter(|_| M::HAS_GLOBAL) {
            let is_step_sound = runs.step.is_none_or(|step| step > Time::ZERO && step.is_finite());
            let has_sound_times = is_step_sound && runs.last <= space.time && runs.due >= space.time;
            if !has_sound_times || runs.readers.iter().any(|&cell| cell >= cells) {
                return Err(impossible("a run of the global function"));
            }
            space.env_mut().global = value(&self.global)?;
            space.global = runs.clone();
            if M::SPEC.has_variable_step && runs.step.is_none() {
                space.global.due = space.time;
            }
        }
        for (time, row) in &self.rows {
            if *time < space.time {
                return Err(impossible("a row of a series"));
            }
            space.check_row(row)?;
            space.rows.add(*time, Box::new(row.clone()));
        }
        for &(sent, sender, due, to, ref input) in &self.messages {
            if const { !M::SENDS } || to >= cells || (M::IS_TIMED && due < space.time) {
                return Err(impossible("a message"));
            }
            space.mail.add(Message { sent, sender, due, to, input: value(input)? });
        }
        Ok(())
    }
}
