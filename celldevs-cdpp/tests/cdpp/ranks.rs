//! Runs under `mpirun`, against runs of one process, against CD++'s own results, and against figures worked out here.

use crate::checkpoints::{self, assert_interrupted_run_goes_on, assert_parts_add_up};
use crate::corpus::{Case, each_case};
use crate::support::{CDPP, MIXED, Ran, assert_mentions, cdpp, folder, model, ran};
use crate::timelines::{OF_TOWER, TOWER};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

/// On loopback, and without the launcher's own remarks on a status.
fn mpirun(folder: &Path, ranks: usize) -> Command {
    let mut command = Command::new("timeout");
    command.args("-k 5 120 mpirun --quiet --allow-run-as-root --oversubscribe --host localhost".split(' '));
    command.args("--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo -n".split(' '));
    command.arg(ranks.to_string()).current_dir(folder).stdin(Stdio::null());
    command
}

pub fn launch(folder: &Path, ranks: usize, flags: &str) -> Ran {
    ran(mpirun(folder, ranks).arg(CDPP).args(flags.split(' ')))
}

/// Each file in the folder afterwards, and the two streams and the status. `ranks` is 0 for no launcher.
fn results(files: &[(&str, &str)], ranks: usize, flags: &str) -> BTreeMap<String, Vec<u8>> {
    let folder = folder(files);
    let at = folder.path();
    let ran = if ranks == 0 { cdpp(at, &Vec::from_iter(flags.split(' '))) } else { launch(at, ranks, flags) };
    let errors = ran.errors.split("rank         cells").next().unwrap().to_owned();
    let written = fs::read_dir(at).unwrap().map(Result::unwrap);
    let written = written.map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap()));
    let printed = [("stdout", ran.out), ("stderr", errors), ("status", ran.status.to_string())];
    written.chain(printed.map(|(name, text)| (name.to_owned(), text.into_bytes()))).collect()
}

/// Gives what one process printed as its status and on standard error.
#[track_caller]
fn assert_alike(files: &[(&str, &str)], ranks: &[usize], flags: &str) -> String {
    let expected = results(files, 0, flags);
    for &ranks in ranks {
        let found = results(files, ranks, flags);
        assert_eq!(String::from_utf8_lossy(&found["stderr"]), String::from_utf8_lossy(&expected["stderr"]), "{ranks}");
        let differing = expected.keys().chain(found.keys()).find(|&name| found.get(name) != expected.get(name));
        assert_eq!(differing, None, "on {ranks} ranks");
    }
    ["status", "stderr"].map(|name| String::from_utf8_lossy(&expected[name])).join(" ")
}

/// One figure of each rank, from `--json`.
pub fn figures(ran: &Ran, key: &str) -> Vec<u64> {
    let summary: Value = serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{}{}", ran.out, ran.errors));
    summary["ranks"].as_array().unwrap().iter().map(|rank| rank[key].as_u64().unwrap()).collect()
}

/// In each copy a job comes every 2 seconds, and takes 1.
fn gpt(copies: usize) -> String {
    (0..copies).map(|n| include_str!("../../benches/models/gpt.ma").replace('#', &n.to_string())).collect()
}

/// A row or a box of cells that count up for ever, or while `condition` holds.
fn counters(dim: &str, condition: &str) -> String {
    model(
        &format!("dim : {dim}"),
        &format!("rule : {{ (0,0) + 1 }} 10 {{ {condition} }} rule : {{ (0,0) }} 10 {{ t }}"),
    )
}

#[test]
#[ignore = "needs mpirun"]
fn every_output_is_that_of_one_process() {
    let flags = "m.ma -em.ev -t0:0:0:400 -s -o -lm.log -vtrace --changes=c.csv --stats=s.csv --out={}.html";
    let printed = assert_alike(&MIXED, &[1, 2, 3, 4], flags);
    assert_mentions(&printed, &["0 warning", "no rule is true, but", "two inputs at once", "the value goes nowhere"]);
}

