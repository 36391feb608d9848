//! The fixed table of colours that a picture is drawn in: greys, the front, then every level in every shade.

use super::Rgb;
use super::key::Key;

/// A position in the table.
pub(super) type Ink = u16;

/// The grey of level ground with nothing on it.
const GROUND: f32 = 208.0;
const FRONT: Rgb = [255, 84, 0];

/// How many colours a file format can hold.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    greys: usize,
    /// The room for levels times shades.
    colors: usize,
    /// The shades of a range over a relief. Odd, so that level ground shows the legend's colour.
    shades: usize,
}

impl Depth {
    pub const FULL: Self = Self { greys: 256, colors: 256 * 63, shades: 63 };
    /// Leaves one of 256 indices for transparency.
    pub const INDEXED: Self = Self { greys: 48, colors: 206, shades: 7 };
}

pub(super) struct Inks {
    pub table: Vec<Rgb>,
    pub levels: usize,
    greys: usize,
    shades: usize,
}

impl Inks {
    pub fn new(key: &Key, shaded: bool, depth: Depth) -> Self {
        let shades = match key {
            _ if !shaded => 1,
            Key::Range { .. } => depth.shades,
            Key::Categories { entries, .. } => ((depth.colors / entries.len().max(1)).clamp(1, 63) - 1) | 1,
        };
        let colors = key.colors(depth.colors / shades);
        let mut table: Vec<Rgb> = (0..depth.greys).map(|grey| [(grey * 255 / (depth.greys - 1)) as u8; 3]).collect();
        table.push(FRONT);
        let middle = (shades / 2) as f32;
        for color in &colors {
            let lights = (0..shades).map(|shade| (shade as f32 - middle) / middle.max(1.0));
            table.extend(lights.map(|light| color.map(|channel| lit(channel.into(), light, 0.2) as u8)));
        }
        Self { table, levels: colors.len(), greys: depth.greys, shades }
    }

    /// The nearest ink to a grey from 0, black, to 255, white.
    pub fn grey(&self, grey: f32) -> Ink {
        (grey / 255.0 * (self.greys - 1) as f32 + 0.5) as Ink
    }

    pub fn paper(&self) -> Ink {
        self.grey(255.0)
    }

    pub fn border(&self) -> Ink {
        self.grey(130.0)
    }

    /// For cells that have only just got a value.
    pub fn front(&self) -> Ink {
        self.greys as Ink
    }

    /// `light` runs from -1, in shadow, through 0, level, to 1, facing the sun.
    pub fn ground(&self, light: f32) -> Ink {
        self.grey(lit(GROUND, light, 0.8))
    }

    pub fn level(&self, level: usize, light: f32) -> Ink {
        let shade = ((light + 1.0) * (self.shades / 2) as f32 + 0.5) as usize;
        (self.greys + 1 + level * self.shades + shade) as Ink
    }
}

/// Darkens a channel in shadow, and in the sun moves it up to `glare` of the way to white.
fn lit(channel: f32, light: f32, glare: f32) -> f32 {
    channel + light * if light < 0.0 { 0.45 * channel } else { glare * (255.0 - channel) }
}
