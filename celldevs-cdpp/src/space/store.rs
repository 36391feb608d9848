//! All that a process keeps for each cell of its window.

use super::agenda::{Agenda, Publication};
use super::lattice::{Lattice, is_chosen};
use super::patterns::Patterns;
use super::quantum::Quantum;
use super::state::State;
use super::window::Window;
use super::woken::Woken;
use crate::backlog::Account;
use crate::context::Context;
use crate::diagnostic::Result;
use crate::rules::Tuples;
use crate::text::Section;
use celldevs::Time;
use celldevs_core::runtime::probe;

const LEAST_BYTES_PER_CELL: u128 = 24;
/// What a cell takes, beyond its values, in a round in which all change: for each port in a list of transport delays,
/// for an inertial timer, for each port in the journal and the file of changes, and for the trace.
const TRANSPORT_BYTES: usize = 36;
const INERTIAL_BYTES: usize = 64;
const PUBLICATION_BYTES: usize = 120;
const FIRING_BYTES: usize = 48;

pub(crate) struct Store {
    pub window: Window,
    pub patterns: Patterns,
    pub state: State,
    pub(super) agenda: Agenda,
    pub(super) quantum: Quantum,
    pub(super) woken: Woken,
    pub(super) account: Account,
    /// What a publication takes, from the agenda to the files.
    pub(super) publication_bytes: usize,
}

impl Store {
    pub(super) fn read(section: &Section<'_>, lattice: &Lattice, window: Window, cx: &mut Context<'_>) -> Result<Self> {
        let no_room = |error| cx.text.error(lattice.span, error);
        // Asking for untouched memory first refuses a space that cannot fit before time is spent on it.
        probe(window.len as u128 * LEAST_BYTES_PER_CELL).map_err(no_room)?;
        let patterns = Patterns::new(lattice, window).map_err(no_room)?;
        if let Some(slot) = patterns.blind_slot().filter(|_| lattice.is_wrapped) {
            let message =
                format!("{} wraps onto an earlier neighbour, and always reads as ?", lattice.spell_slot(slot));
            cx.findings.doubt(|| cx.text.error(lattice.span, message));
        }
        if patterns.shows_initial {
            let message = "an earlier offset wraps onto the cell itself, so the zero offset never changes";
            let advice = "list the zero offset first among the neighbors";
            cx.findings.warn(|| cx.text.error(lattice.span, message).note(advice));
        }
        let state = State::read(section, lattice, window, patterns.shows_initial, cx)?;
        let is_inertial = is_chosen(section, "delay", ["inertial", "transport"], &mut cx.findings);
        let agenda = Agenda::new(is_inertial, &state.planes, window.len).map_err(no_room)?;
        let quantum = Quantum::new(cx.settings, window.len).map_err(no_room)?;
        let woken = Woken::new(window.len).map_err(no_room)?;

        let (ports, settings) = (state.ports.len(), cx.settings);
        let queued = if is_inertial { INERTIAL_BYTES } else { ports * TRANSPORT_BYTES };
        let is_listed = settings.lists_publications && window == Window::whole(lattice.cells);
        let listed = usize::from(is_listed) * PUBLICATION_BYTES;
        let each_cell = queued + ports * listed + usize::from(settings.lists_firings) * FIRING_BYTES;
        let expected = window.len as u64 * each_cell as u64;
        probe(expected.into()).map_err(no_room)?;
        let (account, publication_bytes) = (cx.backlog.account(expected), size_of::<Publication>() + listed / 2);
        Ok(Self { window, patterns, state, agenda, quantum, woken, account, publication_bytes })
    }

    /// Makes the publications that are due, wakes their readers, and shows each to `visit`.
    #[inline]
    pub(super) fn publish(&mut self, now: Time, mut visit: impl FnMut(Publication, &Tuples)) {
        let Self { state: State { planes, tuples, .. }, patterns, agenda, woken, .. } = self;
        if agenda.next_time() == now {
            agenda.take(|publication @ Publication { index, port, value }| {
                visit(publication, tuples);
                planes[port as usize][index as usize] = value;
                woken.add_each(patterns.readers(index as usize));
            });
        }
    }
}
