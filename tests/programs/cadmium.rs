//! `--cadmium` and `--cadmium-log`.

use serde_json::{Value, json};

use crate::support::Folder;

fn with_scenario(scenario: &Value) -> Folder {
    let folder = Folder::new();
    folder.put("config.json", scenario.to_string());
    folder
}

/// Everyone is ill in one cell, so after a day each other cell's share of ill people is its vicinity to that one.
fn outbreak(scenario: Value, neighborhood: Value, ill: Value) -> Value {
    json!({ "scenario": scenario, "cells": {
        "default": {
            "delay": "inertial", "cell_type": "SIR", "neighborhood": neighborhood,
            "state": { "p": 8, "s": 1 }, "config": { "vir": 1, "susc": 1, "rec": 0 },
        },
        "ill": { "state": { "s": 0, "i": 1 }, "cell_map": [ill] },
    } })
}

/// The shares after a day, in eighths.
fn eighths(scenario: &Value, flags: &str) -> String {
    let folder = with_scenario(scenario);
    folder.call(&format!("sir --cadmium config.json --until 1 --out i=i.csv {flags}"));
    let row = |line: &str| line.split(',').map(|share| (8.0 * share.parse::<f64>().unwrap()).to_string()).collect();
    folder.text("i.csv").lines().map(row).collect::<Vec<String>>().join(" ")
}

#[test]
fn every_type_of_neighbourhood_becomes_links() {
    for (mut entry, wanted) in [
        (json!({ "type": "moore" }), "00000 01110 01810 01110 00000"),
        (json!({ "type": "chessboard", "range": 2.5 }), "11111 11111 11811 11111 11111"),
        (json!({ "type": "von_neumann", "range": 2 }), "00100 01110 11811 01110 00100"),
        (json!({ "type": "euclidean", "range": 2.3 }), "01110 11111 11811 11111 01110"),
        (json!({ "type": "minkowski", "p": 3, "range": 1.3 }), "00000 01110 01810 01110 00000"),
        (json!({ "type": "relative", "neighbors": [[1, -2]] }), "00000 00001 00800 00000 00000"),
        (json!({ "type": "absolute", "neighbors": [[0, 0]] }), "11111 11111 11811 11111 11111"),
    ] {
        entry["vicinity"] = json!(0.125);
        let scenario = outbreak(json!({ "shape": [5, 5], "origin": [-2, -2] }), json!([entry]), json!([0, 0]));
        assert_eq!(eighths(&scenario, ""), wanted, "{entry}");
    }
}

#[test]
fn later_entries_overwrite_and_a_torus_counts_a_cell_once() {
    let entries = json!([{ "type": "moore", "vicinity": 0.125 }, { "type": "von_neumann", "vicinity": 0.25 }]);
    let on = |wrapped| outbreak(json!({ "shape": [2, 4], "wrapped": wrapped }), entries.clone(), json!([0, 0]));
    assert_eq!(eighths(&on(false), ""), "8200 2100");
    assert_eq!(eighths(&on(true), ""), "8202 2101");
}

#[test]
fn no_offset_reaches_round_a_thin_torus() {
    // The scenario of Cadmium's SIR example on a ring, where it gives 0.1 + 0.9 × 0.8 × 0.4 × 0.1 - 0.2 × 0.1.
    let entries = json!([
        { "type": "von_neumann", "vicinity": 0.25 }, { "type": "relative", "vicinity": 1, "neighbors": [[0, 0]] },
    ]);
    let mut ring = outbreak(json!({ "shape": [1, 5], "wrapped": true }), entries, json!([0, 2]));
    ring["cells"]["default"]["config"] = json!({ "rec": 0.2, "susc": 0.8, "vir": 0.4 });
    ring["cells"]["ill"]["state"] = json!({ "s": 0.9, "i": 0.1 });
    let summary = with_scenario(&ring).summary("sir --cadmium config.json --until 1 --out i.csv");
    assert!((summary["fields"]["i"]["max"].as_f64().unwrap() - 0.1088).abs() < 1e-12, "{summary}");

    // Nor do the corners land on the cells beside it.
    let entries = json!([{ "type": "moore", "vicinity": 0.125 }, { "type": "von_neumann", "vicinity": 0.25 }]);
    let ring = |entries| outbreak(json!({ "shape": [1, 5], "wrapped": true }), entries, json!([0, 2]));
    assert_eq!(eighths(&ring(entries), ""), "02820");
    let listed = ring(json!([{ "type": "relative", "neighbors": [[1, 0]] }]));
    with_scenario(&listed).assert_warns("sir --cadmium config.json --until 0", &["neighbors[0]", "round the torus"]);
}

#[test]
fn a_euclidean_range_is_held_against_the_root() {
    // The square of this range is just under 13, yet the cell two down and three across is within it.
    let entry = json!({ "type": "euclidean", "range": 13_f64.sqrt(), "vicinity": 0.125 });
    assert_eq!(
        eighths(&outbreak(json!({ "shape": [4, 4] }), json!([entry]), json!([0, 0])), ""),
        "8111 1111 1111 1110"
    );
}

#[test]
fn a_vicinity_may_be_an_object() {
    let on_row = |vicinity| {
        outbreak(json!({ "shape": [1, 2] }), json!([{ "type": "moore", "vicinity": vicinity }]), json!([0, 0]))
    };
    assert_eq!(eighths(&on_row(json!({ "correlation": 0.25 })), ""), "82");
    let folder = with_scenario(&on_row(json!({ "connectivity": 0.5, "mobility": 0.75, "kind": "road" })));
    folder.assert_warns("sir --cadmium config.json --until 1 --out i=i.csv", &["`connectivity` times `mobility`"]);
    assert_eq!(folder.text("i.csv"), "1.0,0.375\n");

    let folder = with_scenario(&json!({ "cells": {
        "default": { "config": { "vir": 1, "susc": 1, "rec": 0 } },
        "north": { "state": { "s": 0, "i": 1 }, "neighborhood": { "north": { "share": 1 } } },
        "port": { "neighborhood": { "north": { "share": 0.25 } } },
    } }));
    folder.call("sir --cadmium config.json --until 1 --out i=i.csv");
    assert_eq!(folder.text("i.csv"), "cell,i\nnorth,1\nport,0.25\n");
}

