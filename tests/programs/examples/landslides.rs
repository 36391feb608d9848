//! The landslides on small slopes: what they conserve, and how they compare.

use super::distance;
use crate::support::{Folder, records};

const GIVEN: &str = "--init elevation=surface.asc --init debris=debris.asc";

/// A slope of 27° above a plain, with 72 m of debris on it.
fn slope() -> Folder {
    let (folder, debris) = (Folder::new(), |row, col| if row < 3 && (2..5).contains(&col) { 8.0 } else { 0.0 });
    folder.put_grid("debris.asc", [9, 7], debris);
    folder.put_grid("surface.asc", [9, 7], |row, col| 5.0 * 5_usize.saturating_sub(row) as f64 + debris(row, col));
    folder
}

/// Runs a slide on a map so small that it may reach the edge, which is then all that it warns of.
#[track_caller]
fn slide(folder: &Folder, call: &str) {
    let (status, _, errors) = folder.outcome(&format!("{call} {GIVEN}"));
    assert!(status == 0 && errors.lines().all(|line| line.contains("reached the edge")), "{call}: {errors}");
}

#[track_caller]
fn end_of(folder: &Folder, call: &str, field: &str) -> Vec<f64> {
    slide(folder, &format!("{call} --out {field}=field.csv"));
    folder.values("field.csv")
}

/// The predictive model's cells show their depth as of their last event, and its rate of change.
fn predicted(folder: &Folder, call: &str, end: f64) -> Vec<f64> {
    let outputs = "--out debris=h.csv --out rise=rise.csv --out since=since.csv";
    slide(folder, &format!("slide_predictive {call} --until {end} {outputs}"));
    let [depths, rises, times] = ["h.csv", "rise.csv", "since.csv"].map(|name| folder.values(name));
    (0..depths.len()).map(|i| depths[i] + rises[i] * (end - times[i])).collect()
}

#[track_caller]
fn assert_holds(depths: &[f64], mass: f64) {
    let total: f64 = depths.iter().sum();
    assert!((total - mass).abs() < 1e-8 && depths.iter().all(|&depth| depth > -1e-7), "{total} in {depths:?}");
}

#[test]
fn every_landslide_moves_its_mass_and_loses_none() {
    let folder = slope();
    let start = end_of(&folder, "landslide --until 0", "debris");
    let runs = ["landslide --until 20", "slide_stepped --until 2", "slide_quantized --until 2"];
    let ends = runs.map(|call| end_of(&folder, call, "debris"));
    for depths in ends.into_iter().chain([predicted(&folder, "", 2.0)]) {
        assert_holds(&depths, 72.0);
        assert!(distance(&depths, &start) > 2.0);
    }
    // What SCIDDICA's debris gains, the soil loses.
    folder.put_grid("soil.asc", [9, 7], |_, _| 1.0);
    let [debris, soil] =
        ["debris", "soil"].map(|field| end_of(&folder, "slide_sciddica --init soil=soil.asc --until 20", field));
    assert!(debris.iter().sum::<f64>() > 80.0);
    assert_holds(&[debris, soil].concat(), 72.0 + 63.0);
}

#[test]
fn the_event_driven_slides_converge_on_the_stepped_deposit() {
    let folder = slope();
    let stepped = end_of(&folder, "slide_stepped --until 40", "debris");
    assert!(stepped[4 * 7..].iter().sum::<f64>() > 65.0, "the debris has come down: {stepped:?}");
    let errors = [0.8, 0.2, 0.05].map(|quantum| {
        let call = format!("--set quantum={quantum}");
        let quantized = end_of(&folder, &format!("slide_quantized {call} --until 40"), "debris");
        [quantized, predicted(&folder, &call, 40.0)].map(|depths| distance(&depths, &stepped))
    });
    for model in 0..2 {
        assert!(errors.is_sorted_by(|coarse, fine| fine[model] < coarse[model] / 2.0), "{errors:?}");
        assert!(errors[2][model] < 3.0 * 0.05, "{errors:?}");
    }
}

#[test]
fn parameters_that_would_stall_a_run_are_refused() {
    for (setting, cause) in
        [("quantum=0", "`quantum` is 0, but must be"), ("sand.mobility=-1", "`sand.mobility` is -1, but must be")]
    {
        for model in ["slide_quantized", "slide_predictive"] {
            Folder::new().assert_fails(&format!("{model} --size 8x8 --set {setting}"), 1, &[cause]);
        }
    }
}

/// Shiginah's figure 7.4: six cells, each 6 m deep, feed the one between them.
#[test]
fn a_pit_fills_to_the_critical_slope_only_when_cells_predict() {
    let folder = Folder::new();
    let depth = |row, col| match (row, col) {
        (1, 1) => 0.0,
        (0, 0 | 2) => -1.0,
        _ => 6.0,
    };
    ["surface.asc", "debris.asc"].iter().for_each(|name| folder.put_grid(name, [3, 3], depth));
    let peak = |model: &str| {
        slide(&folder, &format!("{model} --set quantum=1 --until 100 --log log.csv"));
        let log = records(folder.path("log.csv"));
        let pit = log.iter().filter(|row| (row.text("row"), row.text("col")) == ("1", "1"));
        pit.map(|row| row.number("debris")).fold(0.0, f64::max)
    };
    // At rest the pit is 10 m × tan 10° below the six, and all seven hold 36 m.
    let at_rest = (36.0 - 6.0 * 10.0 * 10_f64.to_radians().tan()) / 7.0;
    assert!((peak("slide_predictive") - at_rest).abs() < 1e-6);
    assert!(peak("slide_quantized") > at_rest + 2.0);
}
