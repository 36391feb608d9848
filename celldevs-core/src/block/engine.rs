//! The thin typed front of the coordinator: it makes blocks, hands them what comes from outside, and reads them.

use super::cells::Cells;
use super::index_map::Packing;
use super::partition::Partition;
use super::stepped::{self, Bits, Path, SteppedBlock, is_binary};
use super::timed::{self, TimedBlock};
use super::{Block, env_of};
use crate::chunk::Chunk;
use crate::coordinator::{Coordinator, Factory, Grouping, Plan, Subdomain, Timing};
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::model::columns::Store;
use crate::model::whole::Stretch;
use crate::model::{Effects, Env, Facts, Model};
use crate::ranks::{OneProcess, Transport};
use crate::time::{Moment, Time};
use std::any::Any;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// Why a space has the blocks that it has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arrangement {
    /// It is one block, unless threads call for more.
    Whole,
    /// The user has asked for them.
    Split,
    /// They are whole rows, on the ranks of MPI.
    OnRanks { may_move: bool },
}

pub(crate) struct BlockEngine<M> {
    pub coordinator: Coordinator,
    pub partition: Arc<Partition>,
    arrangement: Arrangement,
    is_on_bits: bool,
    /// Whether the blocks hold old links.
    is_stale: bool,
    /// When the blocks were last made anew, and so lost their record of changes.
    remade: Option<Time>,
    model: PhantomData<M>,
}

#[inline]
fn typed<M: Model>(subdomain: &dyn Subdomain) -> &dyn Block<M> {
    let any: &dyn Any = subdomain;
    if const { M::IS_TIMED } {
        any.downcast_ref::<TimedBlock<M>>().expect("a block")
    } else if const { is_binary::<M>() } && any.is::<Bits<M>>() {
        any.downcast_ref::<Bits<M>>().expect("just checked")
    } else {
        any.downcast_ref::<SteppedBlock<M>>().expect("a block")
    }
}

fn typed_mut<M: Model>(subdomain: &mut dyn Subdomain) -> &mut dyn Block<M> {
    let any: &mut dyn Any = subdomain;
    if const { M::IS_TIMED } {
        any.downcast_mut::<TimedBlock<M>>().expect("a block")
    } else if const { is_binary::<M>() } && any.is::<Bits<M>>() {
        any.downcast_mut::<Bits<M>>().expect("just checked")
    } else {
        any.downcast_mut::<SteppedBlock<M>>().expect("a block")
    }
}

/// A factory that gives `first`, and then what `factory` makes.
fn starting_with(first: Box<dyn Subdomain>, factory: Factory) -> Factory {
    let first = Mutex::new(Some(first));
    Box::new(move |shared, number| {
        let first = first.lock().ok().and_then(|mut first| first.take());
        first.map_or_else(|| factory(shared, number), Ok)
    })
}

impl<M: Model> BlockEngine<M> {
    /// The links of a graph need not stay near, and structure changes without warning.
    const CAN_REGROUP: bool = M::SPEC.min_delay.ticks() > 0 && M::IS_TIMED && !M::SPEC.dynamic && !M::IS_GRAPH;

    /// This rank's blocks, with their cells yet to be [filled](Self::fill). `owners` has the rank of each.
    pub fn new(
        env: &Env<M>,
        arrangement: Arrangement,
        partition: Partition,
        owners: Vec<usize>,
        transport: &'static dyn Transport,
    ) -> Result<Self, Error> {
        let partition = Arc::new(partition);
        // A line is one layer of bits, which cannot be cut.
        let may_take_bits = arrangement == Arrangement::Whole || (arrangement != Arrangement::Split && M::DIMS > 1);
        let is_on_bits = const { is_binary::<M>() } && may_take_bits && Bits::table(env).is_some();
        let (factory, plan) = Self::design(env, arrangement, &partition, is_on_bits);
        let coordinator = Coordinator::new(Plan { owners, ..plan }, transport, factory, env)?;
        Ok(Self { coordinator, partition, arrangement, is_on_bits, is_stale: false, remade: None, model: PhantomData })
    }