#[test]
fn a_configuration_has_its_own_parameters_until_a_flag_sets_them() {
    let mut scenario =
        outbreak(json!({ "shape": [1, 3] }), json!([{ "type": "moore", "vicinity": 0.5 }]), json!([0, 1]));
    scenario["cells"]["masked"] = json!({ "config": { "susc": 0.25 }, "cell_map": [[0, 2]] });
    assert_eq!(eighths(&scenario, ""), "481");
    assert_eq!(eighths(&scenario, "--set susc=0.5"), "282");
}

#[test]
fn a_graph_scenario_runs_and_logs_by_name_in_the_viewers_order() {
    let folder = with_scenario(&json!({
        "cells": {
            "default": { "state": { "p": 8, "s": 1 }, "config": { "vir": 1, "susc": 1, "rec": 0 } },
            "north": { "state": { "s": 0.5, "i": 0.5 }, "neighborhood": { "north": 0.5 } },
            "port": { "neighborhood": { "north": 0.25 } },
        },
        "viewer": [{ "field": "i", "breaks": [0, 1], "colors": [[0, 90, 0]] }],
    }));
    folder.call("sir --cadmium config.json --until 1 --cadmium-log log.csv");
    let wanted = "time;model_id;model_name;port_name;data
0;0;north;;<0.5,8,0.5,0,0.5>
0;1;port;;<0,8,1,0,0>
0;0;north;outputNeighborhood;<0.5,8,0.5,0,0.5>
0;1;port;outputNeighborhood;<0,8,1,0,0>
1;0;north;;<0.625,8,0.375,0,0.5>
1;0;north;outputNeighborhood;<0.625,8,0.375,0,0.5>
1;1;port;;<0.125,8,0.875,0,0>
1;1;port;outputNeighborhood;<0.125,8,0.875,0,0>
1;0;north;;<0.625,8,0.375,0,0.5>
1;1;port;;<0.125,8,0.875,0,0>
";
    assert_eq!(folder.text("log.csv"), wanted);
}

fn blinker() -> Value {
    json!({ "scenario": { "shape": [5, 5], "origin": [-2, 10], "wrapped": true }, "cells": {
        "default": { "state": { "alive": false }, "neighborhood": [{ "type": "moore" }] },
        "live": { "state": { "alive": true }, "cell_map": [[0, 11], [0, 12], [0, 13]] },
    } })
}

#[test]
fn a_model_on_a_lattice_takes_the_scenario_that_suits_it() {
    let folder = with_scenario(&blinker());
    folder.call("life --cadmium config.json --until 1 --cadmium-log log.csv");
    let log = folder.text("log.csv");
    let shown: Vec<_> = log.lines().filter(|line| line.starts_with("1;") && line.contains("output")).collect();
    let wanted = [(7, "-1,12", 1), (11, "0,11", 0), (13, "0,13", 0), (17, "1,12", 1)];
    assert_eq!(shown, wanted.map(|(id, name, alive)| format!("1;{id};({name});outputNeighborhood;<{alive}>")));
}

#[test]
fn what_the_model_cannot_honour_is_refused_with_its_place() {
    for (right, wrong, message) in [
        ("\"wrapped\":true", "\"wrapped\":false", "needs `border = open`"),
        ("moore", "von_neumann", "the model has a neighbour at [-1, -1], but the scenario has none"),
        ("\"moore\"", "\"moore\",\"range\":2", "the scenario has a neighbour at [-2, -2]"),
        ("\"moore\"", "\"moore\",\"range\":1e9", "`range`"),
        ("moore", "more", "`cells.default.neighborhood[0]`: `more` is not among the types; did you mean `moore`?"),
        ("[5,5]", "[2,5]", "so small a torus"),
        ("[5,5]", "[5,0]", "`scenario.shape`"),
        ("[0,13]", "[0,15]", "`cells.live.cell_map[2]`: [0,15] is outside"),
        ("[0,13]", "[0,12]", "listed twice"),
        ("\"alive\":true", "\"alvie\":true", "`cells.live.state.alvie`: `alvie` is not among the fields"),
        ("\"alive\":true", "\"alive\":2", "`alive` cannot hold `2`"),
        ("]]}", "],]}", "not JSON: trailing comma at line 1"),
    ] {
        let folder = Folder::new();
        folder.put("config.json", blinker().to_string().replace(right, wrong));
        folder.assert_fails("life --cadmium config.json", 1, &["config.json", message]);
    }
}

#[test]
fn what_is_passed_over_gets_a_warning() {
    let mut scenario = blinker();
    scenario["cells"]["live"]["neighbourhood"] = json!([]);
    scenario["cells"]["default"]["delay"] = json!("hybrid");
    scenario["cells"]["default"]["neighborhood"][0]["vicinity"] = json!(0.5);
    let (status, _, warnings) = with_scenario(&scenario).outcome("life --cadmium config.json --until 0 --out a.csv");
    assert_eq!(status, 0);
    for part in ["did you mean `neighborhood`?", "`hybrid`", "can read vicinities", "field `vicinity`"] {
        assert_eq!(warnings.matches(part).count(), 1, "{warnings}");
    }
}
