//! `--checkpoint` and `--resume`.

use super::flags::{self, get, path};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::settings::Settings;
use crate::{Loader, Simulation};
use celldevs::Time;
use celldevs::frontend::{Container, OutputFile};
use celldevs_core::ranks::encode;
use celldevs_core::runtime::{SavedRun, mix};
use celldevs_core::wire::wire;
use clap::ArgMatches;
use std::fmt::Display;
use std::hash::{Hash, Hasher};
use std::path::Path;

const FORMAT: Container = Container { magic: b"cdpp checkpoint\n", version: 1, description: "a checkpoint of cdpp" };

/// The contents of a file. Their encoding, with that of each model's state, is format version 1, and never changes.
pub(super) struct Checkpoint {
    /// The name of the model's file, and a digest of its text.
    model: String,
    digest: u64,
    options: Options,
    stop: Time,
    run: SavedRun,
}

/// The settings that change results.
struct Options {
    seed: u64,
    tolerance: f64,
    quantum: Option<f64>,
    quantum_ratio: f64,
    has_quirks: bool,
}

wire!(struct Checkpoint { model digest options stop run });
wire!(struct Options { seed tolerance quantum quantum_ratio has_quirks });

impl Checkpoint {
    /// All ranks must call it, and only rank 0 is given one.
    pub fn of(simulation: &mut Simulation, settings: &Settings, stop: Time) -> Result<Option<Self>> {
        let Some(run) = simulation.save()? else { return Ok(None) };
        let Settings { seed, tolerance, quantum, quantum_ratio, has_quirks, .. } = *settings;
        let options = Options { seed, tolerance, quantum, quantum_ratio, has_quirks };
        Ok(Some(Self { model: simulation.text.name().to_owned(), digest: digest(simulation), options, stop, run }))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        FORMAT.save(path, self).map_err(Diagnostic::new)
    }

    /// Refuses, before the run, one that could not be saved.
    pub fn check(simulation: &mut Simulation, path: &Path) -> Result<()> {
        OutputFile::check(path).map_err(Diagnostic::new)?;
        simulation.check_saving()
    }

    /// Gives `loader` the saved options, and refuses flags that contradict them.
    fn adopt_options(&self, loader: &mut Loader, matches: &ArgMatches) -> Result<(), String> {
        fn adopt<T: PartialEq + Display>(name: &str, is_given: bool, setting: &mut T, saved: T) -> Result<(), String> {
            if is_given && *setting != saved {
                return Err(format!("it was saved with {name} {saved}, not {setting}"));
            }
            *setting = saved;
            Ok(())
        }

        let Options { seed, tolerance, quantum, quantum_ratio, has_quirks } = self.options;
        let settings = &mut loader.settings;
        let has = |flag| matches.contains_id(flag);
        adopt("the seed", has("seed"), &mut settings.seed, seed)?;
        adopt("the tolerance", has("tolerance"), &mut settings.tolerance, tolerance)?;
        adopt("the quantum", has("quantum"), &mut settings.quantum.unwrap_or(0.0), quantum.unwrap_or(0.0))?;
        settings.quantum = quantum;
        let has_ratio = has("shrink-quantum") || has("grow-quantum");
        adopt("the quantum's ratio", has_ratio, &mut settings.quantum_ratio, quantum_ratio)?;
        adopt("--quirks", matches.get_flag("quirks"), &mut settings.has_quirks, has_quirks)
    }
}

/// A model at the time where its run begins.
pub(super) struct Start {
    pub simulation: Simulation,
    pub stop: Time,
}

