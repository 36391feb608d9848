//! The language of rules: parsed into trees, and compiled once into closures.

mod code;
mod compile;
pub(crate) mod firing;
mod functions;
mod lexer;
mod logic;
mod parser;
mod program;
mod random;
mod reach;
mod routine;
mod scope;
mod syntax;
mod tuples;
mod vocabulary;

pub(crate) use program::Program;
pub(crate) use random::Distribution;
pub(crate) use routine::{Memory, Routine};
pub(crate) use scope::{Fault, Scope};
pub(crate) use tuples::Tuples;
pub(crate) use vocabulary::{Custom, Offset, Vocabulary};
