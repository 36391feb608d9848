//! A rule that uses every function of `math`, so that vectors must give the bits that single cells give.

use crate::harness::*;
use celldevs::math;
use celldevs::prelude::*;

macro_rules! model {
    ($test:ident: $float:ident) => {
        mod $test {
            use super::*;

            #[cell_space(neighbors = von_neumann, border = wrap, step = 1, params = Recipe)]
            struct Cell {
                x: $float,
                /// Remembers every bit of every result, those of NaNs too.
                #[cell(private)]
                digest: u64,
            }

            #[cell_space]
            impl Cell {
                fn transition(&mut self, cx: &Context<Self>) {
                    let results = [
                        math::exp(self.x),
                        math::ln(cx.north().x),
                        math::powf(self.x, cx.east().x),
                        math::sin(cx.south().x),
                        math::cos(cx.west().x),
                        math::tanh(self.x),
                    ];
                    let before = (self.x, self.digest);
                    let mut next = self.x;
                    for result in results {
                        self.digest = self.digest.rotate_left(11) ^ u64::from(result.to_bits());
                        // Infinities and NaNs would soon be all that is left.
                        if result.abs() < 1e6 {
                            next = result - 0.7 * next;
                        }
                    }
                    // Cells that come to rest leave the work uneven, so that blocks move between ranks.
                    (self.x, self.digest) =
                        if self.digest as u8 > cx.params().liveliness { before } else { (next, self.digest) };
                }
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    let special = dice.pick(&[0.0, -0.0, 1.0, -1.0, 3.0, $float::MIN_POSITIVE / 8.0, $float::INFINITY]);
                    let any = $float::from_bits(dice.roll() as _);
                    let ordinary = dice.below(20_000) as $float / 1000.0 - 10.0;
                    Self { x: dice.pick(&[special, any, ordinary, ordinary]), digest: 0 }
                }
            }

            #[test]
            fn agrees() {
                check_path::<Cell>("rows");
            }
        }
    };
}

model!(single: f32);
model!(double: f64);
