//! Rank 0's engine, which passes each request to the ranks that it concerns.

use super::orders::{Address, Conditions, Edit, Holder, Opening, Order, Reply, key};
use crate::block::{self, Course};
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::model::{Effects, Env, Facts, Model};
use crate::ranks::deal::{Deal, PIECE, pieces};
use crate::ranks::{MpiGuard, Ranks, World, decode, encode};
use crate::time::{Moment, Time};
use crate::wire::Wire;
use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The bands of a space at its start. `cuts` are the user's, if any.
pub(crate) fn deal<M: Model>(world: &World, env: &Env<M>, cuts: &[usize]) -> Deal {
    match cuts {
        [] => Deal::automatic(&env.topology, world.size, M::IS_TIMED, &env.tuning),
        _ => Deal::given(&env.topology, world.size, cuts),
    }
}

/// The line to the other ranks' parts of one space, which end with it.
struct Line {
    world: &'static World,
    space: u64,
}

impl Line {
    fn order<M: Model>(&self, order: &Order<M>) -> Vec<u8> {
        let mut bytes = encode(&Address::Order(self.space));
        order.put(&mut bytes);
        bytes
    }

    fn tell_all(&self, guard: &mut MpiGuard, bytes: &[u8]) {
        guard.exchange(&Vec::from_iter((1..self.world.size).map(|rank| (rank, bytes))), &[], &mut || {});
    }

    fn hear_all<T: Wire>(&self, guard: &mut MpiGuard) -> impl Iterator<Item = T> + use<T> {
        let replies = guard.exchange(&[(0, []); 0], &Vec::from_iter(1..self.world.size), &mut || {});
        replies.into_iter().map(|bytes| decode(&mut &bytes[..]))
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        self.tell_all(&mut self.world.lock(), &encode(&Address::Close(self.space)));
    }
}

/// The last cells that were read. Programs mostly read on from there, and then each piece is longer.
struct Cache<T> {
    first: usize,
    cells: Vec<Option<T>>,
}

impl<T> Cache<T> {
    fn new() -> Self {
        Self { first: 0, cells: Vec::new() }
    }

    /// The cells to fetch, unless `cell` is here.
    fn lacks(&self, deal: &Deal, cell: usize) -> Option<Range<usize>> {
        let end = self.first + self.cells.len();
        (!(self.first..end).contains(&cell)).then(|| {
            let count = if cell == end { 4 * self.cells.len() } else { 0 };
            cell..deal.cells(deal.band_of(cell)).end.min(cell + count.clamp(16, PIECE))
        })
    }
}

/// Reading takes `&self`, and may have to send the edits first.
pub(crate) struct Leader<M: Model>(RefCell<Lead<M>>);

struct Lead<M: Model> {
    line: Line,
    holder: Holder<M>,
    /// Those that have not been sent.
    edits: Vec<Edit<M>>,
    states: Cache<M>,
    records: Cache<Record<M>>,
    /// An edit wakes cells, so a round always comes before this is needed again.
    next_time: Time,
}

impl<M: Model> Leader<M> {
    /// With a `recipe` the other ranks make their own cells, and `source` gives only those of this one. `threads` is
    /// as the user gave it.
    pub fn new(
        world: &'static World,
        env: &Env<M>,
        deal: Deal,
        threads: usize,
        recipe: Option<Vec<u8>>,
        source: Source<'_, M>,
    ) -> Result<Self, Error> {
        static SPACES: AtomicU64 = AtomicU64::new(0);
        let (line, sends_cells) = (Line { world, space: SPACES.fetch_add(1, Ordering::Relaxed) }, recipe.is_none());
        let opening = (Address::Open(line.space, key::<M>()), Opening::of(env, threads, deal.clone(), recipe));
        line.tell_all(&mut world.lock(), &encode(&opening));
        drop(opening);

        // `source` may use other spaces, so MPI is free while it runs.
        let mut holder = Holder(Some(block::part(env, deal.clone(), 0)?));
        for (band, &owner) in deal.owners.iter().enumerate() {
            if owner == 0 {
                holder.part().fill(env, deal.cells(band), source)?;
            }
            for cells in pieces(deal.cells(band)).filter(|_| owner > 0 && sends_cells) {
                let mut bytes = line.order::<M>(&Order::Fill(cells.clone()));
                cells.for_each(|_| source().put(&mut bytes));
                world.lock().send(owner, &bytes);
            }
        }
        holder.part().settle(env)?;
        let replies = {
            let mut guard = world.lock();
            line.tell_all(&mut guard, &line.order::<M>(&Order::Settle));
            line.hear_all::<(Option<Error>, Time)>(&mut guard)
        };
        let mut next_time = holder.part().next_time();
        for (error, time) in replies {
            next_time = error.map_or(Ok(next_time.min(time)), Err)?;
        }
        let (states, records) = (Cache::new(), Cache::new());
        Ok(Self(RefCell::new(Lead { line, holder, edits: Vec::new(), states, records, next_time })))
    }
}

impl<M: Model> Lead<M> {
    fn send_edits(&mut self, env: &Env<M>) {
        if !self.edits.is_empty() {
            let order = Order::Edit(std::mem::take(&mut self.edits));
            self.line.tell_all(&mut self.line.world.lock(), &self.line.order(&order));
            if let Order::Edit(edits) = order {
                self.holder.edit(env, edits);
            }
        }
    }

