//! `--cells FILE.geojson`, `--out FILE.geojson` and `--out-links`.

use crate::graphs::{DAY, TOWNS, towns};
use crate::page::Page;
use crate::support::{Folder, records, shared};
use approx::assert_relative_eq;
use celldevs::files::{Contiguity, Weights};
use celldevs::prelude::*;
use celldevs::runner::Layout;
use serde_json::{Value as Json, json};

const MAP: &str = "sir --cells map.geojson";

/// A block of two by two, in which each is 3 wide and 2 high. The first two are at the bottom.
fn districts(properties: [Json; 4]) -> Json {
    let feature = |(index, properties): (usize, Json)| {
        let (x, y) = (3 * (index % 2), 2 * (index / 2));
        let geometry =
            json!({ "type": "Polygon", "coordinates": [[[x, y], [x, y + 2], [x + 3, y + 2], [x + 3, y], [x, y]]] });
        json!({ "type": "Feature", "id": 10 + index, "properties": properties, "geometry": geometry })
    };
    let features: Json = properties.into_iter().enumerate().map(feature).collect();
    json!({ "type": "FeatureCollection", "crs": { "type": "name", "properties": { "name": "EPSG:3857" } }, "features": features })
}

fn holding(map: &Json) -> Folder {
    let folder = Folder::new();
    folder.put("map.geojson", map.to_string());
    folder
}

/// All of Ash is ill.
fn outbreak() -> Folder {
    let district = |name, i| json!({ "NAME": name, "P": 64, "i": i });
    holding(&districts([district("Ash", 1), district("Birch", 0), district("Cedar", 0), district("Elm", 0)]))
}

fn parsed(folder: &Folder, name: &str) -> Json {
    serde_json::from_str(&folder.text(name)).unwrap()
}

#[test]
fn cases_cross_borders_by_the_rule_and_the_weights() {
    let folder = outbreak();
    for (flags, wanted) in [
        ("", "Birch,0.25\nCedar,0.25\nElm,0\n"),
        ("--neighbors queen", "Birch,0.25\nCedar,0.25\nElm,0.25\n"),
        ("--neighbors queen --weights length", "Birch,0.5\nCedar,0.75\nElm,0\n"),
    ] {
        folder.call(&format!("{MAP} {DAY} {flags} --out i=i.csv"));
        assert_eq!(folder.text("i.csv"), format!("cell,i\nAsh,1\n{wanted}"), "{flags}");
    }
    folder.put("run.toml", "cells = 'map.geojson'\nneighbors = 'queen'\nout-links = 'links.csv'\nuntil = 0");
    folder.call("sir --config run.toml");
    assert_eq!(records(folder.path("links.csv")).len(), 12);
}

#[test]
fn written_links_read_back_and_replace_the_borders() {
    let folder = outbreak();
    folder.call(&format!("{MAP} --weights length --until 0 --out-links links.csv"));
    let links = folder.text("links.csv");
    let wanted =
        "Ash,Birch,2\nAsh,Cedar,3\nBirch,Ash,2\nBirch,Elm,3\nCedar,Ash,3\nCedar,Elm,2\nElm,Birch,3\nElm,Cedar,2\n";
    assert_eq!(links, format!("from,to,weight\n{wanted}"));
    folder.call(&format!("{MAP} --links links.csv --until 0 --out-links again.csv"));
    assert_eq!(folder.text("again.csv"), links);
    folder.put("ferry.csv", "from,to\nAsh,Elm\n");
    folder.call(&format!("{MAP} --links ferry.csv --mutual {DAY} --out i=i.csv --out end.geojson"));
    assert_eq!(folder.text("i.csv"), "cell,i\nAsh,1\nBirch,0\nCedar,0\nElm,0.25\n");

    folder.call("sir --until 0 --out-links road.csv");
    assert!(folder.text("road.csv").starts_with("from,to,weight\n0,1,0.05\n1,0,0.05\n1,2,0.05\n"));
}

#[test]
fn an_output_keeps_the_geometry_and_the_other_properties() {
    let map = districts([1, 0, 0, 0].map(|i| json!({ "I": i, "ward": { "code": "007" }, "p": "64" })));
    let folder = holding(&map);
    let warning = ["map.geojson: these properties are not read: `ward`"];
    folder.assert_warns(&format!("{MAP} {DAY} --out all.geojson --out s=s.geojson"), &warning);
    let all = |i: f64| json!({ "ward": { "code": "007" }, "p": 64.0, "s": 1.0 - i, "i": i, "r": 0.0, "vicinity": 1.0 });
    assert_eq!(parsed(&folder, "all.geojson"), districts([1.0, 0.25, 0.25, 0.0].map(all)));
    let one = |s: f64| json!({ "ward": { "code": "007" }, "s": s });
    assert_eq!(parsed(&folder, "s.geojson"), districts([0.0, 0.75, 0.75, 1.0].map(one)));

    let first = folder.text("all.geojson");
    folder.assert_warns("sir --cells all.geojson --until 0 --out all.geojson", &["`ward`"]);
    assert_eq!(folder.text("all.geojson"), first);
}

