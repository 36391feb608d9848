//! The publications to come, on the core's event list.
//!
//! A transport delay cancels nothing, so all that is due at one time is one entry of the list. An inertial cell has
//! one timer, which is an entry of its own.

use celldevs::Time;
use celldevs::events::{EventList, Ladder};
use celldevs_core::runtime::{filled, mix};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// What a batch takes besides its publications: its room to spare, and its places in the map and the list.
const BATCH_BYTES: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Publication {
    pub index: u32,
    pub port: u32,
    pub value: f64,
}

/// A publication to come, with its time.
pub(super) type Appointment = (Time, Publication);

pub(super) struct Agenda {
    list: Ladder,
    delays: Delays,
    /// The entries that are due, once they have left the list.
    imminent: Vec<usize>,
}

enum Delays {
    Transport(Batches),
    /// Each cell's timer, and its pending values by port.
    Inertial(Vec<Time>, Vec<Vec<f64>>),
}

#[derive(Default)]
struct Batches {
    batches: Vec<Vec<Publication>>,
    numbers: HashMap<Time, usize, BuildHasherDefault<TimeHasher>>,
    unused: Vec<usize>,
    /// The publications in all batches.
    count: usize,
    /// The last one added to.
    recent: Option<(Time, usize)>,
}

/// The standard hasher would take a good part of a small space's round.
#[derive(Default)]
struct TimeHasher(u64);

impl Hasher for TimeHasher {
    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.write_u64(byte.into());
        }
    }

    fn write_u64(&mut self, number: u64) {
        self.0 = mix(self.0 ^ number);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Agenda {
    pub fn new(is_inertial: bool, ports: usize, cells: usize) -> Result<Self, celldevs::Error> {
        let delays = if is_inertial {
            let pending = (0..ports).map(|_| filled(f64::NAN, cells)).collect::<Result<_, _>>()?;
            Delays::Inertial(filled(Time::INFINITY, cells)?, pending)
        } else {
            Delays::Transport(Batches::default())
        };
        Ok(Self { list: Ladder::default(), delays, imminent: Vec::new() })
    }

    /// The memory that transport delays take, at `each` bytes for a publication. Inertial ones cannot pile up.
    pub fn bytes(&self, each: usize) -> usize {
        let Delays::Transport(Batches { batches, count, .. }) = &self.delays else { return 0 };
        count * each + batches.len() * BATCH_BYTES
    }

    pub fn next_time(&mut self) -> Time {
        self.list.next_time()
    }

    /// What a cell's result is compared with.
    #[inline(always)]
    pub fn standing(&self, planes: &[Vec<f64>], port: usize, index: usize) -> f64 {
        match &self.delays {
            Delays::Transport(_) => planes[port][index],
            Delays::Inertial(_, pending) => pending[port][index],
        }
    }

    #[inline(always)]
    pub fn add(&mut self, due: Time, index: usize, port: usize, value: f64) {
        match &mut self.delays {
            Delays::Transport(_) if !due.is_finite() => {}
            Delays::Transport(batches) => {
                let number = match batches.recent {
                    Some((time, number)) if time == due => number,
                    _ => batches.open(due, &mut self.list),
                };
                batches.count += 1;
                batches.batches[number].push(Publication { index: index as u32, port: port as u32, value });
            }
            Delays::Inertial(timers, pending) => {
                timers[index] = due;
                pending[port][index] = value;
                self.list.schedule(index, due);
            }
        }
    }

    /// Visits what is due at `time`. Of inertial cells, only those at `indices` are looked at.
    pub fn preview(&self, time: Time, indices: impl Iterator<Item = usize>, visit: impl FnMut(Publication)) {
        match &self.delays {
            Delays::Transport(Batches { batches, numbers, .. }) => {
                numbers.get(&time).into_iter().flat_map(|&number| &batches[number]).copied().for_each(visit);
            }
            Delays::Inertial(timers, pending) => {
                indices
                    .filter(|&index| timers[index] == time)
                    .flat_map(|index| all_ports(pending, index))
                    .for_each(visit);
            }
        }
    }

    /// Visits what the cells that `is_wanted` picks are about to publish. [`take_due`](Self::take_due) must follow.
    pub fn visit_due(&mut self, now: Time, is_wanted: impl Fn(usize) -> bool, mut visit: impl FnMut(Publication)) {
        self.find_imminent(now);
        self.preview(now, self.imminent.iter().copied(), |publication| {
            if is_wanted(publication.index as usize) {
                visit(publication);
            }
        });
    }

    /// Removes and visits the publications that are due.
    #[inline]
    pub fn take_due(&mut self, now: Time, mut visit: impl FnMut(Publication)) {
        self.find_imminent(now);
        match &mut self.delays {
            Delays::Transport(Batches { batches, numbers, unused, count, recent }) => {
                if let Some(number) = self.imminent.pop() {
                    numbers.remove(&now);
                    *count -= batches[number].len();
                    batches[number].drain(..).for_each(visit);
                    // Every batch in turn would otherwise come to keep the room of the largest.
                    if !numbers.is_empty() {
                        batches[number].shrink_to(64);
                    }
                    unused.push(number);
                    *recent = None;
                }
            }
            Delays::Inertial(timers, pending) => {
                self.imminent.sort_unstable();
                for index in self.imminent.drain(..) {
                    timers[index] = Time::INFINITY;
                    all_ports(pending, index).for_each(&mut visit);
                }
            }
        }
    }

    #[inline]
    fn find_imminent(&mut self, now: Time) {
        if self.imminent.is_empty() && self.list.next_time() == now {
            self.list.take_imminent(&mut self.imminent);
        }
    }

    /// All that is to come, by cell and then in order. Of an inertial cell, one port stands for all.
    pub fn appointments(&self) -> Vec<Appointment> {
        let mut all = Vec::new();
        match &self.delays {
            Delays::Transport(Batches { batches, numbers, .. }) => {
                for (&due, &number) in numbers {
                    all.extend(batches[number].iter().map(|&publication| (due, publication)));
                }
                all.sort_by_key(|&(due, publication)| (publication.index, due));
            }
            Delays::Inertial(timers, pending) => {
                for (index, &due) in timers.iter().enumerate().filter(|(_, due)| due.is_finite()) {
                    all.push((due, Publication { index: index as u32, port: 0, value: pending[0][index] }));
                }
            }
        }
        all
    }

    /// An inertial space's pending values, by port.
    pub fn pending_mut(&mut self) -> &mut [Vec<f64>] {
        if let Delays::Inertial(_, pending) = &mut self.delays { pending } else { &mut [] }
    }

    pub fn values_mut(&mut self) -> Box<dyn Iterator<Item = &mut f64> + '_> {
        match &mut self.delays {
            Delays::Transport(all) => Box::new(all.batches.iter_mut().flatten().map(|entry| &mut entry.value)),
            Delays::Inertial(_, pending) => Box::new(pending.iter_mut().flatten()),
        }
    }
}

impl Batches {
    fn open(&mut self, due: Time, list: &mut Ladder) -> usize {
        let number = *self.numbers.entry(due).or_insert_with(|| {
            let number = self.unused.pop().unwrap_or_else(|| {
                self.batches.push(Vec::new());
                self.batches.len() - 1
            });
            list.schedule(number, due);
            number
        });
        self.recent = Some((due, number));
        number
    }
}

pub(super) fn all_ports(planes: &[Vec<f64>], index: usize) -> impl Iterator<Item = Publication> {
    (0..).zip(planes).map(move |(port, plane)| Publication { index: index as u32, port, value: plane[index] })
}
