//! The exit statuses, and what a run that ends early leaves behind.

use crate::support::Folder;

#[test]
fn a_wrong_call_gives_2() {
    let folder = Folder::new();
    for (call, message) in [
        ("heat --untill 3", "--until"),
        ("heat --until soon", "a time is a number"),
        ("heat --until -1", "zero or more"),
        ("heat --every 0", "positive"),
        ("heat --every 1e-9 --stats a.csv", "raise it"),
        ("wildfire --size 9x9 --every 1e-9 --until inf --stats a.csv", "raise it"),
        ("heat --every 1e-9 --runs 2", "raise it"),
        ("heat --size 12", "64x64"),
        ("heat --size 0x4", "64x64"),
        ("heat --seed -1", "--seed"),
        ("heat --threads many", "--threads"),
        ("heat --engine fast", "block, modular"),
        ("heat --set difusivity=1", "did you mean `diffusivity`?"),
        ("heat --set diffusivity=high", "cannot hold high"),
        ("heat --set diffusivity", "`=`"),
        ("heat --init temprature=a.csv", "did you mean `temperature`?"),
        ("heat --init temperature=a.csv --init temperature=b.csv", "twice"),
        ("heat --fill temperature=0", "no `--init temperature=FILE`"),
        ("heat --out colour=a.png", "which are temperature"),
        ("heat --out a.csv --stats ./a.csv", "two outputs"),
    ] {
        folder.assert_fails(call, 2, &[message]);
    }
}

#[test]
fn a_bad_file_gives_1() {
    let folder = Folder::new();
    folder.put("short.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n");
    folder.assert_fails("heat --init temperature=short.asc", 1, &["short.asc"]);
    folder.assert_fails("heat --init temperature=none.asc", 1, &["none.asc", "cannot be read"]);
    folder.assert_fails("heat --config none.toml", 1, &["none.toml", "cannot be read"]);
    folder.assert_fails("heat --size 4000000000x4000000000", 1, &["cells"]);
}

/// A run that would take days.
const ENDLESS: &str = "heat --size 64x64 --until 1e10 --set diffusivity=0.25";

#[test]
fn an_unwritable_output_is_reported_before_the_run() {
    let folder = Folder::new();
    for (flag, cause) in [
        ("--out none/a.asc", "does not exist"),
        ("--out none/a.gif", "does not exist"),
        ("--out a.xlsx", "must end in .asc"),
        ("--out a.rle", "whole numbers"),
        ("--stats none/a.csv", "does not exist"),
        ("--stats a.xlsx", "name it .csv"),
        ("--stats a.csv --log none/a.csv", "does not exist"),
        ("--cadmium-log none/a.csv", "does not exist"),
        ("--runs 9 --mean temperature=none/a.tif", "does not exist"),
        ("--runs 9 --stats none/a.csv", "does not exist"),
    ] {
        folder.assert_fails(&format!("{ENDLESS} {flag}"), 1, &[cause]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_gives_130_and_leaves_the_old_output() {
    use std::process::{Command, Stdio};
    use std::time::{Duration, Instant};

    for (signal, flags) in [("INT", "--out a.csv"), ("TERM", "--log a.csv"), ("INT", "--runs 9 --stats a.csv")] {
        let folder = Folder::new();
        folder.put("a.csv", "old");
        let mut child =
            folder.command(&format!("{ENDLESS} {flags}")).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let catches_term = || {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
            u64::from_str_radix(caught.trim(), 16).unwrap() & 1 << 14 != 0
        };
        let deadline = Instant::now() + Duration::from_secs(120);
        while !catches_term() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
        }
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
        }
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(130));
        assert!(String::from_utf8(output.stderr).unwrap().contains("interrupted"));
        assert_eq!(folder.text("a.csv"), "old");
        let kept = if flags.contains("--log") { &["a.csv", "a.partial.csv"][..] } else { &["a.csv"] };
        assert_eq!(folder.names(), kept);
    }
}

#[test]
fn a_long_run_of_a_debug_build_says_so() {
    use std::io::{BufRead, BufReader};

    let folder = Folder::new();
    let mut child = folder.command(ENDLESS).stderr(std::process::Stdio::piped()).spawn().unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(errors.next()));
    let first = receiver.recv_timeout(std::time::Duration::from_secs(60));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.unwrap().unwrap().unwrap().contains("--release"));
}
