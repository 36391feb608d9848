//! What each flag does.

use std::fs::{self, File};

use serde_json::json;

use crate::support::Folder;

#[test]
fn size_and_until_set_the_shape_and_the_end() {
    let folder = Folder::new();
    let summary = folder.summary("life --size 3x7 --until 4 --out alive=a.csv");
    assert_eq!((&summary["shape"], &summary["cells"], &summary["time"]), (&json!([3, 7]), &json!(21), &json!(4.0)));
    assert_eq!(summary["outputs"], json!(["a.csv"]));
    assert_eq!(folder.text("a.csv").lines().map(|line| line.split(',').count()).collect::<Vec<_>>(), [7; 3]);
    assert_eq!(folder.names(), ["a.csv"]);
}

#[test]
fn set_changes_a_parameter_and_the_summary_describes_the_fields() {
    let folder = Folder::new();
    folder.put("in.csv", "0,8,0\n");
    let call = "heat --init temperature=in.csv --set diffusivity=0.125 --until 1 --out temperature=out.csv";
    let figures = json!({ "finite": 3, "min": 1.0, "max": 6.0, "sum": 8.0 });
    assert_eq!(folder.summary(call)["fields"]["temperature"], figures);
    assert_eq!(folder.text("out.csv"), "1.0,6.0,1.0\n");
    let text = folder.call(call);
    assert!(
        text.contains("temperature  1 to 6, mean 2.66667 [finite]\n") && text.ends_with("wrote out.csv\n"),
        "{text}"
    );
}

#[test]
fn the_seed_changes_the_result_and_the_engine_and_the_threads_do_not() {
    let folder = Folder::new();
    let run = |flags: &str| {
        let summary = folder.summary(&format!("life --size 20x30 --until 10 --out alive=a.csv {flags}"));
        (folder.text("a.csv"), summary["engine"].as_str().unwrap().to_lowercase())
    };
    let (block, modular) = (run("--seed 5 --threads 1 --engine block"), run("--seed 5 --engine modular"));
    assert!(!block.1.contains("modular") && modular.1.contains("modular"), "{}; {}", block.1, modular.1);
    assert_eq!(block.0, modular.0);
    assert_eq!(block.0, run("--seed 5 --threads 3").0);
    assert_ne!(block.0, run("--seed 6").0);
}

#[test]
fn every_sets_the_frames_and_the_last_one_is_the_end() {
    let folder = Folder::new();
    for (flags, frames) in [("--until 6 --every 2", 4), ("--until 7 --every 3", 4), ("--until 2", 3), ("--until 0", 1)]
    {
        folder.call(&format!("life --size 8x8 --out run.gif {flags}"));
        let gif = gif::Decoder::new(File::open(folder.path("run.gif")).unwrap()).unwrap();
        assert_eq!(gif.into_iter().map(Result::unwrap).count(), frames, "{flags}");
    }
}

#[test]
fn the_extension_picks_the_format() {
    let starts: [(&str, &[u8]); 7] = [
        ("a.asc", b"ncols 4"),
        ("a.TIF", b"II*\0"),
        ("a.npy", b"\x93NUMPY"),
        ("a.csv", b"0,1,0,0\n"),
        ("a.rle", b"x = 4, y = 2"),
        ("a.png", b"\x89PNG"),
        ("a.gif", b"GIF89a"),
    ];
    let folder = Folder::new();
    folder.put("in.csv", "0,1,0,0\n0,0,0,1\n");
    let outputs: String = starts.iter().map(|(name, _)| format!(" --out alive={name}")).collect();
    folder.call(&format!("life --init alive=in.csv --until 0 {outputs}"));
    for (name, start) in starts {
        assert!(fs::read(folder.path(name)).unwrap().starts_with(start), "{name}");
    }
}

#[test]
fn help_lists_the_models_own_fields_and_parameters() {
    let help = Folder::new().call("wildfire --help");
    let words = help.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in ["ignition When the fire arrives. [min, at least 0] [default: inf]", "wind_speed At", "TallGrass (3)"] {
        assert!(words.contains(part), "{help}");
    }
    assert!(words.contains("spread.flank_rate At right angles"), "{help}");
    let model = help.split_once("Fields:\n").unwrap().1;
    assert!(model.lines().all(|line| line.is_empty() || line.starts_with("  ") || line == "Parameters:"), "{model}");
}

#[test]
fn the_manual_names_every_flag() {
    let words = |text: &str| -> Vec<String> {
        text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').map(str::to_owned).collect()
    };
    let folder = Folder::new();
    let mut flags = words(&folder.call("heat --help"));
    flags.retain(|word| word.starts_with("--"));
    // The help hides the flags that a model has no use for, but the answer to an unknown key lists them.
    folder.put("run.toml", "0 = 0");
    let (_, _, errors) = folder.outcome("heat --config run.toml");
    let (_, keys) = errors.split_once("which are ").unwrap();
    flags.extend(keys.trim().split(", ").map(|key| format!("--{key}")));
    assert!(flags.iter().any(|flag| flag == "--mutual"), "{flags:?}");

    let manual = words(include_str!("../../docs/runner.md"));
    flags.retain(|flag| !manual.contains(flag));
    assert!(flags.is_empty(), "docs/runner.md does not name {flags:?}");
}
