//! The flood against a closed form, a real flood and Landlab.

#[allow(dead_code)]
#[path = "../../examples/flood/model.rs"]
mod model;

use crate::support::{Folder, records, shared};
use celldevs::files::Raster;
use model::{Flood, Storm};

fn root_mean_square(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

/// Gives the steps.
fn assert_balanced(summary: &serde_json::Value, supplied: f64) -> f64 {
    let global = |name: &str| summary["global"][name].as_f64().unwrap();
    let found = global("stored") + global("drained");
    assert!((found / global("supplied") - 1.0).abs() < 1e-9 && (found / supplied - 1.0).abs() < 1e-3, "{summary}");
    global("steps")
}

#[test]
fn a_wave_on_a_level_plane_keeps_to_its_closed_form() {
    let exact = |x: f64, time: f64| (7.0 / 3.0 * 1e-4 * 0.16 * (0.4 * time - x).max(0.0)).powf(3.0 / 7.0);
    let storm = Storm { max_step: 10.0, roughness: 0.01, ..Storm::default() };
    let mut plane = Flood::space([1, 240]).cell_size([25.0; 2]).params(storm).build().unwrap();
    while plane.time() < 3600 {
        let time = plane.advance().unwrap().unwrap().as_f64();
        plane.set([0, 0], Flood { depth: exact(0.0, time), ..plane.get([0, 0]).unwrap() }).unwrap();
    }
    let error = |col: usize| plane.get([0, col]).unwrap().depth - exact(25.0 * col as f64, 3600.0);
    let errors: Vec<_> = (0..58).map(error).collect();
    let largest = errors.iter().fold(0.0_f64, |most, error| most.max(error.abs()));
    println!("the wave: RMS {:.4}, largest {largest:.4}", root_mean_square(&errors));
    assert!(root_mean_square(&errors) < 0.008 && largest < 0.03);
    assert!((plane.get([0, 20]).unwrap().depth - 0.236912).abs() < 1e-6);
}

#[test]
fn rain_on_a_slope_is_all_stored_or_let_out_at_the_edge() {
    let folder = Folder::new();
    folder.put_grid("dem.asc", [8, 12], |row, col| if [row, col] == [3, 4] { -1.0 } else { (col + row % 3) as f64 });
    folder.put("storm.csv", "time,rain\n0,360\n600,0\n");
    let summary =
        folder.summary("flood --init elevation=dem.asc --series storm.csv --set max_step=4 --until 600 --stats a.csv");
    assert_balanced(&summary, 59.0 * 100.0 * 0.06);
    assert!(summary["global"]["drained"].as_f64().unwrap() > 100.0);
}

/// The fixture was saved at 20 s, with 60 cells that take rain, of 50 mm/h, then 400 from 40 s, and none from 70 s.
#[test]
fn a_saved_flood_goes_on_with_its_budget_and_its_storm() {
    let folder = Folder::new();
    folder.put("saved", include_bytes!("../fixtures/version-2-flood.checkpoint"));
    let summary = folder.summary("flood --resume saved --until 100 --stats a.csv");
    let springs = summary["fields"]["inflow"]["sum"].as_f64().unwrap() * 100.0 * 100.0;
    assert_eq!(assert_balanced(&summary, springs + 6000.0 * (50.0 * 40.0 + 400.0 * 30.0) / 3.6e6), 100.0);
}

#[test]
fn a_page_has_the_budget() {
    let folder = Folder::new();
    folder.call("flood --size 9x9 --until 6 --every 3 --out a.html");
    let page = crate::page::Page::parse(folder.text("a.html"));
    assert_eq!(page.run["global"][0], "steps");
    assert!(page.each("statistics", "global").into_iter().map(|global| &global[0]).eq(&[0.0, 3.0, 6.0]));
}

#[test]
fn with_no_files_it_floods_a_valley_and_draws_it() {
    let folder = Folder::new();
    let summary = folder.summary("flood --size 30x60 --until 100");
    assert!(summary["fields"]["peak"]["max"].as_f64().unwrap() > 0.5);
    assert_eq!(folder.names(), ["flood.gif", "peak.png"]);
}

#[test]
#[ignore = "reads a catchment from ../shared"]
fn hugos_hydrograph_is_landlabs() {
    let folder = Folder::new();
    folder.borrow("flood/hugo/elevation.tif");
    let storm = std::fs::read_to_string(shared("flood/hugo/storm.csv")).unwrap();
    folder.put("storm.csv", storm.replace("time_s,rain_mm_per_h", "time,rain"));
    let call = "release/flood --init elevation=elevation.tif --series storm.csv --until 5400 --every 60 --stats a.csv";
    assert_balanced(&folder.summary(call), 5449.33);
    let drained: Vec<_> = records(folder.path("a.csv")).iter().map(|row| row.number("global.drained")).collect();
    let outflow: Vec<_> = drained.windows(2).map(|pair| (pair[1] - pair[0]) / 60.0).collect();
    let landlab = records(shared("flood/hugo/landlab.csv"));
    assert_eq!(outflow.len(), landlab.len());
    let errors: Vec<_> =
        landlab.iter().zip(&outflow).map(|(row, ours)| ours - row.number("outflow_m3_per_s")).collect();
    assert!(root_mean_square(&errors) < 0.003);
    assert!((outflow.into_iter().fold(0.0, f64::max) / 3.156 - 1.0).abs() < 0.02);
    assert!((drained[90] / 4485.3 - 1.0).abs() < 0.005);
}

#[test]
#[ignore = "reads a real flood from ../shared"]
fn merewethers_levels_are_those_observed() {
    const SHAPE: [usize; 2] = [416, 321];
    let folder = Folder::new();
    let init = |field| format!("--init {field}={}", folder.borrow(&format!("flood/merewether/{field}.tif")));
    let files = ["elevation", "manning", "inflow"].map(init).join(" ");
    folder.put("open.csv", "1,".repeat(320) + "1\n" + &("0,".repeat(320) + "1\n").repeat(415));
    let summary =
        folder.summary(&format!("release/flood {files} --init outlet=open.csv --until 1000 --out depth=d.tif"));
    let steps = assert_balanced(&summary, 19_700.0);
    let read = |name| Raster::read(folder.path(name)).unwrap();
    let [depth, ground] =
        ["d.tif", "elevation.tif"].map(|name| Vec::from_iter(read(name).values().map(|x| x.as_f64())));
    let map = read("elevation.tif").georeference().unwrap().clone();
    let error = |gauge: &crate::support::Record| {
        let distance = |cell: usize| {
            let x = map.left() + ((cell % SHAPE[1]) as f64 + 0.5) * map.cell_width();
            let y = map.top() - ((cell / SHAPE[1]) as f64 + 0.5) * map.cell_height();
            (x - gauge.number("x")).hypot(y - gauge.number("y"))
        };
        let wet = (0..depth.len()).filter(|&cell| depth[cell] > Some(0.01));
        let nearest = wet.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap();
        depth[nearest].unwrap() + ground[nearest].unwrap() - gauge.number("observed")
    };
    let errors: Vec<_> = records(shared("flood/merewether/gauges.csv")).iter().map(error).collect();
    println!("Merewether: RMS {:.3} in {steps} steps", root_mean_square(&errors));
    assert!(root_mean_square(&errors) < 0.17 && (4200.0..=4800.0).contains(&steps), "{errors:?} {steps}");
}
