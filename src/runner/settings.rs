//! What the flags and the config file ask for.

use super::arrays::ArrayFile;
use super::experiment::cores;
use super::measure::Measure;
use super::outline::Outline;
use super::own_flags::{OwnValue, OwnValues};
use super::polygons::holds_polygons;
use crate::files::{Contiguity, ReadOptions, Value, Weights, partial_name};
use crate::leaves::{Leaf, Patch};
use crate::names::unknown;
use crate::pictures::Scale;
use crate::{Engine, Time};
use celldevs_core::untyped::{Kind, Scalar};
use std::path::{self, Path, PathBuf};
use std::time::Duration;

/// A file's values for a field.
pub(super) struct Input {
    pub field: Leaf,
    pub path: PathBuf,
    /// Its number or its name.
    pub band: Option<String>,
    /// Stored values, beside any that the file declares.
    pub no_data: Vec<Value<'static>>,
    /// In place of any that the file declares.
    pub unit: Option<String>,
    pub fill: Option<Scalar>,
}

impl Input {
    pub fn new(field: Leaf, path: PathBuf) -> Self {
        Self { field, path, band: None, no_data: Vec::new(), unit: None, fill: None }
    }

    pub fn options(&self) -> ReadOptions {
        let Leaf { name, kind, quantity, .. } = &self.field;
        let mut options = ReadOptions::new().for_field(name, *kind == Kind::Bool).unit(quantity.unit);
        if let Some(band) = &self.band {
            options = match band.parse() {
                Ok(number) => options.band(number),
                Err(_) => options.band_named(band),
            };
        }
        if let Some(unit) = &self.unit {
            options = options.file_unit(unit);
        }
        self.no_data.iter().fold(options, |options, &stored| options.no_data_value(stored))
    }
}

/// How much of a run a raster or a picture shows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Span {
    End,
    /// A row for each frame.
    History,
    /// A raster for each frame.
    Snapshots,
}

/// `--out`, `--history` or `--snapshots`.
#[derive(Clone)]
pub(super) struct Output {
    pub span: Span,
    pub field: Option<Leaf>,
    pub path: PathBuf,
    /// In place of the field's own.
    pub scale: Option<Scale>,
}

impl Output {
    /// Reads `FIELD=FILE` or `FILE`.
    pub fn parse(outline: &Outline, span: Span, text: &str) -> Result<Self, String> {
        let (field, path) = match text.split_once('=').filter(|(field, _)| !field.contains(['/', '\\'])) {
            Some((field, path)) => (Some(outline.field(field)?.clone()), path),
            None => (None, text),
        };
        let output = Self { span, field, path: path.into(), scale: None };
        match span {
            Span::History if outline.schema.dims > 1 => {
                Err("a history needs a model with one axis; try a .gif".to_owned())
            }
            Span::History if output.is_page() || has_extension(&output.path, "gif") => {
                Err("a history is one raster or .png; this format goes with `--out`".to_owned())
            }
            Span::Snapshots if output.is_page() || has_extension(&output.path, "gif") => {
                Err("snapshots are rasters or .png files; this format goes with `--out`".to_owned())
            }
            _ => Ok(output),
        }
    }

