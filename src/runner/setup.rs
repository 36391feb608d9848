//! Checks the input files once, and builds spaces from them and the scenario.

use super::checks::{self, Response};
use super::events::{Event, Events};
use super::failure::{Failure, warn};
use super::filler::Filler;
use super::graph::Links;
use super::ground;
use super::hooks::{Run, Warnings};
use super::inputs::Inputs;
use super::layout::Layout;
use super::outline::Outline;
use super::places::spell_shape;
use super::ranks::Followers;
use super::resume::Resumed;
use super::scenario::Runner;
use super::settings::Settings;
use crate::__private::{Scalar, builder, map_zone_params, setting_of_runner, unbounded};
use crate::files::Checkpoint;
use crate::leaves::{checked, patched};
use crate::{Builder, Engine, Model, Position, Site, Space, Time};
use std::cell::RefCell;

/// How many steps a run takes, and how many frames it draws, unless told.
pub(super) const USUAL_COUNT: u64 = 100;

pub(super) struct Setup<'a, M: Model> {
    pub runner: &'a Runner<'a, M>,
    pub outline: &'a Outline,
    pub settings: &'a Settings,
    pub inputs: Inputs<'a>,
    pub layout: Layout<M>,
    pub end: Time,
    pub seed: u64,
    events: Option<Events<M>>,
    resumed: Option<Checkpoint>,
    followers: Followers,
    warnings: Warnings,
}

/// The layout, if files give it, and the name of the one that sets its shape.
fn read_layout<M: Model>(settings: &Settings) -> Result<Option<(String, Layout<M>)>, Failure> {
    let way = if settings.mutual { Links::Mutual } else { Links::Directed };
    let (path, layout) = match (&settings.cadmium, &settings.cells, &settings.links) {
        (Some(path), ..) => (path, Layout::<M>::read_cadmium(path)?),
        (_, Some(cells), Some(links)) => (cells, Layout::read_graph(cells, links, way)?),
        _ => return Ok(None),
    };
    layout.warnings().iter().for_each(warn);
    let (name, shape) = (path.display().to_string(), &layout.places.shape);
    match settings.size.as_ref().filter(|size| size[..] != *layout.shape.as_ref()) {
        Some(size) => Err(Failure::Run(format!(
            "{name}: its shape is {}, but `--size` gives {}",
            spell_shape(shape),
            spell_shape(size)
        ))),
        None => Ok(Some((name, layout))),
    }
}

fn usual_end<M: Model>(runner: &Runner<'_, M>, is_demo: bool) -> Result<Time, Failure> {
    let until = runner.demo_until.filter(|_| is_demo).or(runner.until).transpose().map_err(crate::Error::from)?;
    Ok(until.or(M::SPEC.step.map(|step| step * USUAL_COUNT)).unwrap_or(Time::INFINITY))
}

