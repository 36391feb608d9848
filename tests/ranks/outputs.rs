//! Every file is the same, byte for byte, on any number of ranks.

use crate::{Folder, mpirun, program};

/// `prepare` puts the inputs in a folder. Gives the summary on four ranks.
fn check(call: &str, prepare: impl Fn(&Folder)) -> serde_json::Value {
    let run = |ranks| {
        let folder = Folder::new();
        prepare(&folder);
        let inputs = folder.names().len();
        let summary = folder.summary(ranks, call);
        assert!(folder.names().len() > inputs, "{call} wrote nothing");
        (Vec::from_iter(folder.names().into_iter().map(|name| (folder.bytes(&name), name))), summary)
    };
    let (expected, alone) = run(0);
    assert!(alone.get("ranks").is_none());
    let summaries = (1..=4).map(|ranks| {
        let (files, summary) = run(ranks);
        assert_eq!(files.len(), expected.len());
        for (file, expected) in files.iter().zip(&expected) {
            assert!(file == expected, "{} differs on {ranks} ranks: {call}", file.1);
        }
        assert_eq!((&summary["fields"], &summary["time"]), (&alone["fields"], &alone["time"]));
        assert_eq!(summary["ranks"].as_array().unwrap().len(), ranks);
        summary
    });
    summaries.reduce(|_, last| last).unwrap()
}

#[test]
#[ignore = "needs Open MPI"]
fn life() {
    let pattern = |folder: &Folder| _ = folder.put("r.rle", "x = 3, y = 3\nb2o$2ob$bo!");
    let summary = check("life --size 40x70 --init alive=r.rle --until 90 --out alive=a.rle --checkpoint run", pattern);
    assert!(summary["engine"].as_str().unwrap().contains("bit planes"), "{summary}");
}

#[test]
#[ignore = "needs Open MPI"]
fn heat_with_its_summary() {
    let summary = check("heat --size 41x24 --until 30 --out a.npy --out a.tif --stats a.csv --checkpoint run", |_| {});
    let ranks = summary["ranks"].as_array().unwrap();
    assert_eq!(ranks.iter().map(|rank| rank["cells"].as_u64().unwrap()).sum::<u64>(), 41 * 24);
    for key in ["work", "busy", "waiting", "bytes_sent"] {
        assert!(ranks.iter().all(|rank| rank[key].as_f64().unwrap() > 0.0), "{key}: {summary}");
    }
    assert!((0.5..=1.0).contains(&summary["parallelism"].as_f64().unwrap()));
}

#[test]
#[ignore = "needs Open MPI"]
fn the_wildfire_on_a_map_with_holes() {
    let map = |folder: &Folder| {
        let heights = (0..36 * 30).map(|i| if i % 31 == 7 { "-1\n".into() } else { format!("{}\n", i / 9 + i % 30) });
        let header = "ncols 30\nnrows 36\nxllcorner 0\nyllcorner 0\ncellsize 30\nNODATA_value -1\n";
        folder.put("z.asc", header.to_owned() + &heights.collect::<String>());
        let fuels: String = (0..36 * 30).map(|i| ["1\n", "4\n", "102\n", "98\n", "4\n"][i / 4 % 5]).collect();
        folder.put("fuel.asc", header.to_owned() + &fuels);
    };
    check(
        "wildfire --init elevation=z.asc --init fuel=fuel.asc --set start_col=0 --until 300 --out ignition=a.tif --checkpoint run",
        map,
    );
    check("wildfire --size 24x20 --until 60 --log log.csv", |_| {});
}

#[test]
#[ignore = "needs Open MPI"]
fn flows_on_hexagons() {
    check("slide_stepped --size 16x14 --until 10 --out a.npy --checkpoint run", |_| {});
    check("slide_quantized --size 12x12 --until 3 --out a.npy --checkpoint run", |_| {});
}

#[test]
#[ignore = "needs Open MPI"]
fn a_stochastic_model_with_a_given_partition() {
    let config = |folder: &Folder| _ = folder.put("run.toml", "partition = [1, 5, 6, 18]");
    let summary = check("epidemic --size 20x12 --seed 7 --until 12 --config run.toml --out infected=a.npy", config);
    let cells = summary["ranks"].as_array().unwrap().iter().map(|rank| rank["cells"].as_u64().unwrap() / 12);
    assert_eq!(Vec::from_iter(cells), [1 + 2, 4, 1, 12]);
}

#[test]
#[ignore = "needs Open MPI"]
fn a_graph() {
    check("sir --until 10 --out a.csv --log log.csv", |_| {});
}

#[test]
#[ignore = "needs Open MPI"]
fn coupled_models_print_once() {
    for call in ["heated_surface --until 4", "gpt"] {
        let [alone, spread] = [0, 3].map(|ranks| {
            let folder = Folder::new();
            (folder.call(ranks, call), Vec::from_iter(folder.names().iter().map(|name| folder.bytes(name))))
        });
        assert!(!alone.1.is_empty() && alone == spread, "{call}");
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn a_sweep_and_the_verifier_work_too() {
    let folder = Folder::new();
    let sweep = "heat --size 12x12 --until 5 --sweep diffusivity=0.1,0.2,0.25 --threads 2";
    folder.call(0, &format!("{sweep} --stats a.csv"));
    folder.call(3, &format!("{sweep} --stats b.csv"));
    assert_eq!(folder.text("a.csv"), folder.text("b.csv"));
    assert_eq!(folder.summary(3, "heat --size 12x12 --until 5 --verify")["verified"], 5);
}

#[test]
#[ignore = "needs Open MPI"]
fn ranks_that_stay_idle_are_reported() {
    let folder = Folder::new();
    for (has_mpi, engine, warning) in [(false, "block", "--features mpi"), (true, "modular", "alone")] {
        let mut command = mpirun(2, &program("heat", has_mpi));
        command.args(["--size=4x4", "--until=1", "--out=a.npy", "--engine", engine]).current_dir(folder.path(""));
        let output = command.output().unwrap();
        assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains(warning));
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn the_runs_of_an_experiment_are_shared_out() {
    let fires = "wildfire --size 15x15 --until 60 --random start_row=0..20 --random wind_from=0..360 --stats runs.csv \
                 --mean ignition=mean.npy --probability ignition=p.tif";
    let results = |folder: &Folder| ["runs.csv", "mean.npy", "p.tif"].map(|name| folder.bytes(name));
    let alone = Folder::new();
    let expected = alone.summary(0, &format!("{fires} --runs 23"));
    assert!(expected["skipped"].as_u64() > Some(0));
    for ranks in 1..=4 {
        let folder = Folder::new();
        let printed = folder.call(ranks, &format!("{fires} --runs 9 --checkpoint saved"));
        assert_eq!(printed.contains(&format!("on each of {ranks} ranks")), ranks > 1, "{printed}");
        let summary = folder.summary(5 - ranks, &format!("{fires} --runs 23 --resume saved"));
        assert_eq!(summary["skipped"], expected["skipped"]);
        assert!(results(&folder) == results(&alone), "{ranks} ranks");
    }
}
