//! `--compare` and `--out-compare`.

use celldevs::prelude::*;
use std::process::ExitCode;

use crate::support::{Folder, records};

/// Water that moves east by one cell in each step.
#[cell_space(neighbors = [(0, -1)], step = 1, params = f64)]
struct Front {
    #[cell(default = f64::INFINITY)]
    arrival: f64,
    depth: f32,
    wet: bool,
}

#[cell_space]
impl Front {
    fn transition(&mut self, cx: &Context<Self>) {
        if !self.wet && cx.any(|n| n.wet) {
            let arrival = cx.neighbors().map(|n| n.arrival).fold(f64::INFINITY, f64::min) + 1.0;
            *self = Front { arrival, depth: *cx.params() as f32, wet: true };
        }
    }
}

/// It ends with the arrivals 0, 1, 2 and three dry cells. Each `@` in `flags` stands for the folder.
fn run(folder: &Folder, flags: &str) -> ExitCode {
    let folder = folder.path("").display().to_string();
    let source = Front { arrival: 0.0, depth: 2.0, wet: true };
    let runner = Front::runner([1, 6]).init(|site| if site.position()[1] == 0 { source } else { Front::default() });
    runner.params(0.5).until(2).main_with(flags.split_whitespace().map(|flag| flag.replace('@', &folder)))
}

#[test]
fn each_kind_of_field_is_scored_against_each_kind_of_map() {
    for (test, observed, expected) in [
        ("arrival", "1,1,0,1,1,0", "0.5714285714285714,2,2,1,"),
        ("arrival", "0,4,inf,7,nan,inf", "0.6666666666666666,2,1,1,2.1213203435596424"),
        ("arrival", "2,3,4,0,0,0", "1,3,0,0,2"),
        ("arrival", "0,1,2,3,4,5", "0.6666666666666666,3,3,0,0"),
        ("arrival<2", "1,1,1,0,0,0", "0.8,2,1,0,"),
        ("depth", "1,1,1,1,0,0", "0.8571428571428571,3,1,0,"),
        ("depth", "2,0.5,0.5,2,nan,nan", "0.8571428571428571,3,1,0,1"),
        ("depth>=1", "2,0.5,2.5,0,nan,nan", "0.6666666666666666,1,1,0,1"),
        ("depth>1.5", "1,0,0,0,0,0", "1,1,0,0,"),
        ("depth>9", "2,0.5,0.5,0,0,0", ",0,0,0,0"),
        ("wet", "255,255,0,0,nan,nan", "0.8,2,0,1,0.5"),
        ("wet:false", "1,1,1,1,1,0", "0.5,1,0,2,0.5773502691896257"),
    ] {
        let folder = Folder::new();
        folder.put("seen.csv", observed);
        assert_eq!(run(&folder, &format!("--runs 1 --compare {test}=@seen.csv --stats @runs.csv")), ExitCode::SUCCESS);
        let row = &records(folder.path("runs.csv"))[0];
        let scores = ["dice", "hits", "misses", "false_alarms", "rmse"].map(|name| row.text(&format!("{test}.{name}")));
        assert_eq!(scores.join(","), expected, "{test} against {observed}");
    }
}

#[test]
fn a_sweep_scores_the_end_of_each_run_and_resumes_only_with_the_same_map() {
    let folder = Folder::new();
    folder.put("seen.csv", "nan,3,3,nan,nan,nan");
    let flags = "--sweep value=1,3,4 --every 1 --compare depth=@seen.csv --stats @runs.csv --checkpoint @runs.ckpt";
    assert_eq!(run(&folder, flags), ExitCode::SUCCESS);
    let table = folder.text("runs.csv");
    let rows = records(folder.path("runs.csv"));
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row.text("depth.rmse"))), ["", "", "2", "", "", "0", "", "", "1"]);
    assert_eq!(run(&folder, "--resume @runs.ckpt --stats @runs.csv"), ExitCode::SUCCESS);
    assert_eq!(folder.text("runs.csv"), table);
    folder.put("seen.csv", "nan,3,4,nan,nan,nan");
    assert_eq!(run(&folder, "--resume @runs.ckpt --stats @runs.csv"), ExitCode::FAILURE);
}

/// A block, which Life leaves as it is, and a map that has it one column further east.
fn blocks() -> Folder {
    let folder = Folder::new();
    let block =
        |left: usize, row: usize, col: usize| f64::from((1..3).contains(&row) && (left..left + 2).contains(&col));
    folder.put_grid("start.asc", [4, 6], |row, col| if (row, col) == (0, 5) { -1.0 } else { block(1, row, col) });
    folder.put_grid("seen.asc", [4, 6], |row, col| if (row, col) == (2, 3) { -1.0 } else { block(2, row, col) });
    folder
}

