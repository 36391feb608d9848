//! A space behind the traits of [`untyped`](crate::untyped).

use super::snapshot::value;
use super::{Activity, CellInput, Counts, Engine, Row, SavedCell, Snapshot, Space};
use crate::cancel::Canceller;
use crate::changes::Mark;
use crate::chunk::Chunk;
use crate::error::{Error, not_past};
use crate::lattice::{Position, Region};
use crate::model::{Effects, Facts, Model};
use crate::ranks::Ranks;
use crate::schema::Schema;
use crate::time::{Moment, Time};
use crate::value::{Scalar, flattened};
use std::any::Any;
use std::ops::Range;

/// The cells of a space, to read. A method that [`Space`] has too does the same.
#[allow(missing_docs)]
pub trait SpaceView {
    fn schema(&self) -> &'static Schema;
    fn shape(&self) -> Vec<usize>;
    fn cell_size(&self) -> Vec<f64>;
    fn time(&self) -> Time;
    /// Whether there is a cell with this number, that is not masked.
    fn has_cell(&self, cell: usize) -> bool;
    /// Puts these cells in `chunk`, which must have room for them.
    fn read(&self, cells: Range<usize>, chunk: &mut Chunk);
    /// What a reader keeps of this moment, for [`changes_since`](Self::changes_since).
    fn mark(&self) -> Mark;
    /// Visits ranges of cells, in no order, that hold every one whose state or activity has changed since `mark`. How
    /// many others they hold depends on the engine. With the mark of another space they hold all.
    fn changes_since(&self, mark: Mark, visit: &mut dyn FnMut(Range<usize>));
    /// Each cell's activity, if that is counted.
    fn counts(&self) -> Option<&[Counts]>;
    /// A cell's neighbours on a graph, with the weights of their links.
    fn links(&self, cell: usize) -> Vec<(usize, f64)>;
    fn global(&self) -> Vec<Scalar> {
        Vec::new()
    }
}

/// A space, to run and to save. A method that [`Space`] has too does the same.
#[allow(missing_docs)]
pub trait AnySpace: SpaceView + Any + Send {
    /// That of a split space is the block engine.
    fn engine(&self) -> Engine;
    fn next_time(&self) -> Time;
    fn canceller(&self) -> Canceller;
    fn describe(&self) -> String;
    fn ranks(&self) -> Option<Ranks>;
    /// `to` has a range for each axis. Fails also if the model takes no such input.
    fn inject(&mut self, time: Time, to: &[Range<usize>], input: &[Scalar]) -> Result<(), Error>;
    /// Adds a row to its series. One for the present is applied at once.
    fn add_row(&mut self, time: Time, row: Row) -> Result<(), Error>;
    fn has_stopped(&self) -> bool;
    /// The error with which a run to `end` would be refused, if any.
    fn check_end(&self, end: Time) -> Result<(), Error>;
    fn run_until(&mut self, end: Time, observers: Observers<'_>) -> Result<(), Error>;
    /// See [`Snapshot::of`].
    fn snapshot(&self) -> Result<Snapshot, Error>;
    /// Puts the cell with this number in `saved`, and says whether there is one.
    fn save_cell(&self, cell: usize, saved: &mut SavedCell) -> bool;
}

/// A publication that changes what a cell shows.
#[derive(Clone, Copy, Debug)]
pub struct Change<'a> {
    /// When it happened.
    pub time: Time,
    /// The round within that instant, or the phase.
    pub round: u64,
    /// The cell's number.
    pub cell: usize,
    /// What it shows now.
    pub after: &'a [Scalar],
}

/// What one round did besides changing cells. Each event has its cell and its value.
#[derive(Debug)]
pub struct Round<'a> {
    /// Its place in its instant.
    pub number: u64,
    /// Those of a timed model. A stepped one keeps its fast loops, and lists none.
    pub publications: Vec<(usize, Vec<Scalar>)>,
    /// What rules sent.
    pub outputs: Vec<(usize, Vec<Scalar>)>,
    /// The timed cells that ran.
    pub transitions: &'a [usize],
    /// Whether others may have changed too: by a change of structure, or the global function.
    pub has_requests: bool,
}

impl<'a> Round<'a> {
    fn of<M: Model>(number: u64, effects: &'a Effects<M>) -> Self {
        let transitions = &effects.transitions;
        let has_requests = !effects.requests.is_empty() || M::HAS_GLOBAL;
        let mut round = Self { number, publications: Vec::new(), outputs: Vec::new(), transitions, has_requests };
        if const { M::IS_TIMED } {
            for publication in &effects.publications {
                round.publications.push((publication.cell, flattened(&publication.after)));
            }
        }
        for (cell, output) in &effects.sends {
            round.outputs.push((*cell, flattened(output)));
        }
        round
    }
}

