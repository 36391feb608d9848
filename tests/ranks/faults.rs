//! Errors, kills and checkpoints.

use crate::Folder;
use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

#[test]
#[ignore = "needs Open MPI"]
fn an_error_ends_every_rank_with_one_message() {
    let folder = Folder::new();
    folder.put("fuel.csv", "1,1\n1,1\n1,1\n1,0.5\n");
    for (call, status, cause) in [
        ("heat --untill 3", 2, "--until"),
        ("heat --size 8x8 --partition 4,8", 1, "cannot partition"),
        ("heat --size 1000000x1000000", 1, "memory"),
        ("wildfire --init fuel=fuel.csv", 1, "cell [3, 1]"),
    ] {
        let output = folder.command(3, call).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), errors.matches("error: ").count()), (Some(status), 1), "{errors}");
        assert!(errors.contains(cause), "{errors}");
    }
    assert_eq!(folder.names(), ["fuel.csv"]);
}

#[test]
#[ignore = "needs Open MPI"]
fn a_checkpoint_goes_on_on_any_number_of_ranks() {
    let (folder, fire) = (Folder::new(), "wildfire --size 30x24");
    folder.call(0, &format!("{fire} --until 240 --out ignition=whole.npy"));
    folder.call(3, &format!("{fire} --until 60 --out ignition=early.npy --checkpoint run"));
    for (ranks, until) in [(0, 120), (4, 180), (2, 240)] {
        folder.call(ranks, &format!("wildfire --resume run --checkpoint run --until {until} --out ignition=late.npy"));
    }
    assert!(
        folder.bytes("late.npy") == folder.bytes("whole.npy") && folder.bytes("early.npy") != folder.bytes("late.npy")
    );
}

/// The processes that `launcher` started, by rank.
fn ranks_of(launcher: u32) -> Vec<String> {
    let processes = fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let rank_of = |id: &String| {
        let read = |file| fs::read_to_string(format!("/proc/{id}/{file}")).ok();
        let environment = read("status")
            .filter(|status| status.contains(&format!("PPid:\t{launcher}\n")))
            .and_then(|_| read("environ"))?;
        environment.split('\0').find_map(|entry| entry.strip_prefix("OMPI_COMM_WORLD_RANK=").map(str::to_owned))
    };
    let mut ranks: Vec<_> = processes.filter_map(|id| Some((rank_of(&id)?, id))).collect();
    ranks.sort();
    ranks.into_iter().map(|rank| rank.1).collect()
}

#[test]
#[ignore = "needs Open MPI"]
fn a_kill_or_a_schedulers_signal_leaves_a_checkpoint_that_goes_on_exactly() {
    for (signal, victims) in [("KILL", 2..3), ("KILL", 0..1), ("TERM", 0..3)] {
        let (folder, heat) = (Folder::new(), "heat --size 24x24");
        let mut command = folder.command(3, &format!("{heat} --until 1e9 --checkpoint run --checkpoint-every 0.05"));
        let launcher = command.stderr(Stdio::piped()).spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(120);
        while !folder.path("run").exists() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
        }
        let victims = ranks_of(launcher.id())[victims].join(" ");
        Command::new("sh").args(["-c", &format!("kill -{signal} {victims}")]).status().unwrap();
        let output = launcher.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(if signal == "TERM" { 130 } else { 137 }));

        let reached = folder.summary(0, "heat --resume run --until 0 --out a.npy")["time"].as_f64().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(signal == "KILL" || errors.contains(&format!("interrupted at {reached};")), "{errors}");
        folder.call(2, &format!("heat --resume run --until {} --out a.npy", reached + 5.0));
        folder.call(0, &format!("{heat} --until {} --out b.npy", reached + 5.0));
        assert_eq!(folder.bytes("a.npy"), folder.bytes("b.npy"));
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn copies_that_slurm_starts_apart_say_so() {
    let folder = Folder::new();
    for (has_mpi, cure) in [(true, "srun --mpi=pmix"), (false, "--features mpi")] {
        let mut command = Command::new(crate::program("heat", has_mpi));
        command.args(["--size", "4x4", "--out", "a.csv"]).env("SLURM_STEP_NUM_TASKS", "8").current_dir(folder.path(""));
        let output = command.output().unwrap();
        let warning = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && warning.contains("each of 8") && warning.contains(cure), "{warning}");
    }
}
