//! Whole programs against those of the last release, on a real landscape.

use crate::programs::{ROOT, succeed};
use crate::table::Table;
use std::path::{Path, PathBuf};
use std::process::Command;

const RELEASE: &str = "7a5ef4d";

/// Builds an example from the sources in the folder `from`.
fn build(from: &Path, target: &Path, example: &str) -> PathBuf {
    let arguments = ["build", "--release", "--quiet", "--example", example, "--target-dir"];
    succeed(Command::new(env!("CARGO")).current_dir(from).args(arguments).arg(target));
    target.join("release/examples").join(example)
}

/// Today's example, and the release's.
fn both(example: &str) -> [PathBuf; 2] {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (archive, sources) = (scratch.join("released.tar"), scratch.join("released"));
    std::fs::create_dir_all(&sources).expect("the scratch folder can be written");
    succeed(Command::new("git").current_dir(ROOT).args(["archive", RELEASE, "-o"]).arg(&archive));
    succeed(Command::new("tar").current_dir(&sources).arg("-xf").arg(&archive));
    let target = scratch.parent().expect("it lies in the target folder");
    [build(Path::new(ROOT), target, example), build(&sources, &sources.join("target"), example)]
}

/// The time of the run alone, without reading or writing files.
fn seconds_per_burned_cell(wildfire: &Path, landscape: &Path, flags: &str) -> f64 {
    let files = "--init elevation=elevation.tif --init fuel=fuel13.tif --threads 1 --json --out";
    let mut command = Command::new(wildfire);
    command.current_dir(landscape).args(flags.split_whitespace()).args(files.split(' '));
    let printed = succeed(command.arg(format!("ignition={}/fire.npy", env!("CARGO_TARGET_TMPDIR"))));
    let summary: serde_json::Value = serde_json::from_slice(&printed).expect("a summary");
    let number = |value: &serde_json::Value| value.as_f64().expect("a number");
    number(&summary["seconds"]) / number(&summary["fields"]["ignition"]["finite"])
}

/// What a command takes in user and system time, as the shell counts it.
fn processor_seconds(program: &Path, flags: &str) -> f64 {
    let timed = r#"TIMEFORMAT="%3U %3S"; { time "$0" "$@" >/dev/null 2>&3; } 3>&2 2>&1"#;
    let mut command = Command::new("bash");
    command.current_dir(env!("CARGO_TARGET_TMPDIR")).env("LC_ALL", "C").args(["-c", timed]).arg(program);
    let printed = succeed(command.args(flags.split_whitespace()).args(["--threads", "1"]));
    String::from_utf8_lossy(&printed).split_whitespace().map(|part| part.parse::<f64>().expect("seconds")).sum()
}

/// With their reading and their outputs.
fn whole_commands(table: &Table, landscape: &Path) {
    let maps = "--init elevation=elevation.tif --init fuel=fuel13.tif";
    let fire = format!("{maps} --until 3000 --out ignition=a.tif");
    let fires = format!("{maps} --until 300 --runs 50 --random wind_from=0..360 --probability ignition=p.tif");
    let soup = "--size 2048x2048 --until 1000";
    for (name, example, flags, target) in [
        ("Vermont to a .tif", "wildfire", fire.clone(), 2.0),
        ("Vermont with `--stats`", "wildfire", format!("{fire} --stats a.csv"), 15.0),
        ("Vermont with a .gif", "wildfire", format!("{fire} --out a.gif"), 4.0),
        ("Vermont with a page", "wildfire", format!("{fire} --out a.html"), 10.0),
        ("Vermont, 50 runs", "wildfire", fires, 20.0),
        ("life 2048 with `--stats`", "life", format!("{soup} --stats a.csv"), 25.0),
        ("life 2048 with a .gif", "life", format!("{soup} --out a.gif"), 8.0),
        ("life 2048 with a page", "life", format!("{soup} --out a.html"), 8.0),
    ] {
        let name = format!("command: {name}");
        if !table.wants(&name) || !landscape.exists() {
            continue;
        }
        for map in ["elevation.tif", "fuel13.tif"] {
            let bytes = std::fs::read(landscape.join(map)).expect("the landscape has this map");
            std::fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join(map), bytes)
                .expect("the scratch folder can be written");
        }
        let programs = both(example);
        let mut best = [f64::INFINITY; 2];
        for _ in 0..table.repeats {
            for (best, program) in best.iter_mut().zip(&programs) {
                *best = best.min(processor_seconds(program, &flags));
            }
        }
        table.print(&name, "version 0.1", Some(target), best, Table::milliseconds);
    }
}

pub fn rows(table: &Table) {
    let landscape = Path::new(ROOT).join("../shared/rasters/wildfire-landfire");
    whole_commands(table, &landscape);
    let fire = "--set start_row=306 --set start_col=170 --set wind_speed=14 --set dead_moisture=0.04";
    for (name, until) in
        [("wildfire, Vermont, 12 hours: a burned cell", 720), ("wildfire, all Vermont: a burned cell", 99_999)]
    {
        if !table.wants(name) || !landscape.exists() {
            continue;
        }
        let (programs, flags) = (both("wildfire"), format!("{fire} --until {until}"));
        let mut best = [f64::INFINITY; 2];
        for _ in 0..table.repeats {
            for (best, program) in best.iter_mut().zip(&programs) {
                *best = best.min(seconds_per_burned_cell(program, &landscape, &flags));
            }
        }
        table.print(name, "version 0.1", Some(1.0 / 3.0), best, |seconds| format!("{:.2} µs", 1e6 * seconds));
    }
}