#[test]
#[ignore = "needs mpirun"]
fn ranks_that_hold_only_their_parts_give_the_same_outputs_and_pictures() {
    let flags = "m.ma -em.ev -t0:0:0:900 -q0.3 -y0.1 -o --out=torus.pair=a.png --out=comb=b.png --out=ring=c.png";
    assert!(assert_alike(&MIXED, &[2, 4], flags).starts_with('0'));
    assert!(assert_alike(&MIXED, &[3], "m.ma -t0:0:0:600 --seed=7 --out={}.html --every=0:0:0:70").starts_with('0'));
    for flags in ["--stats=s.csv", "--stats=s.csv --every=0:0:0:70 --threads=2"] {
        assert!(assert_alike(&MIXED, &[2], &format!("m.ma -t0:0:0:300 {flags}")).starts_with('0'));
    }
}

#[test]
#[ignore = "needs mpirun"]
fn a_partition_file_places_cells_and_atomics_and_changes_no_result() {
    let partition = "0 : sky torus(0,0)..(19,3) ring(0,0)..(0,9) % as in Troccoli's figure 25
                     1 : Torus(20,0)..(39,3) torus(4,4) comb(0,0)..(23,2) ring(0,29)..(0,20)
                     2 : torus(0,5)..(39,8) line ring(0,10)..(0,19)
                     3 : torus(0,4)..(3,4) torus(5,4)..(39,4) comb(0,3)..(23,9)";
    let files = [MIXED[0], MIXED[1], ("m.par", partition)];
    assert_alike(&files, &[4], "m.ma -em.ev -Pm.par -t0:0:0:200 -o -lm.log -vtrace");
    assert_alike(&files, &[5], "m.ma -em.ev -Pm.par -t0:0:0:400 -o --out={}.png");
    let folder = folder(&files);
    let ran = launch(folder.path(), 4, "m.ma -Pm.par -t0:0:0:400 --json");
    assert_eq!(figures(&ran, "cells"), [80 + 10, 80 + 1 + 72 + 10, 160 + 10, 39 + 168]);
    let ran = launch(folder.path(), 3, "m.ma -Pm.par");
    assert_eq!((ran.status, ran.errors.matches("error").count()), (1, 1));
    assert_mentions(&ran.errors, &["there is no rank 3", "m.par:4:22"]);
}

#[test]
#[ignore = "needs mpirun"]
fn the_bands_follow_the_work() {
    // There are 16 bands of 8 rows. Only the first and the third ever change, and rank 0 starts with both.
    let busy = "cellPos(0) < 8 or (cellPos(0) >= 16 and cellPos(0) < 24)";
    let folder = folder(&[("model.ma", &counters("(128,64)", busy))]);
    let ran = launch(folder.path(), 2, "-t0:0:5:000 --json");
    assert_eq!(figures(&ran, "cells"), [4096, 4096]);
    assert_eq!(figures(&ran, "work").iter().sum::<u64>(), 8192 + 500 * 1024);
    assert!(serde_json::from_str::<Value>(&ran.out).unwrap()["parallelism"].as_f64().unwrap() > 0.95, "{}", ran.out);
}

#[test]
#[ignore = "needs mpirun"]
fn a_band_that_moves_takes_all_its_state_along() {
    // There are 8 bands of 16 rows, and rank 0 starts with both that are busy.
    let rules =
        "rule : { ~out := (0,0) + (1,0) / 9 + random; ~pair := [$runs, (-1,0)~pair!0]; } { $runs := $runs + 1; }
                        { 1 + randInt(4) } { cellPos(0) < 17 or (cellPos(0) >= 32 and cellPos(0) < 48) }
                 rule : { (0,0) } 1 { t }";
    for delay in ["transport", "inertial"] {
        let keys = format!(
            "dim : (128,16) border : wrapped neighbors : (0,16) (0,0) (1,0) (-1,0) (0,1) delay : {delay}
             neighborPorts : pair stateVariables : runs stateValues : 0"
        );
        let files = [("model.ma", &*model(&keys, rules))];
        let flags = "-t0:0:0:090 -q0.01 -y0.1";
        assert!(assert_alike(&files, &[2], &format!("{flags} --changes=c.csv")).starts_with('0'));
        let work = figures(&launch(folder(&files).path(), 2, &format!("{flags} --json")), "work");
        assert!(work[1] > work[0] / 4, "{work:?}");
    }
}

