//! The statistics of one field, kept by strip so that a strip's share can be replaced.

use crate::pictures::Scale;
use crate::pictures::reduce::{Code, Values};
use crate::pictures::scale::Kind;
use crate::pictures::strips::Part;
use celldevs_core::untyped::ExactSum;

/// Up to this many categories are counted one after another, in vectors.
const FEW_CATEGORIES: usize = 6;
/// A strip's sum is condensed again once it has more parts than this.
const MOST_PARTS: usize = 32;
const LANES: usize = 4;

#[derive(Clone, Debug)]
pub(crate) enum Figures {
    /// How many cells are in each category, and last how many have another value.
    Counts(Vec<usize>),
    /// Of the finite values. Without any, the least and the greatest are NaN.
    Numbers { count: usize, min: f64, max: f64, sum: f64 },
}

pub(crate) enum Tally {
    Counts {
        /// By strip and category.
        strips: Vec<usize>,
        total: Vec<usize>,
    },
    Numbers(Box<Numbers>),
}

pub(crate) struct Numbers {
    /// By strip.
    extremes: Vec<[f64; 2]>,
    /// By strip, a count and numbers with exactly its sum.
    sums: Vec<(usize, Vec<f64>)>,
    /// Those of all strips, unless a strip that had one of them has been replaced.
    all_extremes: Option<[f64; 2]>,
    count: usize,
    sum: ExactSum,
    finite: Vec<f64>,
}

const NO_EXTREMES: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// NaN changes nothing.
#[inline(always)]
fn widest(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [if b[0] < a[0] { b[0] } else { a[0] }, if b[1] > a[1] { b[1] } else { a[1] }]
}

impl Tally {
    /// For values as `scale` takes them.
    pub fn new(strips: usize, scale: &Scale) -> Self {
        match &scale.0 {
            Kind::Categories(categories) => {
                let count = categories.len() + 1;
                Self::Counts { strips: vec![0; strips * count], total: vec![0; count] }
            }
            Kind::Continuous { .. } => Self::Numbers(Box::new(Numbers {
                extremes: vec![NO_EXTREMES; strips],
                sums: vec![Default::default(); strips],
                all_extremes: None,
                count: 0,
                sum: ExactSum::default(),
                finite: Vec::new(),
            })),
        }
    }

    /// Takes in what a scan has visited, which is under 2¹⁶ values.
    pub fn add(&mut self, parts: &[Part], values: Values<'_>) {
        for part in parts {
            match (&mut *self, values.part(part.values.clone())) {
                (Self::Counts { strips, total }, Values::Codes(codes)) => {
                    let counts = &mut strips[part.strip * total.len()..][..total.len()];
                    add_counts(part, codes, counts, total);
                }
                (Self::Numbers(tally), Values::Numbers(numbers)) => tally.add(part, numbers),
                _ => unreachable!("the values are as its scale takes them"),
            }
        }
    }

    pub fn figures(&mut self) -> Figures {
        match self {
            Self::Counts { total, .. } => Figures::Counts(total.clone()),
            Self::Numbers(tally) => {
                let of_strips = || tally.extremes.iter().copied().fold(NO_EXTREMES, widest);
                let extremes = *tally.all_extremes.get_or_insert_with(of_strips);
                // Which of two zeros is kept would depend on the order.
                let [min, max] = extremes.map(|extreme| if tally.count == 0 { f64::NAN } else { extreme + 0.0 });
                Figures::Numbers { count: tally.count, min, max, sum: tally.sum.rounded() }
            }
        }
    }
}

fn add_counts(part: &Part, codes: &[Code], counts: &mut [usize], total: &mut [usize]) {
    if part.is_first {
        total.iter_mut().zip(&mut *counts).for_each(|(total, count)| *total -= std::mem::take(count));
    }
    if counts.len() <= FEW_CATEGORIES {
        let mut left = codes.len();
        for (count, category) in counts.iter_mut().zip(0..) {
            if left > 0 {
                let found = codes.iter().fold(0_u16, |found, &code| found.wrapping_add((code == category).into()));
                *count += usize::from(found);
                left -= usize::from(found);
            }
        }
    } else {
        for &code in codes {
            if let Some(count) = counts.get_mut(usize::from(code)) {
                *count += 1;
            }
        }
    }
    if part.is_last {
        total.iter_mut().zip(counts).for_each(|(total, count)| *total += *count);
    }
}

impl Numbers {
    fn add(&mut self, part: &Part, numbers: &[f64]) {
        let (count, parts) = &mut self.sums[part.strip];
        let extremes = &mut self.extremes[part.strip];
        if part.is_first {
            self.count -= std::mem::take(count);
            parts.drain(..).for_each(|part| self.sum.add(-part));
            let [low, high] = std::mem::replace(extremes, NO_EXTREMES);
            self.all_extremes.take_if(|all| low == all[0] || high == all[1]);
        }
        let finite_count = count_finite(numbers);
        if finite_count > 0 {
            *count += finite_count;
            self.finite.clear();
            if finite_count == numbers.len() {
                self.finite.extend_from_slice(numbers);
            } else {
                self.finite.extend(numbers.iter().filter(|number| number.is_finite()));
            }
            *extremes = widest(*extremes, extremes_of(&self.finite));
            ExactSum::condense(&mut self.finite, parts);
        }
        if parts.len() > MOST_PARTS {
            ExactSum::condense(&mut std::mem::take(parts), parts);
        }
        if part.is_last {
            self.count += *count;
            self.all_extremes = self.all_extremes.map(|all| widest(all, *extremes));
            parts.iter().for_each(|&part| self.sum.add(part));
        }
    }
}

/// Counting in floats keeps the loop in vectors on any processor.
fn count_finite(numbers: &[f64]) -> usize {
    let one_if_finite = |number: f64| if number.abs() < f64::INFINITY { 1.0 } else { 0.0 };
    let mut counts = [0.0; 2 * LANES];
    let (groups, rest) = numbers.as_chunks::<{ 2 * LANES }>();
    for group in groups {
        for (count, &number) in counts.iter_mut().zip(group) {
            *count += one_if_finite(number);
        }
    }
    counts.into_iter().chain(rest.iter().copied().map(one_if_finite)).sum::<f64>() as usize
}

fn extremes_of(numbers: &[f64]) -> [f64; 2] {
    let mut lows = [f64::INFINITY; LANES];
    let mut highs = [f64::NEG_INFINITY; LANES];
    let (groups, rest) = numbers.as_chunks::<LANES>();
    for group in groups {
        for lane in 0..LANES {
            [lows[lane], highs[lane]] = widest([lows[lane], highs[lane]], [group[lane]; 2]);
        }
    }
    let lanes = lows.into_iter().zip(highs).map(<[f64; 2]>::from);
    lanes.chain(rest.iter().map(|&number| [number; 2])).fold(NO_EXTREMES, widest)
}
