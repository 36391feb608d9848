//! The wildfire's front against exact ones: ellipses, the way round a wall, and barriers.

use crate::support::Folder;

/// In metres, as `put_grid` writes it.
const SIDE: f64 = 10.0;
/// km/h for each unit of length over width above 1, by the linear rule.
const WIND_PER_UNIT: f64 = 4.0 * 1.609344;

/// Burns flat ground, and gives the minutes to each cell and the rate at the head of the fire.
fn burn(
    shape: [usize; 2],
    fuel: impl Fn(usize, usize) -> f64,
    [row, col]: [usize; 2],
    flags: &str,
) -> (Vec<Vec<f64>>, f64) {
    let folder = Folder::new();
    folder.put_grid("dem.asc", shape, |_, _| 0.0);
    folder.put_grid("fuel.asc", shape, fuel);
    let files = "--init elevation=dem.asc --init fuel=fuel.asc --out ignition=fire.asc --out rate=rate.asc";
    folder.call(&format!("wildfire {files} --set start_row={row} --set start_col={col} {flags}"));
    let times = |row: Vec<Option<f64>>| row.into_iter().map(|time| time.unwrap_or(f64::INFINITY)).collect();
    (folder.grid("fire.asc").rows.into_iter().map(times).collect(), folder.grid("rate.asc").rows[row][col].unwrap())
}

/// A fire that has its start at the rear focus.
struct Ellipse {
    length_to_width: f64,
    wind_from: f64,
}

impl Ellipse {
    fn flags(&self) -> String {
        format!("--set wind_speed={} --set wind_from={}", (self.length_to_width - 1.0) * WIND_PER_UNIT, self.wind_from)
    }

    /// How far the head gets, in cells, while the fire covers this many.
    fn run_of_head(&self, [down, right]: [f64; 2]) -> f64 {
        let eccentricity = (1.0 - self.length_to_width.powi(-2)).sqrt();
        let (sin, cos) = self.wind_from.to_radians().sin_cos();
        (down.hypot(right) - eccentricity * (down * cos - right * sin)) / (1.0 - eccentricity)
    }
}

fn way([row, col]: [usize; 2], from: [usize; 2]) -> [f64; 2] {
    [row as f64 - from[0] as f64, col as f64 - from[1] as f64]
}

fn cells([rows, cols]: [usize; 2]) -> impl Iterator<Item = [usize; 2]> {
    (0..rows * cols).map(move |cell| [cell / cols, cell % cols])
}

#[test]
fn on_even_ground_the_fire_is_its_ellipse() {
    let (shape, start) = ([41, 41], [20, 20]);
    let winds = [(1.0, 0.0), (2.2, 270.0), (2.2, 247.5), (3.0, 131.0), (4.0, 270.0), (4.0, 257.0), (4.0, 37.0)];
    for (length_to_width, wind_from) in winds {
        let ellipse = Ellipse { length_to_width, wind_from };
        let (times, head_rate) = burn(shape, |_, _| 3.0, start, &ellipse.flags());
        for cell in cells(shape) {
            let wanted = ellipse.run_of_head(way(cell, start)) * SIDE / head_rate;
            let found = times[cell[0]][cell[1]];
            assert!((found - wanted).abs() <= 1e-6 * wanted, "{}: {cell:?} {found} {wanted}", ellipse.flags());
        }
    }
}