impl Start {
    /// Loads the model, and any checkpoint into it. All that ranks must agree on goes into `hasher`.
    pub fn load(loader: &mut Loader, matches: &ArgMatches, hasher: &mut impl Hasher) -> Result<Self, Error> {
        let stop = get(matches, "stop");
        let Some(file) = path(matches, "resume") else {
            let simulation = loader.load(flags::model(matches))?;
            simulation.text.text.hash(hasher);
            return Ok(Self { simulation, stop: stop.unwrap_or(Time::INFINITY) });
        };
        let refusal = |cause: &dyn Display| Diagnostic::new(format_args!("{}: {cause}", file.display()));
        let saved: Checkpoint = FORMAT.load(file).map_err(Diagnostic::new)?;
        saved.adopt_options(loader, matches).map_err(|cause| refusal(&cause))?;
        let mut simulation = loader.load(flags::model(matches))?;
        if digest(&simulation) != saved.digest {
            let names = format!("the text of {} is not that of the saved {}", simulation.text.name(), saved.model);
            return Err(refusal(&format_args!("it was saved by another model: {names}")).into());
        }
        simulation.restore(&saved.run).map_err(|cause| refusal(&cause))?;
        if let Some(events) = path(matches, "events") {
            let message = format!("{} is ignored, since {} holds the events", events.display(), file.display());
            simulation.warnings.push(Diagnostic::new(message).into_warning());
        }
        (&simulation.text.text, saved.stop, encode(&saved.run)).hash(hasher);
        Ok(Self { simulation, stop: stop.unwrap_or(saved.stop) })
    }
}

/// Of the model's words, with its macros pasted. So spacing and comments may change.
fn digest(simulation: &Simulation) -> u64 {
    let bytes = simulation.text.text.split_whitespace().flat_map(|word| word.bytes().chain([b' ']));
    bytes.fold(0, |digest, byte| mix(digest ^ u64::from(byte)))
}

#[cfg(test)]
mod tests {
    use crate::command::sink::Folder;
    use crate::command::{flags, run::run};
    use crate::{Loader, Value};
    use celldevs::devs::{Atomic, Event, OutPort, Outbox, Ports, StateReader, StateWriter};
    use celldevs::{Error, Time};

    /// Sends 0, 1, 2 and so on, at intervals that grow by a second.
    struct Counter(OutPort<Value>, u8);

    impl Atomic for Counter {
        fn ports(&self, ports: &mut Ports) {
            ports.output("output", self.0);
        }

        fn time_advance(&self) -> Time {
            Time::new(u32::from(self.1))
        }

        fn output(&self, outbox: &mut Outbox<'_>) {
            outbox.send(self.0, f64::from(self.1).into());
        }

        fn internal(&mut self, _: &Event<'_>) {
            self.1 += 1;
        }

        fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
            state.put(&self.1);
            Ok(())
        }

        fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
            self.1 = state.get()?;
            Ok(())
        }
    }

    /// Does not say how it is saved.
    struct Drip(OutPort<Value>);

    impl Atomic for Drip {
        fn ports(&self, ports: &mut Ports) {
            ports.output("output", self.0);
        }

        fn time_advance(&self) -> Time {
            Time::new(1)
        }
    }

    #[test]
    fn a_registered_type_is_saved_if_it_says_how_and_else_refused_before_the_run() {
        let scratch = tempfile::tempdir().unwrap();
        let outputs = |kind: &str, stop: &str, flag: &str| {
            let loader = Loader::new()
                .atomic("Counter", |_| Ok(Counter(OutPort::new(), 0)))
                .atomic("Drip", |_| Ok(Drip(OutPort::new())))
                .files([("model.ma", format!("[top] components : tap@{kind} out : wet link : output@tap wet"))]);
            let is_interrupted = || {
                assert_eq!(kind, "Counter", "the run has begun");
                false
            };
            let file = scratch.path().join("saved");
            let matches =
                flags::command().get_matches_from(["cdpp", "-oout", "-w1-0", stop, flag, file.to_str().unwrap()]);
            let folder = Folder::Memory(Default::default(), usize::MAX.into());
            run(loader, &matches, &folder, &mut drop, &is_interrupted).map_err(|error| error.to_string())?;
            let Folder::Memory(files, _) = folder else { unreachable!() };
            Ok(String::from_utf8(files.into_inner()["out"].clone()).unwrap())
        };
        outputs("Counter", "-t0:0:4:000", "--checkpoint").unwrap();
        assert_eq!(
            outputs("Counter", "-t0:0:10:000", "--resume").unwrap(),
            "00:00:06:000:0 wet 3\n00:00:10:000:0 wet 4\n"
        );
        let refusal: String = outputs("Drip", "-t0:0:4:000", "--checkpoint").unwrap_err();
        assert!(refusal.contains("`tap`: this model cannot be saved"), "{refusal}");
    }
}
