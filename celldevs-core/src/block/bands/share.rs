//! Holds a rank's bands, carries mail between bands, and moves bands to even out the load.

use super::{Band, or_abort};
use crate::engine::Record;
use crate::error::Error;
use crate::model::{Env, Facts, Model};
use crate::order::sort_distinct;
use crate::ranks::deal::{Deal, pieces};
use crate::ranks::{Meter, MpiGuard, decode};
use crate::tuning::Size;
use crate::wire::Wire;
use std::collections::BTreeMap;
use std::ops::Range;

pub(in crate::block) struct Held<B> {
    pub number: usize,
    pub band: B,
    /// As [`Deal::borders`] gives them.
    borders: BTreeMap<usize, [Vec<Range<usize>>; 2]>,
    /// Whether a band of another rank is among those.
    pub is_outer: bool,
    /// Whether other bands may show old states of its cells.
    pub has_news: bool,
    /// The runs of its cells, with older ones counting less.
    pub work: u64,
}

impl<B> Held<B> {
    fn vacant<M: Model>(env: &Env<M>, deal: &Deal, number: usize) -> Result<Self, Error>
    where
        B: Band<M>,
    {
        let (borders, mut exports) = (deal.borders(&env.topology, number), Vec::new());
        // A timed block passes on single publications, and a stepped one whole edges.
        for (&other, [shown, _]) in borders.iter().filter(|_| M::IS_TIMED) {
            exports.extend(shown.iter().cloned().flatten().map(|cell| (cell, other)));
        }
        exports.sort_unstable();
        let band = B::vacant(env, deal.rows(number), exports)?;
        Ok(Self { number, band, borders, is_outer: false, has_news: true, work: 0 })
    }

    /// Whether another band may show `cell`.
    pub fn exports(&self, cell: usize) -> bool {
        let has = |runs: &[Range<usize>]| {
            runs.get(runs.partition_point(|run| run.end <= cell)).is_some_and(|run| run.contains(&cell))
        };
        self.borders.values().any(|[shown, _]| has(shown))
    }
}

pub(in crate::block) struct Share<B> {
    pub deal: Deal,
    pub rank: usize,
    /// By number.
    pub held: Vec<Held<B>>,
    /// The other ranks that hold a band next to one of these.
    peers: Vec<usize>,
    /// Rises, on all ranks alike, when cells change or move other than by running.
    pub epoch: u64,
    pub meter: Meter,
    /// The work of the busiest rank, summed over the cycles since the load was last weighed.
    unweighed: u64,
    pub moves: usize,
}

impl<B> Share<B> {
    pub fn new<M: Model>(env: &Env<M>, deal: Deal, rank: usize) -> Result<Self, Error>
    where
        B: Band<M>,
    {
        let held = deal.bands_of(rank).map(|number| Held::vacant(env, &deal, number)).collect::<Result<_, _>>()?;
        let (peers, meter) = Default::default();
        Ok(Self { deal, rank, held, peers, epoch: 0, meter, unweighed: 0, moves: 0 }.with_peers())
    }

    fn with_peers(mut self) -> Self {
        self.find_peers();
        self
    }

    /// After a change of bands, each must show itself to the others again.
    fn find_peers(&mut self) {
        self.peers.clear();
        for held in &mut self.held {
            let known = self.peers.len();
            self.peers
                .extend(held.borders.keys().map(|&band| self.deal.owners[band]).filter(|&rank| rank != self.rank));
            (held.is_outer, held.has_news) = (self.peers.len() > known, true);
        }
        sort_distinct(&mut self.peers);
        self.epoch += 1;
    }

    /// Moves the cells to new bands, one band at a time.
    pub fn rebuilt<M: Model, C: Band<M>>(&mut self, env: &Env<M>) -> Share<C>
    where
        B: Band<M>,
    {
        let rebuild = |old: Held<B>| {
            let mut new = Held::<C>::vacant(env, &self.deal, old.number)?;
            for cells in pieces(self.deal.cells(old.number)) {
                let mut records = Vec::new();
                old.band.records(env, cells.clone(), &mut |record| records.push(record));
                let mut records = records.into_iter();
                new.band.fill(env, cells, &mut || records.next()?)?;
            }
            new.band.settle(env).map(|()| Held { work: old.work, ..new })
        };
        let held = self.held.drain(..).map(rebuild).map(or_abort).collect();
        let Self { rank, epoch, meter, unweighed, moves, .. } = *self;
        Share { deal: self.deal.clone(), rank, held, peers: Vec::new(), epoch, meter, unweighed, moves }.with_peers()
    }

    pub fn cells(&self) -> usize {
        self.held.iter().map(|held| self.deal.cells(held.number).len()).sum()
    }

    fn place(&self, band: usize) -> Result<usize, usize> {
        self.held.binary_search_by_key(&band, |held| held.number)
    }

    pub fn holder(&self, cell: usize) -> &Held<B> {
        &self.held[self.place(self.deal.band_of(cell)).expect("one of this rank's cells")]
    }

    pub fn holder_mut(&mut self, cell: usize) -> Option<&mut Held<B>> {
        self.place(self.deal.band_of(cell)).ok().map(|place| &mut self.held[place])
    }

