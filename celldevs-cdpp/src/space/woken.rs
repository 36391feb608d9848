//! The indices of the cells that are to be evaluated in a round, in order.

use celldevs_core::runtime::filled;

/// Once one cell in this many is awake, reading every mark is quicker than keeping and sorting a list.
const DENSE: usize = 16;

pub(super) struct Woken {
    marks: Vec<bool>,
    /// The marked cells, unless `is_dense`.
    list: Vec<u32>,
    is_dense: bool,
}

impl Woken {
    pub fn new(cells: usize) -> Result<Self, celldevs::Error> {
        Ok(Self { marks: filled(false, cells)?, list: Vec::new(), is_dense: false })
    }

    #[inline]
    pub fn add(&mut self, cell: usize) {
        if !std::mem::replace(&mut self.marks[cell], true) {
            self.list.push(cell as u32);
        }
    }

    pub fn add_all(&mut self) {
        self.marks.fill(true);
        self.is_dense = true;
    }

    #[inline(always)]
    pub fn add_each(&mut self, readers: impl Iterator<Item = usize>) {
        if self.is_dense {
            let marks = &mut self.marks[..];
            readers.for_each(|reader| marks[reader] = true);
        } else {
            readers.for_each(|reader| self.add(reader));
            self.is_dense = self.list.len() >= self.marks.len() / DENSE;
        }
    }

    pub fn take(&mut self) -> Vec<u32> {
        let mut list = std::mem::take(&mut self.list);
        if std::mem::take(&mut self.is_dense) {
            list.resize(self.marks.len(), 0);
            // Whether a cell is marked is as good as random, so this does not branch on it.
            let mut count = 0;
            for (cell, mark) in (0..).zip(&mut self.marks) {
                list[count] = cell;
                count += usize::from(std::mem::take(mark));
            }
            list.truncate(count);
        } else {
            list.sort_unstable();
            list.iter().for_each(|&cell| self.marks[cell as usize] = false);
        }
        list
    }

    /// Keeps the room of a list that was taken.
    pub fn give_back(&mut self, mut list: Vec<u32>) {
        list.clear();
        self.list = list;
    }
}
