//! The bits that a timed block adds to a cell's mark.

use crate::block::halo::Readers;
use crate::block::index_map::IndexMap;
use crate::block::marks::{IDLE, Marks};
use crate::lattice::{Topology, mark};

/// It is to run in this round.
pub(super) const WOKEN: u8 = 8;
/// Some place that it looks at may not be an ordinary cell.
pub(super) const IRREGULAR: u8 = 16;
/// Its only ghost is its twin in the next strip, which takes no search to find.
pub(super) const TWINNED: u8 = 32;
/// It has other ghosts, in this block or in others.
pub(super) const IMAGED: u8 = 64;

/// Lets changes wake one of the block's own cells again.
#[inline]
pub(super) fn unsettle(byte: &mut u8) {
    if *byte & (IDLE | mark::ABSENT) == IDLE {
        *byte &= !(IDLE | WOKEN);
    }
}

/// Sets the bits of the cells that have ghosts.
pub(super) fn flag_ghosts(topology: &Topology, index_map: &IndexMap, readers: &Readers, marks: &mut Marks) {
    for ghosts in index_map.ghosts.chunk_by(|a, b| a.cell == b.cell) {
        if let Some(index) = index_map.own_index(topology, ghosts[0].cell) {
            let is_twin =
                matches!(ghosts, [ghost] if !ghost.is_reflected && ghost.index == index_map.twin(topology.dims, index));
            marks.bytes[index] = marks.bytes[index] & !(TWINNED | IMAGED) | if is_twin { TWINNED } else { IMAGED };
        }
    }
    for index in readers.edges.iter().flat_map(|edge| edge.indices.clone()) {
        marks.bytes[index] = marks.bytes[index] & !TWINNED | IMAGED;
    }
}

/// Sets the bit of the cells beside a border or a masked cell.
pub(super) fn flag_irregular(marks: &mut Marks) {
    for index in 0..marks.bytes.len() {
        if marks.bytes[index] & mark::MASKED != 0 {
            marks.flag_around(index, IRREGULAR);
        }
    }
}