    /// An engine in this process.
    pub(super) fn filled(
        env: &Env<M>,
        arrangement: Arrangement,
        partition: Partition,
        source: Source<'_, M>,
    ) -> Result<Box<dyn Backend<M>>, Error> {
        let owners = vec![0; partition.len()];
        let mut engine = Self::new(env, arrangement, partition, owners, &OneProcess)?;
        engine.fill(env, 0..env.topology.cells, source)?;
        engine.prepare(env, &Stimuli::default(), Time::ZERO)?;
        engine.coordinator.fill_halos(env);
        Ok(Box::new(engine))
    }

    /// How blocks are made and run. The plan has no owners.
    fn design(env: &Env<M>, arrangement: Arrangement, partition: &Arc<Partition>, is_on_bits: bool) -> (Factory, Plan) {
        let cells = env.topology.cells;
        let packing = Self::packing(env, arrangement, partition);
        let regroups = Self::CAN_REGROUP && arrangement == Arrangement::Whole && packing.strip_width().is_some();
        let has_threads = match arrangement {
            Arrangement::Whole => regroups || !M::IS_TIMED,
            Arrangement::Split => false,
            Arrangement::OnRanks { .. } => true,
        };
        let makes_passes =
            !M::IS_TIMED && SteppedBlock::<M>::MAKES_PASSES && !is_on_bits && arrangement != Arrangement::Split;
        // To move a cell takes about as long as this many runs of a simple rule.
        let cell_cost = match is_on_bits {
            true => 2000,
            false if M::IS_TIMED || M::IS_GRAPH => 3,
            false => 50,
        };
        let may_move = arrangement == Arrangement::OnRanks { may_move: true };
        let plan = Plan {
            timing: M::SPEC.step.map_or(Timing::Timed, |step| Timing::Stepped { step, phases: M::PHASES as u64 }),
            owners: Vec::new(),
            move_cost: may_move.then(|| cell_cost * cells.div_ceil(partition.len()) as u64),
            threads: if has_threads { env.threads } else { 1 },
            step_bytes: makes_passes.then(|| cells.saturating_mul(Store::<M>::CELL_BYTES)),
            regroups: (regroups && env.threads > 1).then_some(cells),
            limit: env.limit,
            canceller: env.canceller.clone(),
            tuning: env.tuning,
        };
        let partition = Arc::clone(partition);
        let factory: Factory = Box::new(move |shared, number| {
            let env = env_of::<M>(shared);
            Ok(if const { M::IS_TIMED } {
                Box::new(TimedBlock::new(env, Cells::of_partition(env, &partition, number, packing)?)?)
            } else if const { is_binary::<M>() } && is_on_bits {
                Box::new(Bits::new(env, &partition, number)?)
            } else {
                Box::new(SteppedBlock::of_partition(env, &partition, number, packing)?)
            })
        });
        (factory, plan)
    }

    fn packing(env: &Env<M>, arrangement: Arrangement, partition: &Partition) -> Packing {
        match arrangement {
            Arrangement::Whole if Self::CAN_REGROUP => {
                Packing::of(env, env.topology.shape[M::DIMS - 1] as usize, env.threads)
            }
            _ => Packing::of(env, partition.extent(0).shape[M::DIMS - 1] as usize, 1),
        }
    }

    /// Writes `cells`, which this rank must hold, while the space is being built.
    pub fn fill(&mut self, env: &Env<M>, mut cells: Range<usize>, source: Source<'_, M>) -> Result<(), Error> {
        while !cells.is_empty() {
            let (number, count) = self.partition.locate(cells.start);
            let end = cells.end.min(cells.start + count);
            self.block_mut(number).expect("this rank's").fill(env, cells.start..end, source)?;
            cells.start = end;
        }
        Ok(())
    }

    #[inline]
    fn block(&self, number: usize) -> &dyn Block<M> {
        typed(self.coordinator.get(number).expect("one of this rank's blocks"))
    }

    fn block_mut(&mut self, number: usize) -> Option<&mut dyn Block<M>> {
        self.coordinator.get_mut(number).map(typed_mut)
    }

