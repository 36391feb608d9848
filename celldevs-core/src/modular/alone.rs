//! One cell of the modular engine without its neighbours, whose messages the caller supplies.

use super::cell::{Ambient, Cell, Nudge};
use crate::engine::Record;
use crate::kernel::Network;
use crate::model::{Effects, Env, Facts, Model};
use crate::time::{Moment, Time};
use std::marker::PhantomData;
use std::sync::Arc;

pub(crate) struct Alone<M> {
    network: Network,
    /// The other cells that it hears from.
    pub sources: Vec<usize>,
    model: PhantomData<M>,
}

impl<M: Model> Alone<M> {
    /// `record` gives each cell of the space as it starts.
    pub fn new(env: &Env<M>, id: usize, record: impl Fn(usize) -> Option<Record<M>>) -> Self {
        let mut cell = Cell::new(env, id, Time::ZERO, record(id));
        let mut sources = cell.sources();
        for &source in &sources {
            cell.see(source, record(source).map(|record| record.published));
        }
        sources.retain(|&source| source != id);
        let (mut network, nudges) = (Network::new(env.new_list.make(), Time::ZERO), cell.nudges);
        network.add(Box::new(cell));
        if M::IS_TIMED {
            network.deliver(0, nudges, Nudge::Wake);
        }
        Self { network, sources, model: PhantomData }
    }

    pub fn next_time(&mut self) -> Time {
        self.network.next_time()
    }

    pub fn see_boundary(&mut self, env: &Env<M>) {
        self.network.model_mut::<Cell<M>>(0).see_boundary(env);
    }

    /// Has `source` publish `state` in the next round.
    pub fn tell(&mut self, source: usize, state: M) {
        self.network.deliver(0, self.network.model::<Cell<M>>(0).news, (source, state));
    }

    pub fn input(&mut self, input: M::Input) {
        self.network.deliver(0, self.network.model::<Cell<M>>(0).nudges, Nudge::Input(input));
    }

    /// In a stepped model, round `r` publishes phase `r - 1` and runs phase `r`.
    pub fn round(&mut self, env: &Arc<Env<M>>, now: Moment) -> Effects<M> {
        let ambient = Ambient { env: env.clone(), effects: Default::default() };
        self.network.round(now, &ambient).expect("cells report through the ambient");
        ambient.effects.into_inner()
    }
}
