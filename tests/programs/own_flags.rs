//! `Runner::flag` and `Run::flag`.

use celldevs::prelude::*;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;

use crate::support::Folder;

#[cell_space(step = 1)]
struct Coast {
    depth: f64,
}

#[cell_space]
impl Coast {
    fn transition(&mut self, _: &Context<Self>) {}
}

/// What `prepare_with` got, or the status. Each `@` in `flags` stands for the folder.
fn values(folder: &Folder, flags: &str) -> Result<(Option<f64>, Option<PathBuf>), ExitCode> {
    let folder = folder.path("").display().to_string();
    let seen = Mutex::new(None);
    let runner = Coast::runner([1, 1]).flag("sea-level", "METRES", "The tide").flag("walls", "FILE", "The dikes");
    let runner = runner.until(1).prepare_with(|_, run| {
        assert!(run.flag::<String>("sea_level").is_err());
        let given = (run.flag("sea-level")?, run.flag("walls")?);
        *seen.lock().unwrap() = Some(given);
        Ok(())
    });
    match runner.main_with(flags.split_whitespace().map(|flag| flag.replace('@', &folder))) {
        ExitCode::SUCCESS => Ok(seen.into_inner().unwrap().unwrap()),
        status => Err(status),
    }
}

#[test]
fn a_programs_flags_come_from_the_command_line_or_a_config_file() {
    let folder = Folder::new();
    folder.put("run.toml", "sea-level = 2\nwalls = 'walls.csv'");
    let walls = Some(folder.put("walls.csv", "1"));
    assert_eq!(values(&folder, ""), Ok((None, None)));
    assert_eq!(values(&folder, "--config @run.toml"), Ok((Some(2.0), walls.clone())));
    assert_eq!(values(&folder, "--sea-level -0.5 --config @run.toml"), Ok((Some(-0.5), walls)));
    assert_eq!(values(&folder, "--sea-level high"), Err(1.into()));
    assert_eq!(values(&folder, "--walls @walls.csv --stats @walls.csv"), Err(2.into()));
}

#[test]
fn an_experiment_resumes_only_with_the_same_flags_and_files() {
    let folder = Folder::new();
    let walls = Some(folder.put("walls.csv", "1"));
    values(&folder, "--sea-level 1 --walls @walls.csv --runs 1 --stats @runs.csv --checkpoint @a.ckpt").unwrap();
    let resumed = "--resume @a.ckpt --runs 2 --stats @runs.csv";
    assert_eq!(values(&folder, resumed), Ok((Some(1.0), walls)));
    assert_eq!(values(&folder, &format!("{resumed} --sea-level 2")), Err(1.into()));
    folder.put("walls.csv", "2");
    assert_eq!(values(&folder, resumed), Err(1.into()));
}

#[test]
fn a_name_that_is_taken_or_is_no_word_is_refused() {
    for name in ["seed", "help", "config", "tide", "", "--level", "sea level"] {
        let runner = Coast::runner([1, 1]).flag("tide", "M", "").flag(name, "M", "");
        assert_eq!(runner.main_with(["--until", "0"]), ExitCode::FAILURE, "{name}");
    }
}
