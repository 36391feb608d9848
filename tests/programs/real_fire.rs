//! The wildfire against fireLib's and pyretechnics's rates, and on real landscapes.

use std::fs::File;

use approx::assert_relative_eq;
use celldevs::files::{Raster, Value};
use celldevs::pictures::{Map, Scale, Tiling};

use crate::fuel::Fuel;
use crate::rothermel::{Ellipse, FuelBed, METRES_PER_FOOT, Moisture};
use crate::support::{Folder, Record, records, shared};
use crate::vector::Vector;

/// One of Anderson's models.
fn bed(number: f64) -> FuelBed {
    use Fuel::*;
    let grass_and_brush = [ShortGrass, TimberGrass, TallGrass, Chaparral, Brush, DormantBrush, SouthernRough];
    let timber = [ClosedTimberLitter, HardwoodLitter, TimberUnderstory, LightSlash, MediumSlash, HeavySlash];
    let fuel = grass_and_brush.into_iter().chain(timber).find(|&fuel| f64::from(fuel as u8) == number);
    fuel.and_then(Fuel::bed).unwrap()
}

#[track_caller]
fn assert_rate(found: f64, case: &Record, column: &str) {
    let wanted = case.number(column);
    assert!((found - wanted).abs() <= 1e-5 * wanted + 1e-6, "{} {column}: {found} is not {wanted}", case.text("case"));
}

#[test]
#[ignore = "reads reference values from ../shared"]
fn spread_rates_are_those_of_firelib() {
    let cases = records(shared("wildfire.csv"));
    assert_eq!(cases.len(), 22);
    for case in cases {
        let number = |column| case.number(column);
        let moisture = Moisture {
            dead: ["m_1h", "m_10h", "m_100h"].map(number),
            herb: number("m_herb"),
            woody: number("m_woody"),
        };
        let fire = bed(number("fuel_model")).burn(moisture);
        assert_rate(fire.reaction_intensity, &case, "reaction_intensity_btu_ft2_min");
        assert_rate(fire.base_rate * METRES_PER_FOOT, &case, "r0_m_min");

        let wind = Vector::toward(number("wind_toward_deg"), number("midflame_wind_kmh"));
        let spread =
            fire.spread(wind, Vector::toward(number("aspect_deg") + 180.0, number("slope_tan")), Ellipse::Linear);
        assert_rate(spread.head.length(), &case, "eccentricity");
        for (angle, column) in (0..).zip(["head_m_min", "r45_m_min", "r90_m_min", "r135_m_min", "r180_m_min"]) {
            for side in [-45.0, 45.0] {
                let way = Vector::toward(number("head_toward_deg") + side * f64::from(angle), 1.0);
                assert_rate(spread.flank_rate / (1.0 - way.dot(spread.head)), &case, column);
            }
        }
    }
}

