//! A cell value of which only some parts may count, compared and shown field by field.

use super::expected::Comparable;
use super::failure::Difference;
use crate::model::Model;
use crate::value::{CellValue, Described, Kind, Scalar, flattened};
use std::ops::Range;

pub(super) struct Pattern {
    kind: Kind,
    scalars: Vec<Scalar>,
    counts: Vec<bool>,
    /// How far off a float may be. Without one, floats compare by their bits.
    pub tolerance: Option<f64>,
}

impl Pattern {
    pub fn of<T: CellValue>(value: &T) -> Self {
        Self::new(T::KIND, flattened(value))
    }

    pub fn new(kind: Kind, scalars: Vec<Scalar>) -> Self {
        Self { kind, counts: vec![true; scalars.len()], scalars, tolerance: None }
    }

    /// Only the scalars that `parts` lists, by index, count.
    pub fn partial<T: CellValue>(parts: &[(usize, Scalar)]) -> Self {
        let mut pattern = Self::of(&T::initial_value());
        pattern.counts.fill(false);
        parts.iter().for_each(|&(index, scalar)| (pattern.scalars[index], pattern.counts[index]) = (scalar, true));
        pattern
    }

    /// Leaves out the fields of `M` that have none of these roles.
    pub fn only<M: Model>(mut self, roles: u8) -> Self {
        for ((_, _, range), field) in self.members().into_iter().zip(M::FIELDS) {
            self.counts[range].iter_mut().for_each(|counts| *counts &= field.is(roles));
        }
        self
    }

    /// `scalars`, with those that count here in their place.
    pub fn over(&self, scalars: &[Scalar]) -> Vec<Scalar> {
        (0..scalars.len()).map(|i| if self.counts[i] { self.scalars[i] } else { scalars[i] }).collect()
    }

    /// A value that is not a struct is its own one member, without a name.
    fn members(&self) -> Vec<(Option<&'static str>, Kind, Range<usize>)> {
        let Kind::Struct(_, members) = self.kind else { return vec![(None, self.kind, 0..self.scalars.len())] };
        let mut end = 0;
        let mut range = |kind: Kind| {
            end += kind.width();
            end - kind.width()..end
        };
        members.iter().map(|member| (Some(member.name), member.kind, range(member.kind))).collect()
    }

    fn accepts(&self, index: usize, actual: Scalar) -> bool {
        match (self.scalars[index], actual) {
            _ if !self.counts[index] => true,
            (Scalar::Float(a), Scalar::Float(b)) if self.tolerance.is_some_and(|most| (a - b).abs() <= most) => true,
            (expected, actual) => expected.is_alike(actual),
        }
    }
}

impl Comparable for Pattern {
    fn show(&self) -> String {
        let shown = self.members().into_iter().filter(|(_, _, range)| self.counts[range.clone()].contains(&true));
        let parts: Vec<_> = shown
            .map(|(name, kind, range)| {
                let name = name.map(|name| format!("{name}: ")).unwrap_or_default();
                format!("{name}{:?}", Described(&kind, &self.scalars[range]))
            })
            .collect();
        match self.kind {
            _ if parts.is_empty() => "one".to_owned(),
            Kind::Struct(..) => format!("{{ {} }}", parts.join(", ")),
            _ => parts.concat(),
        }
    }

    fn difference(&self, actual: &Self, subject: &str) -> Option<Difference> {
        let differs = |range: &Range<usize>| range.clone().any(|i| !self.accepts(i, actual.scalars[i]));
        let (name, kind, range) = self.members().into_iter().find(|(_, _, range)| differs(range))?;
        let show = |scalars: &[Scalar]| format!("{:?}", Described(&kind, &scalars[range.clone()]));
        Some([name.unwrap_or(subject).to_owned(), show(&self.over(&actual.scalars)), show(&actual.scalars)])
    }
}
