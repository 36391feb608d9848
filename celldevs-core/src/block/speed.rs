//! Says how fast a rule runs and, if that is far slower than its kind, the likely cause and its cure.

use crate::model::columns::Store;
use crate::model::{Env, Facts, Model};

/// What is known of a rule without running it.
#[derive(Clone, Copy)]
pub(super) struct Profile {
    has_rows: bool,
    is_observed: bool,
    /// Nanoseconds for a cell, beyond which the row loop has hardly vectorised.
    limit: f64,
    library_call: &'static str,
    is_wide: bool,
    may_loop: bool,
    may_send: bool,
}

impl Profile {
    pub fn of<M: Model>(env: &Env<M>) -> Self {
        let neighbors = M::SLOTS as f64 * if M::IS_WIDE { 0.1 } else { 0.25 };
        Self {
            has_rows: !M::IS_TIMED && !M::IS_GRAPH,
            is_observed: env.traces_cell_by_cell(),
            limit: 3.0 + neighbors + 0.25 * Store::<M>::CELL_BYTES as f64,
            library_call: M::LIBRARY_CALL,
            is_wide: M::SLOTS >= 49,
            may_loop: M::MAY_LOOP,
            may_send: M::SPEC.has_output || M::SPEC.dynamic,
        }
    }

    /// A clause for the engine's description, given the time that one run of the rule takes.
    pub fn describe(self, nanoseconds: f64) -> String {
        let decimals = (1.0 - nanoseconds.log10().floor()).clamp(0.0, 6.0) as usize;
        let pace = format!(", {nanoseconds:.decimals$} ns a cell");
        if self.has_rows && nanoseconds > self.limit { format!("{pace} (slow: {})", self.advice()) } else { pace }
    }

    fn advice(self) -> String {
        let name = self.library_call;
        let advice = match name {
            _ if self.is_observed => {
                "with `significant`, each change is observed cell by cell; `every` or `--stats` would leave it on rows"
            }
            "exp" | "ln" | "powf" | "sin" | "cos" | "tanh" => {
                return format!("`{name}` is a library call; `celldevs::math::{name}` vectorises");
            }
            "" if self.may_loop => "a `loop` or `while` does not vectorise; a `for` of fixed length may",
            "" if self.is_wide => "a wide total is fastest as a `count` that captures nothing, or as a `weighted_sum`",
            "" if self.may_send => "a row in which a cell sends or changes the structure runs twice; do that rarely",
            "" => "it may not have vectorised; avoid what can panic, and give other functions `#[inline(always)]`",
            _ => return format!("`{name}` is a library call; write it with the functions of `celldevs::math`"),
        };
        advice.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::Profile;

    const PLAIN: Profile = Profile {
        has_rows: true,
        is_observed: false,
        limit: 5.0,
        library_call: "",
        is_wide: false,
        may_loop: false,
        may_send: false,
    };

    #[test]
    fn only_a_slow_rule_gets_advice() {
        let with_exp = Profile { library_call: "exp", ..PLAIN };
        assert_eq!(with_exp.describe(0.0312), ", 0.031 ns a cell");
        assert_eq!(with_exp.describe(4.26), ", 4.3 ns a cell");
        assert_eq!(Profile { has_rows: false, ..with_exp }.describe(123.4), ", 123 ns a cell");
        assert!(with_exp.describe(9.0).contains("`celldevs::math::exp`"));
        assert!(Profile { is_observed: true, ..with_exp }.describe(9.0).contains("observed"));
        assert!(Profile { may_loop: true, ..PLAIN }.describe(9.0).contains("`while`"));
    }
}
