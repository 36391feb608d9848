//! `--sweep`, `--random`, `--runs`, `--mean` and `--probability`.

use approx::assert_relative_eq;

use crate::support::{Folder, records};

const SPOT: &str = "heat --init temperature=in.csv --until 1";

fn spot() -> Folder {
    let folder = Folder::new();
    folder.put("in.csv", "0,16,0,NA\n");
    folder
}

fn column(folder: &Folder, name: &str) -> String {
    records(folder.path("runs.csv")).iter().map(|row| row.text(name)).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_sweep_gives_a_tidy_table_and_maps() {
    let folder = spot();
    let maps = "--mean temperature=mean.csv --probability temperature>=4=often.csv --probability temperature:2=two.csv";
    let call = format!("{SPOT} --sweep diffusivity=0.125,0.25 --runs 2 --seed 7 --stats runs.csv {maps}");
    assert_eq!(folder.summary(&call)["runs"], 4);
    let header = "run,seed,diffusivity,time,cells,temperature.finite,temperature.sum,temperature.min,temperature.max";
    let rows = "0,7,0.125,1,3,3,16,2,12\n1,8,0.125,1,3,3,16,2,12\n2,7,0.25,1,3,3,16,4,8\n3,8,0.25,1,3,3,16,4,8\n";
    assert_eq!(folder.text("runs.csv"), format!("{header}\n{rows}"));
    assert_eq!(folder.text("mean.csv"), "3.0,10.0,3.0,NaN\n");
    assert_eq!(folder.text("often.csv"), "0.5,1.0,0.5,NaN\n");
    assert_eq!(folder.text("two.csv"), "0.5,0.0,0.5,NaN\n");
}

#[test]
fn ranges_and_intervals_and_a_config_file() {
    let folder = spot();
    for (range, values) in [("0..0.3:0.1", "0 0.1 0.2"), ("-0.1..=0.2:0.1", "-0.1 0 0.1 0.2"), ("1..=2", "1 2")] {
        // Where nothing runs, a value may lie outside the parameter's own range.
        assert_eq!(folder.outcome(&format!("heat --size 1x1 --until 0 --sweep diffusivity={range}")).0, 0);
        assert_eq!(column(&folder, "diffusivity"), values);
    }
    folder.put("plan.toml", "until = 3\nevery = 2\nstats = 'runs.csv'\n[sweep]\ndiffusivity = [0, 0.25]\n");
    folder.call("heat --init temperature=in.csv --config plan.toml");
    assert_eq!([column(&folder, "time"), column(&folder, "temperature.max")], ["0 2 3 0 2 3", "16 16 16 16 6 5.5"]);

    folder.call("wildfire --size 3x3 --sweep wind_speed=1,2 --sweep start_row=0..3");
    assert_eq!([column(&folder, "wind_speed"), column(&folder, "start_row")], ["1 1 1 2 2 2", "0 1 2 0 1 2"]);
}

#[test]
fn a_burn_probability_map_is_what_the_single_fires_add_up_to() {
    const FIRE: &str = "wildfire --size 11x11 --until 40";
    let folder = Folder::new();
    let call = format!(
        "{FIRE} --runs 12 --random wind_from=0..360 --random wind_speed=4,8 --stats runs.csv \
         --probability ignition=burn.asc --probability ignition=burn.png --mean ignition=mean.asc"
    );
    let results = |threads| {
        folder.call(&format!("{call} --threads {threads}"));
        ["runs.csv", "burn.asc", "mean.asc"].map(|name| folder.text(name))
    };
    assert_eq!(results(1), results(5));

    let mut arrivals = vec![Vec::new(); 121];
    for run in records(folder.path("runs.csv")) {
        let [seed, from, speed] = ["seed", "wind_from", "wind_speed"].map(|column| run.text(column));
        folder.call(&format!("{FIRE} --seed {seed} --set wind_from={from} --set wind_speed={speed} --out one.asc"));
        let times = folder.grid("one.asc").rows.concat();
        assert_eq!(times.iter().flatten().count() as f64, run.number("ignition.finite"));
        arrivals.iter_mut().zip(times).for_each(|(arrivals, time)| arrivals.extend(time));
    }
    assert!(arrivals.iter().filter(|times| (1..12).contains(&times.len())).count() > 20);
    let [burn, mean] = ["burn.asc", "mean.asc"].map(|name| folder.grid(name).rows.concat());
    for ((times, burn), mean) in arrivals.iter().zip(burn).zip(mean) {
        assert_eq!((burn, mean.is_none()), (Some(times.len() as f64 / 12.0), times.is_empty()));
        assert_relative_eq!(mean.unwrap_or(0.0) * times.len() as f64, times.iter().sum::<f64>(), max_relative = 1e-12);
    }
}

#[test]
fn each_run_has_its_own_seed() {
    let folder = Folder::new();
    folder.call("life --size 16x16 --until 5 --runs 3 --seed 40");
    assert_eq!(column(&folder, "seed"), "40 41 42");
    let alone = |seed| folder.summary(&format!("life --size 16x16 --until 5 --seed {seed} --out a.csv"));
    let alone = [40, 41, 42].map(|seed| alone(seed)["fields"]["alive"]["counts"]["true"].to_string());
    assert_eq!(column(&folder, "alive.true"), alone.join(" "));
}

#[test]
fn a_start_that_is_skipped_gets_a_row_and_the_others_go_on() {
    let folder = Folder::new();
    let fire = "wildfire --size 3x3 --threads 4 --stats runs.csv --probability ignition=p.tif";
    let summary = folder.summary(&format!("{fire} --sweep start_row=1,7,0,8,2"));
    assert_eq!(["runs", "counted", "skipped", "failed"].map(|key| summary[key].as_u64().unwrap()), [5, 3, 2, 0]);
    let table = celldevs::files::Table::read(folder.path("runs.csv")).unwrap();
    let entries = |name| Vec::from_iter(table.rows().map(|row| row.text(table.column(name).unwrap()).to_owned()));
    assert_eq!(entries("ignition.finite"), ["9", "", "9", "", "9"]);
    let reasons = entries("error");
    assert!(reasons[0].is_empty() && reasons[3].contains("cannot start at cell [8, 1]"), "{reasons:?}");
    let map = std::fs::read(folder.path("p.tif")).unwrap();
    assert!(String::from_utf8_lossy(&map).contains(r#"<Item name="RUNS">3</Item>"#));
    assert!(celldevs::files::Raster::read(folder.path("p.tif")).unwrap().values().all(|p| p.as_f64() == Some(1.0)));

    // Nothing but errors replaces no results.
    let rows = folder.text("runs.csv");
    let (status, _, errors) = folder.outcome(&format!("{fire} --sweep start_row=7,8"));
    assert!(status == 1 && errors.contains("no run could start; run 0 (--seed 0 --set start_row=7)"), "{errors}");
    assert_eq!((folder.text("runs.csv"), std::fs::read(folder.path("p.tif")).unwrap()), (rows, map));
    assert_eq!(folder.text("runs.partial.csv").lines().count(), 3);
}

#[test]
#[ignore = "reads ../shared"]
fn a_sweep_of_starts_across_a_lake_has_all_its_rows() {
    let folder = Folder::new();
    ["dem.tif", "fuel.tif"].iter().for_each(|name| _ = folder.borrow(&format!("inputs/start-sweep/{name}")));
    folder.call("wildfire --init elevation=dem.tif --init fuel=fuel.tif --sweep start_col=0..9 --stats s.csv");
    let rows = folder.text("s.csv");
    assert_eq!((rows.lines().count(), rows.matches("does not burn").count()), (10, 3));
}

#[test]
fn a_wrong_plan_is_refused() {
    let folder = Folder::new();
    for (flags, message) in [
        ("--runs 0", "--runs"),
        ("--sweep wind_sped=1,2", "did you mean `wind_speed`?"),
        ("--sweep wind_speed=1,,2", "an empty value"),
        ("--sweep wind_speed=5..1", "empty"),
        ("--sweep wind_speed=0..1:0", "positive step"),
        ("--sweep wind_speed=0..1e30", "at most"),
        ("--sweep start_row=0..2:0.5", "cannot hold 0.5"),
        ("--random wind_speed=0..inf", "needs numbers"),
        ("--sweep wind_speed=1,2 --random wind_speed=1,2", "already varies"),
        ("--runs 2 --out a.png", "follow one run"),
        ("--mean fuel=a.png", "an enum has no mean"),
        ("--probability fuel:Lava=a.png", "cannot hold Lava"),
        ("--probability ignition=a.gif", "one frame"),
    ] {
        folder.assert_fails(&format!("wildfire --size 3x3 {flags}"), 2, &[message]);
    }
}

#[test]
fn a_sweep_that_would_not_do_as_it_reads_is_refused() {
    let folder = Folder::new();
    folder.assert_fails("heat --sweep diffusivity=0.1..=0.2", 2, &["needs a step"]);
    folder.assert_fails("heat --sweep diffusivity=0.1,0.2 --set diffusivity=0", 2, &["leave out one"]);
}
