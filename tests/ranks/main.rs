//! The examples under `mpirun` on this machine, against the same examples built without MPI.
#![cfg(all(feature = "runner", target_os = "linux"))]

#[path = "../programs/build.rs"]
mod build;
mod faults;
#[allow(dead_code, reason = "it serves other tests too")]
#[path = "../files/support.rs"]
mod files;
mod outputs;
mod placement;

use files::Folder;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;

const EXAMPLES: [&str; 10] = [
    "life",
    "heat",
    "wildfire",
    "slide_stepped",
    "slide_quantized",
    "epidemic",
    "sir",
    "heated_surface",
    "gpt",
    "placed",
];

/// Cargo gives both builds of an example one name, so each is copied away.
fn program(name: &str, has_mpi: bool) -> PathBuf {
    static BUILT: OnceLock<()> = OnceLock::new();
    let place = |name: &str, has_mpi| Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-mpi-{has_mpi}"));
    BUILT.get_or_init(|| {
        for has_mpi in [true, false] {
            let examples = EXAMPLES.iter().flat_map(|name| ["--example", name]);
            let features = ["--workspace"].into_iter().chain(has_mpi.then_some("--all-features"));
            let built = build::build("dev", &Vec::from_iter(examples.chain(features)));
            EXAMPLES.iter().for_each(|&name| _ = fs::copy(&built[name], place(name, has_mpi)).unwrap());
        }
    });
    place(name, has_mpi)
}

/// Each `call` is an example's name and its arguments. Zero ranks is the build without MPI.
impl Folder {
    fn command(&self, ranks: usize, call: &str) -> Command {
        let mut words = call.split_whitespace();
        let program = program(words.next().unwrap(), ranks > 0);
        let mut command = if ranks == 0 { Command::new(program) } else { mpirun(ranks, &program) };
        command.args(words).current_dir(self.path(""));
        command
    }

    /// Runs a call that must succeed without a warning, and gives what it printed.
    #[track_caller]
    fn call(&self, ranks: usize, call: &str) -> String {
        let Output { status, stdout, stderr } = self.command(ranks, call).output().unwrap();
        assert_eq!((status.code(), &*build::errors(stderr)), (Some(0), ""), "{ranks} ranks: {call}");
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    fn summary(&self, ranks: usize, call: &str) -> serde_json::Value {
        serde_json::from_str(&self.call(ranks, &format!("{call} --json"))).unwrap()
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }
}

fn mpirun(ranks: usize, program: &Path) -> Command {
    // Launchers that start together can trip over each other's folders.
    static LAUNCHES: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
    let launch = LAUNCHES.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("mpi-{launch}"));
    fs::create_dir_all(&folder).unwrap();
    let mut command = Command::new("mpirun");
    command.args(["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--timeout", "300"]);
    command.args(["--mca", "orte_tmpdir_base"]).arg(folder).args(["-n", &ranks.to_string()]).arg(program);
    command
}
