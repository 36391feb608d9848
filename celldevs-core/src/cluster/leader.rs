//! Rank 0's engine, which passes each request to the ranks that it concerns.

use super::distribution::{Distribution, cells_in};
use super::encoding::{Packed, decode, encode};
use super::orders::{Address, Conditions, Edit, Opening, Order, Reply, Round, Status, key};
use super::run_order;
use crate::block::BlockEngine;
use crate::coordinator::{PIECE, pieces};
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::model::{Effects, Env, Facts, Model};
use crate::ranks::{Ranks, Transport, World};
use crate::time::{Moment, Time};
use crate::value::unpack;
use serde::de::DeserializeOwned;
use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The connection to the other ranks' blocks of one space, which end with it.
struct Followers {
    world: &'static World,
    space: u64,
}

impl Followers {
    fn message<M: Model>(&self, order: &Order<M>) -> Vec<u8> {
        encode(&(Address::Order(self.space), order), Vec::new())
    }

    fn tell_all(&self, message: &[u8]) {
        self.world.exchange(&Vec::from_iter((1..self.world.size).map(|rank| (rank, message))), &[], &mut || {});
    }

    fn hear_all<T: DeserializeOwned>(&self) -> Vec<T> {
        let replies = self.world.exchange(&[], &self.world.others(), &mut || {});
        replies.iter().map(|reply| decode(&mut &reply[..])).collect()
    }

    fn ask_all<M: Model>(&self, order: &Order<M>) -> Vec<Status> {
        let _turn = self.world.take_turn();
        self.tell_all(&self.message(order));
        self.hear_all()
    }
}

impl Drop for Followers {
    fn drop(&mut self) {
        let _turn = self.world.take_turn();
        self.tell_all(&encode(&Address::Close(self.space), Vec::new()));
    }
}

/// The last cells that were fetched. Programs mostly read on from there, and then each piece is longer.
struct Cache<T> {
    first: usize,
    cells: Vec<Option<T>>,
}

impl<T> Cache<T> {
    fn new() -> Self {
        Self { first: 0, cells: Vec::new() }
    }

    /// Those from `cell` on. If it is not here, `fetch` gets some cells that end by `end`.
    fn from(&mut self, cell: usize, end: usize, fetch: impl FnOnce(Range<usize>) -> Vec<Option<T>>) -> &[Option<T>] {
        let cached = self.first..self.first + self.cells.len();
        if !cached.contains(&cell) {
            let count = if cell == cached.end { 4 * cached.len() } else { 0 };
            self.cells = fetch(cell..end.min(cell + count.clamp(16, PIECE)));
            self.first = cell;
        }
        &self.cells[cell - self.first..]
    }
}

pub(crate) struct Leader<M: Model> {
    followers: Followers,
    /// This rank's blocks.
    engine: BlockEngine<M>,
    /// Those that the followers have yet to hear of. Reading takes `&self`, and sends them first.
    edits: RefCell<Vec<Edit>>,
    states: RefCell<Cache<M>>,
    records: RefCell<Cache<Record<M>>>,
    /// An edit wakes cells, so a round always comes before this is needed again.
    next_time: Time,
}

impl<M: Model> Leader<M> {
    /// With a `recipe` the other ranks make their own cells, and `source` gives only those of this one. `threads` is
    /// as the user gave it.
    pub fn new(
        world: &'static World,
        env: &Env<M>,
        distribution: Distribution,
        threads: usize,
        recipe: Option<Vec<u8>>,
        source: Source<'_, M>,
    ) -> Result<Self, Error> {
        static SPACES: AtomicU64 = AtomicU64::new(0);
        let followers = Followers { world, space: SPACES.fetch_add(1, Ordering::Relaxed) };
        let sends_cells = recipe.is_none();
        {
            let opening = Opening::of(env, threads, distribution.clone(), recipe);
            let _turn = world.take_turn();
            followers.tell_all(&encode(&(Address::Open(followers.space, key::<M>()), opening), Vec::new()));
        }

        // `source` may use other spaces, so MPI is free while it runs.
        let mut engine = distribution.engine(env, world)?;
        for (rows, owner) in distribution.blocks() {
            let cells = cells_in(&env.topology, rows);
            if owner == 0 {
                engine.fill(env, cells.clone(), source)?;
            }
            for piece in pieces(cells).filter(|_| owner > 0 && sends_cells) {
                let mut message = followers.message::<M>(&Order::Fill(piece.clone()));
                for _ in piece {
                    Record::pack(source(), &mut message);
                }
                let _turn = world.take_turn();
                world.send(owner, &message);
            }
        }
        let mut next_time = engine.next_time();
        for status in followers.ask_all::<M>(&Order::Start) {
            next_time = status.error.map_or(Ok(next_time.min(status.next_time)), Err)?;
        }
        let states = RefCell::new(Cache::new());
        let records = RefCell::new(Cache::new());
        Ok(Self { followers, engine, edits: RefCell::default(), states, records, next_time })
    }

    /// The caller has the turn.
    fn send_edits(&self) {
        let edits = self.edits.take();
        if !edits.is_empty() {
            self.followers.tell_all(&self.followers.message::<M>(&Order::Edit(edits)));
        }
    }

