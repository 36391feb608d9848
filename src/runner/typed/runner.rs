//! What a program says of its model's default run.

use super::functions::Functions;
use crate::__private::{Graph, HasInput};
use crate::files::{Migration, Rule};
use crate::pictures::Scale;
use crate::runner::hooks::Run;
use crate::runner::own_flags::OwnFlag;
use crate::runner::run;
use crate::runner::scenario::Scenario;
use crate::runner::settings::Span;
use crate::{Builder, CellValue, IntoTime, Model, Position, Region, Site, Space};
use celldevs_core::untyped::building::ranges_of;
use celldevs_core::untyped::flattened;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

/// A model's default scenario, from [`M::runner(shape)`](Runnable::runner). Flags override each part of it.
#[must_use = "nothing runs until `main` is called"]
pub struct Runner<'a, M: Model> {
    scenario: Scenario,
    functions: Functions<'a, M>,
}

/// Gives every model a [`Runner`]. It is in the prelude.
pub trait Runnable: Model {
    /// Starts a scenario. `shape` holds unless `--size` or an input file gives another.
    fn runner<'a>(shape: Self::Position) -> Runner<'a, Self> {
        let params = flattened(&<Self::Params as CellValue>::initial_value());
        Runner { scenario: Scenario::new(shape.as_ref(), params), functions: Functions::new() }
    }
}

impl<M: Model> Runnable for M {}

impl<'a, M: Model> Runner<'a, M> {
    /// Gives each cell its first state, as [`Builder::init_with`] does. Fields from files then replace theirs.
    pub fn init(mut self, state: impl Fn(&Site<'_, M>) -> M + Sync + 'a) -> Self {
        self.functions.init = Some(Box::new(state));
        self
    }

    /// Makes up some `fields` of each first state, after [`init`](Self::init). If files give all of them, it is not
    /// called, and a real map does not wait for a made-up one.
    pub fn generate(mut self, fields: &[&str], make: impl Fn(&Site<'_, M>, &mut M) + Sync + 'a) -> Self {
        self.scenario.generated.push(fields.iter().map(|&field| field.to_owned()).collect());
        self.functions.generators.push(Box::new(make));
        self
    }

    /// Sets the parameters, in place of their type's default.
    pub fn params(mut self, params: M::Params) -> Self {
        self.scenario.params = flattened(&params);
        self
    }

    /// Sets the end time. Without one a timed model runs until nothing is pending, and a stepped one for 100 steps.
    pub fn until(mut self, end: impl IntoTime) -> Self {
        self.scenario.until = Some(end.into_time());
        self
    }

    /// Like [`until`](Self::until), but only for runs that read no input file.
    pub fn demo_until(mut self, end: impl IntoTime) -> Self {
        self.scenario.demo_until = Some(end.into_time());
        self
    }

    /// Sets the interval between frames and rows of statistics, in place of about a hundredth of the run.
    pub fn every(mut self, interval: impl IntoTime) -> Self {
        self.scenario.every = Some(interval.into_time());
        self
    }

    /// Sets the seed of the random numbers, in place of 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.scenario.seed = seed;
        self
    }

    /// Sets the size of a cell, for runs in which no input file gives it.
    pub fn cell_size(mut self, cell_size: <M::Position as Position>::Point) -> Self {
        self.scenario.cell_size = cell_size.as_ref().to_vec();
        self
    }

    /// Sets a graph's links, as [`Builder::links`] takes them, for runs without `--links` or `--cadmium`.
    pub fn links(mut self, links: impl IntoIterator<Item = (M::Position, M::Position, f64)>) -> Self
    where
        M: Graph,
    {
        self.scenario.links =
            links.into_iter().map(|(cell, neighbor, weight)| (cell[0], neighbor[0], weight)).collect();
        self
    }

    /// Sets timed inputs, each a time, a cell or a region, and a value, for runs without `--events`.
    pub fn events(
        mut self,
        events: impl IntoIterator<Item = (impl IntoTime, impl Into<Region<M::Position>>, M::Input)>,
    ) -> Self
    where
        M: HasInput,
    {
        let untyped =
            events.into_iter().map(|(time, to, input)| (time.into_time(), ranges_of(to.into()), flattened(&input)));
        self.scenario.events = untyped.collect();
        self
    }

    /// Adds settings of the builder, such as a mask or zones. `--set` and sweeps override the parameters of every zone.
    ///
    /// The run is refused if it sets the first states, the parameters, the cell size, the seed, the threads or the
    /// engine, which have methods or flags of their own.
    pub fn configure(mut self, configure: impl for<'b> Fn(Builder<'b, M>) -> Builder<'b, M> + Sync + 'a) -> Self {
        self.functions.configure.push(Box::new(configure));
        self
    }

