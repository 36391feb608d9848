//! Maps as PNG and animations as GIF, each with a title, the time and a legend.
//!
//! A [`Map`] says how one field is drawn. It takes plain numbers, in row-major order with row 0 at the top, and
//! the same numbers always give the same bytes. Two kinds of value have no colour:
//!
//! - NaN is a masked cell, and is left blank.
//! - An infinity is "nothing here yet", such as unburnt ground. The relief or a plain grey shows.
//!
//! ```
//! use celldevs::pictures::{Map, Palette, Scale, Tiling};
//!
//! // When a fire that starts in a corner reaches each cell.
//! let arrival: Vec<f64> = (0..20 * 30).map(|i| f64::hypot((i / 30) as f64, (i % 30) as f64)).collect();
//! let map = Map::new(&[20, 30], Tiling::Squares).title("Ignition time").scale(Scale::continuous(Palette::Inferno));
//!
//! let mut png = Vec::new();
//! map.write_png("t = 35", arrival.iter().copied(), &mut png)?;
//!
//! let mut animation = map.animate();
//! for now in 0..=35 {
//!     let so_far = arrival.iter().map(|&time| if time <= now as f64 { time } else { f64::INFINITY });
//!     animation.push(&format!("t = {now}"), so_far);
//! }
//! let mut gif = Vec::new();
//! animation.write_gif(&mut gif)?;
//! assert!(png.starts_with(b"\x89PNG") && gif.starts_with(b"GIF89a"));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Budgets
//!
//! | What | At most | Beyond that |
//! |---|---|---|
//! | The map, without its margins | about 1280 × 1024 pixels | cells are merged into blocks |
//! | Layers side by side | 64 | a panel stands for several layers |
//! | Frames of an animation | 240, in 256 MiB (4 bytes per cell or block) | every other frame is dropped |
//! | Categories in a legend | 120 | the rest are counted |
//! | Colours for values in a GIF | 206, fewer over a relief | categories share colours |
//!
//! Values are reduced as they arrive, so memory follows the size of the picture and not that of the space. A block
//! shows the mean of its numbers, or the category of one of its cells. But a peak or a category that is in fewer
//! than a quarter of the blocks takes the whole block, so that a glider or a fire front stays visible. A reduced
//! map therefore overstates the area of sparse things. A note below it gives the size of its blocks.

mod animation;
pub(crate) mod blocks;
mod canvas;
mod encode;
mod figure;
mod frame;
mod inks;
mod key;
mod layout;
mod legend;
mod map;
#[cfg_attr(not(feature = "files"), allow(dead_code))]
pub(crate) mod outlines;
mod painter;
pub(crate) mod reduce;
pub(crate) mod relief;
pub(crate) mod scale;
pub(crate) mod strips;
mod style;
mod ticks;
mod tiling;

pub use animation::Animation;
pub use map::Map;
pub use scale::{Palette, Scale};
pub use tiling::Tiling;

/// Red, green and blue.
pub(crate) type Rgb = [u8; 3];

pub(crate) fn invalid(message: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidInput, message.into())
}
