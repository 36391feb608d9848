//! What the runner makes of a file's units and no-data, and what its outputs declare.

use celldevs::files::{Raster, ReadOptions};
use celldevs::prelude::*;
use std::process::ExitCode;

use crate::files::{fixture, shown};
use crate::support::Folder;

#[cell_space(neighbors = von_neumann, step = 1)]
struct Forest {
    #[cell(unit = "m", range = -500.0..9000.0)]
    elevation: f64,
    fuel: u8,
    #[cell(unit = "%")]
    canopy_cover: u8,
    #[cell(unit = "m")]
    canopy_height: f32,
    #[cell(unit = "m")]
    floor: i16,
    #[cell(unit = "min", default = f64::INFINITY)]
    arrival: f64,
}

#[cell_space]
impl Forest {
    fn transition(&mut self, _: &Context<Self>) {}
}

/// Each `@` in `flags` stands for the folder.
fn run(folder: &Folder, flags: &str) -> ExitCode {
    let folder = folder.path("").display().to_string();
    Forest::runner([2, 3]).until(1).main_with(flags.split_whitespace().map(|flag| flag.replace('@', &folder)))
}

fn with_fixture(name: &str, path: &str) -> Folder {
    let folder = Folder::new();
    folder.put(name, std::fs::read(fixture(path)).unwrap());
    folder
}

#[track_caller]
fn values(folder: &Folder, flags: &str, field: &str) -> String {
    assert_eq!(run(folder, &format!("{flags} --out {field}=@out.tif")), ExitCode::SUCCESS, "{flags}");
    shown(&Raster::read(folder.path("out.tif")).unwrap())
}

#[test]
fn a_field_gets_its_own_unit() {
    let folder = with_fixture("a.tif", "seeds/tif/declared.tif");
    let flags = "--init elevation=@a.tif --band elevation=elev";
    assert_eq!(values(&folder, flags, "elevation"), "381.0 1143.0 1905.0 / _ 2667.0 _");
    let stated = format!("{flags} --unit elevation=cm --nodata elevation=0,2500 --fill elevation=-1");
    assert_eq!(values(&folder, &stated, "elevation"), "-1.0 37.5 -1.0 / -1.0 87.5 -1.0");
    folder.put("feet.csv", "10,-10,1250\n");
    assert_eq!(values(&folder, "--init floor=@feet.csv --unit floor=ft", "floor"), "3 -3 381");
    for wrong in ["--unit elevation=min", "--nodata elevation=none", "--unit floor=m", "--band elevation=-1"] {
        assert_eq!(run(&folder, &format!("{flags} {wrong}")), ExitCode::from(2), "{wrong}");
    }
}

#[test]
fn an_undeclared_fill_is_refused_until_a_flag_or_a_config_file_declares_it() {
    let folder = Folder::new();
    folder.put("a.csv", "1250,-9999,-32768\n");
    assert_eq!(run(&folder, "--init elevation=@a.csv --unit elevation=ft --out @out.tif"), ExitCode::FAILURE);
    folder.put("run.toml", "init.elevation = 'a.csv'\nunit.elevation = 'ft'\nnodata.elevation = [-9999, -32768]");
    assert_eq!(values(&folder, "--config @run.toml", "elevation"), "381.0 _ _");
}

#[test]
fn a_fill_that_conversion_brings_into_range_gets_a_warning() {
    let folder = Folder::new();
    folder.put("a.csv", "1250,-9999\n");
    let call = "wildfire --init elevation=a.csv --unit elevation=ft --until 0 --stats s.csv";
    folder.assert_warns(call, &["a.csv stores -9999", "`--nodata elevation=-9999`"]);
    assert_eq!(folder.summary(&format!("{call} --nodata elevation=-9999"))["fields"]["elevation"]["sum"], 381.0);
}

#[test]
fn only_a_field_that_the_first_band_is_not_named_for_gets_a_warning() {
    let folder = with_fixture("a.tif", "seeds/tif/declared.tif");
    folder.call("wildfire --init elevation=a.tif --init fuel=a.tif --band fuel=FBFM13 --until 0 --stats s.csv");
    let call = "heat --init temperature=a.tif --until 0 --stats s.csv";
    folder.assert_warns(call, &["a.tif", "1 `ELEV`, 2 `LF2022_FBFM13`, 3 `CH`", "`--band temperature=BAND`"]);
}

