//! Sums of floats that are exact before their one rounding, so that they depend on no order.

/// The bits of a digit. The rest of its `i128` is room for carries, which never runs out.
const DIGIT_BITS: u32 = 32;
/// From the least subnormal to the largest float, and a sum of 2⁶⁴ of those.
const DIGITS: usize = 68;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// Sums in this many lanes are independent, and so go into vectors.
const LANES: usize = 8;

/// A sum of finite floats.
#[derive(Clone, Debug)]
pub struct ExactSum {
    /// Lowest first, in units of the least subnormal.
    digits: [i128; DIGITS],
}

impl Default for ExactSum {
    fn default() -> Self {
        Self { digits: [0; DIGITS] }
    }
}

impl ExactSum {
    /// Adds a finite number.
    pub fn add(&mut self, number: f64) {
        debug_assert!(number.is_finite());
        let exponent = (number.abs().to_bits() >> FRACTION_BITS) as u32;
        let fraction = number.to_bits() & ((1 << FRACTION_BITS) - 1);
        let significand = if exponent == 0 { fraction } else { fraction | 1 << FRACTION_BITS };
        let shift = exponent.saturating_sub(1);
        let shifted = i128::from(significand) << (shift % DIGIT_BITS);
        let sign = if number < 0.0 { -1 } else { 1 };
        let digit = (shift / DIGIT_BITS) as usize;
        self.digits[digit] += sign * (shifted & ((1 << DIGIT_BITS) - 1));
        self.digits[digit + 1] += sign * (shifted >> DIGIT_BITS);
    }

    /// The nearest float, with ties to even. That of nothing is 0.
    pub fn rounded(&self) -> f64 {
        let (mut digits, is_negative) = carried(self.digits);
        if is_negative {
            digits = carried(self.digits.map(|digit| -digit)).0;
        }
        // Three digits hold more bits than a float, and those below only break a tie.
        let top = digits.iter().rposition(|&digit| digit != 0).unwrap_or(0).max(2);
        let (below, leading) = digits[..=top].split_at(top - 2);
        let leading = leading.iter().rfold(0, |number, &digit| number << DIGIT_BITS | digit as u128);
        let nearest = (leading | u128::from(below.iter().any(|&digit| digit != 0))) as f64;
        // Both factors are normal, and a subnormal sum has too few bits to be rounded again.
        let exponent = (below.len() as u32 * DIGIT_BITS) as i32 - 1074;
        let magnitude = nearest * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
        if is_negative { -magnitude } else { magnitude }
    }

    /// Appends a few floats with exactly the sum of `numbers`, which must be finite, and are overwritten. This is
    /// several times as fast as adding each.
    pub fn condense(numbers: &mut [f64], parts: &mut Vec<f64>) {
        let spare_bits = (numbers.len() + 2).next_power_of_two().ilog2() as i32;
        loop {
            let largest = fold_lanes(numbers, |most, number| if number.abs() > most { number.abs() } else { most });
            let largest = largest.into_iter().fold(0.0, f64::max);
            if largest == 0.0 {
                return;
            }
            let above = match largest.is_normal() {
                true => (largest.to_bits() >> FRACTION_BITS) as i32 - 1022,
                false => largest.to_bits().ilog2() as i32 - 1073,
            };
            let exponent = (above + spare_bits).max(f64::MIN_EXP - 1);
            if exponent >= f64::MAX_EXP - 1 {
                return parts.extend_from_slice(numbers);
            }
            // Adding this cuts off what lies below its last bit, and the upper parts then add up with no rounding
            // (Rump, Ogita and Oishi, "Accurate floating-point summation").
            let bound = power_of_two(exponent);
            let sums = fold_lanes(numbers, |sum, number| {
                let upper = (bound + *number) - bound;
                *number -= upper;
                sum + upper
            });
            parts.push(sums.into_iter().sum());
        }
    }
}

/// An exact sum of any floats.
#[derive(Default)]
pub(crate) struct Total {
    finite: ExactSum,
    /// The sum of the others, which depends on no order either.
    special: f64,
    parts: Vec<f64>,
}

