//! The checks of `celldevs::verify`: each passes a right model, and names the fault in a wrong one.

mod cell_frame;
#[cfg(feature = "files")]
mod diagram;
mod equivalence;
mod frame;
mod invariants;
mod models;
#[cfg(feature = "files")]
mod port_script;
#[cfg(feature = "files")]
mod script;
#[cfg(feature = "files")]
mod trace;
mod wiring;

#[track_caller]
fn message<T>(outcome: Result<T, impl ToString>) -> String {
    outcome.err().expect("the check should fail").to_string()
}
