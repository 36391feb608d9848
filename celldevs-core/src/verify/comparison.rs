//! Runs two spaces of any model in step, and finds the first time, cell and field at which they part.

use super::expected::{Comparable, NOTHING};
use super::failure::{Difference, Failure, Mismatch, first_of};
use super::pattern::Pattern;
use crate::cancel::Canceller;
use crate::chunk::Chunk;
use crate::error::{Error, not_past};
use crate::order::sort_distinct;
use crate::space::{AnySpace, Engine, Observers, Round};
use crate::time::{Moment, Time};
use crate::value::{Kind, Scalar};
use std::ops::Range;

/// A space, on its own or in a simulator.
pub(super) trait Run: Send {
    fn space(&self) -> &dyn AnySpace;
    fn time(&self) -> Time;
    fn next_time(&mut self) -> Time;
    fn run_until(&mut self, end: Time) -> Result<Trace, Error>;
}

/// A round, a cell and a value.
type Event = (u64, usize, Vec<Scalar>);

/// What happened in one instant.
#[derive(Default)]
pub(super) struct Trace {
    publications: Vec<Event>,
    outputs: Vec<Event>,
    /// The cells that may have changed, unless any may have.
    touched: Option<Vec<usize>>,
}

impl Trace {
    fn add(&mut self, round: Round<'_>) {
        let event = |(cell, value)| (round.number, cell, value);
        self.outputs.extend(round.outputs.into_iter().map(event));
        self.publications.extend(round.publications.into_iter().map(event));
        match &mut self.touched {
            Some(touched) if !round.has_requests => touched.extend(round.transitions),
            _ => self.touched = None,
        }
    }
}

impl Run for Box<dyn AnySpace> {
    fn space(&self) -> &dyn AnySpace {
        &**self
    }

    fn time(&self) -> Time {
        self.space().time()
    }

    fn next_time(&mut self) -> Time {
        self.space().next_time()
    }

    fn run_until(&mut self, end: Time) -> Result<Trace, Error> {
        let is_timed = self.schema().spec.step.is_none();
        let mut trace = Trace { touched: is_timed.then(Vec::new), ..Trace::default() };
        let mut on_round = |round: Round<'_>| trace.add(round);
        (**self).run_until(end, Observers { on_round: Some(&mut on_round), ..Observers::default() })?;
        Ok(trace)
    }
}

/// What an [`Equivalence`](super::Equivalence) does, for a model of any type. Their methods are alike.
#[allow(missing_debug_implementations)]
pub struct Comparison {
    /// The modular engine's, then the block engine's.
    runs: [Box<dyn Run>; 2],
    /// The block engine once more. It is looked at seldom, since only then does it take many instants at once.
    unwatched: Option<Box<dyn AnySpace>>,
    instants: u64,
    canceller: Canceller,
    failure: Option<Failure>,
}

#[allow(missing_docs)]
impl Comparison {
    /// The engines on which to build the spaces for [`new`](Self::new).
    pub const ENGINES: [Engine; 3] = [Engine::Modular, Engine::Block, Engine::Block];

    pub fn new([modular, block, unwatched]: [Box<dyn AnySpace>; 3]) -> Self {
        Self::of([Box::new(modular), Box::new(block)], Some(unwatched))
    }

    pub(super) fn of(runs: [Box<dyn Run>; 2], unwatched: Option<Box<dyn AnySpace>>) -> Self {
        Self { runs, unwatched, instants: 0, canceller: Canceller::default(), failure: None }
    }

    pub fn space(&self) -> &dyn AnySpace {
        self.runs[1].space()
    }

    pub fn instants(&self) -> u64 {
        self.instants
    }

    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    pub fn run_until(&mut self, end: Time) -> Result<(), Failure> {
        self.failure.clone().map_or(Ok(()), Err)?;
        self.space().check_end(not_past(end, self.runs[0].time())?)?;
        if self.runs.each_ref().map(|run| run.space().engine()) != [Engine::Modular, Engine::Block] {
            return Err(Error::invalid("there is nothing to compare: pass `build`'s argument to `engine`").into());
        }
        if self.instants == 0 {
            self.keep(|this| this.compare(this.runs[0].time(), this.space(), None))?;
        }
        loop {
            let time = self.runs[0].next_time().min(self.runs[1].next_time());
            if time > end || !time.is_finite() {
                return self.keep(|this| this.run_both(end).and_then(|_| this.catch_up(end)));
            }
            self.canceller.check(self.runs[0].time())?;
            self.keep(|this| this.instant(time))?;
        }
    }

    /// Words a failure, and keeps it for later calls.
    fn keep(&mut self, check: impl FnOnce(&mut Self) -> Result<(), Failure>) -> Result<(), Failure> {
        check(self).map_err(|mut failure| {
            if let Failure::Mismatch(mismatch) = &mut failure {
                mismatch.wording = ["the modular engine has", "but the block engine has"];
            }
            self.failure.insert(failure).clone()
        })
    }

    fn run_both(&mut self, time: Time) -> Result<[Trace; 2], Failure> {
        match self.runs.each_mut().map(|run| run.run_until(time)) {
            [Ok(modular), Ok(block)] => Ok([modular, block]),
            [Err(modular), Err(block)] if modular == block => Err(modular.into()),
            outcomes => Err(unlike_outcomes(time, outcomes.map(Result::err))),
        }
    }

