//! `--series`, on the wildfire and the flood.

use crate::support::{Folder, records};

/// Tall grass on flat ground, lit in the middle.
fn prairie(side: usize) -> (Folder, &'static str) {
    let folder = Folder::new();
    folder.put_grid("dem.asc", [side; 2], |_, _| 0.0);
    folder.put_grid("fuel.asc", [side; 2], |_, _| 3.0);
    (folder, "wildfire --init elevation=dem.asc --init fuel=fuel.asc --out ignition=fire.asc")
}

#[test]
fn a_fire_that_stops_in_a_damp_night_goes_on_from_where_it_was() {
    let (folder, burn) = prairie(15);
    folder.call(&format!("{burn} --set wind_speed=0"));
    let steady = folder.grid("fire.asc").rows.concat();
    let tables = [
        "time,wind_speed,dead_moisture\n-5,9,0.06\n0,0,\n10,,0.4\n40,,0.5\n610,,0.06\n",
        "Time,wind_speed,dead_moisture\n2024-02-28 23:55,0,0.06\n2024-02-29T00:05:00,0,0.4\n2024/2/29 10:05,0,0.06\n",
        "date;wind_speed;dead_moisture\n2024-11-03 01:55-04:00;0;0,06\n2024-11-03T01:05-0500;0;0,4\n2024-11-03 16:05 UTC;0;0,06\n",
    ];
    for table in tables {
        folder.put("weather.csv", table);
        folder.call(&format!("{burn} --series weather.csv"));
        for (time, steady) in folder.grid("fire.asc").rows.concat().into_iter().zip(&steady) {
            let (time, steady) = (time.unwrap(), steady.unwrap());
            let wanted = if steady <= 10.0 { steady } else { steady + 600.0 };
            assert!((wanted - 1e-6..wanted + 0.02 * steady + 1e-6).contains(&time), "{time} {wanted}");
        }
    }
}

#[test]
fn a_fire_that_is_partway_goes_on_at_the_new_rate() {
    let (folder, burn) = prairie(3);
    let arrival = |flags: &str| {
        folder.call(&format!("{burn} --set wind_from=270 {flags}"));
        folder.grid("fire.asc").rows[1][2].unwrap()
    };
    let [slow, fast] = [2, 10].map(|speed| arrival(&format!("--set wind_speed={speed}")));
    folder.put("rising.csv", format!("time,wind_speed\n0,2\n{},10\n", slow / 4.0));
    assert!((arrival("--series rising.csv") - (slow / 4.0 + fast * 0.75)).abs() < 1e-6);
    folder.put("falling.csv", format!("time,wind_speed\n0,10\n{},2\n", fast / 4.0));
    assert!((arrival("--series falling.csv") - (fast / 4.0 + slow * 0.75)).abs() < 1e-6);
}

#[test]
fn a_turn_of_the_wind_burns_the_sum_of_two_ellipses() {
    let folder = Folder::new();
    folder.put("turn.csv", "time,wind_speed,wind_from\n0,19.312128,270\n24,19.312128,0\n");
    for (name, value) in [("dem", 0), ("fuel", 3)] {
        let header = "ncols 221\nnrows 221\nxllcorner 0\nyllcorner 0\ncellsize 30\n";
        folder.put(&format!("{name}.asc"), header.to_owned() + &format!("{value}\n").repeat(221 * 221));
    }
    let burn = "wildfire --init elevation=dem.asc --init fuel=fuel.asc --set start_row=40 --set start_col=40";
    let summary = folder.summary(&format!("{burn} --series turn.csv --until 48 --stats a.csv"));
    let burned = summary["fields"]["ignition"]["finite"].as_f64().unwrap();
    println!("a turn: {burned} cells");
    assert!((burned / 13_582.0 - 1.0).abs() < 0.03, "{burned}");
}

#[test]
fn a_series_holds_on_both_engines_across_a_checkpoint_and_in_experiments() {
    let (folder, burn) = prairie(21);
    folder.put("weather.csv", "time,wind_from,dead_moisture\n0,270,0.06\n1,0,0.4\n3,30,0.04\n4,90,0.08\n");
    folder.call(&format!("{burn} --series weather.csv --until 9 --verify"));
    folder.call("wildfire --init elevation=dem.asc --init fuel=fuel.asc --series weather.csv --until 2 --checkpoint c");
    folder.call("wildfire --resume c --until 9 --out ignition=resumed.asc");
    assert_eq!(folder.text("resumed.asc"), folder.text("fire.asc"));
    let runs = "wildfire --init elevation=dem.asc --init fuel=fuel.asc --series weather.csv --until 9";
    folder.call(&format!("{runs} --sweep wind_speed=1,4 --threads 1"));
    let burned = folder.grid("fire.asc").rows.concat().into_iter().flatten().filter(|time| time.is_finite()).count();
    assert_eq!(records(folder.path("runs.csv"))[1].number("ignition.finite"), burned as f64);
    folder.assert_fails(&format!("{runs} --sweep wind_from=1,4"), 2, &["the series gives `wind_from`"]);
}

