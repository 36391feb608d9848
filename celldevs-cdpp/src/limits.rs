//! Bounds on input, well above real use. The manual lists them.

/// The size of one file, of all included files together, and of all pasted macros.
pub(crate) const TEXT_BYTES: usize = 256 << 20;
/// The words of rules and graphs, counted once for each model that uses them.
pub(crate) const CODE_BYTES: usize = 64 << 20;
/// How many macro files a model may include.
pub(crate) const INCLUDES: usize = 256;
/// Macros within macros, and includes within includes.
pub(crate) const MACRO_DEPTH: usize = 32;
/// How often macros may be pasted in all.
pub(crate) const MACRO_CALLS: usize = 1 << 20;
/// A section's name. A longer one is no heading.
pub(crate) const HEADING_BYTES: usize = 256;
/// Brackets, calls and signs within each other.
pub(crate) const NESTING: usize = 200;
/// Coupled models within each other.
pub(crate) const COUPLING_DEPTH: usize = 100;
/// The links on all paths from a sender to its receivers, summed over the senders.
pub(crate) const HOPS: usize = 1 << 22;
/// The cells that positions with letters stand for: in all links, and in the `portInTransition` keys of a space.
pub(crate) const PATTERN_CELLS: usize = 1 << 20;
/// The cells of one space.
pub(crate) const CELLS: usize = 1 << 28;
/// The offsets of a neighbourhood.
pub(crate) const NEIGHBORS: usize = 4096;
/// The cells that see the border in a way of their own, times the offsets.
pub(crate) const BORDER_ENTRIES: usize = 1 << 25;
/// The neighbour ports of a space, and likewise its state variables.
pub(crate) const PLANES: usize = 256;
/// The cells of a space's zones, counted once for each zone that holds them, over the cells of the space.
pub(crate) const ZONE_COVER: usize = 1000;
/// What may pile up in a run: so many bytes, and so many rounds in which every cell changes.
pub(crate) const BACKLOG_BYTES: u64 = 4 << 30;
pub(crate) const BACKLOG_ROUNDS: u64 = 16;
/// The threads of a process.
pub(crate) const THREADS: usize = celldevs_core::runtime::MAX_THREADS;
/// The ranges of a palette. A page keeps a range's number in a byte.
pub(crate) const PALETTE_RANGES: usize = 254;
/// A line of a log, or of input in real time. The log itself may have any size.
pub(crate) const LOG_LINE_BYTES: usize = 1 << 20;
/// The errors of one load, and likewise its warnings, and those of each space's run.
pub(crate) const DIAGNOSTICS: usize = 100;
/// The argument of `nth_prime`.
pub(crate) const NTH_PRIME: f64 = 1e6;
/// The argument of `isPrime` and `nextPrime`.
pub(crate) const PRIME: f64 = 1e12;
