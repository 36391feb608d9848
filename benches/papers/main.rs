//! The papers' measurements, on the examples' own models. `cargo bench --bench papers -- 7.4` prints one table; the
//! others are `7.2`, `unskipped` and `quanta`.

// The examples are programs, and each brings its own copy of the modules that they share.
#![allow(clippy::duplicate_mod)]

mod engines;
mod quanta;
mod slides;
mod stepped_fire;

#[allow(dead_code)]
#[path = "../../examples/quantized_fire.rs"]
mod fire;
#[allow(dead_code)]
#[path = "../../examples/landslides/predictive.rs"]
mod predictive;
#[allow(dead_code)]
#[path = "../../examples/landslides/quantized.rs"]
mod quantized;
#[allow(dead_code)]
#[path = "../../examples/landslides/sciddica.rs"]
mod sciddica;
#[allow(dead_code)]
#[path = "../../examples/landslides/stepped.rs"]
mod stepped;

fn main() {
    let filters: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let tables: [(&str, fn()); 4] = [
        ("7.2", engines::modular_against_block),
        ("unskipped", engines::without_skipping),
        ("7.4", engines::by_block_size),
        ("quanta", quanta::tables),
    ];
    for (name, print) in tables {
        if filters.is_empty() || filters.iter().any(|filter| filter == name) {
            print();
        }
    }
}
