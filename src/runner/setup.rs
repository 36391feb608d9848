//! Checks the input files once, and builds spaces from them and the scenario.

use super::checks::{self, Response};
use super::events::{Event, Events, runs};
use super::failure::{Failure, warn};
use super::filler::Filler;
use super::gauges::Gauges;
use super::graph::Links;
use super::ground;
use super::hooks::{Run, SkippedStart, Values, Warnings};
use super::inputs::Inputs;
use super::layout::Layout;
use super::observed::Observed;
use super::outline::Outline;
use super::places::{Places, spell_shape};
use super::program::{Built, Contents, Execution, Program};
use super::resume::{self, Resumed, SavedRecords};
use super::scenario::Scenario;
use super::series::{self, Series};
use super::settings::Settings;
use crate::files::Checkpoint;
use crate::leaves::{checked, patched};
use crate::{Engine, Time};
use celldevs_core::untyped::{AnySpace, Scalar, Schema};
use std::ops::Range;
use std::sync::Arc;

/// How many steps a run takes, and how many frames it draws, unless told.
pub(super) const USUAL_COUNT: u64 = 100;

pub(super) struct Setup<'a> {
    pub scenario: &'a Scenario,
    pub program: &'a dyn Program,
    pub outline: &'a Outline,
    pub settings: &'a Settings,
    pub inputs: Inputs<'a>,
    pub layout: Layout,
    pub end: Time,
    pub seed: u64,
    events: Option<Events>,
    pub series: Series,
    pub observed: Vec<Observed>,
    pub gauges: Option<Gauges>,
    resumed: Option<Checkpoint>,
    /// Whether other ranks can make their own cells.
    pub has_followers: bool,
    pub saved_records: SavedRecords,
    /// By generator of the scenario, whether any of its fields has no file.
    generates: Vec<bool>,
    pub warnings: Warnings,
    /// Those of the runs that start from the same cells.
    values: Arc<Values>,
}

/// The layout, if files give it, and the name of the one that sets its shape.
fn read_layout(schema: &'static Schema, settings: &Settings) -> Result<Option<(String, Layout)>, Failure> {
    let way = if settings.mutual { Links::Mutual } else { Links::Directed };
    let (path, layout) = match (&settings.cadmium, &settings.cells, &settings.links) {
        (Some(path), ..) => (path, Layout::read_cadmium(schema, path)?),
        (_, Some(cells), Some(links)) => (cells, Layout::read_graph(schema, cells, links, way)?),
        (_, Some(cells), None) => {
            let (contiguity, weights) = (settings.contiguity.unwrap_or_default(), settings.weights.unwrap_or_default());
            (cells, Layout::read_polygons(schema, cells, contiguity, weights)?)
        }
        _ => return Ok(None),
    };
    layout.warnings.iter().for_each(warn);
    let (name, shape) = (path.display().to_string(), &layout.places.shape);
    match settings.size.as_ref().filter(|size| **size != layout.shape) {
        Some(size) => Err(Failure::Run(format!(
            "{name}: its shape is {}, but `--size` gives {}",
            spell_shape(shape),
            spell_shape(size)
        ))),
        None => Ok(Some((name, layout))),
    }
}

/// A variable step counts as one unit of time.
fn usual_step(schema: &Schema) -> Option<Time> {
    if schema.spec.has_variable_step { Some(Time::new(1)) } else { schema.spec.step }
}

fn usual_end(scenario: &Scenario, schema: &Schema, is_demo: bool) -> Result<Time, Failure> {
    let until = scenario.demo_until.filter(|_| is_demo).or(scenario.until).transpose().map_err(crate::Error::from)?;
    Ok(until.or(usual_step(schema).map(|step| step * USUAL_COUNT)).unwrap_or(Time::INFINITY))
}

