//! The wildfire on small maps whose answers are known.

use approx::assert_relative_eq;

use crate::released::fixture;
use crate::support::Folder;

const BURN: &str = "wildfire --init elevation=dem.asc --init fuel=fuel.asc --out ignition=fire.asc";

/// Short grass on 5 by 5 cells.
fn meadow(elevation: impl Fn(usize, usize) -> f64) -> Folder {
    let folder = Folder::new();
    folder.put_grid("dem.asc", [5, 5], elevation);
    folder.put_grid("fuel.asc", [5, 5], |_, _| 1.0);
    folder
}

/// The rates in m/min from the centre to its neighbours, clockwise from north.
fn rates(folder: &Folder, flags: &str) -> [f64; 8] {
    folder.call(&format!("{BURN} {flags}"));
    let times = folder.grid("fire.asc").rows;
    assert_eq!(times[2][2], Some(0.0));
    [(1, 2), (1, 3), (2, 3), (3, 3), (3, 2), (3, 1), (2, 1), (1, 1)]
        .map(|(row, col)| 10.0 * f64::hypot(row as f64 - 2.0, col as f64 - 2.0) / times[row][col].unwrap())
}

#[test]
fn the_fire_runs_away_from_the_wind_at_the_rates_of_wainers_figure_20() {
    const FROM_THE_HEAD: [f64; 8] = [17.967136, 5.106976, 1.872060, 1.146091, 0.987474, 1.146091, 1.872060, 5.106976];
    let folder = meadow(|_, _| 100.0);
    for (wind_from, head) in [(180, 0), (225, 1), (270, 2), (0, 4), (135, 7)] {
        let flags = format!("--set wind_speed=8.04672 --set wind_from={wind_from} --set dead_moisture=0.1");
        let mut found = rates(&folder, &flags);
        found.rotate_left(head);
        assert_relative_eq!(found[..], FROM_THE_HEAD[..], max_relative = 1e-5);
    }
}

#[test]
fn the_fire_runs_uphill() {
    let northward = rates(&meadow(|row, _| 100.0 - 3.0 * row as f64), "--set wind_speed=0");
    assert!(northward[0] > 2.0 * northward[2] && northward[2] > northward[4], "{northward:?}");
    let mut eastward = rates(&meadow(|_, col| 100.0 + 3.0 * col as f64), "--set wind_speed=0");
    eastward.rotate_left(2);
    assert_relative_eq!(eastward[..], northward[..], max_relative = 1e-9);
}

#[test]
fn what_does_not_burn_is_no_data_on_the_same_map() {
    let folder = meadow(|row, col| if [row, col] == [0, 0] { -1.0 } else { 100.0 });
    folder.put_grid("fuel.asc", [5, 5], |_, col| if col == 3 { 98.0 } else { 1.0 });
    folder.call(BURN);
    let fire = folder.grid("fire.asc");
    assert_eq!(["xllcorner", "yllcorner", "cellsize"].map(|key| fire.header[key]), [500.0, 700.0, 10.0]);
    for (cell, time) in fire.rows.concat().into_iter().enumerate() {
        assert_eq!(time.is_some(), cell > 0 && cell % 5 < 3, "cell {cell}");
    }
}

#[test]
fn the_fire_starts_where_it_is_told() {
    let folder = meadow(|_, _| 100.0);
    folder.call(&format!("{BURN} --set start_row=4 --set start_col=1"));
    assert_eq!(folder.grid("fire.asc").rows[4][1], Some(0.0));

    folder.put_grid("lit.asc", [5, 5], |row, col| if [row, col] == [0, 3] { 7.0 } else { -1.0 });
    folder.call(&format!("{BURN} --init ignition=lit.asc --fill ignition=inf"));
    let times = folder.grid("fire.asc").rows;
    assert!(times[0][3] == Some(7.0) && times[2][2] > Some(7.0), "{times:?}");
    let early = folder.summary(&format!("{BURN} --init ignition=lit.asc --fill ignition=inf --until 6"));
    assert_eq!(early["fields"]["ignition"]["finite"], 0);
}

