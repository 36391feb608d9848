//! Lists and ranges of a parameter's values.

use crate::files::Value;
use crate::leaves::{Leaf, spell};
use celldevs_core::untyped::{Kind, Scalar};

const MOST_VALUES: usize = 1_000_000;

/// The ends of `a..b` or `a..=b`, and whether the second is included.
pub(super) fn split_range(text: &str) -> Option<(&str, &str, bool)> {
    let (start, end) = text.split_once("..")?;
    Some((start.trim(), end.strip_prefix('=').unwrap_or(end).trim(), end.starts_with('=')))
}

fn finite(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|x: &f64| x.is_finite())
        .ok_or_else(|| format!("a range needs numbers, not `{text}`"))
}

fn fit(leaf: &Leaf, number: f64) -> Result<Scalar, String> {
    leaf.scalar(Value::Float(number)).ok_or_else(|| leaf.refusal(&spell(Value::Float(number))))
}

/// Reads `a,b,c`, or a range with an optional `:step`.
pub(super) fn list(leaf: &Leaf, text: &str) -> Result<Vec<Scalar>, String> {
    let Some((start, rest, includes_end)) = split_range(text) else {
        return text.split(',').map(|value| leaf.parse(value)).collect();
    };
    let (end, step) = rest.split_once(':').map_or((rest, None), |(end, step)| (end, Some(step)));
    let (start, end) = (finite(start)?, finite(end)?);
    let step = match step {
        Some(step) => finite(step)?,
        None if start.fract() == 0.0 && end.fract() == 0.0 => 1.0,
        None => return Err(format!("a range of fractions needs a step, as in {text}:0.1")),
    };
    if step <= 0.0 || (end - start) / step > MOST_VALUES as f64 {
        return Err(format!("a range needs a positive step, and at most {MOST_VALUES} values"));
    }
    // Rounding to the decimals that were typed makes three steps of 0.1 reach 0.3.
    let decimals = |x: f64| x.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
    let decimals = decimals(start).max(decimals(step));
    let value = |steps: usize| format!("{:.decimals$}", start + steps as f64 * step).parse().unwrap_or(end) + 0.0;
    let values = (0..=MOST_VALUES).map(value).take_while(|&x| x < end || (includes_end && x == end));
    let values = values.map(|x| fit(leaf, x)).collect::<Result<Vec<_>, _>>()?;
    if values.is_empty() { Err("the range is empty".to_owned()) } else { Ok(values) }
}

/// What a parameter is drawn from, evenly.
#[derive(Clone, Debug)]
pub(super) enum Chances {
    Among(Vec<Scalar>),
    Between(f64, f64),
}

impl Chances {
    pub fn parse(leaf: &Leaf, text: &str) -> Result<Self, String> {
        match split_range(text) {
            Some((low, high, _)) if matches!(leaf.kind, Kind::Float(_) | Kind::Time) && !high.contains(':') => {
                let (low, high) = (finite(low)?, finite(high)?);
                fit(leaf, low).and(fit(leaf, high))?;
                if low < high { Ok(Self::Between(low, high)) } else { Err("the range is empty".to_owned()) }
            }
            _ => list(leaf, text).map(Self::Among),
        }
    }

    /// Values among which are the least and the greatest that can be drawn.
    pub fn extremes(&self, leaf: &Leaf) -> Vec<Scalar> {
        match *self {
            Self::Among(ref values) => values.clone(),
            // The upper end itself is not drawn, so it may be that of a range which leaves it out.
            Self::Between(_, high) if leaf.quantity.range.is_some_and(|range| range.high == high) => {
                vec![self.pick(leaf, 0.0)]
            }
            Self::Between(..) => vec![self.pick(leaf, 0.0), self.pick(leaf, 1.0)],
        }
    }

    /// `share` is from `0.0..1.0`.
    pub fn pick(&self, leaf: &Leaf, share: f64) -> Scalar {
        match *self {
            Self::Among(ref values) => values[(share * values.len() as f64) as usize],
            Self::Between(low, high) => {
                fit(leaf, (low * (1.0 - share) + high * share).clamp(low, high)).expect("both ends fit")
            }
        }
    }
}
