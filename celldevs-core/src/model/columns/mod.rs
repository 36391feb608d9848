//! The cells of a block in memory, in columns, and a cell's view of its neighbours there.

#![allow(unsafe_code)]

mod buffer;
mod geometry;
mod links;
mod numbers;
mod sheet;
mod store;
mod table;
mod window;

pub(crate) use geometry::Geometry;
pub(crate) use links::Links;
pub use numbers::Number;
pub(crate) use numbers::{Buffers, BuffersView, MOST_TOTALS, TotalKey, TotalsAt, from_bits, is_plain, to_bits};
pub(crate) use sheet::Sheet;
pub(crate) use store::Store;
pub(crate) use table::{Generation, Save, typed};
pub(crate) use window::{GraphWindow, MarksAt, NeighborSlot, Window};
