//! Spreads spaces over the ranks of MPI, with no change to the program.
//!
//! The program runs on rank 0, where a [`Leader`](leader::Leader) stands in for the engine. Every other rank stops
//! at the first space or simulator that it would make, and from then on [follows](follower) orders. All ranks hold
//! blocks, each under its own coordinator; halos go straight between them, and rank 0 hears only what the program asks for.

mod distribution;
mod encoding;
mod follower;
mod leader;
mod orders;

pub use follower::{ENROLMENTS, Enrolment, join, join_with, share_job};
pub(crate) use {distribution::Distribution, leader::Leader};

use crate::block::BlockEngine;
use crate::engine::{Backend, Stimuli};
use crate::model::{Effects, Env, Model};
use crate::ranks::World;
use crate::time::Moment;
use encoding::Packed;
use orders::Order;

/// Carries out an order to run, as all ranks do together. Returns the last round that this one knows of.
fn run_order<M: Model>(
    engine: &mut BlockEngine<M>,
    env: &Env<M>,
    order: Order<M>,
    effects: &mut Effects<M>,
) -> Option<Moment> {
    // Only want of memory can stop blocks from being made anew, and the other ranks have gone ahead by then.
    let mut prepare =
        |stimuli: &Stimuli<M>, time| engine.prepare(env, stimuli, time).unwrap_or_else(|error| World::abort(error));
    match order {
        Order::Round(_, round) => {
            let (now, stimuli) = round.open();
            prepare(&stimuli, now.time);
            engine.run_round(env, now, &stimuli, effects);
            Some(now)
        }
        Order::RunUnwatched(_, Packed([last, end])) => {
            prepare(&Stimuli::default(), last);
            engine.run_unwatched(env, last, end, effects)
        }
        _ => None,
    }
}

/// Lets every rank find a model's engines, whichever space the program makes first.
#[doc(hidden)]
#[macro_export]
macro_rules! __enrol {
    ($model:ty) => {
        const _: () = {
            #[$crate::__private::linkme::distributed_slice($crate::__private::ENROLMENTS)]
            #[linkme(crate = $crate::__private::linkme)]
            static __ENROLMENT: $crate::__private::Enrolment = $crate::__private::Enrolment::of::<$model>();
        };
    };
}
