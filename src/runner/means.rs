//! Each cell's mean over many runs.

/// Each cell's mean over the runs in which it had a finite value. The mean of zeros and ones is a probability.
#[derive(Clone, Debug, Default)]
pub struct CellMeans {
    /// By cell. The counts are whole, and as floats they go into the same vectors.
    pub(super) sums: Vec<f64>,
    pub(super) counts: Vec<f64>,
}

impl CellMeans {
    /// Adds one run's value at each position. Give NaN for a masked cell.
    pub fn add(&mut self, values: impl IntoIterator<Item = f64>) {
        self.add_slice(&Vec::from_iter(values));
    }

    pub(super) fn add_slice(&mut self, values: &[f64]) {
        let cells = self.sums.len().max(values.len());
        self.sums.resize(cells, 0.0);
        self.counts.resize(cells, 0.0);
        for ((sum, count), &value) in self.sums.iter_mut().zip(&mut self.counts).zip(values) {
            let is_finite = value.abs() < f64::INFINITY;
            *sum += if is_finite { value } else { 0.0 };
            *count += if is_finite { 1.0 } else { 0.0 };
        }
    }

    /// The mean at each position, or NaN where no value was finite.
    pub fn values(&self) -> impl ExactSizeIterator<Item = f64> {
        self.sums.iter().zip(&self.counts).map(|(sum, count)| sum / count)
    }
}
