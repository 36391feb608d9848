//! Builds and runs the programs that rows are measured on.

use std::path::{Path, PathBuf};
use std::process::Command;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// What the command prints.
pub fn succeed(command: &mut Command) -> Vec<u8> {
    let output = command.output().expect("the program starts");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// Builds hand-written loops for this processor, or for AVX2 alone if the engines are held to that.
pub fn build_loops(source: &Path, name: &str) -> PathBuf {
    let is_held = cfg!(target_arch = "x86_64") && std::env::var("CELLDEVS_VECTORS").is_ok_and(|name| name == "avx2");
    let processor = if is_held { "-Ctarget-cpu=x86-64-v3" } else { "-Ctarget-cpu=native" };
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    succeed(rustc.args(["--edition=2024", "-Copt-level=3", processor, "-o"]).arg(&program).arg(source));
    program
}
