//! The shapes of cells. Lengths are in rows and columns: a point is `[y, x]` from the top left of the map.

/// The shape of a map's cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tiling {
    /// Squares, or rectangles if [`Map::cell_size`](super::Map::cell_size) says so.
    #[default]
    Squares,
    /// Flat-topped hexagons, with odd columns half a cell lower.
    Hexagons,
    /// Triangles, which point up where row + column is even.
    Triangles,
}

/// The cell under a point.
pub(super) struct Hit {
    /// Its row and column, which may lie outside the map.
    pub cell: [isize; 2],
    /// The distance to the cell's nearest side, in row heights.
    pub inset: f64,
}

impl Tiling {
    #[cfg(feature = "viewer")]
    pub(crate) fn of(lattice: celldevs_core::untyped::Neighborhood) -> Self {
        match lattice {
            celldevs_core::untyped::Neighborhood::Hex => Self::Hexagons,
            celldevs_core::untyped::Neighborhood::Triangular => Self::Triangles,
            _ => Self::Squares,
        }
    }

    /// How far apart rows and columns are, if neighbouring centres are 1 apart.
    pub(crate) fn pitch(self) -> [f64; 2] {
        let column = 3f64.sqrt() / 2.0;
        match self {
            Self::Squares => [1.0, 1.0],
            Self::Hexagons => [1.0, column],
            Self::Triangles => [1.5, column],
        }
    }

    /// How far the cells reach beyond their count of rows and columns.
    pub(super) fn overhang(self) -> [f64; 2] {
        match self {
            Self::Squares => [0.0, 0.0],
            Self::Hexagons => [0.5, 1.0 / 3.0],
            Self::Triangles => [0.0, 1.0],
        }
    }

    pub(super) fn hit(self, [y, x]: [f64; 2]) -> Hit {
        // Hexagons and triangles overlap the next column, so there are two candidates.
        let col = x.floor() as isize;
        let (left, right) = (self.hit_in_column(y, x, col - 1), self.hit_in_column(y, x, col));
        if left.inset > right.inset { left } else { right }
    }

    /// The inset is negative if the point is outside the column's cells.
    fn hit_in_column(self, y: f64, x: f64, col: isize) -> Hit {
        let y = if self == Self::Hexagons && col & 1 == 1 { y - 0.5 } else { y };
        let row = y.floor() as isize;
        let (down, across) = (y - row as f64, x - col as f64);
        let off_middle = (down - 0.5).abs();
        let inset = match self {
            Self::Squares => 0.5 - off_middle.max((across - 0.5).abs()),
            Self::Hexagons => 0.5 - off_middle.max(0.5 * off_middle + 0.75 * (across - 2.0 / 3.0).abs()),
            Self::Triangles => {
                let from_apex = if (row + col) & 1 == 0 { down } else { 1.0 - down };
                (1.0 - from_apex).min((from_apex - (across - 1.0).abs()) / 2.0)
            }
        };
        Hit { cell: [row, col], inset }
    }
}
