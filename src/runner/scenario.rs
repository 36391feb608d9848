//! What a program says of its model's default run.

use super::hooks::Run;
use super::settings::Span;
use crate::__private::{Graph, HasInput};
use crate::files::{Migration, Rule};
use crate::pictures::Scale;
use crate::{Builder, IntoTime, InvalidTime, Model, Position, Region, Site, Space, Time};
use std::path::PathBuf;

/// Setting a scenario cannot fail, so a bad time is reported when it runs.
type GivenTime = Result<Time, InvalidTime>;
type Init<'a, M> = Box<dyn Fn(&Site<'_, M>) -> M + Sync + 'a>;
type Configure<'a, M> = Box<dyn for<'b> Fn(Builder<'b, M>) -> Builder<'b, M> + Sync + 'a>;
type Verdict = Result<(), Box<dyn std::error::Error>>;
pub(super) type CellCheck<'a, M> = Box<dyn Fn(&Space<M>, <M as Model>::Position) -> Result<(), String> + Sync + 'a>;
type Prepare<'a, M> = Box<dyn Fn(&mut Space<M>, &mut Run<'_>) -> Verdict + Sync + 'a>;
type Conclude<'a, M> = Box<dyn Fn(&Space<M>, &mut Run<'_>) -> Verdict + Sync + 'a>;

/// A model's default scenario, from [`M::runner(shape)`](Runnable::runner). Flags override each part of it.
#[must_use = "nothing runs until `main` is called"]
pub struct Runner<'a, M: Model> {
    pub(super) shape: M::Position,
    pub(super) cell_size: Vec<f64>,
    pub(super) params: M::Params,
    pub(super) until: Option<GivenTime>,
    pub(super) demo_until: Option<GivenTime>,
    pub(super) every: Option<GivenTime>,
    pub(super) seed: u64,
    pub(super) init: Init<'a, M>,
    pub(super) configure: Configure<'a, M>,
    pub(super) cell_checks: Vec<CellCheck<'a, M>>,
    pub(super) prepare: Prepare<'a, M>,
    pub(super) conclude: Conclude<'a, M>,
    pub(super) migrations: Vec<Migration<M>>,
    pub(super) links: Vec<(M::Position, M::Position, f64)>,
    pub(super) events: Vec<(GivenTime, Region<M::Position>, M::Input)>,
    pub(super) outputs: Vec<(Span, String)>,
    pub(super) stats: Option<PathBuf>,
    /// The field that `--out FILE` shows, if not the first.
    pub(super) shown: Option<String>,
    pub(super) scales: Vec<(String, Scale)>,
    pub(super) relief: Option<String>,
    pub(super) time_unit: String,
    pub(super) life_rule: Option<Rule>,
}

/// Gives every model a [`Runner`]. It is in the prelude.
pub trait Runnable: Model {
    /// Starts a scenario. `shape` holds unless `--size` or an input file gives another.
    fn runner<'a>(shape: Self::Position) -> Runner<'a, Self> {
        Runner {
            shape,
            cell_size: vec![1.0; Self::Position::DIMS],
            params: crate::CellValue::initial_value(),
            until: None,
            demo_until: None,
            every: None,
            seed: 0,
            init: Box::new(|_| Self::default()),
            configure: Box::new(|builder| builder),
            cell_checks: Vec::new(),
            prepare: Box::new(|_, _| Ok(())),
            conclude: Box::new(|_, _| Ok(())),
            migrations: Vec::new(),
            links: Vec::new(),
            events: Vec::new(),
            outputs: Vec::new(),
            stats: None,
            shown: None,
            scales: Vec::new(),
            relief: None,
            time_unit: String::new(),
            life_rule: None,
        }
    }
}

impl<M: Model> Runnable for M {}

impl<'a, M: Model> Runner<'a, M> {
    /// Gives each cell its first state, as [`Builder::init_with`] does. Fields from files then replace theirs.
    pub fn init(self, state: impl Fn(&Site<'_, M>) -> M + Sync + 'a) -> Self {
        Self { init: Box::new(state), ..self }
    }

    /// Sets the parameters, in place of their type's default.
    pub fn params(self, params: M::Params) -> Self {
        Self { params, ..self }
    }

    /// Sets the end time. Without one a timed model runs until nothing is pending, and a stepped one for 100 steps.
    pub fn until(self, end: impl IntoTime) -> Self {
        Self { until: Some(end.into_time()), ..self }
    }

    /// Like [`until`](Self::until), but only for runs that read no input file.
    pub fn demo_until(self, end: impl IntoTime) -> Self {
        Self { demo_until: Some(end.into_time()), ..self }
    }

    /// Sets the interval between frames and rows of statistics, in place of about a hundredth of the run.
    pub fn every(self, interval: impl IntoTime) -> Self {
        Self { every: Some(interval.into_time()), ..self }
    }

    /// Sets the seed of the random numbers, in place of 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the size of a cell, for runs in which no input file gives it.
    pub fn cell_size(self, cell_size: <M::Position as Position>::Point) -> Self {
        Self { cell_size: cell_size.as_ref().to_vec(), ..self }
    }

    /// Sets a graph's links, as [`Builder::links`] takes them, for runs without `--links` or `--cadmium`.
    pub fn links(self, links: impl IntoIterator<Item = (M::Position, M::Position, f64)>) -> Self
    where
        M: Graph,
    {
        Self { links: links.into_iter().collect(), ..self }
    }

    /// Sets timed inputs, each a time, a cell or a region, and a value, for runs without `--events`.
    pub fn events(
        self,
        events: impl IntoIterator<Item = (impl IntoTime, impl Into<Region<M::Position>>, M::Input)>,
    ) -> Self
    where
        M: HasInput,
    {
        Self {
            events: events.into_iter().map(|(time, to, input)| (time.into_time(), to.into(), input)).collect(),
            ..self
        }
    }

    /// Adds settings of the builder, such as a mask or zones. `--set` and sweeps override the parameters of every zone.
    ///
    /// The run is refused if it sets the first states, the parameters, the cell size, the seed, the threads or the
    /// engine, which have methods or flags of their own.
    pub fn configure(self, configure: impl for<'b> Fn(Builder<'b, M>) -> Builder<'b, M> + Sync + 'a) -> Self {
        let earlier = self.configure;
        Self { configure: Box::new(move |builder| configure(earlier(builder))), ..self }
    }

