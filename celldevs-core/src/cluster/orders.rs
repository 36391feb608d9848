//! What rank 0 tells the others, and what every rank does about it.

use crate::block::{Course, Part};
use crate::engine::{Record, Stimuli};
use crate::error::Error;
use crate::events::ListMaker;
use crate::lattice::{Adjacency, BackLink, Link, Position, Topology};
use crate::limit::RoundLimit;
use crate::model::{Effects, Env, Facts, Model, Published, Restructure};
use crate::ranks::deal::Deal;
use crate::ranks::{Coded, MpiGuard, World, encode};
use crate::time::{Moment, Time};
use crate::tuning::Tuning;
use crate::wire::{Wire, wire};
use std::any::TypeId;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, BufRead};
use std::ops::Range;

/// How a message from rank 0 starts. Spaces go by number.
pub(super) enum Address {
    /// The space, and the [`key`] of its model. An [`Opening`] follows.
    Open(u64, u64),
    /// An [`Order`] follows.
    Order(u64),
    Close(u64),
    Quit,
}

wire!(enum Address { 0 Open(space model) 1 Order(space) 2 Close(space) 3 Quit });

/// The same on all ranks that run one build of a program.
pub(super) fn key<M: Model>() -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(TypeId::of::<M>())
}

/// The part of the environment that can change in any round.
pub(super) struct Conditions<M: Model> {
    params: Coded<M::Params>,
    zone_params: Vec<Option<Coded<M::Params>>>,
    ordinal: u64,
    tracing: bool,
    fixed_states: Option<Vec<M>>,
}

wire!(<M: Model> struct Conditions<M> { params zone_params ordinal tracing fixed_states });

impl<M: Model> Conditions<M> {
    pub fn of(env: &Env<M>, with_boundary: bool) -> Self {
        Self {
            params: Coded(env.params),
            zone_params: env.zone_params.iter().map(|params| params.map(Coded)).collect(),
            ordinal: env.ordinal,
            tracing: env.tracing,
            fixed_states: with_boundary.then(|| env.fixed_states.clone()),
        }
    }

    pub fn apply(&self, env: &mut Env<M>) {
        (env.params, env.ordinal, env.tracing) = (self.params.0, self.ordinal, self.tracing);
        env.zone_params = self.zone_params.iter().map(|params| params.map(|params| params.0)).collect();
        self.fixed_states.iter().for_each(|states| env.fixed_states.clone_from(states));
    }
}

/// All that a rank needs to make its bands.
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
    pub deal: Deal,
    /// What a [`Generator`](super::Generator) makes the cells from, if rank 0 does not send them.
    pub recipe: Option<Vec<u8>>,
}

wire!(<M: Model> struct Opening<M> { shape cell_size seed threads limit tuning event_list zones links conditions deal recipe });

