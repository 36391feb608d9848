//! The modular engine: one atomic model per cell, real messages, the general kernel, no tricks.
//!
//! It is the oracle for the block engines and shares none of their scheduling code.

mod alone;
mod cell;
mod group;
mod queue;

pub(crate) use alone::Alone;

use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::kernel::Network;
use crate::memory;
use crate::model::{Effects, Env, Facts, Model};
use crate::order::sort_distinct;
use crate::time::{Moment, Time};
use cell::{Ambient, Cell, Nudge};
use group::Group;
pub(crate) use group::MOST as MOST_IN_GROUP;
use std::cell::RefCell;
use std::mem;
use std::sync::Arc;

pub(crate) struct Modular {
    network: Network,
    time: Time,
    /// By cell, its [`Group`] and its place in that. Empty if each cell is an atomic model of its own.
    homes: Vec<(usize, usize)>,
    /// Whether the couplings are those of old links.
    is_stale: bool,
}

impl Modular {
    /// `group_of` numbers the groups, if there are to be any, in the order of their first cells.
    pub fn new<M: Model>(
        env: &Env<M>,
        time: Time,
        source: Source<'_, M>,
        group_of: Option<&dyn Fn(usize) -> usize>,
    ) -> Result<Self, Error> {
        let count = env.topology.cells;
        memory::probe(count as u128 * (256 + size_of::<Cell<M>>() + M::SLOTS * (64 + 2 * size_of::<M>())) as u128)?;
        let mut engine =
            Self { network: Network::new(env.new_list.make(), time), time, homes: Vec::new(), is_stale: false };
        let (mut listeners, mut groups) = (vec![Vec::<u32>::new(); count], Vec::<Vec<Cell<M>>>::new());
        for id in 0..count {
            let cell = Cell::new(env, id, time, source());
            cell.sources().into_iter().filter(|&other| other != id).for_each(|other| listeners[other].push(id as u32));
            if let Some(group) = group_of.map(|group_of| group_of(id)) {
                groups.resize_with(groups.len().max(group + 1), Vec::new);
                engine.homes.push((group, groups[group].len()));
                groups[group].push(cell);
            } else {
                engine.network.add(Box::new(cell));
            }
        }
        groups.into_iter().for_each(|cells| _ = engine.network.add(Box::new(Group::new(cells, time))));
        for (id, listeners) in listeners.into_iter().enumerate() {
            let mut nodes = listeners.iter().map(|&other| engine.node(other as usize)).collect();
            sort_distinct(&mut nodes);
            let news = |node: usize| match engine.homes.is_empty() {
                true => engine.network.model::<Cell<M>>(node).news,
                false => engine.network.model::<Group<M>>(node).news,
            };
            let receivers: Vec<_> = nodes.into_iter().map(|node| (node, news(node))).collect();
            engine.network.couple(engine.node(id), engine.cell::<M>(id).publications, receivers.into_iter());
            engine.show::<M>(id, listeners.into_iter().map(|other| other as usize));
        }
        Ok(engine)
    }

    /// The atomic model that holds a cell.
    fn node(&self, id: usize) -> usize {
        self.homes.get(id).map_or(id, |home| home.0)
    }

    fn cell<M: Model>(&self, id: usize) -> &Cell<M> {
        match self.homes.get(id) {
            Some(&(group, place)) => &self.network.model::<Group<M>>(group).cells[place],
            None => self.network.model(id),
        }
    }

    fn cell_mut<M: Model>(&mut self, id: usize) -> &mut Cell<M> {
        match self.homes.get(id) {
            Some(&(group, place)) => &mut self.network.model_mut::<Group<M>>(group).cells[place],
            None => self.network.model_mut(id),
        }
    }

    /// Shows a cell's published state to itself and to `others`, outside any round.
    fn show<M: Model>(&mut self, id: usize, others: impl Iterator<Item = usize>) {
        let state = self.cell::<M>(id).record.as_ref().map(|record| record.published);
        others.chain([id]).for_each(|other| _ = self.cell_mut::<M>(other).see(id, state));
    }

    fn nudge<M: Model>(&mut self, id: usize, nudge: Nudge<M>) {
        if let Some(&(group, place)) = self.homes.get(id) {
            self.network.model_mut::<Group<M>>(group).nudged |= 1 << place;
        }
        self.network.deliver(self.node(id), self.cell::<M>(id).nudges, nudge);
    }
}

impl<M: Model> Backend<M> for Modular {
    fn next_time(&mut self) -> Time {
        self.network.next_time()
    }

    fn prepare(&mut self, env: &Env<M>, _: &Stimuli<M>, _: Time) -> Result<(), Error> {
        if const { M::IS_GRAPH } && self.is_stale {
            let mut ids = 0..;
            let mut source = || self.cell::<M>(ids.next()?).record.clone();
            let group_of: &dyn Fn(usize) -> usize = &|id| self.homes[id].0;
            *self = Self::new(env, self.time, &mut source, Some(group_of).filter(|_| !self.homes.is_empty()))?;
        }
        Ok(())
    }

    fn relink(&mut self, _: &Env<M>, _: &[usize]) {
        self.is_stale = true;
    }

    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        self.time = now.time;
        if stimuli.boundary_changed {
            (0..env.topology.cells).for_each(|id| self.cell_mut::<M>(id).see_boundary(env));
        }
        if M::SPEC.has_variable_step {
            (0..env.topology.cells).for_each(|id| self.nudge::<M>(id, Nudge::Wake));
        } else if M::IS_TIMED {
            let everyone = 0..if stimuli.wake_all { env.topology.cells } else { 0 };
            everyone.chain(stimuli.woken.iter().copied()).for_each(|id| self.nudge::<M>(id, Nudge::Wake));
        }
        for (&id, &input) in stimuli.input_cells.iter().zip(&stimuli.inputs) {
            self.nudge::<M>(id, Nudge::Input(input));
        }

        // A step takes one round of the inner kernel for each phase, and one more to publish the last.
        let rounds = if M::IS_TIMED { now.round..=now.round } else { 0..=M::PHASES as u64 };
        let mut ambient = Ambient { env: env.clone(), effects: RefCell::new(mem::take(effects)) };
        for round in rounds {
            self.network.round(Moment { time: now.time, round }, &ambient).expect("cells report through the ambient");
            if ambient.effects.get_mut().fault.is_some() {
                break;
            }
        }
        *effects = ambient.effects.into_inner();
    }

    fn get(&self, _: &Env<M>, cell: usize) -> Option<M> {
        self.cell::<M>(cell).record.as_ref().map(|record| record.published)
    }

    fn record(&self, _: &Env<M>, cell: usize) -> Option<Record<M>> {
        self.cell::<M>(cell).record.clone()
    }

    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>, _: Time) -> Result<(), Error> {
        self.cell_mut::<M>(cell).record = record;
        if let Some(&(group, place)) = self.homes.get(cell) {
            self.network.model_mut::<Group<M>>(group).refresh(place);
        }
        self.network.refresh(self.node(cell), self.time);
        self.show::<M>(cell, env.topology.dependents(cell).into_iter());
        Ok(())
    }

    fn describe(&self, _: &Env<M>) -> String {
        match self.homes.is_empty() {
            true => "modular: one atomic model per cell".to_owned(),
            false => format!("split: {} blocks, each an atomic model of a few modular cells", self.network.len()),
        }
    }
}
