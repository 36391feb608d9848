//! Runs the examples in a scratch folder.

use crate::build::build;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::Mutex;

pub use crate::files::{Folder, Record, records, shared};

/// Each `call` is an example's name and its arguments, with spaces between them.
impl Folder {
    pub fn command(&self, call: &str) -> Command {
        static PROGRAMS: Mutex<BTreeMap<String, PathBuf>> = Mutex::new(BTreeMap::new());
        let (mut words, usual) = (call.split_whitespace(), if cfg!(debug_assertions) { "dev" } else { "release" });
        let asked = words.next().unwrap();
        // Real maps and long runs need an optimised build, which `release/NAME` asks for. Each takes a while.
        let build = || match asked.strip_prefix("release/") {
            Some(name) => build("release", &["--example", name])[name].clone(),
            // With the features of the whole workspace, `cargo test --workspace` has built it already.
            None => build(usual, &["--workspace", "--example", asked])[asked].clone(),
        };
        let program = PROGRAMS.lock().unwrap().entry(asked.to_owned()).or_insert_with(build).clone();
        let mut command = Command::new(program);
        command.args(words).current_dir(self.path(""));
        command
    }

    /// The exit status, and what went to standard output and to standard error.
    pub fn outcome(&self, call: &str) -> (i32, String, String) {
        let Output { status, stdout, stderr } = self.command(call).output().unwrap();
        (status.code().unwrap(), String::from_utf8(stdout).unwrap(), crate::build::errors(stderr))
    }

    /// Runs a call that must succeed without a warning, and gives what it printed.
    #[track_caller]
    pub fn call(&self, call: &str) -> String {
        let (status, printed, errors) = self.outcome(call);
        assert_eq!((status, errors.as_str()), (0, ""), "{call}");
        printed
    }

    #[track_caller]
    pub fn summary(&self, call: &str) -> serde_json::Value {
        serde_json::from_str(&self.call(&format!("{call} --json"))).unwrap()
    }

    /// Runs a call that must succeed with one warning.
    #[track_caller]
    pub fn assert_warns(&self, call: &str, parts: &[&str]) {
        let (status, _, errors) = self.outcome(call);
        let count = errors.lines().filter(|line| line.starts_with("warning: ")).count();
        assert!(status == 0 && errors.starts_with("warning: ") && count == 1, "{call}: {errors}");
        parts.iter().for_each(|part| assert!(errors.contains(part), "{call}: `{errors}` does not say `{part}`"));
    }

    /// Checks the status and the message, and that no file appeared.
    #[track_caller]
    pub fn assert_fails(&self, call: &str, status: i32, parts: &[&str]) {
        let before = self.names();
        let (found, printed, errors) = self.outcome(call);
        assert_eq!((found, printed.as_str()), (status, ""), "{call}: {errors}");
        parts.iter().for_each(|part| assert!(errors.contains(part), "{call}: `{errors}` does not say `{part}`"));
        assert_eq!(self.names(), before, "{call}");
    }

    /// Copies in a file of `../shared`, whose own path may hold spaces.
    pub fn borrow(&self, file: &str) -> String {
        let name = file.rsplit('/').next().unwrap();
        self.put(name, std::fs::read(shared(file)).unwrap());
        name.to_owned()
    }

    /// Writes an ESRI ASCII grid with cells of 10 m.
    pub fn put_grid(&self, name: &str, [rows, cols]: [usize; 2], value: impl Fn(usize, usize) -> f64) {
        let body: String = (0..rows * cols).map(|i| format!("{}\n", value(i / cols, i % cols))).collect();
        let place = "xllcorner 500\nyllcorner 700\ncellsize 10\nNODATA_value -1";
        self.put(name, format!("ncols {cols}\nnrows {rows}\n{place}\n{body}"));
    }

    /// Reads an ESRI ASCII grid without the code under test.
    pub fn grid(&self, name: &str) -> Grid {
        let text = self.text(name);
        let (header, body): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with(char::is_alphabetic));
        let header: HashMap<_, f64> = header
            .iter()
            .map(|line| line.split_once(' ').map(|(key, value)| (key.to_owned(), value.parse().unwrap())).unwrap())
            .collect();
        let cell = |word: &str| Some(word.parse().unwrap()).filter(|&value| value != header["NODATA_value"]);
        Grid { rows: body.iter().map(|line| line.split(' ').map(cell).collect()).collect(), header }
    }
}

pub struct Grid {
    pub header: HashMap<String, f64>,
    pub rows: Vec<Vec<Option<f64>>>,
}
