//! Changes of structure during a run (Muzy and Zeigler's DSCA).
//!
//! A space keeps its shape. Adding a cell unmasks a position, and removing one masks it.

use super::Space;
use super::watch::Listeners;
use crate::error::Error;
use crate::lattice::{Link, Position, Topology};
use crate::memory;
use crate::model::capability::Graph;
use crate::model::{Model, Restructure};
use crate::order::sort_by_key;
use std::collections::HashSet;
use std::mem;

/// What a request is about.
#[derive(PartialEq, Eq, Hash)]
enum Subject {
    Cell(usize),
    Zone(usize),
    Link(usize, usize),
}

impl<M: Model> Restructure<M> {
    fn subject(&self, topology: &Topology) -> Result<Subject, Error> {
        Ok(match *self {
            Self::AddCell(position, _) | Self::RemoveCell(position) => Subject::Cell(topology.checked_id(position)?),
            Self::MoveToZone(position, _) => Subject::Zone(topology.checked_id(position)?),
            Self::Link(cell, neighbor, _) | Self::Unlink(cell, neighbor) => {
                Subject::Link(topology.checked_id(cell)?, topology.checked_id(neighbor)?)
            }
        })
    }
}

/// Checks a link, and puts it in `slot`.
pub(super) fn add_link(
    topology: &mut Topology,
    flow_slots: Option<usize>,
    cell: usize,
    slot: usize,
    link: Link,
) -> Result<(), Error> {
    let cause = match flow_slots {
        _ if cell == link.neighbor => "a cell is not its own neighbour".to_owned(),
        _ if link.weight.is_nan() => "its weight is NaN".to_owned(),
        Some(slots) if slot >= slots => format!("the model's flows have room for {slots} links from one cell"),
        _ => {
            topology.graph.link(cell, slot, link);
            return Ok(());
        }
    };
    Err(Error::invalid(format!("cannot link [{cell}] to [{}]: {cause}", link.neighbor)))
}

/// # Changing the structure between runs
///
/// Each of these says whether it changed anything, and wakes the cells that it concerns. They fail if a position is
/// outside the space, or the space has failed.
impl<M: Model> Space<M> {
    /// Brings a masked cell into being. A cell that exists stays as it is.
    pub fn add_cell(&mut self, position: M::Position, state: M) -> Result<bool, Error> {
        self.restructure(Restructure::AddCell(position, state))
    }

    /// Masks a cell. Whatever it holds or has queued goes with it.
    pub fn remove_cell(&mut self, position: M::Position) -> Result<bool, Error> {
        self.restructure(Restructure::RemoveCell(position))
    }

    /// Moves a position to another zone.
    pub fn move_to_zone(&mut self, position: M::Position, zone: u8) -> Result<bool, Error> {
        self.restructure(Restructure::MoveToZone(position, zone))
    }

    /// Makes `neighbor` a neighbour of `cell`, or gives that link a new weight. A new link takes the first free
    /// [`index`](crate::Neighbor::index).
    pub fn link(&mut self, cell: M::Position, neighbor: M::Position, weight: f64) -> Result<bool, Error>
    where
        M: Graph,
    {
        self.restructure(Restructure::Link(cell, neighbor, weight))
    }

    /// Removes the link from `cell` to `neighbor`. A flow that is on its way there returns.
    pub fn unlink(&mut self, cell: M::Position, neighbor: M::Position) -> Result<bool, Error>
    where
        M: Graph,
    {
        self.restructure(Restructure::Unlink(cell, neighbor))
    }

    /// The zone of a position, unless that is outside the space.
    pub fn zone(&self, position: M::Position) -> Option<u8> {
        self.env.topology.checked_id(position).ok().map(|cell| self.env.zone(|| cell))
    }

    /// The neighbours of a cell, with the weights of the links to them.
    pub fn links(&self, cell: M::Position) -> impl Iterator<Item = (M::Position, f64)>
    where
        M: Graph,
    {
        self.env.topology.graph.links_of(cell[0]).map(|(neighbor, weight)| (M::Position::from_fn(|_| neighbor), weight))
    }

    fn restructure(&mut self, change: Restructure<M>) -> Result<bool, Error> {
        self.check()?;
        match (change.subject(&self.env.topology)?, change) {
            (Subject::Cell(cell), _) => {
                let state = if let Restructure::AddCell(_, state) = change { Some(state) } else { None };
                if self.engine.get(&self.env, cell).is_some() == state.is_some() {
                    return Ok(false);
                }
                self.put(cell, state)?;
            }
            (Subject::Zone(cell), Restructure::MoveToZone(_, zone)) if zone != self.env.zone(|| cell) => {
                let env = self.env_mut();
                if env.zones.is_empty() {
                    env.zones = memory::filled(0, env.topology.cells)?;
                }
                env.zones[cell] = zone;
                self.engine.rezone(&self.env, cell);
                self.wake([cell].into_iter());
            }
            (Subject::Zone(_), _) => return Ok(false),
            (Subject::Link(cell, neighbor), _) => {
                let topology = &mut self.env_mut().topology;
                if let Restructure::Link(.., weight) = change {
                    let slot = topology.graph.slot_for(cell, neighbor);
                    let old = topology.graph.cells[cell].links.get(slot).copied().flatten();
                    if old.is_some_and(|old| old.weight.to_bits() == weight.to_bits()) {
                        return Ok(false);
                    }
                    add_link(topology, M::SPEC.flow_slots, cell, slot, Link { neighbor, weight })?;
                } else if !topology.graph.unlink(cell, neighbor) {
                    return Ok(false);
                }
                self.engine.relink(&self.env, &[cell, neighbor]);
                self.wake([cell].into_iter().chain(Some(neighbor).filter(|_| M::SPEC.flow_slots.is_some())));
            }
        }
        Ok(true)
    }

    /// Carries out what the rules of the last round asked for.
    pub(super) fn grant_requests(&mut self, listeners: &mut Listeners<'_, M>) -> Result<(), Error> {
        let mut requests = mem::take(&mut self.effects.requests);
        sort_by_key(&mut requests, |request| request.0 as u64);
        for (asker, change) in &requests {
            change.subject(&self.env.topology).map_err(|error| self.blame(*asker, error))?;
        }
        sort_by_key(&mut requests, |request| {
            u64::from(!matches!(request.1, Restructure::RemoveCell(_) | Restructure::Unlink(..)))
        });
        let mut settled = HashSet::new();
        for (asker, change) in requests {
            if settled.insert(change.subject(&self.env.topology)?)
                && self.restructure(change).map_err(|error| self.blame(asker, error))?
            {
                listeners.structure.iter_mut().for_each(|listener| listener(self.time, &change));
            }
        }
        Ok(())
    }
}
