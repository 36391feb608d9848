//! What a global function is given (Muzy and Zeigler's global transition function).

use super::capability::{HasVariableStep, WakesGlobal};
use super::columns::Store;
use super::{Env, Model};
use crate::error::{Error, ErrorKind};
use crate::lattice::{Position, Region, mark};
use crate::random::{Draws, GLOBAL_CELL};
use crate::sum::{Total, largest};
use crate::time::{IntoTime, InvalidTime, Moment, Time};
use crate::value::canonical;
use std::fmt;
use std::ops::Range;

/// The most numbers that a total takes at a time.
const BATCH: usize = 1024;

/// The published states of some cells.
pub(crate) enum Stretch<'a, M: Model> {
    /// With the marks of all the store, if any cell may be masked.
    Stored(&'a Store<M>, Range<usize>, Option<&'a [u8]>),
    Copied(&'a [Option<M>]),
}

/// A space, as its global function can reach it. Cells go by their ids.
pub(crate) trait Cells<M: Model> {
    fn env(&self) -> &Env<M>;
    fn get(&self, cell: usize) -> Option<M>;
    fn states(&self, cells: Range<usize>) -> Vec<Option<M>>;
    /// Visits every cell once, in no order.
    fn visit(&self, visit: &mut dyn FnMut(Stretch<'_, M>));
    fn set(&mut self, cell: usize, state: M) -> Result<(), Error>;
    fn swap(&mut self, cells: [usize; 2]) -> Result<(), Error>;
}

/// What a global function has asked for.
#[derive(Default)]
pub(crate) struct Decisions {
    pub step: Option<Time>,
    pub wake_after: Option<Time>,
    pub stops: bool,
    /// Its first mistake.
    pub fault: Option<Error>,
}

/// The whole space, as the function marked `#[global]` sees it: what [`Space::get`](crate::Space::get) shows.
///
/// A mistake, such as setting a masked cell, fails the run when the function returns.
pub struct Whole<'a, M: Model> {
    cells: &'a mut dyn Cells<M>,
    time: Time,
    elapsed: Time,
    draws: Draws,
    decisions: Decisions,
}

/// # Totals
///
/// These leave out masked cells. No order of cells, threads or ranks shows in their results.
impl<M: Model> Whole<'_, M> {
    /// Hands `take` the values of all cells, some at a time. A masked cell has the value `neutral`.
    #[inline]
    fn numbers(&self, neutral: f64, value: impl Fn(&M) -> f64, take: &mut dyn FnMut(&mut [f64])) {
        let mut buffer = [0.0; BATCH];
        self.cells.visit(&mut |stretch| match stretch {
            Stretch::Stored(store, indices, marks) => {
                for first in indices.clone().step_by(BATCH) {
                    let numbers = &mut buffer[..BATCH.min(indices.end - first)];
                    match marks.map(|marks| &marks[first..][..numbers.len()]) {
                        None => store.map(first, numbers, |_, cell| value(&cell)),
                        Some(marks) => store.map(first, numbers, |lane, cell| {
                            if marks[lane] & mark::ABSENT == 0 { value(&cell) } else { neutral }
                        }),
                    }
                    take(numbers);
                }
            }
            Stretch::Copied(states) => {
                take(&mut Vec::from_iter(states.iter().flatten().map(&value)));
            }
        });
    }

    /// The sum of `value` over the cells, exact before its one rounding.
    pub fn sum<T: Into<f64>>(&self, value: impl Fn(&M) -> T) -> f64 {
        let mut total = Total::default();
        self.numbers(0.0, |cell| value(cell).into(), &mut |numbers| total.add(numbers));
        total.rounded()
    }

    /// How many cells pass `test`.
    pub fn count(&self, test: impl Fn(&M) -> bool) -> usize {
        let mut count = 0;
        let mut add = |numbers: &mut [f64]| count += numbers.iter().filter(|&&number| number > 0.0).count();
        self.numbers(0.0, |cell| test(cell).into(), &mut add);
        count
    }

    /// The largest `value` that is not NaN, or −∞ if there is none.
    pub fn max<T: Into<f64>>(&self, value: impl Fn(&M) -> T) -> f64 {
        let mut most = f64::NEG_INFINITY;
        self.numbers(most, |cell| value(cell).into(), &mut |numbers| most = most.max(largest(numbers)));
        // Which of the two zeros is met first must not show.
        most + 0.0
    }

    /// The least `value` that is not NaN, or ∞ if there is none.
    pub fn min<T: Into<f64>>(&self, value: impl Fn(&M) -> T) -> f64 {
        0.0 - self.max(|cell| -value(cell).into())
    }
}

