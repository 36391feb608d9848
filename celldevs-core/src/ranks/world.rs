//! Every call to MPI.
//!
//! Messages between two ranks arrive in the order sent, and all ranks make their collective calls in one order.
#![allow(unsafe_code)]

use super::Transport;
use crate::threads;
use mpi::collective::{CommunicatorCollectives, SystemOperation};
use mpi::environment::Threading;
use mpi::point_to_point::{Destination, MatchedReceiveVec, Source};
use mpi::request::{LocalScope, Request, scope};
use mpi::topology::{Communicator, SimpleCommunicator};
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::mpsc::{self, Sender};
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// MPI counts in 32 bits. A message ends with its first piece that is shorter than this.
const PIECE: usize = 1 << 30;

/// This process among the others that MPI started.
pub struct World {
    /// Its number.
    pub rank: usize,
    /// How many there are.
    pub size: usize,
    /// Its share of its machine's cores.
    pub threads: usize,
    guard: Mutex<MpiGuard>,
    turn: Mutex<()>,
}

/// The right to call MPI, which one thread has at a time.
struct MpiGuard {
    session: Option<Session>,
    waiting: Duration,
    bytes_sent: u64,
}

/// A thread that does nothing but start MPI and shut it down. The standard wants both from one thread, and that
/// which builds the first space need not be the one that ends the process.
struct Session {
    /// Dropped when it is time to shut down.
    open: Sender<()>,
    thread: JoinHandle<()>,
}

impl Session {
    fn start() -> Option<Self> {
        let (open, until_closed) = mpsc::channel();
        let (report, started) = mpsc::channel();
        let hold = move || {
            let Some((universe, threading)) = mpi::initialize_with_threading(Threading::Serialized) else { return };
            if threading < Threading::Serialized {
                World::abort("this MPI library cannot be called from several threads in turn");
            }
            _ = report.send(());
            _ = until_closed.recv();
            drop(universe);
        };
        let thread = thread::Builder::new().name("celldevs-mpi".to_owned()).stack_size(8 << 20).spawn(hold);
        let thread =
            thread.unwrap_or_else(|error| World::abort(format_args!("cannot start a thread for MPI: {error}")));
        started.recv().ok().map(|()| Self { open, thread })
    }

    fn finish(self) {
        drop(self.open);
        _ = self.thread.join();
    }
}

impl World {
    /// Starts MPI at the first call. `None` means that no launcher started this process.
    pub fn get() -> Option<&'static Self> {
        static WORLD: OnceLock<Option<World>> = OnceLock::new();
        WORLD.get_or_init(|| super::launched().and_then(|_| Self::start())).as_ref()
    }

    /// A program that has started MPI itself keeps it for itself.
    fn start() -> Option<Self> {
        let session = Session::start()?;
        let all = SimpleCommunicator::world();
        // A launcher may have bound this process to some of the cores already.
        let share = cores().unwrap_or(threads::available()) / all.split_shared(0).size() as usize;
        let guard = Mutex::new(MpiGuard { session: Some(session), waiting: Duration::ZERO, bytes_sent: 0 });
        let (rank, size) = (all.rank() as usize, all.size() as usize);
        Some(Self { rank, size, threads: share.clamp(1, threads::available()), guard, turn: Mutex::new(()) })
    }

    /// Waits until no other thread is talking to the ranks.
    fn lock(&self) -> MutexGuard<'_, MpiGuard> {
        self.guard.lock().unwrap_or_else(|_| Self::abort("a panic has left the ranks out of step"))
    }

    /// Waits until no other thread is in the middle of an order to the ranks, and keeps them out until it is dropped.
    pub(crate) fn take_turn(&self) -> MutexGuard<'_, ()> {
        self.turn.lock().unwrap_or_else(|_| Self::abort("a panic has left the ranks out of step"))
    }

    /// `None` if a thread is in the middle of one, or panicked there.
    pub(crate) fn try_take_turn(&self) -> Option<MutexGuard<'_, ()>> {
        self.turn.try_lock().ok()
    }

    /// Ends every rank, for an error that cannot be passed to rank 0. A launcher does that once one rank has failed.
    pub fn abort(cause: impl Display) -> ! {
        _ = writeln!(io::stderr(), "error: {cause}");
        // SAFETY: it takes no pointer. Unlike `exit`, it runs no handler that would wait for the others.
        unsafe { libc::_exit(1) }
    }

    /// Has `handler` called when the process exits.
    pub(crate) fn at_exit(handler: extern "C" fn()) {
        // SAFETY: a function lasts as long as the process.
        unsafe { libc::atexit(handler) };
    }

    /// Leaves Ctrl-C and a scheduler's SIGTERM to rank 0, which needs the others to save a checkpoint.
    pub fn ignore_interrupts() {
        for signal in [libc::SIGINT, libc::SIGTERM] {
            // SAFETY: no code runs for an ignored signal.
            unsafe { libc::signal(signal, libc::SIG_IGN) };
        }
    }
}

