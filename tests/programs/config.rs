//! `--config`.

use crate::files::{damaged, fixture};
use crate::support::{Folder, records};

const CONFIG: &str = r#"# A hot spot between two cold cells.
until = 1
out = ["temperature=out.csv"]

[init]
temperature = "in.csv"

[set]
diffusivity = 0.125
"#;

fn with_case(config: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("case")).unwrap();
    folder.put("case/in.csv", "0,8,0\n");
    folder.put("case/run.toml", config);
    folder
}

#[test]
fn paths_start_at_the_file_and_flags_override_it() {
    let folder = with_case(CONFIG);
    folder.call("heat --config case/run.toml");
    assert_eq!(folder.text("case/out.csv"), "1.0,6.0,1.0\n");
    folder.call("heat --set diffusivity=0.25 --config case/run.toml --out temperature=here.csv");
    assert_eq!(folder.text("here.csv"), "2.0,4.0,2.0\n");
    assert_eq!(folder.text("case/out.csv"), "1.0,6.0,1.0\n");
}

#[test]
fn it_reads_as_windows_saves_it() {
    let text = format!("\u{feff}{}", CONFIG.replace('\n', "\r\n"));
    for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        let folder = with_case(bytes);
        folder.call("heat --config case/run.toml");
        assert_eq!(folder.text("case/out.csv"), "1.0,6.0,1.0\n");
    }
}

#[test]
fn a_mistake_is_reported_with_its_place() {
    for (right, wrong, parts) in [
        ("until", "untill", ["run.toml", "did you mean `until`?"]),
        ("diffusivity", "difusivity", ["run.toml, key `set`", "did you mean `diffusivity`?"]),
        ("0.125", "0,125", ["run.toml, line 9", "decimals with a point"]),
        ("until = ", "until\u{a0}= ", ["run.toml, line 2", "no-break space"]),
        ("in.csv", "C:\\maps\\in.csv", ["run.toml, line 6", "single quotes"]),
        ("until = 1", "until = -1", ["run.toml, key `until`", "zero or more"]),
        ("until = 1", "log = false", ["run.toml, key `log`", "a file's name"]),
        ("until = 1", "until = {}", ["run.toml, key `until`", "not a table"]),
        ("diffusivity", "\"\\u001b[2J\"", ["run.toml, key `set`", "--set \u{fffd}[2J"]),
        ("diffusivity", &"long".repeat(100), ["run.toml, key `set`", "over the limit of 256 bytes"]),
        ("0.125", &"[".repeat(100_000), ["run.toml, line 9", "recurs"]),
        ("0.125", &" ".repeat(1 << 20), ["run.toml", "over the limit of 1 MiB"]),
    ] {
        with_case(CONFIG.replace(right, wrong)).assert_fails("heat --config case/run.toml", 1, &parts);
    }
}

fn with_fixture(name: &str) -> Folder {
    let folder = Folder::new();
    folder.put("run.toml", std::fs::read(fixture(name)).unwrap());
    folder
}

#[test]
fn format_version_1_still_opens() {
    let folder = with_fixture("version-1.toml");
    folder.put("cells.csv", "cell,p,s,i\nAsh,8,0,0.5\nBirch,8,1,0\n");
    folder.put("links.csv", "from,to,weight\nAsh,Birch,0.25\n");
    folder.put("events.csv", "time,cell,cases\n1,Ash,8\n");
    folder.put("recovered.csv", "NA,0\n");
    let summary: serde_json::Value = serde_json::from_str(&folder.call("sir --config run.toml")).unwrap();
    assert!(summary["seed"] == 7 && summary["verified"].is_u64(), "{summary}");
    assert!(summary["engine"].as_str().unwrap().contains("modular"), "{summary}");
    // Eight cases join Ash, and a quarter of its first four reach Birch.
    assert_eq!(folder.text("end.csv"), "cell,p,s,i,r,vicinity\nAsh,16,0,0.75,0.25,1\nBirch,8,0.875,0.125,0,1\n");
    assert_eq!(Vec::from_iter(records(folder.path("stats.csv")).iter().map(|row| row.number("time"))), [0.0, 0.5, 1.0]);
    assert!(["i.npy", "log.csv", "cadmium.csv", "run.ckpt"].iter().all(|name| folder.path(name).is_file()));

    let folder = with_fixture("version-1-experiment.toml");
    let cells =
        r#""default": {"state": {"p": 8}}, "a": {"state": {"s": 0, "i": 1}}, "b": {"neighborhood": {"a": 0.25}}"#;
    folder.put("scenario.json", format!(r#"{{"cells": {{{cells}}}}}"#));
    folder.call("sir --config run.toml");
    let runs = records(folder.path("runs.csv"));
    assert!(runs.len() == 12 && runs.iter().all(|run| (0.0..0.5).contains(&run.number("rec"))));
    // A share of 0.25 `vir` `susc` falls ill in `b`: 0.125, 0.25, 0.25 or 0.5.
    assert_eq!(records(folder.path("mean.csv"))[1].number("mean of s"), 0.71875);
    assert!(folder.text("chance.csv").ends_with("a,1\nb,0.75\n"));
}

#[test]
fn a_damaged_file_never_panics() {
    let folder = Folder::new();
    for name in ["version-1.toml", "version-1-experiment.toml"] {
        for bytes in damaged(&std::fs::read(fixture(name)).unwrap()).take(60) {
            folder.put("run.toml", bytes);
            // The wrong flag ends the call once the file has been read.
            let (status, _, errors) = folder.outcome("sir --config run.toml --fill nothing=0");
            assert!(
                status == 1 && errors.contains("run.toml") || status == 2 && errors.contains("nothing"),
                "{errors}"
            );
            std::fs::remove_file(folder.path("run.toml")).unwrap();
        }
    }
}

#[test]
fn a_windows_path_whose_backslashes_are_escapes_gets_the_hint() {
    let folder = Folder::new();
    for entry in [r#"stats = "C:\temp\new.csv""#, r#"out = ["C:\temp\new.tif"]"#, r#"init.temperature = "D:\b\f.tif""#]
    {
        folder.put("run.toml", entry);
        folder.assert_fails("heat --config run.toml", 1, &["run.toml", "single quotes"]);
    }
}
