//! Runs a stepped model's bands on all ranks.
//!
//! A phase starts by sending the edges that have changed. The inner bands run while those are under way, and the
//! outer ones once they have arrived. Then the ranks agree that no rule has failed, and commit.

use super::bits::{Bits, is_binary};
use super::describe_path;
use super::passes::{ColumnBand, Passes};
use super::steps::Steps;
use crate::block::bands::{At, Driven, Driver, Held, Part};
use crate::engine::Stimuli;
use crate::error::Error;
use crate::model::{Env, Facts, Model};
use crate::ranks::MpiGuard;
use crate::ranks::deal::Deal;
use crate::threads::Sharing;
use crate::time::{Moment, Time};
use std::marker::PhantomData;
use std::time::{Duration, Instant};

pub(in crate::block) fn part<M: Model>(env: &Env<M>, deal: Deal, rank: usize) -> Result<Box<dyn Part<M>>, Error> {
    if const { is_binary::<M>() && M::DIMS > 1 } && Bits::table(env).is_some() {
        return Driven::<M, Lockstep<M, Bits<M>>>::start(env, deal, rank);
    }
    Driven::<M, Lockstep<M, ColumnBand<M>>>::start(env, deal, rank)
}

pub(super) struct Lockstep<M: Model, B> {
    sharing: Sharing,
    passes: Passes<M>,
    band: PhantomData<B>,
}

/// What the ranks agree on after a step.
struct Verdict {
    /// By a fault, a request, or the canceller.
    is_stopped: bool,
    /// No cell ran, so none ever will.
    is_quiet: bool,
}

impl<M: Model, B: Steps<M>> Lockstep<M, B> {
    fn step(&mut self, at: &mut At<'_, M, B>, time: Time, stimuli: &Stimuli<M>) -> Verdict {
        let (At { share, env, guard, effects }, clock) = (at, Instant::now());
        let (mut verdict, mut is_busy, mut spent) = (Verdict { is_stopped: false, is_quiet: true }, false, 0);
        for phase in 0..M::PHASES {
            let (now, mut work) = (Moment { time, round: phase as u64 }, 0);
            let mut compute = |held: &mut [Held<B>], is_outer: bool| {
                for held in held.iter_mut().filter(|held| held.is_outer == is_outer) {
                    let runs = held.band.compute(env, now, stimuli, effects, &mut self.sharing) as u64;
                    (held.work, work) = (held.work + runs, work + runs);
                }
            };
            share.show_edges(env, guard, &mut |held| compute(held, false));
            compute(&mut share.held, true);

            let mut agreed = [
                u64::from(effects.fault.is_none()),
                u64::from(effects.requests.is_empty() && !env.canceller.is_requested()),
                u64::from(2 * work >= share.cells() as u64),
                !work,
                !(clock.elapsed().as_nanos() as u64),
            ];
            guard.least(&mut agreed);
            let [is_sound, goes_on, are_all_busy, most, longest] = agreed;
            share.count(work, !most);
            if is_sound == 0 {
                return Verdict { is_stopped: true, is_quiet: false };
            }
            share.held.iter_mut().for_each(|held| held.has_news |= held.band.commit(env, phase));
            verdict = Verdict { is_stopped: goes_on == 0, is_quiet: verdict.is_quiet && !most == 0 };
            (is_busy, spent) = (is_busy || are_all_busy == 1, !longest);
        }
        self.passes.after_step(share.epoch, Duration::from_nanos(spent), env.tuning.pays(is_busy));
        share.weigh(env, guard);
        verdict
    }
}

impl<M: Model, B: Steps<M>> Driver<M> for Lockstep<M, B> {
    type Band = B;

    fn new(env: &Env<M>) -> Self {
        Self { sharing: Sharing::new(env.threads, env.tuning), passes: Passes::new(env), band: PhantomData }
    }

    fn conform(
        mut part: Box<Driven<M, Self>>,
        env: &Env<M>,
        guard: &mut MpiGuard,
        stimuli: &Stimuli<M>,
    ) -> Box<dyn Part<M>> {
        if const { is_binary::<M>() } {
            let mut suits = [u64::from(part.share.held.iter_mut().all(|held| held.band.suits(env, stimuli)))];
            guard.least(&mut suits);
            if suits == [0] {
                let driver = Lockstep::<M, ColumnBand<M>>::new(env);
                return Box::new(Driven { share: part.share.rebuilt(env), driver });
            }
        }
        part
    }

    fn round(&mut self, mut at: At<'_, M, B>, now: Moment, stimuli: &Stimuli<M>) {
        at.share.epoch += u64::from(stimuli.boundary_changed);
        at.share.held.iter_mut().for_each(|held| held.band.take_general(at.env, stimuli));
        for &cell in stimuli.woken.iter().chain(&stimuli.input_cells) {
            at.share.holder_mut(cell).into_iter().for_each(|held| held.band.wake(at.env, cell));
        }
        self.step(&mut at, now.time, stimuli);
    }

    fn leap(&mut self, mut at: At<'_, M, B>, last: Moment, end: Time) -> Option<Moment> {
        super::leap::<M>(last.time..end, |last, left| {
            B::pass(&mut self.passes, &mut at, &mut self.sharing, last, left).unwrap_or_else(|| {
                let verdict = self.step(&mut at, last + M::SPEC.step.unwrap_or_default(), &Stimuli::default());
                at.effects.sends.clear();
                (if verdict.is_quiet { left } else { 1 }, !verdict.is_stopped)
            })
        })
    }

    fn describe(&self, env: &Env<M>) -> String {
        format!("stepped blocks: {}{}, {}", describe_path(env, B::PATH), self.passes.describe(), self.sharing)
    }
}
