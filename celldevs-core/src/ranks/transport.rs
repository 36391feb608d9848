//! How the processes of a run talk. It is a trait, so that every build compiles the code that uses it.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

/// Carries bytes and numbers between ranks. Messages from one rank to another arrive in the order sent.
pub trait Transport: Sync {
    /// This process's number.
    fn rank(&self) -> usize;

    /// How many there are.
    fn size(&self) -> usize;

    /// This process's share of its machine's cores.
    fn threads(&self) -> usize;

    /// Starts to send each of `outgoing` to its rank, does `meanwhile`, and returns one message from each of
    /// `senders`, in that order. Only those ranks take part, and `meanwhile` must not talk to any.
    fn exchange(&self, outgoing: &[(usize, &[u8])], senders: &[usize], meanwhile: &mut dyn FnMut()) -> Vec<Vec<u8>>;

    /// Replaces each number by the least that any rank has in its place. For the greatest, give and take `!number`.
    /// All ranks must call it, and in one order with [`total`](Self::total).
    fn least(&self, numbers: &mut [u64]);

    /// Replaces each number by the sum over the ranks.
    fn total(&self, numbers: &mut [u64]);

    /// The time that this process has waited for others so far, and the bytes that it has sent. `None` if no launcher
    /// started it.
    fn traffic(&self) -> Option<(Duration, u64)>;

    /// Ends every rank, for an error that leaves them out of step.
    fn abort(&self, cause: &dyn Display) -> !;

    /// The last call, which every rank must make.
    fn finish(&self);

    /// Sends one message.
    fn send(&self, rank: usize, bytes: &[u8]) {
        self.exchange(&[(rank, bytes)], &[], &mut || {});
    }

    /// Waits for one message.
    fn receive(&self, rank: usize) -> Vec<u8> {
        self.exchange(&[], &[rank], &mut || {}).remove(0)
    }

    /// All ranks but this one.
    fn others(&self) -> Vec<usize> {
        (0..self.size()).filter(|&rank| rank != self.rank()).collect()
    }

    /// Whether it is so on any rank. All must call it.
    fn any(&self, is_so: bool) -> bool {
        let mut numbers = [u64::from(!is_so)];
        self.least(&mut numbers);
        numbers == [0]
    }
}

/// The transport of a process that runs by itself.
#[derive(Clone, Copy, Debug)]
pub struct OneProcess;

impl Transport for OneProcess {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn threads(&self) -> usize {
        crate::threads::available()
    }

    fn exchange(&self, outgoing: &[(usize, &[u8])], senders: &[usize], meanwhile: &mut dyn FnMut()) -> Vec<Vec<u8>> {
        assert!(outgoing.is_empty() && senders.is_empty(), "there is no other rank");
        meanwhile();
        Vec::new()
    }

    fn least(&self, _: &mut [u64]) {}

    fn total(&self, _: &mut [u64]) {}

    fn traffic(&self) -> Option<(Duration, u64)> {
        None
    }

    fn abort(&self, cause: &dyn Display) -> ! {
        _ = writeln!(io::stderr(), "error: {cause}");
        std::process::exit(1)
    }

    fn finish(&self) {}
}
