//! What a program says of its model's default run, apart from its functions.

use super::own_flags::OwnFlag;
use super::settings::Span;
use crate::files::{Changes, Rule};
use crate::pictures::Scale;
use crate::{InvalidTime, Time};
use celldevs_core::untyped::Scalar;
use std::ops::Range;
use std::path::PathBuf;

/// Setting a scenario cannot fail, so a bad time is reported when it runs.
type GivenTime = Result<Time, InvalidTime>;

#[derive(Default)]
pub(super) struct Scenario {
    pub shape: Vec<usize>,
    pub cell_size: Vec<f64>,
    pub params: Vec<Scalar>,
    pub until: Option<GivenTime>,
    pub demo_until: Option<GivenTime>,
    pub every: Option<GivenTime>,
    pub seed: u64,
    /// The earlier versions of the model.
    pub versions: Vec<Changes>,
    /// For each of its generators, the fields that it makes.
    pub generated: Vec<Vec<String>>,
    pub links: Vec<(usize, usize, f64)>,
    pub events: Vec<(GivenTime, Vec<Range<usize>>, Vec<Scalar>)>,
    pub outputs: Vec<(Span, String)>,
    pub stats: Option<PathBuf>,
    /// The field that `--out FILE` shows, if not the first.
    pub shown: Option<String>,
    pub scales: Vec<(String, Scale)>,
    pub relief: Option<String>,
    pub time_unit: String,
    pub life_rule: Option<Rule>,
    pub flags: Vec<OwnFlag>,
}

impl Scenario {
    pub fn new(shape: &[usize], params: Vec<Scalar>) -> Self {
        Self { shape: shape.to_vec(), cell_size: vec![1.0; shape.len()], params, ..Self::default() }
    }
}
