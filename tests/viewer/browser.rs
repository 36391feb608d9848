//! Opens pages in headless Chromium, where `browser/checks.js` uses them as a person would.
//!
//! Run `npm ci` in `browser` first. The pages and their screenshots stay in `target/tmp/viewer`.

use crate::models::*;
use celldevs::devs::{Coupled, Player, Simulator};
use celldevs::files::{Contiguity, Georeference, Polygons, Weights};
use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;
use celldevs::viewer::{Recording, Viewer};
use celldevs::{CellInput, Model};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

fn folder() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("viewer");
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn browse(check: &str, page: impl AsRef<std::ffi::OsStr>) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/viewer/browser/drive.js");
    let output = Command::new("node").arg(script).arg(check).arg(page).arg(folder()).output().expect("Node.js");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn check<M: Model>(name: &str, recording: &Recording<M>) {
    let path = folder().join(format!("{name}.html"));
    recording.write_html(std::fs::File::create(&path).unwrap()).unwrap();
    browse(name, path);
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn plays_scrubs_zooms_and_reads_cells() {
    let mut fire = fire();
    let viewer =
        Viewer::of(&fire).show("arrival", Scale::continuous(Palette::Inferno)).relief("height").time_unit("min");
    let mut recording = viewer.show("height", Scale::default().hide_below(4.5)).start().unwrap();
    fire.watch().every(1, |fire| recording.record(fire.time(), fire)).run().unwrap();
    check("squares", &recording);
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn draws_hexagons_and_triangles() {
    let seeded = |is_seed: bool| if is_seed { 0.0 } else { f64::INFINITY };
    let hexagons = Hexagons::space([9, 12]).init(|at| Hexagons { distance: seeded(at == [4, 5]) });
    check("hexagons", &recorded(hexagons.build().unwrap(), 4));
    let triangles = Triangles::space([8, 20]).init(|at| Triangles { distance: seeded(at == [4, 10]) });
    check("triangles", &recorded(triangles.build().unwrap(), 8));
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn slices_three_dimensions() {
    let mut cube = Cube::space([6, 11, 15]).build().unwrap();
    cube.set([1, 2, 3], Cube { distance: 0.0 }).unwrap();
    check("cube", &recorded(cube, 14));
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn draws_a_line_against_time() {
    check("line", &recorded(sierpinski(129), 63));
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn draws_a_graph_with_and_without_links() {
    let loose = Network::space([40]).init(|[cell]| Network { distance: cell as f64 / 4.0 });
    check("nodes", &recorded(loose.build().unwrap(), 3));
    let links = (1..40).map(|cell| ([cell], [(cell - 1) / 3], 1.0 / cell as f64));
    let root = |[cell]: [usize; 1]| Network { distance: if cell == 0 { 0.0 } else { f64::INFINITY } };
    let mut tree = Network::space([40]).links(links).init(root).build().unwrap();
    let mut recording = Viewer::of(&tree).cell_names((0..40).map(|cell| format!("Town {cell}"))).start().unwrap();
    tree.watch().every(1, |tree| recording.record(tree.time(), tree)).run_until(3).unwrap();
    check("graph", &recording);
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn draws_polygons_with_their_holes_and_parts() {
    let ring = |[left, bottom, right, top]: [u8; 4]| {
        json!([[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]])
    };
    let frame = json!([[ring([0, 0, 6, 4]), ring([1, 1, 2, 3]), ring([3, 1, 5, 2])]]);
    let cells = [frame, json!([[ring([3, 1, 5, 2])], [ring([6, 3, 8, 4])]]), json!([[ring([7, 0, 8, 1])]])];
    let geometries = cells.map(|parts| json!({ "type": "MultiPolygon", "coordinates": parts }));
    let path = folder().join("polygons.geojson");
    std::fs::write(&path, json!({ "type": "GeometryCollection", "geometries": geometries }).to_string()).unwrap();
    let polygons = Polygons::read(path).unwrap();

    let links = polygons.links(Contiguity::Rook, Weights::Equal).unwrap();
    let first = |[cell]: [usize; 1]| Network { distance: if cell == 0 { 0.0 } else { f64::INFINITY } };
    let mut map = Network::space([3]).links(links).init(first).build().unwrap();
    let mut recording = Viewer::of(&map).polygons(&polygons).cell_names(["Frame", "Parts", "Isle"]).start().unwrap();
    map.watch().every(1, |map| recording.record(map.time(), map)).run_until(1).unwrap();
    check("polygons", &recording);
    let error = Viewer::of(&Network::space([4]).build().unwrap()).polygons(&polygons).start().err().unwrap();
    assert_eq!(error.to_string(), "the space has 4 cells, but there are 3 polygons");
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn shows_a_coupled_models_outputs_and_keeps_names_as_text() {
    const MARKUP: &str = "</script><b id=bold>&amp;<!--";
    let (fire, storm) = (fire(), Player::new([(4, [9, 0]), (6, [5, 11])]).unwrap());
    let mut top = Coupled::new("top");
    let (strikes, heights) = (top.output("strikes"), top.output("heights"));
    top.connect_with(storm.output, fire.input(), |at| [CellInput::new(at, ())]);
    top.connect(storm.output, strikes);
    top.connect_with(fire.output(), heights, |news| [news.value]);
    top.add("storm", storm);
    let fire = top.add("fire", fire);
    let mut simulator = Simulator::new(top).unwrap();

    let stages = Scale::categories([(0.0, MARKUP.to_owned()), (1.0, "burning".to_owned())]);
    let mut recording =
        Viewer::of(&simulator[fire]).title(MARKUP).time_unit(MARKUP).show("stage", stages).start().unwrap();
    for time in 0..=16 {
        simulator.run_until(time).unwrap();
        recording.record(simulator.time(), &simulator[fire]);
    }
    recording.add_outputs("strikes", simulator.take_output(strikes).unwrap());
    recording.add_outputs("heights", simulator.take_output(heights).unwrap());
    recording.add_outputs(MARKUP, [(Time::new(1), MARKUP)]);
    check("coupled", &recording);
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn follows_a_live_run_through_its_thinning() {
    let mut line = Hexagons::space([1, 700]).build().unwrap();
    line.set([0, 0], Hexagons { distance: 0.0 }).unwrap();
    let mut recording = Viewer::of(&line).start().unwrap();
    let server = recording.serve(0).unwrap();
    let url = server.url();
    let browser = std::thread::spawn(move || browse("live", url));
    while !browser.is_finished() {
        if line.time() == Time::new(699) {
            server.finish();
            break;
        }
        if server.wait_for(Duration::from_millis(50)) {
            line.advance().unwrap();
            recording.record(line.time(), &line);
        }
    }
    browser.join().unwrap();
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn zooms_under_two_fingers() {
    check("pinch", &recorded(fire(), 1));
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn shows_all_of_a_long_legend() {
    let space = Noise::space([6, 10]).init(|[row, col]| Noise { value: (10 * row + col) as f64 }).build().unwrap();
    let kinds = Scale::categories((0..60).map(|kind| (f64::from(kind), format!("TimberLitter{kind}"))));
    check("legend", &Viewer::of(&space).show("value", kinds).start().unwrap());
}

#[test]
#[ignore = "needs Chromium and Node.js"]
#[cfg(feature = "runner")]
fn spells_times_as_cdpp_does() {
    use celldevs::frontend::UntypedRecording;
    use celldevs::pictures::Tiling;

    let mut recording = UntypedRecording::new("clock", &[1, 1], Tiling::Squares, &[("out".into(), Scale::default())]);
    for time in [0.0, 3723.045] {
        recording.add(Time::new(time), vec![Box::new([time].into_iter())], true).unwrap();
    }
    let path = folder().join("clock.html");
    recording.write_html(std::fs::File::create(&path).unwrap()).unwrap();
    browse("clock", path);
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn colours_by_logarithms() {
    let space = Noise::space([1, 4]).init(|[_, col]| Noise { value: [0.0, 0.01, 1.0, 100.0][col] }).build().unwrap();
    check("logarithmic", &Viewer::of(&space).show("value", Scale::default().logarithmic()).start().unwrap());
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn saves_the_view_and_the_chart() {
    check("saving", &recorded(fire(), 6));
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn shows_coordinates_a_scale_bar_and_north() {
    let place = Georeference::new(500_000.0, 4_100_000.0, [30.0, 30.0]);
    check("ground", &Viewer::of(&fire()).georeference(&place).open_on("height").start().unwrap());
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn charts_the_history_of_a_cell() {
    check("history", &recorded(fire(), 14));
}
