//! Runs a rule once for each variant of a cell's enum fields, and keeps the result for the variant that it has.
//!
//! A `match` on three or more variants compiles to a jump that stops the vectoriser. With the variant a constant
//! there is no jump, and the compiler merges what the runs have in common. A *case* is one variant for each field.

use super::field::{FieldType, Zip};
use super::support::is_among;
use super::{Facts, Model};
use crate::value::{CellValue, Kind};
use std::hint::select_unpredictable;
use std::marker::PhantomData;

const MOST_CASES: usize = 16;

/// How many cases the first `fields` fields make. Fields that would make too many are left as they are.
const fn cases_of<M: Model>(fields: usize) -> usize {
    let (Kind::Struct(_, members), true) = (M::KIND, M::CAN_SPECULATE && !M::IS_GRAPH) else { return 1 };
    let (mut some_is_matched, mut field) = (false, 0);
    while field < members.len() {
        some_is_matched |= M::FIELDS[field].cases() > 1 && is_among(members[field].name, M::MATCHED);
        field += 1;
    }
    let (mut cases, mut field) = (1, 0);
    while field < fields {
        // With no `match` in sight, it may be in a method of the enum.
        let counts = !some_is_matched || is_among(members[field].name, M::MATCHED);
        if counts && cases * M::FIELDS[field].cases() <= MOST_CASES {
            cases *= M::FIELDS[field].cases();
        }
        field += 1;
    }
    cases
}

struct Force<M> {
    case: usize,
    holds: bool,
    model: PhantomData<M>,
}

impl<M: Model> Zip for Force<M> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&mut self, value: &mut F::Type, _: &F::Type) {
        let (before, through) = const { (cases_of::<M>(INDEX), cases_of::<M>(INDEX + 1)) };
        if through > before {
            let (forced, holds) = value.as_variant(self.case % through / before);
            (*value, self.holds) = (forced, self.holds & holds);
        }
    }
}

struct Choose(bool);

impl Zip for Choose {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&mut self, mine: &mut F::Type, other: &F::Type) {
        *mine = select_unpredictable(self.0, *other, *mine);
    }
}

pub(crate) trait Cases: Model {
    const CASES: usize = cases_of::<Self>(Self::FIELDS.len());

    /// Puts this state in `case`, and says whether it was in that case.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn force_case(&mut self, case: usize) -> bool {
        let mut force = Force::<Self> { case, holds: true, model: PhantomData };
        self.zip(&{ *self }, &mut force);
        force.holds
    }

    /// Has `run` change a copy of this state in each case, and keeps the result and the notes of its own case.
    #[inline(always)]
    fn by_cases(&mut self, run: impl Fn(usize, &mut Self) -> u8) -> u8 {
        let before = *self;
        self.force_case(0);
        let mut notes = run(0, self);
        macro_rules! written_out {
            ($($case:literal)*) => {
                const { assert!(1 + [$($case),*].len() == MOST_CASES) };
                $(if const { Self::CASES > $case } {
                    let mut state = before;
                    let holds = state.force_case($case);
                    notes = select_unpredictable(holds, run($case, &mut state), notes);
                    self.zip(&state, &mut Choose(holds));
                })*
            };
        }
        written_out!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        notes
    }
}

impl<M: Model> Cases for M {}
