//! A run as one self-contained HTML page, to play, scrub, zoom and read cells from.
//!
//! A [`Viewer`] holds the settings, and starts a [`Recording`]. Show that the space at even intervals, and then
//! write the page. With the `serve` feature, the same page can follow the run live.
//!
//! ```
//! use celldevs::pictures::{Palette, Scale};
//! use celldevs::prelude::*;
//! use celldevs::viewer::Viewer;
//!
//! #[cell_space(neighbors = hex, step = 1)]
//! struct Ink {
//!     depth: f32,
//! }
//!
//! #[cell_space]
//! impl Ink {
//!     fn transition(&mut self, cx: &Context<Self>) {
//!         self.depth += 0.1 * cx.sum(|n| n.depth - self.depth);
//!     }
//! }
//!
//! let mut ink = Ink::space([20, 30]).init(|[_, col]| Ink { depth: f32::from(col < 5) }).build()?;
//! let mut recording = Viewer::of(&ink).title("Ink in water").show("depth", Scale::continuous(Palette::Blues)).start()?;
//! ink.watch().every(5, |ink| recording.record(ink.time(), ink)).run_until(100)?;
//!
//! let mut page = Vec::new();
//! recording.write_html(&mut page)?;
//! assert!(String::from_utf8(page)?.contains("Ink in water"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Budgets
//!
//! A page holds at most 512 frames in 32 MiB ([`Viewer::budget`]). Beyond that every other frame is dropped, and the
//! first and last stay. A space of more than about half a million cells is merged into blocks, as in
//! [pictures](crate::pictures#budgets). The page says what was thinned, and the manual lists every limit.

mod builder;
mod column;
mod field;
mod film;
mod geometry;
mod intake;
mod lanes;
mod layer;
mod outlines;
mod page;
pub(crate) mod recorder;
mod recording;
#[cfg(feature = "serve")]
pub(crate) mod serve;
pub(crate) mod settings;
mod store;
mod thinned;
#[cfg(feature = "runner")]
pub(crate) mod untyped;

pub use builder::Viewer;
pub use recording::Recording;
#[cfg(feature = "serve")]
pub use serve::Server;
