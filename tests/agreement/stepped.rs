//! Stepped models, on every lattice and border.

use crate::harness::*;
use celldevs::prelude::*;
use celldevs::{Model, Position};

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
enum Mood {
    Calm,
    Stirred,
    Wild,
}

/// Several fields of each plain kind, on any grid.
macro_rules! plain {
    ($($test:ident: $($option:ident = $value:tt $(($radius:tt))?),*;)*) => {$(
        mod $test {
            use super::*;

            #[cell_space($($option = $value $(($radius))?),*, step = 0.5, params = Recipe)]
            struct Cell {
                mood: Mood,
                #[cell(default = 1.5)]
                level: f32,
                #[cell(constant, default = 3)]
                weight: u8,
                #[cell(private)]
                memory: u8,
            }

            #[cell_space]
            impl Cell {
                fn transition(&mut self, cx: &Context<Self>) {
                    let own = u64::from(self.memory) ^ (self.mood as u64) << 8 ^ bits(self.level) << 16;
                    let seen = cx.neighbors().fold(own, |hash, n| {
                        hash.rotate_left(7) ^ bits(n.level) ^ (n.mood as u64 + u64::from(n.weight) * 3) << n.index() % 40
                    });
                    let hash = with_habits(cx, seen ^ cx.count(|n| n.mood == Mood::Wild) as u64);
                    if (hash as u8) < cx.params().liveliness {
                        assert!((hash >> 48) as u16 >= cx.params().frailty, "frail");
                        match self.mood {
                            Mood::Calm if cx.any(|n| n.mood == Mood::Wild) => self.mood = Mood::Stirred,
                            Mood::Calm => self.memory ^= (hash >> 8) as u8 & 1,
                            Mood::Stirred => (self.mood, self.level) = (Mood::Wild, cx.sum(|n| n.level * n.distance() as f32) * 0.1),
                            Mood::Wild => self.mood = Mood::Calm,
                        }
                    }
                }
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    let level = dice.pick(&[0.0, -0.0, 1.0, 2.5, 7.0, -3.0, 0.1, f32::INFINITY, -f32::NAN]);
                    Self { mood: dice.pick(&[Mood::Calm, Mood::Stirred, Mood::Wild]), level, weight: dice.roll() as u8, memory: 0 }
                }
            }

            #[test]
            fn agrees() {
                check_path::<Cell>(if <Cell as Model>::Position::DIMS > 1 { "in passes" } else { "rows" });
            }
        }
    )*};
}

plain! {
    moore_open: neighbors = moore;
    solid: neighbors = moore, dims = 3, border = [mirror, open, wrap];
    hexagons: neighbors = hex, border = [open, wrap];
    moore_wrap: neighbors = moore, border = wrap;
    wide_mirror: neighbors = von_neumann(2), border = mirror;
    listed_mixed: neighbors = [(-1, 0), (0, 3), (2, -1)], border = [wrap, fixed];
    line: neighbors = moore(3), dims = 1, border = wrap;
    four_axes: neighbors = von_neumann, dims = 4, border = [wrap, fixed, open, mirror];
}

/// Flows of both kinds, phases, a quantum, zones with their own rule, ports and changing structure, all at once.
macro_rules! rich {
    ($($test:ident[$slots:literal]: $($option:ident = $value:tt),* => { $($hooks:tt)* } { $($subject:tt)* })*) => {$(
        mod $test {
            use super::*;

            #[cell_space($($option = $value),*, step = 1, params = Recipe, input = u16, output = u32, dynamic)]
            struct Cell {
                #[cell(quantum = 0.5 * f32::from(self.coarseness))]
                mass: f32,
                #[cell(flow)]
                outflow: [f32; $slots],
                #[cell(flow, keep)]
                rate: [i16; $slots],
                #[cell(constant, private)]
                coarseness: u8,
            }

            #[cell_space]
            impl Cell {
                fn on_input(&mut self, inputs: &[u16], _: &Context<Self>) {
                    self.mass = inputs.iter().fold(self.mass, |mass, &input| mass * 0.5 + f32::from(input % 16));
                }

                #[phase]
                fn shed(&mut self, cx: &Context<Self>) {
                    let hash = with_habits(cx, cx.neighbors().fold(bits(self.mass), |hash, n| hash.rotate_left(9) ^ bits(n.mass) ^ n.rate[0] as u64));
                    let recipe = cx.params();
                    if (hash as u8) < recipe.liveliness {
                        assert!((hash >> 48) as u16 >= recipe.frailty, "frail");
                        self.outflow[(hash >> 8) as usize % $slots] = self.mass * 0.3;
                        self.mass *= 0.7;
                        self.rate[(hash >> 16) as usize % $slots] = (hash >> 24) as i16 % 3;
                        if recipe.has(SENDS) {
                            cx.send(hash as u32);
                            cx.send(1);
                        }
                        if recipe.has(RESTRUCTURES) {
                            let position = Dice(hash).position(cx.shape());
                            match (hash >> 32) % 12 {
                                0 => cx.remove_cell(position),
                                1..4 => cx.add_cell(position, *self),
                                4 => cx.move_to_zone(position, (hash >> 40) as u8 % 3),
                                _ => {}
                            }
                        }
                    }
                }

                #[phase]
                fn collect(&mut self, cx: &Context<Self>) {
                    self.mass += cx.inflow(|n| n.outflow);
                    if cx.inflow(|n| n.rate) == 3 {
                        self.mass += 0.125;
                    }
                }

                #[zone(1, phase = collect)]
                fn pass_on(&mut self, cx: &Context<Self>) {
                    self.outflow[0] = cx.inflow(|n| n.outflow);
                }

                $($hooks)*
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    let mut cell = Self { mass: dice.below(20) as f32, coarseness: dice.below(3) as u8, ..Self::default() };
                    cell.outflow[0] = dice.pick(&[0.0, 0.0, 0.0, 1.0]);
                    cell
                }

                ports!();
                $($subject)*
            }

            #[test]
            fn agrees() {
                check::<Cell>();
            }
        }
    )*};
}

rich! {
    rich_hexagons[6]: neighbors = hex, border = [mirror, open] => {} {}
    rich_squares[3]: neighbors = [(0, 1), (1, -1), (-2, 0)], border = [fixed, mirror] => {
        fn boundary(outside: &Outside<Self>) -> Self {
            let time = if outside.params().has(READS_TIME) { outside.time().as_f64() as f32 } else { 0.0 };
            Self { mass: time + outside.position()[1] as f32, rate: [0, 1, 2], ..Self::default() }
        }
    } {}
    rich_triangles[3]: neighbors = triangular, border = wrap => {
        fn significant(&self, last: &Self, recipe: &Recipe) -> bool {
            self.outflow.iter().sum::<f32>() > 2.0 || (self.mass - last.mass).abs() > 1.0 || recipe.liveliness > 100
        }
    } {}
    rich_graph[4]: neighbors = graph => {} { links!(); }
}