impl Total {
    /// Overwrites `numbers`.
    pub fn add(&mut self, numbers: &mut [f64]) {
        if fold_lanes(numbers, |sum, number| sum + *number * 0.0).iter().any(|sum| sum.is_nan()) {
            for number in numbers.iter_mut().filter(|number| !number.is_finite()) {
                self.special += std::mem::take(number);
            }
        }
        ExactSum::condense(numbers, &mut self.parts);
        self.parts.drain(..).for_each(|part| self.finite.add(part));
    }

    pub fn rounded(&self) -> f64 {
        match self.special {
            0.0 => self.finite.rounded(),
            special if special.is_nan() => f64::NAN,
            special => special,
        }
    }
}

/// The largest that is not NaN, or −∞.
pub(crate) fn largest(numbers: &mut [f64]) -> f64 {
    let lanes = fold_from(f64::NEG_INFINITY, numbers, |most, number| if *number > most { *number } else { most });
    lanes.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

#[inline(always)]
fn fold_lanes(numbers: &mut [f64], fold: impl Fn(f64, &mut f64) -> f64) -> [f64; LANES] {
    fold_from(0.0, numbers, fold)
}

#[inline(always)]
fn fold_from(start: f64, numbers: &mut [f64], fold: impl Fn(f64, &mut f64) -> f64) -> [f64; LANES] {
    let mut lanes = [start; LANES];
    let (groups, rest) = numbers.as_chunks_mut::<LANES>();
    for group in groups {
        for (lane, number) in lanes.iter_mut().zip(group) {
            *lane = fold(*lane, number);
        }
    }
    for number in rest {
        lanes[0] = fold(lanes[0], number);
    }
    lanes
}

/// The digits in two's complement, each within its bits, and whether they are negative.
fn carried(mut digits: [i128; DIGITS]) -> ([i128; DIGITS], bool) {
    let mut carry = 0;
    for digit in &mut digits {
        let total = *digit + carry;
        *digit = total & ((1 << DIGIT_BITS) - 1);
        carry = total >> DIGIT_BITS;
    }
    (digits, carry < 0)
}

/// For the exponent of a normal float.
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << FRACTION_BITS)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    /// Both one by one and condensed.
    fn sum(numbers: &[f64]) -> f64 {
        let mut parts = Vec::new();
        ExactSum::condense(&mut numbers.to_vec(), &mut parts);
        let [plain, condensed] = [numbers, &parts].map(|list| {
            let mut sum = ExactSum::default();
            list.iter().for_each(|&number| sum.add(number));
            sum.rounded()
        });
        assert_eq!(plain.to_bits(), condensed.to_bits());
        plain
    }

    #[test]
    fn nothing_is_lost_on_the_way() {
        assert_eq!(sum(&[0.1; 10]), 1.0);
        assert_eq!(sum(&[1e300, 1.0, -1e300]), 1.0);
        assert_eq!(sum(&[f64::MAX, f64::MAX, -f64::MAX, -5e-324]), f64::MAX);
        assert_eq!(sum(&[-f64::MAX, -f64::MAX]), f64::NEG_INFINITY);
        assert_eq!(sum(&[5e-324, 1.0, 5e-324, -1.0]), 1e-323);
        assert_eq!(sum(&[]).to_bits(), 0);
    }

    #[test]
    fn a_tie_goes_to_even_unless_anything_breaks_it() {
        let half = f64::EPSILON / 2.0;
        assert_eq!(sum(&[1.0, half]), 1.0);
        assert_eq!(sum(&[1.0, half, 1e-300]), 1.0 + f64::EPSILON);
        assert_eq!(sum(&[-1.0, -f64::EPSILON, -half]), -1.0 - 2.0 * f64::EPSILON);
        assert_eq!(sum(&[-1.0, -f64::EPSILON, -half, 1e-300]), -1.0 - f64::EPSILON);
    }

    #[test]
    fn it_is_what_whole_numbers_give() {
        for case in 0..300_u64 {
            let whole = |index: u64| {
                let bits = mix(case << 32 | index);
                i128::from(bits as i64 >> 11) << (bits % 60)
            };
            let wholes: Vec<_> = (0..case * 7).map(whole).collect();
            let scale = power_of_two(case as i32 * 6 - 1000);
            let numbers: Vec<_> = wholes.iter().map(|&whole| whole as f64 * scale).collect();
            assert_eq!(sum(&numbers), wholes.iter().sum::<i128>() as f64 * scale);
        }
    }
}
