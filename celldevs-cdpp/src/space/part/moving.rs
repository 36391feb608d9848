//! Sends cells, with all that they hold, from one rank's store to another's.

use super::layout::Layout;
use crate::Value;
use crate::rules::Tuples;
use crate::space::lattice::Lattice;
use crate::space::patterns::Patterns;
use crate::space::state::State;
use crate::space::store::Store;
use crate::space::window::Window;
use crate::space::woken::Woken;
use celldevs::Time;
use celldevs_core::ranks::Transport;
use celldevs_core::ranks::decode;
use celldevs_core::runtime::filled;
use celldevs_core::wire::Wire;
use std::ops::Range;

/// A publication to come: its time, cell, port and value.
type Appointment = (Time, usize, usize, Value);

/// Brings the store from one layout to another.
pub(super) fn relocate(world: &dyn Transport, store: &mut Store, lattice: &Lattice, old: &Layout, new: &Layout) {
    let (rank, own) = (world.rank(), old.partition.runs_of(world.rank()));
    let mut appointments = vec![Vec::new(); world.size()];
    for appointment in take_appointments(store) {
        appointments[new.partition.rank_of(appointment.1)].push(appointment);
    }
    let sends = |from: usize, to: usize| from != to && new.surroundings[to].within(&old.hulls[from]).next().is_some();
    let mut outgoing = Vec::new();
    for other in (0..world.size()).filter(|&other| sends(rank, other)) {
        let mut message = Vec::new();
        pack(store, own.iter().flat_map(|run| new.surroundings[other].within(run)), Columns::Published, &mut message);
        let hull = &new.hulls[other];
        let leaving = own.iter().map(|run| run.start.max(hull.start)..run.end.min(hull.end));
        pack(store, leaving.filter(|run| !run.is_empty()), Columns::Private, &mut message);
        appointments[other].put(&mut message);
        outgoing.push((other, message));
    }
    let senders: Vec<_> = (0..world.size()).filter(|&other| sends(other, rank)).collect();
    let incoming =
        world.exchange(&Vec::from_iter(outgoing.iter().map(|(to, bytes)| (*to, &bytes[..]))), &senders, &mut || {});
    drop(outgoing);

    shift(world, store, lattice, new.window(rank));
    let mut kept = appointments.swap_remove(rank);
    for message in incoming {
        let message = &mut &message[..];
        unpack(store, Columns::Published, message);
        unpack(store, Columns::Private, message);
        kept.extend(decode::<Vec<Appointment>>(message));
    }
    make_appointments(store, kept);
}

/// Gives rank 0 every published value. The layout must say that it holds them.
pub(super) fn gather(world: &dyn Transport, store: &mut Store, lattice: &Lattice, layout: &Layout) {
    if world.rank() > 0 {
        let mut message = Vec::new();
        pack(store, layout.partition.runs_of(world.rank()).into_iter(), Columns::Published, &mut message);
        world.send(0, &message);
        return;
    }
    if store.window != layout.window(0) {
        let appointments = take_appointments(store);
        shift(world, store, lattice, layout.window(0));
        make_appointments(store, appointments);
    }
    for other in world.others() {
        unpack(store, Columns::Published, &mut &world.receive(other)[..]);
    }
}

fn take_appointments(Store { agenda, window, state, .. }: &mut Store) -> Vec<Appointment> {
    let mut all = Vec::new();
    agenda.drain(|due, entry| {
        all.push((due, window.cell(entry.index as usize), entry.port as usize, state.tuples.unpack(entry.value)));
    });
    all
}

fn make_appointments(Store { agenda, window, state, .. }: &mut Store, appointments: Vec<Appointment>) {
    for (due, cell, port, value) in appointments {
        agenda.add(due, window.index(cell).expect("a rank holds its cells"), port, state.tuples.pack(&value));
    }
}

#[derive(Clone, Copy)]
enum Columns {
    /// What a halo needs.
    Published,
    /// What only a cell's own rank needs.
    Private,
}

/// Every array of values. Each has one for each index, or else two such copies, or nothing.
fn arrays(store: &mut Store) -> (impl Iterator<Item = &mut Vec<f64>>, &mut Tuples) {
    let Store { state: State { planes, variables, tuples, .. }, agenda, quantum, .. } = store;
    (planes.iter_mut().chain(variables).chain(agenda.pending_mut()).chain([&mut quantum.sizes]), tuples)
}

fn columns(store: &mut Store, which: Columns) -> (Vec<&mut [f64]>, &mut Tuples) {
    let (ports, len) = (store.state.planes.len(), store.window.len);
    let (arrays, tuples) = arrays(store);
    let columns = arrays.enumerate().flat_map(|(number, array)| {
        let published = if number < ports { len } else { 0 };
        let (published, private) = array.split_at_mut(published);
        if matches!(which, Columns::Published) { published } else { private }.chunks_mut(len)
    });
    (columns.collect(), tuples)
}

fn pack(store: &mut Store, runs: impl Iterator<Item = Range<usize>>, which: Columns, message: &mut Vec<u8>) {
    let (runs, window) = (Vec::from_iter(runs.map(|run| (run.start, run.end))), store.window);
    let (columns, tuples) = columns(store, which);
    runs.put(message);
    for (start, end) in runs {
        let values = columns.iter().flat_map(|column| &column[window.indices(&(start..end))]);
        values.for_each(|&value| tuples.unpack(value).put(message));
    }
}

fn unpack(store: &mut Store, which: Columns, message: &mut &[u8]) {
    let window = store.window;
    let (mut columns, tuples) = columns(store, which);
    for (start, end) in decode::<Vec<(usize, usize)>>(message) {
        let values = columns.iter_mut().flat_map(|column| &mut column[window.indices(&(start..end))]);
        values.for_each(|value| *value = tuples.pack(&decode(message)));
    }
}

/// Changes the window of a store whose agenda is empty, and keeps what both windows hold.
fn shift(world: &dyn Transport, store: &mut Store, lattice: &Lattice, new: Window) {
    let old = std::mem::replace(&mut store.window, new);
    let common: Vec<_> = old.within(&(0..lattice.cells)).flat_map(|run| new.within(&run)).collect();
    let mut rebuild = || {
        for array in arrays(store).0 {
            let mut moved = filled(0.0, array.len() / old.len * new.len)?;
            for (from, to) in array.chunks(old.len).zip(moved.chunks_mut(new.len)) {
                common.iter().for_each(|run| to[new.indices(run)].copy_from_slice(&from[old.indices(run)]));
            }
            *array = moved;
        }
        (store.patterns, store.woken) = (Patterns::new(lattice, new)?, Woken::new(new.len)?);
        store.agenda.resize(new.len)
    };
    if old != new {
        rebuild()
            .unwrap_or_else(|error| world.abort(&format!("rank {} cannot take more cells: {error}", world.rank())));
    }
}
