//! One cell as an atomic model. It knows its neighbours only from their messages.

use crate::engine::Record;
use crate::guard::guarded;
use crate::kernel::{Atomic, Event, InPort, OutPort, Outbox, Ports};
use crate::lattice::{Occupant, mark};
use crate::model::columns::NeighborSlot;
use crate::model::context::{Around, Scene, Setting, Surroundings};
use crate::model::field::{CONSTANT, KEPT, PRIVATE, SHARED, STATE};
use crate::model::state::State;
use crate::model::{Effects, Env, Facts, Model, Published, Tracing};
use crate::next::Next;
use crate::order::sort_distinct;
use crate::time::{Moment, Time};
use std::cell::RefCell;
use std::sync::Arc;

/// What all cells share during a round.
pub(super) struct Ambient<M: Model> {
    pub env: Arc<Env<M>>,
    pub effects: RefCell<Effects<M>>,
}

/// A message from outside the space.
#[derive(Clone)]
pub(super) enum Nudge<M: Model> {
    Wake,
    Input(M::Input),
}

/// One bit that stands for a cell, and for a few others.
#[inline]
pub(super) fn ear(cell: usize) -> u64 {
    1 << ((cell as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 58)
}

/// A [`Occupant`] in less room.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Cell(u32),
    Reflected(u32),
    Fixed(u32),
    Nothing,
}

pub(super) struct Cell<M: Model> {
    id: usize,
    /// `None` while the cell is masked.
    pub record: Option<Record<M>>,
    surroundings: Surroundings<M>,
    /// Where each entry of the surroundings comes from: the neighbours, then the senders.
    origins: Box<[Origin]>,
    /// The time of the last transition.
    now: Time,
    /// A stepped cell's result of the phase under way: its own state, and whether that is to be published.
    staged: Option<Box<(M, bool)>>,
    mid_step: bool,
    /// Each [`ear`] that its news can have. All of them, unless it shares its port with other cells.
    pub ears: u64,
    pub publications: OutPort<(usize, M)>,
    pub news: InPort<(usize, M)>,
    pub nudges: InPort<Nudge<M>>,
}

impl<M: Model> Cell<M> {
    pub fn new(env: &Env<M>, id: usize, now: Time, record: Option<Record<M>>) -> Self {
        let topology = &env.topology;
        let mut origins = Vec::new();
        let mut seen = |occupant, weight| {
            let (origin, mark) = match occupant {
                Some(Occupant::Cell(cell)) => (Origin::Cell(cell as u32), 0),
                Some(Occupant::Reflected(cell)) => (Origin::Reflected(cell as u32), 0),
                Some(Occupant::Fixed(at)) => {
                    (env.fixed_index(&at).map_or(Origin::Nothing, |i| Origin::Fixed(i as u32)), 0)
                }
                Some(Occupant::Open) => (Origin::Nothing, mark::ABSENT),
                None => (Origin::Nothing, mark::MASKED),
            };
            origins.push(origin);
            NeighborSlot { state: M::vacant(), mark, weight }
        };
        let mut surroundings = Surroundings { neighbors: Vec::new(), senders: Vec::new() };
        if let Some(adjacency) = topology.graph.cells.get(id) {
            let occupant = |cell| Some(Occupant::Cell(cell));
            let links = adjacency.links.iter();
            surroundings.neighbors.extend(
                links
                    .map(|link| link.map_or((None, 0.0), |l| (occupant(l.neighbor), l.weight)))
                    .map(|(s, w)| seen(s, w)),
            );
            let senders = adjacency.back.iter().filter(|_| topology.has_flows);
            surroundings.senders.extend(senders.map(|link| (seen(occupant(link.cell), 1.0), link.slot)));
        } else {
            let at = topology.coords(id);
            surroundings.neighbors.extend(topology.forth(at).map(|there| seen(Some(topology.resolve(there)), 1.0)));
            // An image in a mirror sends nothing.
            let sender =
                |there| Some(topology.resolve(there)).filter(|occupant| !matches!(occupant, Occupant::Reflected(_)));
            let senders = topology.back(at).filter(|_| topology.has_flows);
            surroundings.senders.extend(senders.map(|there| seen(sender(there), 1.0)).zip(0..));
        }
        let (publications, news, nudges) = Default::default();
        let mut cell = Self {
            id,
            record,
            surroundings,
            origins: origins.into(),
            now,
            staged: None,
            mid_step: false,
            ears: u64::MAX,
            publications,
            news,
            nudges,
        };
        cell.see_boundary(env);
        cell
    }

    /// When its next internal transition is.
    pub fn due(&self) -> Time {
        self.now + self.time_advance()
    }