    /// The block of a cell, if this rank holds it.
    fn owner_mut(&mut self, cell: usize) -> Option<&mut dyn Block<M>> {
        self.block_mut(self.partition.owner(cell))
    }

    /// [`Backend::round`], for an environment that is not shared.
    #[inline]
    pub fn run_round(&mut self, env: &Env<M>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        if !stimuli.is_empty() {
            self.hand_out(env, stimuli, now.time);
        }
        self.coordinator.round(env, now, stimuli.wake_all, effects);
        self.regroup(env, now.time);
    }

    fn hand_out(&mut self, env: &Env<M>, stimuli: &Stimuli<M>, time: Time) {
        // For its passes, a block keeps a copy of the rows around it.
        if stimuli.wake_all || stimuli.boundary_changed || self.coordinator.may_make_passes() {
            for number in 0..self.partition.len() {
                if let Some(block) = self.block_mut(number) {
                    block.take_general(env, stimuli, time);
                }
            }
        }
        let woken = stimuli.woken.iter().map(|cell| (cell, &[][..]));
        for (&cell, inputs) in woken.chain(stimuli.input_cells.iter().zip(stimuli.inputs.chunks(1))) {
            if let Some(block) = self.owner_mut(cell) {
                block.wake(env, cell, inputs, time);
            }
        }
    }

    /// Cuts a timed space anew at `time`, if its load has called for that.
    #[inline]
    fn regroup(&mut self, env: &Env<M>, time: Time) {
        if const { Self::CAN_REGROUP }
            && let Some(grouping) = self.coordinator.take_wanted_grouping()
        {
            let packing = Self::packing(env, self.arrangement, &self.partition);
            let partition = match grouping {
                Grouping::Whole => Partition::whole(&env.topology),
                Grouping::Divided => timed::even_partition(env, packing, &mut self.coordinator.held()),
            };
            if partition == *self.partition {
                return;
            }
            self.coordinator.regroup(|blocks| {
                // Short of memory, the old grouping will do.
                if timed::regroup(env, packing, blocks, &partition).is_ok() {
                    self.partition = Arc::new(partition.clone());
                    self.remade = Some(time);
                }
            });
        }
    }
}

impl<M: Model> Backend<M> for BlockEngine<M> {
    fn next_time(&mut self) -> Time {
        if M::IS_TIMED { self.coordinator.next_time() } else { Time::INFINITY }
    }

