//! One rank's part of a space: the [bands](crate::ranks::deal) that it holds, and what runs them in step with the
//! other ranks.

mod columns;
mod share;

pub(super) use columns::Columns;
pub(super) use share::{Held, Share};

use crate::engine::{Record, Source, Stimuli};
use crate::error::Error;
use crate::model::{Effects, Env, Model};
use crate::ranks::deal::Deal;
use crate::ranks::{MpiGuard, RankReport, World};
use crate::time::{Moment, Time};
use crate::wire::Wire;
use std::ops::Range;
use std::time::Instant;

/// The cells of some rows. Ranges of cells are whole rows, or lie within the band.
pub(super) trait Band<M: Model>: Sized + Send + 'static {
    /// What another band needs to know of some cells.
    type Edge: Wire;
    /// To move a cell to another rank takes about as long as this many runs of a simple rule.
    const MOVE_COST: u64;

    /// `exports` lists the cells that other bands look at, each with such a band.
    fn vacant(env: &Env<M>, rows: Range<usize>, exports: Vec<(usize, usize)>) -> Result<Self, Error>;
    /// Writes cells, but not their ghosts.
    fn fill(&mut self, env: &Env<M>, cells: Range<usize>, source: Source<'_, M>) -> Result<(), Error>;
    /// Writes the ghosts of the band's own cells.
    fn settle(&mut self, env: &Env<M>) -> Result<(), Error>;
    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>);
    fn records(&self, env: &Env<M>, cells: Range<usize>, visit: &mut impl FnMut(Option<Record<M>>));
    fn replace(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>) -> Result<(), Error>;
    fn rezone(&mut self, _env: &Env<M>, _cell: usize) {}
    fn edge(&mut self, env: &Env<M>, cells: &[Range<usize>]) -> Self::Edge;
    fn take_edge(&mut self, env: &Env<M>, cells: &[Range<usize>], edge: Self::Edge) -> Result<(), Error>;
}

/// Runs a rank's bands. All ranks call these together, and they mean what a `Backend`'s do.
pub(super) trait Driver<M: Model>: Sized + Send + 'static {
    type Band: Band<M>;

    fn new(env: &Env<M>) -> Self;
    fn next_time(_share: &mut Share<Self::Band>) -> Time {
        Time::INFINITY
    }
    /// The part as it is or, if its bands cannot run the coming round, with others.
    fn conform(part: Box<Driven<M, Self>>, _: &Env<M>, _: &mut MpiGuard, _: &Stimuli<M>) -> Box<dyn Part<M>> {
        part
    }
    fn round(&mut self, at: At<'_, M, Self::Band>, now: Moment, stimuli: &Stimuli<M>);
    fn leap(&mut self, at: At<'_, M, Self::Band>, last: Moment, end: Time) -> Option<Moment>;
    fn describe(&self, env: &Env<M>) -> String;
}

/// What a driver works with.
pub(super) struct At<'a, M: Model, B> {
    pub share: &'a mut Share<B>,
    pub env: &'a Env<M>,
    pub guard: &'a mut MpiGuard,
    pub effects: &'a mut Effects<M>,
}

/// What all ranks are to run.
pub(crate) enum Course<'a, M: Model> {
    Round(Moment, &'a Stimuli<M>),
    /// From the last round, up to a time.
    Leap(Moment, Time),
}

