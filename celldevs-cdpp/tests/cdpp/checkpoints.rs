//! Runs that are saved and resumed, against unbroken ones.

use crate::support::{CDPP, Ran, assert_mentions, cdpp, folder};
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};

pub const ALL_KINDS: [(&str, &str); 2] =
    [("model.ma", include_str!("../fixtures/version-1.ma")), ("m.ev", include_str!("../fixtures/version-1.ev"))];
pub const MIXED: [(&str, &str); 2] = [
    ("model.ma", include_str!("mixed.ma")),
    ("m.ev", "00:00:00:000 poke 2\n00:00:00:120 poke 3\n00:00:00:120 poke 1\n00:00:00:330 poke 2\n"),
];
const VERSION_1: &[u8] = include_bytes!("../fixtures/version-1.checkpoint");
/// The first line and the version.
const HEAD: usize = 20;

fn call(folder: &Path, flags: &str) -> Ran {
    cdpp(folder, &Vec::from_iter(flags.split_whitespace()))
}

/// Compares an unbroken run with one that is saved at each of `stops` but the last, and resumed. `launch` is given the
/// number of the part, or `None` for the unbroken run.
#[track_caller]
pub fn assert_parts_add_up(
    files: &[(&str, &str)],
    options: &str,
    stops: &[&str],
    launch: impl Fn(&Path, Option<usize>, &str) -> Ran,
) {
    let folder = folder(files);
    let run = |part, flags: String, results: &mut BTreeMap<String, String>| {
        let ran =
            launch(folder.path(), part, &format!("{flags} -or.out -lr.log -vr.trace --changes=r.csv --out={{}}.png"));
        assert_eq!(ran.status, 0, "{}", ran.errors);
        // Each load gives its own warnings again.
        let warnings = ran.errors.lines().filter(|line| line.contains(" at 00:"));
        results.entry("warnings".to_owned()).or_default().extend(warnings);
        for file in fs::read_dir(folder.path()).unwrap().map(Result::unwrap) {
            let name = file.file_name().into_string().unwrap();
            let text = String::from_utf8_lossy(&fs::read(file.path()).unwrap()).into_owned();
            match &*name {
                "r.csv" if part > Some(0) => *results.entry(name).or_default() += text.split_once('\n').unwrap().1,
                _ if name == "r.log" || name.ends_with(".png") => _ = results.insert(name, text),
                _ if name.starts_with("r.") => *results.entry(name).or_default() += &text,
                _ => {}
            }
        }
    };
    let mut whole = BTreeMap::new();
    run(None, format!("-em.ev {options} -t{}", stops[stops.len() - 1]), &mut whole);
    let mut parts = BTreeMap::new();
    for (part, stop) in stops.iter().enumerate() {
        let start = if part == 0 { format!("-em.ev {options}") } else { "--resume=saved".to_owned() };
        run(Some(part), format!("{start} -t{stop} --checkpoint=saved"), &mut parts);
    }
    assert!(whole["r.out"].lines().count() > 20);
    assert_eq!(whole.keys().chain(parts.keys()).find(|&name| whole.get(name) != parts.get(name)), None);
}

#[test]
fn a_resumed_run_writes_the_rest_of_an_unbroken_one() {
    let launch = |folder: &Path, part: Option<usize>, flags: &str| {
        call(folder, &format!("{flags} --threads={}", 1 + part.unwrap_or(0) % 3))
    };
    let stops = ["0:0:0:000", "0:0:0:999", "0:0:2:000", "0:0:2:000", "0:0:2:450", "0:0:3:333", "0:0:6:000"];
    assert_parts_add_up(&ALL_KINDS, "--seed=3", &stops, launch);
    let stops = ["0:0:0:003", "0:0:0:119", "0:0:0:120", "0:0:0:250", "0:0:0:400"];
    assert_parts_add_up(&MIXED, "-d0.01 --quirks", &stops, launch);
    assert_parts_add_up(&MIXED, "-q0.3 -y0.1", &stops, launch);
}

#[test]
fn a_file_of_version_1_goes_on() {
    let folder = folder(&ALL_KINDS);
    fs::write(folder.path().join("saved"), VERSION_1).unwrap();
    let rest = call(folder.path(), "--resume=saved -t0:0:6:000 -o -w1-4");
    let lines = |port| Vec::from_iter(rest.out.lines().filter(|line| line.contains(port)));
    // The kettle was switched on at 2 seconds, before the save, and again by an event that was pending.
    assert_eq!(lines("steam"), ["00:00:03:500:0 steam 5.0000", "00:00:05:500:0 steam 5.0000"], "{}", rest.errors);
    assert_eq!(lines("tick")[0], "00:00:03:000:0 tick 3.0000");
    assert_eq!(lines("late")[0], "00:00:02:800:0 late 4.0000");
    let first = call(folder.path(), "-em.ev --seed=7 -t0:0:2:450 -o -w1-4").out.replace("Simulation ended!\n", "");
    assert_eq!(first + &rest.out, call(folder.path(), "-em.ev --seed=7 -t0:0:6:000 -o -w1-4").out);
    // Without a stop time of its own, it keeps the saved one.
    assert_eq!(call(folder.path(), "--resume=saved -o").out, "Simulation ended!\n");
}

