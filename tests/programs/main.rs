//! The examples, run as their users run them.
#![cfg(feature = "runner")]

mod aborting;
mod arrays;
mod build;
mod cadmium;
mod checkpoints;
mod comparisons;
mod config;
mod declared;
mod events;
mod examples;
mod experiments;
mod flags;
mod flood;
mod fronts;
mod graphs;
mod inputs;
#[cfg(target_os = "linux")]
mod interruptions;
mod intervals;
mod library;
mod maps;
mod own_flags;
mod pages;
mod patterns;
mod points;
mod polygons;
mod ranges;
mod real_files;
mod real_fire;
mod records;
mod released;
mod renamed;
mod reuse;
mod scenarios;
mod series;
mod snapshots;
mod statuses;
mod support;
mod wildfire;

// Each of these serves other code too, which uses the rest of it.
#[allow(dead_code)]
#[path = "../files/support.rs"]
mod files;
#[allow(dead_code)]
#[path = "../../examples/wildfire/fuel.rs"]
mod fuel;
#[allow(dead_code)]
#[path = "../viewer/decode.rs"]
mod page;
#[allow(dead_code)]
#[path = "../../examples/wildfire/rothermel.rs"]
mod rothermel;
#[allow(dead_code)]
#[path = "../../examples/wildfire/vector.rs"]
mod vector;