#[test]
fn a_name_that_is_missing_or_shared_takes_the_index() {
    let folder =
        holding(&districts([json!("Ash"), json!(null), json!("Ash"), json!(17.0)].map(|name| json!({ "Name": name }))));
    let warning = "map.geojson, feature 0 (`Ash`): it shares its name, and goes by `Ash (0)` (the first of 2 such";
    folder.assert_warns(&format!("{MAP} --until 0 --out r=r.csv"), &[warning]);
    assert_eq!(folder.text("r.csv"), "cell,r\nAsh (0),0\n1,0\nAsh (2),0\n17,0\n");
}

#[test]
fn a_missing_value_gets_a_warning_and_a_wrong_one_an_error() {
    let folder = holding(&districts([json!({ "p": 5 }), json!({ "p": null }), json!({}), json!({ "p": "NA" })]));
    let warning = "map.geojson, feature 1: it has no value for `p`, which is left at 1000 (the first of 3 such";
    folder.assert_warns(&format!("{MAP} --until 0 --out p=p.csv"), &[warning]);
    assert_eq!(folder.text("p.csv"), "cell,p\n0,5\n1,1000\n2,1000\n3,1000\n");

    let with = |last: Json| holding(&districts([json!({ "p": 1 }), json!({ "p": 1 }), json!({ "p": 1 }), last]));
    with(json!({ "p": "1,234" })).assert_fails(MAP, 1, &["map.geojson, feature 3: `p` cannot hold `\"1,234\"`"]);
    with(json!({ "p": -1, "name": "Elm" })).assert_fails(MAP, 1, &["map.geojson, cell `Elm`", "-1"]);
    with(json!({ "p": 1, "vicinty": 2 }))
        .assert_warns(&format!("{MAP} --until 0 --stats s.csv"), &["did you mean `vicinity`?"]);
}

#[test]
fn lengths_in_degrees_get_a_warning_far_from_the_equator() {
    let mut map = districts([(); 4].map(|()| json!({})));
    map["crs"] = Json::Null;
    for feature in map["features"].as_array_mut().unwrap() {
        for position in feature["geometry"]["coordinates"][0].as_array_mut().unwrap() {
            position[1] = json!(position[1].as_i64().unwrap() + 58);
        }
    }
    let folder = holding(&map);
    folder.assert_warns(&format!("{MAP} --weights length --until 0 --out-links l.csv"), &["`--weights metres`"]);
    folder.call(&format!("{MAP} --weights metres --until 0 --out-links l.csv"));
    // A degree along the 60th parallel is 55,800 m.
    assert_relative_eq!(records(folder.path("l.csv"))[1].number("weight"), 3.0 * 55_800.0, max_relative = 1e-5);
}

#[test]
fn a_resumed_run_has_the_polygons_without_their_file() {
    let folder = outbreak();
    let outputs = |name| format!("--until 9 --out {name}.geojson --out {name}.png --out-links {name}.csv");
    folder.call(&format!("{MAP} --weights length {}", outputs("whole")));
    folder.call(&format!("{MAP} --weights length --until 4 --checkpoint run.ckpt"));
    std::fs::remove_file(folder.path("map.geojson")).unwrap();
    folder.call("sir --resume run.ckpt --until 6 --checkpoint run.ckpt");
    folder.call(&format!("sir --resume run.ckpt {} --out run.html", outputs("resumed")));
    for extension in ["geojson", "png", "csv"] {
        let [whole, resumed] =
            ["whole", "resumed"].map(|name| std::fs::read(folder.path(&format!("{name}.{extension}"))));
        assert!(whole.unwrap() == resumed.unwrap(), "{extension}");
    }
    assert_eq!(Page::parse(folder.text("run.html")).run["outlines"]["cells"].as_array().unwrap().len(), 4);
}