impl<'a> Setup<'a> {
    pub fn read(
        scenario: &'a Scenario,
        program: &'a dyn Program,
        outline: &'a Outline,
        settings: &'a Settings,
        has_followers: bool,
    ) -> Result<Self, Failure> {
        let schema = outline.schema;
        if let Some(name) = program.misplaced_setting(&scenario.shape) {
            return Err(Failure::in_scenario(format!(
                "`configure` sets `{name}`; use the runner's own method or flag"
            )));
        }
        let seed = settings.seed.unwrap_or(scenario.seed);
        let is_missing = |name: &String| {
            let index = outline.field(name).map_err(Failure::in_scenario)?.index;
            Ok::<_, Failure>(settings.inputs.iter().all(|input| input.field.index != index))
        };
        let is_needed = |fields: &Vec<String>| fields.iter().try_fold(false, |any, name| Ok(any | is_missing(name)?));
        let generates = scenario.generated.iter().map(is_needed).collect::<Result<Vec<_>, Failure>>()?;
        let of = |inputs, layout, end, events| Self {
            scenario,
            program,
            outline,
            settings,
            inputs,
            layout,
            end,
            seed,
            events,
            series: Series::default(),
            observed: Vec::new(),
            gauges: None,
            resumed: None,
            has_followers,
            saved_records: SavedRecords::default(),
            generates: generates.clone(),
            warnings: Warnings::default(),
            values: Arc::default(),
        };
        if let Some(path) = settings.resumed_run() {
            let Resumed { checkpoint, seed, end, georeference, places, records } =
                Resumed::read(path, scenario, outline, settings)?;
            let usual = end.filter(|&end| end > Time::ZERO).map_or_else(|| usual_end(scenario, schema, false), Ok)?;
            let end = settings.until.unwrap_or(usual.max(checkpoint.time()));
            let setup = of(Inputs::none(places.shape.clone(), georeference), Layout::new(schema, places), end, None);
            return Self { seed, resumed: Some(checkpoint), saved_records: records, ..setup }.with_observations();
        }
        let end = settings.until.map_or_else(|| usual_end(scenario, schema, settings.reads_no_cells()), Ok)?;
        let response = Response::of(settings, end);
        response.to(checks::of_flags(outline, settings))?;
        let (origin, layout) = read_layout(schema, settings)?.unzip();
        if let Some((path, layout)) = origin.as_ref().zip(layout.as_ref()) {
            response.to(checks::of_layout(path, layout, outline, settings))?;
        }
        let given = origin.zip(layout.as_ref().map(|layout| layout.places.shape.clone()));
        let given = given.or_else(|| Some(("`--size`".to_owned(), settings.size.clone()?)));
        let inputs = Inputs::read(settings, outline, given, &scenario.shape)?;
        ground::check(&inputs, &scenario.cell_size, schema.reads_cell_size, response, end > Time::ZERO)?;
        inputs.warn_of_parts_left_out(&outline.fields);
        let layout = layout.unwrap_or_else(|| Layout::new(schema, Places::grid(&inputs.shape)));
        let georeference = inputs.georeference.as_ref();
        let events = settings.events.as_ref().map(|path| Events::read(path, &layout, georeference)).transpose()?;
        events.iter().flat_map(|events| &events.warnings).for_each(warn);
        if let Some((path, events)) = settings.events.as_ref().zip(events.as_ref()) {
            response.to(checks::of_events(path, schema, events))?;
        }
        let mut setup = of(inputs, layout, end, events);
        if let Some(path) = &settings.series {
            let reader =
                series::Reader { path, outline, inputs: &setup.inputs, time_unit: &scenario.time_unit, end, response };
            setup.series = reader.read(&setup.params()?)?;
            setup.series.check_flags(outline, settings)?;
            settings.check_spares(&setup.series.files).map_err(Failure::Call)?;
        }
        setup.with_observations()
    }

    /// Reads the files that only look at a run, which no checkpoint holds.
    fn with_observations(mut self) -> Result<Self, Failure> {
        let response = Response::of(self.settings, self.end);
        for (measure, path) in &self.settings.comparisons {
            self.observed.push(Observed::read(measure, path, &self.inputs, response)?);
        }
        if let Some(path) = &self.settings.gauges {
            let georeference = self.inputs.georeference.as_ref();
            self.gauges = Some(Gauges::read(path, self.outline.schema, &self.layout.places, georeference)?);
        }
        Ok(self)
    }