    pub fn is_page(&self) -> bool {
        ["html", "htm"].iter().any(|extension| has_extension(&self.path, extension))
    }
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

#[derive(Default)]
pub(super) struct Settings {
    pub size: Option<Vec<usize>>,
    pub inputs: Vec<Input>,
    pub cells: Option<PathBuf>,
    pub links: Option<PathBuf>,
    pub mutual: bool,
    pub contiguity: Option<Contiguity>,
    pub weights: Option<Weights>,
    pub cadmium: Option<PathBuf>,
    pub events: Option<PathBuf>,
    pub series: Option<PathBuf>,
    pub params: Patch,
    /// Once the call is complete, `params` starts with their values.
    pub arrays: Vec<ArrayFile>,
    pub own: OwnValues,
    pub until: Option<Time>,
    pub every: Option<Time>,
    pub seed: Option<u64>,
    pub threads: usize,
    pub engine: Engine,
    pub partition: Option<Vec<usize>>,
    pub verify: bool,
    pub outputs: Vec<Output>,
    pub out_links: Option<PathBuf>,
    /// Each with its observed raster.
    pub comparisons: Vec<(Measure, PathBuf)>,
    /// Each with the test of its comparison, if that is named.
    pub out_compare: Vec<(Option<String>, PathBuf)>,
    pub infinity_as_nodata: bool,
    /// The port of the live page; 0 is any.
    pub serve: Option<u16>,
    pub stats: Option<PathBuf>,
    pub gauges: Option<PathBuf>,
    pub out_gauges: Option<PathBuf>,
    pub log: Option<PathBuf>,
    pub cadmium_log: Option<PathBuf>,
    /// Each parameter's name and values.
    pub sweeps: Vec<(String, String)>,
    pub draws: Vec<(String, String)>,
    pub runs: Option<u64>,
    pub maps: Vec<(Measure, PathBuf)>,
    pub json: bool,
    pub checkpoint: Option<PathBuf>,
    pub checkpoint_every: Option<Duration>,
    pub resume: Option<PathBuf>,
}

impl Settings {
    pub fn has_layout(&self) -> bool {
        self.cadmium.is_some() || self.cells.is_some()
    }

    /// Whether the cells are all the scenario's own.
    pub fn reads_no_cells(&self) -> bool {
        self.inputs.is_empty() && !self.has_layout()
    }

    pub fn is_experiment(&self) -> bool {
        self.runs.is_some() || !(self.sweeps.is_empty() && self.draws.is_empty() && self.maps.is_empty())
    }

    /// The checkpoint of one run, which takes the place of the input files.
    pub fn resumed_run(&self) -> Option<&PathBuf> {
        self.resume.as_ref().filter(|_| !self.is_experiment())
    }

    /// Whether outputs may be encoded beside the run.
    pub fn has_second_thread(&self) -> bool {
        self.threads > 1 || (self.threads == 0 && cores() > 1)
    }

    pub fn has_page(&self) -> bool {
        self.serve.is_some() || self.outputs.iter().any(Output::is_page)
    }

    pub fn written(&self) -> impl Iterator<Item = &PathBuf> {
        let maps = self.outputs.iter().map(|output| &output.path).chain(self.maps.iter().map(|map| &map.1));
        let maps = maps.chain(self.out_compare.iter().map(|map| &map.1));
        let tables = [&self.out_links, &self.stats, &self.out_gauges, &self.log, &self.cadmium_log];
        maps.chain(tables.into_iter().flatten()).chain(&self.checkpoint)
    }

    /// The index of the comparison with this test, or of the only one.
    pub fn comparison(&self, test: Option<&str>) -> Result<usize, String> {
        let tests = || self.comparisons.iter().map(|(measure, _)| measure.title.as_str());
        match (test, self.comparisons.len()) {
            (_, 0) => Err("`--out-compare` needs `--compare FIELD=FILE`".into()),
            (None, 1) => Ok(0),
            (None, _) => Err("there are several comparisons; name one, as in `--out-compare FIELD=FILE`".into()),
            (Some(test), _) => tests().position(|own| own == test).ok_or_else(|| unknown("comparisons", test, tests())),
        }
    }

