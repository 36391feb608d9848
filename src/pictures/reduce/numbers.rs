//! A block of numbers shows their mean, or its peak if peaks are sparse. It is NaN only if all its cells are.

use super::{add_to_blocks, is_sparse};
use crate::pictures::strips::{Part, Strips};

const NO_EXTREMES: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

#[derive(Clone, Debug)]
pub(super) struct Numbers {
    geometry: Strips,
    /// If not, a block shows its first finite value.
    averages: bool,
    strips: Vec<Strip>,
    extremes: (f64, f64),
    /// By how much a peak must stand out to be shown.
    threshold: f64,
    shown: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
struct Strip {
    /// By block; empty if all are NaN.
    means: Vec<f64>,
    /// By block, while the strip is read; empty if no value is finite.
    summaries: Vec<Summary>,
    peaks: Vec<Peak>,
    extremes: (f64, f64),
    /// The blocks that are not NaN.
    occupied: usize,
}

/// The finite values of a block.
#[derive(Clone, Copy, Debug)]
struct Summary {
    /// Each value is first divided by the cells in a block, so that the sum cannot overflow.
    sum: f64,
    count: f64,
    low: f64,
    high: f64,
}

/// An extreme that stands out from the rest of its block. A slope has none.
#[derive(Clone, Copy, Debug)]
struct Peak {
    block: usize,
    value: f64,
    /// Its distance from the mean.
    height: f64,
}

/// Those of the finite `numbers`, and whether any is not NaN.
fn extremes_of(numbers: &[f64]) -> ((f64, f64), bool) {
    let (mut low, mut high) = NO_EXTREMES;
    let has_values = numbers.iter().fold(false, |any, number| any | !number.is_nan());
    for &number in numbers.iter().take_while(|_| has_values) {
        if (number < low || number > high) && number.is_finite() {
            low = low.min(number);
            high = high.max(number);
        }
    }
    ((low, high), has_values)
}

fn widest(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    (if b.0 < a.0 { b.0 } else { a.0 }, if b.1 > a.1 { b.1 } else { a.1 })
}

impl Numbers {
    pub fn new(geometry: Strips, averages: bool) -> Self {
        Self {
            geometry,
            averages: averages && geometry.blocks.is_reduced(),
            strips: vec![Strip::default(); geometry.count()],
            extremes: NO_EXTREMES,
            threshold: f64::INFINITY,
            shown: Vec::new(),
        }
    }

    pub fn add(&mut self, part: &Part, numbers: &[f64]) {
        let strip = &mut self.strips[part.strip];
        let step = self.geometry.blocks.step;
        let weight = step.iter().map(|&step| step as f64).product::<f64>().recip();
        if part.is_first {
            strip.means.clear();
            strip.extremes = NO_EXTREMES;
        }
        let (extremes, has_values) = extremes_of(numbers);
        strip.extremes = widest(strip.extremes, extremes);
        if has_values {
            if strip.means.is_empty() {
                strip.means.resize(self.geometry.blocks_of(part.strip).len(), f64::NAN);
            }
            add_to_blocks(&mut strip.means, step[2], part.offset, numbers, |kept, number| {
                *kept = if !kept.is_finite() & !number.is_nan() { number } else { *kept };
            });
        }
        if self.averages && extremes != NO_EXTREMES {
            let (low, high) = NO_EXTREMES;
            strip.summaries.resize(strip.means.len(), Summary { sum: 0.0, count: 0.0, low, high });
            add_to_blocks(&mut strip.summaries, step[2], part.offset, numbers, |block, number| {
                if number.is_finite() {
                    block.sum += number * weight;
                    block.count += 1.0;
                    (block.low, block.high) = widest((block.low, block.high), (number, number));
                }
            });
        }
        if part.is_last {
            strip.finish(weight);
        }
    }

    /// Decides which peaks show, and adds the strips that this may change.
    pub fn choose(&mut self, changed: &mut Vec<usize>) {
        self.extremes = self.strips.iter().map(|strip| strip.extremes).fold(NO_EXTREMES, widest);
        if !self.averages {
            return;
        }
        let threshold = self.extremes.1 / 32.0 - self.extremes.0 / 32.0;
        let peaks = self.strips.iter().flat_map(|strip| &strip.peaks).filter(|peak| peak.height > threshold).count();
        let occupied = self.strips.iter().map(|strip| strip.occupied).sum();
        let threshold = if is_sparse(peaks, occupied) { threshold } else { f64::INFINITY };
        let before = std::mem::replace(&mut self.threshold, threshold);
        if before != threshold {
            let has_changed = |peak: &Peak| (peak.height > before) != (peak.height > threshold);
            changed.extend((0..self.strips.len()).filter(|&strip| self.strips[strip].peaks.iter().any(has_changed)));
        }
    }

    pub fn shown(&mut self, strip: usize) -> &[f64] {
        let Strip { means, peaks, .. } = &self.strips[strip];
        self.shown.clone_from(means);
        self.shown.resize(self.geometry.blocks_of(strip).len(), f64::NAN);
        for peak in peaks.iter().filter(|peak| peak.height > self.threshold) {
            self.shown[peak.block] = peak.value;
        }
        &self.shown
    }

    pub fn extremes(&self) -> Option<(f64, f64)> {
        Some(self.extremes).filter(|(low, high)| low <= high)
    }

    /// No peak shows before the first [choice](Self::choose).
    pub fn into_means(mut self) -> Vec<f64> {
        let mut means = Vec::with_capacity(self.geometry.blocks.count());
        for strip in 0..self.strips.len() {
            means.extend_from_slice(self.shown(strip));
        }
        means
    }
}

impl Strip {
    fn finish(&mut self, weight: f64) {
        self.peaks.clear();
        let summaries = std::mem::take(&mut self.summaries);
        for (block, &Summary { sum, count, low, high }) in summaries.iter().enumerate() {
            // Where all are alike, the block has their value already.
            if low < high {
                let mean = (sum / (count * weight)).clamp(low, high);
                self.means[block] = mean;
                let below = mean - low;
                let above = high - mean;
                if below.max(above) > 2.0 * below.min(above) {
                    self.peaks.push(Peak {
                        block,
                        value: if above > below { high } else { low },
                        height: below.max(above),
                    });
                }
            }
        }
        self.occupied = self.means.iter().filter(|mean| !mean.is_nan()).count();
    }
}
