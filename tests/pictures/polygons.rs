//! Cells that are polygons.

use celldevs::files::Polygons;
use celldevs::pictures::Map;
use serde_json::{Value as Json, json};

use crate::decode::{Image, WHITE, color, counting, is_grey, numbered, play, png};

fn ring([left, bottom, right, top]: [f64; 4]) -> Json {
    json!([[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]])
}

/// Each cell is a list of parts, and each part a list of rings.
fn map(cells: &[Json]) -> Map {
    let geometries: Json = cells.iter().map(|parts| json!({ "type": "MultiPolygon", "coordinates": parts })).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json!({ "type": "GeometryCollection", "geometries": geometries }).to_string()).unwrap();
    Map::of_polygons(&Polygons::read(&file).unwrap()).scale(numbered(cells.len()))
}

fn aspect(image: &Image) -> f64 {
    image.width as f64 / image.height as f64
}

#[test]
fn holes_parts_and_borders_lie_where_the_file_says() {
    let frame = json!([[ring([0., 0., 6., 4.]), ring([1., 1., 2., 3.]), ring([3., 1., 5., 2.])]]);
    let parts = json!([[ring([3., 1., 5., 2.])], [ring([6., 3., 8., 4.])]]);
    let map = map(&[frame, parts]);
    let mut animation = map.clone().animate();
    animation.push("", [1.0, 0.0]);
    animation.push("", counting(2));
    for image in [png(&map, counting(2)).patch(), play(&animation)[1].0.patch()] {
        assert!((aspect(&image) - 2.0).abs() < 0.01);
        let square = |row, col| [WHITE, color(0), color(1)].iter().position(|&own| own == image.cell([4, 8], row, col));
        let row = |row| String::from_iter((0..8).map(|col| ['.', '0', '1'][square(row, col).unwrap()]));
        assert_eq!([0, 1, 2, 3].map(row), ["00000011", "0.0000..", "0.0110..", "000000.."]);
        let across_border = (3 * image.width / 4 - 3..3 * image.width / 4 + 3).map(|x| image.at(image.height / 8, x));
        assert!(across_border.into_iter().any(|pixel| pixel[1] < 200), "a line parts the two");
    }
}

#[test]
fn degrees_are_drawn_as_on_the_ground_even_across_the_180th_meridian() {
    for [west, east] in [[10., 12.], [178., -180.]] {
        let cells = [west, east].map(|left| json!([[ring([left, 59., left + 2., 61.])]]));
        let image = png(&map(&cells), counting(2)).patch();
        assert!((aspect(&image) - 1.0).abs() < 0.01);
        assert_eq!([0, 1].map(|col| image.cell([1, 2], 0, col)), [color(0), color(1)]);
    }
    let on_equator = [178., -180.].map(|left| json!([[ring([left, -1., left + 2., 1.])]]));
    assert!((aspect(&png(&map(&on_equator), counting(2)).patch()) - 2.0).abs() < 0.01);
}

#[test]
fn a_polygon_smaller_than_a_pixel_shows_and_a_masked_one_is_blank() {
    let cells = [[0., 0., 1e3, 1e3], [1e3, 0., 2e3, 1e3], [2e3, 500., 2000.01, 500.01]];
    let mut animation = map(&cells.map(|bounds| json!([[ring(bounds)]]))).animate();
    animation.push("", [0.0, f64::NAN, 2.0]);
    let image = play(&animation)[0].0.patch();
    assert_eq!((image.count(color(2)), image.cell([1, 2], 0, 1)), (1, WHITE));
    assert!(is_grey(image.at(0, 3 * image.width / 4)) && image.at(0, 3 * image.width / 4) != WHITE);
}

#[test]
fn a_thin_map_is_stretched_until_it_can_be_seen() {
    let wide = [0., 1e6].map(|left| json!([[ring([left, 0., left + 1e6, 1.])]]));
    let image = png(&map(&wide), counting(2)).patch();
    assert_eq!([0, 1].map(|col| image.cell([1, 2], 0, col)), [color(0), color(1)]);
    let tall = [1e6, 0.].map(|bottom| json!([[ring([0., bottom, 1., bottom + 1e6])]]));
    let image = png(&map(&tall), counting(2)).patch();
    assert_eq!([0, 1].map(|row| image.cell([2, 1], row, 0)), [color(0), color(1)]);
}
