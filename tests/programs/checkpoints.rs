//! `--checkpoint` and `--resume`.

use crate::graphs::{TOWNS, towns};
use crate::support::Folder;
use std::fs;

#[test]
fn a_fire_resumes_without_its_inputs_and_keeps_its_place_on_the_map() {
    let folder = Folder::new();
    folder.put_grid("z.asc", [30, 40], |row, col| if row + col == 0 { -1.0 } else { (3 * row + col) as f64 });
    folder.put_grid("fuel.asc", [30, 40], |row, _| (1 + row % 3) as f64);
    folder.put("z.prj", "PROJCS[\"local\"]");
    let fire = "wildfire --init elevation=z.asc --init fuel=fuel.asc --set wind_speed=6";
    folder.call(&format!("{fire} --until 200 --out ignition=whole.asc"));
    folder.call(&format!("{fire} --until 20 --checkpoint run --out ignition=early.asc"));
    folder.call(&format!("{fire} --until 20 --checkpoint other --engine modular"));
    ["z.asc", "z.prj", "fuel.asc"].iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
    assert_ne!(folder.text("early.asc"), folder.text("whole.asc"));
    for flags in ["--resume run --threads 3", "--resume run --engine modular", "--resume other --checkpoint other"] {
        folder.call(&format!("wildfire {flags} --until 200 --out ignition=resumed.asc"));
        assert_eq!(folder.text("resumed.asc"), folder.text("whole.asc"), "{flags}");
        assert_eq!(folder.text("resumed.prj"), folder.text("whole.prj"));
    }
    assert_eq!(folder.summary("wildfire --resume other --stats a.csv")["time"], 200.0);
}

#[test]
fn a_graph_keeps_its_names_and_the_events_to_come() {
    let folder = towns("cell,p\nAsh,100\nBirch,200\n", "from,to\nAsh,Birch\n");
    folder.put("events.csv", "time,cell,cases\n1,Ash,1\n4,Birch,20\n");
    let start = format!("{TOWNS} --events events.csv --seed 5");
    folder.call(&format!("{start} --until 6 --out whole.csv"));
    folder.call(&format!("{start} --until 2 --checkpoint run"));
    assert_eq!(folder.summary("sir --resume run --until 6 --out resumed.csv")["seed"], 5);
    assert_eq!(folder.text("resumed.csv"), folder.text("whole.csv"));
    assert!(folder.text("resumed.csv").contains("Birch,220,"));

    let (status, _, warning) = folder.outcome(&format!("{start} --resume run --until 6 --out again.csv"));
    assert!(status == 0 && warning.contains("not read"), "{warning}");
    assert_eq!(folder.text("again.csv"), folder.text("whole.csv"));
}

#[test]
fn what_cannot_be_resumed_is_refused() {
    let folder = Folder::new();
    folder.call("sir --until 3 --checkpoint run");
    folder.assert_fails("heat --resume run", 1, &["run: it was saved by another model", "`Sir`", "`Heat`"]);
    folder.assert_fails("sir --resume run --seed 1", 1, &["its seed is 0"]);
    folder.assert_fails("sir --resume run --set rec=0.9", 1, &["its `rec` is 0.15, but `--set` gives 0.9"]);
    folder.assert_fails("sir --resume run --until 2", 1, &["saved at 3"]);
    folder.assert_fails("sir --resume run --stats run", 2, &["would replace the input"]);
    folder.assert_fails("sir --resume run --runs 2", 2, &["one run"]);
    folder.assert_fails("sir --resume missing", 1, &["missing"]);
    folder.assert_fails("sir --checkpoint no/folder", 1, &["cannot be written"]);
}

#[test]
#[cfg(unix)]
fn a_signal_or_a_kill_leaves_a_checkpoint_that_goes_on_exactly() {
    use std::process::{Command, Stdio};
    use std::time::{Duration, Instant};

    for signal in ["INT", "TERM", "KILL"] {
        let (folder, heat) = (Folder::new(), "heat --size 24x24");
        let mut command = folder.command(&format!("{heat} --until 1e9 --checkpoint run --checkpoint-every 0.05"));
        let (child, deadline) =
            (command.stderr(Stdio::piped()).spawn().unwrap(), Instant::now() + Duration::from_secs(120));
        while !folder.path("run").exists() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
        }
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        let reached = folder.summary("heat --resume run --until 0 --out a.npy")["time"].as_f64().unwrap();
        if signal != "KILL" {
            assert_eq!(output.status.code(), Some(130));
            assert!(String::from_utf8(output.stderr).unwrap().contains(&format!("interrupted at {reached};")));
        }
        folder.call(&format!("heat --resume run --until {} --out a.npy", reached + 5.0));
        folder.call(&format!("{heat} --until {} --out b.npy", reached + 5.0));
        assert_eq!(fs::read(folder.path("a.npy")).unwrap(), fs::read(folder.path("b.npy")).unwrap());
    }
}

#[test]
#[cfg(unix)]
fn a_run_under_nohup_outlives_its_terminal() {
    use std::process::{Command, Stdio};
    use std::time::{Duration, Instant};

    let folder = Folder::new();
    let heat = folder.command("heat --size 24x24 --until 1e9 --checkpoint run --checkpoint-every 0.01");
    let mut nohup = Command::new("nohup");
    nohup.arg(heat.get_program()).args(heat.get_args()).current_dir(folder.path("")).stdout(Stdio::null());
    let (mut child, deadline) = (nohup.spawn().unwrap(), Instant::now() + Duration::from_secs(120));
    // An interrupted run would save once more, and no further.
    let is_running = (0..4).all(|_| {
        while fs::remove_file(folder.path("run")).is_err() {
            if Instant::now() > deadline || child.try_wait().unwrap().is_some() {
                return false;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        Command::new("sh").args(["-c", &format!("kill -HUP {}", child.id())]).status().unwrap().success()
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(is_running);
}