/// Interrupts a run of `model.ma` that `command` makes once it has printed an output, and goes on from its checkpoint.
/// Each of its `processes` must first print `process` and its number.
pub fn assert_interrupted_run_goes_on(folder: &Path, mut command: Command, processes: usize) {
    command.args(["-c", "echo process $$; exec \"$0\" -o --checkpoint=saved", CDPP]).current_dir(folder);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut numbers = Vec::new();
    let mut printed = String::new();
    for line in BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap) {
        if let Some(number) = line.strip_prefix("process ") {
            numbers.push(number.to_owned());
            continue;
        }
        printed += &(line + "\n");
        if numbers.len() == processes {
            let mut kill = Command::new("sh");
            assert!(kill.args(["-c", "kill -TERM \"$@\"", "sh"]).args(numbers.drain(..)).status().unwrap().success());
        }
    }
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130), "{}", String::from_utf8_lossy(&output.stderr));
    let hours: u32 = printed.lines().last().unwrap().split(':').next().unwrap().parse().unwrap();
    let flags = format!("-o -t{}:0:0:000", hours + 2);
    assert!(printed + &call(folder, &format!("{flags} --resume=saved")).out == call(folder, &flags).out);
}

#[test]
#[cfg(unix)]
fn an_interrupted_run_is_saved() {
    let folder = folder(&[("model.ma", &include_str!("../../benches/models/gpt.ma").replace('#', "0"))]);
    assert_interrupted_run_goes_on(folder.path(), Command::new("sh"), 1);
}

#[test]
fn what_does_not_fit_a_checkpoint_is_refused() {
    let edited = ALL_KINDS[0].1.replace("heating : 1500", "heating : 1600");
    let respaced = ALL_KINDS[0].1.replace("[clock]\n", "% a remark\n[clock]   ");
    let failing =
        "[top] components : g@Generator t@Transducer link : out@g solved@t [g] distribution : constant value : 1";
    let folder =
        folder(&[ALL_KINDS[0], ALL_KINDS[1], ("edited.ma", &edited), ("same.ma", &respaced), ("bad.ma", failing)]);
    let later = [&VERSION_1[..HEAD - 4], &[2], &VERSION_1[HEAD - 3..]].concat();
    let mut flipped = VERSION_1.to_vec();
    flipped[200] ^= 1;
    for (name, bytes) in [("saved", VERSION_1), ("later", &later), ("flipped", &flipped), ("short", &VERSION_1[..300])]
    {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    for (flags, cause) in [
        (
            "--resume=saved edited.ma",
            "saved: it was saved by another model: the text of edited.ma is not that of the saved version-1.ma",
        ),
        ("--resume=saved --seed=8", "saved: it was saved with the seed 7, not 8"),
        ("--resume=saved -q2", "saved: it was saved with the quantum 0, not 2"),
        ("--resume=saved -osaved", "saved is named twice"),
        ("--checkpoint=model.ma", "model.ma is named twice"),
        ("--checkpoint=no/folder", "no/folder: cannot be written"),
        ("--resume=m.ev", "m.ev: this is not a checkpoint of cdpp"),
        ("--resume=later", "later: it has format version 2"),
        ("--resume=flipped", "flipped: it is damaged"),
        ("--resume=short", "short: it is damaged"),
        ("bad.ma --checkpoint=saved", "was not open"),
    ] {
        let ran = call(folder.path(), flags);
        assert_eq!(ran.status, 1, "{flags}");
        assert_mentions(&ran.errors, &[cause]);
    }
    assert_eq!(fs::read(folder.path().join("saved")).unwrap(), VERSION_1);
    let ran = call(folder.path(), "same.ma -em.ev --seed=7 --resume=saved");
    assert_eq!((ran.status, ran.errors.trim()), (0, "warning: m.ev is ignored, since saved holds the events"));
}

#[test]
fn wrong_contents_under_a_right_checksum_cause_no_panic() {
    let folder = folder(&ALL_KINDS);
    let mut contents = Vec::new();
    GzDecoder::new(&VERSION_1[HEAD..]).read_to_end(&mut contents).unwrap();
    let mut refused = 0;
    for place in (0..contents.len()).step_by(3) {
        let mut changed = contents.clone();
        changed[place] ^= 1 << (place % 8);
        let mut stream = GzEncoder::new(VERSION_1[..HEAD].to_vec(), flate2::Compression::fast());
        stream.write_all(&changed).unwrap();
        fs::write(folder.path().join("saved"), stream.finish().unwrap()).unwrap();
        let ran = call(folder.path(), "--resume=saved -t0:0:3:000");
        assert!(ran.status <= 1 && !ran.errors.contains("panicked"), "byte {place}: {}", ran.errors);
        refused += ran.status;
    }
    assert!(refused > 50, "{refused}");
}
