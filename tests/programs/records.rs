//! `--stats` and `--log`.

use crate::support::{Folder, records};

#[test]
fn statistics_have_a_row_for_each_interval_and_for_the_end() {
    let folder = Folder::new();
    folder.put("in.csv", "0,16,0,NA\n");
    folder.call("heat --init temperature=in.csv --set diffusivity=0.25 --until 3 --every 2 --stats stats.csv");
    let header = "time,cells,temperature.finite,temperature.sum,temperature.min,temperature.max\n";
    assert_eq!(folder.text("stats.csv"), format!("{header}0,3,3,16,0,16\n2,3,3,16,5,6\n3,3,3,16,5.25,5.5\n"));
    assert_eq!(folder.names(), ["in.csv", "stats.csv"]);
}

#[test]
fn statistics_count_variants_and_leave_out_what_is_not_finite() {
    let folder = Folder::new();
    folder.put("fuel.csv", "1,1,1,98\n");
    folder.call("wildfire --init fuel=fuel.csv --until 0 --stats start.csv");
    let start = &records(folder.path("start.csv"))[0];
    let columns = ["fuel.ShortGrass", "fuel.Water", "fuel.Brush", "ignition.finite", "ignition.max"];
    assert_eq!(columns.map(|column| start.text(column)), ["3", "1", "0", "0", ""]);

    // A run with no end time still gets about a hundred rows.
    folder.assert_warns("wildfire --init fuel=fuel.csv --stats all.csv", &["no file gives `elevation`"]);
    let rows = records(folder.path("all.csv"));
    let last = rows.last().unwrap();
    assert!((64..=142).contains(&rows.len()), "{}", rows.len());
    assert_eq!([&rows[0], last].map(|row| row.text("ignition.finite")), ["1", "3"]);
    assert!((last.number("time") - last.number("ignition.max")).abs() < 1e-6);
}

#[test]
fn the_log_has_every_change_on_both_engines() {
    let folder = Folder::new();
    folder.put("blinker.rle", "x = 3, y = 1\n3o!");
    let step = |time, upright, flat| {
        format!("{time},0,1,2,{upright}\n{time},0,2,1,{flat}\n{time},0,2,3,{flat}\n{time},0,3,2,{upright}\n")
    };
    let wanted = format!("time,round,row,col,alive\n{}{}", step(1, true, false), step(2, false, true));
    for engine in ["block", "modular"] {
        folder.call(&format!("life --init alive=blinker.rle --size 5x5 --until 2 --engine {engine} --log log.csv"));
        assert_eq!(folder.text("log.csv"), wanted);
    }
}

#[test]
fn a_timed_log_replays_to_the_final_map() {
    let folder = Folder::new();
    folder.call("wildfire --size 9x9 --log log.csv --out ignition=fire.asc");
    let (changes, mut replayed) = (records(folder.path("log.csv")), vec![vec![None; 9]; 9]);
    assert!(changes.is_sorted_by_key(|change| change.number("time")));
    for change in changes {
        replayed[change.number("row") as usize][change.number("col") as usize] = Some(change.number("ignition"));
    }
    assert!(replayed.concat().iter().all(Option::is_some));
    assert_eq!(replayed, folder.grid("fire.asc").rows);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_ends_the_run_and_leaves_the_old_files() {
    let folder = Folder::new();
    folder.put("stats.csv", "old");
    folder.assert_fails("life --until 1e9 --stats stats.csv --log /dev/full", 1, &["/dev/full", "No space left"]);
    assert_eq!(folder.text("stats.csv"), "old");
}
