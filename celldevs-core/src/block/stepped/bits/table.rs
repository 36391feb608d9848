//! Tabulates the rule of a cell with two states, by running it on every neighbourhood that there can be.

use crate::guard::guarded;
use crate::lattice::{Position, mark};
use crate::model::columns::NeighborSlot;
use crate::model::context::{Around, Scene, Setting, Surroundings};
use crate::model::field::{PLAIN, STATE};
use crate::model::state::State;
use crate::model::{Env, Facts, Model};
use crate::random::Key;
use crate::time::Time;
use crate::value::{Kind, Scalar};

/// An index of the table has this many bits. They are the neighbours' own if those are few enough, or else their count.
pub(super) const INPUTS: usize = 4;

/// Whether the model is of a kind that might be tabulated.
pub(in crate::block) const fn is_binary<M: Model>() -> bool {
    let has_two_states = match M::KIND {
        Kind::Struct(_, [field]) => match field.kind {
            Kind::Enum(_, [a, b]) => a.members.is_empty() && b.members.is_empty(),
            kind => matches!(kind, Kind::Bool),
        },
        _ => false,
    };
    let is_simple = M::CAN_SPECULATE && !M::HAS_PENDING_STATE && !M::IS_GRAPH && !M::SPEC.has_input && M::PHASES == 1;
    if !(has_two_states && is_simple && M::FIELDS[0].is(PLAIN) && M::SLOTS < 1 << INPUTS) {
        return false;
    }
    M::LATTICE.reach(M::DIMS, M::DIMS - 1) < u64::BITS as isize
}

/// The states that a clear and a set bit stand for. The first is the default, which masked cells hold too.
pub(super) fn states<M: Model>() -> [M; 2] {
    let scalars = [Scalar::Bool(false), Scalar::Bool(true), Scalar::Variant(0), Scalar::Variant(1)];
    let mut states = scalars.iter().filter_map(|scalar| M::from_scalars(&mut std::slice::from_ref(scalar).iter()));
    [M::vacant(), states.find(|state| !state.same(&M::vacant(), STATE)).expect("it has two states")]
}

/// The next bit in algebraic normal form: the exclusive or of products of the index's bits and the own bit. For each
/// such product it holds whether that is present, repeated to fill a word. Without a three-input instruction, this
/// takes two operations where choosing between entries takes three.
#[derive(Clone, Copy)]
pub(in crate::block) struct TruthTable(pub [[u64; 2]; 1 << INPUTS]);

impl TruthTable {
    /// `entries` has the next bit by index and own bit. A product depends only on those whose bits it includes.
    fn of(mut entries: [[bool; 2]; 1 << INPUTS]) -> Self {
        let flat = entries.as_flattened_mut();
        for bit in (0..=INPUTS).map(|input| 1 << input) {
            (0..flat.len()).filter(|entry| entry & bit != 0).for_each(|entry| flat[entry] ^= flat[entry ^ bit]);
        }
        Self(entries.map(|pair| pair.map(|is_present| u64::from(is_present).wrapping_neg())))
    }

    /// With `gaps`, a neighbour may also be missing, which must be the same to the rule as one in the default state.
    ///
    /// `None` if the rule depends on more than the index, has effects, or takes more runs than the space is worth.
    pub fn new<M: Model>(env: &Env<M>, gaps: bool) -> Option<Self> {
        let kinds = if gaps { 3_usize } else { 2 };
        let patterns = kinds.pow(M::SLOTS as u32);
        if !env.tuning.pays(patterns <= env.topology.cells.max(1 << 8)) {
            return None;
        }
        let (states, mut found) = (states::<M>(), [[None; 2]; 1 << INPUTS]);
        let blank = NeighborSlot { state: states[0], mark: 0, weight: 1.0 };
        let mut surroundings = Surroundings { neighbors: vec![blank; M::SLOTS], senders: Vec::new() };
        let mut is_consistent = |mut pattern: usize| {
            let mut index = 0;
            for (slot, neighbor) in surroundings.neighbors.iter_mut().enumerate() {
                let kind = pattern % kinds;
                (neighbor.state, neighbor.mark) = (states[kind % 2], if kind == 2 { mark::ABSENT } else { 0 });
                index += (kind % 2) << if M::SLOTS <= INPUTS { slot } else { 0 };
                pattern /= kinds;
            }
            (0..2 << usize::from(M::LATTICE.has_parity())).all(|variant| {
                let (own, position) =
                    (variant % 2, M::Position::from_fn(|axis| if axis == 1 { variant / 2 } else { 0 }));
                let params = env.params_of(0);
                let setting = Setting { env, time: Time::ZERO, key: Key::default(), zone: 0, params, effects: None };
                let step = env.step();
                let scene = Scene::new(setting, Around::Copied(&surroundings), states[own], position, step);
                let next = scene.run_shared(states[own], &[], 0).0.same(&states[1], STATE);
                scene.notes.get() == 0 && *found[index][own].get_or_insert(next) == next
            })
        };
        let is_pure = guarded(|| (0..patterns).all(&mut is_consistent)) == Ok(true);
        is_pure.then(|| Self::of(found.map(|next| next.map(|bit| bit == Some(true)))))
    }
}
