//! The random functions, drawn from the core's counter-based generator.

use super::functions::find;
use super::syntax::{Expression, Form};
use celldevs_core::runtime::{Draws, unit};
use rand_distr::{Beta, Binomial, ChiSquared, Distribution as Sampler, Exp, FisherF, Gamma, Normal, Poisson};
use std::convert::Infallible;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Distribution {
    Random,
    Sign,
    Uniform,
    Whole,
    Normal,
    Exponential,
    Poisson,
    Binomial,
    Chi,
    Beta,
    Gamma,
    F,
}

/// Each with its number of parameters.
pub(super) const DISTRIBUTIONS: &[(&str, (Distribution, usize))] = &[
    ("random", (Distribution::Random, 0)),
    ("randomsign", (Distribution::Sign, 0)),
    ("uniform", (Distribution::Uniform, 2)),
    ("randint", (Distribution::Whole, 1)),
    ("normal", (Distribution::Normal, 2)),
    ("exponential", (Distribution::Exponential, 1)),
    ("poisson", (Distribution::Poisson, 1)),
    ("binomial", (Distribution::Binomial, 2)),
    ("chi", (Distribution::Chi, 1)),
    ("beta", (Distribution::Beta, 2)),
    ("gamma", (Distribution::Gamma, 2)),
    ("f", (Distribution::F, 2)),
];

/// Whether this very expression is a random function. A bare `f` is false.
pub(super) fn draws(expression: &Expression<'_>) -> bool {
    let Form::Call(name, given) = &expression.form else { return false };
    find(DISTRIBUTIONS, name.text).is_some_and(|(_, arity)| arity == given.len())
}

impl Distribution {
    /// `drawn` counts the draws of `cell` in this round. Parameters outside the domain give NaN.
    pub fn sample(self, [a, b]: [f64; 2], draws: Draws, cell: usize, drawn: &mut u64) -> f64 {
        let mut stream = Stream { draws, cell, drawn };
        let sample = match self {
            _ if a.is_nan() || b.is_nan() => None,
            Self::Random => Some(stream.unit()),
            Self::Sign => Some(if stream.unit() < 0.5 { -1.0 } else { 1.0 }),
            Self::Uniform => (a <= b).then(|| a + (b - a) * stream.unit()),
            Self::Whole => (a >= 0.0).then(|| (a * stream.unit()).round_ties_even()),
            Self::Exponential | Self::Poisson if a == 0.0 => Some(0.0),
            // `rand_distr` would take the infinite scale.
            Self::Gamma if a == 0.0 => None,
            Self::Normal => stream.take(Normal::new(a, b)),
            Self::Exponential => stream.take(Exp::new(1.0 / a)),
            Self::Poisson => stream.take(Poisson::new(a)),
            Self::Binomial if !(0.0..1e15).contains(&a) => None,
            Self::Binomial => stream.take(Binomial::new(a as u64, b)).map(|count| count as f64),
            Self::Chi => stream.take(ChiSquared::new(a)),
            Self::Beta => stream.take(Beta::new(a, b)),
            Self::Gamma => stream.take(Gamma::new(b, 1.0 / a)),
            Self::F => stream.take(FisherF::new(a, b)),
        };
        sample.unwrap_or(f64::NAN)
    }
}

struct Stream<'a> {
    draws: Draws,
    cell: usize,
    drawn: &'a mut u64,
}

impl Stream<'_> {
    fn bits(&mut self) -> u64 {
        *self.drawn += 1;
        self.draws.draw(self.cell, *self.drawn - 1)
    }

    fn unit(&mut self) -> f64 {
        unit(self.bits())
    }

    fn take<T, E>(&mut self, sampler: Result<impl Sampler<T>, E>) -> Option<T> {
        sampler.ok().map(|sampler| sampler.sample(self))
    }
}

impl rand_core::TryRng for Stream<'_> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.bits() >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.bits())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.bits() as u8);
        Ok(())
    }
}
