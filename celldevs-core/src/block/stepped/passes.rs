//! Takes a rank's bands through several steps with one exchange of halos.
//!
//! The rank gets a copy of the other ranks' rows as far as a [pass](super::wavefront) looks, and repeats a little of
//! their work. The rows that need no such copy run while it is under way.

use super::block::SteppedBlock;
use super::time_tiling::TimeTiling;
use super::wavefront::Wavefront;
use crate::block::Block;
use crate::block::bands::{At, Band, Columns, Share, or_abort};
use crate::engine::Record;
use crate::error::Error;
use crate::model::columns::Store;
use crate::model::{Env, Model};
use crate::ranks::deal::{is_inner, rows_near, runs};
use crate::ranks::decode;
use crate::threads::Sharing;
use crate::time::Time;
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

pub(super) type ColumnBand<M> = Columns<SteppedBlock<M>>;

/// The rows that pass between this rank and another.
struct Traffic<M: Model> {
    peer: usize,
    outgoing: Vec<Range<usize>>,
    incoming: Vec<(Range<usize>, ColumnBand<M>)>,
}

/// What holds until cells are changed or moved.
struct Halo<M: Model> {
    traffic: Vec<Traffic<M>>,
    /// This rank's rows that depend on none of another's within a pass, and the rest.
    inner: Vec<Range<usize>>,
    outer: Vec<Range<usize>>,
    /// Whether the copies know which cells around them are masked.
    is_settled: bool,
}

impl<M: Model> Halo<M> {
    fn new(env: &Env<M>, share: &Share<ColumnBand<M>>, depth: usize) -> Result<Self, Error> {
        let (deal, mut peers) = (&share.deal, BTreeMap::<usize, [Vec<usize>; 2]>::new());
        let (mut inner, mut outer) = (Vec::new(), Vec::new());
        for rows in share.held.iter().map(|held| deal.rows(held.number)) {
            for own in rows.clone() {
                let mut is_outer = false;
                for other in rows_near(&env.topology, own, if is_inner(&rows, own, depth) { 0 } else { depth }) {
                    if let Some(peer) = Some(deal.owner_of(other * deal.row)).filter(|&peer| peer != share.rank) {
                        let [outgoing, incoming] = peers.entry(peer).or_default();
                        outgoing.push(own);
                        incoming.push(other);
                        is_outer = true;
                    }
                }
                if is_outer { outer.push(own) } else { inner.push(own) }
            }
        }
        let copy = |rows: Range<usize>| Ok((rows.clone(), ColumnBand::vacant(env, rows, Vec::new())?));
        let traffic = peers.into_iter().map(|(peer, [outgoing, incoming])| {
            let incoming = runs(incoming).into_iter().map(copy).collect::<Result<_, Error>>()?;
            Ok(Traffic { peer, outgoing: runs(outgoing), incoming })
        });
        let traffic = traffic.collect::<Result<_, Error>>()?;
        Ok(Self { traffic, inner: runs(inner), outer: runs(outer), is_settled: false })
    }

    /// The rank's own blocks and the copies, in the order of their rows.
    fn stack<'a>(&'a mut self, env: &Env<M>, share: &'a mut Share<ColumnBand<M>>) -> Vec<&'a mut SteppedBlock<M>> {
        let copies =
            self.traffic.iter_mut().flat_map(|traffic| &mut traffic.incoming).map(|copy| (true, &mut copy.1.0));
        let mut stack: Vec<_> = share.held.iter_mut().map(|held| (false, &mut held.band.0)).chain(copies).collect();
        stack.sort_by_key(|block| block.1.cells.patch.origin[0]);
        for copy in (0..stack.len()).filter(|_| !self.is_settled) {
            for ghost in 0..if stack[copy].0 { stack[copy].1.cells.patch.ghosts.len() } else { 0 } {
                let cell = stack[copy].1.cells.patch.ghosts[ghost].cell;
                let mut blocks = stack.iter().map(|block| &block.1.cells);
                let found = blocks.find_map(|cells| Some(cells.get(cells.patch.own_index(&env.topology, cell)?)));
                found.into_iter().for_each(|state| or_abort(stack[copy].1.put_ghost(env, ghost, state)));
            }
        }
        self.is_settled = true;
        stack.into_iter().map(|block| block.1).collect()
    }
}

