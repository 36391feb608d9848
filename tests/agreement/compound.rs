//! Fields that are stored as several scalars, and the ways of picking one neighbour.

use crate::harness::*;
use celldevs::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
enum Load {
    Empty,
    Grain(u8),
    Liquid { volume: f32, is_hot: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
struct Cart {
    load: Load,
    heading: Option<usize>,
    since: Time,
}

impl Cart {
    #[inline(always)]
    fn of(hash: u64) -> Self {
        let load = match hash % 3 {
            0 => Load::Empty,
            1 => Load::Grain((hash >> 8) as u8),
            _ => Load::Liquid { volume: (hash >> 60) as f32 / 3.0, is_hot: hash & 8 != 0 },
        };
        Self { load, heading: (hash & 16 != 0).then_some((hash >> 20) as usize % 9), since: Time::new(hash >> 62) }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        let load = match self.load {
            Load::Empty => 0,
            Load::Grain(kind) => 1 + u64::from(kind),
            Load::Liquid { volume, is_hot } => bits(volume) ^ u64::from(is_hot) << 40,
        };
        load ^ self.heading.map_or(77, |heading| heading as u64) << 44 ^ self.since.ticks()
    }
}

macro_rules! compound {
    ($($test:ident[$length:literal]: $($option:ident = $value:tt),*;)*) => {$(
        mod $test {
            use super::*;

            #[cell_space($($option = $value),*, step = 1, params = Recipe)]
            struct Cell {
                cart: Option<Cart>,
                #[cell(constant)]
                slope: [i8; 2],
                trail: [u16; $length],
            }

            #[cell_space]
            impl Cell {
                fn transition(&mut self, cx: &Context<Self>) {
                    let own = self.cart.map_or(5, Cart::hash) ^ u64::from(self.trail[$length - 1]) << 20;
                    let ahead = self.cart.and_then(|cart| cx.neighbor(cart.heading?));
                    let first = cx.neighbors().find(|n| n.cart.is_some_and(|cart| cart.load != Load::Empty));
                    let mut seen = ahead.map_or(9, |n| n.cart.map_or(1, Cart::hash) ^ n.slope[1] as u64);
                    for n in cx.neighbors() {
                        seen = seen.rotate_left(5) ^ u64::from(n.trail[0]);
                    }
                    let hash = with_habits(cx, own ^ seen ^ first.map_or(3, |n| 8 * n.index() as u64));
                    if (hash as u8) < cx.params().liveliness {
                        self.cart = first.and_then(|n| n.cart).filter(|_| hash & 256 != 0).or((hash & 512 != 0).then(|| Cart::of(hash >> 10)));
                        self.trail.rotate_left(1);
                        self.trail[0] = (hash >> 30) as u16 % 3;
                    }
                }
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    let cart = (dice.below(2) == 0).then(|| Cart::of(dice.roll()));
                    Self { cart, slope: [1, dice.roll() as i8], trail: std::array::from_fn(|_| dice.below(2) as u16) }
                }
            }

            #[test]
            fn agrees() {
                check_path::<Cell>("in passes");
            }
        }
    )*};
}

compound! {
    squares[2]: neighbors = von_neumann, border = [wrap, open];
    // More columns than the row loop takes as arguments.
    triangles[26]: neighbors = triangular, border = [mirror, wrap];
}