    /// Appends the records of `cells`, which may span several of this rank's bands.
    pub fn write_records<M: Model>(&self, env: &Env<M>, mut cells: Range<usize>, out: &mut Vec<u8>)
    where
        B: Band<M>,
    {
        while !cells.is_empty() {
            let held = self.holder(cells.start);
            let end = cells.end.min(self.deal.cells(held.number).end);
            held.band.records(env, cells.start..end, &mut |record| record.put(out));
            cells.start = end;
        }
    }

    /// Hands each of `mail` to `take` on the rank of the band that it is for, with one message for each peer.
    /// `meanwhile` runs while those are under way, once the mail from this rank's own bands has been taken.
    pub fn relay<T: Wire>(
        &mut self,
        guard: &mut MpiGuard,
        mail: impl Iterator<Item = (usize, T)>,
        mut take: impl FnMut(&mut Held<B>, T),
        meanwhile: &mut dyn FnMut(&mut [Held<B>]),
    ) {
        let mut outgoing: Vec<_> = self.peers.iter().map(|&peer| (peer, Vec::new())).collect();
        for letter in mail {
            match self.peers.binary_search(&self.deal.owners[letter.0]) {
                Ok(peer) => letter.put(&mut outgoing[peer].1),
                Err(_) => take(self.band_mut(letter.0), letter.1),
            }
        }
        for bytes in guard.exchange(&outgoing, &self.peers, &mut || meanwhile(&mut self.held)) {
            let mut rest = &bytes[..];
            while !rest.is_empty() {
                let (band, letter) = decode(&mut rest);
                take(self.band_mut(band), letter);
            }
        }
    }

    fn band_mut(&mut self, band: usize) -> &mut Held<B> {
        let place = self.place(band).expect("one of this rank's bands");
        &mut self.held[place]
    }

    /// Brings every band's ghosts up to date. `meanwhile` is as for [`relay`](Self::relay).
    pub fn show_edges<M: Model>(
        &mut self,
        env: &Env<M>,
        guard: &mut MpiGuard,
        meanwhile: &mut dyn FnMut(&mut [Held<B>]),
    ) where
        B: Band<M>,
    {
        let mut mail = Vec::new();
        for Held { number, band, borders, has_news, .. } in self.held.iter_mut().filter(|held| held.has_news) {
            mail.extend(borders.iter().map(|(&other, [shown, _])| (other, (*number, band.edge(env, shown)))));
            *has_news = false;
        }
        let take = |held: &mut Held<B>, (from, edge)| or_abort(held.band.take_edge(env, &held.borders[&from][1], edge));
        self.relay(guard, mail.into_iter(), take, meanwhile);
    }

    /// Notes a cycle in which this rank did `work`, and the busiest `most`.
    pub fn count(&mut self, work: u64, most: u64) {
        self.meter.cycle(work, most);
        self.unweighed += most;
    }

    /// Between rounds, now and then, swaps bands between ranks whose work has been uneven. The work between two
    /// weighings is that of many moves, so moving never takes over.
    pub fn weigh<M: Model>(&mut self, env: &Env<M>, guard: &mut MpiGuard)
    where
        B: Band<M>,
    {
        let cost = B::MOVE_COST * env.topology.cells.div_ceil(self.deal.owners.len()) as u64;
        let period = env.tuning.size(Size::BalancePeriod, (16 * cost as usize).max(1 << 14)) as u64;
        let worth = env.tuning.cost(cost);
        if self.deal.is_given || self.unweighed < period {
            return;
        }
        let mut work = vec![0; self.deal.owners.len()];
        for held in &mut self.held {
            (work[held.number], held.work) = (held.work, held.work / 2);
        }
        guard.total(&mut work);
        let moves = self.deal.rebalance(&work, worth);
        // All ranks go through the moves in one order, so none waits for ever.
        for &(number, from) in &moves {
            let to = self.deal.owners[number];
            match self.place(number) {
                Ok(place) => {
                    for cells in pieces(self.deal.cells(number)) {
                        let mut bytes = Vec::new();
                        self.write_records(env, cells, &mut bytes);
                        guard.send(to, &bytes);
                    }
                    self.held.remove(place);
                }
                Err(place) if to == self.rank => {
                    let held = or_abort(self.receive(env, guard, number, from));
                    self.held.insert(place, Held { work: work[number] / 2, ..held });
                }
                Err(_) => {}
            }
        }
        (self.unweighed, self.moves) = (0, self.moves + moves.len());
        if !moves.is_empty() {
            self.find_peers();
        }
    }

    fn receive<M: Model>(
        &self,
        env: &Env<M>,
        guard: &mut MpiGuard,
        number: usize,
        from: usize,
    ) -> Result<Held<B>, Error>
    where
        B: Band<M>,
    {
        let mut held = Held::<B>::vacant(env, &self.deal, number)?;
        for cells in pieces(self.deal.cells(number)) {
            let bytes = guard.receive(from);
            let mut rest = &bytes[..];
            held.band.fill(env, cells, &mut || decode::<Option<Record<M>>>(&mut rest))?;
        }
        held.band.settle(env).map(|()| held)
    }
}
