//! Elementary functions that vectorise, and give the same bits on every machine.
//!
//! A method such as [`f64::powf`] calls the system's library. That keeps a stepped rule to one cell at a time, and the
//! last bit may differ between systems. These functions are plain arithmetic, compiled into the rule.
//!
//! ```
//! use celldevs::{math, prelude::*};
//!
//! /// A sheet of neurons.
//! #[cell_space(neighbors = moore, border = wrap, step = 1)]
//! struct Neuron {
//!     rate: f32,
//! }
//!
//! #[cell_space]
//! impl Neuron {
//!     fn transition(&mut self, cx: &Context<Self>) {
//!         self.rate = math::tanh(0.25 * cx.sum(|n| n.rate));
//!     }
//! }
//!
//! let mut space = Neuron::space([64, 64]).init(|_| Neuron { rate: 0.5 }).build()?;
//! space.run_until(1)?;
//! assert!(space.cells().all(|cell| cell.rate == 0.7615942));
//! # Ok::<(), celldevs::Error>(())
//! ```
//!
//! Zeros, infinities, subnormal numbers, overflow and underflow are treated as by the standard library. A result that
//! is not a number is always the positive quiet NaN without a payload. Errors are the distance from the true value in
//! units in the last place (ulps), and hold for `f32` and `f64` alike. They are measured, not proved.
//!
//! Where one cell runs at a time anyway, as in a timed rule, the standard library is usually faster.

pub use celldevs_core::math::{Float, cos, exp, ln, powf, sin, tanh};
