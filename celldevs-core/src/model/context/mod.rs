//! What a rule is given.

mod chain;
mod changes;
mod draws;
mod erased;
mod group;
mod messages;
mod neighbor;
mod requests;
mod run;
mod scene;

pub use chain::chain;
pub use draws::Rng;
pub use erased::Context;
pub use group::{Group, run_group};
pub(super) use neighbor::MOST_WRITTEN_OUT;
pub(crate) use neighbor::fold_slots;
pub use neighbor::{Neighbor, Neighbors};
pub(crate) use scene::{Around, MOST_PRELOADED, Preloaded, Scene, Setting, Surroundings, note};

use crate::error::{Error, ErrorKind};
use crate::lattice::{MAX_DIMS, Occupant, Position, mark};
use crate::model::capability::{self, Grid, HasFlow, HasGlobal, HasOutput, Triangular};
use crate::model::columns::NeighborSlot;
use crate::model::field::Amount;
use crate::model::state::State;
use crate::model::totals::Real;
use crate::model::{Facts, Model, Offset};
use crate::order::add_distinct;
use crate::time::Time;
use std::iter::{self, Sum};
use std::ops::Add;

macro_rules! named_neighbors {
    ($($(#[$doc:meta])* $method:ident: $direction:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $method(&self) -> Neighbor<M>
        where
            M: capability::$direction,
        {
            self.in_fixed_slot(<M as capability::$direction>::SLOT)
        }
    )*};
}

/// # Neighbours
///
/// `neighbors`, `count`, `sum`, `any` and `all` skip masked cells and positions beyond an open border. The named
/// neighbours and `at` give the default state there, and [`Neighbor::exists`] tells.
impl<M: Model> Context<M> {
    /// Every neighbour: Moore and von Neumann in row-major order, and an offset list or links in the order given.
    #[inline(always)]
    pub fn neighbors(&self) -> Neighbors<'_, M> {
        Neighbors { scene: self.scene(), slot: 0 }
    }

    /// How many neighbours pass `test`.
    #[inline(always)]
    pub fn count(&self, mut test: impl FnMut(Neighbor<M>) -> bool) -> usize {
        // Narrow lanes put eight times as many cells in a vector.
        if const { !M::IS_GRAPH && M::SLOTS <= u8::MAX as usize } {
            let count = self.sum(
                #[inline(always)]
                move |n| u8::from(test(n)),
            );
            // This changes nothing, but the compiler cannot know that, and so cannot widen the sum.
            count.min(self.scene().setting.env.topology.most_counted).into()
        } else if const { !M::IS_GRAPH && M::SLOTS <= u16::MAX as usize } {
            self.sum(
                #[inline(always)]
                move |n| u16::from(test(n)),
            )
            .into()
        } else {
            self.sum(
                #[inline(always)]
                move |n| usize::from(test(n)),
            )
        }
    }

    /// The sum of `value` over the neighbours, in their order.
    #[inline(always)]
    pub fn sum<T: Sum + Add<Output = T>>(&self, mut value: impl FnMut(Neighbor<M>) -> T) -> T {
        match self.scene().shared_sum(iter::empty().sum(), &mut value) {
            Ok(sum) => sum,
            Err(zero) => self.neighbors().fold(
                zero,
                #[inline(always)]
                move |sum, n| sum + value(n),
            ),
        }
    }

    /// The sum of each neighbour's `value` times the `weight` of its offset, in `f32` or `f64`. This is the fast way
    /// to apply a wide kernel, since each weight and each value is computed once for many cells.
    ///
    /// `weight` gets the parameters, and so can read a table there or be a formula. Neither closure may capture
    /// anything. The sum starts at 0 and goes in the order of the neighbours. It leaves out those of weight 0, and a
    /// neighbour that does not exist has the value 0.
    #[inline(always)]
    pub fn weighted_sum<T: Real, W, V>(&self, weight: W, value: V) -> T
    where
        M: Grid,
        W: Fn(&M::Params, Offset<M>) -> T,
        V: Fn(&M::Seen) -> T,
    {
        const {
            assert!(
                size_of::<(W, V)>() == 0,
                "the closures of `weighted_sum` must capture nothing; pass it in the parameters"
            );
        }
        if let Some(sum) = self.scene().shared_weighted_sum(&weight, &value) {
            return sum;
        }
        fold_slots::<M, T>(
            M::SLOTS,
            T::ZERO,
            #[inline(always)]
            |sum, slot| {
                let neighbor = self.in_fixed_slot(slot);
                let weight = weight(self.params(), neighbor.offset());
                let value = if neighbor.exists() { value(&neighbor) } else { T::ZERO };
                if weight == T::ZERO { sum } else { sum + weight * value }
            },
        )
    }

    /// Whether some neighbour passes `test`. Every neighbour is tested, even after one has passed.
    #[inline(always)]
    pub fn any(&self, mut test: impl FnMut(Neighbor<M>) -> bool) -> bool {
        if const { M::IS_WIDE } {
            return self.count(test) > 0;
        }
        self.neighbors().fold(
            false,
            #[inline(always)]
            move |any, n| any | test(n),
        )
    }

    /// Whether every neighbour passes `test`, as is so where there is none. Every neighbour is tested.
    #[inline(always)]
    pub fn all(&self, mut test: impl FnMut(Neighbor<M>) -> bool) -> bool {
        !self.any(
            #[inline(always)]
            move |n| !test(n),
        )
    }

    /// The one of [`neighbors`](Self::neighbors) that has this [`index`](Neighbor::index), if any has.
    #[inline(always)]
    pub fn neighbor(&self, index: usize) -> Option<Neighbor<M>> {
        if const { M::CHOOSES } && self.scene().around.is_preloaded() {
            return self
                .choose_slot(
                    #[inline(always)]
                    |n| n.index() == index,
                )
                .filter(Neighbor::exists);
        }
        (index < self.scene().around.slots()).then(|| self.in_slot(index)).filter(Neighbor::exists)
    }

    /// The slot that passes `test`, whether or not a neighbour exists there.
    #[inline(always)]
    fn choose_slot(&self, test: impl Fn(&Neighbor<M>) -> bool) -> Option<Neighbor<M>> {
        let (chosen, is_found) = fold_slots::<M, _>(
            M::SLOTS,
            (self.in_fixed_slot(0), false),
            #[inline(always)]
            |(chosen, is_found), slot| {
                let neighbor = self.in_fixed_slot(slot);
                let passes = test(&neighbor);
                (neighbor.or(chosen, passes), is_found | passes)
            },
        );
        is_found.then_some(chosen)
    }

    #[inline(always)]
    fn in_fixed_slot(&self, slot: usize) -> Neighbor<M> {
        Neighbor::new(self.scene().is_odd(), slot, self.scene().around.fixed_neighbor(slot))
    }

    #[inline(always)]
    fn in_slot(&self, slot: usize) -> Neighbor<M> {
        Neighbor::new(self.scene().is_odd(), slot, self.scene().around.neighbor(slot))
    }

    named_neighbors! {
        /// The neighbour one row up.
        north: North;
        /// The neighbour one row down.
        south: South;
        /// The neighbour one column to the left.
        west: West;
        /// The neighbour one column to the right.
        east: East;
        /// The neighbour up and to the left.
        north_west: NorthWest;
        /// The neighbour up and to the right.
        north_east: NorthEast;
        /// The neighbour down and to the left.
        south_west: SouthWest;
        /// The neighbour down and to the right.
        south_east: SouthEast;
        /// The neighbour at `[layer - 1, row, col]`.
        above: Above;
        /// The neighbour at `[layer + 1, row, col]`.
        below: Below;
    }

    /// A triangle's neighbour across its horizontal side: south if it [points up](Self::points_up), else north.
    #[inline(always)]
    pub fn base(&self) -> Neighbor<M>
    where
        M: Triangular,
    {
        self.in_fixed_slot(1)
    }

    /// Whether this triangle points up, as it does where row + col is even.
    #[inline(always)]
    pub fn points_up(&self) -> bool
    where
        M: Triangular,
    {
        !self.scene().is_odd()
    }

    /// The neighbour at `offset`. An offset outside the neighbourhood stops the run.
    #[inline(always)]
    pub fn at(&self, offset: Offset<M>) -> Neighbor<M>
    where
        M: Grid,
    {
        let found = if const { M::CHOOSES } && self.scene().around.is_preloaded() {
            self.choose_slot(
                #[inline(always)]
                |n| n.offset() == offset,
            )
        } else if M::LATTICE.has_parity() {
            (0..M::SLOTS).find(|&slot| self.in_slot(slot).offset() == offset).map(|slot| self.in_slot(slot))
        } else {
            M::slot(offset).map(
                #[inline(always)]
                |slot| self.in_slot(slot),
            )
        };
        let Some(neighbor) = found else {
            self.scene().fault(move || outside_neighborhood(offset.as_ref()));
            return Neighbor::new(
                self.scene().is_odd(),
                0,
                NeighborSlot { state: M::vacant(), mark: mark::ABSENT, weight: 1.0 },
            );
        };
        neighbor
    }

    /// The total that flows into this cell through a flow field: `cx.inflow(|n| n.outflow)`.
    ///
    /// It includes what the cell itself sent to a mirror or to a masked cell.
    #[inline(always)]
    pub fn inflow<T: Amount, const N: usize>(&self, mut flow: impl FnMut(&M::Seen) -> [T; N]) -> T
    where
        M: HasFlow,
    {
        let scene @ Scene { around, published, .. } = self.scene();
        let entry = |flows: [T; N], slot: usize, counts: bool| if counts && slot < N { flows[slot] } else { T::ZERO };
        let sent = fold_slots::<M, T>(
            around.senders(),
            T::ZERO,
            #[inline(always)]
            |total, index| {
                let (sender, slot) = around.sender(index);
                scene.add_flows(total, entry(flow(&sender.state.seen()), slot, sender.mark & mark::MASKED == 0))
            },
        );
        let own = flow(&published.seen());
        fold_slots::<M, T>(
            if M::IS_GRAPH { N } else { M::SLOTS },
            sent,
            #[inline(always)]
            |total, slot| {
                let returns = around.fixed_neighbor(slot).mark & mark::RETURNS != 0;
                if returns { scene.add_flows(total, entry(own, slot, true)) } else { total }
            },
        )
    }
}

