//! Round values to mark on a colour bar.

/// Between two and nine values in a range, with their labels; one if the ends are equal.
pub(super) fn ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let magnitude = low.abs().max(high.abs());
    let scientific = magnitude != 0.0 && !(1e-3..1e7).contains(&magnitude);
    let label = |value: f64, decimals: Option<usize>| {
        let text = match decimals {
            _ if scientific && value != 0.0 => format!("{value:e}"),
            Some(decimals) if !scientific => format!("{value:.decimals$}"),
            _ => format!("{}", value + 0.0),
        };
        (value, text.replace('-', "−"))
    };
    match round_values(low, high) {
        Some((values, decimals)) => values.into_iter().map(|value| label(value, Some(decimals))).collect(),
        None if low == high => vec![label(low, None)],
        None => vec![label(low, None), label(high, None)],
    }
}

/// Powers of ten in a positive range, with their doubles and fivefolds if they are few.
pub(super) fn logarithmic_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let [first, last] = [low, high].map(f64::log10);
    let decades = last - first;
    if decades < 1.0 {
        return ticks(low, high);
    }
    let digits: &[u8] = if decades <= 2.5 { &[1, 2, 5] } else { &[1] };
    let stride = (decades / 7.0).ceil() as i32;
    let powers = (first.floor() as i32..=last.ceil() as i32).filter(|power| power % stride == 0);
    let decimals = powers.flat_map(|power| digits.iter().map(move |digit| format!("{digit}e{power}")));
    let values = decimals.filter_map(|decimal| decimal.parse::<f64>().ok());
    let slack = decades / 700.0;
    let is_scientific = low < 1e-4 || high >= 1e7;
    let label = |value: f64| if is_scientific { format!("{value:e}").replace('-', "−") } else { value.to_string() };
    let inside = values.filter(|value| (first - slack..=last + slack).contains(&value.log10()));
    inside.map(|value| (value, label(value))).collect()
}

/// Multiples of 1, 2 or 5 times a power of ten, and the decimals they need. `None` if an `f64` is too coarse.
fn round_values(low: f64, high: f64) -> Option<(Vec<f64>, usize)> {
    let least_step = high / 7.0 - low / 7.0;
    if !least_step.is_normal() || least_step < low.abs().max(high.abs()) * 1e-14 {
        return None;
    }
    // Parsing gives the nearest `f64` to a decimal, which multiplying does not.
    let decimal = |digits: i64, power: i32| format!("{digits}e{power}").parse::<f64>().ok();
    let power = least_step.log10().floor() as i32;
    let mut steps = [(1, power), (2, power), (5, power), (1, power + 1)].into_iter();
    let (digit, power) = steps.find(|&(digit, power)| decimal(digit, power) >= Some(least_step))?;
    let step = decimal(digit, power)?;
    // A value that misses the range by less than a pixel still marks its end: 500 for data up to 499.9.
    let slack = least_step / 100.0;
    let inside = |value: &f64| value.is_finite() && (low - slack..=high + slack).contains(value);
    let multiples = (low / step).floor() as i64..=(high / step).ceil() as i64;
    let values = multiples.filter_map(|n| decimal(n * digit, power)).filter(inside);
    Some((values.collect(), (-power).max(0) as usize))
}

#[cfg(test)]
mod tests {
    use super::{logarithmic_ticks, ticks};

    fn labels(low: f64, high: f64) -> String {
        ticks(low, high).into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_inside_the_range() {
        assert_eq!(labels(0.0, 1.0), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(210.0, 1101.0), "400 600 800 1000");
        assert_eq!(labels(0.001, 499.9), "0 100 200 300 400 500");
        assert_eq!(labels(-0.3, 0.3), "−0.3 −0.2 −0.1 0.0 0.1 0.2 0.3");
    }

    #[test]
    fn logarithmic_ticks_thin_out_as_the_range_grows() {
        let labels = |low, high| Vec::from_iter(logarithmic_ticks(low, high).into_iter().map(|tick| tick.1)).join(" ");
        assert_eq!(labels(2.0, 5.0), "2.0 2.5 3.0 3.5 4.0 4.5 5.0");
        assert_eq!(labels(0.3, 20.0), "0.5 1 2 5 10 20");
        assert_eq!(labels(0.01, 3000.0), "0.01 0.1 1 10 100 1000");
        assert_eq!(labels(1e-9, 1e6), "1e−9 1e−6 1e−3 1e0 1e3 1e6");
    }

    #[test]
    fn extreme_ranges_have_distinct_labels() {
        assert_eq!(labels(0.0, 3e-300), "0 5e−301 1e−300 1.5e−300 2e−300 2.5e−300 3e−300");
        assert_eq!(labels(f64::MIN, f64::MAX), "−1e308 0 1e308");
        assert_eq!(labels(1.0, 1.0 + f64::EPSILON), "1 1.0000000000000002");
        assert_eq!(labels(-0.0, -0.0), "0");
    }
}