#[test]
#[ignore = "reads reference values from ../shared"]
fn the_40_fuels_burn_as_in_pyretechnics() {
    let (cases, folder) = (records(shared("fire/rates40.csv")), Folder::new());
    assert_eq!(cases.len(), 120);
    for case in cases {
        folder.put_grid("fuel.asc", [1, 2], |_, _| case.number("fuel_model"));
        let moistures = [
            ("dead_moisture", "m_1h"),
            ("dead_moisture_10h", "m_10h"),
            ("dead_moisture_100h", "m_100h"),
            ("herb_moisture", "m_herb"),
            ("woody_moisture", "m_woody"),
        ];
        let moistures = moistures.map(|(name, column)| format!("--set {name}={}", case.text(column))).join(" ");
        // The start, where the fields are those of the head.
        let start = |slope: f64, wind: f64, flags: &str| {
            folder.put_grid("dem.asc", [1, 2], |_, col| 10.0 * slope * col as f64);
            let fields = ["rate", "intensity", "flame_length", "spread.head.east", "spread.head.north"];
            let outputs = fields.map(|field| format!("--out {field}={field}.asc")).join(" ");
            let files = "--init elevation=dem.asc --init fuel=fuel.asc";
            folder.call(&format!("release/wildfire {files} {moistures} --set wind_speed={wind} {flags} {outputs}"));
            let [rate, intensity, flame, east, north] =
                fields.map(|field| folder.grid(&format!("{field}.asc")).rows[0][1].unwrap());
            [rate, intensity, flame, (1.0 - east * east - north * north).powf(-0.5)]
        };
        let (slope, wind) = (case.number("slope_tan"), case.number("midflame_wind_kmh"));
        let [rate, intensity, flame, linear] = start(slope, wind, "");
        let [by_20_feet, .., behave] =
            start(slope, wind / case.number("waf_unsheltered"), "--set wind_height=20 --set ellipse=behave");
        for (found, column) in [
            (start(0.0, 0.0, "")[0], "r0_m_min"),
            (rate, "head_m_min"),
            (by_20_feet, "head_m_min"),
            (intensity, "fireline_intensity_kw_m"),
            (flame, "flame_length_m"),
            (linear, "length_to_width"),
            (behave, "length_to_width_behave"),
        ] {
            let (wanted, name) = (case.number(column), (case.text("case"), case.text("fuel_model")));
            assert!((found - wanted).abs() <= 2e-4 * wanted, "{name:?} {column}: {found} is not {wanted}");
        }
    }
}

const ROWS: usize = 613;
const COLS: usize = 549;
const SIDE: f64 = 30.0;

fn layer(name: &str) -> Vec<Option<f64>> {
    let raster = Raster::read(shared("rasters/wildfire-landfire").join(name)).unwrap();
    raster.values().map(|value| if let Value::Integer(n) = value { Some(n as f64) } else { None }).collect()
}

/// Each neighbour that has an elevation, with the steps east and north that lead to it.
fn around(cell: usize, elevation: &[Option<f64>]) -> impl Iterator<Item = (usize, f64, f64)> {
    (0..9).filter(|&i| i != 4).filter_map(move |i| {
        let (row, col) = ((cell / COLS + i / 3).checked_sub(1)?, (cell % COLS + i % 3).checked_sub(1)?);
        elevation.get(row * COLS + col).filter(|_| col < COLS)?.as_ref()?;
        Some((row * COLS + col, (i % 3) as f64 - 1.0, 1.0 - (i / 3) as f64))
    })
}

/// Horn's formula or, at the edge of the data, the same fit by iteration.
fn gradient(cell: usize, elevation: &[Option<f64>]) -> Vector {
    let rises = around(cell, elevation).map(|(other, east, north)| {
        let weight = if east * north == 0.0 { 2.0 } else { 1.0 };
        (east, north, weight, (elevation[other].unwrap() - elevation[cell].unwrap()) / SIDE)
    });
    let (rises, mut slope) = (rises.collect::<Vec<_>>(), Vector::default());
    for _ in 0..if rises.len() == 8 { 1 } else { 2000 } {
        let before = slope;
        for (east, north, weight, rise) in &rises {
            let miss = weight * (rise - before.east * east - before.north * north) / 8.0;
            slope = Vector { east: slope.east + miss * east, north: slope.north + miss * north };
        }
    }
    slope
}

/// The cells that can be reached from `start` through the sides of cells that burn.
fn reachable(start: usize, fuel: &[Option<f64>]) -> Vec<bool> {
    let (mut reached, mut next) = (vec![false; ROWS * COLS], vec![start]);
    while let Some(cell) = next.pop() {
        if fuel[cell] < Some(90.0) && !std::mem::replace(&mut reached[cell], true) {
            next.extend(around(cell, fuel).filter(|(_, east, north)| east * north == 0.0).map(|(other, ..)| other));
        }
    }
    reached
}

fn vermont(folder: &Folder) -> String {
    let [elevation, fuel] =
        ["elevation", "fuel13"].map(|name| folder.borrow(&format!("rasters/wildfire-landfire/{name}.tif")));
    format!("release/wildfire --init elevation={elevation} --init fuel={fuel}")
}

