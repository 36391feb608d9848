//! Runs a rule in a scene, and holds it to the model's promises.

use super::erased::Context;
use super::scene::Scene;
use crate::error::{Error, ErrorKind};
use crate::model::Model;
use crate::model::field::CONSTANT;
use crate::model::state::State;
use crate::next::Next;

impl<M: Model> Scene<'_, M> {
    /// Runs `on_input`, if there is input, and then `rule`. The flows of `state` are unsent totals, before and after.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn run(&self, state: &mut M, inputs: &[M::Input], rule: usize) -> Next {
        let before = *state;
        state.clear_flows();
        if M::SPEC.has_input && !inputs.is_empty() {
            M::receive(state, inputs, Context::of(self));
        }
        let next = M::apply(state, rule, Context::of(self));
        if !state.same(&before, CONSTANT) {
            let after = *state;
            self.fault(move || changed_constant(before, after));
        }
        state.take(&before, CONSTANT);
        state.add_flows(&before);
        next
    }

    /// [`run`](Self::run), compiled once for all the paths on which speed matters less.
    #[inline(never)]
    pub fn run_shared(&self, mut state: M, inputs: &[M::Input], phase: usize) -> (M, Next) {
        let next = self.run(&mut state, inputs, M::select(phase, self.setting.zone));
        (state, next)
    }
}

#[cold]
fn changed_constant<M: Model>(before: M, after: M) -> Error {
    let after = before.with(&after, CONSTANT);
    Error::new(ErrorKind::Constant, format!("the rule changed a `constant` field, from {before:?} to {after:?}"))
}