impl<M: Model> Opening<M> {
    pub fn of(env: &Env<M>, threads: usize, deal: Deal, recipe: Option<Vec<u8>>) -> Self {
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
            deal,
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
            zone_params: Vec::new(),
            zones: std::mem::take(&mut self.zones),
            fixed_positions: topology.fixed_positions(),
            fixed_states: Vec::new(),
            seed: self.seed,
            ordinal: 0,
            tracing: false,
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
pub(super) enum Edit<M> {
    Put(usize, Option<Record<M>>),
    Rezone(usize, u8),
    Relink(usize, Adjacency),
}

wire!(<M: Model> enum Edit<M> { 0 Put(cell record) 1 Rezone(cell zone) 2 Relink(cell links) });

pub(super) enum Order<M: Model> {
    /// Their records follow.
    Fill(Range<usize>),
    /// Ends the building. The reply is an error, if any, and the next time.
    Settle,
    States(Range<usize>),
    Records(Range<usize>),
    Edit(Vec<Edit<M>>),
    /// The reply to these two is a [`Reply`].
    Round(Conditions<M>, Moment, Stimuli<M>),
    Leap(Conditions<M>, Moment, Time),
    Report,
}

wire!(<M: Model> enum Order<M> {
    0 Fill(cells) 1 Settle 2 States(cells) 3 Records(cells) 4 Edit(edits)
    5 Round(conditions now stimuli) 6 Leap(conditions last end) 7 Report
});

/// A rank's last round, its next time and its effects.
pub(super) type Reply<M> = (Option<Moment>, Time, Effects<M>);

/// A rank's part, which is missing only while it changes its kind.
pub(super) struct Holder<M: Model>(pub Option<Box<dyn Part<M>>>);

impl<M: Model> Holder<M> {
    pub fn part(&mut self) -> &mut dyn Part<M> {
        &mut **self.0.as_mut().expect("it is put back")
    }

    pub fn edit(&mut self, env: &Env<M>, edits: Vec<Edit<M>>) {
        if edits.iter().any(|edit| matches!(edit, Edit::Relink(..))) {
            self.part().relink(env);
        }
        for edit in edits {
            match edit {
                Edit::Put(cell, record) => self.part().put(env, cell, record),
                Edit::Rezone(cell, _) => self.part().rezone(env, cell),
                Edit::Relink(..) => {}
            }
        }
    }

    pub fn run(&mut self, env: &Env<M>, guard: &mut MpiGuard, course: Course<'_, M>) -> Reply<M> {
        let (nothing, mut effects) = (Stimuli::default(), Effects::default());
        let stimuli = if let Course::Round(_, stimuli) = course { stimuli } else { &nothing };
        self.0 = self.0.take().map(|part| part.conform(env, guard, stimuli));
        (self.part().run(env, guard, course, &mut effects), self.part().next_time(), effects)
    }

    /// The reply to [`Order::States`] or, with `is_whole`, to [`Order::Records`].
    pub fn read(&mut self, env: &Env<M>, cells: Range<usize>, is_whole: bool) -> Vec<u8> {
        let (mut bytes, mut states) = (if is_whole { encode(&cells.len()) } else { Vec::new() }, Vec::new());
        if is_whole {
            self.part().write_records(env, cells, &mut bytes);
        } else {
            self.part().states(env, cells, &mut states);
            states.put(&mut bytes);
        }
        bytes
    }
}

wire!(struct Moment { time round });
wire!(struct Range<usize> { start end });
wire!(struct Link { neighbor weight });
wire!(struct BackLink { cell slot });
wire!(struct Adjacency { links back });
wire!(<M: Model> struct Published<M> { round cell before after });

impl<M: Model> Wire for Stimuli<M> {
    fn put(&self, out: &mut Vec<u8>) {
        (self.input_cells.clone(), self.woken.clone(), self.wake_all, self.boundary_changed).put(out);
        Vec::from_iter(self.inputs.iter().copied().map(Coded)).put(out);
    }

    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let (input_cells, woken, wake_all, boundary_changed) = Wire::get(input)?;
        let inputs = Vec::<Coded<_>>::get(input)?.into_iter().map(|input| input.0).collect();
        Ok(Self { input_cells, inputs, woken, wake_all, boundary_changed })
    }
}

impl<M: Model> Wire for Effects<M> {
    fn put(&self, out: &mut Vec<u8>) {
        Vec::from_iter(self.sends.iter().map(|&(cell, value)| (cell, Coded(value)))).put(out);
        self.requests.put(out);
        self.transitions.put(out);
        self.publications.put(out);
        (self.fault.clone(), self.runs, self.first_run).put(out);
    }

    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let sends = Vec::<(_, Coded<_>)>::get(input)?.into_iter().map(|(cell, value)| (cell, value.0)).collect();
        let (requests, transitions, publications, (fault, runs, first_run)) = Wire::get(input)?;
        Ok(Self { sends, requests, fault, transitions, publications, runs, first_run })
    }
}

// A tag, one or two positions, and the state, zone or weight.
wire!(<M: Model> as Restructure<M>: (u8, Vec<usize>, Option<M>, f64),
    |change| match *change {
        Restructure::AddCell(at, state) => (0, at.as_ref().to_vec(), Some(state), 0.0),
        Restructure::RemoveCell(at) => (1, at.as_ref().to_vec(), None, 0.0),
        Restructure::MoveToZone(at, zone) => (2, at.as_ref().to_vec(), None, zone.into()),
        Restructure::Link(at, to, weight) => (3, [at.as_ref(), to.as_ref()].concat(), None, weight),
        Restructure::Unlink(at, to) => (4, [at.as_ref(), to.as_ref()].concat(), None, 0.0),
    },
    |(tag, places, state, number)| {
        let at = |place: usize| M::Position::from_fn(|axis| places[place * M::DIMS + axis]);
        Some(match tag {
            0 => Restructure::AddCell(at(0), state.expect("written above")),
            1 => Restructure::RemoveCell(at(0)),
            2 => Restructure::MoveToZone(at(0), number as u8),
            3 => Restructure::Link(at(0), at(1), number),
            _ => Restructure::Unlink(at(0), at(1)),
        })
    }
);
