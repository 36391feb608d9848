//! Phases that change a few adjacent cells together (Margolus's blocks).
//!
//! Each cell gathers its group, runs the function on it, and keeps its own part of the result. All members see the
//! same states and draws, so they agree, and the engines need nothing but an ordinary phase.

use super::erased::Context;
use super::neighbor::fold_slots;
use super::scene::note;
use crate::error::{Error, ErrorKind};
use crate::lattice::{Border, MAX_DIMS, Position, mark};
use crate::model::capability::HasGlobal;
use crate::model::field::CONSTANT;
use crate::model::state::State;
use crate::model::{Env, Facts, Model, Offset};
use crate::random::{Draws, TILING_CELL};
use crate::time::Time;
use std::fmt;

/// What a function marked `#[group]` knows besides its cells.
pub struct Group<'a, M: Model> {
    env: &'a Env<M>,
    time: Time,
    position: M::Position,
    axis: usize,
    draws: Draws,
}

impl<M: Model> Group<'_, M> {
    /// The first of the group's positions that lies in the space.
    #[inline(always)]
    pub fn position(&self) -> M::Position {
        self.position
    }

    /// The axis along which a pair lies. For a larger group it is 0.
    #[inline(always)]
    pub fn axis(&self) -> usize {
        self.axis
    }

    /// The simulation time.
    #[inline(always)]
    pub fn time(&self) -> Time {
        self.time
    }

    /// The length of this step.
    #[inline(always)]
    pub fn elapsed(&self) -> Time {
        self.env.step()
    }

    /// The parameters of the space, since a group may lie in several zones.
    #[inline(always)]
    pub fn params(&self) -> &M::Params {
        &self.env.params
    }

    /// The state of the global function.
    #[inline(always)]
    pub fn global(&self) -> &M::Global
    where
        M: HasGlobal,
    {
        &self.env.global
    }

    /// A number from `0.0..1.0`, keyed as those of the cell at [`position`](Self::position) are.
    #[inline(always)]
    pub fn random(&self) -> f64 {
        self.draws.random()
    }

    /// True with the given probability.
    #[inline(always)]
    pub fn chance(&self, probability: f64) -> bool {
        self.random() < probability
    }
}

impl<M: Model> fmt::Debug for Group<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Group").field("position", &self.position).finish_non_exhaustive()
    }
}

/// How a phase divides the space.
struct Tiling {
    /// That of pairs.
    axis: usize,
    /// A bit for each axis on which groups start at odd coordinates.
    shifts: usize,
}

impl Tiling {
    #[inline(always)]
    fn of<M: Model>(cx: &Context<M>, is_pair: bool, is_random: bool) -> Self {
        let setting = &cx.scene().setting;
        let kinds = if is_pair { 2 * M::DIMS } else { 1 << M::DIMS };
        let turn = setting.time.ticks() / setting.env.step().ticks() - 1;
        let kind = match (is_random, is_pair) {
            (true, _) => Draws::new(setting.key, TILING_CELL).index(kinds),
            (false, true) => (turn % kinds as u64) as usize,
            (false, false) => (turn % 2) as usize * (kinds - 1),
        };
        let axis = M::DIMS - 1 - kind % M::DIMS;
        if is_pair { Self { axis, shifts: (kind / M::DIMS) << axis } } else { Self { axis: 0, shifts: kind } }
    }
}

/// The whole state of the neighbour at `offset`, if it exists.
#[inline(always)]
fn state_at<M: Model>(cx: &Context<M>, offset: Offset<M>) -> Option<M> {
    let around = &cx.scene().around;
    let is_at = |slot| (0..M::DIMS).all(|axis| M::LATTICE.forth(M::DIMS, false, slot, axis) == offset[axis]);
    let seen = if const { M::CHOOSES } && around.is_preloaded() {
        fold_slots::<M, _>(
            M::SLOTS,
            around.fixed_neighbor(0),
            #[inline(always)]
            |chosen, slot| if is_at(slot) { around.fixed_neighbor(slot) } else { chosen },
        )
    } else {
        around.neighbor(M::slot(offset)?)
    };
    (seen.mark & mark::ABSENT == 0).then_some(seen.state)
}

/// Runs a group phase for one cell.
#[inline(always)]
pub fn run_group<M: Model, const N: usize>(
    state: &mut M,
    cx: &Context<M>,
    is_random: bool,
    change: impl FnOnce(&mut [Option<M>; N], &Group<'_, M>),
) {
    let scene = cx.scene();
    scene.note(note::ALWAYS_ACTIVE);
    let env = scene.setting.env;
    let position = cx.position();
    let is_pair = N == 2;
    let tiling = Tiling::of(cx, is_pair, is_random);
    // Along an axis, a member is the lower or the upper one. Members are in row-major order.
    let side_of = |member: usize, axis: usize| match is_pair {
        true => member & usize::from(axis == tiling.axis),
        false => member >> (M::DIMS - 1 - axis) & 1,
    };
    let mut own_sides = [0; MAX_DIMS];
    let mut own = 0;
    for axis in 0..M::DIMS {
        own_sides[axis] = (position[axis] ^ tiling.shifts >> axis) & side_of(N - 1, axis);
        own = if is_pair { own | own_sides[axis] } else { own << 1 | own_sides[axis] };
    }
    let wraps = |axis: usize| M::SPEC.borders[axis] == Border::Wrap;
    let length = |axis: usize| env.topology.shape[axis] as usize;

    let mut cells = [None; N];
    for (member, cell) in cells.iter_mut().enumerate() {
        let offset = M::Position::offset_from_fn(|axis| side_of(member, axis) as isize - own_sides[axis] as isize);
        let is_inside = |axis: usize| wraps(axis) || position[axis].wrapping_add_signed(offset[axis]) < length(axis);
        if member == own {
            *cell = Some(*state);
        } else if (0..M::DIMS).all(is_inside) {
            *cell = state_at(cx, offset);
        }
    }
    let before = cells;
    let first = M::Position::from_fn(|axis| match position[axis].checked_sub(own_sides[axis]) {
        None if wraps(axis) => length(axis) - 1,
        coordinate => coordinate.unwrap_or(0),
    });
    let draws = Draws::new(scene.setting.key, env.topology.id(first));
    change(&mut cells, &Group { env, time: scene.setting.time, position: first, axis: tiling.axis, draws });

    let mut is_intact = true;
    for member in 0..N {
        is_intact &= cells[member].is_some() == before[member].is_some();
        if let Some(changed) = cells[member].filter(|_| member == own) {
            *state = changed.with(state, CONSTANT);
        }
    }
    if !is_intact {
        scene.fault(moved_gap);
    }
}

#[cold]
fn moved_gap() -> Error {
    let cause = "the group phase moved a cell into a gap, or removed one; change only those that are `Some`";
    Error::new(ErrorKind::Invalid, cause)
}
