//! Timed models, with every kind of delay.

use crate::harness::*;
use celldevs::prelude::*;

/// Any kind of delay, none of them shorter than `least`, and now and then one that is not allowed.
fn any_next(hash: u64, least: f64, recipe: &Recipe) -> Next {
    let is_frail = ((hash >> 48) as u16) < recipe.frailty;
    let delay = match is_frail {
        true => [-1.0, f64::NAN, 0.25][(hash >> 8) as usize % 3],
        false => least + [0.0, 0.5, 0.5, 1.0, 1.0, 1.5, 2.25, 7.0, 0.1, f64::INFINITY][(hash >> 8) as usize % 10],
    };
    match (hash >> 16) % 8 {
        0 => Next::wait(),
        // These could drop something that is due too soon.
        1 | 2 if least == 0.0 || is_frail => Next::inertial(delay),
        3 | 4 if least == 0.0 || is_frail => Next::hold(delay),
        _ => Next::transport(delay),
    }
}

macro_rules! plain {
    ($($test:ident: $least:literal, $($option:ident = $value:tt $(($radius:tt))?),*;)*) => {$(
        mod $test {
            use super::*;

            #[cell_space($($option = $value $(($radius))?),*, min_delay = $least, params = Recipe)]
            struct Cell {
                #[cell(default = 0.5)]
                level: f32,
                #[cell(constant)]
                weight: u8,
                #[cell(private)]
                runs: u16,
                /// Until then something may be queued.
                #[cell(private)]
                busy: Time,
            }

            #[cell_space]
            impl Cell {
                fn transition(&mut self, cx: &Context<Self>) -> Next {
                    self.runs = self.runs.wrapping_add(1);
                    let own = bits(self.level) ^ bits(cx.published().level) << 20 ^ cx.elapsed().ticks() ^ u64::from(self.runs) << 50;
                    let hash = with_habits(cx, cx.neighbors().fold(own, |hash, n| hash.rotate_left(7) ^ bits(n.level) ^ u64::from(n.weight) << n.index() % 40));
                    if (hash as u8) >= cx.params().liveliness.min(120) {
                        // A wake-up may come sooner than `min_delay`, as long as nothing is queued or dropped.
                        let is_settled = cx.time() > self.busy && self.level.to_bits() == cx.published().level.to_bits();
                        return if is_settled && hash >> 61 == 0 { Next::hold((hash >> 60) as f64 * 0.25) } else { Next::wait() };
                    }
                    assert!((hash >> 32) as u16 >= cx.params().frailty / 2, "frail");
                    self.level = [0.0, -0.0, 1.0, f32::NAN][(hash >> 24) as usize % 4];
                    self.busy = cx.time() + Time::new(9);
                    any_next(hash, $least, cx.params())
                }
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    Self { level: dice.below(3) as f32, weight: dice.roll() as u8, ..Self::default() }
                }
            }

            #[test]
            fn agrees() {
                check_path::<Cell>(if $least > 0.0 && !<Cell as celldevs::Model>::SPEC.neighborhood.is_graph() { "in windows" } else { "block" });
            }
        }
    )*};
}

plain! {
    windows_wrap: 1.0, neighbors = moore, border = wrap;
    moore_open: 0.0, neighbors = moore;
    windows_mirror: 0.5, neighbors = von_neumann(3), border = [mirror, fixed];
    listed_mixed: 0.0, neighbors = [(-1, 0), (0, 3), (2, -1)], border = [mirror, wrap];
    line: 1.0, neighbors = [-2, 1], dims = 1;
    solid: 1.0, neighbors = von_neumann, dims = 3, border = [wrap, open, mirror];
    hexagons: 1.0, neighbors = hex, border = [mirror, wrap];
}

/// Cells that take in only what has changed, and settle now and then.
macro_rules! settling {
    ($($test:ident: $least:literal, ($($options:tt)*) { $($subject:tt)* })*) => {$(
        mod $test {
            use super::*;

            #[cell_space($($options)*, min_delay = $least, params = Recipe, input = u16, output = u32)]
            struct Cell {
                level: u8,
                #[cell(private)]
                heard: u64,
            }

            #[cell_space]
            impl Cell {
                fn on_input(&mut self, inputs: &[u16], _: &Context<Self>) {
                    self.heard ^= u64::from(inputs[0]);
                }

                fn transition(&mut self, cx: &Context<Self>) -> Next {
                    let news = cx.changed_neighbors().fold(1, |hash: u64, n| hash.rotate_left(7) ^ u64::from(n.level) << 8 ^ n.index() as u64);
                    let hash = with_habits(cx, self.heard ^ news);
                    if hash >> 62 == 0 {
                        cx.settle();
                    }
                    if hash >> 40 & 3 != 0 {
                        self.heard = hash;
                    }
                    if (hash as u8) >= cx.params().liveliness.min(120) {
                        return Next::wait();
                    }
                    self.level = (hash >> 24) as u8 % 3;
                    any_next(hash, $least, cx.params())
                }
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    Self { level: dice.below(3) as u8, heard: 0 }
                }

                ports!();
                $($subject)*
            }

            #[test]
            fn agrees() {
                check_path::<Cell>(if $least > 0.0 { "in windows" } else { "block" });
            }
        }
    )*};
}

