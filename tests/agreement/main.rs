//! Every engine, instruction set, thread count, split and event list gives what the modular engine gives, bit for
//! bit, on seeded random rules, shapes and scripts.
//!
//! Only an optimised build has the vector instructions. It runs more cases.

mod binary;
mod compound;
mod event_lists;
mod harness;
mod math;
mod stepped;
mod timed;
mod wide;
