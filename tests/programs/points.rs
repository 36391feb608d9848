//! Events at points on the map, and gauges.

use celldevs::prelude::*;
use serde_json::json;
use std::process::ExitCode;

use crate::support::{Folder, records};

/// A grid of 2 by 3 from (500, 700) to (530, 720), whose last cell has no data.
fn plate() -> Folder {
    let folder = Folder::new();
    folder.put_grid("t.asc", [2, 3], |row, col| if (row, col) == (1, 2) { -1.0 } else { (10 * row + col) as f64 });
    folder
}

#[cell_space(step = 1, input = f64)]
struct Tank {
    level: f64,
}

#[cell_space]
impl Tank {
    fn on_input(&mut self, poured: &[f64], _: &Context<Self>) {
        self.level += poured.iter().sum::<f64>();
    }

    fn transition(&mut self, _: &Context<Self>) {}
}

fn pour(folder: &Folder, events: &str) -> Option<Vec<Vec<Option<f64>>>> {
    folder.put("events.csv", events);
    let [start, events, end] = ["t.asc", "events.csv", "end.asc"].map(|name| folder.path(name).display().to_string());
    let flags = ["--init", &format!("level={start}"), "--events", &events, "--out", &end];
    (Tank::runner([1, 1]).until(2).main_with(flags) == ExitCode::SUCCESS).then(|| folder.grid("end.asc").rows)
}

#[test]
fn an_event_reaches_the_cell_that_holds_its_point() {
    let folder = plate();
    let expected = [[Some(0.0), Some(1.0), Some(102.0)], [Some(210.0), Some(11.0), None]];
    assert_eq!(pour(&folder, "time,X,Y,value\n1,529,711,100\n1,500,710,200\n").unwrap(), expected);
    assert_eq!(pour(&folder, "time,x,y,value\n1,525,705,1\n"), None);
    assert_eq!(pour(&folder, "time,x,y,value\n1,530,715,1\n"), None);
    assert_eq!(pour(&folder, "time,lon,lat,value\n1,0.0047,0.0064,100\n"), None);
    // On the sphere of web maps, a degree at the equator is 111,319 m.
    folder.put("t.prj", "EPSG:3857");
    assert_eq!(pour(&folder, "time,lon,lat,value\n1,0.0047,0.00642,100\n1,0.00455,0.00633,200\n").unwrap(), expected);
}

#[test]
fn on_polygons_a_point_finds_its_feature_and_not_the_one_around_it() {
    let square = |low: i32, high: i32| json!([[low, low], [high, low], [high, high], [low, high], [low, low]]);
    let feature = |name, rings| {
        let geometry = json!({ "type": "Polygon", "coordinates": rings });
        json!({ "type": "Feature", "properties": { "name": name }, "geometry": geometry })
    };
    let features = [feature("Ring", json!([square(10, 16), square(12, 14)])), feature("Core", json!([square(12, 14)]))];
    let folder = Folder::new();
    folder.put("map.geojson", json!({ "type": "FeatureCollection", "features": features }).to_string());
    folder.put("events.csv", "time,longitude,latitude,cases\n1,13,13,5\n1,11,13,7\n");
    folder.put("gauges.csv", "id,name,x,y\nRing,town,13,12.5\n");
    let call = "sir --cells map.geojson --events events.csv --until 1";
    folder.call(&format!("{call} --out p=p.csv --gauges gauges.csv --out-gauges seen.csv"));
    assert_eq!(folder.text("p.csv"), "cell,p\nRing,1007\nCore,1005\n");
    assert_eq!(Vec::from_iter(records(folder.path("seen.csv")).iter().map(|row| row.number("p"))), [1000.0, 1005.0]);
    folder.put("events.csv", "time,x,y,cases\n1,13,13,5\n1,9,13,7\n");
    folder.assert_fails(call, 1, &["events.csv, line 3", "the point (9, 13) is off the map"]);
}

const HEAT: &str = "heat --init temperature=t.asc --gauges gauges.csv";

