//! Spreads spaces over the ranks of MPI, with no change to the program.
//!
//! The program runs on rank 0, where a [`Leader`](leader::Leader) stands in for the engine. Every other rank stops
//! at the first space or simulator that it would make, and from then on [follows](follower) orders. All ranks hold
//! bands and run them together; halos go straight between them, and rank 0 hears only what the program asks for.

mod follower;
mod leader;
mod orders;

pub use follower::{ENROLMENTS, Enrolment, join, join_with};
pub(crate) use leader::{Leader, deal};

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
