//! Scales, legends and relief.

use celldevs::pictures::{Map, Palette, Scale, Tiling};

use crate::decode::*;

fn strip<const N: usize>(scale: Scale, values: [f64; N]) -> [Rgb; N] {
    let map = png(&Map::new(&[N], Tiling::Squares).scale(scale), values).map();
    std::array::from_fn(|cell| map.cell([1, N], 0, cell))
}

#[test]
fn any_range_of_data_spans_the_palette() {
    for (low, high) in [(0.0, 1.0), (-9.0, -2.0), (1e15, 1e15 + 2.0), (0.0, 1e-300), (f64::MIN, f64::MAX)] {
        let [top, middle, bottom] = strip(Scale::default(), [high, f64::midpoint(low, high), low]);
        assert_eq!([bottom, top], VIRIDIS, "from {low} to {high}");
        assert!(middle.iter().zip([33, 145, 140]).all(|(&a, b)| a.abs_diff(b) <= 2), "{middle:?}");
    }
}

#[test]
fn a_fixed_range_clamps() {
    let [low, high] = VIRIDIS;
    for scale in [Scale::default().range(0.0, 10.0), Scale::default().range(10.0, 0.0)] {
        assert_eq!(strip(scale, [-1e300, 0.0, 10.0, 11.0]), [low, low, high, high]);
    }
    assert_eq!(strip(Scale::default().range(5.0, f64::INFINITY), [1.0, 5.0, 7.0]), [low, low, high]);
}

#[test]
fn a_diverging_scale_is_palest_at_zero_and_a_cyclic_one_closes() {
    let [cold, zero, hot] = strip(Scale::continuous(Palette::Diverging), [-3.0, 0.0, 10.0]);
    assert!(cold[2] > cold[0] && hot[0] > hot[2] && zero.iter().all(|&channel| channel > 230));
    let [start, half, end] = strip(Scale::continuous(Palette::Cyclic), [0.0, 180.0, 360.0]);
    assert!(start == end && start != half);
}

#[test]
fn masked_cells_are_blank_and_infinite_ones_are_ground() {
    let [masked, ground, below, low, high] = strip(Scale::default(), [f64::NAN, f64::INFINITY, -f64::INFINITY, 1., 2.]);
    assert_eq!((masked, [low, high]), (WHITE, VIRIDIS));
    assert!(is_grey(ground) && ground != WHITE && ground == below);
}

#[test]
fn categories_go_by_value_and_the_legend_lists_those_that_occur() {
    let scale = Scale::categories([7.0, -1.0, 0.0].map(|value| (value, value.to_string()))).colors((0..3).map(color));
    let image = png(&Map::new(&[3], Tiling::Squares).scale(scale), [0.0, 7.0, 0.5]);
    let map = image.map();
    assert_eq!([0, 1].map(|cell| map.cell([1, 3], 0, cell)), [color(2), color(0)]);
    assert!(is_grey(map.cell([1, 3], 0, 2)));
    assert_eq!([0, 1, 2].map(|n| image.count(color(n)) > map.count(color(n))), [true, false, true]);
}

#[test]
fn the_colour_bar_has_the_greatest_value_on_top() {
    let image = png(&Map::new(&[9, 9], Tiling::Squares), counting(81));
    let x = (0..image.width).rfind(|&x| (0..image.height).any(|y| !is_grey(image.at(y, x)))).unwrap();
    let bar: Vec<Rgb> = (0..image.height).map(|y| image.at(y, x)).filter(|&pixel| !is_grey(pixel)).collect();
    assert_eq!([bar[bar.len() - 1], bar[0]], VIRIDIS);
}

#[test]
fn relief_is_lit_from_the_north_west_and_shows_through_colours() {
    let pyramid = |cell: usize| 15.0 * (7.0 - (cell / 21).abs_diff(10).max((cell % 21).abs_diff(10)) as f64).max(0.0);
    let mut elevation: Vec<f64> = (0..441).map(pyramid).collect();
    elevation[440] = f64::NAN;
    let map = Map::new(&[21, 21], Tiling::Squares).relief(&elevation).cell_size([30.0, 30.0]).scale(numbered(1));
    for value in [0.0, f64::INFINITY] {
        let image = png(&map, [value; 441]).map();
        let light = |row, col| image.cell([21, 21], row, col).map(u32::from).iter().sum::<u32>();
        let (north, west, level, south, east) = (light(6, 10), light(10, 6), light(0, 0), light(14, 10), light(10, 14));
        assert!(north == west && west > level && level > south && south == east);
        assert_eq!(image.cell([21, 21], 20, 20), WHITE);
        assert_eq!(image.cell([21, 21], 0, 0) == color(0), value == 0.0);
    }
}

#[test]
fn a_legend_tells_many_long_names_apart_by_their_ends() {
    let image = |ending: &str| {
        let name = |n| format!("Moderate load, humid climate timber-shrub {ending}{n}");
        let scale = Scale::categories((0..53).map(|n| (f64::from(n), name(n)))).colors((0..53).map(color));
        png(&Map::new(&[1, 53], Tiling::Squares).scale(scale), counting(53))
    };
    let whole = image("A");
    assert!(whole != image("B"));
    let map = whole.map();
    assert!((0..53).all(|n| whole.count(color(n)) == map.count(color(n)) + 18 * 18));
}

#[test]
fn a_logarithmic_scale_has_the_geometric_mean_in_its_middle() {
    let log = Scale::default().logarithmic();
    for scale in [log.clone(), log.clone().range(0.0, 1e6), log.clone().range(1e-12, 1e6)] {
        let [top, middle, bottom, zero, negative] = strip(scale, [1e6, 1e-3, 1e-12, 0.0, -5.0]);
        assert_eq!([bottom, top], VIRIDIS);
        assert!(middle.iter().zip([33, 145, 140]).all(|(&a, b)| a.abs_diff(b) <= 2), "{middle:?}");
        assert!(is_grey(zero) && zero != WHITE && zero == negative);
    }
    assert!(strip(log, [0.0, -1.0]).into_iter().all(is_grey));
}
