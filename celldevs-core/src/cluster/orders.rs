//! What rank 0 tells the others, and what they reply.

use super::distribution::Distribution;
use super::encoding::{Packed, wired};
use crate::engine::Stimuli;
use crate::error::Error;
use crate::events::ListMaker;
use crate::lattice::{Adjacency, Position, Topology};
use crate::limit::RoundLimit;
use crate::model::{Effects, Env, Facts, Lanes, Message, Model, Published, Restructure, Tracing};
use crate::ranks::{RankReport, World};
use crate::time::{Moment, Time};
use crate::tuning::Tuning;
use serde::{Deserialize, Serialize};
use std::any::TypeId;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

/// How a message from rank 0 starts. Spaces go by number.
#[derive(Serialize, Deserialize)]
pub(super) enum Address {
    /// The space, and the [`key`] of its model. An [`Opening`] follows.
    Open(u64, u64),
    /// An [`Order`] follows.
    Order(u64),
    Close(u64),
    /// What the rank is to do on its own follows.
    Job,
    Quit,
}

/// The same on all ranks that run one build of a program.
pub(super) fn key<M: Model>() -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(TypeId::of::<M>())
}

/// The part of the environment that can change in any round.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Conditions<M: Model> {
    params: Packed<M::Params>,
    global: Packed<M::Global>,
    variable_step: Packed<Time>,
    zone_params: Vec<Packed<Option<M::Params>>>,
    ordinal: u64,
    tracing: Tracing,
    fixed_states: Option<Vec<Packed<M>>>,
}

impl<M: Model> Conditions<M> {
    pub fn of(env: &Env<M>, with_boundary: bool) -> Self {
        Self {
            params: Packed(env.params),
            global: Packed(env.global),
            variable_step: Packed(env.variable_step),
            zone_params: env.zone_params.iter().copied().map(Packed).collect(),
            ordinal: env.ordinal,
            tracing: env.tracing,
            fixed_states: with_boundary.then(|| env.fixed_states.iter().copied().map(Packed).collect()),
        }
    }

    pub fn apply(&self, env: &mut Env<M>) {
        env.params = self.params.0;
        env.global = self.global.0;
        env.variable_step = self.variable_step.0;
        env.zone_params = self.zone_params.iter().map(|params| params.0).collect();
        env.ordinal = self.ordinal;
        env.tracing = self.tracing;
        if let Some(states) = &self.fixed_states {
            env.fixed_states = states.iter().map(|state| state.0).collect();
        }
    }
}

/// All that a rank needs to make its blocks.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Opening<M: Model> {
    shape: Vec<usize>,
    cell_size: Vec<f64>,
    seed: u64,
    /// Zero leaves it to each rank.
    threads: usize,
    limit: RoundLimit,
    tuning: Tuning,
    event_list: Option<usize>,
    zones: Vec<u8>,
    links: Vec<Adjacency>,
    conditions: Conditions<M>,
    pub distribution: Distribution,
    /// What the rank's generator makes the cells from, if rank 0 does not send them.
    pub recipe: Option<Vec<u8>>,
}

impl<M: Model> Opening<M> {
    pub fn of(env: &Env<M>, threads: usize, distribution: Distribution, recipe: Option<Vec<u8>>) -> Self {
        Self {
            shape: env.topology.shape::<M::Position>().as_ref().to_vec(),
            cell_size: env.cell_size.to_vec(),
            seed: env.seed,
            threads,
            limit: env.limit,
            tuning: env.tuning,
            event_list: env.new_list.number(),
            zones: env.zones.clone(),
            links: env.topology.graph.cells.clone(),
            conditions: Conditions::of(env, true),
            distribution,
            recipe,
        }
    }

    /// Takes the zones and the links.
    pub fn environment(&mut self, world: &World) -> Result<Env<M>, Error> {
        let mut topology = Topology::new(M::LATTICE, M::SPEC.borders, &self.shape, M::SPEC.flow_slots.is_some())?;
        topology.graph.cells = std::mem::take(&mut self.links);
        let mut env = Env {
            cell_size: std::array::from_fn(|axis| self.cell_size[axis]),
            params: self.conditions.params.0,
            global: self.conditions.global.0,
            variable_step: Time::TICK,
            zone_params: Vec::new(),
            zones: std::mem::take(&mut self.zones),
            fixed_positions: topology.fixed_positions(),
            fixed_states: Vec::new(),
            seed: self.seed,
            ordinal: 0,
            tracing: Tracing::Off,
            threads: if self.threads == 0 { world.threads } else { self.threads },
            new_list: ListMaker::numbered(self.event_list),
            limit: self.limit,
            canceller: Default::default(),
            tuning: self.tuning,
            topology,
        };
        self.conditions.apply(&mut env);
        Ok(env)
    }
}

/// A change between rounds.
#[derive(Serialize, Deserialize)]
pub(super) enum Edit {
    /// A cell, and its packed record.
    Put(usize, Vec<u8>),
    Rezone(usize, u8),
    Relink(usize, Adjacency),
}

/// A round, with its [`Stimuli`].
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Round<M: Model> {
    time: Packed<Time>,
    number: u64,
    input_cells: Vec<usize>,
    inputs: Vec<Packed<M::Input>>,
    woken: Vec<usize>,
    wake_all: bool,
    boundary_changed: bool,
}

impl<M: Model> Round<M> {
    pub fn new(now: Moment, stimuli: Stimuli<M>) -> Self {
        let Stimuli { input_cells, inputs, woken, wake_all, boundary_changed } = stimuli;
        let inputs = inputs.into_iter().map(Packed).collect();
        Self { time: Packed(now.time), number: now.round, input_cells, inputs, woken, wake_all, boundary_changed }
    }

