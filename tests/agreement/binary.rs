//! Cells with two states, which run on bit planes for as long as their rule allows.

use crate::harness::*;
use celldevs::prelude::*;

#[derive(Clone, Copy, PartialEq, CellValue)]
enum Spin {
    Down,
    Up,
}

/// A rule that is any function of the count, of the neighbours that are on, or of those that are there.
macro_rules! binary {
    ($($test:ident[$type:ty = $default:expr, $other:expr]: $($option:ident = $value:tt $(($radius:tt))?),* => { $($hooks:tt)* })*) => {$(
        mod $test {
            use super::*;

            #[cell_space($($option = $value $(($radius))?),*, step = 1, params = Recipe)]
            struct Cell {
                #[cell(default = $default)]
                state: $type,
            }

            #[cell_space]
            impl Cell {
                fn of(on: bool) -> Self {
                    Self { state: if on { $other } else { $default } }
                }

                fn transition(&mut self, cx: &Context<Self>) {
                    let (recipe, on) = (cx.params(), |n: Neighbor<Self>| [$other].contains(&n.state));
                    let seen = match recipe.salt % 8 {
                        0 => cx.neighbors().fold(0, |all, n| all | (1 + u64::from(on(n))) << (2 * n.index())),
                        1..4 => cx.neighbors().fold(0, |all, n| all | u64::from(on(n)) << n.index()),
                        _ => cx.count(on) as u64,
                    };
                    let own = *self == Self::of(true);
                    let seen = seen << 1 | u64::from(own);
                    let hash = if recipe.salt % 5 == 0 { with_habits(cx, seen) } else { Dice(seen ^ recipe.salt).roll() };
                    assert!((hash >> 48) as u16 >= 20 * recipe.frailty, "frail");
                    *self = Self::of(own ^ ((hash as u8) < recipe.liveliness.clamp(60, 130)));
                }

                $($hooks)*
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    Self::of(dice.below(2) == 0)
                }
            }

            #[test]
            fn agrees() {
                check_path::<Cell>("bit planes");
            }
        }
    )*};
}

binary! {
    torus[bool = false, true]: neighbors = moore, border = wrap => {}
    open[Spin = Spin::Up, Spin::Down]: neighbors = hex, border = [mirror, open] => {}
    listed[bool = true, false]: neighbors = [(0, -2), (1, 1), (-1, 0), (-1, 5)], border = [wrap, fixed] => {
        fn boundary(outside: &Outside<Self>) -> Self {
            let time = if outside.params().has(READS_TIME) { outside.time().as_f64() as isize } else { 0 };
            Self::of((outside.position()[0] + outside.position()[1] + time) % 3 == 0)
        }
    }
    triangles[bool = false, true]: neighbors = triangular, border = [open, mirror] => {}
    line[bool = false, true]: neighbors = moore(5), dims = 1, border = wrap => {}
    solid[bool = false, true]: neighbors = von_neumann, dims = 3, border = [fixed, mirror, wrap] => {}
}
