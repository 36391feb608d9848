//! The traits through which `#[cell_space]` hands a model to the engines, and all that its rule can reach.
//!
//! The struct's attribute implements [`Model`] and the impl's implements [`Rule`]. Both are safe traits: the engines
//! stay memory-safe whatever an implementation claims.

pub(crate) mod boundary;
pub(crate) mod capability;
pub(crate) mod cases;
pub(crate) mod columns;
pub(crate) mod context;
mod effects;
mod env;
pub(crate) mod field;
pub(crate) mod powers;
mod restructure;
pub(crate) mod state;
pub(crate) mod support;
pub(crate) mod totals;
pub(crate) mod whole;

pub(crate) use effects::{Effects, Lanes, Message, Published, Tracing};
pub(crate) use env::Env;
pub use restructure::Restructure;

use crate::lattice::{Border, Neighborhood, Position};
use crate::next::Next;
use crate::time::Time;
use crate::value::CellValue;
use boundary::Outside;
use context::Context;
use field::{Field, FlowZip, Gather, PerField, Zip};
use std::fmt::Debug;
use whole::Whole;

/// The offset type of model `M`: `[isize; DIMS]`.
pub type Offset<M> = <<M as Model>::Position as Position>::Offset;

/// A struct with `#[cell_space]`. It cannot be implemented by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a cell model",
    note = "put `#[cell_space(neighbors = …)]` on the struct `{Self}`"
)]
pub trait Model: CellValue + Debug + Default + PartialEq + Rule<Self> {
    /// `[usize; DIMS]`.
    type Position: Position;
    /// The `params` type, or `()`.
    type Params: CellValue;
    /// The `input` type, or `()`.
    type Input: CellValue;
    /// The `output` type, or `()`.
    type Output: CellValue;
    /// The `global` type, or `()`.
    type Global: CellValue;
    /// What a neighbour derefs to.
    #[doc(hidden)]
    type Seen: Copy;
    #[doc(hidden)]
    type PerField: PerField;

    #[doc(hidden)]
    const SPEC: Spec;
    #[doc(hidden)]
    const FIELDS: &'static [Field];

    #[doc(hidden)]
    fn seen(self) -> Self::Seen;
    /// Builds a state field by field.
    #[doc(hidden)]
    fn gather(source: &impl Gather) -> Self;
    /// Visits each field of two states.
    #[doc(hidden)]
    fn zip(&mut self, other: &Self, visitor: &mut impl Zip);
    /// Visits each flow that is delivered once.
    #[doc(hidden)]
    #[inline(always)]
    fn zip_flows(&mut self, _other: &Self, _visitor: &mut impl FlowZip) {}
    /// The slot of an offset on a square lattice.
    #[doc(hidden)]
    fn slot(offset: Offset<Self>) -> Option<usize>;
    /// Whether a field with a quantum has moved by that much since `last`.
    #[doc(hidden)]
    #[inline(always)]
    fn crosses_quantum(&self, _last: &Self, _params: &Self::Params) -> bool {
        false
    }
}

/// The options on the struct.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    /// The lattice and its neighbours.
    pub neighborhood: Neighborhood,
    /// One for each axis.
    pub borders: &'static [Border],
    /// `None` on a timed model. Of a variable step it is the least, one tick.
    pub step: Option<Time>,
    /// Whether the global function chooses each step.
    pub has_variable_step: bool,
    /// Zero if there is no promise.
    pub min_delay: Time,
    /// Whether the struct names an `input` type.
    pub has_input: bool,
    /// Whether it names an `output` type.
    pub has_output: bool,
    /// Whether rules may change the structure.
    pub dynamic: bool,
    /// The length of the shortest flow field, kept or not.
    pub flow_slots: Option<usize>,
    /// The struct's doc comment.
    pub doc: &'static str,
}

impl Spec {
    /// The step of a model in which all are alike.
    pub const fn fixed_step(&self) -> Option<Time> {
        if self.has_variable_step { None } else { self.step }
    }
}

