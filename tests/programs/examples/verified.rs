//! `--verify`, on every example that has cells.

use crate::support::Folder;

const CALLS: [&str; 25] = [
    "colony --size 15x15 --until 25",
    "epidemic --size 9x12 --until 10",
    "fixed_fire --size 20x20",
    "flood --size 12x30 --until 30",
    "flow_injection --until 30",
    "heat --size 16x16 --until 30",
    "heat_quantized --size 12x12 --until 10",
    "heated_surface --until 150",
    "landslide --size 16x16 --until 30",
    "kawasaki --size 8x8 --until 30",
    "life --size 20x20 --until 30",
    "life3d --size 3x7x7",
    "quantized_fire --size 9x9 --until 12",
    "robot --size 16x24 --until 30",
    "rod --until 20",
    "rod_quantized --until 20",
    "schelling --size 16x16 --set wanted=0.7 --until 12",
    "sir --until 40",
    "slide_predictive --size 12x12 --until 5",
    "slide_quantized --size 12x12 --until 5",
    "slide_sciddica --size 12x12 --until 20",
    "slide_stepped --size 12x12 --until 1",
    "token",
    "wator --size 10x12 --until 50",
    "wildfire --size 24x24 --set wind_speed=10",
];

#[test]
fn every_cell_model_gives_the_same_on_both_engines() {
    for call in CALLS {
        let folder = Folder::new();
        let printed = folder.call(&format!("{call} --verify"));
        let count = |line: &str| line.strip_prefix("verified: ")?.split(' ').find_map(|word| word.parse::<u64>().ok());
        assert!(printed.lines().filter_map(count).min().is_some_and(|instants| instants >= 8), "{call}: {printed}");
        assert!(folder.names().is_empty(), "{call}");
    }
}

#[test]
fn only_the_examples_without_cells_are_left_out() {
    let sections = include_str!("../../../Cargo.toml").split("[[example]]").skip(1);
    let names = sections.filter_map(|section| section.split('"').nth(1));
    let left_out = names.filter(|&name| CALLS.iter().all(|call| call.split(' ').next() != Some(name)));
    assert_eq!(left_out.collect::<Vec<_>>(), ["airport", "gpt", "placed"]);
}

#[test]
fn the_flag_goes_with_outputs_and_config_files_but_not_with_experiments() {
    let folder = Folder::new();
    folder.put("run.toml", "verify = true\nout = [\"end.csv\"]\n");
    assert_eq!(folder.summary("life --size 8x8 --until 5 --config run.toml")["verified"], 5);
    assert_eq!(folder.values("end.csv").len(), 64);
    folder.call("life --size 8x8 --until 5 --checkpoint saved.ckpt");
    assert_eq!(folder.summary("life --resume saved.ckpt --until 8 --verify")["verified"], 3);
    folder.assert_fails("life --verify --runs 2", 2, &["`--verify` checks one run"]);
    folder.assert_fails("token --until soon", 2, &["`--until T`"]);
}
