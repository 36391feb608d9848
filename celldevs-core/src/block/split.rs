//! A space split into blocks, each an atomic model of the kernel (Shiginah 7.8.3).
//!
//! A message names the cell that it is about, so a block scans no ports.

use super::partition::Partition;
use super::patch::Packing;
use super::stepped::SteppedBlock;
use super::timed::{TimedBlock, Update};
use super::{Block, assemble};
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::kernel::{Atomic, Event, InPort, Network, OutPort, Outbox, Ports};
use crate::memory;
use crate::model::{Effects, Env, Facts, Model};
use crate::threads::Sharing;
use crate::time::{Moment, Time};
use std::cell::RefCell;
use std::marker::PhantomData;
use std::mem;
use std::sync::Arc;

/// What all blocks share during a round.
pub(super) struct Ambient<M: Model> {
    env: Arc<Env<M>>,
    stimuli: Stimuli<M>,
    effects: RefCell<Effects<M>>,
}

/// A block's side of being an atomic model.
pub(super) trait Component<M: Model>: Block<M> {
    /// Makes one of the block's cells run.
    fn stir(&mut self, env: &Env<M>, cell: usize);
    /// When the block is next due, if its last transition was at `last`.
    fn due(&mut self, last: Moment) -> Time;
    /// Gives the publications of the round at `time` to the blocks that must hear of them.
    fn tell(&mut self, env: &Env<M>, time: Time, send: impl FnMut(usize, Update<M>));
    fn transition(&mut self, now: Moment, updates: &[Update<M>], ambient: &Ambient<M>);
}

impl<M: Model> Component<M> for TimedBlock<M> {
    fn stir(&mut self, env: &Env<M>, cell: usize) {
        self.wake_cell(env, cell);
    }

    fn due(&mut self, _: Moment) -> Time {
        self.next_time()
    }

    fn tell(&mut self, env: &Env<M>, time: Time, send: impl FnMut(usize, Update<M>)) {
        self.announce(env, time, send);
    }

    fn transition(&mut self, now: Moment, updates: &[Update<M>], ambient: &Ambient<M>) {
        self.inbox.extend_from_slice(updates);
        self.round(&ambient.env, now, &ambient.stimuli, &ambient.effects);
    }
}

/// Round `r` of a step commits phase `r - 1` and computes phase `r`.
impl<M: Model> Component<M> for SteppedBlock<M> {
    fn stir(&mut self, env: &Env<M>, cell: usize) {
        self.wake(env, cell);
    }

    fn due(&mut self, last: Moment) -> Time {
        if last.round < M::PHASES as u64 { last.time } else { last.time.next_multiple(M::SPEC.step.expect("stepped")) }
    }

    fn tell(&mut self, _: &Env<M>, due: Time, mut send: impl FnMut(usize, Update<M>)) {
        self.exports(|block, cell, state| send(block, Update { due, cell, state }));
    }

    fn transition(&mut self, now: Moment, updates: &[Update<M>], ambient: &Ambient<M>) {
        let Ambient { env, stimuli, effects } = ambient;
        match (now.round as usize).checked_sub(1) {
            Some(phase) => self.commit(env, phase),
            None => self.take_general(env, stimuli),
        }
        updates.iter().for_each(|update| self.import(env, update.cell, update.state));
        if now.round < M::PHASES as u64 {
            self.compute(env, now, stimuli, &mut effects.borrow_mut(), &mut Sharing::new(1, env.tuning));
        }
    }
}

struct Node<M: Model, B> {
    /// The output function takes publications off a list, which changes no state that the model can see.
    block: RefCell<B>,
    last: Moment,
    due: Time,
    updates: InPort<Update<M>>,
    nudges: InPort<()>,
    /// One for each block that shows cells of this one, sorted by that block.
    outputs: Vec<(usize, OutPort<Update<M>>)>,
}

impl<M: Model, B: Component<M>> Atomic for Node<M, B> {
    fn ports(&self, ports: &mut Ports) {
        ports.input("updates", self.updates).input("nudges", self.nudges);
        self.outputs.iter().for_each(|output| _ = ports.output("publications", output.1));
    }

    fn time_advance(&self) -> Time {
        self.due - self.last.time
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        let ambient: &Ambient<M> = outbox.ambient.downcast_ref().expect("the engine's own");
        self.block.borrow_mut().tell(&ambient.env, self.due, |block, update| {
            outbox.send(self.outputs[self.outputs.partition_point(|output| output.0 < block)].1, update);
        });
    }