    fn fetch<T: Wire>(&mut self, env: &Env<M>, cells: Range<usize>, is_whole: bool) -> Cache<T> {
        self.send_edits(env);
        let first = cells.start;
        let bytes = match self.holder.part().deal().owner_of(first) {
            0 => self.holder.read(env, cells, is_whole),
            owner => {
                let order = self.line.order::<M>(&if is_whole { Order::Records(cells) } else { Order::States(cells) });
                self.line.world.lock().exchange(&[(owner, order)], &[owner], &mut || {}).remove(0)
            }
        };
        Cache { first, cells: decode(&mut &bytes[..]) }
    }

    /// The states from `cell` on, as far as they are at hand.
    fn states(&mut self, env: &Env<M>, cell: usize) -> &[Option<M>] {
        if let Some(cells) = self.states.lacks(self.holder.part().deal(), cell) {
            self.states = self.fetch(env, cells, false);
        }
        &self.states.cells[cell - self.states.first..]
    }

    fn run(
        &mut self,
        env: &Env<M>,
        order: &Order<M>,
        course: Course<'_, M>,
        effects: &mut Effects<M>,
    ) -> Option<Moment> {
        self.send_edits(env);
        (self.states, self.records, self.next_time) = (Cache::new(), Cache::new(), Time::INFINITY);
        let (mut guard, mut last) = (self.line.world.lock(), None);
        self.line.tell_all(&mut guard, &self.line.order(order));
        let own = self.holder.run(env, &mut guard, course);
        for (reached, next_time, mut found) in self.line.hear_all::<Reply<M>>(&mut guard).chain([own]) {
            (last, self.next_time) = (last.max(reached), self.next_time.min(next_time));
            effects.absorb(&mut found);
        }
        last
    }
}

impl<M: Model> Backend<M> for Leader<M> {
    fn next_time(&mut self) -> Time {
        self.0.get_mut().next_time
    }

    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        let order = Order::Round(Conditions::of(env, stimuli.boundary_changed), now, stimuli.clone());
        self.0.get_mut().run(env, &order, Course::Round(now, stimuli), effects);
    }

    fn leap(&mut self, env: &Env<M>, last: Moment, end: Time, effects: &mut Effects<M>) -> Option<Moment> {
        // Any round may change the structure, which is rank 0's to do.
        if M::IS_TIMED && M::SPEC.dynamic {
            return None;
        }
        let order = Order::Leap(Conditions::of(env, false), last, end);
        self.0.get_mut().run(env, &order, Course::Leap(last, end), effects)
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.0.borrow_mut().states(env, cell)[0]
    }

    fn states(&self, env: &Env<M>, mut cells: Range<usize>, states: &mut Vec<Option<M>>) {
        let mut lead = self.0.borrow_mut();
        while !cells.is_empty() {
            let found = lead.states(env, cells.start);
            let found = &found[..found.len().min(cells.len())];
            states.extend_from_slice(found);
            cells.start += found.len();
        }
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        let lead = &mut *self.0.borrow_mut();
        if let Some(cells) = lead.records.lacks(lead.holder.part().deal(), cell) {
            lead.records = lead.fetch(env, cells, true);
        }
        lead.records.cells[cell - lead.records.first].clone()
    }

    fn put(&mut self, _: &Env<M>, cell: usize, record: Option<Record<M>>) -> Result<(), Error> {
        let lead = self.0.get_mut();
        if let Some(state) = lead.states.cells.get_mut(cell.wrapping_sub(lead.states.first)) {
            *state = record.as_ref().map(|record| record.published);
        }
        lead.records.cells.clear();
        lead.edits.push(Edit::Put(cell, record));
        Ok(())
    }

    fn rezone(&mut self, env: &Env<M>, cell: usize) {
        self.0.get_mut().edits.push(Edit::Rezone(cell, env.zone(|| cell)));
    }

    fn relink(&mut self, env: &Env<M>, cells: &[usize]) -> bool {
        self.0
            .get_mut()
            .edits
            .extend(cells.iter().map(|&cell| Edit::Relink(cell, env.topology.graph.cells[cell].clone())));
        true
    }

    fn ranks(&self) -> Option<Ranks> {
        let Lead { line, holder, .. } = &mut *self.0.borrow_mut();
        let mut guard = line.world.lock();
        line.tell_all(&mut guard, &line.order::<M>(&Order::Report));
        Some(Ranks { each: [holder.part().report()].into_iter().chain(line.hear_all(&mut guard)).collect() })
    }

    fn describe(&self, env: &Env<M>) -> String {
        let Lead { line, holder, .. } = &mut *self.0.borrow_mut();
        let ranks = if line.world.size == 1 { "1 rank".to_owned() } else { format!("{} ranks", line.world.size) };
        let has_own_list = M::IS_TIMED && line.world.size > 1 && env.new_list.number().is_none();
        let lists = if has_own_list { "; the program's own event list is on rank 0 alone" } else { "" };
        format!("{ranks}, each with {}{lists}", holder.part().describe(env))
    }
}
