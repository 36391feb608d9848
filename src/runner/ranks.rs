//! The runner's side of a run on MPI. It goes on only on rank 0.

use super::failure::warn;
use crate::Ranks;
use serde_json::{Value, json};

/// Says so if this is one of several processes that will all write the same files.
pub(super) fn warn_if_unjoined() {
    let Some(count) = celldevs_core::ranks::unjoined() else { return };
    let cure = match cfg!(feature = "mpi") {
        true => "start them with `srun --mpi=pmix` or this MPI library's `mpirun`",
        false => "build with `--features mpi`",
    };
    warn(format_args!("each of {count} processes will do the whole run; {cure} to share it"));
}

/// Says so if a run that could have been spread over the ranks was not.
pub(super) fn warn_if_idle(ranks: Option<&Ranks>) {
    if cfg!(feature = "mpi") && ranks.is_none() && celldevs_core::ranks::launched().is_some_and(|count| count > 1) {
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