/// The functions in the impl. A *rule* is `transition`, a phase, or a zone's replacement for either.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no rule",
    label = "no impl of this cell model has `#[cell_space]`",
    note = "put `#[cell_space]` on the `impl {Self}` that holds its `transition` or its phases"
)]
pub trait Rule<M: Model> {
    /// How many functions make one step.
    const PHASES: usize;
    /// Whether `significant` is defined.
    const HAS_SIGNIFICANT: bool = false;
    /// Whether a rule might call `elapsed`.
    const READS_ELAPSED: bool;
    /// Whether a rule might ask how large a cell is.
    const READS_CELL_SIZE: bool;
    /// The fields that the impl matches on.
    const MATCHED: &'static [&'static str];
    /// Whether the impl has a `loop` or a `while`.
    const MAY_LOOP: bool;
    /// At how many places the rule may take a total over its neighbours.
    const TOTALS: usize = 4;
    /// A method that the impl calls and that may not vectorise, such as `exp`, or else nothing.
    const LIBRARY_CALL: &'static str = "";
    /// Whether a rule might call `changed_neighbors`.
    const READS_CHANGES: bool = true;
    /// Whether a rule might call `settle`.
    const MAY_SETTLE: bool = true;
    /// Whether a rule might send a message to a cell.
    const MAY_SEND: bool = true;
    /// Whether there is a `#[global]` function.
    const HAS_GLOBAL: bool = false;
    /// Whether there is a `#[group]` phase.
    const HAS_GROUPS: bool = false;

    /// Which rule a cell of `zone` runs in `phase`.
    #[inline(always)]
    fn select(phase: usize, _zone: u8) -> usize {
        phase
    }
    /// Runs a rule. A stepped one gives `Next::wait()`.
    fn apply(state: &mut M, rule: usize, cx: &Context<M>) -> Next;
    /// Calls the visitor with `rule` as a constant.
    fn specialize<V: Specialize>(rule: usize, visitor: V) -> V::Output;
    /// The `on_input` hook.
    #[inline(always)]
    fn receive(_state: &mut M, _inputs: &[M::Input], _cx: &Context<M>) {}
    /// The `#[global]` function.
    fn run_global(_state: &mut M::Global, _space: &mut Whole<'_, M>) {}
    /// The `boundary` hook.
    fn beyond(_outside: &Outside<M>) -> M {
        M::default()
    }
    /// The `significant` hook.
    #[inline(always)]
    fn is_significant(_state: &M, _last: &M, _params: &M::Params) -> bool {
        true
    }
}

/// Code that is compiled once for each rule.
pub trait Specialize {
    /// What it gives.
    type Output;
    /// The code for rule number `RULE`.
    fn visit<const RULE: usize>(self) -> Self::Output;
}

/// What the engines derive from a model's description.
pub(crate) trait Facts: Model {
    const DIMS: usize = <Self::Position as Position>::DIMS;
    const LATTICE: Neighborhood = Self::SPEC.neighborhood;
    const IS_GRAPH: bool = Self::LATTICE.is_graph();
    const SLOTS: usize = Self::LATTICE.slots(Self::DIMS);
    const IS_TIMED: bool = Self::SPEC.step.is_none();
    /// Whether each scalar has a column, so that a row of cells can share vectors. Timed cells and those of a graph
    /// are visited one here and one there, and keep each field in one piece.
    const SPLITS_FIELDS: bool = !Self::IS_TIMED && !Self::IS_GRAPH;
    /// Whether the row loop reads all neighbours before it runs the rule. Those that are not used cost nothing but
    /// time to compile, so this is for optimised builds and small neighbourhoods.
    const PRELOADS: bool = !cfg!(debug_assertions)
        && Self::SPLITS_FIELDS
        && Self::SLOTS <= context::MOST_PRELOADED
        && Self::NEIGHBOR_COLUMNS <= 128;
    /// Whether it then finds a neighbour whose slot differs from cell to cell by looking at them all, which vectorises.
    const CHOOSES: bool = Self::PRELOADS && Self::SLOTS > 0 && Self::NEIGHBOR_COLUMNS <= 48;
    /// Whether the row loop has its [totals](totals) computed beforehand.
    const IS_WIDE: bool = Self::SPLITS_FIELDS
        && Self::CAN_SPECULATE
        && Self::TOTALS > 0
        && Self::SLOTS >= if Self::DIMS == 2 { 20 } else { 49 };
    /// How many of them.
    const SHARED_TOTALS: usize = if Self::TOTALS < columns::MOST_TOTALS { Self::TOTALS } else { columns::MOST_TOTALS };
    /// The columns of all slots together.
    const NEIGHBOR_COLUMNS: usize = Self::SLOTS * field::columns(Self::FIELDS);
    /// Whether some flow is delivered once.
    const HAS_FLOWS: bool = field::any(Self::FIELDS, field::FLOW);
    const HAS_PRIVATE: bool = field::any(Self::FIELDS, field::PRIVATE);
    /// Whether cells may send each other messages.
    const SENDS: bool = Self::SPEC.has_input && Self::MAY_SEND;
    /// Whether the rule may be tried on states that never occur. There it might panic, or loop for ever.
    const CAN_SPECULATE: bool = cfg!(panic = "unwind") && !Self::MAY_LOOP;
    /// Whether a cell's own state can differ from what it published.
    const HAS_PENDING_STATE: bool =
        Self::IS_TIMED || Self::HAS_SIGNIFICANT || field::any(Self::FIELDS, field::QUANTIZED);
}

impl<M: Model> Facts for M {}