    /// The cells that this one must hear from.
    pub fn sources(&self) -> Vec<usize> {
        let cell_of = |origin: &Origin| match *origin {
            Origin::Cell(cell) | Origin::Reflected(cell) => Some(cell as usize),
            Origin::Fixed(_) | Origin::Nothing => None,
        };
        let mut sources: Vec<_> = self.origins.iter().filter_map(cell_of).collect();
        sort_distinct(&mut sources);
        sources
    }

    /// Each entry of the surroundings: its origin, what is seen there, and its slot if it is a sender.
    fn entries(&mut self) -> impl Iterator<Item = (Origin, &mut NeighborSlot<M>, Option<usize>)> {
        let neighbors = self.surroundings.neighbors.iter_mut().map(|seen| (seen, None));
        let senders = self.surroundings.senders.iter_mut().map(|(seen, slot)| (seen, Some(*slot)));
        self.origins.iter().zip(neighbors.chain(senders)).map(|(&origin, (seen, slot))| (origin, seen, slot))
    }

    pub fn see_boundary(&mut self, env: &Env<M>) {
        for (origin, seen, _) in self.entries() {
            if let Origin::Fixed(index) = origin {
                seen.state = env.fixed_states[index as usize];
            }
        }
    }

    /// Takes in what cell `source` now shows, and says whether that is a reason to run.
    pub fn see(&mut self, source: usize, state: Option<M>) -> bool {
        self.see_marking(source, state, 0)
    }

    /// Likewise for a publication.
    fn see_published(&mut self, source: usize, state: M) -> bool {
        self.see_marking(source, Some(state), if M::IS_TIMED && M::READS_CHANGES { mark::CHANGED } else { 0 })
    }

    /// Adds `changed` to the marks of the entries that change.
    fn see_marking(&mut self, source: usize, state: Option<M>, changed: u8) -> bool {
        let mut wakes = false;
        for (origin, seen, sender_slot) in self.entries() {
            let present = match origin {
                Origin::Cell(cell) if cell as usize == source => 0,
                Origin::Reflected(cell) if cell as usize == source => mark::RETURNS,
                _ => continue,
            };
            let (mark, state) = state.map_or((mark::MASKED, M::vacant()), |state| (present, state));
            let differs = !state.same(&seen.state, STATE);
            wakes |= match sender_slot {
                None => differs,
                Some(slot) => state.flows(Some(slot)) || !state.same(&seen.state, KEPT),
            };
            seen.state = state;
            // A cell that is its own neighbour sees its publication twice.
            seen.mark = mark | if differs { changed } else { seen.mark & changed };
        }
        wakes
    }

    fn hear(&mut self, event: &Event<'_>) -> bool {
        let ears = self.ears;
        event
            .bag(self.news)
            .iter()
            .filter(|news| ears & ear(news.0) != 0)
            .fold(false, |wakes, &(source, state)| wakes | self.see_published(source, state))
    }

    /// Publishes `state`, and says whether that is a reason to run.
    fn publish(&mut self, state: M, round: u64, ambient: &Ambient<M>) -> bool {
        let Some(record) = &mut self.record else { return false };
        let before = std::mem::replace(&mut record.published, state);
        if ambient.env.tracing != Tracing::Off {
            ambient.effects.borrow_mut().publications.push(Published { round, cell: self.id, before, after: state });
        }
        let slots = if M::IS_GRAPH { M::SPEC.flow_slots.unwrap_or(0) } else { M::SLOTS };
        let returns = |slot| Around::Copied(&self.surroundings).neighbor(slot).mark & mark::RETURNS != 0;
        let has_inflow = (0..slots).any(|slot| state.flows(Some(slot)) && returns(slot));
        self.see_published(self.id, state) | has_inflow | !state.same(&before, STATE)
    }

    /// Flows are seen once.
    fn forget_flows(&mut self) {
        if M::HAS_FLOWS {
            self.entries().for_each(|(_, seen, _)| seen.state = seen.state.without_flows());
        }
    }

    /// So are changes.
    fn forget_news(&mut self) {
        self.forget_flows();
        if M::READS_CHANGES {
            self.surroundings.neighbors.iter_mut().for_each(|seen| seen.mark &= !mark::CHANGED);
        }
    }