#[test]
#[ignore = "reads a real landscape from ../shared, and needs GDAL"]
fn a_real_landscape_burns_all_that_is_joined_and_keeps_its_place() {
    let folder = Folder::new();
    let weather = "--set wind_speed=12 --set wind_from=300 --set dead_moisture=0.07";
    folder.call(&format!("{} {weather} --out ignition=fire.asc --out spread.flank_rate=flank.asc", vermont(&folder)));

    let fire = folder.grid("fire.asc");
    let place = ["nrows", "ncols", "xllcorner", "yllcorner", "cellsize"].map(|key| fire.header[key]);
    assert_eq!(place, [613.0, 549.0, 1_833_825.0, 2_617_605.0 - 613.0 * SIDE, SIDE]);
    let [before, after] = ["elevation.tif", "fire.asc"].map(|file| folder.run("gdalsrsinfo", ["-o", "proj4", file]));
    assert!(before.contains("+proj=aea") && before == after, "{before} became {after}");

    let (elevation, fuel) = (layer("elevation.tif"), layer("fuel13.tif"));
    let wanted = reachable(306 * COLS + 274, &fuel);
    assert!(wanted.iter().filter(|&&burns| burns).count() > 100_000);
    assert!(fire.rows.concat().iter().map(Option::is_some).eq(wanted));

    let (moisture, wind) = (Moisture { dead: [0.07; 3], herb: 0.6, woody: 0.9 }, Vector::toward(120.0, 12.0));
    for (cell, found) in folder.grid("flank.asc").rows.concat().into_iter().enumerate() {
        let Some(found) = found else { continue };
        let spread = bed(fuel[cell].unwrap()).burn(moisture).spread(wind, gradient(cell, &elevation), Ellipse::Linear);
        assert_relative_eq!(found, spread.flank_rate, max_relative = 1e-7);
    }
}

#[test]
#[ignore = "reads a real landscape from ../shared, and needs GDAL"]
fn a_start_and_a_wind_can_be_given_on_the_globe() {
    let folder = Folder::new();
    let run = |flags: &str| {
        let summary = folder.summary(&format!("{} --until 200 --out ignition=fire.asc {flags}", vermont(&folder)));
        (summary["notes"].to_string(), folder.grid("fire.asc").rows.concat())
    };
    let (notes, by_map) = run("--set start_row=306 --set start_col=170 --set wind_from=235.88");
    assert!(notes.contains("-14.12° clockwise") && notes.contains("north=true"), "{notes}");

    folder.put("pixel", "170.5 306.5\n");
    let point = folder.run("sh", ["-c", "gdaltransform -t_srs EPSG:4269 elevation.tif <pixel"]);
    let point: Vec<_> = point.split(' ').collect();
    let start = format!("--set start_longitude={} --set start_latitude={}", point[0], point[1]);
    let (_, by_globe) = run(&format!("{start} --set north=true --set wind_from=250"));
    let (dice, _) = score(
        &Vec::from_iter(by_globe.iter().map(Option::is_some)),
        &Vec::from_iter(by_map.iter().map(Option::is_some)),
    );
    assert!(by_globe[306 * COLS + 170] == Some(0.0) && dice > 0.995, "{dice}");
}

/// Dice's coefficient, and our area over theirs.
fn score(ours: &[bool], theirs: &[bool]) -> (f64, f64) {
    assert_eq!(ours.len(), theirs.len());
    let both = ours.iter().zip(theirs).filter(|(ours, theirs)| **ours && **theirs).count() as f64;
    let [ours, theirs] = [ours, theirs].map(|burned| burned.iter().filter(|&&burned| burned).count() as f64);
    (2.0 * both / (ours + theirs), ours / theirs)
}

