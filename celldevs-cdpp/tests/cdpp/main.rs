//! The language, the command and the server, as their users meet them.

mod atomics;
mod checking;
mod checkpoints;
mod command;
mod corpus;
mod damage;
mod language;
mod papers;
mod parallelism;
mod parsers;
mod partitions;
#[cfg(feature = "mpi")]
mod ranks;
mod real_time;
mod running;
mod serving;
mod support;
mod threads;
mod timelines;
