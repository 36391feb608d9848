//! Small models, and ways to run them.

use celldevs_cdpp::{Loader, Simulation};
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

pub const CDPP: &str = env!("CARGO_BIN_EXE_cdpp");

pub const MIXED: [(&str, &str); 2] =
    [("m.ma", include_str!("mixed.ma")), ("m.ev", "00:00:00:000 poke 2\n00:00:00:120 poke 3\n00:00:00:120 poke 1\n")];

/// A space `m`, by default a row of three zeros that see each other. `keys` start on line 5, and of a key with one
/// value the first counts. If `keys` is one line, the rules start on line 8.
pub fn model(keys: &str, rules: &str) -> String {
    let neighbors = if keys.contains("neighbors") { "" } else { "neighbors : (0,-1) (0,0) (0,1)" };
    format!(
        "[top]\ncomponents : m\n[m]\ntype : cell\n{keys}\n\
         dim : (1,3) {neighbors} initialValue : 0 defaultDelayTime : 100 localTransition : rules\n[rules]\n{rules}\n"
    )
}

/// The first file is the model.
pub fn load(loader: Loader, files: &[(&str, &str)]) -> Simulation {
    loader.files(files.iter().copied()).load(files[0].0).unwrap()
}

/// The cells of `m` at a time in milliseconds.
pub fn cells_at(simulation: &mut Simulation, ms: u32) -> String {
    simulation.run_until(f64::from(ms) / 1000.0).unwrap();
    simulation.space("m").unwrap().values("out").unwrap().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

/// Runs to a time in seconds, and gives each output as `seconds port value`.
pub fn outputs(simulation: &mut Simulation, end: f64) -> Vec<String> {
    simulation.run_until(end).unwrap();
    simulation.take_outputs().iter().map(|output| format!("{} {} {}", output.time, output.port, output.value)).collect()
}

/// The error of loading a model, or of its first second.
pub fn failure(loader: Loader, files: &[(&str, &str)]) -> String {
    let loaded = loader.files(files.iter().copied()).load(files[0].0);
    loaded.and_then(|mut simulation| simulation.run_until(1)).unwrap_err().to_string()
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

pub fn cdpp(folder: &Path, arguments: &[&str]) -> Ran {
    ran(Command::new(CDPP).current_dir(folder).args(arguments))
}

pub fn ran(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().unwrap(), out, errors }
}