settling! {
    settling_windows: 1.0, (neighbors = moore, border = [wrap, mirror]) {}
    settling_wide_line: 0.0, (neighbors = moore(35), dims = 1) {}
    settling_graph: 0.0, (neighbors = graph) { links!(); }
}

/// Flows of both kinds, a quantum, zones with their own rule and ports, all at once.
macro_rules! rich {
    ($($test:ident[$slots:literal]: $least:literal, ($($options:tt)*) => |$cx:ident, $hash:ident| $restructure:block { $($hooks:tt)* } { $($subject:tt)* })*) => {$(
        mod $test {
            use super::*;

            #[cell_space($($options)*, min_delay = $least, params = Recipe, input = u16, output = u32)]
            struct Cell {
                #[cell(quantum = if params.liveliness > 20 { 0.75 } else { 0.0 })]
                mass: f32,
                #[cell(flow)]
                outflow: [f32; $slots],
                #[cell(flow, keep)]
                rate: [i16; $slots],
                #[cell(private)]
                runs: u16,
            }

            #[cell_space]
            impl Cell {
                fn on_input(&mut self, inputs: &[u16], _: &Context<Self>) {
                    self.outflow[0] = inputs.iter().fold(0.0, |mass, &input| mass * 0.5 + f32::from(input % 16));
                }

                fn transition(&mut self, $cx: &Context<Self>) -> Next {
                    self.runs = self.runs.wrapping_add(1);
                    self.mass += $cx.inflow(|n| n.outflow);
                    let own = bits(self.mass) ^ ($cx.inflow(|n| n.rate) as u64) << 32 ^ u64::from(self.runs) << 50;
                    let $hash = with_habits($cx, $cx.neighbors().fold(own, |hash, n| hash.rotate_left(9) ^ bits(n.mass) ^ bits(n.outflow[1])));
                    let recipe = $cx.params();
                    if ($hash as u8) >= recipe.liveliness.min(120) {
                        return Next::wait();
                    }
                    match ($hash >> 24) % 4 {
                        0 => self.rate[($hash >> 28) as usize % $slots] = ($hash >> 32) as i16 % 3,
                        1 => self.mass += 0.5,
                        _ => self.outflow[($hash >> 28) as usize % $slots] += 0.3,
                    }
                    if recipe.has(SENDS) {
                        $cx.send($hash as u32);
                    }
                    if recipe.has(RESTRUCTURES) $restructure
                    any_next($hash, $least, recipe)
                }

                #[zone(1)]
                fn pass_on(&mut self, cx: &Context<Self>) -> Next {
                    self.outflow[1] = cx.inflow(|n| n.outflow);
                    Next::transport(1.5)
                }

                $($hooks)*
            }

            impl Subject for Cell {
                fn random(dice: &mut Dice) -> Self {
                    let mut cell = Self { mass: dice.below(20) as f32, ..Self::default() };
                    cell.outflow[0] = dice.pick(&[0.0, 0.0, 0.0, 1.0]);
                    cell
                }

                ports!();
                $($subject)*
            }

            #[test]
            fn agrees() {
                check_path::<Cell>(if $least > 0.0 && !<Cell as celldevs::Model>::SPEC.neighborhood.is_graph() { "in windows" } else { "block" });
            }
        }
    )*};
}

rich! {
    rich_hexagons[6]: 1.0, (neighbors = hex, border = [mirror, open]) => |cx, hash| {} {} {}
    rich_squares[3]: 0.0, (neighbors = [(0, 1), (1, -1), (-2, 0)], border = [fixed, mirror], dynamic) => |cx, hash| {
        let position = Dice(hash).position(cx.shape());
        match (hash >> 40) % 12 {
            0 => cx.remove_cell(position),
            1..4 => cx.add_cell(position, cx.published()),
            4 => cx.move_to_zone(position, (hash >> 44) as u8 % 3),
            _ => {}
        }
    } {
        fn boundary(outside: &Outside<Self>) -> Self {
            Self { mass: f32::from(outside.params().habits) + outside.position()[1] as f32, rate: [0, 1, 2], ..Self::default() }
        }
    } {}
    rich_triangles[3]: 1.0, (neighbors = triangular, border = wrap) => |cx, hash| {} {
        fn significant(&self, last: &Self) -> bool {
            self.outflow.iter().sum::<f32>() > 0.5 || (self.mass - last.mass).abs() > 1.0 || self.runs.is_multiple_of(3)
        }
    } {}
    graph_windows[4]: 1.0, (neighbors = graph) => |cx, hash| {} {} { links!(); }
    graph_rewired[4]: 0.0, (neighbors = graph, dynamic) => |cx, hash| {
        let other = Dice(hash).position(cx.shape());
        match cx.neighbors().next().and_then(|n| cx.position_of(n)) {
            Some(neighbor) if hash >> 62 == 0 => cx.unlink(cx.position(), neighbor),
            _ if other != cx.position() && cx.sum(|n| n.weight()) < 2.0 => cx.link(cx.position(), other, 2.0),
            _ => {}
        }
    } {} { links!(); }
}