#[cold]
fn outside_neighborhood(offset: &[isize]) -> Error {
    let hint =
        if offset.iter().all(|&x| x == 0) { "; a cell reads its own published state with `published()`" } else { "" };
    Error::new(ErrorKind::Offset, format!("`at({offset:?})` is outside the neighbourhood{hint}"))
}

/// # The cell itself
impl<M: Model> Context<M> {
    /// The state that this cell's neighbours see, with its private fields as they were before this run.
    #[inline(always)]
    pub fn published(&self) -> M {
        self.scene().published
    }

    /// This cell's position.
    #[inline(always)]
    pub fn position(&self) -> M::Position {
        self.scene().note(note::PLACED);
        self.scene().position
    }

    /// The position of the cell at `offset` from this one, across a wrapped border if need be. Beyond any other
    /// border there is none.
    pub fn position_at(&self, offset: Offset<M>) -> Option<M::Position>
    where
        M: Grid,
    {
        let (position, topology) = (self.position(), &self.scene().setting.env.topology);
        let mut at = [0; MAX_DIMS];
        (0..M::DIMS).for_each(|axis| at[axis] = (position[axis] as isize).saturating_add(offset[axis]));
        if let Occupant::Cell(cell) = topology.resolve(at) { Some(topology.position(cell)) } else { None }
    }