#[test]
fn the_summary_and_the_map_of_differences_agree_on_a_resumed_run_too() {
    let folder = blocks();
    folder.call("life --init alive=start.asc --until 2 --checkpoint a.ckpt");
    for start in ["--init alive=start.asc", "--resume a.ckpt"] {
        let call = format!("life {start} --until 4 --compare alive=seen.asc --out-compare d.asc --out-compare d.png");
        let expected = serde_json::json!({
            "file": "seen.asc", "cells": 22, "dice": 4.0 / 7.0, "hits": 2, "misses": 1, "false_alarms": 2,
            "rmse": (3.0_f64 / 22.0).sqrt(),
        });
        assert_eq!(folder.summary(&call)["compare"]["alive"], expected);
        assert!(folder.call(&call).contains("alive against seen.asc: Dice 0.5714, hits 2, misses 1, false alarms 2"));
        let rows = folder.grid("d.asc").rows;
        assert_eq!(rows[1], [0.0, 3.0, 1.0, 2.0, 0.0, 0.0].map(Some));
        assert_eq!([rows[0][5], rows[2][3]], [None; 2]);
        assert!(std::fs::read(folder.path("d.png")).unwrap().starts_with(b"\x89PNG"));
    }
    folder.put("moved.asc", folder.text("seen.asc").replace("xllcorner 500", "xllcorner 510"));
    folder.assert_fails("life --resume a.ckpt --compare alive=moved.asc", 1, &["moved.asc", "does not cover"]);
}

#[test]
fn a_wrong_comparison_is_refused_before_the_run() {
    let folder = blocks();
    folder.put("moved.asc", folder.text("seen.asc").replace("xllcorner 500", "xllcorner 510"));
    folder.put_grid("small.asc", [4, 5], |_, _| 0.0);
    folder.put_grid("empty.asc", [4, 6], |_, _| -1.0);
    for (flags, status, message) in [
        ("--compare alive=moved.asc", 1, "moved.asc: it does not cover the same ground"),
        ("--compare alive=small.asc", 1, "small.asc: its shape is 4x5"),
        ("--compare alive=empty.asc", 1, "empty.asc: it has no data"),
        ("--compare alife=seen.asc", 2, "did you mean `alive`"),
        ("--compare alive=seen.asc --out alive=seen.asc", 2, "would replace the input seen.asc"),
        ("--compare alive=seen.asc --out-compare seen.asc", 2, "would replace the input seen.asc"),
        ("--compare alive=seen.asc --out-compare d.gif", 2, "one frame"),
        ("--compare alive=seen.asc --out-compare d.png --runs 2", 2, "follows one run"),
        ("--compare alive=seen.asc --compare alive:false=seen.asc --out-compare d.png", 2, "several comparisons"),
        ("--out-compare d.png", 2, "needs `--compare"),
    ] {
        folder.assert_fails(&format!("life --init alive=start.asc {flags}"), status, &[message]);
    }
}

#[test]
#[ignore = "reads reference fires from ../shared"]
fn reference_fires_score_as_their_notes_say() {
    let folder = Folder::new();
    let [coarse, fine] = ["30m", "6m"].map(|size| folder.borrow(&format!("fire/vermont/constant_{size}.tif")));
    let call = format!("wildfire --init ignition={coarse} --until 0 --compare ignition={fine} --stats s.csv");
    let scores = &folder.summary(&call)["compare"]["ignition"];
    let score = |name: &str| scores[name].as_f64().unwrap();
    assert_eq!([score("hits") + score("misses"), score("hits") + score("false_alarms")], [11_800.0, 10_163.0]);
    assert!((score("dice") - 0.922).abs() < 0.0005, "{scores}");

    let arrival = folder.borrow("fire/sherpa/arrival_6m.tif");
    for scar in ["farsite", "farsite_hour"].map(|name| folder.borrow(&format!("fire/sherpa/{name}.tif"))) {
        let call = format!("wildfire --init ignition={arrival} --until 0 --compare ignition={scar} --stats s.csv");
        let scores = &folder.summary(&call)["compare"]["ignition"];
        let score = |name: &str| scores[name].as_f64().unwrap();
        assert_eq!([score("hits") + score("misses"), score("hits") + score("false_alarms")], [8_546.0, 11_578.0]);
    }
}
