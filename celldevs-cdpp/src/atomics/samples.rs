//! The times that a `distribution` key gives.

use super::Parameters;
use crate::Error;
use crate::number::single;
use crate::rules::Distribution;
use celldevs::Time;
use celldevs::frontend::unknown;
use celldevs_core::runtime::Draws;

type Kind = (&'static str, Option<Distribution>, &'static [&'static str]);

const KINDS: [Kind; 5] = [
    ("constant", None, &["value"]),
    ("exponential", Some(Distribution::Exponential), &["mean"]),
    ("poisson", Some(Distribution::Poisson), &["mean"]),
    ("normal", Some(Distribution::Normal), &["mean", "deviation"]),
    ("chi", Some(Distribution::Chi), &["degreesFreedom"]),
];

pub(super) struct Samples {
    /// `None` is a constant.
    distribution: Option<Distribution>,
    parameters: [f64; 2],
    draws: Draws,
    /// How many random numbers it has used, which is all its state.
    pub drawn: u64,
}

impl Samples {
    pub fn new(given: &Parameters<'_>) -> Result<Self, Error> {
        let refuse = |message: String| given.error("distribution", message);
        let name = given
            .word("distribution")
            .ok_or_else(|| refuse(format!("`[{}]` needs the key `distribution`", given.name())))?;
        let kind = KINDS.iter().find(|kind| kind.0 == name);
        let &(_, distribution, keys) =
            kind.ok_or_else(|| refuse(unknown("distributions", name, KINDS.map(|kind| kind.0))))?;
        let mut parameters = [0.0; 2];
        for (parameter, key) in parameters.iter_mut().zip(keys) {
            *parameter = given.number(key, None)?;
        }
        let mut samples =
            Self { distribution, parameters, draws: Draws::new(given.seed(), 0, Time::ZERO, 0), drawn: 0 };
        if samples.seconds().is_nan() { Err(refuse("its parameters are out of range".to_owned())) } else { Ok(samples) }
    }

    /// Rounding the milliseconds to single precision too makes 0.1 seconds exactly 100 of them.
    pub fn next(&mut self) -> Time {
        Time::new((single(single(self.seconds()) * 1000.0).abs() / 1000.0).max(0.0))
    }

    fn seconds(&mut self) -> f64 {
        self.distribution
            .map_or(self.parameters[0], |kind| kind.sample(self.parameters, self.draws, 0, &mut self.drawn))
    }
}
