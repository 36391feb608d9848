//! Builds examples, which `cargo test --test NAME` alone does not.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

/// Gives the programs by name.
pub fn build(profile: &str, targets: &[&str]) -> HashMap<String, PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--message-format=json-render-diagnostics", "--profile", profile]).args(targets);
    // Some build scripts run again when they see what cargo sets for a test.
    let is_for_tests = |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_for_tests)) {
        cargo.env_remove(name);
    }
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let program = |line: &str| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        Some((message["target"]["name"].as_str()?.to_owned(), message["executable"].as_str()?.into()))
    };
    String::from_utf8(output.stdout).unwrap().lines().filter_map(program).collect()
}

/// What went to standard error, less the one warning that depends on how busy the machine is.
pub fn errors(stderr: Vec<u8>) -> String {
    let all = String::from_utf8(stderr).unwrap();
    all.split_inclusive('\n').filter(|line| !line.starts_with("warning: this is a debug build")).collect()
}
