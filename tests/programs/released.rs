//! Checkpoints that version 0.1.0 saved go on as they did there.
//!
//! In `fixtures/released`, each `NAME-end.checkpoint` holds a later time of the same run as `NAME.checkpoint`.

use crate::support::Folder;
use celldevs::files::Checkpoint;
use celldevs::prelude::*;
use std::fs;
use std::path::{Path, PathBuf};

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/released/{name}.checkpoint"))
}

/// Between them: steps and events, one to three axes, bit planes, hexagons, a graph, every border,
/// phases, flows, quanta and changing structure. `wildfire` has changed since, and has tests of its own.
const EXAMPLES: [&str; 17] = [
    "colony",
    "epidemic",
    "fixed_fire",
    "heat",
    "heat_quantized",
    "landslide",
    "life",
    "life3d",
    "quantized_fire",
    "robot",
    "rod",
    "rod_quantized",
    "sir",
    "slide_predictive",
    "slide_quantized",
    "slide_sciddica",
    "slide_stepped",
];

#[test]
fn each_example_goes_on_to_the_same_end() {
    for example in EXAMPLES {
        let folder = Folder::new();
        folder.put("start", fs::read(fixture(example)).unwrap());
        folder.put("end", fs::read(fixture(&format!("{example}-end"))).unwrap());
        let run = |flags: &str| {
            let (status, summary, errors) = folder.outcome(&format!("{example} {flags} --json"));
            assert_eq!(status, 0, "{example} {flags}: {errors}");
            serde_json::from_str::<serde_json::Value>(&summary).unwrap()
        };
        let end = run("--resume end --until 0 --stats end.csv");
        let fields: Vec<_> = end["fields"].as_object().unwrap().keys().collect();
        let outputs = |name: &str| -> String { fields.iter().map(|f| format!(" --out {f}={name}-{f}.npy")).collect() };
        run(&format!("--resume end --until 0 {}", outputs("end")));
        run(&format!("--resume start --until 0 {}", outputs("start")));
        run(&format!("--resume start --until {} {}", end["time"], outputs("resumed")));
        let read = |name: &str| -> Vec<_> {
            fields.iter().map(|field| fs::read(folder.path(&format!("{name}-{field}.npy"))).unwrap()).collect()
        };
        assert!(read("resumed") == read("end"), "{example} ends elsewhere");
        assert!(read("start") != read("end"), "nothing happens in {example}");
    }
}

/// What no example has: triangles, `min_delay`, zones on a lattice, and input that is still to come.
#[cell_space(neighbors = triangular, border = (wrap, mirror), min_delay = 0.5, params = u32, input = u32)]
struct Ripple {
    level: u32,
}

#[cell_space]
impl Ripple {
    fn on_input(&mut self, levels: &[u32], _: &Context<Self>) {
        self.level += levels.iter().sum::<u32>();
    }

    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let highest = cx.neighbors().map(|n| n.level).max().unwrap_or(0);
        self.level = self.level.max(highest.saturating_sub(*cx.params()));
        Next::transport(0.5 + cx.random())
    }
}

#[test]
fn triangles_with_zones_and_input_to_come_go_on_to_the_same_end() {
    let end: Space<Ripple> = Checkpoint::open(fixture("ripple-end")).unwrap().resume().unwrap();
    for engine in [Engine::Block, Engine::Modular] {
        let start = Checkpoint::open(fixture("ripple")).unwrap();
        let mut space: Space<Ripple> = start.resume_with(|builder| builder.engine(engine)).unwrap();
        assert!(space.cells().ne(end.cells()));
        space.run_until(end.time()).unwrap();
        assert!(space.cells().eq(end.cells()));
    }
}
