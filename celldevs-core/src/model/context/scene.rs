//! One run of a rule, as an engine sets it up.
//!
//! Everything here is inlined into the engines' loops, where what a rule does not use disappears. In a debug
//! build nothing disappears, so there the functions with most callers, here and elsewhere, stay calls.

use super::neighbor::fold_slots;
use crate::error::Error;
use crate::lattice::mark;
use crate::model::columns::{GraphWindow, NeighborSlot, Window};
use crate::model::field::Amount;
use crate::model::state::State;
use crate::model::totals::Totals;
use crate::model::{Effects, Env, Facts, Model};
use crate::random::Key;
use crate::time::{Moment, Time};
use std::cell::{Cell, RefCell};

/// What a rule did, as far as an engine must know: a set of bits.
pub(crate) mod note {
    /// It read the time or drew a number, so it may do something else next time.
    pub const ALWAYS_ACTIVE: u8 = 1;
    /// It sent, asked for a change of structure, or broke a rule.
    pub const EFFECT: u8 = 2;
    /// It read its position.
    pub const PLACED: u8 = 4;
    /// It asked for a total that has not been computed, so its result is void.
    pub const TOTAL_MISSING: u8 = 8;
    /// It has settled its cell.
    pub const SETTLES: u8 = 16;
    /// A timed rule read the parameters or drew a number, which differ between the runs of an experiment.
    pub const VARIES: u8 = 32;
}

/// A cell's own copy of its surroundings.
pub(crate) struct Surroundings<M> {
    /// By slot.
    pub neighbors: Vec<NeighborSlot<M>>,
    /// The cells whose flows can arrive here, each with the slot that it sends through.
    pub senders: Vec<(NeighborSlot<M>, usize)>,
}

/// The most neighbours that are read ahead of the rule.
pub(crate) const MOST_PRELOADED: usize = 26;

/// The neighbours of a cell of the row loop, if the model [preloads](Facts::PRELOADS) them. They stay in registers as
/// long as each slot that is asked for is a constant.
pub(crate) struct Preloaded<M>([Option<NeighborSlot<M>>; MOST_PRELOADED]);

impl<M: Model> Preloaded<M> {
    #[inline(always)]
    pub fn of(window: &Window<'_, M>) -> Option<Self> {
        if const { !M::PRELOADS } {
            return None;
        }
        let mut neighbors = [None; MOST_PRELOADED];
        fold_slots::<M, ()>(
            M::SLOTS,
            (),
            #[inline(always)]
            |(), slot| neighbors[slot] = Some(window.neighbor(slot)),
        );
        Some(Self(neighbors))
    }
}

/// Where the neighbours are read from.
pub(crate) enum Around<'a, M: Model> {
    Grid(Window<'a, M>, Option<&'a Preloaded<M>>),
    Graph(GraphWindow<'a, M>),
    Copied(&'a Surroundings<M>),
}

impl<M: Model> Around<'_, M> {
    #[inline(always)]
    pub fn slots(&self) -> usize {
        match self {
            Self::Graph(window) if M::IS_GRAPH => window.slots(),
            Self::Copied(surroundings) if M::IS_GRAPH => surroundings.neighbors.len(),
            _ => M::SLOTS,
        }
    }

    /// Whether the neighbours have been read already, so that choosing among them costs no load.
    #[inline(always)]
    pub fn is_preloaded(&self) -> bool {
        M::PRELOADS && matches!(self, Self::Grid(_, Some(_)))
    }

    /// [`neighbor`](Self::neighbor), for a slot that is a constant.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fixed_neighbor(&self, slot: usize) -> NeighborSlot<M> {
        match self {
            Self::Grid(_, Some(Preloaded(neighbors))) if M::PRELOADS => neighbors[slot].expect("a slot"),
            _ => self.neighbor(slot),
        }
    }

    /// On a graph, a slot without a link is like a masked cell.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn neighbor(&self, slot: usize) -> NeighborSlot<M> {
        let missing = || NeighborSlot { state: M::vacant(), mark: mark::MASKED, weight: 0.0 };
        match self {
            Self::Grid(window, _) if !M::IS_GRAPH => window.neighbor(slot),
            Self::Graph(window) if M::IS_GRAPH => window.neighbor(slot).unwrap_or_else(missing),
            Self::Copied(surroundings) => surroundings.neighbors.get(slot).copied().unwrap_or_else(missing),
            _ => unreachable!("the window fits the lattice"),
        }
    }

    #[inline(always)]
    pub fn senders(&self) -> usize {
        match self {
            Self::Graph(window) if M::IS_GRAPH => window.senders(),
            Self::Copied(surroundings) if M::IS_GRAPH => surroundings.senders.len(),
            _ => M::SLOTS,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sender(&self, index: usize) -> (NeighborSlot<M>, usize) {
        match self {
            Self::Grid(window, _) if !M::IS_GRAPH => (window.sender(index), index),
            Self::Graph(window) if M::IS_GRAPH => window.sender(index),
            Self::Copied(surroundings) => surroundings.senders[index],
            _ => unreachable!("the window fits the lattice"),
        }
    }
}

/// What the cells of one round or phase have in common.
pub(crate) struct Setting<'a, M: Model> {
    pub env: &'a Env<M>,
    pub time: Time,
    pub key: Key,
    pub zone: u8,
    pub params: &'a M::Params,
    /// `None` where the run is only a try, to be repeated if it has effects.
    pub effects: Option<&'a RefCell<Effects<M>>>,
}

