//! GeoJSON: which features are neighbours, how long their borders are, and what is refused.

use approx::assert_relative_eq;
use celldevs::files::Contiguity::{self, Queen, Rook};
use celldevs::files::{FileError, Polygons, Weights};
use serde_json::{Value as Json, json};

use crate::support::{Folder, assert_refused, records, shared};

fn read(text: impl AsRef<[u8]>) -> Result<Polygons, FileError> {
    Polygons::read(Folder::new().put("a.geojson", text))
}

fn polygon(corners: &[[f64; 2]]) -> Json {
    json!({ "type": "Polygon", "coordinates": [([corners, &corners[..1]].concat())] })
}

fn rectangle([left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Json {
    polygon(&[[left, bottom], [right, bottom], [right, top], [left, top]])
}

fn feature(geometry: &Json) -> Json {
    json!({ "type": "Feature", "properties": {}, "geometry": geometry })
}

fn collection(geometries: &[Json]) -> Json {
    json!({ "type": "FeatureCollection", "features": geometries.iter().map(feature).collect::<Json>() })
}

fn map(geometries: &[Json]) -> Polygons {
    read(collection(geometries).to_string()).unwrap()
}

/// Each pair once, with the length of its border.
fn pairs(polygons: &Polygons, contiguity: Contiguity) -> Vec<(usize, usize, f64)> {
    let links = polygons.links(contiguity, Weights::Length).unwrap();
    links.into_iter().filter(|(from, to, _)| from < to).map(|([from], [to], length)| (from, to, length)).collect()
}

fn warnings(polygons: &Polygons) -> String {
    polygons.warnings().iter().map(FileError::to_string).collect()
}

#[test]
#[ignore = "reads ../shared"]
fn links_and_lengths_are_those_of_shapely() {
    for name in ["tiny", "columbus"] {
        let polygons = Polygons::read(shared(&format!("polygons/{name}.geojson"))).unwrap();
        assert_eq!(warnings(&polygons), "");
        for (contiguity, rule) in [(Rook, "rook"), (Queen, "queen")] {
            let wanted = records(shared(&format!("polygons/{name}-{rule}.csv")));
            let links = polygons.links(contiguity, Weights::Length).unwrap();
            assert_eq!(links.len(), wanted.len(), "{name}, {rule}");
            for (([from], [to], length), row) in links.into_iter().zip(wanted) {
                assert_eq!([from as f64, to as f64], [row.number("from"), row.number("to")]);
                assert_relative_eq!(length, row.number("length"), max_relative = 1e-11);
            }
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn queens_of_columbus_are_the_published_ones() {
    let text = std::fs::read_to_string(shared("polygons/columbus.gal")).unwrap();
    let ids = |line: &str| line.split_whitespace().map(|id| id.parse().unwrap()).collect::<Vec<usize>>();
    let lines: Vec<_> = text.lines().skip(1).map(ids).collect();
    let of_district =
        |[head, others]: &[Vec<usize>; 2]| Vec::from_iter(others.iter().map(|to| ([head[0] - 1], [to - 1], 1.0)));
    let mut wanted: Vec<_> = lines.as_chunks().0.iter().flat_map(of_district).collect();
    wanted.sort_by_key(|&(from, to, _)| (from, to));
    let polygons = Polygons::read(shared("polygons/columbus.geojson")).unwrap();
    assert_eq!(polygons.links(Queen, Weights::Equal).unwrap(), wanted);
}

#[test]
fn holes_parts_and_corners_count_without_shared_vertices() {
    let ring = |low, high| rectangle(low, high)["coordinates"][0].clone();
    let frame = json!({ "type": "Polygon", "coordinates": [ring([0., 0.], [9., 9.]), ring([3., 3.], [5., 6.])] });
    let parts = [[ring([9., 1.], [10., 2.])], [ring([9., 4.], [10., 6.])]];
    let parts = json!({ "type": "MultiPolygon", "coordinates": parts });
    let tip = polygon(&[[4., 9.], [5., 11.], [3., 11.]]);
    let polygons = map(&[frame, rectangle([3., 3.], [5., 6.]), parts, tip, rectangle([20., 0.], [21., 1.])]);
    assert_eq!(pairs(&polygons, Rook), [(0, 1, 10.0), (0, 2, 3.0)]);
    assert_eq!(pairs(&polygons, Queen), [(0, 1, 10.0), (0, 2, 3.0), (0, 3, 0.0)]);
    assert_eq!((polygons.count(), warnings(&polygons)), (5, String::new()));
}

/// Rows of bricks 2 by 1, every other one shifted by 1, turned by a third of a radian and moved far from the origin.
fn wall(side: usize, round: impl Fn(f64) -> f64) -> Polygons {
    let (sin, cos) = (1.0_f64 / 3.0).sin_cos();
    let place = |[x, y]: [f64; 2]| [5e5 + 10.0 * (x * cos - y * sin), 4e6 + 10.0 * (x * sin + y * cos)].map(&round);
    let brick = |number: usize| {
        let (x, y) = ((2 * (number % side) + number / side % 2) as f64, (number / side) as f64);
        polygon(&[[x, y], [x + 2.0, y], [x + 2.0, y + 1.0], [x, y + 1.0]].map(place))
    };
    map(&(0..side * side).map(brick).collect::<Vec<_>>())
}

#[test]
fn ten_thousand_slanting_bricks_meet_although_their_vertices_are_rounded() {
    let in_centimetres = |x: f64| (100.0 * x).round() / 100.0;
    for (side, polygons, error) in [(100, wall(100, |x| x), 1e-8), (20, wall(20, in_centimetres), 0.02)] {
        let found = pairs(&polygons, Queen);
        assert_eq!(found.len(), side * (side - 1) + (side - 1) * (2 * side - 1));
        assert!(found.iter().all(|(_, _, length)| (length - 10.0).abs() < error));
        assert_eq!(warnings(&polygons), "");
    }
}

#[test]
fn a_gap_parts_neighbours_however_narrow() {
    for gap in [0.5, 0.01, 1e-3, 1e-6, 1e-8] {
        let polygons = map(&[rectangle([0., 0.], [1., 100.]), rectangle([1. + gap, 10.], [2., 90.])]);
        assert_eq!(pairs(&polygons, Queen), [], "{gap}");
    }
    // Whole numbers are exact, so the second is 0.4 from the slope.
    let slope = polygon(&[[0., 0.], [20_000., 0.], [20_000., 10_000.]]);
    assert_eq!(pairs(&map(&[slope, polygon(&[[1., 1.], [9_001., 4_501.], [1., 4_501.]])]), Queen), []);
}

fn metres(system: Option<&str>, geometries: &[Json]) -> Result<f64, FileError> {
    let mut json = collection(geometries);
    json["crs"] = system.map(|name| json!({ "type": "name", "properties": { "name": name } })).into();
    Ok(read(json.to_string())?.links(Rook, Weights::Metres)?[0].2)
}

#[test]
fn metres_are_on_the_ground() {
    // On WGS 84, a degree along the 60th parallel is 55,800 m, and one of the meridian there 111,412 m.
    let stacked = [rectangle([0., 59.], [40., 60.]), rectangle([0., 60.], [40., 61.])];
    let abreast = [rectangle([9., 59.5], [10., 60.5]), rectangle([10., 59.5], [11., 60.5])];
    for system in [None, Some("urn:ogc:def:crs:OGC:1.3:CRS84"), Some("EPSG:4269")] {
        assert_relative_eq!(metres(system, &stacked).unwrap(), 40.0 * 55_800.0, max_relative = 1e-5);
        assert_relative_eq!(metres(system, &abreast).unwrap(), 111_412.0, max_relative = 1e-5);
    }
    // UTM has a scale of 0.9996 on its central meridian.
    let utm = [rectangle([499e3, 4e6], [5e5, 4_001e3]), rectangle([5e5, 4e6], [501e3, 4_001e3])];
    assert_relative_eq!(metres(Some("urn:ogc:def:crs:EPSG::32611"), &utm).unwrap(), 1e3 / 0.9996, max_relative = 1e-6);
    assert_refused(metres(None, &utm), "a.geojson: borders cannot be measured in metres: the coordinates are not");
    assert_refused(metres(Some("site grid"), &utm), "the system `site grid` is not known");
}

#[test]
fn other_wrappings_give_the_same_links() {
    let (left, right) = (rectangle([0., 0.], [1., 2.]), rectangle([1., 0.], [2., 2.]));
    let plain = collection(&[left.clone(), right.clone()]).to_string();
    let stray = json!({ "type": "LineString", "coordinates": [[0, 0], [5, 5]] });
    let mixed = json!({ "type": "GeometryCollection", "geometries": [stray, right] });
    let high = json!({ "type": "Polygon", "coordinates": [[[1, 0, 7], [1, 2, 8], [1, 2, 8], [2, 2, 9], [1, 0, 7]]] });
    for text in [
        format!("\u{feff}{plain}\r\n").into_bytes(),
        plain.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        plain.replace("{}", r#"{"a":NaN,"b":-Infinity,"c":"\"NaN\\"}"#).into_bytes(),
        plain.replace("{}", "null").into_bytes(),
        format!("{}\n{}\n", feature(&left), feature(&right)).into_bytes(),
        format!("\x1e{}\n\x1e{}\n", feature(&left), feature(&right)).into_bytes(),
        json!({ "type": "GeometryCollection", "geometries": [left, right] }).to_string().into_bytes(),
        collection(&[left.clone(), mixed]).to_string().into_bytes(),
        collection(&[left.clone(), high]).to_string().into_bytes(),
    ] {
        let polygons = read(&text).unwrap();
        assert_eq!((pairs(&polygons, Rook), warnings(&polygons)), (vec![(0, 1, 2.0)], String::new()));
    }
}

#[test]
fn bad_geometry_is_named_by_its_feature() {
    let of = |kind: &str, coordinates: Json| json!({ "type": kind, "coordinates": coordinates });
    for (geometry, cause) in [
        (Json::Null, "it has no geometry"),
        (of("Point", json!([1, 2])), "it is a `Point`, but a cell is a `Polygon` or a `MultiPolygon`"),
        (of("Polygon", json!([])), "its geometry holds no polygon"),
        (of("Polygon", json!([[[0, 0], [1, 0], [1, 1], [0, 1]]])), "ring 0 is not closed"),
        (of("MultiPolygon", json!([[[[0, 0], [1, 0], [0, 0]]]])), "ring 0 of part 0 needs at least 4 positions"),
        (of("Polygon", json!([[[0, 0], [1, "0"], [1, 1], [0, 0]]])), "position 1 of ring 0 must be an x and a y"),
        (of("Polygon", json!([[[0, 0], [1e300, 0], [1, 1], [0, 0]]])), "position 1 of ring 0 must be an x and a y"),
        (of("Polygon", json!([[0, 0], [1, 0], [1, 1], [0, 0]])), "position 0 of ring 0 must be an x and a y"),
    ] {
        let mut json = collection(&[rectangle([5., 5.], [6., 6.]), geometry]);
        json["features"][1]["properties"]["Name"] = json!("Elm");
        assert_refused(read(json.to_string()), &format!("a.geojson, feature 1 (`Elm`): {cause}"));
    }
}

#[test]
fn what_is_not_geojson_is_refused() {
    assert_refused(read(""), "a.geojson: the file has no features");
    assert_refused(read(collection(&[]).to_string()), "the file has no features");
    assert_refused(read("{\"type\":\n\"FeatureCollection\",]"), "a.geojson, line 2, column 21: this is not JSON");
    assert_refused(read(r#"{"type":"FeatureCollection","features":[{"#), "it may have been cut short");
    assert_refused(read(r#"{"type":"Topology","arcs":[]}"#), "not GeoJSON; if GDAL reads it, convert it with `ogr2ogr");
    assert_refused(read(r#"{"type":"FeatureCollection","features":[7]}"#), "feature 0: this must be an object");
    let deep = format!(r#"{{"type":"Feature","geometry":{}{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
    assert_refused(read(deep), "feature 0: recursion limit exceeded");
}

#[test]
fn overlaps_get_a_warning_that_names_both() {
    let square = rectangle([0., 0.], [4., 4.]);
    for (low, high) in [([3., 3.], [5., 5.]), ([1., 1.], [2., 2.]), ([2., 0.], [6., 4.]), ([0., 0.], [4., 4.])] {
        let warning = warnings(&map(&[square.clone(), rectangle(low, high)]));
        assert!(warning.contains("a.geojson, feature 0: it overlaps feature 1;"), "{low:?}: {warning}");
    }
    let bow_tie = polygon(&[[5., 0.], [9., 3.], [9., 0.], [5., 1.]]);
    let rings = [[5., 6.], [7., 8.]].map(|[left, right]| rectangle([left, 0.], [right, 1.])["coordinates"][0].clone());
    for tangled in [bow_tie, json!({ "type": "Polygon", "coordinates": rings })] {
        let warning = warnings(&map(&[square.clone(), tangled]));
        assert!(warning.contains("feature 1: its rings cross or overlap"), "{warning}");
    }
}

#[test]
fn a_flat_feature_is_a_cell_unless_all_are_flat() {
    let flat = polygon(&[[1., 1.], [2., 2.], [3., 3.]]);
    let polygons = map(&[rectangle([0., 0.], [1., 1.]), flat.clone()]);
    assert!(warnings(&polygons).contains("a.geojson, feature 1: it has no area"));
    assert_eq!(pairs(&polygons, Queen), [(0, 1, 0.0)]);
    assert_refused(read(collection(&[flat]).to_string()), "a.geojson, feature 0: it has no area");
}

#[test]
fn a_border_that_doubles_back_counts_once() {
    let spiked = polygon(&[[0., 0.], [1., 0.], [1., 3.], [1., 1.], [0., 1.]]);
    let beside = polygon(&[[1., 0.], [2., 0.], [2., 3.], [1., 3.], [1., 1.]]);
    assert_eq!(pairs(&map(&[spiked, beside]), Rook), [(0, 1, 3.0)]);
}