    /// The position of a neighbour, unless it lies beyond a border that is not wrapped.
    pub fn position_of(&self, neighbor: Neighbor<M>) -> Option<M::Position> {
        let topology = &self.scene().setting.env.topology;
        let cell = topology.id(self.position());
        let occupant = match topology.graph.cells.get(cell) {
            Some(adjacency) => Occupant::Cell(adjacency.links.get(neighbor.index()).copied()??.neighbor),
            None => topology.resolve(topology.forth(topology.coords(cell)).nth(neighbor.index())?),
        };
        if let Occupant::Cell(cell) = occupant { Some(topology.position(cell)) } else { None }
    }

    /// Where this cell's centre lies, in cells from the centre of the first. On squares that is its position.
    #[inline(always)]
    pub fn center(&self) -> <M::Position as Position>::Point
    where
        M: Grid,
    {
        let position = self.position();
        M::Position::point_from_fn(|axis| M::LATTICE.center(self.scene().is_odd(), axis, position[axis] as isize))
    }

    /// The shape of the space.
    #[inline(always)]
    pub fn shape(&self) -> M::Position {
        self.scene().setting.env.topology.shape()
    }

    /// The length of a cell along each axis, in map units: 1 unless the builder or an input file says otherwise.
    #[inline(always)]
    pub fn cell_size(&self) -> <M::Position as Position>::Point {
        M::Position::point_from_fn(|axis| self.scene().setting.env.cell_size[axis])
    }

