//! A space's shape and neighbourhood.

use crate::diagnostic::{Findings, Result};
use crate::rules::Offset;
use crate::text::{Section, Span, Word};
use crate::{limits, position};
use celldevs::frontend::{quoted, unknown};
use celldevs::pictures::Tiling;
use celldevs_core::runtime::Lattice as Grid;
use celldevs_core::untyped::{Border, MAX_DIMS, Neighborhood};
use std::array;
use std::collections::BTreeMap;

const HERE: Offset = [0; MAX_DIMS];

/// Along an axis, the cells that are out of the border's reach are all of one kind, and each other is of its own.
pub(super) struct Axis {
    pub side: usize,
    pub reach: usize,
    pub kinds: usize,
}

pub(crate) struct Lattice {
    pub shape: Vec<usize>,
    pub cells: usize,
    pub tiling: Tiling,
    pub(super) is_wrapped: bool,
    /// By slot, around a cell of even and of odd parity.
    pub(super) offsets: [Vec<Offset>; 2],
    /// Where the shape is written.
    pub(super) span: Span,
    grid: Grid,
}

impl Lattice {
    pub fn read(section: &Section<'_>, findings: &mut Findings) -> Result<Self> {
        let (shape, word) = read_shape(section)?;
        let refuse = |message: &dyn std::fmt::Display| section.error(word, message);
        let is_wrapped = is_chosen(section, "border", ["wrapped", "nowrapped"], findings);
        let grid = Grid::new(&shape, if is_wrapped { Border::Wrap } else { Border::Open }).map_err(|e| refuse(&e))?;
        let tiling = match section.first("lattice") {
            None | Some(Word { text: "square", .. }) => Tiling::Squares,
            Some(Word { text: "hexagonal", .. }) => Tiling::Hexagons,
            Some(Word { text: "triangular", .. }) => Tiling::Triangles,
            Some(other) => {
                return Err(
                    section.error(other, unknown("lattices", other.text, ["square", "hexagonal", "triangular"]))
                );
            }
        };
        let offsets = match (tiling, &shape[..]) {
            (Tiling::Squares, _) => read_neighbors(section, shape.len()).map(|offsets| [offsets.clone(), offsets])?,
            (_, [rows, cols]) if is_wrapped && (rows % 2 == 1 || (tiling == Tiling::Triangles && cols % 2 == 1)) => {
                return Err(refuse(&"wrapped hexagons need an even number of rows, and triangles of columns too"));
            }
            (_, [_, _]) => [false, true].map(|odd| numbered(tiling, odd)),
            _ => return Err(refuse(&"hexagons and triangles need two dimensions")),
        };
        let lattice = Self { cells: shape.iter().product(), shape, tiling, is_wrapped, offsets, span: word.span, grid };
        let (kinds, most) = (lattice.axes().iter().map(|axis| axis.kinds).product::<usize>(), limits::BORDER_ENTRIES);
        if kinds.saturating_mul(lattice.neighbors()) > most {
            return Err(refuse(&format!(
                "the neighbourhood's size times the cells of the box around it is over {most}"
            )));
        }
        Ok(lattice)
    }

    /// The cell at a position within the space.
    pub fn cell(&self, position: &[isize]) -> Option<usize> {
        let is_inside = position.iter().zip(&self.shape).all(|(&x, &side)| (x as usize) < side);
        (is_inside && position.len() == self.shape.len()).then(|| self.grid.cell_at(padded(position)))?
    }

    pub fn position(&self, cell: usize) -> Vec<isize> {
        self.grid.position(cell)[..self.shape.len()].to_vec()
    }

    /// How many grids of rows and columns it has.
    pub fn layers(&self) -> usize {
        self.shape[2..].iter().product()
    }

    pub fn neighbors(&self) -> usize {
        self.offsets[0].len()
    }

    /// The offsets that mean the same slot for every cell.
    pub(super) fn slots(&self) -> BTreeMap<Offset, usize> {
        let [even, odd] = &self.offsets;
        (0..even.len()).filter(|&slot| even[slot] == odd[slot]).map(|slot| (even[slot], slot)).collect()
    }

    /// As a rule would write it.
    pub(super) fn spell_slot(&self, slot: usize) -> String {
        match self.tiling {
            Tiling::Squares => position::spell(&self.offsets[0][slot][..self.shape.len()]),
            _ => format!("[{slot}]"),
        }
    }

    pub(super) fn parity(&self, at: &Offset) -> usize {
        match self.tiling {
            Tiling::Hexagons => at[0] as usize % 2,
            Tiling::Triangles => (at[0] + at[1]) as usize % 2,
            _ => 0,
        }
    }

    /// Unused axes hold zero.
    pub(super) fn coordinates(&self, cell: usize) -> Offset {
        self.grid.position(cell)
    }

