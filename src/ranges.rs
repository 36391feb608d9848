//! The units and ranges that fields and parameters declare: what they admit, and how they are put in words.

use crate::leaves::Leaf;
use celldevs_core::untyped::{Bounds, Kind, Scalar};

impl Leaf {
    /// Its range, with the ends as its own type has them: `0.1_f32` lies a little above `0.1`.
    pub fn range(&self) -> Option<Bounds> {
        let range = self.quantity.range?;
        if self.kind != Kind::Float(32) {
            return Some(range);
        }
        let low = if is_above_zero(range) { f32::from_bits(1) } else { range.low as f32 };
        Some(Bounds { low: low.into(), high: (range.high as f32).into(), ..range })
    }

    /// Whether `scalar` is in its range, if it has one.
    pub fn admits(&self, scalar: Scalar) -> bool {
        let Some(range) = self.range() else { return true };
        let number = self.number(scalar);
        range.contains(if self.kind == Kind::Float(32) { (number as f32).into() } else { number })
    }

    /// Says that `value` is not in its range.
    pub fn out_of_range(&self, value: &str) -> String {
        let unit = if self.quantity.unit.is_empty() { String::new() } else { format!(" ({})", self.quantity.unit) };
        format!("`{}` is {value}, but must be {}{unit}", self.name, self.range_text().unwrap_or_default())
    }

    /// Its unit and its range, if it has either.
    pub fn quantity_text(&self) -> Option<String> {
        let unit = Some(self.quantity.unit.to_owned()).filter(|unit| !unit.is_empty());
        let parts: Vec<_> = unit.into_iter().chain(self.range_text()).collect();
        (!parts.is_empty()).then(|| parts.join(", "))
    }

    /// The same, to follow a description or a value.
    pub fn bracketed_quantity(&self) -> String {
        self.quantity_text().map_or_else(String::new, |quantity| format!(" [{quantity}]"))
    }

    /// Its name over a legend.
    pub fn label(&self) -> String {
        self.quantity_text().map_or_else(|| self.name.clone(), |quantity| format!("{} ({quantity})", self.name))
    }

    fn range_text(&self) -> Option<String> {
        let range = self.quantity.range?;
        let [low, high] = [range.low, range.high].map(|end| self.end_text(end));
        let lower = match range.low {
            f64::NEG_INFINITY => None,
            _ if is_above_zero(range) => Some("above 0".to_owned()),
            _ => Some(format!("at least {low}")),
        };
        // An end at the greatest number serves only to keep infinity out.
        let upper = match range.high {
            f64::INFINITY if range.includes_high => None,
            end if end >= f64::from(f32::MAX) => Some("finite".to_owned()),
            _ if range.includes_high => Some(format!("at most {high}")),
            _ => Some(format!("below {high}")),
        };
        let lower = lower.filter(|_| range.low > f64::from(f32::MIN) || upper.as_deref() != Some("finite"));
        Some(match (lower, upper) {
            (Some(lower), Some(upper)) if lower.starts_with("at ") && upper.starts_with("at ") => {
                format!("from {low} to {high}")
            }
            (Some(lower), Some(upper)) => format!("{lower} and {upper}"),
            (lower, upper) => lower.or(upper).unwrap_or_else(|| "a number".to_owned()),
        })
    }

    fn end_text(&self, end: f64) -> String {
        let is_extreme = end != 0.0 && !(1e-6..1e16).contains(&end.abs());
        match self.kind {
            Kind::Float(32) if is_extreme => format!("{:e}", end as f32),
            Kind::Float(32) => (end as f32).to_string(),
            _ if is_extreme => format!("{end:e}"),
            _ => end.to_string(),
        }
    }
}

/// Rust has no range without its lower end, so `MIN_POSITIVE` stands for that.
fn is_above_zero(range: Bounds) -> bool {
    range.low == f64::MIN_POSITIVE || range.low == f64::from(f32::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use crate::CellValue;
    use crate::leaves::leaves;

    #[derive(Clone, Copy, CellValue)]
    struct Soil {
        #[cell(unit = "m", range = -1.5..=2.0)]
        depth: f64,
        #[cell(range = 0.1..0.3)]
        share: f32,
        #[cell(range = f64::MIN_POSITIVE..f64::INFINITY)]
        density: f32,
        #[cell(range = ..=7)]
        layers: u8,
        #[cell(range = f64::MIN..=f64::MAX)]
        offset: f64,
        #[cell(range = ..)]
        potential: f64,
    }

    #[test]
    fn a_range_has_its_words_and_its_ends() {
        let cases: [(&str, &[&str], &[&str]); 6] = [
            ("depth (m, from -1.5 to 2)", &["-1.5", "2", "6ft"], &["-1.51", "7ft", "nan"]),
            ("share (at least 0.1 and below 0.3)", &["0.1", "0.2999"], &["0.0999", "0.3"]),
            ("density (above 0 and finite)", &["1e-30", "1e30"], &["0", "1e-60", "inf"]),
            ("layers (at most 7)", &["0", "7"], &["8"]),
            ("offset (finite)", &["-1e308"], &["-inf", "inf"]),
            ("potential (a number)", &["-inf", "inf"], &["nan"]),
        ];
        for (leaf, (label, inside, outside)) in leaves(Soil::KIND).iter().zip(cases) {
            assert_eq!(leaf.label(), label);
            let admits = |text: &&str| leaf.admits(leaf.parse(text).unwrap());
            assert!(inside.iter().all(admits) && !outside.iter().any(admits), "{label}");
        }
    }
}
