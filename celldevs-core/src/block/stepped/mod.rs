//! Stepped blocks: columns, vector instructions, threads, and no work where nothing happens.

mod bits;
mod block;
mod changes;
mod kernel_tuner;
mod layers;
mod margins;
mod outputs;
mod pass_size;
mod plan;
mod row;
mod row_loop;
mod subdomain;
mod sweep;
mod tiles;
mod trace;
mod wavefront;

pub(super) use bits::{Bits, is_binary};
pub(super) use block::SteppedBlock;

use crate::coordinator::Coordinator;
use crate::tuning::{Tuning, Vectors};

/// The loop that runs the cells.
pub(super) enum Path {
    Cells,
    Links,
    Rows,
    Bits,
}

/// Says how the cells are run. `tiles` has those of each block, and how many of them run once for each variant.
pub(super) fn describe(tuning: &Tuning, path: Path, tiles: &[[usize; 2]], coordinator: &Coordinator) -> String {
    let vectors = tuning.vectors.min(Vectors::best()).name();
    let path = match path {
        Path::Cells => "cell by cell".to_owned(),
        Path::Links => "compressed rows of links".to_owned(),
        Path::Rows => format!("{vectors} rows"),
        Path::Bits => format!("a table on {vectors} bit planes"),
    };
    let [tiles, by_cases] = [0, 1].map(|kind| tiles.iter().map(|counts| counts[kind]).sum::<usize>());
    let by_cases = if by_cases == 0 { String::new() } else { format!(" ({by_cases} run once per variant)") };
    format!("stepped block: {path}, {tiles} tiles{by_cases}{}", coordinator.describe_passes())
}
