//! The runner's side of a run on MPI. It goes on only on rank 0.

use super::failure::warn;
use super::scenario::Runner;
use crate::{Builder, Model, Ranks};
use serde_json::{Value, json};

/// The other ranks. It holds whether they know the scenario, and so can make their own cells.
#[derive(Clone, Copy)]
pub(super) struct Followers(bool);

#[cfg(feature = "mpi")]
impl Followers {
    /// Returns only on rank 0.
    pub fn join<M: Model>(runner: &Runner<'_, M>) -> Self {
        use crate::__private::ranks::{Coded, decode};
        Self(crate::__private::cluster::join_with::<M>(&|mut recipe, shape| {
            let (Coded(params), seed) = decode(&mut recipe);
            Box::new(move |position| (runner.init)(&crate::__private::site(position, shape, &params, seed)))
        }))
    }

    /// For a builder whose cells are all the scenario's own.
    pub fn share<'a, M: Model>(self, builder: Builder<'a, M>, params: M::Params, seed: u64) -> Builder<'a, M> {
        use crate::__private::ranks::{Coded, encode};
        if self.0 { crate::__private::cluster::with_recipe(builder, encode(&(Coded(params), seed))) } else { builder }
    }
}

#[cfg(not(feature = "mpi"))]
impl Followers {
    pub fn join<M: Model>(_: &Runner<'_, M>) -> Self {
        Self(false)
    }

    pub fn share<'a, M: Model>(self, builder: Builder<'a, M>, _: M::Params, _: u64) -> Builder<'a, M> {
        debug_assert!(!self.0);
        builder
    }
}

/// Says so if a run that could have been spread over the ranks was not.
pub(super) fn warn_if_idle(ranks: Option<&Ranks>) {
    if cfg!(feature = "mpi") && ranks.is_none() && crate::__private::ranks::launched().is_some_and(|count| count > 1) {
        warn("only the block engine, unsplit, is spread over ranks; rank 0 does this run alone");
    }
}

/// Adds `parallelism` and `ranks` to a summary.
pub fn add_ranks(summary: &mut Value, ranks: &Ranks) {
    let each = ranks.each.iter().enumerate().map(|(rank, report)| {
        json!({
            "rank": rank,
            "cells": report.cells,
            "work": report.work,
            "busy": report.busy.as_secs_f64(),
            "waiting": report.waiting.as_secs_f64(),
            "bytes_sent": report.bytes_sent,
        })
    });
    summary["parallelism"] = json!(ranks.parallelism());
    summary["ranks"] = each.collect();
}
