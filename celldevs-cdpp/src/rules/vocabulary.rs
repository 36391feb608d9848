//! The names that the rules of one space may use.

use super::functions::{BINARY, CONSTANTS, PREDICATES, UNARY};
use super::random::DISTRIBUTIONS;
use celldevs_core::untyped::MAX_DIMS;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Those that the compiler handles one by one.
const SPECIAL: &[&str] = &[
    "t",
    "if",
    "ifu",
    "isundefined",
    "truecount",
    "falsecount",
    "undefcount",
    "statecount",
    "cellpos",
    "time",
    "portvalue",
    "send",
];

/// Unused axes hold zero.
pub(crate) type Offset = [isize; MAX_DIMS];

/// A function that a program has registered.
#[derive(Clone)]
pub(crate) struct Custom {
    pub arity: usize,
    pub function: Arc<Function>,
}

type Function = dyn Fn(&[f64]) -> f64 + Send + Sync;

pub(crate) struct Vocabulary<'a> {
    pub dims: usize,
    /// The slot of each offset that is the same for every cell.
    pub slots: BTreeMap<Offset, usize>,
    /// The size of the neighbourhood.
    pub neighbors: usize,
    /// Whether `[n]` is the neighbour in slot n.
    pub is_numbered: bool,
    /// The neighbour ports, after `out`.
    pub ports: &'a [String],
    pub variables: &'a [String],
    /// The ports of cells that links end at, and those that links start from, each sorted.
    pub inputs: &'a [String],
    pub outputs: &'a [String],
    pub functions: &'a BTreeMap<String, Custom>,
    pub tolerance: f64,
    pub has_quirks: bool,
}

impl Vocabulary<'_> {
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        fn names<T>(table: &'static [(&'static str, T)]) -> impl Iterator<Item = &'static str> {
            table.iter().map(|entry| entry.0)
        }
        let tables = names(CONSTANTS).chain(names(PREDICATES)).chain(names(UNARY)).chain(names(BINARY));
        let built_in = SPECIAL.iter().copied().chain(tables).chain(names(DISTRIBUTIONS));
        built_in.map(|name| -> &str { name }).chain(self.functions.keys().map(String::as_str))
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        self.names().any(|known| known == name)
    }

    /// Missing coordinates are zero.
    pub(super) fn slot(&self, offset: &[isize]) -> Option<usize> {
        let padded = std::array::from_fn(|axis| offset.get(axis).copied().unwrap_or(0));
        self.slots.get(&padded).copied().filter(|_| offset.iter().skip(self.dims).all(|&x| x == 0))
    }
}
