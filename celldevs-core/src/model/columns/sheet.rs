//! Some rows of one plane, and whole lines of the places around them.

use super::store::Store;
use super::table::Table;
use super::window::{MarksAt, NeighborSlot, Window};
use crate::lattice::mark;
use crate::model::{Facts, Model, Offset};
use std::ops::Range;

/// Its bounds are checked once, when it is made.
pub(crate) struct Sheet<'a, M: Model> {
    store: &'a Store<M>,
    index: usize,
    width: usize,
    height: usize,
    /// With the distance from one row's marks to the next's.
    marks: Option<(MarksAt<'a, M>, usize)>,
}

impl<'a, M: Model> Sheet<'a, M> {
    /// Also gives the window of its first cell, which is checked for all of them.
    #[inline(always)]
    pub fn new(
        store: &'a Store<M>,
        index: usize,
        [height, width]: [usize; 2],
        marks: Option<(MarksAt<'a, M>, usize)>,
    ) -> (Self, Window<'a, M>) {
        assert!(height > 0 && width > 0);
        let span = |stride: usize| stride.saturating_mul(height - 1).saturating_add(width);
        let marks_span = marks.map(|(marks, stride)| (marks, span(stride)));
        let window = Window::stretch(store, index, span(store.geometry.row_stride()), marks_span);
        (Self { store, index, width, height, marks }, window)
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.height
    }

    /// How far the neighbourhood extends across rows, and along them.
    #[inline(always)]
    pub fn reach(&self) -> [usize; 2] {
        const {
            let down = if M::DIMS > 1 { M::LATTICE.reach(M::DIMS, M::DIMS - 2) } else { 0 };
            [down as usize, M::LATTICE.reach(M::DIMS, M::DIMS - 1) as usize]
        }
    }

    /// How many lines are within reach of it, and how many places in each.
    #[inline(always)]
    pub fn wide_size(&self) -> [usize; 2] {
        let [reach_down, reach_right] = self.reach();
        [self.height + 2 * reach_down, self.width + 2 * reach_right]
    }

    /// Visits each of `items` with a place: first that at `plane` and then `[down, right]` from the first cell of
    /// `row`, and then those to its right. All must be within reach of the row.
    #[inline(always)]
    pub fn for_each_in_line<T>(
        &self,
        plane: Offset<M>,
        row: usize,
        [down, right]: [isize; 2],
        items: &mut [T],
        mut visit: impl FnMut(&mut T, NeighborSlot<M>),
    ) {
        let offset = |axis: usize| match M::DIMS - 1 - axis {
            0 => right,
            1 => down,
            _ => plane[axis],
        };
        let reaches = const { M::LATTICE.reaches(M::DIMS) };
        assert!((0..M::DIMS).all(|axis| offset(axis).unsigned_abs() <= reaches[axis] as usize));
        assert!(row < self.height && items.len() as isize + right <= self.width as isize + reaches[M::DIMS - 1]);
        let table: Table<M> = self.store.now.published;
        let geometry = self.store.geometry;
        let first = (self.index + row * geometry.row_stride()).wrapping_add_signed(geometry.distance(offset));
        // SAFETY: each place is within reach of a cell whose window has been checked, and the borrow of the store keeps
        // writers off its current generation.
        let state = |place: usize| unsafe { table.load(first + place, None) };
        let marks = self.marks.map(|(marks, stride)| {
            let first = (marks.index + row * stride).wrapping_add_signed(marks.geometry.distance(offset));
            &marks.bytes[first..][..items.len()]
        });
        let plain = marks.map_or(0..items.len(), unmarked_middle);
        for (place, item) in plain.clone().zip(&mut items[plain.clone()]) {
            visit(item, NeighborSlot { state: state(place), mark: 0, weight: 1.0 });
        }
        let Some(marks) = marks else { return };
        for rest in [0..plain.start, plain.end..items.len()] {
            for ((place, item), &mark) in rest.clone().zip(&mut items[rest.clone()]).zip(&marks[rest]) {
                visit(item, NeighborSlot { state: state(place), mark, weight: 1.0 });
            }
        }
    }

    /// The same for all of one of the lines within reach of the sheet, counted from the first such.
    #[inline(always)]
    pub fn for_each_in_wide_line<T>(
        &self,
        plane: Offset<M>,
        line: usize,
        items: &mut [T],
        visit: impl FnMut(&mut T, NeighborSlot<M>),
    ) {
        let [reach_down, reach_right] = self.reach();
        let row = line.saturating_sub(reach_down).min(self.height - 1);
        let down = line as isize - (reach_down + row) as isize;
        self.for_each_in_line(plane, row, [down, -(reach_right as isize)], items, visit);
    }
}

/// What is left of a line without the absent places at its ends, if all of that is there. Its loop needs no branch.
fn unmarked_middle(marks: &[u8]) -> Range<usize> {
    let is_there = |mark: &u8| mark & mark::ABSENT == 0;
    let start = marks.iter().position(is_there).unwrap_or(0);
    let end = marks.iter().rposition(is_there).map_or(0, |last| last + 1);
    if is_there(&marks[start..end].iter().fold(0, |all, mark| all | mark)) { start..end } else { 0..0 }
}
