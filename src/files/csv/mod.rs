//! CSV, as a matrix of cells, a list of points or a table with a header.

mod decimals;
mod dialect;
mod margins;
mod matrix;
mod points;
mod records;
mod spacing;
mod table;

pub(super) use matrix::{open_matrix, open_matrix_or_points, open_points, write};
pub use table::{Row, Table};
