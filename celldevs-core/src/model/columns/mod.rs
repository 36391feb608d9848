//! The cells of a block in memory, one column for each field, and a cell's view of its neighbours there.

#![allow(unsafe_code)]

mod buffer;
mod geometry;
mod store;
mod window;

pub(crate) use geometry::Geometry;
pub(crate) use store::{Generation, Store, typed};
pub(crate) use window::{GraphWindow, MarksAt, NeighborSlot, Window};