/// A rank's bands, whatever their kind. Those functions that take the `MpiGuard` are called on all ranks together.
pub(crate) trait Part<M: Model>: Send {
    fn deal(&self) -> &Deal;
    /// Writes cells of one band while the space is being built.
    fn fill(&mut self, env: &Env<M>, cells: Range<usize>, source: Source<'_, M>) -> Result<(), Error>;
    /// Ends the building.
    fn settle(&mut self, env: &Env<M>) -> Result<(), Error>;
    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>);
    fn write_records(&self, env: &Env<M>, cells: Range<usize>, out: &mut Vec<u8>);
    /// Every rank hears of each change, wherever the cell is.
    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>);
    fn rezone(&mut self, env: &Env<M>, cell: usize);
    /// Takes up new links.
    fn relink(&mut self, env: &Env<M>);
    fn conform(self: Box<Self>, env: &Env<M>, guard: &mut MpiGuard, stimuli: &Stimuli<M>) -> Box<dyn Part<M>>;
    /// Returns the last round that this rank knows of.
    fn run(
        &mut self,
        env: &Env<M>,
        guard: &mut MpiGuard,
        course: Course<'_, M>,
        effects: &mut Effects<M>,
    ) -> Option<Moment>;
    fn next_time(&mut self) -> Time;
    fn report(&self) -> RankReport;
    fn describe(&self, env: &Env<M>) -> String;
}

/// Once the space is built, only want of memory can stop a band from being made or changed. The other ranks have
/// gone ahead by then.
pub(super) fn or_abort<T>(outcome: Result<T, Error>) -> T {
    outcome.unwrap_or_else(|error| World::abort(error))
}

pub(super) struct Driven<M: Model, D: Driver<M>> {
    pub share: Share<D::Band>,
    pub driver: D,
}

impl<M: Model, D: Driver<M>> Driven<M, D> {
    pub fn start(env: &Env<M>, deal: Deal, rank: usize) -> Result<Box<dyn Part<M>>, Error> {
        Ok(Box::new(Self { share: Share::new(env, deal, rank)?, driver: D::new(env) }))
    }
}

impl<M: Model, D: Driver<M>> Part<M> for Driven<M, D> {
    fn deal(&self) -> &Deal {
        &self.share.deal
    }

    fn fill(&mut self, env: &Env<M>, cells: Range<usize>, source: Source<'_, M>) -> Result<(), Error> {
        self.share.holder_mut(cells.start).expect("its own").band.fill(env, cells, source)
    }

    fn settle(&mut self, env: &Env<M>) -> Result<(), Error> {
        self.share.held.iter_mut().try_for_each(|held| held.band.settle(env))
    }

    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        self.share.holder(cells.start).band.states(env, cells, states);
    }

    fn write_records(&self, env: &Env<M>, cells: Range<usize>, out: &mut Vec<u8>) {
        self.share.write_records(env, cells, out);
    }

    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>) {
        self.share.epoch += 1;
        if let Some(held) = self.share.holder_mut(cell) {
            or_abort(held.band.replace(env, cell, record));
            held.has_news |= held.exports(cell);
        }
    }

    fn rezone(&mut self, env: &Env<M>, cell: usize) {
        self.share.epoch += 1;
        self.share.held.iter_mut().for_each(|held| held.band.rezone(env, cell));
    }

    fn relink(&mut self, env: &Env<M>) {
        self.share = self.share.rebuilt(env);
    }

    fn conform(self: Box<Self>, env: &Env<M>, guard: &mut MpiGuard, stimuli: &Stimuli<M>) -> Box<dyn Part<M>> {
        D::conform(self, env, guard, stimuli)
    }

    fn run(
        &mut self,
        env: &Env<M>,
        guard: &mut MpiGuard,
        course: Course<'_, M>,
        effects: &mut Effects<M>,
    ) -> Option<Moment> {
        let (clock, _) = (Instant::now(), guard.take_traffic());
        let at = At { share: &mut self.share, env, guard, effects };
        let last = match course {
            Course::Round(now, stimuli) => {
                self.driver.round(at, now, stimuli);
                Some(now)
            }
            Course::Leap(last, end) => self.driver.leap(at, last, end),
        };
        self.share.meter.spend(clock.elapsed(), guard.take_traffic());
        last
    }

    fn next_time(&mut self) -> Time {
        D::next_time(&mut self.share)
    }

    fn report(&self) -> RankReport {
        self.share.meter.report(self.share.cells() as u64)
    }

    fn describe(&self, env: &Env<M>) -> String {
        let (bands, moves) = (self.share.deal.owners.len(), self.share.moves);
        format!("{} ({bands} bands, {moves} moved so far)", self.driver.describe(env))
    }
}