impl<'a, M: Model> Setting<'a, M> {
    #[inline(always)]
    pub fn new(env: &'a Env<M>, now: Moment, zone: u8, effects: &'a RefCell<Effects<M>>) -> Self {
        Self { env, time: now.time, key: env.key(now), zone, params: env.params_of(zone), effects: Some(effects) }
    }
}

pub(crate) struct Scene<'a, M: Model> {
    pub setting: Setting<'a, M>,
    pub around: Around<'a, M>,
    pub published: M,
    pub position: M::Position,
    pub elapsed: Time,
    /// Whether every neighbour counts as changed.
    pub is_all_new: bool,
    /// Made ahead of the rule, so that the branches of a vectorised one share it.
    pub first_draw: Option<u64>,
    pub totals: Totals<'a, M>,
    pub draws: Cell<u64>,
    pub notes: Cell<u8>,
}

impl<'a, M: Model> Scene<'a, M> {
    #[inline(always)]
    pub fn new(
        setting: Setting<'a, M>,
        around: Around<'a, M>,
        published: M,
        position: M::Position,
        elapsed: Time,
    ) -> Self {
        Self {
            setting,
            around,
            published,
            position,
            elapsed,
            is_all_new: false,
            first_draw: None,
            totals: Totals::Own,
            draws: Cell::new(0),
            notes: Cell::new(0),
        }
    }

    #[inline(always)]
    pub fn cell(&self) -> usize {
        self.setting.env.topology.id(self.position)
    }

    #[inline(always)]
    pub fn is_odd(&self) -> bool {
        M::LATTICE.is_odd(|axis| self.position[axis] as isize)
    }

    #[inline(always)]
    pub fn note_variation(&self) {
        if const { M::IS_TIMED } {
            self.note(note::VARIES);
        }
    }

    #[inline(always)]
    pub fn note(&self, note: u8) {
        self.notes.set(self.notes.get() | note);
    }

    #[inline(always)]
    pub fn has_settled(&self) -> bool {
        self.notes.get() & note::SETTLES != 0
    }

    #[inline(always)]
    pub fn effect(&self, record: impl FnOnce(&mut Effects<M>, usize)) {
        self.note(note::EFFECT);
        if let Some(effects) = self.setting.effects {
            record(&mut effects.borrow_mut(), self.cell());
        }
    }

    /// A panic would stop the vectoriser, so a run that is only a try notes an overflow, and is repeated.
    #[inline(always)]
    pub fn add_flows<T: Amount>(&self, a: T, b: T) -> T {
        if self.setting.effects.is_some() {
            return a.plus(b);
        }
        let (sum, has_wrapped) = a.overflowing_plus(b);
        self.note(if has_wrapped { note::EFFECT } else { 0 });
        sum
    }

    #[inline(always)]
    pub fn fault(&self, error: impl FnOnce() -> Error) {
        self.effect(|effects, cell| effects.fault(cell, error()));
    }
}
