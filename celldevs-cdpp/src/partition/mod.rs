//! Which subdomain has each cell of a space, and the file that can say so.

mod file;

pub(crate) use file::PartitionFile;

use std::ops::Range;

/// The cells of a space, in runs of consecutive numbers that each belong to one subdomain.
pub(crate) struct Partition {
    /// In order, each with the number of its subdomain. None is empty.
    pub runs: Vec<(Range<usize>, usize)>,
}

impl Partition {
    /// `count` subdomains of one run each, all of a size. There must be a cell for each.
    pub fn bands(cells: usize, count: usize) -> Self {
        let start = |band: usize| (cells as u64 * band as u64).div_ceil(count as u64) as usize;
        Self { runs: (0..count).map(|band| (start(band)..start(band + 1), band)).collect() }
    }

    #[inline]
    pub fn subdomain_of(&self, cell: usize) -> usize {
        self.runs[self.runs.partition_point(|(run, _)| run.end <= cell)].1
    }

    /// By subdomain, from its first cell to its last.
    pub fn hulls(&self) -> Vec<Range<usize>> {
        let count = self.runs.iter().map(|&(_, subdomain)| subdomain + 1).max().unwrap_or(0);
        let mut hulls = vec![0..0; count];
        for (run, subdomain) in &self.runs {
            let hull = &mut hulls[*subdomain];
            *hull = if hull.end == 0 { run.clone() } else { hull.start..run.end };
        }
        hulls
    }
}
