//! Reads a model's files into a simulation.

use crate::atomics::{self, Maker, Parameters};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Error, Findings};
use crate::partition::PartitionFile;
use crate::rules::Custom;
use crate::settings::Settings;
use crate::text::{Document, Expansion, Files, Source, Text};
use crate::{Simulation, events, network};
use celldevs::devs::Atomic;
use celldevs_core::runtime::on_each_rank;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The options of a run, and the Rust code that its model may name.
///
/// An option out of range is an error of the [load](Self::load). One loader can load any number of models.
///
/// ```
/// use celldevs_cdpp::Loader;
///
/// let loader = Loader::new().quirks(true).events("wave.ev");
/// loader.load("examples/wave.ma")?.run_until(60)?;
/// assert!(loader.quantum(-1.0).load("examples/wave.ma").is_err());
/// # Ok::<(), celldevs_cdpp::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a simulation comes from `load`"]
pub struct Loader {
    pub(crate) settings: Settings,
    is_checking: bool,
    makers: BTreeMap<String, Maker>,
    events: Option<PathBuf>,
    pub(crate) partition: Option<PathBuf>,
    has_preprocessor: bool,
    given: Option<Arc<BTreeMap<String, Vec<u8>>>>,
}

impl Default for Loader {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { has_quirks, tolerance, quantum, quantum_ratio, is_strict, seed, functions, .. } = &self.settings;
        f.debug_struct("Loader")
            .field("quirks", has_quirks)
            .field("events", &self.events)
            .field("tolerance", tolerance)
            .field("quantum", quantum)
            .field("quantum_ratio", quantum_ratio)
            .field("strict", is_strict)
            .field("preprocess", &self.has_preprocessor)
            .field("seed", seed)
            .field("threads", &self.settings.threads)
            .field("functions", &functions.keys())
            .field("atomics", &self.makers.keys())
            .finish_non_exhaustive()
    }
}

impl Loader {
    /// With CD++'s defaults and its built-in atomic models.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// let model = "[top] components : q@Queue  [q] preparation : 10";
    /// Loader::new().files([("queue.ma", model)]).load("queue.ma")?;
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn new() -> Self {
        let (settings, is_checking, events, partition, given) = Default::default();
        Self { settings, is_checking, makers: atomics::built_in(), events, partition, has_preprocessor: true, given }
    }

    /// Whether to drop what CD++ 4.1 drops: the cells of a zone that have a coordinate 0, a data file's last line if
    /// it has no line end, and the rules after a stray word. By default they count, with a warning.
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// # let wave = std::fs::read_to_string("examples/wave.ma").unwrap();
    /// let model = wave + "[wave] initialCellsValue : start.val";
    /// let loader = Loader::new().files([("wave.ma", &*model), ("start.val", "(0,3) = 7")]);
    /// for (has_quirks, start) in [(false, 7.0), (true, 0.0)] {
    ///     let simulation = loader.clone().quirks(has_quirks).load("wave.ma")?;
    ///     assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 3]), Some(Value::Number(start)));
    /// }
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn quirks(mut self, has_quirks: bool) -> Self {
        self.settings.has_quirks = has_quirks;
        self
    }

