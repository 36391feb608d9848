//! Deals the runs to the ranks of MPI in turn. Rank 0 takes their reports in order, so the results are those of one
//! process.
//!
//! Each other rank says whether it could read the inputs, and is told its share. After each report it is told whether
//! to go on.

use super::saved::{Identity, identity};
use super::worker::{End, Report, Workshop};
use crate::runner::call::SavedCall;
use crate::runner::experiment::{Share, cores};
use crate::runner::failure::{Failure, warn};
use crate::runner::interrupts::catch_interrupts;
use crate::runner::setup::Setup;
use celldevs_core::ranks::{OneProcess, Transport, decode, encode};

/// The calls that ask for the experiment, and what rank 0 has made of them.
pub(in crate::runner) type Job = (Vec<SavedCall>, Identity);

/// Why a rank takes no part, if it does not.
type Objection = Option<String>;

/// The other ranks, as rank 0 sees them. Dropping it stops them.
pub(super) struct Others {
    transport: &'static dyn Transport,
    /// Those that have not been told their share.
    idle: Vec<usize>,
    /// Each of the rest, with the number of its next run.
    busy: Vec<(usize, u64)>,
    count: u64,
}

impl Others {
    fn new(transport: &'static dyn Transport) -> Self {
        Self { transport, idle: transport.others(), busy: Vec::new(), count: 0 }
    }

    /// Those of this rank.
    pub fn cores(&self) -> usize {
        if self.transport.size() > 1 { self.transport.threads() } else { cores() }
    }

    fn willing(&mut self) -> Vec<usize> {
        let mut ranks = std::mem::take(&mut self.idle);
        ranks.retain(|&rank| {
            let objection: Objection = decode(&mut &self.transport.receive(rank)[..]);
            objection.inspect(|cause| warn(format_args!("rank {rank} does no runs: {cause}"))).is_none()
        });
        ranks
    }

    /// Shares out the runs from the `first` on, of `count` in all, and gives rank 0's share.
    pub fn share_out(&mut self, first: u64, count: u64) -> Share {
        let ranks = self.willing();
        let step = ranks.len() + 1;
        self.count = count;
        self.busy = ranks.into_iter().zip(first + 1..).collect();
        for &(rank, first) in &self.busy {
            self.transport.send(rank, &encode(&(first, step)));
        }
        Share { first, step }
    }

    /// The next run of any other rank, if one is `wanted` and has a number below `end`.
    pub fn next_before(&mut self, end: u64, is_wanted: bool) -> Option<(u64, Report)> {
        let step = self.busy.len() as u64 + 1;
        let (rank, next) = self.busy.iter_mut().min_by_key(|(_, next)| *next)?;
        let number = Some(*next).filter(|&number| is_wanted && number < end.min(self.count))?;
        *next = number.saturating_add(step);
        let report = self.transport.receive(*rank);
        self.transport.send(*rank, &encode(&true));
        Some((number, Report::decode(&report)))
    }
}

impl Drop for Others {
    fn drop(&mut self) {
        if !self.idle.is_empty() {
            self.idle.retain(|&rank| decode::<Objection>(&mut &self.transport.receive(rank)[..]).is_none());
            self.idle.iter().for_each(|&rank| self.transport.send(rank, &encode(&(u64::MAX, 1_usize))));
        }
        for &(rank, _) in self.busy.iter().filter(|(_, next)| *next < self.count) {
            self.transport.receive(rank);
            self.transport.send(rank, &encode(&false));
        }
    }
}

/// Does `work` with the other ranks, if there are any and so many runs are `left` that they can help.
pub(super) fn with_others<T>(
    setup: &Setup<'_>,
    calls: &[SavedCall],
    left: u64,
    work: impl FnOnce(&mut Others) -> Result<T, Failure>,
) -> Result<T, Failure> {
    #[cfg(feature = "mpi")]
    if setup.has_followers && left > 1 {
        let job: Job = (calls.to_vec(), identity(setup)?);
        return celldevs_core::untyped::building::share_job(&encode(&job), |ranks| work(&mut Others::new(ranks)));
    }
    #[cfg(not(feature = "mpi"))]
    let _ = (setup, calls, left);
    work(&mut Others::new(&OneProcess))
}

/// Does this rank's share. It fails only before it has said anything, and must then [`decline`].
pub(in crate::runner) fn work(setup: &Setup<'_>, wanted: &Identity, ranks: &dyn Transport) -> Result<(), Failure> {
    let plan = super::plan(setup)?;
    if identity(setup)? != *wanted {
        return Err(Failure::Run("its input files are not those of rank 0".to_owned()));
    }
    catch_interrupts();
    ranks.send(0, &encode(&Objection::None));
    let (first, step) = decode(&mut &ranks.receive(0)[..]);
    let share = Share { first, step };
    let workshop = Workshop::new(setup, &plan);
    _ = plan.run(
        share,
        plan.workers(share, ranks.threads()),
        |worker, trial| workshop.run(worker, trial),
        |_, report| {
            ranks.send(0, &report.encode());
            decode::<bool>(&mut &ranks.receive(0)[..]).then_some(()).ok_or(())
        },
    );
    Ok(())
}

pub(in crate::runner) fn decline(ranks: &dyn Transport, failure: Failure) {
    ranks.send(0, &encode(&Objection::Some(failure.to_string())));
}

impl Report {
    fn encode(self) -> Vec<u8> {
        let end: (u8, String) = match self.end {
            End::Counted => (0, String::new()),
            End::Skipped(reason) => (1, reason),
            End::Failed(cause) => (2, cause),
            End::Refused(cause) => (3, cause),
            End::Interrupted => (4, String::new()),
        };
        encode(&(end, self.rows, self.values, self.notes, self.warnings))
    }

    fn decode(mut bytes: &[u8]) -> Self {
        let (end, rows, values, notes, warnings): ((u8, String), _, _, _, _) = decode(&mut bytes);
        let end = match end {
            (0, _) => End::Counted,
            (1, reason) => End::Skipped(reason),
            (2, cause) => End::Failed(cause),
            (3, cause) => End::Refused(cause),
            _ => End::Interrupted,
        };
        Self { end, rows, values, notes, warnings }
    }
}