/// Scores the folder's `fire.tif`, and draws it over the reference in `target/tmp/NAME.png`.
fn compare(folder: &Folder, name: &str, reference: &str, has_burned: fn(f64) -> bool) -> (f64, f64) {
    let read = |path, has_burned: fn(f64) -> bool| {
        let raster = Raster::read(path).unwrap();
        (raster.shape()[1], Vec::from_iter(raster.values().map(|value| value.as_f64().is_some_and(has_burned))))
    };
    let ((cols, ours), (_, theirs)) =
        (read(folder.path("fire.tif"), f64::is_finite), read(shared(reference), has_burned));
    let (dice, area) = score(&ours, &theirs);
    println!("{name}: Dice {dice:.3}, area {area:.3}");

    let burned = || (0..ours.len()).filter(|&cell| ours[cell] || theirs[cell]);
    let span =
        |place: &dyn Fn(usize) -> usize| burned().map(place).min().unwrap()..burned().map(place).max().unwrap() + 1;
    let (down, across) = (span(&|cell| cell / cols), span(&|cell| cell % cols));
    let cells = down.clone().flat_map(|row| across.clone().map(move |col| row * cols + col));
    let classes = [(0.0, "neither"), (3.0, "both"), (1.0, "ours alone"), (2.0, "reference alone")];
    let scale = Scale::categories(classes).colors([[240, 240, 236], [232, 190, 130], [200, 30, 30], [30, 80, 190]]);
    let map = Map::new(&[down.len(), across.len()], Tiling::Squares).title(name).scale(scale);
    let file = File::create(format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR"))).unwrap();
    let values = cells.map(|cell| f64::from(u8::from(ours[cell]) + 2 * u8::from(theirs[cell])));
    map.write_png(&format!("Dice {dice:.2}"), values, file).unwrap();
    (dice, area)
}

#[test]
#[ignore = "reads a reference fire from ../shared"]
fn vermont_burns_as_a_finer_level_set_does() {
    let folder = Folder::new();
    let flags = "--set start_row=306 --set start_col=170 --set wind_speed=14 --set wind_from=250 \
        --set dead_moisture=0.04 --until 720 --out ignition=fire.tif";
    folder.call(&format!("{} {flags}", vermont(&folder)));
    let (dice, area) = compare(&folder, "Vermont", "fire/vermont/constant_6m.tif", f64::is_finite);
    assert!(dice >= 0.97 && (0.95..=1.05).contains(&area), "{dice} {area}");
}

#[test]
#[ignore = "reads a reference fire from ../shared"]
fn vermont_burns_as_the_level_set_does_when_the_wind_turns() {
    let folder = Folder::new();
    folder.put("weather.csv", "time,wind_speed,wind_from,dead_moisture\n0,14,250,0.04\n360,14,340,0.04\n");
    let flags = "--set start_row=306 --set start_col=170 --series weather.csv --until 720 --out ignition=fire.tif";
    folder.call(&format!("{} {flags}", vermont(&folder)));
    let (dice, area) = compare(&folder, "Vermont, turning", "fire/vermont/turning_6m.tif", f64::is_finite);
    assert!(dice >= 0.95 && (0.92..=1.08).contains(&area), "{dice} {area}");
}

#[test]
#[ignore = "reads reference fires from ../shared"]
fn sherpa_burns_as_a_finer_level_set_does_and_much_as_farsite() {
    let folder = Folder::new();
    let [flat, fuel] = ["flat", "fuel40"].map(|name| folder.borrow(&format!("fire/sherpa/{name}.tif")));
    folder.call(&format!(
        "release/wildfire --init elevation={flat} --init fuel={fuel} --set start_row=44 --set start_col=125 \
         --set wind_speed=9.656064 --set wind_height=twenty_feet --set wind_from=315 --set ellipse=behave \
         --set dead_moisture=0.03 --set dead_moisture_10h=0.04 --set dead_moisture_100h=0.05 \
         --set herb_moisture=0.3 --set woody_moisture=0.6 --until 600 --out ignition=fire.tif"
    ));
    let (dice, area) = compare(&folder, "Sherpa", "fire/sherpa/arrival_6m.tif", f64::is_finite);
    assert!(dice >= 0.97 && (0.95..=1.05).contains(&area), "{dice} {area}");
    let (dice, _) = compare(&folder, "Sherpa-FARSITE", "fire/sherpa/farsite.tif", |burned| burned == 1.0);
    assert!(dice >= 0.82, "{dice}");
}
