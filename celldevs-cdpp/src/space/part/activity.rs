//! Counts where in a space the work is, and cuts it into bands of equal work.

use crate::partition::Partition;
use crate::space::window::Window;
use celldevs_core::ranks::Transport;

/// The least number of stretches in which the work is counted, and the least for each rank.
const STRETCHES: [usize; 2] = [1024, 16];
/// Fewer evaluations than this say too little.
const LEAST_SAMPLE: u64 = 1000;
/// The bands stay as they are until the busiest rank has this much of its fair share.
const TOLERATED: f64 = 1.15;

pub(super) struct Activity {
    cells: usize,
    /// The cells of a stretch.
    width: usize,
    /// This rank's evaluations, by stretch, since the last review.
    counts: Vec<u64>,
    /// The sum, over the rounds since then, of the busiest rank's evaluations.
    spent: u64,
}

impl Activity {
    pub fn new(cells: usize, ranks: usize) -> Self {
        let width = cells.div_ceil(STRETCHES[0].max(STRETCHES[1] * ranks));
        Self { cells, width, counts: vec![0; cells.div_ceil(width)], spent: 0 }
    }

    /// Notes a round in which this rank evaluated `indices`, which are in order, and the busiest evaluated `most`.
    pub fn note(&mut self, mut indices: &[u32], window: Window, most: u64) {
        while let Some(&first) = indices.first() {
            let stretch = window.cell(first as usize) / self.width;
            let count = indices.partition_point(|&index| window.cell(index as usize) < (stretch + 1) * self.width);
            self.counts[stretch] += count as u64;
            indices = &indices[count..];
        }
        self.spent += most;
    }

    /// Better bands, if it is time to look and there are some. Moving costs about as much as evaluating half of the
    /// `largest` band, so the ranks look no more often than that.
    pub fn review(&mut self, world: &dyn Transport, largest: usize) -> Option<Partition> {
        if self.spent < LEAST_SAMPLE.max(largest as u64 / 2) {
            return None;
        }
        let mut most = [!self.counts.iter().sum::<u64>()];
        world.least(&mut most);
        world.total(&mut self.counts);
        let fair = self.counts.iter().sum::<u64>() as f64 / world.size() as f64;
        let bands = (!most[0] as f64 > TOLERATED * fair).then(|| self.cut(fair, world.size()));
        self.counts.fill(0);
        self.spent = 0;
        bands
    }

    /// The work within a stretch counts as even.
    fn cut(&self, fair: f64, ranks: usize) -> Partition {
        let (mut ends, mut before) = (Vec::new(), 0.0);
        for (stretch, count) in self.counts.iter().map(|&count| count as f64).enumerate() {
            while let wanted = fair * (ends.len() + 1) as f64 - before
                && wanted < count
                && ends.len() + 1 < ranks
            {
                ends.push(self.cells.min(stretch * self.width + (wanted / count * self.width as f64) as usize));
            }
            before += count;
        }
        ends.resize(ranks, self.cells);
        Partition::bands(ends.into_iter())
    }
}
