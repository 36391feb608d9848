//! The lattices: where a cell's neighbours lie.
//!
//! Neighbours are numbered by *slot*. On hexagons and triangles a slot's offset depends on the cell's *parity*.

/// Flat-topped hexagons whose odd columns sit half a cell lower, anticlockwise from the north-east.
const HEX: [&[isize]; 2] = [&[-1, 1, -1, 0, -1, -1, 0, -1, 1, 0, 0, 1], &[0, 1, -1, 0, 0, -1, 1, -1, 1, 0, 1, 1]];

/// West, across the base, east. A triangle points up where row + col is even.
const TRIANGULAR: [&[isize]; 2] = [&[0, -1, 1, 0, 0, 1], &[0, -1, -1, 0, 0, 1]];

/// How far apart the columns of hexagons or triangles are, if neighbouring centres are 1 apart: √3 / 2.
const COLUMN_PITCH: f64 = 0.866_025_403_784_438_6;

/// A lattice and the neighbours on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neighborhood {
    /// Squares or their like in other dimensions, with the offsets' coordinates one after another.
    Square(&'static [isize]),
    /// Hexagons.
    Hex,
    /// Triangles.
    Triangular,
    /// Links given at run time.
    Graph,
}

/// The bounds of every window rest on this, so it must not wrap.
const fn distance(offset: isize) -> isize {
    offset.checked_abs().expect("an offset can be negated")
}

impl Neighborhood {
    #[inline(always)]
    const fn table(self, odd: bool) -> &'static [isize] {
        match self {
            Self::Square(offsets) => offsets,
            Self::Hex => HEX[odd as usize],
            Self::Triangular => TRIANGULAR[odd as usize],
            Self::Graph => &[],
        }
    }

    /// The number of slots; none on a graph.
    pub const fn slots(self, dims: usize) -> usize {
        self.table(false).len() / dims
    }

    /// Whether offsets depend on the cell.
    #[inline(always)]
    pub const fn has_parity(self) -> bool {
        matches!(self, Self::Hex | Self::Triangular)
    }

    /// Whether cells are joined by links.
    #[inline(always)]
    pub const fn is_graph(self) -> bool {
        matches!(self, Self::Graph)
    }

    /// The parity of the cell whose coordinates `at` gives.
    #[inline(always)]
    pub(crate) fn is_odd(self, at: impl Fn(usize) -> isize) -> bool {
        match self {
            Self::Hex => at(1) & 1 == 1,
            Self::Triangular => (at(0) + at(1)) & 1 == 1,
            _ => false,
        }
    }

    /// One coordinate of the offset to the neighbour in `slot`.
    #[inline(always)]
    pub(crate) const fn forth(self, dims: usize, odd: bool, slot: usize, axis: usize) -> isize {
        self.table(odd)[slot * dims + axis]
    }

    /// One coordinate of the offset to the cell that has this one in `slot`.
    #[inline(always)]
    pub(crate) const fn back(self, dims: usize, odd: bool, slot: usize, axis: usize) -> isize {
        match self {
            Self::Hex => self.forth(dims, odd, (slot + 3) % 6, axis),
            Self::Triangular => self.forth(dims, odd, 2 - slot, axis),
            _ => -self.forth(dims, odd, slot, axis),
        }
    }

    /// How far the neighbourhood extends along `axis`.
    pub(crate) const fn reach(self, dims: usize, axis: usize) -> isize {
        let (mut reach, mut slot) = (0, 0);
        while slot < self.slots(dims) {
            let even = distance(self.forth(dims, false, slot, axis));
            let odd = distance(self.forth(dims, true, slot, axis));
            reach = if even > reach { even } else { reach };
            reach = if odd > reach { odd } else { reach };
            slot += 1;
        }
        reach
    }

    /// The same for each axis.
    pub(crate) const fn reaches(self, dims: usize) -> super::Coords {
        let mut reaches = [0; super::MAX_DIMS];
        let mut axis = 0;
        while axis < dims {
            reaches[axis] = self.reach(dims, axis);
            axis += 1;
        }
        reaches
    }

    /// One coordinate of a cell's centre, with neighbouring centres 1 apart and the first cell's at the origin.
    #[inline(always)]
    pub fn center(self, odd: bool, axis: usize, coordinate: isize) -> f64 {
        let half = if odd { 0.5 } else { 0.0 };
        match (self, axis) {
            (Self::Hex, 0) => coordinate as f64 + half,
            (Self::Triangular, 0) => 1.5 * coordinate as f64 - half,
            (Self::Hex | Self::Triangular, _) => COLUMN_PITCH * coordinate as f64,
            _ => coordinate as f64,
        }
    }
}

/// What lies beyond the ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Border {
    /// Nothing.
    Open,
    /// The other end.
    Wrap,
    /// The space, reflected.
    Mirror,
    /// A given state.
    Fixed,
}

#[cfg(test)]
mod tests {
    use super::Neighborhood;

    #[test]
    #[should_panic = "an offset can be negated"]
    fn no_offset_lies_beyond_the_reach() {
        Neighborhood::Square(&[1, isize::MIN]).reach(1, 0);
    }
}