#[test]
fn gauges_have_their_cells_fields_at_each_interval_and_go_on_after_a_checkpoint() {
    let folder = plate();
    folder.put("gauges.csv", "name,x,y,remark\n\"mill, old\",515,705,dry\n=weir,521,719,\n");
    folder.call(&format!("{HEAT} --until 5 --every 2 --out-gauges whole.csv --out temperature=end.asc"));
    let whole = folder.text("whole.csv");
    assert!(whole.starts_with("time,name,temperature\n0,\"mill, old\",11\n0,'=weir,2\n2,"), "{whole}");
    let rows = Vec::from_iter(whole.lines().skip(1));
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row[..2])), ["0,", "0,", "2,", "2,", "4,", "4,", "5,", "5,"]);
    assert_eq!(rows[7].rsplit(',').next().unwrap().parse().ok(), folder.grid("end.asc").rows[0][2]);

    folder.call(&format!("{HEAT} --until 2 --every 2 --out-gauges parts.csv --checkpoint a.ckpt"));
    let resumed = "heat --resume a.ckpt --until 5 --every 2 --gauges gauges.csv";
    folder.call(&format!("{resumed} --out-gauges parts.csv"));
    assert_eq!(folder.text("parts.csv"), whole);
    folder.call(&format!("{resumed} --out-gauges late.csv"));
    assert_eq!(Vec::from_iter(folder.text("late.csv").lines().skip(1)), rows[2..]);
}

#[test]
fn without_an_end_gauges_are_thinned_as_statistics_are() {
    let folder = Folder::new();
    folder.put("gauges.csv", "name,row,col\na,0,0\nb,20,20\n");
    folder.call("fixed_fire --size 21x21 --gauges gauges.csv --out-gauges seen.csv --stats stats.csv");
    let times = |name| Vec::from_iter(records(folder.path(name)).iter().map(|row| row.number("time")));
    assert_eq!(times("seen.csv"), Vec::from_iter(times("stats.csv").into_iter().flat_map(|time| [time; 2])));
}

#[test]
fn a_wrong_gauge_is_refused_with_its_line() {
    let folder = plate();
    for (gauges, message) in [
        ("name,x,y\na,505,705\nb,499,705\n", "line 3: gauge `b`: the point (499, 705) is off the map"),
        ("name,x,y\na,525,705\n", "line 2: the point (525, 705) of gauge `a` lies in a cell that is masked"),
        ("name,x,y\na,505,north\n", "line 2: gauge `a`: a coordinate is a number, not `north`"),
        ("name,lon,lat\na,505,705\n", "is not a longitude and a latitude"),
        ("name,lon,lat\na,5,7\n", "coordinate system is not known"),
        ("name,row,col\na,0,*\n", "one cell"),
        ("name,row,col\na,0,0\na,0,1\n", "line 3: gauge `a`: an earlier one has that name"),
        ("name,row,col\n", "it has no rows"),
        ("x,y\n505,705\n", "it needs a column `name`"),
    ] {
        folder.put("gauges.csv", gauges);
        folder.assert_fails(&format!("{HEAT} --out-gauges seen.csv"), 1, &["gauges.csv", message]);
    }
    folder.put("gauges.csv", "name,x,y\na,505,705\n");
    folder.assert_fails("heat --gauges gauges.csv --out-gauges seen.csv", 1, &["say where the cells lie"]);
    folder.assert_fails(HEAT, 2, &["`--out-gauges"]);
    folder.assert_fails(&format!("{HEAT} --out-gauges gauges.csv"), 2, &["would replace the input"]);
    folder.assert_fails(&format!("{HEAT} --out-gauges seen.csv --runs 2"), 2, &["follows one run"]);
}

#[test]
#[ignore = "reads a real flood's gauges from ../shared"]
fn merewethers_gauges_read_the_ground_that_gdal_finds_there() {
    let folder = Folder::new();
    let [ground, gauges] =
        ["elevation.tif", "gauges.csv"].map(|name| folder.borrow(&format!("flood/merewether/{name}")));
    folder.call(&format!("heat --init temperature={ground} --until 0 --gauges {gauges} --out-gauges seen.csv"));
    let (asked, seen) = (records(folder.path(&gauges)), records(folder.path("seen.csv")));
    assert_eq!(seen.len(), 5);
    for (asked, seen) in asked.iter().zip(&seen) {
        let height = folder.run("gdallocationinfo", ["-valonly", "-geoloc", &ground, asked.text("x"), asked.text("y")]);
        assert_eq!(seen.text("name"), asked.text("name"));
        assert!((seen.number("temperature") - height.trim().parse::<f64>().unwrap()).abs() < 1e-5, "{height}");
    }
}