/// The cells that burn at minute 0.
fn starts(folder: &Folder) -> Vec<usize> {
    let times = folder.grid("fire.asc").rows.concat();
    (0..times.len()).filter(|&cell| times[cell] == Some(0.0)).collect()
}

#[test]
fn the_summary_tells_of_a_fire_at_the_edge() {
    let folder = meadow(|_, _| 100.0);
    assert!(!folder.call(&format!("{BURN} --until 1")).contains("edge"));
    assert!(folder.call(BURN).contains("note: the fire reached the edge"));
}

#[test]
fn the_start_can_be_in_map_coordinates() {
    let folder = meadow(|_, _| 100.0);
    folder.call(&format!("{BURN} --set start_x=531 --set start_y=739"));
    assert_eq!(starts(&folder), [5 + 3]);
    for (flags, fault) in [
        ("--set start_x=531 --set start_y=751", "x is 500 to 550, y 700 to 750"),
        ("--set start_x=531", "must be given together"),
        ("--set start_x=531 --set start_y=739 --set start_row=1", "in one way"),
        ("--set start_longitude=3 --set start_latitude=45", "no projection"),
    ] {
        folder.assert_fails(&format!("{BURN} {flags}"), 1, &[fault]);
    }
    folder.assert_fails("wildfire --size 3x3 --set start_x=1 --set start_y=1", 1, &["no input file has coordinates"]);
}

#[test]
fn a_mask_starts_the_fire_where_it_is_not_zero() {
    let folder = meadow(|_, _| 100.0);
    folder.put_grid("mask.asc", [5, 5], |row, col| if row == 4 && col < 2 { 255.0 } else { 0.0 });
    folder.call(&format!("{BURN} --init start=mask.asc"));
    assert_eq!(starts(&folder), [20, 21]);
    folder.assert_warns(&format!("{BURN} --init ignition=mask.asc"), &["23 of 25 cells", "`--init start=mask.asc`"]);

    folder.put_grid("fuel.asc", [5, 5], |_, col| if col == 0 { 98.0 } else { 1.0 });
    folder.assert_warns(&format!("{BURN} --init start=mask.asc"), &["mask.asc", "[4, 0]", "1 of its 2 starts"]);
    assert_eq!(starts(&folder), [21]);
    folder.put_grid("lake.asc", [5, 5], |row, col| if [row, col] == [1, 0] { 1.0 } else { -1.0 });
    for flags in ["--init start=lake.asc --fill start=0", "--init ignition=lake.asc --fill ignition=inf"] {
        folder.assert_fails(&format!("{BURN} {flags}"), 1, &["lake.asc", "[1, 0]", "Water (98) does not burn"]);
    }
    folder.put_grid("mask.asc", [5, 5], |_, _| 0.0);
    folder.assert_fails(&format!("{BURN} --init start=mask.asc"), 1, &["mask.asc marks no cell"]);
}

