//! Decides whether a result is news.

use crate::rules::Tuples;
use crate::settings::Settings;
use celldevs_core::runtime::filled;

pub(super) struct Quantum {
    tolerance: f64,
    size: Option<f64>,
    ratio: f64,
    /// Each cell's own size, if sizes change.
    pub sizes: Vec<f64>,
}

impl Quantum {
    pub fn new(settings: &Settings, cells: usize) -> Result<Self, celldevs::Error> {
        let Settings { tolerance, quantum: size, quantum_ratio: ratio, .. } = *settings;
        let sizes = settings.changing_quantum().map(|size| filled(size, cells)).transpose()?.unwrap_or_default();
        Ok(Self { tolerance, size, ratio, sizes })
    }

    #[inline(always)]
    pub fn differs(&mut self, index: usize, new: f64, old: f64, tuples: &Tuples) -> bool {
        match self.size {
            None => !tuples.are_equal(new, old, self.tolerance, |x| x),
            Some(size) => self.is_in_another_step(index, size, [new, old], tuples),
        }
    }

    fn is_in_another_step(&mut self, index: usize, size: f64, [new, old]: [f64; 2], tuples: &Tuples) -> bool {
        let size = self.sizes.get(index).copied().unwrap_or(size);
        let differs = !tuples.are_equal(new, old, self.tolerance, |x| (x / size + f64::EPSILON).trunc() * size);
        if let Some(own) = self.sizes.get_mut(index) {
            // Within these bounds a quotient stays finite.
            *own = (size * if differs { 1.0 + self.ratio } else { 1.0 - self.ratio }).clamp(1e-100, 1e100);
        }
        differs
    }
}
