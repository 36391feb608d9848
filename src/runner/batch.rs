//! The runs of `--sweep` and `--runs`, their table and their maps.

use super::experiment::{Plan, Trial};
use super::failure::Failure;
use super::hooks::NoteCounts;
use super::interrupts::{catch_interrupts, is_interrupted};
use super::means::CellMeans;
use super::measure::Measure;
use super::outputs::{Column, Fields, Outputs};
use super::progress::Bar;
use super::settings::{Output, Span, has_extension};
use super::setup::Setup;
use super::statistics::{Statistics, StatisticsFile};
use super::summary::{Outcome, Summary};
use crate::fields::presence;
use crate::leaves::Leaf;
use crate::pictures::{Palette, Scale};
use crate::{Error, Time};
use celldevs_core::untyped::{AnySpace, Observers, Scalar};
use std::time::Instant;

/// A run's rows of statistics, its values for each map, and its notes.
type Yield = (Vec<Statistics>, Vec<Vec<f64>>, Vec<String>);

pub(super) fn run(setup: &Setup<'_>) -> Result<Summary, Failure> {
    let (settings, experiment) = (setup.settings, plan(setup)?);
    let (count, workers) = (experiment.count(), experiment.workers());
    let first = experiment.trial(0);
    let sample = setup.build(&mut setup.new_run(), &first.patch, first.seed(), 1);
    let sample = sample.map_err(|failure| blame(&first, failure))?;
    let outputs = Outputs::plan(setup, &map_outputs(setup)?, &*sample)?;
    let is_masked = presence(&*sample).map(|is_present| !is_present).collect();
    drop(sample);
    let means = settings.maps.iter().map(|(measure, _)| (measure, CellMeans::default())).collect();
    let mut maps = Maps { means, is_masked, has_relief: setup.scenario.relief.is_some() };
    catch_interrupts();
    let mut stats = settings.stats.as_ref().map(StatisticsFile::create).transpose()?;

    let (clock, bar) = (Instant::now(), Bar::of_runs(count));
    let threads = if count == 1 { settings.threads } else { 1 };
    let run = |trial: &Trial<()>| run_trial(setup, trial, threads).map_err(|failure| blame(trial, failure));
    let mut note_counts = NoteCounts::default();
    experiment.run(run, |trial, (rows, values, notes)| {
        note_counts.add(notes);
        maps.means.iter_mut().zip(values).for_each(|((_, means), values)| means.add(values));
        if let Some(stats) = &mut stats {
            rows.iter().for_each(|row| stats.add_trial(trial, row));
            stats.sheet.check()?;
        }
        bar.count_run();
        Ok(())
    })?;
    let spent = clock.elapsed();
    stats.map(StatisticsFile::finish).transpose()?;
    let until = if setup.end.is_finite() { format!(" to {}", outputs.caption(setup.end)) } else { String::new() };
    outputs.write(&maps, &format!("{count} runs{until}"))?;
    Ok(Summary::new(setup, spent, Outcome::Runs { count, workers }, note_counts.lines(count)))
}

fn plan(setup: &Setup<'_>) -> Result<Plan, Failure> {
    let settings = setup.settings;
    let wrong = |error: Error| Failure::Call(error.to_string());
    let mut plan = Plan::new(setup.outline.schema.params, setup.params()?);
    plan.runs = settings.runs.unwrap_or(1);
    plan.seed = setup.seed;
    plan.threads = settings.threads;
    for (name, values) in &settings.sweeps {
        plan = plan.sweep(name, values).map_err(wrong)?;
    }
    for (name, values) in &settings.draws {
        plan = plan.random(name, values).map_err(wrong)?;
    }
    Ok(plan)
}

/// Adds the flags that repeat a failed run on its own.
fn blame(trial: &Trial<()>, failure: Failure) -> Failure {
    let Failure::Run(cause) = failure else { return failure };
    let flags: String = trial.settings.iter().map(|(name, value)| format!(" --set {name}={value}")).collect();
    Failure::Run(format!("run {} (--seed {}{flags}): {cause}", trial.number(), trial.seed()))
}

fn run_trial(setup: &Setup<'_>, trial: &Trial<()>, threads: usize) -> Result<Yield, Failure> {
    let (settings, mut rows) = (setup.settings, Vec::new());
    let mut run = setup.new_run();
    let mut space = setup.build(&mut run, &trial.patch, trial.seed(), threads)?;
    if setup.end > Time::ZERO {
        let interval = settings.every.filter(|_| settings.stats.is_some());
        let mut add_row = |space: &dyn AnySpace| rows.push(Statistics::of_view(space));
        Bar::hidden().follow(space.canceller(), &mut || {
            let mut observers = Observers::default();
            if let Some(interval) = interval {
                observers.every = Some((interval, &mut add_row));
            }
            space.run_until(setup.end, observers)
        })?;
    } else if is_interrupted() {
        return Err(Failure::Interrupted);
    }
    setup.conclude(&*space, &mut run)?;
    if settings.stats.is_some() && rows.last().is_none_or(|row| row.time() != space.time()) {
        rows.push(Statistics::of_view(&*space));
    }
    Ok((rows, settings.maps.iter().map(|(measure, _)| measure.of(&*space)).collect(), run.notes))
}

/// Each map as a field of [`Maps`].
fn map_outputs(setup: &Setup<'_>) -> Result<Vec<Output>, Failure> {
    let mut outputs = Vec::new();
    for (index, (measure, path)) in setup.settings.maps.iter().enumerate() {
        if has_extension(path, "gif") {
            return Err(Failure::Call(format!("{}: a map over many runs has one frame; name it .png", path.display())));
        }
        let scale = measure.is_probability().then(|| Scale::continuous(Palette::Inferno).range(0.0, 1.0));
        let mut field = Leaf::float(&measure.title, index);
        if !measure.is_probability() {
            field.quantity.unit = measure.field.quantity.unit;
        }
        outputs.push(Output { span: Span::End, field: Some(field), path: path.clone(), scale });
    }
    Ok(outputs)
}

struct Maps<'a> {
    means: Vec<(&'a Measure, CellMeans)>,
    is_masked: Vec<bool>,
    has_relief: bool,
}

impl Fields for Maps<'_> {
    fn column<'a>(&'a self, map: &'a Leaf) -> Column<'a> {
        Box::new(self.means[map.index].1.values().map(|mean| (!mean.is_nan()).then_some(Scalar::Float(mean))))
    }

    /// Pictures show the ground where nothing ever happened.
    fn drawn<'a>(&'a self, map: &'a Leaf) -> Box<dyn Iterator<Item = f64> + 'a> {
        let (measure, means) = &self.means[map.index];
        let hides_zero = self.has_relief && measure.is_probability();
        let is_bare = move |mean: f64, is_masked: bool| mean.is_nan() && !is_masked || mean == 0.0 && hides_zero;
        let cells = means.values().zip(&self.is_masked);
        Box::new(cells.map(move |(mean, &is_masked)| if is_bare(mean, is_masked) { f64::INFINITY } else { mean }))
    }
}