    /// Refuses what cannot go together.
    pub fn check(&self) -> Result<(), String> {
        let follows_one_run = !self.outputs.is_empty() || self.log.is_some() || self.cadmium_log.is_some();
        if self.is_experiment() && follows_one_run {
            return Err(
                "`--out`, `--history`, `--snapshots` and the logs follow one run; for many, use `--stats`, `--mean` or \
                 `--probability`".into()
            );
        }
        if self.is_experiment() && self.out_links.is_some() {
            return Err("`--out-links` follows one run, and cannot go with many".into());
        }
        if self.is_experiment() && !self.out_compare.is_empty() {
            return Err("`--out-compare` follows one run, and cannot go with many".into());
        }
        self.out_compare.iter().try_for_each(|(test, _)| self.comparison(test.as_deref()).map(drop))?;
        if self.is_experiment() && self.gauges.is_some() {
            return Err("`--gauges` follows one run, and cannot go with many".into());
        }
        if self.gauges.is_some() != self.out_gauges.is_some() {
            return Err(
                "gauges need both `--gauges FILE.csv` for the points and `--out-gauges FILE.csv` for the table".into(),
            );
        }
        if self.is_experiment() && self.serve.is_some() {
            return Err("`--serve` follows one run, and cannot show many".into());
        }
        if self.is_experiment() && self.verify {
            return Err("`--verify` checks one run; give its `--seed` and `--set` its parameters".into());
        }
        if self.checkpoint_every.is_some() && self.checkpoint.is_none() {
            return Err("`--checkpoint-every` needs `--checkpoint FILE`".into());
        }
        let follows_borders = self.cells.as_deref().is_some_and(holds_polygons) && self.links.is_none();
        if self.cells.is_some() != self.links.is_some() && !follows_borders {
            return Err("a graph needs both `--cells` and `--links`, or polygons in `--cells FILE.geojson`".into());
        }
        if self.mutual && self.links.is_none() {
            return Err("`--mutual` needs `--links`".into());
        }
        if (self.contiguity.is_some() || self.weights.is_some()) && !follows_borders {
            return Err("`--neighbors` and `--weights` need `--cells FILE.geojson`, and no `--links`".into());
        }
        if self.cells.is_some() && self.cadmium.is_some() {
            return Err("`--cells` and `--cadmium` both give the cells; choose one".into());
        }
        self.check_paths()
    }

    /// Refuses an output that would replace one of these files, which an input has named.
    pub fn check_spares(&self, read: &[PathBuf]) -> Result<(), String> {
        let read = Vec::from_iter(read.iter().filter_map(|path| path.canonicalize().ok()));
        match self.written().find(|path| path.canonicalize().is_ok_and(|path| read.contains(&path))) {
            Some(path) => Err(format!("an output would replace the input {}", path.display())),
            None => Ok(()),
        }
    }

    /// Nothing is written twice, or over an input that it is not a later state of.
    fn check_paths(&self) -> Result<(), String> {
        // Two streams may well be one terminal, so only the links of files are followed.
        let whole = |path: &Path| {
            if path.is_file() { path.canonicalize() } else { path::absolute(path) }.unwrap_or_else(|_| path.into())
        };
        let read =
            [&self.cells, &self.links, &self.cadmium, &self.events, &self.series, &self.resume].into_iter().flatten();
        let read = read.chain(&self.gauges).chain(self.comparisons.iter().map(|(_, path)| path));
        let read = read.chain(self.arrays.iter().map(|array| &array.path));
        let read = read.chain(self.own.values().flatten().filter_map(OwnValue::file));
        let read: Vec<_> = read.chain(self.inputs.iter().map(|input| &input.path)).map(|path| whole(path)).collect();
        let mut in_place: Vec<_> = self.outputs.iter().flat_map(|output| self.renewed_by(output)).collect();
        in_place.extend(self.resume.as_ref().zip(self.checkpoint.as_ref()));
        let mut written = Vec::new();
        let mut partial = self.written().filter_map(|path| partial_name(path));
        if let Some(path) = partial.find(|path| read.contains(&whole(path))) {
            return Err(format!("an unfinished output would replace the input {}", path.display()));
        }
        for (path, own) in self.written().map(|path| (path, whole(path))) {
            let renewed = in_place.iter().filter(|&&(input, output)| output == path && whole(input) == own).count();
            if read.iter().filter(|&input| *input == own).count() > renewed {
                return Err(format!("an output would replace the input {}", path.display()));
            }
            if written.contains(&own) {
                return Err(format!("two outputs go to {}", path.display()));
            }
            written.push(own);
        }
        Ok(())
    }

    /// The input that `output` holds a later state of, with the output's own path.
    fn renewed_by<'a>(&'a self, output: &'a Output) -> Option<(&'a PathBuf, &'a PathBuf)> {
        let input = match &output.field {
            _ if output.span != Span::End || has_extension(&output.path, "png") => None,
            Some(field) => self.inputs.iter().find(|input| input.field.index == field.index).map(|input| &input.path),
            None => self.cells.as_ref(),
        };
        Some((input?, &output.path))
    }
}
