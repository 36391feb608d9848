//! The fire, 3-D Life and the airport of Wainer 2002.

use super::distance;
use crate::support::{Folder, records};

/// The offset of the burning neighbour, and the rate from it, in the order of his figure 21.
const WAYS: [(i32, i32, f64); 8] = [
    (1, -1, 17.967136),
    (1, 0, 5.106976),
    (0, -1, 5.106976),
    (-1, -1, 1.872060),
    (1, 1, 1.872060),
    (-1, 0, 1.146091),
    (0, 1, 1.146091),
    (-1, 1, 0.987474),
];

/// When the fire would reach a cell of a 20 × 20 field from each neighbour, in that order.
fn arrivals(ignitions: &[f64], cell: usize) -> impl Iterator<Item = f64> {
    WAYS.into_iter().filter_map(move |(down, right, rate)| {
        let (row, col) = (cell as i32 / 20 + down, cell as i32 % 20 + right);
        let metres = if down * right == 0 { 15.24 } else { 21.552615 };
        ((0..20).contains(&row) && (0..20).contains(&col)).then(|| ignitions[(row * 20 + col) as usize] + metres / rate)
    })
}

#[test]
fn the_fire_can_follow_the_first_rule_that_matches() {
    let mut ignitions = vec![f64::INFINITY; 400];
    ignitions[15 * 20 + 5] = 0.0;
    while ignitions.iter().any(|time| time.is_infinite()) {
        let unburnt = (0..400).filter(|&cell| ignitions[cell].is_infinite());
        let due: Vec<_> = unburnt
            .filter_map(|cell| Some((cell, arrivals(&ignitions, cell).find(|time| time.is_finite())?)))
            .collect();
        let now = due.iter().map(|&(_, time)| time).fold(f64::INFINITY, f64::min);
        for (cell, time) in due.into_iter().filter(|&(_, time)| time < now + 1e-9) {
            ignitions[cell] = time;
        }
    }
    let folder = Folder::new();
    let his = folder.field("fixed_fire --size 20x20 --until 1000 --set first_match=true", "ignition");
    assert!(distance(&his, &ignitions) < 1e-5);
    let quickest = folder.field("fixed_fire --size 20x20 --until 1000", "ignition");
    let delays: Vec<_> = his.iter().zip(quickest).map(|(his, quickest)| his - quickest).collect();
    assert!(delays.iter().all(|&delay| delay > -1e-5));
    // The manual gives these two.
    assert_eq!(delays.iter().filter(|&&delay| delay > 1e-5).count(), 35);
    assert_eq!(delays.into_iter().fold(0.0, f64::max).round(), 77.0);
}

#[test]
fn the_fire_arrives_by_the_quickest_way() {
    let mut earliest = vec![f64::INFINITY; 400];
    earliest[15 * 20 + 5] = 0.0;
    // No quickest way takes more than 40 moves.
    for cell in (0..40).flat_map(|_| 0..400) {
        earliest[cell] = arrivals(&earliest, cell).fold(earliest[cell], f64::min);
    }
    let folder = Folder::new();
    assert!(
        distance(&folder.field("fixed_fire --size 20x20 --until 1000 --log log.csv", "ignition"), &earliest) < 1e-5
    );
    let log = records(folder.path("log.csv"));
    assert!(log.len() >= 399 && log.iter().all(|row| (row.number("time") - row.number("ignition")).abs() < 1e-6));
}

#[test]
fn life_in_three_dimensions_matches_a_plain_loop() {
    let folder = Folder::new();
    let cells = |steps: usize| {
        folder.call(&format!("life3d --size 4x7x9 --until {steps} --out alive=alive.npy"));
        let bytes = std::fs::read(folder.path("alive.npy")).unwrap();
        bytes[bytes.len() - 252..].to_vec()
    };
    let mut alive = cells(0);
    for steps in 1..=4 {
        let next = |i: usize| {
            let around =
                (0..27).map(|k| ((i / 63 + 3 + k / 9) % 4, (i / 9 % 7 + 6 + k / 3 % 3) % 7, (i % 9 + 8 + k % 3) % 9));
            let count: u8 = around.map(|(layer, row, col)| alive[layer * 63 + row * 9 + col]).sum();
            u8::from(matches!((alive[i], count), (1, 8 | 10) | (0, 10..)))
        };
        alive = (0..252).map(next).collect();
        assert!(alive.contains(&1));
        assert_eq!(cells(steps), alive, "step {steps}");
    }
}

/// Worked out from the rules: 1 minute to clear, 4 to land, 20 in bay `flight % 4`, and 3 to take off.
#[test]
fn the_airport_keeps_its_timetable() {
    let timetable = [
        // Emergency 5 takes the runway from its take-off, a third done.
        "0 circling, 1 landing, 5 hangar, 25 ready, 28 taking off, 29 ready, 35 taking off, 38 away",
        // Emergency 3 takes it from its landing, a quarter done.
        "2 circling, 6 landing, 7 circling, 13 landing, 17 hangar, 37 ready, 43 taking off, 46 away",
        "3 circling, 18 landing, 22 hangar, 42 ready, 47 taking off, 50 away",
        "7 circling, 8 landing, 12 hangar, 32 ready, 39 taking off, 42 away",
        // It asks at 50, after flight 6, and then emergency 7 goes first.
        "20 circling, 23 landing, 27 hangar, 47 ready, 61 taking off, 64 away",
        // Flight 1 has its bay until 37.
        "29 circling, 30 landing, 34 hangar, 57 ready, 65 taking off, 68 away",
        // It is half done when emergency 7 calls, and so may finish.
        "47 circling, 51 landing, 55 hangar, 75 ready, 76 taking off, 79 away",
        "53 circling, 56 landing, 60 hangar, 80 ready, 81 taking off, 84 away",
    ];
    let log = Folder::new().table("airport");
    for (flight, expected) in timetable.into_iter().enumerate() {
        let own = log.iter().filter(|row| row.number("flight") == flight as f64);
        let stages: Vec<_> = own.map(|row| format!("{} {}", row.text("time"), row.text("stage"))).collect();
        assert_eq!(stages.join(", "), expected, "flight {flight}");
    }
}
