//! The fuels on a map: grass is yellow, shrubs are brown, timber is green and slash is purple.

use super::fuel::Fuel::{self, *};
use celldevs::pictures::Scale;

/// Each family, with the colour of its first member. The others are ever darker.
const FAMILIES: &[(&[Fuel], [u8; 3])] = &[
    (&[Empty], [245, 245, 240]),
    (&[ShortGrass, TimberGrass, TallGrass], [244, 232, 150]),
    (&[Chaparral, Brush, DormantBrush, SouthernRough], [205, 160, 100]),
    (&[ClosedTimberLitter, HardwoodLitter, TimberUnderstory], [100, 170, 100]),
    (&[LightSlash, MediumSlash, HeavySlash], [200, 150, 200]),
    (&[Urban], [90, 85, 95]),
    (&[Snow], [225, 242, 250]),
    (&[Farmland], [200, 225, 160]),
    (&[Unburnable94, Unburnable95, Unburnable96, Unburnable97], [190, 180, 185]),
    (&[Water], [60, 125, 200]),
    (&[Barren], [170, 168, 162]),
    (&[GR1, GR2, GR3, GR4, GR5, GR6, GR7, GR8, GR9], [255, 230, 110]),
    (&[GS1, GS2, GS3, GS4], [195, 200, 95]),
    (&[SH1, SH2, SH3, SH4, SH5, SH6, SH7, SH8, SH9], [225, 160, 110]),
    (&[TU1, TU2, TU3, TU4, TU5], [115, 195, 90]),
    (&[TL1, TL2, TL3, TL4, TL5, TL6, TL7, TL8, TL9], [120, 200, 165]),
    (&[SB1, SB2, SB3, SB4], [220, 150, 190]),
];

pub fn fuels() -> Scale {
    let mut categories = Vec::new();
    let mut colors = Vec::new();
    for &(family, first) in FAMILIES {
        for (place, &fuel) in family.iter().enumerate() {
            let brightness = 1.0 - 0.55 * place as f64 / family.len() as f64;
            categories.push((f64::from(fuel as u8), format!("{fuel:?}")));
            colors.push(first.map(|channel| (f64::from(channel) * brightness) as u8));
        }
    }
    Scale::categories(categories).colors(colors)
}