    pub fn new_run(&self) -> Run<'_> {
        Run::new(&self.inputs, &self.settings.own, &self.warnings)
    }

    /// Shows the scenario the end of a run.
    pub fn conclude(&self, space: &dyn AnySpace, run: &mut Run<'_>) -> Result<(), Failure> {
        if self.end == Time::ZERO {
            return Ok(());
        }
        if space.has_stopped() {
            run.note("the model's global function has stopped the run");
        }
        self.program.conclude(space, run).map_err(|error| Failure::Run(error.to_string()))
    }

    /// The scenario's parameters, with those of the files and then of `--set` and the series in their place.
    pub fn params(&self) -> Result<Vec<Scalar>, Failure> {
        let patch = [&self.layout.zones[0].1[..], &self.settings.params, &self.series.start].concat();
        checked(&self.scenario.params, &patch, &self.outline.params).map_err(Failure::Call)
    }

    /// Whether a page wants the activity, and the run is small enough to bear the cost of counting it.
    fn maps_activity(&self) -> bool {
        const MOST_CELL_STEPS: f64 = 1e8;
        let steps =
            usual_step(self.outline.schema).map_or(USUAL_COUNT as f64, |step| self.end.as_f64() / step.as_f64());
        let cells: f64 = self.inputs.shape.iter().map(|&side| side as f64).product();
        self.settings.has_page() && self.end > Time::ZERO && cells * steps.max(USUAL_COUNT as f64) <= MOST_CELL_STEPS
    }

    /// The space of a single run, ready to go.
    pub fn build(&self, engine: Engine, run: &mut Run<'_>) -> Result<Box<dyn AnySpace>, Failure> {
        let execution = self.execution(engine, self.settings.threads);
        if let Some(checkpoint) = &self.resumed {
            let space = self.restore(checkpoint, &execution)?;
            self.check_cells(&*space, run)?;
            return Ok(space);
        }
        let mut space = self.build_cells(&execution, run, &[], self.seed, None)?.space;
        self.prepare(&mut *space, run)?;
        Ok(space)
    }

    pub fn execution(&self, engine: Engine, threads: usize) -> Execution<'_> {
        let partition = self.settings.partition.as_deref();
        Execution { engine, threads, partition, counts_activity: self.maps_activity() }
    }

    fn is_run(&self) -> bool {
        self.end > Time::ZERO || (self.settings.checkpoint.is_some() && !self.settings.is_experiment())
    }

    /// A space with its first states. `varied` holds the parameters that an experiment sets, and `old` is an earlier
    /// run's space, if those of all runs start alike.
    pub fn build_cells(
        &self,
        execution: &Execution<'_>,
        run: &mut Run<'_>,
        varied: &[(usize, Scalar)],
        seed: u64,
        old: Option<Box<dyn AnySpace>>,
    ) -> Result<Built, Failure> {
        let contents = self.contents(varied, seed)?;
        let listed = self.settings.has_layout().then_some(&self.layout);
        let mut filler = Filler::start(&self.inputs, listed, Response::of(self.settings, self.end))?;
        if self.is_run() && listed.is_none() {
            filler.watch_other_fields(self.outline);
        }
        let is_first = old.is_none();
        let built = self.program.build(&contents, &mut filler, execution, old);
        let warnings = filler.finish()?;
        let mut built = built?;
        self.series.add_first_maps(&mut *built.space)?;
        // Later ones have seen only some of the cells.
        for warning in warnings.into_iter().filter(|_| is_first) {
            run.warn(warning);
        }
        if built.is_common {
            run.values = Arc::clone(&self.values);
        }
        self.check_cells(&*built.space, run)?;
        if let Some((path, events)) = self.settings.events.as_ref().zip(self.events.as_ref()) {
            events.spots.iter().try_for_each(|spot| spot.check(path, &self.layout.places, &*built.space))?;
        }
        Ok(built)
    }

    /// Lets the scenario prepare a space with its first states, and gives it the events.
    pub fn prepare(&self, space: &mut dyn AnySpace, run: &mut Run<'_>) -> Result<(), Failure> {
        if self.is_run() {
            self.program.prepare(space, run).map_err(|error| match error.is::<SkippedStart>() {
                true => Failure::Skipped(error.to_string()),
                false => Failure::Run(error.to_string()),
            })?;
            self.series.add_later_rows(space)?;
            for event in self.events() {
                let (time, to, input) = event?;
                space.inject(time, &to, input)?;
            }
        }
        if let Some(warning) = self.lost_events(space) {
            run.warn(warning);
        }
        Ok(())
    }

    fn restore(&self, checkpoint: &Checkpoint, execution: &Execution<'_>) -> Result<Box<dyn AnySpace>, Failure> {
        let reading = resume::reading(checkpoint, self.scenario, self.outline, self.settings)?;
        let mut cells = reading.cells()?;
        let space = self.program.restore(&reading.snapshot, &mut |cell| cells.next(cell), execution);
        cells.finish(space.as_ref().err())?;
        Ok(space?)
    }

    fn contents(&self, varied: &[(usize, Scalar)], seed: u64) -> Result<Contents<'_>, Failure> {
        let Self { scenario, settings, inputs, layout, .. } = self;
        let dims = self.outline.schema.dims;
        // A map gives the last two axes their size.
        let mapped = |axis: usize| inputs.cell_size()?.get((axis + 2).checked_sub(dims)?).copied();
        // Files that list the cells leave nothing of the scenario's.
        let uses_scenario = !settings.has_layout();
        Ok(Contents {
            layout,
            cell_size: (0..dims).map(|axis| mapped(axis).unwrap_or(scenario.cell_size[axis])).collect(),
            seed,
            default_params: &scenario.params,
            overrides: [&settings.params, &self.series.start, varied].concat(),
            params: patched(&self.params()?, varied),
            links: if uses_scenario { &scenario.links } else { &[] },
            uses_init: uses_scenario,
            generates: if uses_scenario { &self.generates } else { &[] },
            is_made_on_ranks: self.has_followers && settings.reads_no_cells(),
        })
    }

    fn check_cells(&self, space: &dyn AnySpace, run: &mut Run<'_>) -> Result<(), Failure> {
        for fault in checks::of_cells(self.program, space, &self.layout, self.settings) {
            match Response::of(self.settings, self.end) {
                Response::Refuse => return Err(Failure::File(fault)),
                Response::Warn => run.warn(fault),
            }
        }
        Ok(())
    }

    fn events(&self) -> impl Iterator<Item = Result<Event<'_>, Failure>> {
        // The scenario's own events are meant for its own cells.
        let has_own = self.events.is_none() && !self.settings.has_layout();
        let own = self.scenario.events.iter().filter(move |_| has_own);
        let own = own.map(|(time, to, input)| Ok((time.map_err(Failure::in_scenario)?, to.clone(), &input[..])));
        own.chain(self.events.iter().flat_map(Events::each).map(Ok))
    }

    /// A warning, if the files' no-data has masked all the cells of some event.
    fn lost_events(&self, space: &dyn AnySpace) -> Option<String> {
        if self.settings.inputs.is_empty() || self.end == Time::ZERO {
            return None;
        }
        let is_lost = |to: &[Range<usize>]| {
            !to.iter().any(Range::is_empty) && !runs(&self.layout.shape, to).flatten().any(|cell| space.has_cell(cell))
        };
        let mut lost = self.events().flatten().filter(|(_, to, _)| is_lost(to));
        let (time, to, _) = lost.next()?;
        let first: Vec<_> = to.iter().map(|range| range.start).collect();
        let others = Some(lost.count()).filter(|&count| count > 0).map(|count| format!(", as do {count} more"));
        Some(format!("the event for {first:?} at time {time} reaches only masked cells{}", others.unwrap_or_default()))
    }
}