#[test]
fn an_experiments_maps_are_polygons_too() {
    let folder = outbreak();
    let maps = "--mean i=mean.geojson --probability i>0.2=often.geojson --mean i=mean.png";
    folder.call(&format!("{MAP} --set susc=1 --set rec=0 --until 1 --sweep vir=0,0.5 {maps}"));
    let birch = |name| parsed(&folder, name)["features"][1]["properties"].clone();
    assert_eq!(birch("mean.geojson"), json!({ "NAME": "Birch", "mean of i": 0.25 }));
    assert_eq!(birch("often.geojson"), json!({ "NAME": "Birch", "probability of i>0.2": 0.5 }));
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    let folder = towns("cell\nAsh\n", "from,to\n");
    folder.put("map.geojson", outbreak().text("map.geojson"));
    folder.assert_fails(&format!("{TOWNS} --out a.geojson"), 1, &["a.geojson", "`--cells FILE.geojson`"]);
    folder.assert_fails(&format!("{TOWNS} --neighbors queen"), 2, &["`--neighbors`"]);
    folder.assert_fails(&format!("{MAP} --links links.csv --weights length"), 2, &["`--weights`"]);
    folder.assert_fails(&format!("{MAP} --mutual"), 2, &["`--links`"]);
    folder.assert_fails(&format!("{MAP} --out map.geojson --out-links none/l.csv"), 1, &["does not exist"]);
    folder.assert_fails(&format!("{MAP} --out i=map.geojson"), 2, &["would replace the input"]);
    folder.assert_fails("sir --cells wards.shp", 1, &["`ogr2ogr wards.geojson wards.shp`"]);
    folder.assert_fails("life --cells map.geojson", 1, &["`neighbors = graph`"]);
    folder.assert_fails("life --out-links l.csv", 2, &["`neighbors = graph`"]);
}

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
enum Cover {
    Grass,
    OldForest,
}

#[cell_space(neighbors = graph, step = 1)]
struct Stand {
    cover: Cover,
    is_wet: bool,
    ages: [u8; 2],
    share: f32,
    #[cell(default = f64::INFINITY)]
    burnt_at: f64,
}

#[cell_space]
impl Stand {
    fn transition(&mut self, cx: &Context<Self>) {
        self.is_wet |= cx.any(|n| n.is_wet);
    }
}

#[test]
fn a_program_reads_runs_and_writes_polygons_with_fields_of_any_type() {
    let stand = |is_wet| json!({ "cover": "old forest", "is_wet": is_wet, "ages": [3, 4.0], "share": 0.1 });
    let folder = holding(&districts([true, false, false, false].map(stand)));
    let layout = Layout::<Stand>::read_polygons(folder.path("map.geojson"), Contiguity::Rook, Weights::Equal).unwrap();
    assert!(layout.warnings().is_empty() && layout.names() == ["0", "1", "2", "3"]);
    let mut space = layout.builder(()).build().unwrap();
    space.run_until(1).unwrap();
    layout.write_polygons(&space, folder.path("end.geojson")).unwrap();
    let stand = |is_wet| json!({ "cover": "OldForest", "is_wet": is_wet, "ages[0]": 3, "ages[1]": 4, "share": 0.1, "burnt_at": null });
    assert_eq!(parsed(&folder, "end.geojson"), districts([true, true, true, false].map(stand)));

    let other = Stand::space([5]).build().unwrap();
    let error = layout.write_polygons(&other, folder.path("other.geojson")).unwrap_err();
    assert!(error.to_string().contains("the space has 5 cells, but there are 4 polygons"), "{error}");
}

#[test]
#[ignore = "reads ../shared, and needs GDAL"]
fn an_epidemic_crosses_columbus_one_district_a_day() {
    let folder = Folder::new();
    folder.borrow("polygons/columbus.geojson");
    folder.put("arrivals.csv", "time,cell,cases\n1,0,5\n");
    let outputs = "--out end.geojson --out-links links.csv --out map.png --out map.gif --out map.html";
    let call = format!("sir --cells columbus.geojson --events arrivals.csv --weights length --until 3 {outputs}");
    folder.assert_warns(&call, &["these properties are not read: `AREA`"]);

    let (links, borders) = (records(folder.path("links.csv")), records(shared("polygons/columbus-rook.csv")));
    assert_eq!(links.len(), borders.len());
    for (link, border) in links.iter().zip(&borders) {
        assert_eq!([link.text("from"), link.text("to")], [border.text("from"), border.text("to")]);
        assert_relative_eq!(link.number("weight"), border.number("length"), max_relative = 1e-11);
    }
    let mut reached = std::collections::BTreeSet::from(["0"]);
    for _ in 0..2 {
        let next = borders.iter().filter(|border| reached.contains(border.text("from")));
        reached.extend(next.map(|border| border.text("to")).collect::<Vec<_>>());
    }
    let query = "SELECT COUNT(*) AS ill FROM \"end\" WHERE i > 0 AND CRIME >= 0";
    let answer = folder.run("ogrinfo", ["-q", "-sql", query, "end.geojson"]);
    assert!(answer.contains(&format!("ill (Integer) = {}\n", reached.len())), "{answer}");
}