#[test]
fn a_refusal_shows_the_stored_value() {
    let folder = Folder::new();
    folder.put("a.csv", "0,255\n");
    folder.put("a.csv.aux.xml", r#"<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>"#);
    folder.assert_fails("life --init alive=a.csv", 1, &["cannot hold 510", "stores it as 255", "`--nodata alive=255`"]);
    assert_eq!(folder.summary("life --init alive=a.csv --nodata alive=255 --stats s.csv")["cells"], 1);
    folder.assert_fails("life --init alive=a.csv --unit alive=m", 2, &["`alive` declares no unit"]);
}

#[test]
fn each_field_finds_its_own_band_in_a_landscape() {
    let folder = with_fixture("a.lcp", "seeds/lcp/crown.lcp");
    let flags = "--init elevation=@a.lcp --init fuel=@a.lcp --init canopy_cover=@a.lcp --init canopy_height=@a.lcp";
    assert_eq!(values(&folder, flags, "elevation"), "0.0 381.0 762.0 / _ 0.0 0.0");
    assert_eq!(values(&folder, flags, "fuel"), "1 2 3 / _ 5 6");
    assert_eq!(values(&folder, flags, "canopy_cover"), "0 10 30 / _ 75 0");
    assert_eq!(values(&folder, flags, "canopy_height"), "0.0 1.5 39.0 / _ 0.0 0.0");
    let in_percent = format!("{flags} --unit canopy_cover=%");
    assert_eq!(values(&folder, &in_percent, "canopy_cover"), "0 1 2 / _ 4 99");

    let mut without_crowns = std::fs::read(folder.path("a.lcp")).unwrap();
    without_crowns[0] = 20;
    folder.put("a.lcp", without_crowns);
    folder.assert_fails("wildfire --init canopy.height=a.lcp", 1, &["a.lcp", "no band is named `Canopy height`"]);
}

#[test]
#[ignore = "reads ../shared"]
fn a_fire_burns_alike_on_the_same_ground_however_it_is_stored() {
    let cases = [
        ("elevation-in-feet", "dem_m", "--set start_col=0"),
        ("scale-offset", "dem_m", "--set start_col=0"),
        ("undeclared-fill", "dem_ok", "--nodata elevation=-9999"),
    ];
    for (case, plain, flags) in cases {
        let folder = Folder::new();
        let fuel = folder.borrow(&format!("inputs/{case}/fuel.tif"));
        let burned = |name: &str| {
            let dem = folder.borrow(&format!("inputs/{case}/{name}.tif"));
            let files = format!("--init elevation={dem} --init fuel={fuel} --out ignition=out.asc");
            folder.call(&format!("wildfire {files} --set wind_speed=0 --until 30 {flags}"));
            Vec::from_iter(folder.grid("out.asc").rows.concat().iter().map(Option::is_some))
        };
        let wanted = burned(plain);
        assert!(burned("dem") == wanted && wanted.contains(&true) && wanted.contains(&false), "{case}");
    }
}

#[test]
fn only_heights_keep_a_vertical_system() {
    // A copy of the stored values has no unit but that of its coordinate system.
    let vertical_unit = |folder: &Folder| {
        Raster::read(folder.path("out.tif")).unwrap().write(folder.path("bare.tif")).unwrap();
        ReadOptions::new().read(folder.path("bare.tif")).unwrap().unit().map(str::to_owned)
    };
    let cases = [
        ("survey-feet", "arrival", "min", None),
        ("survey-feet", "floor", "m", None),
        ("metres", "arrival", "min", None),
        ("metres", "canopy_height", "m", None),
        ("metres", "floor", "m", Some("m")),
    ];
    for (input, field, unit, vertical) in cases {
        let folder = with_fixture("a.tif", &format!("declared/{input}.tif"));
        values(&folder, "--init floor=@a.tif", field);
        assert_eq!(ReadOptions::new().read(folder.path("out.tif")).unwrap().unit(), Some(unit));
        assert_eq!(vertical_unit(&folder).as_deref(), vertical, "{field} from {input}");
    }
    let folder = with_fixture("a.tif", "declared/survey-feet.tif");
    folder.call("heat --init temperature=a.tif --until 0 --out out.tif");
    assert_eq!(vertical_unit(&folder).as_deref(), Some("US survey foot"));
}

#[test]
fn infinity_becomes_no_data_on_request() {
    let folder = Folder::new();
    folder.put("a.csv", "1,inf,-inf\n");
    folder.put("run.toml", "infinity-as-nodata = true");
    assert_eq!(values(&folder, "--init arrival=@a.csv", "arrival"), "1.0 inf -inf");
    for flag in ["--infinity-as-nodata", "--config @run.toml"] {
        assert_eq!(values(&folder, &format!("--init arrival=@a.csv {flag}"), "arrival"), "1.0 _ _");
    }
}

#[test]
fn an_output_drops_the_files_that_described_the_old_one() {
    let folder = Folder::new();
    for name in ["a.tif.aux.xml", "a.tif.ovr", "a.png.aux.xml"] {
        folder.put(name, "old");
    }
    folder.call("heat --size 4x4 --until 0 --out a.tif --out a.png");
    assert_eq!(folder.names(), ["a.png", "a.tif"]);
}