    pub fn open(self) -> (Moment, Stimuli<M>) {
        let Self { time, number, input_cells, inputs, woken, wake_all, boundary_changed } = self;
        let inputs = inputs.into_iter().map(|input| input.0).collect();
        (Moment { time: time.0, round: number }, Stimuli { input_cells, inputs, woken, wake_all, boundary_changed })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) enum Order<M: Model> {
    /// Their packed records follow.
    Fill(Range<usize>),
    /// Ends the building. The reply is a [`Status`].
    Start,
    /// The reply to these two is packed.
    States(Range<usize>),
    Records(Range<usize>),
    Edit(Vec<Edit>),
    /// The reply to these two is a [`Reply`].
    Round(Conditions<M>, Round<M>),
    RunUnwatched(Conditions<M>, Packed<[Time; 2]>),
    /// The reply is a [`Status`].
    Report,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Status {
    /// What went wrong in building.
    #[serde(with = "wired")]
    pub error: Option<Error>,
    #[serde(with = "wired")]
    pub next_time: Time,
    #[serde(with = "wired")]
    pub report: RankReport,
}

/// The sending and due times, the sender and receiver, and the input.
type PackedMessage<T> = (Packed<[Time; 2]>, [usize; 2], Packed<T>);

/// What came of a run on one rank: its last round, its next time and its [`Effects`].
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Reply<M: Model> {
    last: Option<(Packed<Time>, u64)>,
    pub next_time: Packed<Time>,
    sends: Vec<(usize, Packed<M::Output>)>,
    requests: Vec<(usize, Request<M>)>,
    messages: Vec<PackedMessage<M::Input>>,
    readers: Vec<usize>,
    #[serde(with = "wired")]
    fault: Option<(usize, Error)>,
    transitions: Vec<usize>,
    publications: Vec<(u64, usize, Packed<[M; 2]>)>,
    groups: Vec<Lanes>,
    runs: usize,
    first_run: usize,
}

impl<M: Model> Reply<M> {
    pub fn new(last: Option<Moment>, next_time: Time, effects: Effects<M>) -> Self {
        let Effects { sends, requests, messages, readers, fault, transitions, publications, groups, runs, first_run } =
            effects;
        let publication = |Published { round, cell, before, after }| (round, cell, Packed([before, after]));
        let message = |Message { sent, sender, due, to, input }| (Packed([sent, due]), [sender, to], Packed(input));
        Self {
            messages: messages.into_iter().map(message).collect(),
            readers,
            last: last.map(|last| (Packed(last.time), last.round)),
            next_time: Packed(next_time),
            sends: sends.into_iter().map(|(cell, value)| (cell, Packed(value))).collect(),
            requests: requests.into_iter().map(|(cell, change)| (cell, change.into())).collect(),
            publications: publications.into_iter().map(publication).collect(),
            fault,
            transitions,
            groups,
            runs,
            first_run,
        }
    }

    pub fn last(&self) -> Option<Moment> {
        self.last.map(|(time, round)| Moment { time: time.0, round })
    }

    pub fn into_effects(self) -> Effects<M> {
        let Self {
            sends, requests, messages, readers, fault, transitions, publications, groups, runs, first_run, ..
        } = self;
        let publication = |(round, cell, Packed::<[M; 2]>([before, after]))| Published { round, cell, before, after };
        let message = |(Packed::<[Time; 2]>([sent, due]), [sender, to], Packed(input)): (_, [usize; 2], _)| Message {
            sent,
            sender,
            due,
            to,
            input,
        };
        Effects {
            messages: messages.into_iter().map(message).collect(),
            readers,
            sends: sends.into_iter().map(|(cell, value)| (cell, value.0)).collect(),
            requests: requests.into_iter().map(|(cell, request)| (cell, request.into())).collect(),
            publications: publications.into_iter().map(publication).collect(),
            fault,
            transitions,
            groups,
            runs,
            first_run,
        }
    }
}

/// A [`Restructure`].
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
enum Request<M: Model> {
    AddCell(Vec<usize>, Packed<M>),
    RemoveCell(Vec<usize>),
    MoveToZone(Vec<usize>, u8),
    Link(Vec<usize>, Vec<usize>, f64),
    Unlink(Vec<usize>, Vec<usize>),
}

impl<M: Model> From<Restructure<M>> for Request<M> {
    fn from(change: Restructure<M>) -> Self {
        let list = |position: M::Position| position.as_ref().to_vec();
        match change {
            Restructure::AddCell(at, state) => Self::AddCell(list(at), Packed(state)),
            Restructure::RemoveCell(at) => Self::RemoveCell(list(at)),
            Restructure::MoveToZone(at, zone) => Self::MoveToZone(list(at), zone),
            Restructure::Link(at, to, weight) => Self::Link(list(at), list(to), weight),
            Restructure::Unlink(at, to) => Self::Unlink(list(at), list(to)),
        }
    }
}

impl<M: Model> From<Request<M>> for Restructure<M> {
    fn from(request: Request<M>) -> Self {
        let position = |list: Vec<usize>| M::Position::from_fn(|axis| list[axis]);
        match request {
            Request::AddCell(at, state) => Self::AddCell(position(at), state.0),
            Request::RemoveCell(at) => Self::RemoveCell(position(at)),
            Request::MoveToZone(at, zone) => Self::MoveToZone(position(at), zone),
            Request::Link(at, to, weight) => Self::Link(position(at), position(to), weight),
            Request::Unlink(at, to) => Self::Unlink(position(at), position(to)),
        }
    }
}