pub(super) struct Passes<M: Model> {
    /// Every rank tells it the same, so all decide alike.
    time_tiling: TimeTiling,
    /// Made at the first pass. It is then `None` if some rank's part does not suit one.
    wavefront: Option<Option<Wavefront<M>>>,
    halo: Option<Halo<M>>,
    /// That of the share at the last single step.
    epoch: u64,
}

impl<M: Model> Passes<M> {
    pub fn new(env: &Env<M>) -> Self {
        let time_tiling = TimeTiling::new(env.topology.cells * Store::<M>::CELL_BYTES, &env.tuning);
        Self { time_tiling, wavefront: None, halo: None, epoch: 0 }
    }

    pub fn describe(&self) -> String {
        self.wavefront.iter().flatten().map(Wavefront::describe).collect()
    }

    pub fn after_step(&mut self, epoch: u64, spent: Duration, is_busy: bool) {
        if std::mem::replace(&mut self.epoch, epoch) != epoch {
            self.halo = None;
        }
        self.time_tiling.after_step(spent, is_busy);
    }

    /// Takes some of the `left` steps after `last` in one pass, if that pays and no rule has an effect. Says how
    /// many, and whether to go on.
    pub fn advance(
        &mut self,
        At { share, env, guard, .. }: &mut At<'_, M, ColumnBand<M>>,
        sharing: &mut Sharing,
        last: Time,
        left: u64,
    ) -> Option<(u64, bool)> {
        // Bands that have just moved learn of their surroundings in a single step.
        self.time_tiling.next_pass(left, 2).filter(|_| self.epoch == share.epoch)?;
        let wavefront = self.wavefront.get_or_insert_with(|| {
            let rows = share.cells() / share.deal.row;
            let wavefront = share.held.first().and_then(|held| Wavefront::new(env, &held.band.0.cells, rows));
            let mut steps = [wavefront.as_ref().map_or(0, |wavefront| wavefront.steps as u64)];
            guard.least(&mut steps);
            wavefront.filter(|_| steps[0] > 1).map(|wavefront| wavefront.with_steps(steps[0] as usize))
        });
        let wavefront = wavefront.as_mut()?;
        let steps = self.time_tiling.next_pass(left, wavefront.steps as u64)?;
        let depth = wavefront.steps * M::PHASES * env.topology.reach[0] as usize;
        let halo = self.halo.get_or_insert_with(|| or_abort(Halo::new(env, share, depth)));

        let (clock, work) = (Instant::now(), share.cells() as u64 * steps * M::PHASES as u64);
        let (pool, mut is_sound) = (sharing.pool_for(wavefront.workers(), work as usize), true);
        let mut outgoing: Vec<_> = halo.traffic.iter().map(|traffic| (traffic.peer, Vec::new())).collect();
        for (traffic, (_, bytes)) in halo.traffic.iter().zip(&mut outgoing) {
            traffic.outgoing.iter().for_each(|rows| share.write_records(env, share.deal.cells_in(rows.clone()), bytes));
        }
        let peers = Vec::from_iter(halo.traffic.iter().map(|traffic| traffic.peer));
        let incoming = guard.exchange(&outgoing, &peers, &mut || {
            let mut stack: Vec<_> = share.held.iter_mut().map(|held| &mut held.band.0).collect();
            is_sound = wavefront.pass(&mut stack, &halo.inner, env, last, steps as usize, pool);
        });
        for (traffic, bytes) in halo.traffic.iter_mut().zip(incoming) {
            let mut rest = &bytes[..];
            for (rows, copy) in &mut traffic.incoming {
                let cells = share.deal.cells_in(rows.clone());
                or_abort(copy.fill(env, cells, &mut || decode::<Option<Record<M>>>(&mut rest)));
            }
        }
        let outer = halo.outer.clone();
        is_sound = is_sound && wavefront.pass(&mut halo.stack(env, share), &outer, env, last, steps as usize, pool);

        let spent = env.tuning.cost(clock.elapsed().as_nanos() as u64);
        let mut agreed = [u64::from(is_sound), u64::from(!env.canceller.is_requested()), !work, !spent];
        guard.least(&mut agreed);
        let is_done = agreed[0] == 1;
        self.time_tiling.after_pass(steps, is_done.then(|| Duration::from_nanos(!agreed[3])));
        for held in &mut share.held {
            held.band.0.end_pass(env, is_done);
            held.has_news = true;
        }
        // A pass runs every cell, and so says nothing of where the load is.
        share.meter.cycle(work, !agreed[2]);
        wavefront.passed += if is_done { steps } else { 0 };
        is_done.then_some((steps, agreed[1] == 1))
    }
}