impl Transport for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn threads(&self) -> usize {
        self.threads
    }

    fn exchange(&self, outgoing: &[(usize, &[u8])], senders: &[usize], meanwhile: &mut dyn FnMut()) -> Vec<Vec<u8>> {
        self.lock().exchange(outgoing, senders, meanwhile)
    }

    fn least(&self, numbers: &mut [u64]) {
        self.lock().least(numbers);
    }

    fn total(&self, numbers: &mut [u64]) {
        self.lock().total(numbers);
    }

    fn traffic(&self) -> Option<(Duration, u64)> {
        let guard = self.lock();
        Some((guard.waiting, guard.bytes_sent))
    }

    fn abort(&self, cause: &dyn Display) -> ! {
        Self::abort(cause)
    }

    fn finish(&self) {
        self.lock().finish();
    }
}

fn cores() -> Option<usize> {
    // SAFETY: it only reads a number.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }).ok()
}

impl MpiGuard {
    fn all(&self) -> SimpleCommunicator {
        if self.session.is_none() {
            World::abort("MPI has already been shut down");
        }
        SimpleCommunicator::world()
    }

    /// Shuts MPI down. Every rank must.
    pub fn finish(&mut self) {
        if let Some(session) = self.session.take() {
            session.finish();
        }
    }

    /// MPI's own waits spin for ever. A long one here frees the core, for a rank that shares it.
    fn wait(&mut self, mut is_done: impl FnMut() -> bool) {
        let clock = Instant::now();
        while !is_done() {
            match clock.elapsed() {
                waited if waited > Duration::from_millis(4) => {
                    std::thread::sleep((waited / 64).min(Duration::from_millis(2)))
                }
                waited if waited > Duration::from_micros(20) => std::thread::yield_now(),
                _ => {}
            }
        }
        self.waiting += clock.elapsed();
    }

    /// Starts to send each of `outgoing` to its rank, does `meanwhile`, and returns one message from each of
    /// `senders`, in that order.
    pub fn exchange(
        &mut self,
        outgoing: &[(usize, impl AsRef<[u8]>)],
        senders: &[usize],
        meanwhile: &mut dyn FnMut(),
    ) -> Vec<Vec<u8>> {
        let (all, mut incoming) = (self.all(), vec![(Vec::new(), false); senders.len()]);
        scope(|scope| {
            let mut sends = Vec::new();
            for (rank, bytes) in outgoing.iter().map(|(rank, bytes)| (*rank, bytes.as_ref())) {
                let pieces =
                    (0..=bytes.len()).step_by(PIECE).map(|start| &bytes[start..bytes.len().min(start + PIECE)]);
                sends.extend(pieces.map(|piece| Some(all.process_at_rank(rank as i32).immediate_send(scope, piece))));
                self.bytes_sent += bytes.len() as u64;
            }
            meanwhile();
            self.wait(|| {
                for (&rank, (bytes, is_whole)) in senders.iter().zip(&mut incoming).filter(|(_, message)| !message.1) {
                    if let Some(found) = all.process_at_rank(rank as i32).immediate_matched_probe() {
                        let mut piece = found.matched_receive_vec().0;
                        *is_whole = piece.len() < PIECE;
                        if bytes.is_empty() { *bytes = piece } else { bytes.append(&mut piece) }
                    }
                }
                sends.retain_mut(|send| !is_complete(send));
                sends.is_empty() && incoming.iter().all(|message| message.1)
            });
        });
        incoming.into_iter().map(|message| message.0).collect()
    }

    /// Replaces each number by the least that any rank has in its place. For the greatest, give and take `!number`.
    pub fn least(&mut self, numbers: &mut [u64]) {
        // Some libraries compare unsigned numbers as signed ones, so these go as signed ones in the same order.
        self.reduce(numbers, SystemOperation::min(), 1 << 63);
    }

    /// Replaces each number by the sum over the ranks.
    pub fn total(&mut self, numbers: &mut [u64]) {
        self.reduce(numbers, SystemOperation::sum(), 0);
    }

    fn reduce(&mut self, numbers: &mut [u64], operation: SystemOperation, flip: u64) {
        let (all, own) = (self.all(), Vec::from_iter(numbers.iter().map(|number| (number ^ flip) as i64)));
        let mut result = vec![0_i64; own.len()];
        scope(|scope| {
            let mut request = Some(all.immediate_all_reduce_into(scope, &own[..], &mut result[..], operation));
            self.wait(|| is_complete(&mut request));
        });
        numbers.iter_mut().zip(result).for_each(|(number, result)| *number = result as u64 ^ flip);
    }
}

fn is_complete<'a, T: ?Sized>(request: &mut Option<Request<'a, T, &LocalScope<'a>>>) -> bool {
    *request = request.take().and_then(|request| request.test().err());
    request.is_none()
}