    /// Holds each cell that files gave to what no range of one field can say, such as shares that must add up.
    ///
    /// It is treated as a range is: the first error is shown with the files and the cell, and ends the program before
    /// [`prepare`](Self::prepare). Under `--until 0` and `--resume` it is only a warning.
    pub fn check_cells(mut self, check: impl Fn(&Space<M>, M::Position) -> Result<(), String> + Sync + 'a) -> Self {
        self.cell_checks.push(Box::new(check));
        self
    }

    /// Checks or changes the space once the files are in it. An error ends the program. `--until 0` skips this.
    /// Several are called in turn.
    pub fn prepare(
        self,
        prepare: impl Fn(&mut Space<M>) -> Result<(), Box<dyn std::error::Error>> + Sync + 'a,
    ) -> Self {
        self.prepare_with(move |space, _| prepare(space))
    }

    /// Like [`prepare`](Self::prepare), with the [`Run`], which knows the input files and takes warnings and notes.
    pub fn prepare_with(
        self,
        prepare: impl Fn(&mut Space<M>, &mut Run<'_>) -> Result<(), Box<dyn std::error::Error>> + Sync + 'a,
    ) -> Self {
        let earlier = self.prepare;
        Self { prepare: Box::new(move |space, run| earlier(space, run).and_then(|()| prepare(space, run))), ..self }
    }

    /// Looks at the space at the end of each run, to warn of what happened or note it in the summary. An error ends
    /// the program, before the outputs are written. `--until 0` skips this. Several are called in turn.
    pub fn conclude(
        self,
        conclude: impl Fn(&Space<M>, &mut Run<'_>) -> Result<(), Box<dyn std::error::Error>> + Sync + 'a,
    ) -> Self {
        let earlier = self.conclude;
        Self { conclude: Box::new(move |space, run| earlier(space, run).and_then(|()| conclude(space, run))), ..self }
    }

    /// Lets `--resume` read the checkpoints of an earlier version of the model. Of several, the first that fits a
    /// file is used. A model that has only gained fields, parameters or variants needs none.
    pub fn migrate(mut self, migration: Migration<M>) -> Self {
        self.migrations.push(migration);
        self
    }

    /// Adds an output, written as for `--out`, for runs whose flags ask for no file.
    pub fn out(mut self, output: &str) -> Self {
        self.outputs.push((Span::End, output.to_owned()));
        self
    }

    /// Likewise adds a space-time diagram, written as for `--history`.
    pub fn history(mut self, output: &str) -> Self {
        self.outputs.push((Span::History, output.to_owned()));
        self
    }

    /// Likewise asks for a table of statistics.
    pub fn stats(self, path: impl Into<PathBuf>) -> Self {
        Self { stats: Some(path.into()), ..self }
    }

    /// Sets the colours of a field's pictures. The first field given here is the one that `--out FILE` shows;
    /// without any, that is the first field that can change.
    pub fn show(mut self, field: &str, scale: Scale) -> Self {
        self.shown.get_or_insert_with(|| field.to_owned());
        self.scales.push((field.to_owned(), scale));
        self
    }

    /// Draws pictures over the shaded relief of an elevation field.
    pub fn relief(self, field: &str) -> Self {
        Self { relief: Some(field.to_owned()), ..self }
    }

    /// Names the model's rule as Golly does, such as `B36/S23` or `WireWorld`. A pattern that is meant for another
    /// then gets a warning, and a written `.rle` names this one.
    pub fn life_rule(self, rule: &str) -> Self {
        Self { life_rule: Rule::parse(rule), ..self }
    }

    /// Names the unit of time, such as `min`, in pictures and in the summary.
    pub fn time_unit(self, unit: &str) -> Self {
        Self { time_unit: format!(" {unit}"), ..self }
    }
}
