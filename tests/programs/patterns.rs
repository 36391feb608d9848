//! What the runner makes of a Life pattern's rule and size.

use serde_json::{Value, json};

use crate::support::Folder;

const CALL: &str = "life --init alive=a.rle --out alive=out.rle";

fn with_pattern(text: &str) -> Folder {
    let folder = Folder::new();
    folder.put("a.rle", text);
    folder
}

fn shape_and_population(folder: &Folder, flags: &str) -> Value {
    let summary = folder.summary(&format!("{CALL} {flags}"));
    json!([summary["shape"], summary["fields"]["alive"]["counts"]["true"]])
}

#[test]
fn only_another_rule_gets_a_warning() {
    let with_rule = |rule| with_pattern(&format!("x = 3, y = 1, rule = {rule}\n3o!"));
    for rule in ["B3/S23", "b3s32", "23/3", "S23/B3", "Life", "LifeHistory", "B3/S23Super"] {
        with_rule(rule).call(&format!("{CALL} --until 0"));
    }
    for rule in ["B36/S23", "3/23", "B3/S23H", "23/3/3", "B3/S2-i34q", "WireWorld"] {
        with_rule(rule).assert_warns(&format!("{CALL} --until 0"), &["a.rle", rule, "runs B3/S23"]);
    }
    let folder = with_pattern("#r 23/36\nx = 3, y = 1\n3o!");
    folder.put("a.lif", "#Life 1.05\n#R 23/36\n***\n");
    folder.put("a.mc", "[M2]\n#R 23/36\n***$\n");
    for name in ["a.rle", "a.lif", "a.mc"] {
        folder.assert_warns(&format!("life --init alive={name} --until 0 --out out.rle"), &[name, "23/36"]);
    }
}

#[test]
fn a_torus_gives_the_size_and_is_written_again() {
    // A full row grows to three.
    let folder = with_pattern("x = 6, y = 1, rule = B3/S23:T6,5\n6o!");
    assert_eq!(shape_and_population(&folder, "--until 1"), json!([[5, 6], 18]));
    assert!(folder.text("out.rle").starts_with("x = 6, y = 5, rule = B3/S23:T6,5\n"));
    folder.assert_warns(&format!("{CALL} --until 1 --size 9x9"), &["`T6,5`", "runs on 9x9", "`--size 5x6`"]);
    assert!(folder.text("out.rle").starts_with("x = 9, y = 9\n"));
    for (grid, shape) in [("T6", [6, 6]), ("T6,0", [128, 6])] {
        let folder = with_pattern(&format!("x = 6, y = 1, rule = B3/S23:{grid}\n6o!"));
        assert_eq!(shape_and_population(&folder, "--until 1"), json!([shape, 18]));
    }
    for grid in ["P6,6", "K6*,6", "T6+1,6", "S6", "Q"] {
        with_pattern(&format!("x = 6, y = 1, rule = B3/S23:{grid}\n6o!")).assert_warns(CALL, &["a.rle", grid]);
    }
}

#[test]
fn the_odd_states_of_a_history_are_alive() {
    let folder = with_pattern("x = 6, y = 1, rule = LifeHistory\nABCDEF!");
    folder.call(&format!("{CALL} --size 1x6 --until 0"));
    assert_eq!(folder.text("out.rle"), "x = 6, y = 1\nobobo!\n");
    folder.call("heat --init temperature=a.rle --size 1x6 --until 0 --out out.csv");
    assert_eq!(folder.text("out.csv"), "1.0,2.0,3.0,4.0,5.0,6.0\n");
}

#[test]
fn the_default_size_grows_to_hold_a_pattern_with_its_ends_apart() {
    // Two blinkers, which would make one row of six if they met.
    let folder = with_pattern("x = 200, y = 1\n3o194b3o!");
    assert_eq!(shape_and_population(&folder, "--until 1"), json!([[128, 328], 6]));
    assert_eq!(shape_and_population(&with_pattern("x = 128, y = 100\no!"), "--until 0"), json!([[128, 128], 1]));
}
