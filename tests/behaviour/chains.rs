//! The attribute inlines chains and loops over the neighbours. They must give what they give outside it.

use celldevs::prelude::*;

#[cell_space(neighbors = moore(2), dims = 1, step = 1)]
struct Probe {
    #[cell(constant)]
    level: i16,
    inside: [f64; 13],
    outside: [f64; 13],
}

/// Gives one body to a function of the impl, and to one that the attribute never sees.
macro_rules! twice {
    (|$cx:ident| $body:block) => {
        fn outside($cx: &Context<Probe>) -> [f64; 13] $body

        #[cell_space]
        impl Probe {
            fn inside($cx: &Context<Self>) -> [f64; 13] $body

            fn transition(&mut self, cx: &Context<Self>) {
                self.inside = Self::inside(cx);
                self.outside = outside(cx);
            }
        }
    };
}

twice!(|cx| {
    let mut order = 0.0;
    for n in cx.neighbors() {
        order = 10.0 * order + f64::from(n.level);
    }
    let mut until = 0.0;
    for n in cx.neighbors() {
        if n.level == 3 {
            break;
        }
        until += 1.0;
    }
    let mut calls = 0;
    let first = (1..=2).find(|&step| {
        calls += 1;
        cx.at([step]).level > 2
    });
    let mut names = String::new();
    for n in cx.neighbors() {
        names = [names, n.level.to_string()].concat();
    }
    [
        order,
        until,
        first.map_or(-1.0, |step| step as f64) + 10.0 * f64::from(calls),
        names.len() as f64,
        cx.neighbors().filter(|n| n.level % 2 == 0).count() as f64,
        cx.neighbors().map(|n| f64::from(n.level) / 3.0).sum(),
        cx.neighbors().filter(|n| n.level > 9).map(|n| f64::from(n.level)).sum::<f64>().signum(),
        cx.neighbors().map(|n| n.level.checked_sub(1)).sum::<Option<i16>>().map_or(0.0, f64::from),
        cx.neighbors().filter_map(|n| u8::try_from(n.level).ok()).fold(0.5, |all, x| all / 2.0 + f64::from(x)),
        cx.neighbors().map(|n| n.level).position(|level| level < 0).map_or(-1.0, |place| place as f64),
        (-2..0).take_while(|&step| cx.at([step]).level > 0).count() as f64,
        f64::from((1..3).all(|step| cx.at([step]).exists())),
        f64::from(cx.neighbors().map(|n| n.level).any(|level| level == 4)),
    ]
});

#[test]
fn chains_mean_what_they_do_elsewhere() {
    let levels = [1, 3, -2, 4, 0, 7, 3, 3, -1];
    let mut space = Probe::space([9]).init(|[i]| Probe { level: levels[i], ..Probe::default() }).build().unwrap();
    space.run_until(1).unwrap();
    assert_eq!(space.get([1]).unwrap().inside[..5], [84.0, 3.0, 22.0, 4.0, 2.0]);
    for cell in space.cells() {
        assert_eq!(cell.inside, cell.outside);
    }
}