#[test]
#[ignore = "needs an optimised build"]
fn large_ellipses_have_their_areas() {
    // Length over width, where the wind comes from, minutes, and the exact area in cells of 30 m.
    let cases = [
        (1.0, 0.0, 3772, 113_396.0),
        (2.2, 270.0, 152, 14_430.0),
        (2.2, 247.5, 152, 14_430.0),
        (4.0, 270.0, 47, 7305.0),
        (4.0, 247.5, 47, 7305.0),
        (4.0, 11.0, 47, 7305.0),
    ];
    let folder = Folder::new();
    for (name, value) in [("dem.csv", "0"), ("fuel.csv", "3")] {
        folder.put(name, format!("{}\n", [value; 401].join(",")).repeat(401));
    }
    for (length_to_width, wind_from, minutes, area) in cases {
        let flags = format!("{} --until {minutes} --stats s.csv", Ellipse { length_to_width, wind_from }.flags());
        let summary =
            folder.summary(&format!("release/wildfire --init elevation=dem.csv --init fuel=fuel.csv {flags}"));
        let burned = summary["fields"]["ignition"]["finite"].as_f64().unwrap();
        println!("{flags}: {:.4}", burned / area);
        assert!((burned / area - 1.0).abs() < 0.005, "{flags}: {burned}");
    }
}

#[test]
fn the_fire_takes_the_shortest_way_round_a_wall() {
    let (shape, start) = ([90, 70], [0, 0]);
    // The wall is column 20 down to row 50, and these are the corners of its end.
    let corners = [[50.5, 19.5], [50.5, 20.5]];
    for (length_to_width, wind_from) in [(1.0, 0.0), (2.2, 270.0), (2.2, 180.0)] {
        let ellipse = Ellipse { length_to_width, wind_from };
        let wall = |row, col| if col == 20 && row <= 50 { 99.0 } else { 3.0 };
        let (times, head_rate) = burn(shape, wall, start, &ellipse.flags());
        for cell in cells(shape).filter(|cell| cell[1] > 20) {
            let end = way(cell, start);
            let bends = if end[0] * 19.5 >= end[1] * 50.5 { 0 } else { 1 + usize::from(end[0] < 50.5) };
            let path = [&[[0.0; 2]], &corners[..bends], &[end]].concat();
            let run: f64 = path.windows(2).map(|w| ellipse.run_of_head([w[1][0] - w[0][0], w[1][1] - w[0][1]])).sum();
            let ratio = times[cell[0]][cell[1]] / (run * SIDE / head_rate);
            assert!((0.995..1.02).contains(&ratio), "{}: {cell:?} {ratio}", ellipse.flags());
        }
    }
}

#[test]
fn a_barrier_one_cell_wide_holds_at_any_angle() {
    let shape = [25, 25];
    // Water, no data, and short grass that is too wet.
    for (turn, barrier) in (0..24).zip([98.0, -1.0, 1.0].into_iter().cycle()) {
        let (sin, cos) = (f64::from(turn) * 15.0).to_radians().sin_cos();
        // In cells along the nearer axis, so that the barrier's cells touch only at corners where it slants.
        let beyond = |cell| {
            let [down, right] = way(cell, [12, 12]);
            ((down * cos + right * sin) / sin.abs().max(cos.abs()) - 4.01).round()
        };
        let fuel = |row, col| if beyond([row, col]) == 0.0 { barrier } else { 3.0 };
        let flags = format!("--set dead_moisture=0.13 --set wind_speed=30 --set wind_from={}", 360 - turn * 15);
        let (times, _) = burn(shape, fuel, [12, 12], &flags);
        for cell in cells(shape) {
            assert_eq!(times[cell[0]][cell[1]].is_finite(), beyond(cell) < 0.0, "turn {turn}: {cell:?}");
        }
    }
}

#[test]
fn a_strip_of_slow_fuel_is_crossed_at_its_own_rate() {
    let calm = "--set wind_speed=0";
    let (_, slow) = burn([1, 1], |_, _| 8.0, [0, 0], calm);
    let (times, fast) = burn([9, 12], |_, col| if col == 5 { 8.0 } else { 3.0 }, [4, 0], calm);
    let wanted = 10.0 * SIDE / fast + SIDE / slow;
    assert!(fast > 10.0 * slow && (times[4][11] / wanted - 1.0).abs() < 1e-6, "{} {wanted}", times[4][11]);
}