impl<'a, M: Model> Setup<'a, M> {
    pub fn read(
        runner: &'a Runner<'a, M>,
        outline: &'a Outline,
        settings: &'a Settings,
        followers: Followers,
    ) -> Result<Self, Failure> {
        if let Some(name) = setting_of_runner(&(runner.configure)(builder::<M>(runner.shape))) {
            return Err(Failure::in_scenario(format!(
                "`configure` sets `{name}`; use the runner's own method or flag"
            )));
        }
        let seed = settings.seed.unwrap_or(runner.seed);
        let of = |inputs, layout, end, events| Self {
            runner,
            outline,
            settings,
            inputs,
            layout,
            end,
            seed,
            events,
            resumed: None,
            followers,
            warnings: Warnings::default(),
        };
        if let Some(path) = &settings.resume {
            let Resumed { checkpoint, seed, end, georeference, places } =
                Resumed::read(path, runner, outline, settings)?;
            let usual = end.filter(|&end| end > Time::ZERO).map_or_else(|| usual_end(runner, false), Ok)?;
            let end = settings.until.unwrap_or(usual.max(checkpoint.time()));
            let setup = of(Inputs::none(places.shape.clone(), georeference), Layout::of(places), end, None);
            return Ok(Self { seed, resumed: Some(checkpoint), ..setup });
        }
        let end = settings.until.map_or_else(|| usual_end(runner, settings.reads_no_cells()), Ok)?;
        let response = Response::of(settings, end);
        response.to(checks::of_flags(outline, settings))?;
        let (origin, layout) = read_layout::<M>(settings)?.unzip();
        if let Some((path, layout)) = origin.as_ref().zip(layout.as_ref()) {
            response.to(checks::of_layout(path, layout, outline, settings))?;
        }
        let given = origin.zip(layout.as_ref().map(|layout| layout.places.shape.clone()));
        let given = given.or_else(|| Some(("`--size`".to_owned(), settings.size.clone()?)));
        let inputs = Inputs::read(settings, outline, given, runner.shape.as_ref())?;
        ground::check(&inputs, &runner.cell_size, M::READS_CELL_SIZE, response, end > Time::ZERO)?;
        inputs.warn_of_parts_left_out(&outline.fields);
        let layout = layout.unwrap_or_else(|| Layout::new(M::Position::from_fn(|axis| inputs.shape[axis])));
        let events = settings.events.as_ref().map(|path| Events::read(path, &layout)).transpose()?;
        events.iter().flat_map(Events::warnings).for_each(warn);
        if let Some((path, events)) = settings.events.as_ref().zip(events.as_ref()) {
            response.to(checks::of_events(path, events))?;
        }
        Ok(of(inputs, layout, end, events))
    }

