//! What the checkpoint of one run holds beside the space, and `--resume`.

use super::checks::{self, Response};
use super::failure::{Failure, warn};
use super::outline::Outline;
use super::partial::SavedSheet;
use super::places::{Places, spell_shape};
use super::scenario::Scenario;
use super::settings::Settings;
use super::setup::Setup;
use super::table::SavedTable;
use crate::Time;
use crate::files::{Checkpoint, FileError, Georeference, Polygons, Reading};
use crate::leaves::patched;
use celldevs_core::untyped::AnySpace;
use celldevs_core::wire::Wire;
use std::path::Path;

/// What the runner keeps beside the space: the end time, the place on the map, and the shape, origin and names
/// that tables give the cells. This is part of the checkpoint format.
type Notes = (Time, Option<Georeference>, Vec<usize>, Vec<i64>, Vec<String>);

/// How far the tables had come. If there are any or polygons, this follows the notes, then any polygons as GeoJSON,
/// and then the table of gauges if there is one.
#[derive(Default)]
pub(super) struct SavedRecords {
    pub table: Option<SavedTable>,
    /// That of an interval that doubles.
    pub base: Option<Time>,
    pub log: Option<SavedSheet>,
    pub cadmium_log: Option<SavedSheet>,
    pub gauges: Option<SavedTable>,
}

pub(super) fn save(
    setup: &Setup<'_>,
    space: &dyn AnySpace,
    records: SavedRecords,
    path: &Path,
) -> Result<(), FileError> {
    let Places { shape, origin, names, polygons, .. } = setup.layout.places.clone();
    let mut notes = Vec::new();
    Notes::put(&(setup.end, setup.inputs.georeference.clone(), shape, origin, names), &mut notes);
    let SavedRecords { table, base, log, cadmium_log, gauges } = records;
    if table.is_some() || log.is_some() || cadmium_log.is_some() || polygons.is_some() || gauges.is_some() {
        (table, base, log, cadmium_log).put(&mut notes);
        polygons.as_ref().map(Polygons::to_text).put(&mut notes);
        gauges.iter().for_each(|table| table.put(&mut notes));
    }
    Checkpoint::save_with_notes(space, path, notes)
}

/// A run to take up again.
pub(super) struct Resumed {
    pub checkpoint: Checkpoint,
    pub seed: u64,
    /// `None` if a program saved it without the runner.
    pub end: Option<Time>,
    pub georeference: Option<Georeference>,
    pub places: Places,
    pub records: SavedRecords,
}

/// Parameters that the file lacks are the scenario's, unless they are set.
pub(super) fn reading<'a>(
    checkpoint: &'a Checkpoint,
    scenario: &'a Scenario,
    outline: &Outline,
    settings: &Settings,
) -> Result<Reading<'a>, FileError> {
    let versions: Vec<_> = scenario.versions.iter().collect();
    checkpoint.reading(outline.schema, &versions, &patched(&scenario.params, &settings.params))
}

impl Resumed {
    /// The command that started the run may be given again, but must not ask for another run.
    pub fn read(path: &Path, scenario: &Scenario, outline: &Outline, settings: &Settings) -> Result<Self, Failure> {
        let checkpoint = Checkpoint::open(path)?;
        let reading = reading(&checkpoint, scenario, outline, settings)?;
        let (snapshot, refuse) = (&*reading.snapshot, |cause: String| Failure::from(FileError::new(path, cause)));
        let (mut end, mut georeference, mut places) = (None, None, Places::grid(&snapshot.shape));
        let damaged = || refuse("its contents are not those of a checkpoint".to_owned());
        let mut notes = &checkpoint.notes[..];
        if !notes.is_empty() {
            let (saved_end, map, shape, origin, names): Notes = Wire::get(&mut notes).map_err(|_| damaged())?;
            (end, georeference, places) = (Some(saved_end), map, Places::grid(&shape));
            names.iter().for_each(|name| _ = places.add(name));
            places.origin = origin;
        }
        let mut records = SavedRecords::default();
        if !notes.is_empty() {
            let (table, base, log, cadmium_log) = Wire::get(&mut notes).map_err(|_| damaged())?;
            records = SavedRecords { table, base, log, cadmium_log, gauges: None };
            if let Some(text) = Wire::get(&mut notes).map_err(|_| damaged())? {
                let polygons = Polygons::from_text(path, text).ok().filter(|read| read.count() == places.names.len());
                places.polygons = Some(polygons.ok_or_else(damaged)?);
            }
        }
        if !notes.is_empty() {
            records.gauges = Some(Wire::get(&mut notes).map_err(|_| damaged())?);
        }
        if records.base == Some(Time::ZERO) {
            return Err(damaged());
        }
        let count = |shape: &[usize]| shape.iter().try_fold(1_usize, |cells, &side| cells.checked_mul(side));
        let is_graph = outline.schema.is_graph()
            && count(&places.shape) == count(&snapshot.shape)
            && places.shape.len() == places.origin.len();
        let is_grid = places.shape == snapshot.shape && places.origin.len() == outline.schema.dims;
        let saved = &snapshot.params;
        let has_params =
            saved.len() == outline.params.len() && outline.params.iter().all(|param| param.can_be(saved[param.index]));
        if !(has_params && (is_graph || is_grid) && snapshot.shape.len() == outline.schema.dims) {
            return Err(damaged());
        }

        if let Some(size) = settings.size.as_ref().filter(|&size| *size != places.shape && *size != snapshot.shape) {
            return Err(refuse(format!(
                "its shape is {}, but `--size` gives {}",
                spell_shape(&places.shape),
                spell_shape(size)
            )));
        }
        if let Some(seed) = settings.seed.filter(|&seed| seed != snapshot.seed) {
            return Err(refuse(format!("its seed is {}, but `--seed` gives {seed}", snapshot.seed)));
        }
        let asked = patched(saved, &settings.params);
        for param in &outline.params {
            let [asked, saved] = [&asked, saved].map(|scalars| param.text_or_blank(param.among(scalars)));
            if asked != saved {
                return Err(refuse(format!("its `{}` is {saved}, but `--set` gives {asked}", param.name)));
            }
        }
        if let Some(until) = settings.until.filter(|&until| until < snapshot.time && until > Time::ZERO) {
            return Err(refuse(format!("it was saved at {}, which is later than `--until {until}`", snapshot.time)));
        }
        if !settings.reads_no_cells() || settings.events.is_some() || settings.series.is_some() {
            warn(format!("the input files are not read, since {} holds the cells and events", path.display()));
        }
        if !reading.gained().is_empty() {
            let (path, gained) = (path.display(), reading.gained().join(", "));
            warn(format!("{path} is from an earlier version of the model; the program supplies {gained}"));
        }
        Response::Warn.to(checks::of_saved(path, outline, &snapshot.params))?;
        let seed = snapshot.seed;
        Ok(Self { checkpoint, seed, end, georeference, places, records })
    }
}