    /// The cell at `sign` times an offset from a position.
    pub(super) fn beside(&self, at: Offset, offset: &Offset, sign: isize) -> Option<usize> {
        self.grid.cell_at(array::from_fn(|axis| at[axis] + sign * offset[axis]))
    }

    pub(super) fn axes(&self) -> Vec<Axis> {
        let axis = |(axis, &side): (usize, &usize)| {
            let reach = self.offsets.iter().flatten().map(|offset| offset[axis].unsigned_abs()).max().unwrap_or(0);
            Axis { side, reach, kinds: side.min(reach.saturating_mul(2).saturating_add(1)) }
        };
        self.shape.iter().enumerate().map(axis).collect()
    }

    /// A bound on how far apart the numbers of two neighbours are, if the first cell follows the last.
    pub(super) fn reach(&self) -> usize {
        let slowest = self.axes().into_iter().find(|axis| axis.side > 1);
        slowest.map_or(1, |axis| axis.side.min(axis.reach + 1) * (self.cells / axis.side))
    }
}

fn padded(coordinates: &[isize]) -> Offset {
    array::from_fn(|axis| coordinates.get(axis).copied().unwrap_or(0))
}

/// Whether `key` has the first of two words. CD++ takes any other word for the second.
pub(super) fn is_chosen(section: &Section<'_>, key: &str, words: [&str; 2], findings: &mut Findings) -> bool {
    let Some(word) = section.first(key) else { return false };
    if !words.contains(&word.text) && !["no", "un"].iter().any(|negation| word.text.starts_with(negation)) {
        let message = || format!("{} is not `{}`, so it counts as `{}`", quoted(word.text), words[0], words[1]);
        findings.warn(|| section.error(word, message()));
    }
    word.text == words[0]
}

fn read_shape<'a>(section: &Section<'a>) -> Result<(Vec<usize>, Word<'a>)> {
    let side = |word: Word<'_>, text: &str| {
        let side = text.trim().trim_end_matches(';').parse::<usize>().ok().filter(|&side| side > 0);
        side.ok_or_else(|| section.error(word, format!("a side must be a whole number from 1, not {}", quoted(text))))
    };
    let (shape, word) = if let (None, Some(width)) = (section.first("dim"), section.first("width")) {
        let height = section.first("height").map_or(Ok(1), |height| side(height, height.text))?;
        (vec![height, side(width, width.text)?], width)
    } else {
        let dim = section.required("dim")?;
        (dim.text.trim_matches(['(', ')']).split(',').map(|text| side(dim, text)).collect::<Result<_>>()?, dim)
    };
    if !(2..=MAX_DIMS).contains(&shape.len()) {
        return Err(section.error(word, format!("a space has from 2 to {MAX_DIMS} dimensions; a line is (1,n)")));
    }
    match shape.iter().try_fold(1_usize, |cells, &side| cells.checked_mul(side)) {
        Some(..=limits::CELLS) => Ok((shape, word)),
        _ => Err(section.error(word, format!("the space is over the limit of {} cells", limits::CELLS))),
    }
}

fn read_neighbors(section: &Section<'_>, dims: usize) -> Result<Vec<Offset>> {
    let (first, mut offsets) = (section.required("neighbors")?, Vec::new());
    for word in section.list("neighbors").into_iter().filter(|word| word.text != section.name.text) {
        let wrong = || section.error(word, format!("expected an offset of {dims} whole numbers in parentheses"));
        let mut rest = word.text.trim_matches(',');
        while !rest.is_empty() {
            let found = rest.find('(').and_then(|start| position::parse(&rest[start..]));
            let (offset, after) = found.filter(|(offset, _)| offset.len() == dims).ok_or_else(wrong)?;
            offsets.extend(Some(padded(&offset)).filter(|offset| !offsets.contains(offset)));
            rest = if after.contains('(') { after } else { "" };
            if offsets.len() > limits::NEIGHBORS {
                return Err(section.error(word, format!("there are over {} neighbours", limits::NEIGHBORS)));
            }
        }
    }
    let missing = || format!("the neighbors must include the cell itself, {}", position::spell(&HERE[..dims]));
    if offsets.contains(&HERE) { Ok(offsets) } else { Err(section.error(first, missing())) }
}

/// The cell itself, and then its neighbours clockwise: from the north-west on hexagons, and east, base, west on
/// triangles. CD++ shifts the rows of hexagons where the core shifts the columns.
fn numbered(tiling: Tiling, odd: bool) -> Vec<Offset> {
    let mut around;
    if tiling == Tiling::Hexagons {
        around = Grid::offsets(Neighborhood::Hex, odd);
        around.iter_mut().for_each(|offset| offset.swap(0, 1));
        around.rotate_left(2);
    } else {
        around = Grid::offsets(Neighborhood::Triangular, odd);
        around.reverse();
    }
    [HERE].into_iter().chain(around).collect()
}