    /// The distance from this cell's centre to a neighbour's, in map units.
    #[inline(always)]
    pub fn distance_to(&self, neighbor: Neighbor<M>) -> f64
    where
        M: Grid,
    {
        let (cells, size, mut square) = (neighbor.displacement(), self.cell_size(), 0.0);
        for axis in 0..M::DIMS {
            let length = cells.as_ref()[axis] * size.as_ref()[axis];
            square += length * length;
        }
        square.sqrt()
    }

    /// The simulation time. A stepped cell that reads it is never skipped as quiet.
    #[inline(always)]
    pub fn time(&self) -> Time {
        self.scene().note(note::ALWAYS_ACTIVE);
        self.scene().setting.time
    }

    /// The time since this cell last ran; in a stepped model, the length of this step.
    #[inline(always)]
    pub fn elapsed(&self) -> Time {
        // The timed engine keeps no such times for a rule in which the attribute sees no way to this call.
        assert!(M::READS_ELAPSED, "a macro hides this call of `elapsed` from `#[cell_space]`");
        if M::SPEC.has_variable_step {
            self.scene().note(note::ALWAYS_ACTIVE);
        }
        self.scene().elapsed
    }

    /// The state of the global function. A timed cell that reads it runs again when it next changes, and a stepped one
    /// is never skipped as quiet.
    #[inline(always)]
    pub fn global(&self) -> &M::Global
    where
        M: HasGlobal,
    {
        let scene = self.scene();
        if M::IS_TIMED {
            scene.effect(|effects, cell| add_distinct(&mut effects.readers, cell));
        }
        scene.note(note::ALWAYS_ACTIVE);
        &scene.setting.env.global
    }

    /// The parameters of this cell's zone or, if that has none, of the space.
    #[inline(always)]
    pub fn params(&self) -> &M::Params {
        self.scene().note_variation();
        self.scene().setting.params
    }

    /// This cell's zone; 0 unless the builder or a change of structure says otherwise.
    #[inline(always)]
    pub fn zone(&self) -> u8 {
        self.scene().setting.zone
    }

    /// Sends `output` out of the space. It arrives in the next round.
    #[inline(always)]
    pub fn send(&self, output: M::Output)
    where
        M: HasOutput,
    {
        self.scene().effect(|effects, cell| effects.sends.push((cell, output)));
    }
}
