//! The checkpoint of an experiment: what it is, and what its first so many runs have added up to.

use super::results::Counts;
use super::table::SavedTable;
use crate::files::checkpoint::container::Container;
use crate::files::{Contiguity, FileError, Weights};
use crate::runner::call::SavedCall;
use crate::runner::failure::Failure;
use crate::runner::partial::read_start;
use crate::runner::places::spell_shape;
use crate::runner::settings::Settings;
use crate::runner::setup::Setup;
use celldevs_core::untyped::Schema;
use std::path::Path;

const FORMAT: Container =
    Container { magic: b"celldevs experiment\n", version: 1, description: "the checkpoint of an experiment" };
/// Stands in an identity for what is not given.
const NONE: &str = "none";

/// The name and the value of each thing that the results depend on. The words are part of the format.
pub(super) type Identity = Vec<(String, String)>;

pub(in crate::runner) struct SavedExperiment {
    pub(super) model: String,
    /// Those that have worked on it.
    pub calls: Vec<SavedCall>,
    pub(super) identity: Identity,
    pub(super) counts: Counts,
    pub(super) notes: (Vec<(String, u64)>, bool),
    /// For each map, the sums and the counts.
    pub(super) means: Vec<(Vec<f64>, Vec<f64>)>,
    pub(super) table: Option<SavedTable>,
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}

impl SavedExperiment {
    /// The one that `--resume` names, if it names one.
    pub fn open(settings: &Settings, schema: &Schema) -> Result<Option<Self>, Failure> {
        let Some(path) = &settings.resume else { return Ok(None) };
        if !FORMAT.is_kind_of(path) && !settings.is_experiment() {
            return Ok(None);
        }
        if !FORMAT.is_kind_of(path) && crate::files::Checkpoint::open(path).is_ok() {
            return Err(Failure::Call(format!("{} holds one run, and cannot go with many", path.display())));
        }
        let ((model, calls, identity), (counted, skipped, failed, first_error), notes, means, table) =
            FORMAT.load(path)?;
        let counts = Counts { counted, skipped, failed, first_error };
        let saved = Self { model, calls, identity, counts, notes, means, table };
        if saved.model != schema.name() {
            let cause =
                format!("it was saved by another model, `{}` and not `{}`", printable(&saved.model), schema.name());
            return Err(FileError::new(path, cause).into());
        }
        Ok(Some(saved))
    }

    pub(super) fn write(self, path: &Path) -> Result<(), FileError> {
        let Self { model, calls, identity, counts, notes, means, table } = self;
        let Counts { counted, skipped, failed, first_error } = counts;
        FORMAT.save(path, &((model, calls, identity), (counted, skipped, failed, first_error), notes, means, table))
    }

    /// Says why it is not the start of an experiment with this identity and so many runs, maps and cells.
    pub(super) fn check(&self, identity: &Identity, runs: u64, maps: usize, cells: usize) -> Result<(), String> {
        // A parameter that the model has gained is as it was meant to be.
        for (name, saved) in &self.identity {
            let own = identity.iter().find(|(other, _)| other == name).map_or(NONE, |(_, own)| own);
            if own != saved {
                return Err(printable(&format!("it was saved with {name} {saved}, but this call has {own}")));
            }
        }
        if self.counts.taken() > runs {
            return Err(format!("it holds {} runs, but this call asks for {runs}", self.counts.taken()));
        }
        let cells = if self.counts.counted > 0 { cells } else { 0 };
        if self.means.len() != maps || self.means.iter().any(|(sums, counts)| [sums.len(), counts.len()] != [cells; 2])
        {
            return Err("its contents are not those of a checkpoint".to_owned());
        }
        Ok(())
    }
}

/// Tells one file's contents from another's, wherever it lies.
fn contents(path: &Path) -> String {
    match read_start(path, u64::MAX, &mut |_| {}) {
        Some((length, checksum)) => format!("a file of {length} bytes with checksum {checksum:08x}"),
        None => "a stream".to_owned(),
    }
}

pub(super) fn identity(setup: &Setup<'_>) -> Result<Identity, Failure> {
    let settings = setup.settings;
    let list = |entries: Vec<String>| if entries.is_empty() { NONE.to_owned() } else { entries.join(", ") };
    let pairs =
        |pairs: &[(String, String)]| list(pairs.iter().map(|(name, values)| format!("{name}={values}")).collect());
    let mut inputs = Vec::from_iter(settings.inputs.iter().map(|input| {
        let options = [
            input.band.as_ref().map(|band| format!(" band {band}")),
            input.unit.as_ref().map(|unit| format!(" unit {unit}")),
            input.fill.map(|fill| format!(" fill {}", input.field.text(fill))),
        ];
        let no_data = input.no_data.iter().map(|value| format!(" nodata {value}"));
        let options: String = options.into_iter().flatten().chain(no_data).collect();
        format!("`{}` from {}{options}", input.field.name, contents(&input.path))
    }));
    inputs.sort();
    let tables = [
        ("cells", &settings.cells),
        ("links", &settings.links),
        ("events", &settings.events),
        ("series", &settings.series),
        ("scenario", &settings.cadmium),
    ];
    inputs
        .extend(tables.iter().filter_map(|(name, path)| Some(format!("the {name} from {}", contents(path.as_ref()?)))));
    inputs.extend(setup.series.files.iter().map(|path| format!("a map of the series from {}", contents(path))));
    for (measure, path) in &settings.comparisons {
        inputs.push(format!("`{}` against {}", measure.title, contents(path)));
    }
    for (name, value) in &settings.own {
        let value = value.as_ref().map(|value| value.file().map_or_else(|| value.text(), |path| contents(path)));
        inputs.extend(value.map(|value| format!("`--{name}` {value}")));
    }
    inputs.extend(settings.mutual.then(|| "mutual links".to_owned()));
    inputs.extend((settings.contiguity == Some(Contiguity::Queen)).then(|| "queen neighbours".to_owned()));
    inputs.extend((settings.weights == Some(Weights::Length)).then(|| "weights by length".to_owned()));
    inputs.extend((settings.weights == Some(Weights::Metres)).then(|| "weights in metres".to_owned()));
    // Without a sweep, more runs only follow the earlier ones.
    let runs = settings.runs.or(Some(1)).filter(|_| !settings.sweeps.is_empty());
    let parts = [
        ("the inputs", list(inputs)),
        ("the shape", spell_shape(&setup.inputs.shape)),
        ("`--seed`", setup.seed.to_string()),
        ("`--until`", setup.end.to_string()),
        ("`--every`", list(settings.every.iter().map(ToString::to_string).collect())),
        ("`--sweep`", pairs(&settings.sweeps)),
        ("`--random`", pairs(&settings.draws)),
        ("`--runs`", list(runs.iter().map(ToString::to_string).collect())),
        ("the maps", list(settings.maps.iter().map(|(measure, _)| measure.title.clone()).collect())),
    ];
    let params = setup.params()?;
    let params = setup
        .outline
        .params
        .iter()
        .map(|param| (format!("`{}`", param.name), param.text_or_blank(param.among(&params))));
    Ok(parts.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(params).collect())
}
