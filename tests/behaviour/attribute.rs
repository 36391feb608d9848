//! The attribute works wherever ordinary Rust would, and leaves no lint.
#![forbid(unsafe_code)]
#![deny(
    rust_2018_idioms,
    unused_qualifications,
    unused_results,
    trivial_casts,
    trivial_numeric_casts,
    non_local_definitions
)]
#![deny(clippy::pedantic, clippy::nursery)]

use celldevs::CellValue;
use celldevs_core::untyped::{Kind, flattened};

/// No prelude, and the usual names taken by other things.
mod hostile {
    #![no_implicit_prelude]
    #![allow(dead_code)]

    struct Option;
    struct Default;
    struct Vec;
    const DT: f64 = 0.25;

    #[derive(::core::clone::Clone, ::core::marker::Copy, ::celldevs::CellValue)]
    enum Secret {
        A,
        B(u8),
    }

    /// A public model with fields of a private type.
    #[::celldevs::cell_space(neighbors = moore, step = 2.0 * DT, crate = ::celldevs)]
    pub struct Public {
        /// Fields may be named like the library's own.
        pub state: u8,
        pub(super) r#type: u8,
        #[cell(private)]
        secret: Secret,
        shown: Secret,
    }

    #[::celldevs::cell_space]
    impl Public {
        fn transition(&mut self, cx: &::celldevs::Context<Self>) {
            self.state = cx.sum(|n| n.r#type + n.state);
            self.secret = cx.north().shown;
        }
    }
}

#[test]
fn works_without_a_prelude_and_with_private_types() {
    let mut cell = hostile::Public::default();
    cell.r#type = 2;
    let mut space = hostile::Public::space([1, 3]).init(|_| cell).build().unwrap();
    space.run_until(0.5).unwrap();
    assert_eq!(space.cells().map(|cell| cell.state).collect::<Vec<_>>(), [2, 4, 2]);
}

#[test]
fn works_in_a_function_with_further_derives() {
    use celldevs::prelude::*;

    #[cell_space(dims = 1, step = 1)]
    #[derive(Eq, Hash, PartialOrd, Ord)]
    struct Counter {
        #[cell(default = Self::FIRST)]
        count: u32,
    }

    #[cell_space]
    impl Counter {
        const FIRST: u32 = 5;

        fn transition(&mut self, cx: &Context<Self>) {
            self.count += Self::left(cx).count;
        }

        fn left(cx: &Context<Self>) -> Neighbor<Self> {
            cx.west()
        }
    }

    let mut space = Counter::space([2]).init(|_| Counter { count: 1 }).build().unwrap();
    space.run_until(1).unwrap();
    let distinct: std::collections::BTreeSet<_> = space.cells().collect();
    assert_eq!(Vec::from_iter(distinct), [Counter { count: 2 }, Counter { count: 6 }]);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, CellValue)]
enum Cover {
    Rock = 3,
    #[default]
    Grass,
    Water = 98,
}

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
enum Order {
    Rest,
    Wet(f32),
    Move { steps: [i8; 2], over: Cover },
}

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
struct Pair<T>(T, Option<T>);

#[celldevs::cell_space(step = 1)]
struct Plot {
    cover: Cover,
    order: Order,
    pair: Pair<f64>,
    history: [Cover; 40],
}

#[celldevs::cell_space]
impl Plot {
    fn transition(&mut self, _: &celldevs::Context<Self>) {}
}

#[test]
fn defaults_follow_default_where_there_is_one() {
    assert_eq!(
        Plot::default(),
        Plot { cover: Cover::Grass, order: Order::Rest, pair: Pair(0.0, None), history: [Cover::Grass; 40] }
    );
}

#[test]
fn debug_and_equality_are_those_of_a_derive() {
    for order in [Order::Rest, Order::Wet(0.1), Order::Move { steps: [-1, 2], over: Cover::Water }] {
        let plot = Plot { order, pair: Pair(-0.0, Some(1e300)), ..Plot::default() };
        let Plot { cover, pair, history, .. } = plot;
        assert_eq!(
            format!("{plot:?}"),
            format!("Plot {{ cover: {cover:?}, order: {order:?}, pair: {pair:?}, history: {history:?} }}")
        );
        assert_eq!(Plot::from_scalars(&mut flattened(&plot).iter()), Some(plot));
        assert_eq!(flattened(&plot).len(), Plot::KIND.width());
        assert_eq!(plot, Plot { pair: Pair(0.0, Some(1e300)), ..plot });
        assert_ne!(plot, Plot { order: Order::Wet(0.2), ..plot });
    }
    let nan = Plot { order: Order::Wet(f32::NAN), ..Plot::default() };
    assert_ne!(nan, nan);
}

#[test]
fn variants_keep_their_numbers() {
    let Kind::Enum("Cover", variants) = Cover::KIND else { panic!("not an enum") };
    let described: Vec<_> = variants.iter().map(|variant| (variant.name, variant.number)).collect();
    assert_eq!(described, [("Rock", 3), ("Grass", 4), ("Water", 98)]);
}

mod powers {
    use celldevs::prelude::*;

    /// It is not `Copy`, and its `powi` is its own.
    struct Roots(Vec<f64>);

    impl Roots {
        fn powi(&self, index: usize) -> f64 {
            self.0[index]
        }
    }

    #[cell_space(dims = 1, step = 1)]
    struct Powers {
        exponent: i32,
        narrow: f32,
        wide: f64,
    }

    #[cell_space]
    impl Powers {
        fn transition(&mut self, _: &Context<Self>) {
            let roots = Roots(vec![0.25, 3.0]);
            let index = usize::from(self.exponent > 0);
            self.narrow = self.narrow.powi(self.exponent);
            self.wide = (self.wide + 1.0).powi(self.exponent) * roots.powi(index) * roots.powi(index);
        }
    }

    #[test]
    fn powi_means_what_it_does_elsewhere() {
        let exponents = [-2, 0, 5, 300];
        let cell = |[i]: [usize; 1]| Powers { exponent: exponents[i], narrow: -1.0, wide: 1.0 };
        let mut space = Powers::space([4]).init(cell).build().unwrap();
        space.run_until(1).unwrap();
        let powers: Vec<_> = space.cells().map(|cell| (cell.narrow, cell.wide)).collect();
        assert_eq!(powers, [(1.0, 1.0 / 64.0), (1.0, 1.0 / 16.0), (-1.0, 288.0), (1.0, 9.0 * 300_f64.exp2())]);
    }
}