/// # Cells
impl<M: Model> Whole<'_, M> {
    /// The cell at `position`, unless that is masked or outside the space.
    pub fn get(&self, position: M::Position) -> Option<M> {
        self.cells.get(self.cells.env().topology.checked_id(position).ok()?).map(canonical)
    }

    /// Every cell that is not masked, with its position, in row-major order.
    pub fn iter(&self) -> impl Iterator<Item = (M::Position, M)> {
        let count = self.cells.env().topology.cells;
        let states =
            (0..count).step_by(BATCH).flat_map(move |first| self.cells.states(first..count.min(first + BATCH)));
        let cells = Region::whole(self.shape()).positions().zip(states);
        cells.filter_map(|(position, state)| Some((position, canonical(state?))))
    }

    /// The positions of the cells that pass `test`, in row-major order.
    pub fn find(&self, test: impl Fn(&M) -> bool) -> Vec<M::Position> {
        self.iter().filter(|(_, cell)| test(cell)).map(|(position, _)| position).collect()
    }

    /// Replaces a cell, as [`Space::set`](crate::Space::set) does.
    pub fn set(&mut self, position: M::Position, state: M) {
        let outcome = self.id(position).and_then(|cell| self.cells.set(cell, state));
        self.note(outcome);
    }

    /// Exchanges two cells, with their flows and all that they have pending. Constant fields stay in their places.
    pub fn swap(&mut self, a: M::Position, b: M::Position) {
        let outcome = self.id(a).and_then(|a| self.cells.swap([a, self.id(b)?]));
        self.note(outcome);
    }

    fn id(&self, position: M::Position) -> Result<usize, Error> {
        let cell = self.cells.env().topology.checked_id(position)?;
        self.cells.get(cell).map(|_| cell).ok_or_else(|| Error::invalid(format!("the cell at {position:?} is masked")))
    }

    fn note(&mut self, outcome: Result<(), Error>) {
        self.decisions.fault = self.decisions.fault.take().or(outcome.err());
    }
}

/// # The run
impl<'a, M: Model> Whole<'a, M> {
    pub(crate) fn new(cells: &'a mut dyn Cells<M>, now: Moment, elapsed: Time) -> Self {
        let draws = Draws::new(cells.env().key(now), GLOBAL_CELL);
        Self { cells, time: now.time, elapsed, draws, decisions: Decisions::default() }
    }

    pub(crate) fn into_decisions(self) -> Decisions {
        self.decisions
    }

    /// The simulation time.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The time since this function last ran. In a stepped model that is the step just taken, or 0 at the start.
    pub fn elapsed(&self) -> Time {
        self.elapsed
    }

    /// The parameters of the space.
    pub fn params(&self) -> &M::Params {
        &self.cells.env().params
    }

    /// The shape of the space.
    pub fn shape(&self) -> M::Position {
        self.cells.env().topology.shape()
    }

    /// The length of a cell along each axis, in map units.
    pub fn cell_size(&self) -> <M::Position as Position>::Point {
        M::Position::point_from_fn(|axis| self.cells.env().cell_size[axis])
    }

    /// Sets the length of the coming step, and of later ones until it is set again. It must be positive and finite.
    pub fn set_next_step(&mut self, step: impl IntoTime)
    where
        M: HasVariableStep,
    {
        let step = positive(step, "a step must be positive and finite", Time::is_finite);
        self.decisions.step = step.clone().ok();
        self.note(step.map(drop));
    }

    /// Has this function run again after `delay`, which must be positive. Otherwise it has run for the last time.
    pub fn wake_after(&mut self, delay: impl IntoTime)
    where
        M: WakesGlobal,
    {
        let delay = positive(delay, "its delay must be positive", |_| true);
        self.decisions.wake_after = delay.clone().ok();
        self.note(delay.map(drop));
    }

    /// Ends the run for good at this time, without an error.
    pub fn stop(&mut self) {
        self.decisions.stops = true;
    }
}

fn positive(time: impl IntoTime, demand: &str, is_allowed: fn(Time) -> bool) -> Result<Time, Error> {
    let given = match time.into_time() {
        Ok(time) if time > Time::ZERO && is_allowed(time) => return Ok(time),
        Ok(time) => time.as_f64(),
        Err(InvalidTime(units)) => units,
    };
    Err(Error::new(ErrorKind::Delay, format!("{demand}, not {given}")))
}

/// # Random numbers
///
/// Draws depend on the seed, the space, the time, and how many came before them in this run of the function.
impl<M: Model> Whole<'_, M> {
    /// A number from `0.0..1.0`.
    pub fn random(&self) -> f64 {
        self.draws.random()
    }

    /// True with the given probability.
    pub fn chance(&self, probability: f64) -> bool {
        self.random() < probability
    }

    /// One of `0..count`, each as likely as the others. `count` must be positive.
    pub fn random_index(&self, count: usize) -> usize {
        self.draws.index(count)
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.random_index(last + 1));
        }
    }
}

impl<M: Model> fmt::Debug for Whole<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Whole").field("shape", &self.shape()).field("time", &self.time).finish_non_exhaustive()
    }
}
