//! What a program sees of a cell space.

use super::block::Block;
use crate::Value;
use std::fmt;

/// The published values of a cell space, as they are now.
///
/// ```
/// # use celldevs_cdpp::{Loader, Value};
/// let mut simulation = Loader::new().load("examples/wave.ma")?;
/// simulation.run_until(0.2)?;
/// let wave = simulation.space("wave").unwrap();
/// assert_eq!((wave.name(), wave.shape()), ("wave", &[1, 4][..]));
/// assert!(wave.ports().eq(["out"]));
/// assert_eq!((wave.get("out", &[0, 2]), wave.get("out", &[1, 0])), (Some(Value::Number(4.0)), None));
/// assert!(wave.values("out").unwrap().map(|value| value.as_f64()).eq([1.0, 2.0, 4.0, 0.0]));
/// # Ok::<(), celldevs_cdpp::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Space<'a>(pub(crate) &'a Block);

impl fmt::Debug for Space<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Space").field("name", &self.name()).field("shape", &self.shape()).finish_non_exhaustive()
    }
}

impl<'a> Space<'a> {
    /// The name of its section, in lower case.
    pub fn name(&self) -> &'a str {
        &self.0.definition.name
    }

    /// Rows, columns, and then any further axes.
    pub fn shape(&self) -> &'a [usize] {
        &self.0.definition.lattice.shape
    }

    /// `out`, and then the neighbour ports, in lower case.
    pub fn ports(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.0.definition.ports.iter().map(String::as_str)
    }

    /// What a cell has published on a port, or `None` if there is no such cell or port.
    pub fn get(&self, port: &str, position: &[usize]) -> Option<Value> {
        let position: Vec<_> = position.iter().map(|&x| x as isize).collect();
        Some(self.0.value(self.port(port)?, self.0.definition.lattice.cell(&position)?))
    }

    /// What each cell has published on a port, with the last axis running fastest, or `None` if there is no such port.
    pub fn values(&self, port: &str) -> Option<impl Iterator<Item = Value> + use<'a>> {
        Some(self.0.values(self.port(port)?))
    }

    fn port(&self, name: &str) -> Option<usize> {
        self.ports().position(|port| port.eq_ignore_ascii_case(name))
    }
}