#[test]
fn a_wind_above_the_vegetation_is_reduced_by_the_bed_or_the_canopy() {
    let folder = meadow(|_, _| 100.0);
    let midflame = |speed: f64| rates(&folder, &format!("--set wind_speed={speed}"));
    // The factor over a bed 1 ft deep, and those of two canopies, are pyretechnics's.
    let open = midflame(20.0 * 0.3621043);
    for wind in ["wind_height=20 --set wind_speed=20", "wind_height=ten_metres --set wind_speed=23"] {
        assert_relative_eq!(rates(&folder, &format!("--set {wind}"))[..], open[..], max_relative = 1e-5);
    }
    let canopy = "--init canopy.cover=cover.asc --init canopy.height=height.asc --unit canopy.height=ft";
    let wind = "--set wind_height=20 --set wind_speed=20";
    folder.put_grid("base.asc", [5, 5], |_, _| 30.0 * 0.3048);
    for (cover, feet, base, factor) in [
        (50.0, 60.0, "", 0.104844),
        (80.0, 30.0, "", 0.094952),
        (100.0, 60.0, "--init canopy.base_height=base.asc", 0.104844),
    ] {
        folder.put_grid("cover.asc", [5, 5], |_, _| cover);
        folder.put_grid("height.asc", [5, 5], |_, _| feet);
        let found = rates(&folder, &format!("{canopy} {base} {wind}"));
        assert_relative_eq!(found[..], midflame(20.0 * factor)[..], max_relative = 1e-4);
    }
    folder.assert_warns(&format!("{BURN} {canopy}"), &["no effect", "wind_height"]);
    folder.assert_fails(&format!("{BURN} {wind} --init canopy.cover=cover.asc"), 1, &["canopy.height=FILE"]);
    folder.put_grid("base.asc", [5, 5], |_, _| 20.0);
    folder.assert_warns(&format!("{BURN} {wind} {canopy} --init canopy.base_height=base.asc"), &["above their top"]);
    assert!(folder.call(&format!("{BURN} {wind}")).contains("no fuel is sheltered"));
    folder.put_grid("cover.asc", [5, 5], |_, _| 0.8);
    folder.assert_warns(&format!("{BURN} {wind} {canopy}"), &["shelters no cell", "percent"]);
}

#[test]
fn a_wind_by_true_north_turns_with_it() {
    let folder = meadow(|_, _| 100.0);
    let turned = rates(&folder, "--set north=true --set true_north=30 --set wind_from=240");
    assert_relative_eq!(turned[..], rates(&folder, "--set wind_from=270")[..], max_relative = 1e-9);
    folder.assert_fails(&format!("{BURN} --set north=true"), 1, &["where true north lies", "true_north=DEGREES"]);
}

#[test]
fn the_rate_is_that_of_the_front_and_gives_byrams_intensity() {
    let folder = Folder::new();
    folder.put_grid("dem.asc", [25, 25], |_, _| 0.0);
    folder.put_grid("fuel.asc", [25, 25], |row, _| if row == 0 { 98.0 } else { 102.0 });
    let outputs = "--out rate=rate.asc --out intensity=intensity.asc --out flame_length=flame.asc";
    let weather = "--set wind_from=270 --set dead_moisture=0.03 --set herb_moisture=0.3";
    folder.call(&format!("{BURN} {outputs} {weather}"));
    let [time, rate, intensity, flame] = ["fire", "rate", "intensity", "flame"].map(|name| {
        let rows = folder.grid(&format!("{name}.asc")).rows;
        assert_eq!(rows[0], [None; 25]);
        move |row: usize, col: usize| rows[row][col].unwrap()
    });
    // At the head, as pyretechnics has them for GR2.
    let head = [rate(12, 20), intensity(12, 20), flame(12, 20)];
    assert_relative_eq!(head[..], [8.508208, 419.0244, 1.245564][..], max_relative = 2e-4);
    for (row, col) in [(3, 12), (6, 21), (20, 4)] {
        let slope = f64::hypot(time(row + 1, col) - time(row - 1, col), time(row, col + 1) - time(row, col - 1)) / 20.0;
        assert_relative_eq!(rate(row, col), 1.0 / slope, max_relative = 0.01);
        assert_relative_eq!(intensity(row, col) / rate(row, col), head[1] / head[0], max_relative = 1e-5);
    }
}

#[test]
fn a_fill_that_nothing_declares_is_refused_or_warned_of() {
    let with_fill = |fill| meadow(move |row, col| if [row, col] == [1, 3] { fill } else { 800.0 });
    with_fill(-9999.0).assert_fails(BURN, 1, &["dem.asc", "[1, 3]", "--nodata elevation=-9999"]);
    let folder = with_fill(0.0);
    folder.assert_warns(BURN, &["dem.asc", "between 0 and 800 m at cell [1, 3]", "--nodata elevation="]);
    folder.call(&format!("{BURN} --nodata elevation=0"));
}