    /// Runs the rule, and hands its result to `finish`.
    fn run(
        &mut self,
        event: &Event<'_>,
        ambient: &Ambient<M>,
        finish: impl FnOnce(&mut Record<M>, M, Next, &Scene<'_, M>),
    ) {
        let (Some(record), env) = (&mut self.record, &*ambient.env) else { return };
        let inputs = event.bag(self.nudges).iter();
        let inputs: Vec<_> =
            inputs.filter_map(|nudge| if let Nudge::Input(input) = nudge { Some(*input) } else { None }).collect();
        let Moment { time, round } = event.now;
        let (phase, elapsed) = if M::IS_TIMED { (0, time - record.last_run) } else { (round as usize, env.step()) };
        let setting = Setting::new(env, event.now, env.zone(|| self.id), &ambient.effects);
        let scene = Scene::new(
            setting,
            Around::Copied(&self.surroundings),
            record.published,
            env.topology.position(self.id),
            elapsed,
        );
        let scene = Scene { is_all_new: record.is_settled || !event.bag(self.nudges).is_empty(), ..scene };
        let outcome = guarded(|| {
            let (state, next) = scene.run_shared(record.own, &inputs, phase);
            finish(record, state, next, &scene);
        });
        if let Err(message) = outcome {
            ambient.effects.borrow_mut().panicked(self.id, &message);
        }
    }

    fn timed_transition(&mut self, event: &Event<'_>, ambient: &Ambient<M>) {
        let now = self.now;
        let has_news = self.hear(event);
        let Some(record) = &mut self.record else { return self.forget_news() };
        let listens = !record.is_settled;
        let mut wakes = (has_news && listens) || !event.bag(self.nudges).is_empty();
        if record.wake_up == now {
            (record.wake_up, wakes) = (Time::INFINITY, true);
        }
        if let Some(state) = record.due_at(now) {
            record.queue.retain(|entry| entry.0 != now);
            wakes |= self.publish(state, event.round(), ambient) && listens;
        }
        if wakes {
            self.run(event, ambient, |record, state, next, scene| {
                (record.own, record.last_run) = (state, now);
                record.is_settled = scene.has_settled();
                record.published = record.published.with(&state, PRIVATE | CONSTANT);
                if let Err(breach) = record.follow(next, now, scene.setting.params) {
                    scene.fault(|| breach.error(M::SPEC.min_delay));
                }
            });
            let mut effects = ambient.effects.borrow_mut();
            (effects.runs, effects.first_run) = (effects.runs + 1, effects.first_run.min(self.id));
            effects.transitions.extend(Some(self.id).filter(|_| ambient.env.tracing != Tracing::Off));
        }
        self.forget_news();
        if let Some(record) = &mut self.record {
            record.published = record.published.without_flows();
        }
    }

    /// Round `r` of a step ends phase `r - 1` and runs phase `r`.
    fn stepped_transition(&mut self, event: &Event<'_>, ambient: &Ambient<M>) {
        if self.mid_step {
            self.forget_flows();
            self.hear(event);
        }
        if let (Some(staged), Some(record)) = (self.staged.take(), &mut self.record) {
            let (state, differs) = *staged;
            let own = if differs { state.without_flows() } else { state };
            if ambient.env.tracing != Tracing::Off && !own.same(&record.own, SHARED | PRIVATE) {
                ambient.effects.borrow_mut().transitions.push(self.id);
            }
            record.own = own;
            record.published = state.with(&record.published.without_flows(), SHARED);
            if differs {
                self.publish(state, event.round() - 1, ambient);
            }
        }
        self.mid_step = event.round() < M::PHASES as u64;
        if self.mid_step {
            let mut staged = None;
            self.run(event, ambient, |record, state, _, scene| {
                staged = Some(Box::new((state, state.differs(&record.published, scene.setting.params))));
            });
            self.staged = staged;
        }
    }
}

impl<M: Model> Atomic for Cell<M> {
    fn ports(&self, ports: &mut Ports) {
        ports.input("news", self.news).input("nudges", self.nudges).output("publications", self.publications);
    }

    fn time_advance(&self) -> Time {
        match M::SPEC.step {
            Some(_) if self.mid_step => Time::ZERO,
            // The engine wakes it for each step.
            Some(_) if M::SPEC.has_variable_step => Time::INFINITY,
            Some(step) => self.now.next_multiple(step) - self.now,
            None => self.record.as_ref().map_or(Time::INFINITY, Record::next_event) - self.now,
        }
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        let state = match (&self.staged, &self.record) {
            (Some(staged), _) => Some(staged.0).filter(|_| staged.1),
            (None, Some(record)) => record.due_at(record.next_event()),
            (None, None) => None,
        };
        if let Some(state) = state {
            outbox.send(self.publications, (self.id, state));
        }
    }

    fn internal(&mut self, event: &Event<'_>) {
        let ambient = event.ambient.downcast_ref().expect("the engine's own");
        self.now = event.time();
        if M::IS_TIMED { self.timed_transition(event, ambient) } else { self.stepped_transition(event, ambient) }
    }

    fn external(&mut self, event: &Event<'_>) {
        self.internal(event);
    }

    fn confluent(&mut self, event: &Event<'_>) {
        self.internal(event);
    }
}