#[test]
#[ignore = "needs mpirun"]
fn copies_of_gpt_stay_whole_unless_the_partition_cuts_them() {
    let folder = folder(&[("model.ma", &gpt(12))]);
    let ran = launch(folder.path(), 4, "-t0:10:0:000 --json");
    let work = figures(&ran, "work");
    assert!(work[0] > 0 && work == [work[0]; 4] && figures(&ran, "bytes_sent") == [0; 4], "{}", ran.out);
    // A job every 2 seconds is 30 a minute.
    let ran = launch(folder.path(), 3, "-t0:1:0:000 -o -w2-0");
    assert_eq!(ran.out, "00:01:00:000:0 throughput 30\n".repeat(12) + "Simulation ended!\n");
    assert_mentions(&ran.errors, &["bytes sent\n   0 ", "\n   2 ", "\nparallelism 1.00\n"]);

    let random =
        gpt(5).replace("constant\nvalue : 2", "exponential mean : 2").replace("constant\nvalue", "poisson mean");
    let files = [("model.ma", &*random), ("p", "0 : gpt0 g1 p1  1 : q1 t1 gpt2 gpt3  2 : gpt4")];
    assert_alike(&files, &[2], "-t2:0:0:000 -s -o -lm.log");
    assert_alike(&files, &[3], "-t0:5:0:000 -s -o -lm.log -Pp");
}

#[test]
#[ignore = "needs mpirun"]
fn a_failure_on_any_rank_ends_the_run_as_it_ends_one_process() {
    // Cells on the second and third rank fail at once, and one after the first of them would warn.
    let rules = "rule : { (0,0) + 1 } 10 { (0,0) < 2 or cellPos(1) < 4 } rule : 0 10 { cellPos(1) = 6 and ? > 1 }";
    let printed = assert_alike(&[("model.ma", &model("dim : (1,9)", rules))], &[3], "-vtrace --changes=c.csv");
    assert!(printed.starts_with("1 error: m(0,4) at 00:00:00:020: no rule is true"), "{printed}");

    // The ranks of the sound copies are far ahead by then.
    let repeating = gpt(3).replace("[g1]", "[g1] distribution : constant value : 0.5 increment : 0");
    let printed = assert_alike(&[("model.ma", &repeating)], &[3], "-o -lm.log");
    assert!(printed.starts_with("1 error: t1 at 00:00:00:500: job 0 arrived while it was still open"), "{printed}");

    let flipping = "[top] components : a@generator b@generator c@generator
                    [a] distribution : constant value : 1 [b] distribution : constant value : 0
                    [c] distribution : constant value : 0";
    assert_mentions(&assert_alike(&[("model.ma", flipping)], &[3], "-o"), &["1 error: b at", "endless"]);

    let counting = counters("(4,4)", "t");
    assert_mentions(&assert_alike(&[("model.ma", &counting)], &[2], "--changes=/dev/full"), &["1 error: /dev/full"]);
    assert_mentions(&assert_alike(&[("model.ma", &counting)], &[2], "-ono/such/folder"), &["1 error: no/such/folder"]);
}

#[test]
#[ignore = "needs mpirun"]
fn ranks_that_find_other_files_say_so() {
    let [here, there, empty] =
        [&[("model.ma", &*counters("(1,3)", "t"))][..], &[("model.ma", MIXED[0].1)], &[]].map(folder);
    for (other, cause) in [(there, "different models"), (empty, "on rank 1")] {
        let ran = ran(mpirun(here.path(), 1).args([CDPP, ":", "-n", "1", "--wdir"]).arg(other.path()).arg(CDPP));
        assert!(ran.status == 1 && ran.errors.matches(cause).count() == 1, "{}", ran.errors);
    }
}