type SpaceObserver<'a> = &'a mut dyn FnMut(&dyn AnySpace);

/// What [`Watch`](super::Watch) has of the same names.
#[derive(Default)]
#[allow(missing_docs, missing_debug_implementations)]
pub struct Observers<'a> {
    pub every: Option<(Time, SpaceObserver<'a>)>,
    pub on_change: Option<&'a mut dyn FnMut(Change<'_>)>,
    pub on_round: Option<&'a mut dyn FnMut(Round<'_>)>,
}

impl<M: Model> SpaceView for Space<M> {
    fn schema(&self) -> &'static Schema {
        Schema::of::<M>()
    }

    fn shape(&self) -> Vec<usize> {
        self.shape().as_ref().to_vec()
    }

    fn cell_size(&self) -> Vec<f64> {
        self.env.cell_size[..M::DIMS].to_vec()
    }

    fn time(&self) -> Time {
        self.time
    }

    fn has_cell(&self, cell: usize) -> bool {
        cell < self.env.topology.cells && self.engine.get(&self.env, cell).is_some()
    }

    fn read(&self, cells: Range<usize>, chunk: &mut Chunk) {
        chunk.is_present.clear();
        self.engine.read(&self.env, cells, chunk);
    }

    fn mark(&self) -> Mark {
        self.mark.at(self.time)
    }

    fn changes_since(&self, mark: Mark, visit: &mut dyn FnMut(Range<usize>)) {
        let Some(time) = mark.earliest_change(self.mark) else { return visit(0..self.env.topology.cells) };
        self.engine.changes_since(&self.env, time, visit);
        self.counted.since(time, visit);
    }

    fn counts(&self) -> Option<&[Counts]> {
        self.activity.as_ref().map(Activity::cells)
    }

    fn links(&self, cell: usize) -> Vec<(usize, f64)> {
        if const { M::IS_GRAPH } { self.env.topology.graph.links_of(cell).collect() } else { Vec::new() }
    }

    fn global(&self) -> Vec<Scalar> {
        flattened(&self.env.global)
    }
}

impl<M: Model> AnySpace for Space<M> {
    fn engine(&self) -> Engine {
        self.kind
    }

    fn add_row(&mut self, time: Time, row: Row) -> Result<(), Error> {
        self.add_row(time, row)
    }

    fn has_stopped(&self) -> bool {
        self.has_stopped()
    }

    fn check_end(&self, end: Time) -> Result<(), Error> {
        self.checked_end(end).map(drop)
    }

    fn next_time(&self) -> Time {
        self.next_time()
    }

    fn canceller(&self) -> Canceller {
        self.canceller()
    }

    fn describe(&self) -> String {
        self.describe()
    }

    fn ranks(&self) -> Option<Ranks> {
        self.ranks()
    }

    fn inject(&mut self, time: Time, to: &[Range<usize>], input: &[Scalar]) -> Result<(), Error> {
        self.check()?;
        if const { !M::SPEC.has_input } {
            return Err(Error::invalid("the model takes no input"));
        }
        let start = M::Position::from_fn(|axis| to[axis].start);
        let end = M::Position::from_fn(|axis| to[axis].end);
        self.accept(not_past(time, self.time)?, CellInput { to: Region { start, end }, value: value(input)? })
    }

    fn run_until(&mut self, end: Time, observers: Observers<'_>) -> Result<(), Error> {
        let shape = self.shape();
        let mut on_round = observers
            .on_round
            .map(|observer| |now: Moment, effects: &Effects<M>| observer(Round::of(now.round, effects)));
        let mut watch = self.watch();
        if let Some(observer) = &mut on_round {
            watch = watch.on_round(observer);
        }
        if let Some((interval, observer)) = observers.every {
            watch = watch.every(interval, |space| observer(space));
        }
        if let Some(observer) = observers.on_change {
            let mut after = Vec::new();
            watch = watch.on_change(move |change| {
                after.clear();
                change.after.to_scalars(&mut after);
                let cell = (0..M::DIMS).fold(0, |cell, axis| cell * shape[axis] + change.position[axis]);
                observer(Change { time: change.time, round: change.round, cell, after: &after });
            });
        }
        watch.run_until(end)
    }

    fn snapshot(&self) -> Result<Snapshot, Error> {
        Snapshot::of(self)
    }

    fn save_cell(&self, cell: usize, saved: &mut SavedCell) -> bool {
        saved.take(self, cell)
    }
}

/// A region as [`AnySpace::inject`] takes it.
pub fn ranges_of<P: Position>(region: Region<P>) -> Vec<Range<usize>> {
    (0..P::DIMS).map(|axis| region.start[axis]..region.end[axis]).collect()
}
