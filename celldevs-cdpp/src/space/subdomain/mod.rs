//! The cells of a space that one worker owns, with ghosts of those that they read.
//!
//! CD++ gives each cell its own view of its neighbours. Every cell publishes at the start and every publication
//! reaches all views at once, so one array of published values gives the same results.

mod evaluate;
mod halo;
mod record;
mod round;

pub(super) use record::Record;

use super::agenda::{Agenda, Appointment, Publication};
use super::definition::Definition;
use super::patterns::Patterns;
use super::quantum::Quantum;
use super::remarks::Remark;
use super::window::Window;
use super::woken::Woken;
use crate::Value;
use crate::backlog::Account;
use crate::rules::Tuples;
use crate::text::Span;
use celldevs::{Error, Time};
use celldevs_core::coordinator::{self, Coordinator, Exports, Findings, Moment, Progress, Shared, Task, Workers};
use celldevs_core::runtime::filled;
use halo::Halo;
use std::any::Any;
use std::ops::Range;

/// What a cell takes, beyond its values, in a round in which all change: for each port in a list of transport delays,
/// and for an inertial timer.
const TRANSPORT_BYTES: usize = 36;
const INERTIAL_BYTES: usize = 64;

pub(super) struct Subdomain {
    pub window: Window,
    /// The indices of its own cells, in order.
    own: Vec<Range<usize>>,
    halo: Halo,
    patterns: Patterns,
    /// What each cell has published, by port and index.
    pub planes: Vec<Vec<f64>>,
    pub variables: Vec<Vec<f64>>,
    pub tuples: Tuples,
    pub agenda: Agenda,
    quantum: Quantum,
    /// For each input from `first_input` on, the number of its name and its latest value.
    latest: Vec<(usize, f64)>,
    first_input: usize,
    account: Account,

    woken: Woken,
    /// When it needs a round, whatever the agenda says.
    wake_time: Time,
    is_starting: bool,
    /// The inputs of the coming round: each one's number, and the value that its port had before.
    arrivals: Vec<(usize, f64)>,
    /// What a round has found, until it is committed.
    publications: Vec<Publication>,
    firings: Vec<(usize, Span, Time)>,
    sends: Vec<(usize, usize, f64, Span)>,
    remarks: Vec<Remark>,
    /// Those of the cells that have yet to be saved, last first.
    unsaved: Vec<Appointment>,
}

impl Subdomain {
    /// Every value starts as `?`.
    pub fn new(definition: &Definition, number: usize) -> Result<Self, Error> {
        let Definition { lattice, ports, wiring, .. } = definition;
        let hull = &definition.hulls[number];
        let window = Window::around(hull, lattice.reach(), lattice.cells);
        let runs = definition.partition.runs.iter().filter(|&&(_, subdomain)| subdomain == number);
        let own: Vec<_> = runs.map(|(run, _)| window.indices(run)).collect();
        let patterns = Patterns::new(lattice, window)?;
        let arrays = |count: usize, len: usize| (0..count).map(|_| filled(f64::NAN, len)).collect::<Result<_, _>>();
        let queued = if definition.is_inertial { INERTIAL_BYTES } else { ports.len() * TRANSPORT_BYTES };
        let inputs = wiring.inputs_of(hull.clone());
        Ok(Self {
            halo: Halo::new(definition, number, window, &own, &patterns)?,
            planes: arrays(ports.len(), window.len * (1 + usize::from(definition.shows_initial)))?,
            variables: arrays(definition.variables.len(), window.len)?,
            tuples: Tuples::default(),
            agenda: Agenda::new(definition.is_inertial, ports.len(), window.len)?,
            quantum: Quantum::new(&definition.settings, window.len)?,
            first_input: inputs.start,
            latest: wiring.inputs[inputs].iter().map(|&(_, name)| (name, f64::NAN)).collect(),
            account: definition.backlog.account(window.len as u64 * queued as u64),
            woken: Woken::new(window.len)?,
            wake_time: Time::INFINITY,
            is_starting: false,
            arrivals: Vec::new(),
            publications: Vec::new(),
            firings: Vec::new(),
            sends: Vec::new(),
            remarks: Vec::new(),
            unsaved: Vec::new(),
            window,
            own,
            patterns,
        })
    }

    /// The one with this number, if this rank holds it.
    #[inline]
    pub fn of(coordinator: &Coordinator, number: usize) -> Option<&Self> {
        (coordinator.get(number)? as &dyn Any).downcast_ref()
    }

    #[inline]
    pub fn of_mut(coordinator: &mut Coordinator, number: usize) -> Option<&mut Self> {
        (coordinator.get_mut(number)? as &mut dyn Any).downcast_mut()
    }

    /// The memory that it is expected to take beyond its values.
    pub fn expected_bytes(&self) -> u64 {
        self.account.expected()
    }

    /// The index of one of its cells or ghosts.
    #[inline]
    pub fn index(&self, cell: usize) -> usize {
        self.window.index(cell).expect("a subdomain holds its cells and those that they read")
    }

    /// What one of its cells has published.
    #[inline]
    pub fn value(&self, port: usize, cell: usize) -> Value {
        self.tuples.unpack(self.planes[port][self.index(cell)])
    }

    /// Its cells with these places among its own.
    fn own_cells(&self, places: Range<usize>) -> Vec<usize> {
        let indices = self.own.iter().cloned().flatten().skip(places.start).take(places.len());
        indices.map(|index| self.window.cell(index)).collect()
    }
}

impl coordinator::Subdomain for Subdomain {
    fn size(&self) -> usize {
        self.own.iter().map(Range::len).sum()
    }

    fn neighbors(&self) -> &[usize] {
        &self.halo.neighbors
    }

    fn next_time(&mut self) -> Time {
        self.agenda.next_time().min(self.wake_time)
    }

    fn export(&mut self, shared: Shared<'_>, task: Task, exports: &mut Exports) {
        self.export_publications(Definition::of(shared), task, exports);
    }

    fn import(&mut self, _: Shared<'_>, task: Task, message: &[u8]) {
        self.import_publications(task, message);
    }

    fn advance(&mut self, shared: Shared<'_>, task: Task, _: &mut Workers) -> Progress {
        let Task::Round(now) = task else { unreachable!("a block runs round by round") };
        self.run_round(Definition::of(shared), now)
    }

    fn commit(&mut self, shared: Shared<'_>, _: Task, _: Option<Moment>, findings: &mut dyn Findings) {
        let journal = (findings as &mut dyn Any).downcast_mut().expect("a block keeps a journal");
        self.end_round(Definition::of(shared), journal);
    }

    fn save(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &mut Vec<u8>) {
        for cell in self.own_cells(cells) {
            self.save_cell(Definition::of(shared), cell, bytes);
        }
    }

    fn load(&mut self, shared: Shared<'_>, cells: Range<usize>, mut bytes: &[u8]) -> Result<(), Error> {
        let definition = Definition::of(shared);
        let mut record = Record::default();
        for cell in self.own_cells(cells) {
            record.read(definition, cell, &mut bytes).map_err(Error::custom)?;
            self.load_cell(definition, cell, &record);
        }
        Ok(())
    }
}
