//! `--real-time`. No test asks that anything be done quickly, since the machine may be busy.

use crate::support::{CDPP, assert_mentions, cdpp, folder, model};
use std::fs::read_to_string;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const PATIENT: &str = "--deadline=1:0:0:0";
const TICKS: &str = "[top] components : g@ConstGenerator  out : tick  link : out@g tick  [g] frecuency : 0:0:1:0";
const DELAY: &str = "[top] components : q@StoppableQueue  in : in  out : out  link : in in@q  link : out@q out
    [q] preparation : 50";

fn start(folder: &Path, flags: &[&str]) -> Child {
    let mut command = Command::new(CDPP);
    command.current_dir(folder).args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

/// The milliseconds of a line of output, and the rest.
fn split(line: &str) -> (u128, &str) {
    let (time, rest) = line.split_once(' ').unwrap();
    let parts = time.split(':').map(|part| part.parse::<u128>().unwrap());
    (parts.zip([3_600_000, 60_000, 1000, 1]).map(|(part, ms)| part * ms).sum(), rest)
}

#[test]
fn no_output_comes_early_and_the_results_are_the_usual_ones() {
    let folder = folder(&[("model.ma", TICKS), ("m.ma", &model("", "rule : { (0,0) + 1 } 100 { t }"))]);
    let begun = Instant::now();
    let mut child = start(folder.path(), &["--real-time=10", PATIENT, "-t0:0:3:0", "-w1-0", "-o"]);
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    for second in 1..=3 {
        assert_eq!(split(&lines.next().unwrap()), (1000 * second, "tick 0"));
        assert!(begun.elapsed().as_millis() >= 100 * second);
    }
    assert_eq!(Vec::from_iter(lines), ["Simulation ended!"]);
    assert!(child.wait().unwrap().success());

    let results = |pace: &[&str]| {
        let flags = ["m.ma", "-t0:0:0:450", "--changes=c", "--stats=s.csv", "--every=0:0:0:150"];
        assert_eq!(cdpp(folder.path(), &[&flags, pace].concat()).errors, "");
        ["c", "s.csv"].map(|name| read_to_string(folder.path().join(name)).unwrap())
    };
    assert_eq!(results(&["--real-time=10", PATIENT]), results(&[]));
}

#[test]
fn inputs_enter_as_they_come_and_are_answered_at_once() {
    let folder = folder(&[("model.ma", DELAY)]);
    let begun = Instant::now();
    let mut child = start(folder.path(), &["--real-time", PATIENT, "-w1-0", "-o"]);
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    writeln!(input, "% a comment\r\nIN 7").unwrap();
    let first = lines.next().unwrap();
    std::thread::sleep(Duration::from_millis(200));
    writeln!(input, "on 1\nin\nin 1 2\n{}\nin [1, 2]", "in 1".repeat(1 << 19)).unwrap();
    let second = lines.next().unwrap();
    let ((sent, value), (later, tuple)) = (split(&first), split(&second));
    assert_eq!((value, tuple), ("out 7", "out [1, 2]"));
    assert!(sent >= 50 && later >= sent + 250 && later <= begun.elapsed().as_millis(), "{sent} {later}");

    // The run ends with its input.
    drop(input);
    assert_eq!(Vec::from_iter(lines), ["Simulation ended!"]);
    let errors = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert_mentions(
        &errors,
        &[
            "line 3 of standard input is ignored: `on` is not among the inputs of `top`",
            "line 4 of standard input is ignored: expected a port and a value, found `in`",
            "line 5 of standard input is ignored: expected a port and a value",
            "line 6 of standard input is ignored: it is over 1 MiB long",
        ],
    );
}

#[test]
fn the_stop_time_ends_a_run_whose_input_is_still_open() {
    let folder = folder(&[("model.ma", DELAY), ("e", "0:0:0:20 in 3")]);
    let begun = Instant::now();
    let mut child = start(folder.path(), &["--real-time", PATIENT, "-ee", "-t0:0:0:200", "-w1-0", "-o"]);
    let _input = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "00:00:00:070:0 out 3\nSimulation ended!\n");
    assert!(begun.elapsed() >= Duration::from_millis(200));
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_wait() {
    let folder = folder(&[("model.ma", DELAY), ("e", "0:0:0:0 in 3  9:0:0:0 in 4")]);
    let mut child = start(folder.path(), &["--real-time", PATIENT, "-ee", "-o"]);
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(split(&lines.next().unwrap().unwrap()).0, 50);
    assert!(Command::new("kill").arg(child.id().to_string()).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(lines.next().is_none());
}

#[test]
fn missed_deadlines_are_reported_and_counted() {
    // Each instant has a nanosecond, and no grace.
    let folder = folder(&[("model.ma", &TICKS.replace("0:0:1:0", "1"))]);
    let flags = ["--real-time=1e6", "--deadline=0:0:0:0", "-t0:0:0:150"];
    let ran = cdpp(folder.path(), &flags);
    assert_mentions(
        &ran.errors,
        &["warning: the deadline of 00:00:00:001 was missed by", "missed deadlines: 150, the"],
    );
    assert_eq!((ran.status, ran.errors.matches("warning").count()), (0, 100));
    assert_mentions(&cdpp(folder.path(), &[&flags[..], &["--json"]].concat()).out, &[r#""missed_deadlines":150"#]);
    for wrong in ["--real-time=0", "--real-time=nan", "--deadline=0:0:1:0"] {
        assert_eq!(cdpp(folder.path(), &[wrong]).status, 2, "{wrong}");
    }
}