    fn internal(&mut self, event: &Event<'_>) {
        let block = self.block.get_mut();
        block.transition(event.now, event.bag(self.updates), event.ambient.downcast_ref().expect("the engine's own"));
        (self.last, self.due) = (event.now, block.due(event.now));
    }

    fn external(&mut self, event: &Event<'_>) {
        self.internal(event);
    }

    fn confluent(&mut self, event: &Event<'_>) {
        self.internal(event);
    }
}

pub(super) struct Split<M: Model, B> {
    partition: Partition<M::Position>,
    network: Network,
    time: Time,
    block: PhantomData<B>,
}

impl<M: Model, B: Component<M>> Split<M, B> {
    pub fn new(
        env: &Env<M>,
        partition: Partition<M::Position>,
        time: Time,
        source: Source<'_, M>,
    ) -> Result<Self, Error> {
        memory::probe(partition.len() as u128 * (2048 + 64 * M::SLOTS) as u128)?;
        let mut network = Network::new(env.new_list.make(), time);
        for mut block in assemble::<M, B>(env, partition, Packing::of(env, partition.shape[M::DIMS - 1], 1), source)? {
            let outputs =
                block.cells().patch.importers(None).into_iter().map(|importer| (importer, OutPort::new())).collect();
            let last = Moment { time, round: u64::MAX };
            let (due, updates, nudges) = (block.due(last), InPort::new(), InPort::new());
            network.add(Box::new(Node { block: RefCell::new(block), last, due, updates, nudges, outputs }));
        }
        let mut split = Self { partition, network, time, block: PhantomData };
        for from in 0..partition.len() {
            for (to, port) in split.node(from).outputs.clone() {
                split.network.couple(from, port, [(to, split.node(to).updates)].into_iter());
            }
        }
        Ok(split)
    }

    fn node(&self, number: usize) -> &Node<M, B> {
        self.network.model(number)
    }

    fn block_mut(&mut self, number: usize) -> &mut B {
        self.network.model_mut::<Node<M, B>>(number).block.get_mut()
    }

    fn owner(&self, env: &Env<M>, cell: usize) -> usize {
        self.partition.owner(env.topology.position(cell))
    }

    /// A timed block must be told that it has something to do. A stepped one is due at each step anyway.
    fn nudge(&mut self, number: usize) {
        if M::IS_TIMED {
            self.network.deliver(number, self.node(number).nudges, ());
        }
    }
}

impl<M: Model, B: Component<M>> Backend<M> for Split<M, B> {
    fn next_time(&mut self) -> Time {
        self.network.next_time()
    }

    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        self.time = now.time;
        for &cell in stimuli.woken.iter().chain(&stimuli.input_cells) {
            let owner = self.owner(env, cell);
            self.block_mut(owner).stir(env, cell);
            self.nudge(owner);
        }
        if stimuli.wake_all {
            (0..self.network.len()).for_each(|number| self.nudge(number));
        }
        let stimuli = Stimuli {
            input_cells: stimuli.input_cells.clone(),
            inputs: stimuli.inputs.clone(),
            woken: Vec::new(),
            ..*stimuli
        };
        let mut ambient = Ambient { env: env.clone(), stimuli, effects: RefCell::new(mem::take(effects)) };
        for round in if M::IS_TIMED { now.round..=now.round } else { 0..=M::PHASES as u64 } {
            self.network.round(Moment { time: now.time, round }, &ambient).expect("blocks report through the ambient");
            if ambient.effects.get_mut().fault.is_some() {
                break;
            }
        }
        *effects = ambient.effects.into_inner();
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.node(self.owner(env, cell)).block.borrow().get(env, cell)
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        let block = self.node(self.owner(env, cell)).block.borrow();
        block.record(block.index(env, cell))
    }

    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>) -> Result<(), Error> {
        let (owner, state) = (self.owner(env, cell), record.as_ref().map(|record| record.published));
        for importer in self.block_mut(owner).cells().patch.importers(Some(cell)) {
            self.block_mut(importer).show(env, cell, state)?;
        }
        self.network.modify(owner, self.time, |node: &mut Node<M, B>| {
            node.block.get_mut().replace(env, cell, record)?;
            node.due = node.block.get_mut().due(node.last);
            Ok(())
        })
    }

    fn rezone(&mut self, env: &Env<M>, cell: usize) {
        self.block_mut(self.owner(env, cell)).rezone(env, env.topology.position(cell));
    }

    fn describe(&self, _: &Env<M>) -> String {
        format!("split: {} blocks of {:?}, each an atomic model", self.network.len(), self.partition.shape)
    }
}