    fn instant(&mut self, time: Time) -> Result<(), Failure> {
        let [modular, block] = self.run_both(time)?;
        let schema = self.space().schema();
        first_of([
            self.unlike_events(time, "publication", schema.state, [&modular.publications, &block.publications]),
            self.unlike_events(time, "output", schema.output, [&modular.outputs, &block.outputs]),
        ])?;
        let mut touched = modular.touched.zip(block.touched).map(|(some, others)| [some, others].concat());
        if let Some(touched) = &mut touched {
            sort_distinct(touched);
        }
        self.compare(time, self.space(), touched)?;
        self.instants += 1;
        if self.instants.is_power_of_two() { self.catch_up(time) } else { Ok(()) }
    }

    /// Compares every cell of both block engines.
    fn catch_up(&mut self, time: Time) -> Result<(), Failure> {
        let outcome = self.unwatched.as_mut().map_or(Ok(()), |space| (**space).run_until(time, Observers::default()));
        let time = self.runs[0].time();
        outcome.map_err(|error| unlike_outcomes(time, [None, Some(error)]))?;
        [self.space()]
            .into_iter()
            .chain(self.unwatched.as_deref())
            .try_for_each(|space| self.compare(time, space, None))
    }

    fn compare(&self, time: Time, block: &dyn AnySpace, cells: Option<Vec<usize>>) -> Result<(), Failure> {
        let spaces = [self.runs[0].space(), block];
        let shape = block.shape();
        if spaces[0].shape() != shape {
            return Err(Error::invalid("`build` must make the same space each time, but the shapes differ").into());
        }
        let schema = block.schema();
        let globals = spaces.map(|space| space.global());
        if !globals[0].iter().zip(&globals[1]).all(|(&a, &b)| a.is_alike(b)) {
            return Err(Mismatch::new(time, difference("global state", schema.global, globals.map(Some))).into());
        }
        let all: Vec<_> = (0..schema.state.width()).collect();
        let count = if cells.is_some() { 1 } else { shape.iter().product() };
        let mut chunks = [(); 2].map(|()| Chunk::new(schema, &all, count));
        let ranges: Vec<Range<usize>> = match cells {
            Some(cells) => cells.into_iter().map(|cell| cell..cell + 1).collect(),
            None => {
                let capacity = chunks[0].capacity();
                (0..count).step_by(capacity).map(|first| first..count.min(first + capacity)).collect()
            }
        };
        for range in ranges {
            for (space, chunk) in spaces.iter().zip(&mut chunks) {
                space.read(range.clone(), chunk);
            }
            if let Some(cell) = (0..range.len()).find(|&cell| differ_at(&chunks, &all, cell)) {
                let states = chunks.each_ref().map(|chunk| chunk.state(cell));
                let mismatch = Mismatch::new(time, difference("state", schema.state, states));
                return Err(mismatch.in_cell(position(&shape, range.start + cell)).into());
            }
        }
        Ok(())
    }

    fn unlike_events(&self, time: Time, subject: &str, kind: Kind, lists: [&[Event]; 2]) -> Option<Box<Mismatch>> {
        let is_alike =
            |(a, b): &(&Event, &Event)| (a.0, a.1) == (b.0, b.1) && a.2.iter().zip(&b.2).all(|(&a, &b)| a.is_alike(b));
        let alike = lists[0].iter().zip(lists[1]).take_while(is_alike).count();
        let events = lists.map(|list| list.get(alike));
        let (round, cell) = events.iter().flatten().map(|event| (event.0, event.1)).min()?;
        let values = events.map(|event| Some(event.filter(|event| (event.0, event.1) == (round, cell))?.2.clone()));
        let mismatch = Mismatch::in_round(Moment { time, round }, difference(subject, kind, values));
        Some(mismatch.in_cell(position(&self.space().shape(), cell)))
    }
}

fn differ_at([a, b]: &[Chunk; 2], scalars: &[usize], cell: usize) -> bool {
    let differs = |&index: &usize| !a.column(index).get(cell).is_alike(b.column(index).get(cell));
    a.is_present[cell] != b.is_present[cell] || (a.is_present[cell] && scalars.iter().any(differs))
}

fn position(shape: &[usize], cell: usize) -> Vec<usize> {
    (0..shape.len()).map(|axis| cell / shape[axis + 1..].iter().product::<usize>() % shape[axis]).collect()
}

fn difference(subject: &str, kind: Kind, values: [Option<Vec<Scalar>>; 2]) -> Difference {
    let [a, b] = values.map(|value| value.map(|scalars| Pattern::new(kind, scalars)));
    let show = |pattern: &Option<Pattern>| pattern.as_ref().map_or(NOTHING.to_owned(), Pattern::show);
    let in_field = a.as_ref().zip(b.as_ref()).and_then(|(a, b)| a.difference(b, subject));
    in_field.unwrap_or_else(|| [subject.to_owned(), show(&a), show(&b)])
}

fn unlike_outcomes(time: Time, errors: [Option<Error>; 2]) -> Failure {
    let mut mismatch = {
        let [a, b] =
            errors.each_ref().map(|error| error.as_ref().map_or("no error".to_owned(), |e| format!("\"{e}\"")));
        Mismatch::new(time, ["outcome".to_owned(), a, b])
    };
    mismatch.cell = errors.iter().flatten().filter_map(Error::cell).min().map(<[_]>::to_vec);
    mismatch.into()
}
