//! Scores the end of a run against an observed map, and draws where the two differ.

use super::failure::Failure;
use super::observed::Observed;
use super::outputs::{Column, Fields, Outputs};
use super::settings::{Output, Span};
use super::setup::Setup;
use crate::fields::{numbers, presence};
use crate::files::{Feed, SampleType, Value};
use crate::leaves::{Leaf, spell};
use crate::pictures::Scale;
use celldevs_core::untyped::{Scalar, SpaceView};
use serde_json::json;

/// Those of [`Scores::figures`].
const NAMES: [&str; 5] = ["dice", "hits", "misses", "false_alarms", "rmse"];

/// The numbers are those of a written raster.
#[derive(Clone, Copy)]
enum Class {
    Neither = 0,
    Hit = 1,
    Miss = 2,
    FalseAlarm = 3,
}

impl Class {
    fn scale() -> Scale {
        let names =
            [(Self::Neither, "neither"), (Self::Hit, "hit"), (Self::Miss, "miss"), (Self::FalseAlarm, "false alarm")];
        let colors = [[240, 240, 236], [232, 190, 130], [30, 80, 190], [200, 30, 30]];
        Scale::categories(names.map(|(class, name)| (f64::from(class as u8), name))).colors(colors)
    }
}

/// For each cell its class, and the run's value less the observed one. `None` where it is masked or has no data.
fn compared<'a>(observed: &'a Observed, space: &'a dyn SpaceView) -> impl Iterator<Item = Option<(Class, f64)>> {
    let cells = numbers(space, &observed.measure.field).zip(presence(space)).zip(&observed.values);
    cells.map(|((own, is_present), &seen)| {
        let class = match (observed.measure.holds(own), observed.says_yes(seen)) {
            (false, false) => Class::Neither,
            (true, true) => Class::Hit,
            (false, true) => Class::Miss,
            (true, false) => Class::FalseAlarm,
        };
        (is_present && !seen.is_nan()).then_some((class, own - seen))
    })
}

pub(super) struct Scores {
    /// As the flag has it.
    pub test: String,
    file: String,
    /// By class.
    counts: [u64; 4],
    rmse: Option<f64>,
}

/// Those that scores add to the table of an experiment.
pub(super) fn column_names(observed: &[Observed]) -> impl Iterator<Item = String> {
    observed.iter().flat_map(|observed| NAMES.map(|name| format!("{}.{name}", observed.measure.title)))
}

impl Scores {
    pub fn new(observed: &Observed, space: &dyn SpaceView) -> Self {
        let mut counts = [0; 4];
        let mut squares = 0.0;
        let mut finite = 0_u64;
        for (class, error) in compared(observed, space).flatten() {
            counts[class as usize] += 1;
            if error.is_finite() {
                squares += error * error;
                finite += 1;
            }
        }
        let rmse = (observed.has_amounts && finite > 0).then(|| (squares / finite as f64).sqrt());
        Self { test: observed.measure.title.clone(), file: observed.path.display().to_string(), counts, rmse }
    }

    /// `None` if neither map says yes anywhere.
    fn dice(&self) -> Option<f64> {
        let [_, hits, misses, false_alarms] = self.counts;
        let sizes = 2 * hits + misses + false_alarms;
        (sizes > 0).then(|| 2.0 * hits as f64 / sizes as f64)
    }

    fn figures(&self) -> [Option<f64>; NAMES.len()] {
        let [_, hits, misses, false_alarms] = self.counts.map(|count| Some(count as f64));
        [self.dice(), hits, misses, false_alarms, self.rmse]
    }

    /// As a table has them.
    pub fn entries(&self) -> [String; NAMES.len()] {
        self.figures().map(|figure| figure.map_or_else(String::new, |figure| spell(Value::Float(figure))))
    }

    pub fn json(&self) -> serde_json::Value {
        let [_, hits, misses, false_alarms] = self.counts;
        json!({
            "file": self.file,
            "cells": self.counts.iter().sum::<u64>(),
            "dice": self.dice(),
            "hits": hits,
            "misses": misses,
            "false_alarms": false_alarms,
            "rmse": self.rmse,
        })
    }

    /// `short` spells a number.
    pub fn text(&self, short: fn(f64) -> String) -> String {
        let Self { test, file, counts: [_, hits, misses, false_alarms], .. } = self;
        let dice = self.dice().map_or_else(|| "no Dice".to_owned(), |dice| format!("Dice {dice:.4}"));
        let rmse = self.rmse.map(|rmse| format!(", RMS error {}", short(rmse))).unwrap_or_default();
        format!("{test} against {file}: {dice}, hits {hits}, misses {misses}, false alarms {false_alarms}{rmse}")
    }
}

/// The maps of `--out-compare`, as fields whose indices are those of the observations.
pub(super) struct Differences<'a> {
    pub observed: &'a [Observed],
    pub space: &'a dyn SpaceView,
}

impl Differences<'_> {
    /// Checks that their files can be written.
    pub fn plan<'a>(setup: &'a Setup<'_>, space: &dyn SpaceView) -> Result<Outputs<'a>, Failure> {
        let mut outputs = Vec::new();
        for (test, path) in &setup.settings.out_compare {
            let index = setup.settings.comparison(test.as_deref()).map_err(Failure::Call)?;
            let Observed { measure, path: source, .. } = &setup.observed[index];
            let title = format!("{} against {}", measure.title, source.file_name().unwrap_or_default().display());
            let field = Some(Leaf::float(&title, index));
            outputs.push(Output { span: Span::End, field, path: path.clone(), scale: Some(Class::scale()) });
        }
        Outputs::plan(setup, &outputs, space)
    }

    fn classes(&self, map: &Leaf) -> impl Iterator<Item = Option<f64>> {
        compared(&self.observed[map.index], self.space).map(|cell| cell.map(|(class, _)| f64::from(class as u8)))
    }
}

impl Fields for Differences<'_> {
    fn column<'a>(&'a self, map: &'a Leaf) -> Column<'a> {
        Box::new(self.classes(map).map(|class| class.map(Scalar::Float)))
    }

    fn feed<'a>(&'a self, shape: &'a [usize], map: &'a Leaf) -> Feed<'a> {
        Feed::new(shape, SampleType::F64, || self.classes(map).map(|class| class.map_or(Value::NoData, Value::Float)))
    }

    fn drawn<'a>(&'a self, map: &'a Leaf) -> Box<dyn Iterator<Item = f64> + 'a> {
        Box::new(self.classes(map).map(|class| class.unwrap_or(f64::NAN)))
    }
}