#[test]
fn embers_cross_a_river_only_if_asked_to() {
    let folder = Folder::new();
    folder.put_grid("dem.asc", [15, 40], |_, _| 0.0);
    folder.put_grid("fuel.asc", [15, 40], |_, col| if (22..27).contains(&col) { 98.0 } else { 3.0 });
    let burned = |flags: &str| {
        let burn = "wildfire --init elevation=dem.asc --init fuel=fuel.asc --set wind_from=270 --verify";
        folder.summary(&format!("{burn} {flags}"))["fields"]["ignition"]["finite"].as_u64().unwrap()
    };
    assert_eq!(burned(""), 15 * 22);
    assert_eq!(burned("--set embers=0.2"), 15 * 35);
    assert_eq!(burned("--set embers=0.2 --set wind_speed=0"), 15 * 22);
}

#[test]
fn a_column_of_rasters_changes_a_constant_field() {
    let folder = Folder::new();
    folder.put_grid("dem.asc", [5, 5], |_, _| 0.0);
    folder.put_grid("closed.asc", [5, 5], |_, _| 0.0);
    std::fs::create_dir(folder.path("in")).unwrap();
    folder.put_grid("in/one.asc", [5, 5], |row, col| if [row, col] == [2, 2] { 0.001 } else { 0.0 });
    folder.put_grid("in/more.asc", [5, 5], |row, _| if row == 0 { 0.002 } else { -1.0 });
    folder.put("in/springs.csv", "time,inflow\n0,one.asc\n2.5,more.asc\n4,one.asc\n");
    let flood = "flood --init elevation=dem.asc --init outlet=closed.asc --series in/springs.csv --until 6";
    let summary = folder.summary(&format!("{flood} --stats a.csv --verify"));
    assert!((summary["global"]["stored"].as_f64().unwrap() - (6.0 * 0.1 + 1.5 * 1.0)).abs() < 1e-12);
    assert_eq!(summary["global"]["steps"], 7.0);
    folder.assert_fails(&format!("{flood} --out depth=in/more.asc"), 2, &["would replace the input"]);
    folder.put_grid("in/more.asc", [5, 4], |_, _| 0.0);
    folder.assert_fails(flood, 1, &["springs.csv", "line 3", "more.asc", "5x4"]);
}

#[test]
fn what_a_series_does_not_use_is_warned_of() {
    let folder = Folder::new();
    let flood = "flood --size 9x9 --until 5 --series storm.csv --stats a.csv";
    folder.put("storm.csv", "time,rain,Remarks\n0,1,wet\n");
    folder.assert_warns(flood, &["not read: `Remarks`"]);
    folder.put("storm.csv", "time,rain\n45535.5,1\n");
    folder.assert_warns(flood, &["starts only at 45535.5 s", "date"]);
}

#[test]
fn a_bad_series_is_refused_with_its_line() {
    let folder = Folder::new();
    let cases = [
        ("time,rian\n0,1\n", "line 1", "did you mean `rain`?"),
        ("time,max_step,Rain (mm/h)\n0,1,1\n", "line 1", "did you mean `rain`?"),
        ("time,humidity\n0,1\n", "line 1", "no column is named after"),
        ("time,depth\n0,a.asc\n", "line 1", "only constant fields"),
        ("hour,rain\n0,1\n", "line 1", "a column `time`"),
        ("time,rain\n0,1\n60,2\n30,3\n", "line 4", "not later"),
        ("time,rain\n0,1\n60,heavy\n", "line 3", "cannot hold"),
        ("time,rain\n0,1\n60,-9999\n", "line 3", "-9999"),
        ("time,rain\n0,1\n,2\n", "line 3", "number"),
        ("time,rain\n0,1\n1e30,2\n", "line 3", "1.8e10"),
        ("time,rain\n01/02/2024 10:00,1\n", "line 2", "its year first"),
        ("time,rain\n2024-02-01 10:00,1\n2024-02-01 11:00Z,1\n", "line 3", "time zone"),
    ];
    for (table, line, cause) in cases {
        folder.put("storm.csv", table);
        folder.assert_fails("flood --size 9x9 --series storm.csv", 1, &["storm.csv", line, cause]);
    }
}
