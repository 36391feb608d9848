//! Runs and experiments that are interrupted, killed or starved, and what is left of their work.

use crate::support::Folder;
use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const HEAT: &str = "heat --size 12x12";
const SOUPS: &str = "life --size 16x16 --until 20 --threads 2";

fn start(folder: &Folder, call: &str) -> Child {
    folder.command(call).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn wait_until(mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !is_so() {
        assert!(Instant::now() < deadline, "it never came to that");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Sends each of `signals` at once, and gives the status and what was printed.
fn stop(child: Child, signals: &[&str]) -> (Option<i32>, String) {
    let kills: Vec<_> = signals.iter().map(|signal| format!("kill -{signal} {}", child.id())).collect();
    Command::new("sh").args(["-c", &kills.join("; sleep 0.01; ")]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

fn temporary_bytes(folder: &Folder) -> u64 {
    let temporary = folder.names().into_iter().filter(|name| name.starts_with(".celldevs-"));
    temporary.filter_map(|name| fs::metadata(folder.path(&name)).ok()).map(|file| file.len()).sum()
}

fn lines(folder: &Folder, name: &str) -> usize {
    fs::read_to_string(folder.path(name)).map_or(0, |text| text.lines().count())
}

#[test]
fn the_two_signals_of_timeout_keep_the_statistics_and_snapshots_so_far() {
    let folder = Folder::new();
    folder.put("a.csv", "old");
    let child = start(&folder, &format!("{HEAT} --until 1e9 --every 1 --stats a.csv --snapshots a.npy --json"));
    wait_until(|| temporary_bytes(&folder) > 0);
    let (status, printed) = stop(child, &["TERM", "TERM"]);
    let summary: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert_eq!((status, &summary["outputs"]), (Some(130), &serde_json::json!(["a.partial.csv", "a.partial.npy"])));
    assert_eq!(folder.names(), ["a.csv", "a.partial.csv", "a.partial.npy"]);
    assert_eq!(folder.text("a.csv"), "old");

    folder.call(&format!("{HEAT} --until {} --every 1 --stats b.csv --snapshots b.npy", summary["time"]));
    assert_eq!(folder.text("a.partial.csv"), folder.text("b.csv"));
    assert!(fs::read(folder.path("a.partial.npy")).unwrap() == fs::read(folder.path("b.npy")).unwrap());
}

#[test]
fn the_tables_of_a_resumed_run_are_those_of_an_unbroken_one() {
    for signal in ["INT", "KILL"] {
        let folder = Folder::new();
        let tables = |name: &str| format!("--every 3 --stats {name}.csv --log {name}.log --cadmium-log {name}.txt");
        let life = "life --size 6x6 --seed 4";
        let child =
            start(&folder, &format!("{life} --until 1e9 {} --checkpoint run --checkpoint-every 0", tables("a")));
        wait_until(|| lines(&folder, "a.partial.csv") > 5 && folder.path("run").exists());
        stop(child, &[signal]);
        let reached = folder.summary("life --resume run --until 0 --out a.npy")["time"].as_f64().unwrap();
        // A run that has ended can be taken further too.
        folder.call(&format!("life --resume run --checkpoint run --until {} {}", reached + 4.0, tables("a")));
        folder.call(&format!("life --resume run --until {} {}", reached + 20.0, tables("a")));
        folder.call(&format!("{life} --until {} {}", reached + 20.0, tables("b")));
        for extension in ["csv", "log", "txt"] {
            let [resumed, unbroken] = ["a", "b"].map(|name| folder.text(&format!("{name}.{extension}")));
            assert!(resumed == unbroken, "the .{extension} after {signal}");
        }
        assert_eq!(folder.names(), ["a.csv", "a.log", "a.npy", "a.txt", "b.csv", "b.log", "b.txt", "run"]);
    }
}

#[test]
fn other_tables_start_at_the_saved_time() {
    let folder = Folder::new();
    let first_time = |name: &str| folder.text(name).lines().nth(1).unwrap().split(',').next().unwrap().to_owned();
    folder.call(&format!("{HEAT} --until 6 --stats a.csv --checkpoint run"));
    folder.call("heat --resume run --until 9 --stats b.csv");
    folder.put("a.csv", folder.text("a.csv").replace("time", "when"));
    folder.assert_warns("heat --resume run --until 9 --stats a.csv", &["a.csv", "gone or changed"]);
    assert_eq!([first_time("a.csv"), first_time("b.csv")], ["6", "6"]);
}

#[test]
fn a_stopped_experiment_keeps_its_runs_and_goes_on_to_the_results_of_an_unbroken_one() {
    for signal in ["TERM", "KILL"] {
        let folder = Folder::new();
        let outputs = |name: &str| format!("--stats {name}.csv --mean alive={name}.npy");
        let child =
            start(&folder, &format!("{SOUPS} --runs 99999999 {} --checkpoint all --checkpoint-every 0", outputs("a")));
        wait_until(|| lines(&folder, "a.partial.csv") > 5 && folder.path("all").exists());
        let (status, printed) = stop(child, &[signal]);
        if signal == "TERM" {
            assert!(status == Some(130) && printed.contains("wrote a.partial.npy"), "{printed}");
            assert!(printed.contains(&format!("\n{} runs are counted", lines(&folder, "a.partial.csv") - 1)));
        }
        let runs = lines(&folder, "a.partial.csv") + 20;
        // The checkpoint knows the rest of the call.
        folder.call(&format!("life --resume all --runs {runs} --threads 3 {}", outputs("a")));
        folder.call(&format!("{SOUPS} --runs {runs} {}", outputs("b")));
        assert_eq!(folder.text("a.csv"), folder.text("b.csv"));
        assert!(fs::read(folder.path("a.npy")).unwrap() == fs::read(folder.path("b.npy")).unwrap());
    }
}

#[test]
fn only_the_same_experiment_is_resumed() {
    let folder = Folder::new();
    folder.put("in.csv", "0,16,0\n");
    folder.call("heat --init temperature=in.csv --until 2 --runs 2 --stats a.csv --checkpoint all");
    folder.assert_fails("heat --resume all --until 3", 1, &["all: ", "`--until` 2, but this call has 3"]);
    folder.assert_fails("heat --resume all --set diffusivity=0", 1, &["`diffusivity`"]);
    folder.assert_fails("heat --resume all --mean temperature=a.npy", 1, &["mean of temperature"]);
    folder.assert_fails("heat --resume all --runs 1", 1, &["holds 2 runs"]);
    folder.assert_fails("life --resume all", 1, &["`Heat`", "`Life`"]);
    folder.put("in.csv", "0,17,0\n");
    folder.assert_fails("heat --resume all", 1, &["the inputs"]);
    let saved = fs::read(folder.path("all")).unwrap();
    folder.put("all", &saved[..saved.len() - 9]);
    folder.assert_fails("heat --resume all", 1, &["cut short"]);
}

#[test]
fn the_first_format_of_an_experiment_opens() {
    let folder = Folder::new();
    folder.put("all", fs::read(crate::files::fixture("experiment-1.checkpoint")).unwrap());
    folder.call("life --resume all --runs 5 --mean alive=a.csv");
    folder.call("life --size 5x5 --until 3 --seed 2 --runs 5 --mean alive=b.csv");
    assert_eq!(folder.text("a.csv"), folder.text("b.csv"));
}

#[test]
fn a_periodic_checkpoint_that_fails_is_a_warning() {
    let folder = Folder::new();
    fs::create_dir(folder.path("saves")).unwrap();
    // Heat would come to rest, and then be at its end at once.
    let mut child = start(&folder, "kawasaki --size 8x8 --until 1e9 --checkpoint saves/run --checkpoint-every 0");
    wait_until(|| folder.path("saves/run").exists());
    fs::rename(folder.path("saves"), folder.path("gone")).unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(errors.any(|line| line.unwrap().starts_with("warning: no checkpoint was saved")));
    fs::create_dir(folder.path("saves")).unwrap();
    wait_until(|| folder.path("saves/run").exists());
    assert_eq!(stop(child, &["INT"]).0, Some(130));
}

#[test]
fn a_closed_pipe_or_a_full_disk_loses_only_its_own_output() {
    let folder = Folder::new();
    let call = "heat --size 40x40 --until 200 --every 10";
    folder.call(&format!("{call} --stats b.csv --out b.npy"));
    let mut child = start(&folder, &format!("{call} --log /dev/stdout --stats a.csv --out a.npy"));
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(1) && String::from_utf8(output.stderr).unwrap().contains("/dev/stdout"));
    assert_eq!(folder.text("a.csv"), folder.text("b.csv"));
    assert!(fs::read(folder.path("a.npy")).unwrap() == fs::read(folder.path("b.npy")).unwrap());

    std::os::unix::fs::symlink("/dev/full", folder.path("full.npy")).unwrap();
    let (status, printed, errors) = folder.outcome(&format!("{call} --out full.npy --out c.npy"));
    assert!(status == 1 && errors.contains("full.npy") && !printed.contains("full.npy"), "{errors}");
    assert!(fs::read(folder.path("c.npy")).unwrap() == fs::read(folder.path("b.npy")).unwrap());
}

#[test]
fn the_next_run_clears_what_a_killed_one_left_but_not_what_a_live_one_needs() {
    let folder = Folder::new();
    let child = start(&folder, &format!("{HEAT} --until 1e9 --every 1 --stats a.csv"));
    wait_until(|| temporary_bytes(&folder) > 0);
    folder.call(&format!("{HEAT} --until 1 --out b.npy"));
    assert!(temporary_bytes(&folder) > 0);
    stop(child, &["KILL"]);
    assert_eq!(folder.names().len(), 2);
    folder.call(&format!("{HEAT} --until 1 --out b.npy"));
    assert_eq!(folder.names(), ["b.npy"]);
}