#[test]
#[ignore = "needs mpirun"]
fn other_commands_act_once() {
    let files = [("model.ma", &*counters("(1,3)", "t"))];
    for (flags, status) in [("check", '0'), ("--version", '0'), ("-t5", '2')] {
        assert!(assert_alike(&files, &[2], flags).starts_with(status));
    }
}

#[test]
#[ignore = "needs mpirun"]
fn an_interrupted_run_finishes_its_files() {
    let folder = folder(&[("model.ma", &counters("(2,2)", "t"))]);
    // Each rank prints its process's number, so that the test can signal them all as a scheduler does.
    let mut command = mpirun(folder.path(), 2);
    command.args(["sh", "-c", "echo process $$; exec \"$0\" --changes=c.csv -v", CDPP]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut lines, mut processes) = (BufReader::new(child.stdout.take().unwrap()).lines(), Vec::new());
    for line in lines.by_ref().map(Result::unwrap) {
        processes.extend(line.split_once("process ").map(|parts| parts.1.to_owned()));
        if processes.len() == 2 && line.contains(" rule ") {
            break;
        }
    }
    assert!(Command::new("sh").args(["-c", "kill -TERM \"$@\"", "sh"]).args(processes).status().unwrap().success());
    lines.for_each(drop);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("interrupted at").count(), 1);
    let changes = fs::read_to_string(folder.path().join("c.csv")).unwrap();
    let instants = (changes.lines().count() - 1) / 4;
    assert!(changes.ends_with(&format!("\n{},m,1:1,out,{}\n", 10 * (instants - 1), instants - 1)));
}

#[test]
#[ignore = "needs mpirun"]
fn a_checkpoint_goes_on_on_any_number_of_ranks() {
    let on_ranks = |folder: &Path, part: Option<usize>, flags: &str| match part.map_or(0, |part| [3, 0, 2, 4][part]) {
        0 => cdpp(folder, &Vec::from_iter(flags.split(' '))),
        ranks => launch(folder, ranks, flags),
    };
    assert_parts_add_up(
        &checkpoints::ALL_KINDS,
        "--seed=3",
        &["0:0:1:000", "0:0:2:450", "0:0:3:333", "0:0:6:000"],
        on_ranks,
    );
    assert_parts_add_up(
        &checkpoints::MIXED,
        "-q0.3 -y0.1",
        &["0:0:0:119", "0:0:0:200", "0:0:0:300", "0:0:0:400"],
        on_ranks,
    );
}

#[test]
#[ignore = "needs mpirun"]
fn ranks_that_run_apart_save_one_instant_when_interrupted() {
    // One copy has four times the work of the others.
    let uneven = gpt(3).replace("[g1]", "[g1] value : 0.5").replace("[p1]", "[p1] value : 0.25");
    let folder = folder(&[("model.ma", &uneven)]);
    let mut command = mpirun(folder.path(), 3);
    command.arg("sh");
    assert_interrupted_run_goes_on(folder.path(), command, 3);
}

#[test]
#[ignore = "needs mpirun, and reads ../shared"]
fn probes_give_what_cdpp_gave() {
    let agree =
        |case: &Case| case.assert_agrees(&ran(mpirun(&case.folder, 2).arg(CDPP).arg("--quirks").args(&case.flags)));
    assert!(each_case("probes", agree) >= 33);
}

#[test]
#[ignore = "needs Open MPI"]
fn a_timeline_comes_from_any_rank_and_real_time_is_refused() {
    let files = [TOWER[0], TOWER[1], ("p", "0 : q\n1 : tower\n")];
    let found = results(&files, 2, "-ee -Pp --timeline=tower=t.csv");
    assert_eq!(String::from_utf8_lossy(&found["t.csv"]), OF_TOWER);
    let ran = launch(folder(&files).path(), 2, "--real-time");
    assert_eq!((ran.status, ran.errors.matches("cannot run in real time").count()), (1, 1));
}
