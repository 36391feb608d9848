//! The publications to come, on the core's event list.
//!
//! A transport delay cancels nothing, so all that is due at one time is one entry of the list. An inertial cell has
//! one timer, which is an entry of its own.

use celldevs::Time;
use celldevs::events::{EventList, Ladder};
use celldevs_core::runtime::filled;
use std::collections::HashMap;

/// What a batch takes besides its publications: its room to spare, and its places in the map and the list.
const BATCH_BYTES: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Publication {
    pub index: u32,
    pub port: u32,
    pub value: f64,
}

pub(super) struct Agenda {
    list: Ladder,
    delays: Delays,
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
    numbers: HashMap<Time, usize>,
    unused: Vec<usize>,
    /// The publications in all batches.
    count: usize,
    /// The last one added to.
    recent: Option<(Time, usize)>,
}

impl Agenda {
    pub fn new(is_inertial: bool, planes: &[Vec<f64>], cells: usize) -> Result<Self, celldevs::Error> {
        let copy = |plane: &Vec<f64>| {
            let mut copy = filled(0.0, cells)?;
            copy.copy_from_slice(&plane[..cells]);
            Ok::<_, celldevs::Error>(copy)
        };
        let delays = match is_inertial {
            true => {
                Delays::Inertial(filled(Time::INFINITY, cells)?, planes.iter().map(copy).collect::<Result<_, _>>()?)
            }
            false => Delays::Transport(Batches::default()),
        };
        Ok(Self { list: Ladder::default(), delays, imminent: Vec::new() })
    }

    pub fn is_inertial(&self) -> bool {
        matches!(self.delays, Delays::Inertial(..))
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
                (timers[index], pending[port][index]) = (due, value);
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

    /// Removes and visits the earliest publications.
    #[inline]
    pub fn take(&mut self, mut visit: impl FnMut(Publication)) {
        let time = self.list.next_time();
        self.imminent.clear();
        self.list.take_imminent(&mut self.imminent);
        match &mut self.delays {
            Delays::Transport(Batches { batches, numbers, unused, count, recent }) => {
                if let Some(number) = numbers.remove(&time) {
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
                for &index in &self.imminent {
                    timers[index] = Time::INFINITY;
                    all_ports(pending, index).for_each(&mut visit);
                }
            }
        }
    }

    /// Removes and visits all that is to come, each cell's in order. Adding them again restores the agenda.
    pub fn drain(&mut self, mut visit: impl FnMut(Time, Publication)) {
        while let due = self.next_time()
            && due.is_finite()
        {
            self.take(|publication| visit(due, publication));
        }
        self.list = Ladder::default();
    }

    /// Gives an empty agenda timers for this many cells.
    pub fn resize(&mut self, cells: usize) -> Result<(), celldevs::Error> {
        if let Delays::Inertial(timers, _) = &mut self.delays {
            *timers = filled(Time::INFINITY, cells)?;
        }
        Ok(())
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
