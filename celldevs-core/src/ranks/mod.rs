//! The processes of a run on MPI, and how they talk.

#[cfg(all(feature = "mpi", not(unix)))]
compile_error!("the feature `mpi` needs a Unix system; on Windows, build inside WSL");

mod message;
mod pooling;
mod report;
mod transport;
#[cfg(feature = "mpi")]
mod world;

pub use message::{decode, encode};
pub use pooling::Pooling;
pub use report::{Meter, RankReport, Ranks};
pub use transport::{OneProcess, Transport};
#[cfg(feature = "mpi")]
pub use world::World;

/// Whether every rank runs the program. If not, those other than 0 hold cells for that one. The first use decides.
pub(crate) static ALL_RUN_PROGRAM: std::sync::OnceLock<bool> = std::sync::OnceLock::new();

/// Starts MPI, if this build has it and a launcher started the process. Ranks other than 0 then leave Ctrl-C and a
/// scheduler's SIGTERM to that one, which needs them to finish its files.
pub fn join() -> Option<&'static dyn Transport> {
    #[cfg(feature = "mpi")]
    if let Some(world) = World::get() {
        if world.rank > 0 {
            World::ignore_interrupts();
        }
        return Some(world);
    }
    None
}

fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.parse().ok()
}

/// How many processes were started together, if they know nothing of each other and so each do all the work.
pub fn unjoined() -> Option<usize> {
    let count = launched().or_else(|| number("SLURM_STEP_NUM_TASKS")).filter(|&count| count > 1)?;
    #[cfg(feature = "mpi")]
    if World::get().is_some_and(|world| world.size > 1) {
        return None;
    }
    Some(count)
}

/// How many processes a launcher says that it started, if one started this one.
pub fn launched() -> Option<usize> {
    // PMIx tells a process only its own rank.
    let of_slurm = || number("PMIX_RANK").map(|rank| number("SLURM_STEP_NUM_TASKS").unwrap_or(rank + 1));
    number("OMPI_COMM_WORLD_SIZE").or_else(|| number("PMI_SIZE")).or_else(of_slurm)
}