    /// The rank that holds `cell` now, and the end of its block.
    fn locate(&self, env: &Env<M>, cell: usize) -> (usize, usize) {
        let number = self.engine.partition.owner(cell);
        let cells = cells_in(&env.topology, self.engine.partition.extent(number).rows());
        (self.engine.coordinator.owners()[number], cells.end)
    }

    fn fetch<T>(&self, rank: usize, order: &Order<M>, unpack: impl Fn(&mut &[u8]) -> T) -> Vec<T> {
        let world = self.followers.world;
        let _turn = world.take_turn();
        self.send_edits();
        world.send(rank, &self.followers.message(order));
        let reply = world.receive(rank);
        let mut rest = &reply[..];
        std::iter::from_fn(|| (!rest.is_empty()).then(|| unpack(&mut rest))).collect()
    }

    fn run(&mut self, env: &Env<M>, order: Order<M>, effects: &mut Effects<M>) -> Option<Moment> {
        self.states.get_mut().cells.clear();
        self.records.get_mut().cells.clear();
        let _turn = self.followers.world.take_turn();
        self.send_edits();
        self.followers.tell_all(&self.followers.message(&order));
        let mut last = run_order(&mut self.engine, env, order, effects);
        self.next_time = self.engine.next_time();
        for reply in self.followers.hear_all::<Reply<M>>() {
            last = last.max(reply.last());
            self.next_time = self.next_time.min(reply.next_time.0);
            effects.absorb(&mut reply.into_effects());
        }
        last
    }
}

impl<M: Model> Backend<M> for Leader<M> {
    fn next_time(&mut self) -> Time {
        self.next_time
    }

    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        let conditions = Conditions::of(env, stimuli.boundary_changed);
        self.run(env, Order::Round(conditions, Round::new(now, stimuli.clone())), effects);
    }

    fn run_unwatched(&mut self, env: &Env<M>, last: Time, end: Time, effects: &mut Effects<M>) -> Option<Moment> {
        // Any round may change the structure, which is rank 0's to do, as is delivering a message within its instant.
        if M::IS_TIMED && (M::SPEC.dynamic || (M::SENDS && M::SPEC.min_delay == Time::ZERO)) {
            return None;
        }
        self.run(env, Order::RunUnwatched(Conditions::of(env, false), Packed([last, end])), effects)
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        let mut states = Vec::with_capacity(1);
        self.states(env, cell..cell + 1, &mut states);
        states[0]
    }

    fn states(&self, env: &Env<M>, mut cells: Range<usize>, states: &mut Vec<Option<M>>) {
        let mut cache = self.states.borrow_mut();
        while !cells.is_empty() {
            let (rank, end) = self.locate(env, cells.start);
            let known = states.len();
            if rank == 0 {
                self.engine.states(env, cells.start..end.min(cells.end), states);
            } else {
                let found = cache.from(cells.start, end, |cells| self.fetch(rank, &Order::States(cells), unpack));
                states.extend_from_slice(&found[..found.len().min(cells.len())]);
            }
            cells.start += states.len() - known;
        }
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        let (rank, end) = self.locate(env, cell);
        if rank == 0 {
            return self.engine.record(env, cell);
        }
        let fetch = |cells| self.fetch(rank, &Order::Records(cells), Record::unpack);
        self.records.borrow_mut().from(cell, end, fetch)[0].clone()
    }

    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>, time: Time) -> Result<(), Error> {
        if self.locate(env, cell).0 == 0 {
            return self.engine.put(env, cell, record, time);
        }
        let cache = self.states.get_mut();
        if let Some(state) = cache.cells.get_mut(cell.wrapping_sub(cache.first)) {
            *state = record.as_ref().map(|record| record.published);
        }
        self.records.get_mut().cells.clear();
        let mut packed = Vec::new();
        Record::pack(record, &mut packed);
        self.edits.get_mut().push(Edit::Put(cell, packed));
        Ok(())
    }

    fn rezone(&mut self, env: &Env<M>, cell: usize) {
        self.engine.rezone(env, cell);
        self.edits.get_mut().push(Edit::Rezone(cell, env.zone(|| cell)));
    }

    fn relink(&mut self, env: &Env<M>, cells: &[usize]) {
        self.engine.relink(env, cells);
        let edits = cells.iter().map(|&cell| Edit::Relink(cell, env.topology.graph.cells[cell].clone()));
        self.edits.get_mut().extend(edits);
    }

    fn ranks(&self) -> Option<Ranks> {
        let others = self.followers.ask_all::<M>(&Order::Report).into_iter().map(|status| status.report);
        Some(Ranks { each: [self.engine.coordinator.report()].into_iter().chain(others).collect() })
    }

    fn describe(&self, env: &Env<M>) -> String {
        let size = self.followers.world.size;
        let ranks = if size == 1 { "1 rank".to_owned() } else { format!("{size} ranks") };
        let blocks = self.engine.partition.len();
        let moves = self.engine.coordinator.moves();
        let has_own_list = M::IS_TIMED && size > 1 && env.new_list.number().is_none();
        let lists = if has_own_list { "; the program's own event list is on rank 0 alone" } else { "" };
        format!("{ranks}, {blocks} blocks, {moves} moved so far; on rank 0 a {}{lists}", self.engine.describe(env))
    }
}
