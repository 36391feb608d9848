//! A rule's random numbers.

use super::erased::Context;
use super::scene::note;
use crate::model::Model;
use crate::random::unit;
use std::convert::Infallible;

/// # Random numbers
///
/// Draws depend on the seed, the space, the cell, the time, the round or phase, and how many came before them in
/// this run of the rule. They never depend on the engine or on threads.
impl<M: Model> Context<M> {
    #[inline(always)]
    fn draw(&self) -> u64 {
        let scene = self.scene();
        scene.note(note::ALWAYS_ACTIVE);
        scene.note_variation();
        match (scene.draws.replace(scene.draws.get().wrapping_add(1)), scene.first_draw) {
            (0, Some(first)) => first,
            (number, _) => scene.setting.key.draw(scene.cell(), number),
        }
    }

    /// A number from `0.0..1.0`.
    #[inline(always)]
    pub fn random(&self) -> f64 {
        unit(self.draw())
    }

    /// True with the given probability.
    #[inline(always)]
    pub fn chance(&self, probability: f64) -> bool {
        self.random() < probability
    }

    /// One of `items`, each as likely as the others, unless there is none. It draws once for each but the first.
    #[inline(always)]
    pub fn choose<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let keep = |(chosen, count): (Option<T>, f64), item| {
            (if count == 1.0 || self.random() * count < 1.0 { Some(item) } else { chosen }, count + 1.0)
        };
        items.into_iter().fold((None, 1.0), keep).0
    }

    /// The same draws as a `rand_core` generator, for `rand` and `rand_distr`: `normal.sample(&mut cx.rng())`.
    #[inline(always)]
    pub fn rng(&self) -> Rng<'_, M> {
        Rng(self)
    }
}

/// The generator of [`Context::rng`].
pub struct Rng<'a, M: Model>(&'a Context<M>);

impl<M: Model> rand_core::TryRng for Rng<'_, M> {
    type Error = Infallible;

    #[inline(always)]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.0.draw() >> 32) as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.draw())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.chunks_mut(8).for_each(|chunk| chunk.copy_from_slice(&self.0.draw().to_le_bytes()[..chunk.len()]));
        Ok(())
    }
}
