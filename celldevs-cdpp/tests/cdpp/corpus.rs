//! The reference models, against what CD++ itself gave.

use crate::support::{CDPP, Ran, ran};
use celldevs_cdpp::{Loader, Value};
use flate2::read::GzDecoder;
use std::fs::{self, File};
use std::io::read_to_string;
use std::path::{Path, PathBuf};
use std::process::Command;

const REFERENCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/cdpp");

/// One model of an index.
pub struct Case {
    pub folder: PathBuf,
    /// They write the changes to a file of the test's.
    pub flags: Vec<String>,
    pub changes: PathBuf,
    /// CD++'s changes, unless the model is random.
    expected: Option<String>,
    pins: String,
}

impl Case {
    #[track_caller]
    pub fn assert_agrees(&self, ran: &Ran) {
        assert_eq!((ran.status, &*ran.out), (0, "Simulation ended!\n"), "{}: {}", self.folder.display(), ran.errors);
        self.assert_changes(&fs::read_to_string(&self.changes).unwrap());
    }

    #[track_caller]
    pub fn assert_changes(&self, ours: &str) {
        let name = self.folder.display();
        if let Some(theirs) = &self.expected {
            assert_eq!(ours.lines().zip(theirs.lines()).find(|(a, b)| a != b), None, "{name}");
            assert_eq!(ours.lines().count(), theirs.lines().count(), "{name}");
        }
    }
}

/// Gives their number.
pub fn each_case(kind: &str, mut test: impl FnMut(&Case)) -> usize {
    let (root, scratch) = (Path::new(REFERENCE).join(kind), tempfile::tempdir().unwrap());
    let index = fs::read_to_string(root.join("index.csv")).unwrap();
    for row in index.lines().skip(1) {
        let fields = fields(row);
        let [name, model, events, stop, kind, _, _, _, more, pins] = &fields[..] else { panic!("{row}") };
        let (folder, changes) = (root.join(name), scratch.path().join("changes.csv"));
        let mut flags = vec!["-m", model, "-t", stop, "--changes", changes.to_str().unwrap()];
        flags.extend((!events.is_empty()).then_some(["-e", events]).into_iter().flatten());
        let flags = flags.into_iter().chain(more.split_whitespace()).map(str::to_owned).collect();
        let read = || read_to_string(GzDecoder::new(File::open(folder.join("expected.csv.gz")).unwrap())).unwrap();
        test(&Case { expected: (kind == "deterministic").then(read), pins: pins.clone(), folder, flags, changes });
    }
    index.lines().count() - 1
}

fn agree(case: &Case) {
    let run = |more: &[&str]| ran(Command::new(CDPP).current_dir(&case.folder).args(&case.flags).args(more));
    case.assert_agrees(&run(&["--quirks"]));
    if let Some(theirs) = &case.expected {
        // Without the quirks, a result differs only after a warning.
        let (name, ran, ours) = (case.folder.display(), run(&[]), fs::read_to_string(&case.changes).unwrap());
        assert!(ours == *theirs || ran.errors.contains("CD++ 4.1 would"), "{name} differs in silence");
        for quirk in ["zone-on-zero", "val-last-line"] {
            assert!(!case.pins.contains(quirk) || ran.errors.contains(quirk), "{name} has no warning of {quirk}");
        }
    }
}

fn fields(row: &str) -> Vec<String> {
    let mut is_quoted = false;
    let is_separator = |c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    };
    row.split(is_separator).map(str::to_owned).collect()
}

#[test]
#[ignore = "reads ../shared"]
fn probes_give_what_cdpp_gave() {
    assert!(each_case("probes", agree) >= 33);
}

#[test]
#[ignore = "reads ../shared"]
fn public_models_give_what_cdpp_gave() {
    assert!(each_case("models", agree) >= 71);
}

#[test]
#[ignore = "reads ../shared"]
fn life_has_the_populations_that_cdpp_gave() {
    let mut simulation = Loader::new().load(format!("{REFERENCE}/life128/model.ma")).unwrap();
    for (time, population) in [(0.0, 5671), (0.1, 5959), (1.0, 3685), (2.0, 2822)] {
        simulation.run_until(time).unwrap();
        let values = simulation.space("life").unwrap().values("out").unwrap();
        assert_eq!(values.filter(|value| *value == Value::Number(1.0)).count(), population);
    }
}