    /// Holds each cell that files gave to what no range of one field can say, such as shares that must add up.
    ///
    /// It is treated as a range is: the first error is shown with the files and the cell, and ends the program before
    /// [`prepare`](Self::prepare). Under `--until 0` and `--resume` it is only a warning.
    pub fn check_cells(mut self, check: impl Fn(&Space<M>, M::Position) -> Result<(), String> + Sync + 'a) -> Self {
        self.functions.cell_checks.push(Box::new(check));
        self
    }

    /// Checks or changes the space once the files are in it. An error ends the run, and may be a
    /// [`SkippedStart`](crate::runner::SkippedStart). `--until 0` skips this. Several are called in turn.
    pub fn prepare(
        self,
        prepare: impl Fn(&mut Space<M>) -> Result<(), Box<dyn std::error::Error>> + Sync + 'a,
    ) -> Self {
        self.prepare_with(move |space, _| prepare(space))
    }

    /// Like [`prepare`](Self::prepare), with the [`Run`], which knows the input files and takes warnings and notes.
    pub fn prepare_with(
        mut self,
        prepare: impl Fn(&mut Space<M>, &mut Run<'_>) -> Result<(), Box<dyn std::error::Error>> + Sync + 'a,
    ) -> Self {
        self.functions.prepare.push(Box::new(prepare));
        self
    }

    /// Looks at the space at the end of each run, to warn of what happened or note it in the summary. An error ends
    /// the program, before the outputs are written. `--until 0` skips this. Several are called in turn.
    pub fn conclude(
        mut self,
        conclude: impl Fn(&Space<M>, &mut Run<'_>) -> Result<(), Box<dyn std::error::Error>> + Sync + 'a,
    ) -> Self {
        self.functions.conclude.push(Box::new(conclude));
        self
    }

    /// Adds the flag `--name VALUE`, which is a key of config files too. [`Run::flag`] gives its value.
    ///
    /// `value` is what `--help` calls that, such as `METRES`. `FILE` makes it an input file: a config file's path
    /// starts at its folder, and no output may replace it. The run is refused if there is a flag of that name already.
    pub fn flag(mut self, name: &'static str, value: &'static str, help: &'static str) -> Self {
        self.scenario.flags.push(OwnFlag { name, value, help });
        self
    }

    /// Lets `--resume` read the checkpoints of an earlier version of the model. Of several, the first that fits a
    /// file is used. A model that has only gained fields, parameters or variants needs none.
    pub fn migrate(mut self, migration: Migration<M>) -> Self {
        self.scenario.versions.push(migration.changes);
        self
    }

    /// Adds an output, written as for `--out`, for runs whose flags ask for no file.
    pub fn out(mut self, output: &str) -> Self {
        self.scenario.outputs.push((Span::End, output.to_owned()));
        self
    }

    /// Likewise adds a space-time diagram, written as for `--history`.
    pub fn history(mut self, output: &str) -> Self {
        self.scenario.outputs.push((Span::History, output.to_owned()));
        self
    }

    /// Likewise asks for a table of statistics.
    pub fn stats(mut self, path: impl Into<PathBuf>) -> Self {
        self.scenario.stats = Some(path.into());
        self
    }

    /// Sets the colours of a field's pictures. The first field given here is the one that `--out FILE` shows;
    /// without any, that is the first field that can change.
    pub fn show(mut self, field: &str, scale: Scale) -> Self {
        self.scenario.shown.get_or_insert_with(|| field.to_owned());
        self.scenario.scales.push((field.to_owned(), scale));
        self
    }

    /// Draws pictures over the shaded relief of an elevation field.
    pub fn relief(mut self, field: &str) -> Self {
        self.scenario.relief = Some(field.to_owned());
        self
    }

    /// Names the model's rule as Golly does, such as `B36/S23` or `WireWorld`. A pattern that is meant for another
    /// then gets a warning, and a written `.rle` names this one.
    pub fn life_rule(mut self, rule: &str) -> Self {
        self.scenario.life_rule = Rule::parse(rule);
        self
    }

    /// Names the unit of time, such as `min`, in pictures and in the summary.
    pub fn time_unit(mut self, unit: &str) -> Self {
        self.scenario.time_unit = format!(" {unit}");
        self
    }

    /// Runs as the program's arguments say. The status is 0 when done, 1 for a bad file or a failed run, 2 for a
    /// wrong call and 130 when interrupted.
    pub fn main(self) -> ExitCode {
        self.main_with(std::env::args_os().skip(1))
    }

    /// Like [`main`](Self::main), with other arguments. They do not include the program's name.
    pub fn main_with(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        let has_followers = self.functions.join(&|ranks, job| run::work(&self.scenario, &self.functions, ranks, job));
        run::main(&self.scenario, &self.functions, has_followers, arguments.into_iter().map(Into::into).collect())
    }
}