    fn prepare(&mut self, env: &Env<M>, stimuli: &Stimuli<M>, time: Time) -> Result<(), Error> {
        if const { is_binary::<M>() } && self.is_on_bits {
            let mut numbers = 0..self.partition.len();
            let suits = numbers.all(|number| self.block_mut(number).is_none_or(|block| block.suits(env, stimuli)));
            self.is_stale = self.coordinator.transport().any(!suits);
        }
        if const { is_binary::<M>() || M::IS_GRAPH } && std::mem::take(&mut self.is_stale) {
            self.is_on_bits = false;
            self.remade = Some(time);
            let (factory, plan) = Self::design(env, self.arrangement, &self.partition, false);
            self.coordinator.rebuild(env, factory, plan)?;
        }
        Ok(())
    }

    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        self.run_round(env, now, stimuli, effects);
    }

    fn run_unwatched(&mut self, env: &Env<M>, last: Time, end: Time, effects: &mut Effects<M>) -> Option<Moment> {
        // Any round may change the structure. And split blocks are there to show what messages cost in each round.
        if M::IS_TIMED && (M::SPEC.dynamic || self.arrangement == Arrangement::Split) {
            return None;
        }
        let last = self.coordinator.run(env, last, end, effects);
        self.regroup(env, last.map_or(end, |last| last.time));
        last
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.block(self.partition.owner(cell)).get(env, cell)
    }

    fn states(&self, env: &Env<M>, mut cells: Range<usize>, states: &mut Vec<Option<M>>) {
        while !cells.is_empty() {
            let (number, count) = self.partition.locate(cells.start);
            let end = cells.end.min(cells.start + count);
            self.block(number).states(env, cells.start..end, states);
            cells.start = end;
        }
    }

    fn read(&self, env: &Env<M>, mut cells: Range<usize>, chunk: &mut Chunk) {
        while !cells.is_empty() {
            let (number, count) = self.partition.locate(cells.start);
            let end = cells.end.min(cells.start + count);
            self.block(number).read(env, cells.start..end, chunk);
            cells.start = end;
        }
    }

    fn visit(&self, env: &Env<M>, visit: &mut dyn FnMut(Stretch<'_, M>)) {
        self.coordinator.held().for_each(|subdomain| typed::<M>(subdomain).visit(env, visit));
    }

    fn can_restart(&self) -> bool {
        self.arrangement == Arrangement::Whole && self.remade.is_none() && !self.is_on_bits && !M::IS_GRAPH
    }

    fn restart(&mut self, env: &Env<M>, lines: &[Range<usize>], source: Source<'_, M>) -> Result<(), Error> {
        let old: Box<dyn Any> = self.coordinator.take(0).expect("the one block");
        let block: Box<dyn Subdomain> = if const { M::IS_TIMED } {
            Box::new(old.downcast::<TimedBlock<M>>().expect("a block").restarted(env)?)
        } else {
            Box::new(old.downcast::<SteppedBlock<M>>().expect("a block").restarted(env))
        };
        let (factory, plan) = Self::design(env, self.arrangement, &self.partition, false);
        let plan = Plan { owners: vec![0], ..plan };
        self.coordinator = Coordinator::new(plan, &OneProcess, starting_with(block, factory), env)?;
        for line in lines {
            self.fill(env, line.clone(), source)?;
        }
        self.coordinator.fill_halos(env);
        Ok(())
    }

    fn changes_since(&self, env: &Env<M>, time: Time, visit: &mut dyn FnMut(Range<usize>)) {
        if self.remade.is_some_and(|remade| time <= remade) {
            return visit(0..env.topology.cells);
        }
        for subdomain in self.coordinator.held() {
            typed::<M>(subdomain).changes_since(env, time, visit);
        }
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        self.block(self.partition.owner(cell)).record(env, cell)
    }

    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>, time: Time) -> Result<(), Error> {
        self.owner_mut(cell).map_or(Ok(()), |block| block.replace(env, cell, record, time))
    }

    fn rezone(&mut self, env: &Env<M>, cell: usize) {
        if let Some(block) = self.owner_mut(cell) {
            block.rezone(env, cell);
        }
    }

    fn relink(&mut self, env: &Env<M>, cells: &[usize]) {
        if self.partition.len() > 1 {
            self.is_stale = true;
        } else if let Some(block) = self.block_mut(0) {
            block.relink(env, cells);
        }
    }

    fn describe(&self, env: &Env<M>) -> String {
        let blocks = self.partition.len();
        let threads = self.coordinator.describe_threads();
        if self.arrangement == Arrangement::Split {
            let shape = &self.partition.extent(0).shape[..M::DIMS];
            return format!("split: {blocks} blocks of {shape:?}, each an atomic model");
        }
        let path = if const { M::IS_TIMED } {
            match M::SPEC.min_delay {
                _ if blocks == 1 => "timed block: one event list".to_owned(),
                window if window > Time::ZERO && !M::SPEC.dynamic => {
                    format!("timed block: {blocks} subdomains in windows of {window}")
                }
                _ => format!("timed block: {blocks} subdomains, round by round"),
            }
        } else {
            let layout = match self.is_on_bits {
                _ if env.traces_cell_by_cell() => Path::Cells,
                true => Path::Bits,
                false if M::IS_GRAPH => Path::Links,
                false => Path::Rows,
            };
            let tiles = Vec::from_iter(self.coordinator.held().map(|subdomain| typed::<M>(subdomain).tiles()));
            stepped::describe(&env.tuning, layout, &tiles, &self.coordinator)
        };
        // The times of a debug build say nothing of the rule.
        let pace = self.coordinator.pace().filter(|_| !cfg!(debug_assertions));
        let pace = pace.map(|nanoseconds| super::speed::Profile::of(env).describe(nanoseconds)).unwrap_or_default();
        format!("{path}{pace}, {threads}")
    }
}
