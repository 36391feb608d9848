//! What is taken down at each interval, from the cells that have changed.

use crate::page::Page;
use crate::support::{Folder, records};
use std::fs;

#[test]
fn following_the_changes_gives_what_reading_every_cell_does() {
    // The modular engine keeps no record of changes. Wide spaces are drawn in blocks.
    for call in [
        "wildfire --size 9x4200 --until 90 --every 6",
        "life --size 5x4500 --until 30 --every 3",
        "life3d --size 70x3x5 --until 4",
        "rod --size 1150 --until 0.01",
        "colony --until 20",
        "landslide --size 20x300 --until 12",
    ] {
        let folder = Folder::new();
        let files = |flags: &str| {
            folder.outcome(&format!("{call} {flags} --stats a.csv --out a.gif --out a.html"));
            ["a.csv", "a.gif", "a.html"].map(|name| {
                let bytes = fs::read(folder.path(name)).unwrap();
                fs::remove_file(folder.path(name)).unwrap();
                bytes
            })
        };
        let expected = files("--engine modular --threads 1");
        assert!(files("--threads 2") == expected, "{call}");
    }
}

#[test]
fn sums_are_exact() {
    let folder = Folder::new();
    folder.put("in.csv", "1e16,1,-1e16,1\n0.1,0.1,0.1,-0.30000000000000004\n");
    let summary = folder.outcome("heat --init temperature=in.csv --until 0 --out a.npy --json").1;
    let summary: serde_json::Value = serde_json::from_str(&summary).unwrap();
    assert_eq!(summary["fields"]["temperature"]["sum"], 2.0);
    assert!(["reading", "running", "writing"].iter().all(|part| summary["timing"][part].as_f64() >= Some(0.0)));
}

#[test]
fn a_run_with_no_end_has_about_a_hundred_even_frames() {
    let folder = Folder::new();
    for fire in ["wildfire --size 3x3 --until inf", "wildfire --size 40x40 --until inf"] {
        let end = folder.summary(&format!("{fire} --stats a.csv --out a.html --out a.gif"))["time"].as_f64().unwrap();
        let times: Vec<_> = records(folder.path("a.csv")).iter().map(|row| row.number("time")).collect();
        assert!((64..=142).contains(&times.len()) && times.last() == Some(&end), "{times:?}");
        assert_eq!(Page::parse(folder.text("a.html")).times(), times);
        // The same as if the interval had been known.
        folder.call(&format!("{fire} --every {} --stats b.csv --out b.gif", times[1]));
        assert_eq!(folder.text("a.csv"), folder.text("b.csv"));
        assert!(fs::read(folder.path("a.gif")).unwrap() == fs::read(folder.path("b.gif")).unwrap());
    }
}
