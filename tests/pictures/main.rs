//! Pictures are decoded again and judged by their pixels.
#![cfg(feature = "pictures")]

mod animation;
mod colors;
mod decode;
mod degenerate;
mod geometry;
#[cfg(feature = "files")]
mod polygons;
mod reduction;