    pub fn new_run(&self) -> Run<'_> {
        Run::new(&self.inputs, &self.warnings)
    }

    /// Shows the scenario the end of a run.
    pub fn conclude(&self, space: &Space<M>, run: &mut Run<'_>) -> Result<(), Failure> {
        if self.end == Time::ZERO {
            return Ok(());
        }
        (self.runner.conclude)(space, run).map_err(|error| Failure::Run(error.to_string()))
    }

    /// The scenario's parameters, with those of the files and then of `--set` in their place.
    pub fn params(&self) -> Result<M::Params, Failure> {
        let patch = [&self.layout.zones[0].1[..], &self.settings.params].concat();
        checked(&self.runner.params, &patch, &self.outline.params).map_err(Failure::Call)
    }

    /// Whether a page wants the activity, and the run is small enough to bear the cost of counting it.
    fn maps_activity(&self) -> bool {
        const MOST_CELL_STEPS: f64 = 1e8;
        let steps = M::SPEC.step.map_or(USUAL_COUNT as f64, |step| self.end.as_f64() / step.as_f64());
        let cells: f64 = self.inputs.shape.iter().map(|&side| side as f64).product();
        self.settings.has_page() && self.end > Time::ZERO && cells * steps.max(USUAL_COUNT as f64) <= MOST_CELL_STEPS
    }

    fn configured<'b>(&self, builder: Builder<'b, M>) -> Builder<'b, M> {
        let builder = (self.runner.configure)(builder);
        let builder = self.settings.partition.iter().fold(builder, |builder, rows| builder.partition(rows.clone()));
        if self.maps_activity() { builder.count_activity_by_cell() } else { builder }
    }

    /// `varied` holds the parameters that an experiment sets.
    pub fn build(
        &self,
        run: &mut Run<'_>,
        varied: &[(usize, Scalar)],
        seed: u64,
        threads: usize,
    ) -> Result<Space<M>, Failure> {
        self.build_on(self.settings.engine, run, varied, seed, threads)
    }

    pub fn build_on(
        &self,
        engine: Engine,
        run: &mut Run<'_>,
        varied: &[(usize, Scalar)],
        seed: u64,
        threads: usize,
    ) -> Result<Space<M>, Failure> {
        let Self { runner, settings, inputs, layout, .. } = self;
        if let Some(checkpoint) = &self.resumed {
            let params = patched(&runner.params, &settings.params);
            let configure = |builder| self.configured(builder).params(params).threads(threads).engine(engine);
            let space = checkpoint.resume_migrated(&runner.migrations, configure)?;
            self.check_cells(&space, run)?;
            return Ok(space);
        }
        let (shape, params) = (layout.shape, patched(&self.params()?, varied));
        // A map gives the last two axes their size.
        let mapped = |axis: usize| inputs.cell_size()?.get((axis + 2).checked_sub(M::Position::DIMS)?).copied();
        let cell_size = M::Position::point_from_fn(|axis| mapped(axis).unwrap_or(runner.cell_size[axis]));
        let is_run = self.end > Time::ZERO || settings.checkpoint.is_some();
        let mut filler = Filler::start(inputs, Response::of(settings, self.end))?;
        if is_run && !settings.has_layout() {
            filler.watch_other_fields(self.outline);
        }
        let files = RefCell::new(filler);
        let first_state = |site: &Site<'_, M>| {
            let cell = layout.number(site.position());
            // Files that list the cells leave nothing of the scenario's.
            let state = if settings.has_layout() { layout.state(cell, M::default()) } else { (runner.init)(site) };
            files.borrow_mut().fill(cell, state)
        };
        let is_masked = |position| files.borrow_mut().is_masked(layout.number(position));
        let builder = builder::<M>(shape).init_with(first_state).mask(is_masked);
        let builder = if settings.reads_no_cells() { self.followers.share(builder, params, seed) } else { builder };
        let mut builder = self.configured(builder.cell_size(cell_size));
        if !settings.has_layout() {
            builder = unbounded::with_links(builder, runner.links.iter().copied());
        }
        let overrides = [&settings.params, varied].concat();
        let builder = map_zone_params(layout.furnish(builder, &runner.params), |params| patched(params, &overrides));
        let space = builder.params(params).seed(seed).threads(threads).engine(engine).build();
        let warnings = files.into_inner().finish()?;
        let mut space = space?;
        for warning in warnings {
            run.warn(warning);
        }
        self.check_cells(&space, run)?;
        if is_run {
            (runner.prepare)(&mut space, run).map_err(|error| Failure::Run(error.to_string()))?;
            for event in self.events() {
                let (time, to, input) = event?;
                unbounded::inject(&mut space, time, to, input)?;
            }
        }
        if let Some(warning) = self.lost_events(&space) {
            run.warn(warning);
        }
        Ok(space)
    }

    fn check_cells(&self, space: &Space<M>, run: &mut Run<'_>) -> Result<(), Failure> {
        let checks = self.runner.cell_checks.iter();
        for fault in checks.filter_map(|check| checks::of_cells(check, space, &self.layout, self.settings)) {
            match Response::of(self.settings, self.end) {
                Response::Refuse => return Err(Failure::Run(fault)),
                Response::Warn => run.warn(fault),
            }
        }
        Ok(())
    }

    fn events(&self) -> impl Iterator<Item = Result<Event<M>, Failure>> {
        // The scenario's own events are meant for its own cells.
        let has_own = self.events.is_none() && !self.settings.has_layout();
        let own = self.runner.events.iter().filter(move |_| has_own);
        let own = own.map(|&(time, to, input)| Ok((time.map_err(Failure::in_scenario)?, to, input)));
        own.chain(self.events.iter().flat_map(Events::each).map(Ok))
    }

    /// A warning, if the files' no-data has masked all the cells of some event.
    fn lost_events(&self, space: &Space<M>) -> Option<String> {
        let can_be_lost = !self.settings.inputs.is_empty() && self.end > Time::ZERO;
        let mut lost = self.events().take_while(|_| can_be_lost).flatten().filter_map(|(time, to, _)| {
            let first = to.positions().next()?;
            to.positions().all(|position| space.get(position).is_none()).then_some((time, first))
        });
        let (time, first) = lost.next()?;
        let others = Some(lost.count()).filter(|&count| count > 0).map(|count| format!(", as do {count} more"));
        Some(format!("the event for {first:?} at time {time} reaches only masked cells{}", others.unwrap_or_default()))
    }
}