#[test]
fn a_checkpoint_of_version_0_1_opens_whole_and_goes_on() {
    let folder = Folder::new();
    for name in ["wildfire", "wildfire-end", "wildfire-map"] {
        folder.put(name, std::fs::read(fixture(name)).unwrap());
    }
    let resume = |flags: &str| {
        folder.assert_warns(&format!("wildfire --resume {flags}"), &["earlier version", "`rate`"]);
        folder.grid("fire.asc").rows.concat()
    };
    let [start, end] =
        ["wildfire", "wildfire-end"].map(|name| resume(&format!("{name} --until 0 --out ignition=fire.asc")));
    let later = resume("wildfire --until 60 --out ignition=fire.asc --checkpoint again");
    let count = |times: &[Option<f64>]| times.iter().flatten().count();
    assert!(count(&start) > 10 && count(&end) > 2 * count(&start) && count(&later) >= count(&end));
    for ((start, end), later) in start.iter().zip(&end).zip(&later) {
        assert!(start.is_none() || (later == start && end == start));
        assert!(start.is_some() || later.is_none_or(|time| time > 25.0));
    }
    folder.call("wildfire --resume again --until 70 --out ignition=fire.asc");

    // The sums that version 0.1 gives for the same file.
    for (field, sum) in [
        ("elevation", 1685159.83044),
        ("ignition", 234.269950538),
        ("spread.flank_rate", 18.0853778719),
        ("spread.head.east", 12.0632360317),
        ("spread.head.north", 4.38939169567),
    ] {
        let values = resume(&format!("wildfire --until 0 --out {field}=fire.asc"));
        assert_relative_eq!(values.iter().flatten().sum::<f64>(), sum, max_relative = 1e-11);
    }
    let fuels = resume("wildfire --until 0 --out fuel=fire.asc");
    assert_eq!(
        [1.0, 2.0, 4.0, 5.0, 6.0].map(|code| fuels.iter().filter(|&&fuel| fuel == Some(code)).count()),
        [4, 955, 500, 102, 679]
    );

    let by_north = "wildfire --resume wildfire-map --until 40 --set north=true --out fire.asc";
    folder.assert_fails(by_north, 1, &["`--set true_north=DEGREES`"]);
    resume("wildfire-map --until 40 --set ellipse=behave --out ignition=fire.asc");
    assert_eq!(folder.grid("fire.asc").header["xllcorner"], -2_200_000.0);
}

#[test]
fn fuel_that_is_too_wet_does_not_spread() {
    let summary = meadow(|_, _| 100.0).summary(&format!("{BURN} --set dead_moisture=0.13"));
    assert_eq!(summary["fields"]["ignition"]["finite"], 1);
    assert_eq!(summary["notes"][0], "the fuel ShortGrass (1) is too wet to burn: its moisture of extinction is 0.12");
}

#[test]
fn a_wrong_scenario_is_refused() {
    let folder = meadow(|_, _| 100.0);
    folder.assert_fails(&format!("{BURN} --set dead_moisture=6"), 1, &["`dead_moisture` is 6", "a fraction"]);
    folder.assert_fails(&format!("{BURN} --set start_row=5"), 1, &["[5, 2]", "outside"]);
    folder.put_grid("fuel.asc", [5, 5], |_, _| 98.0);
    folder.assert_fails(BURN, 1, &["[2, 2]", "Water (98) does not burn"]);
    folder.put_grid("fuel.asc", [5, 5], |row, col| if [row, col] == [3, 1] { 166.0 } else { 1.0 });
    folder.assert_fails(BURN, 1, &["fuel.asc, cell [3, 1]", "`fuel` cannot hold 166"]);
}

#[test]
fn with_no_files_it_burns_a_generated_landscape_and_draws_it() {
    let folder = Folder::new();
    let summary = folder.summary("wildfire --size 30x40 --every 30");
    assert!(summary["fields"]["ignition"]["finite"].as_u64() > Some(600), "{summary}");
    assert_eq!(folder.names(), ["ignition.png", "wildfire.gif"]);
}
