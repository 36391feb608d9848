//! Totals over wide neighbourhoods, which the stepped block computes for many cells at once.

use crate::harness::*;
use celldevs::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
enum Kind {
    Bare,
    Grass,
    Shrub,
}

macro_rules! wide {
    ($($test:ident: $($option:ident = $value:tt $(($radius:tt))?),*;)*) => {$(
        mod $test {
            use super::*;

            #[cell_space($($option = $value $(($radius))?),*, step = 1, params = Recipe)]
            struct Cell {
                kind: Kind,
                #[cell(default = -2)]
                charge: i8,
                #[cell(default = 0.25)]
                level: f32,
            }

            #[cell_space]
            impl Cell {
                fn transition(&mut self, cx: &Context<Self>) {
                    let mut seen = cx.count(|n| n.kind == Kind::Grass) as u64;
                    seen ^= (cx.sum(|n| i32::from(n.charge)) as u64) << 12;
                    // Each of these is first needed by some cell in the middle of a row.
                    seen ^= match self.kind {
                        Kind::Bare => cx.sum(|n| i64::from(n.charge) * n.offset()[0] as i64) as u64,
                        Kind::Grass => bits(cx.sum(|n| n.level)),
                        Kind::Shrub => u64::from(cx.all(|n| n.charge != 3)),
                    } << 24;
                    let weighted = cx.weighted_sum(|recipe, offset| (offset[0] + recipe.salt as isize % 3) as f32 / 7.0, |n| n.level);
                    let hash = with_habits(cx, seen ^ bits(weighted) << 30);
                    if (hash as u8) < cx.params().liveliness {
                        assert!((hash >> 48) as u16 >= cx.params().frailty, "frail");
                        self.kind = if hash & 256 == 0 { Kind::Grass } else if hash & 512 == 0 { Kind::Bare } else { Kind::Shrub };
                        self.charge = (hash >> 10) as i8;
                        self.level = (hash >> 20) as u8 as f32 / 9.0;
                    }
                }
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    let kind = dice.pick(&[Kind::Bare, Kind::Grass, Kind::Shrub]);
                    Self { kind, charge: dice.roll() as i8, level: dice.pick(&[0.0, -0.0, 0.1, 7.0, -3.5]) }
                }
            }

            #[test]
            fn agrees() {
                check_path::<Cell>("rows");
            }
        }
    )*};
}

wide! {
    diamond: neighbors = von_neumann(3), border = [open, wrap];
    square: neighbors = moore(7), border = [mirror, fixed];
    solid: neighbors = von_neumann(3), dims = 3, border = [wrap, open, mirror];
}

/// Its totals read the cell itself, or start from a value of its own, and so cannot be shared.
#[cell_space(neighbors = moore(90), dims = 1, border = wrap, step = 1, params = Recipe)]
struct Selfish {
    height: u8,
}

#[cell_space]
impl Selfish {
    fn transition(&mut self, cx: &Context<Self>) {
        let lower = cx.count(|n| n.height < self.height) as u64;
        let mixed = cx.neighbors().fold(self.height, |mixed, n| mixed.rotate_left(1) ^ n.height);
        let hash = with_habits(cx, lower << 8 | u64::from(mixed));
        if (hash as u8) < cx.params().liveliness {
            self.height = (hash >> 8) as u8;
        }
    }
}

impl Subject for Selfish {
    fn random(dice: &mut Dice) -> Self {
        Self { height: dice.roll() as u8 }
    }
}

#[test]
fn totals_that_depend_on_the_cell_agree() {
    check_path::<Selfish>("rows");
}