    /// Names the file of external events (`-e`).
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// // The file holds `00:00:01:000 push 5`.
    /// let mut simulation = Loader::new().events("wave.ev").load("examples/wave.ma")?;
    /// simulation.run_until(2)?;
    /// assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 3]), Some(Value::Number(40.0)));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn events(self, path: impl Into<PathBuf>) -> Self {
        Self { events: Some(path.into()), ..self }
    }

    /// Sets how far apart two numbers may be and still be equal, in place of 10⁻⁸ (`-d`).
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// let mut simulation = Loader::new().tolerance(2.5).load("examples/wave.ma")?;
    /// simulation.run_until(1)?;
    /// // Its result, 2, is no change from 0.
    /// assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 1]), Some(Value::Number(0.0)));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Lets a cell publish only a result that lies in another step of this size (`-q`). Zero means no quantum.
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// let mut simulation = Loader::new().quantum(3.0).load("examples/wave.ma")?;
    /// simulation.run_until(1)?;
    /// // Its result, 2, is in the step from 0 to 3.
    /// assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 1]), Some(Value::Number(0.0)));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn quantum(mut self, size: f64) -> Self {
        self.settings.quantum = Some(size).filter(|&size| size != 0.0);
        self
    }

    /// Multiplies a cell's quantum by 1 − `ratio` after a result in the same step, and by 1 + `ratio` after any other
    /// (`-y`). A negative ratio does the reverse (`-Y`).
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// let mut simulation = Loader::new().quantum(3.0).quantum_ratio(0.5).load("examples/wave.ma")?;
    /// // The first cell stays at 1 at the start, so its quantum shrinks to 1.5.
    /// simulation.inject(1, "push", 2.0)?;
    /// simulation.run_until(2)?;
    /// assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 0]), Some(Value::Number(2.0)));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn quantum_ratio(mut self, ratio: f64) -> Self {
        self.settings.quantum_ratio = ratio;
        self
    }

    /// Whether to stop when two true rules disagree (`-r`). A last rule `{ t }` counts like any other.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// let error = Loader::new().strict(true).load("examples/wave.ma")?.run_until(1).unwrap_err();
    /// assert!(error.to_string().contains("are both true, and disagree"));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.settings.is_strict = is_strict;
        self
    }

    /// Whether to expand macros and drop comments, as is the default (`-b` says no).
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let wave = std::fs::read_to_string("examples/wave.ma").unwrap();
    /// let loader = Loader::new().files([("wave.ma", format!("#macro(missing) {wave}"))]);
    /// assert!(loader.load("wave.ma").is_err());
    /// assert!(loader.preprocess(false).load("wave.ma").is_ok());
    /// ```
    pub fn preprocess(self, has_preprocessor: bool) -> Self {
        Self { has_preprocessor, ..self }
    }

    /// Chooses the random numbers. The default is 0.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let wave = std::fs::read_to_string("examples/wave.ma").unwrap();
    /// let loader = Loader::new().files([("wave.ma", wave.replace("2 *", "random *"))]);
    /// let end = |seed| {
    ///     let mut simulation = loader.clone().seed(seed).load("wave.ma").unwrap();
    ///     simulation.run_until(1).unwrap();
    ///     simulation.space("wave").unwrap().get("out", &[0, 1])
    /// };
    /// assert!(end(1) == end(1) && end(1) != end(2));
    /// ```
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the most threads to use, in place of 1. Zero means one for each core. No result depends on it.
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// let mut simulation = Loader::new().threads(2).load("examples/wave.ma")?;
    /// simulation.run_until(1)?;
    /// assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 3]), Some(Value::Number(8.0)));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = threads;
        self
    }

    /// Lets rules call `name` with `N` numbers, in place of any built-in function of that name. NaN stands for `?`,
    /// among the arguments and as the result. Several threads may call it at once. A panic ends the run with an
    /// error.
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// # let wave = std::fs::read_to_string("examples/wave.ma").unwrap();
    /// let model = wave.replace("2 * (0,-1)", "mean((0,-1), 9)");
    /// let loader = Loader::new().function("mean", |[a, b]| (a + b) / 2.0);
    /// let mut simulation = loader.files([("wave.ma", model)]).load("wave.ma")?;
    /// simulation.run_until(1)?;
    /// assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 3]), Some(Value::Number(8.0)));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn function<const N: usize>(
        mut self,
        name: &str,
        function: impl Fn([f64; N]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let function = Arc::new(move |arguments: &[f64]| function(std::array::from_fn(|index| arguments[index])));
        self.settings.functions.insert(name.to_ascii_lowercase(), Custom { arity: N, function });
        self
    }

    /// Lets a model have components of the type `name`. Links can reach those of their ports that carry a
    /// [`Value`](crate::Value). The unit of time is the second. A panic ends the load or the run with an error.
    ///
    /// ```
    /// use celldevs::devs::Generator;
    /// use celldevs_cdpp::{Loader, Value};
    ///
    /// let loader = Loader::new().atomic("Drip", |keys| {
    ///     let period = keys.time("period", None)?;
    ///     Generator::new(period, |_| Value::Number(1.0)).map_err(|error| keys.error("period", error))
    /// });
    /// let model = "[top] components : tap@Drip  out : wet  link : output@tap wet  [tap] period : 2000";
    /// let mut simulation = loader.files([("tap.ma", model)]).load("tap.ma")?;
    /// simulation.run_until(5)?;
    /// assert_eq!(simulation.take_outputs().len(), 3);
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn atomic<A: Atomic>(
        mut self,
        name: &str,
        make: impl Fn(&Parameters<'_>) -> Result<A, Error> + Send + Sync + 'static,
    ) -> Self {
        self.makers.insert(name.to_ascii_lowercase(), atomics::registered(make));
        self
    }

    /// Takes every file from these pairs of a name and its contents, and none from the disk.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let wave = std::fs::read_to_string("examples/wave.ma").unwrap();
    /// let loader = Loader::new().files([("Own.MA", wave)]);
    /// assert!(loader.load("own.ma").is_ok());
    /// assert!(loader.load("examples/wave.ma").is_err());
    /// ```
    pub fn files(self, files: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<u8>>)>) -> Self {
        let files = files.into_iter().map(|(name, contents)| (name.into(), contents.into()));
        Self { given: Some(Arc::new(files.collect())), ..self }
    }

    /// Reads a model, ready to run. The files that it names are sought in the working directory and then beside it,
    /// in any letter case.
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// let simulation = Loader::new().load("examples/wave.ma")?;
    /// assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 0]), Some(Value::Number(1.0)));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Lists what is wrong with the files, each with its place.
    pub fn load(&self, model: impl AsRef<Path>) -> Result<Simulation, Error> {
        match self.read(model.as_ref()) {
            (Some(mut simulation), findings) if findings.errors.is_empty() => {
                simulation.warnings = findings.warnings;
                Ok(simulation)
            }
            (_, findings) => Err(Error(findings.errors)),
        }
    }

    /// Gives the errors and then the warnings of a load, and also what is legal but likely a mistake: a neighbour
    /// outside the neighbourhood, an unlinked port, a rule that can never fire, an unused key or section.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let wave = std::fs::read_to_string("examples/wave.ma").unwrap();
    /// let found = Loader::new().files([("wave.ma", wave + "[wave] boarder : wrapped")]).check("wave.ma");
    /// assert_eq!(found[0].message(), "the key `boarder` is ignored here; did you mean `border`?");
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    #[must_use]
    pub fn check(&self, model: impl AsRef<Path>) -> Vec<Diagnostic> {
        let findings = self.findings(model.as_ref());
        [findings.errors, findings.warnings].concat()
    }

    pub(crate) fn findings(&self, model: &Path) -> Findings {
        Self { is_checking: true, ..self.clone() }.read(model).1
    }

    /// The names of the atomic types, in lower case.
    pub(crate) fn types(&self) -> impl Iterator<Item = &str> {
        self.makers.keys().map(String::as_str)
    }

    pub(crate) fn files_beside(&self, model: &Path) -> Files<'_> {
        let folder = || Files::Disk(model.parent().unwrap_or(Path::new("")).to_owned());
        self.given.as_deref().map_or_else(folder, Files::Given)
    }

    /// A file that the caller names.
    pub(crate) fn open(&self, path: &Path, model: &Path) -> Result<Source, Diagnostic> {
        match self.files_beside(model) {
            Files::Disk(_) if path.exists() => Source::read(path),
            files => files.open(&path.to_string_lossy()),
        }
    }

    pub(crate) fn expand(&self, model: &Path) -> Result<Text, Diagnostic> {
        let expansion = match (self.has_preprocessor, self.settings.has_quirks) {
            (false, _) => Expansion::None,
            (true, true) => Expansion::Quirky,
            (true, false) => Expansion::Full,
        };
        Text::expand(self.open(model, model)?, &self.files_beside(model), expansion)
    }

    fn read(&self, model: &Path) -> (Option<Simulation>, Findings) {
        let mut findings = Findings::new(self.is_checking);
        let Some(text) = findings.keep(self.settings.validate().and_then(|()| self.expand(model))).map(Arc::new) else {
            return (None, findings);
        };
        for missing in &text.missing {
            if self.is_checking { findings.error(|| missing.clone()) } else { findings.warn(|| missing.clone()) }
        }
        let (document, files) = (Document::new(&text), self.files_beside(model));
        let mut cx = Context::new(&text, &document, files, &self.settings, findings);
        let built = self.build(model, &mut cx);
        (cx.findings.keep(built).flatten(), cx.findings)
    }

    fn build(&self, model: &Path, cx: &mut Context<'_>) -> Result<Option<Simulation>, Diagnostic> {
        let read = |path: &PathBuf| PartitionFile::read(self.open(path, model)?, self.settings.ranks());
        let partition = self.partition.as_ref().map(read).transpose()?;
        let (network, kernel) = network::build(cx, &self.makers, partition.as_ref())?;
        let events = self
            .events
            .as_ref()
            .map(|path| events::read(&self.open(path, model)?, &network.routes.inputs))
            .transpose()?;
        if let Some(path) = self.events.as_ref().filter(|_| events.as_ref().is_some_and(Vec::is_empty)) {
            cx.findings.warn(|| Diagnostic::new(format_args!("{} holds no events", path.display())));
        }
        if !cx.findings.errors.is_empty() {
            return Ok(None);
        }
        let simulator = on_each_rank(kernel).map_err(Diagnostic::new)?;
        let mut simulation = Simulation::new(simulator, network, cx.text.clone());
        for (time, input, value) in events.into_iter().flatten() {
            simulation.schedule(time, input, value)?;
        }
        Ok(Some(simulation))
    }
}
