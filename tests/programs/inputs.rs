//! `--init`, `--fill` and `--band`.

use celldevs::files::Raster;

use crate::support::Folder;

#[test]
fn no_data_masks_a_cell_unless_it_is_filled() {
    let folder = Folder::new();
    folder.put("in.csv", "10,NA,20\n");
    let call = "heat --init temperature=in.csv --set diffusivity=0.25 --until 1 --out temperature=out.csv";
    assert_eq!(folder.summary(call)["cells"], 2);
    assert_eq!(folder.text("out.csv"), "10.0,NaN,20.0\n");
    folder.call(&format!("{call} --fill temperature=2"));
    assert_eq!(folder.text("out.csv"), "8.0,8.5,15.5\n");
}

#[test]
fn band_picks_a_channel() {
    let folder = Folder::new();
    let mut png = png::Encoder::new(std::fs::File::create(folder.path("in.png")).unwrap(), 2, 1);
    png.set_color(png::ColorType::Rgb);
    png.write_header().unwrap().write_image_data(&[1, 2, 3, 4, 5, 6]).unwrap();
    let call = "heat --init temperature=in.png --until 0 --out temperature=out.csv";
    folder.assert_warns(call, &["in.png: band 1 is read", "1 `red`, 2 `green`, 3 `blue`", "--band temperature="]);
    assert_eq!(folder.text("out.csv"), "1.0,4.0\n");
    for (band, values) in [("1", "1.0,4.0\n"), ("3", "3.0,6.0\n"), ("Green", "2.0,5.0\n")] {
        folder.call(&format!("{call} --band temperature={band}"));
        assert_eq!(folder.text("out.csv"), values);
    }
    folder.assert_fails(&format!("{call} --band temperature=4"), 1, &["in.png", "band 4"]);
}

#[test]
fn a_pattern_is_centred() {
    let folder = Folder::new();
    folder.put("blinker.rle", "x = 3, y = 1\n3o!");
    folder.call("life --init alive=blinker.rle --size 5x7 --until 1 --out alive=out.csv");
    let (dead, live) = ("0,0,0,0,0,0,0\n", "0,0,0,1,0,0,0\n");
    assert_eq!(folder.text("out.csv"), [dead, live, live, live, dead].concat());
    folder.assert_fails("life --init alive=blinker.rle --size 2x2", 1, &["1x3", "2x2"]);
}

#[test]
fn an_enum_goes_by_name_or_by_number() {
    let folder = Folder::new();
    folder.put("in.csv", "ShortGrass,tall_grass\n98,4\n");
    folder.assert_fails("wildfire --init fuel=in.csv", 1, &["`ShortGrass` in the first row may be a column's name"]);
    folder.put("in.csv", "ShortGrass,tall_grass\nwater,4\n");
    folder.call("wildfire --init fuel=in.csv --until 0 --out fuel=out.csv --out fuel=out.asc");
    assert_eq!(folder.text("out.csv"), "ShortGrass,TallGrass\nWater,Chaparral\n");
    assert_eq!(folder.grid("out.asc").rows.concat(), [1.0, 3.0, 98.0, 4.0].map(Some));
}

#[test]
fn inputs_that_do_not_fit_are_refused_with_both_sides_named() {
    let folder = Folder::new();
    folder.put_grid("a.asc", [2, 3], |_, _| 2.0);
    folder.put_grid("b.asc", [3, 2], |_, _| 1.0);
    folder.put("c.asc", folder.text("a.asc").replace("xllcorner 500", "xllcorner 530"));
    folder.assert_fails("wildfire --init elevation=a.asc --init fuel=b.asc", 1, &["a.asc", "2x3", "b.asc", "3x2"]);
    folder.assert_fails("wildfire --init elevation=a.asc --init fuel=c.asc", 1, &["a.asc", "500", "c.asc", "530"]);
    folder.assert_fails("heat --init temperature=a.asc --size 4x4", 1, &["a.asc", "2x3", "--size", "4x4"]);
    folder.assert_fails("life --init alive=a.asc", 1, &["a.asc, cell [0, 0]", "`alive` cannot hold 2"]);
}

#[test]
fn the_projection_passes_through_or_its_loss_is_reported() {
    let folder = Folder::new();
    folder.put_grid("in.asc", [2, 3], |_, _| 2.0);
    // The older form of a `.prj`, which a GeoTIFF cannot hold.
    folder.put("in.prj", "Projection UTM\nZone 11\n");
    let (status, _, errors) = folder.outcome("heat --init temperature=in.asc --until 0 --out a.asc --out b.tif");
    assert_eq!(folder.text("a.prj"), folder.text("in.prj"));
    assert_eq!(Raster::read(folder.path("b.tif")).unwrap().georeference().unwrap().left(), 500.0);
    assert!(status == 0 && errors.starts_with("warning: b.tif") && errors.lines().count() == 1, "{errors}");
}

#[test]
fn each_run_of_an_experiment_starts_from_the_files() {
    let folder = Folder::new();
    folder.put("in.csv", "0,8,NA\n");
    let sweep = "--sweep diffusivity=0,0.25 --runs 2 --threads 2 --mean temperature=mean.csv";
    folder.call(&format!("heat --init temperature=in.csv --until 1 {sweep}"));
    assert_eq!(folder.text("mean.csv"), "1.0,7.0,NaN\n");
}

#[test]
fn inputs_that_are_seldom_meant_get_one_warning() {
    let folder = Folder::new();
    folder.put("all.csv", "1,1,1\n".repeat(4));
    folder.put("point.csv", "NA,NA,NA\nNA,NA,NA\nNA,0,NA\nNA,NA,NA\n");
    folder.put("strip.csv", "NA,0,NA\n".repeat(4));
    let cases = [
        (
            "wildfire --init fuel=all.csv --init elevation=point.csv",
            "point.csv masks 11 cells and leaves 1; `--fill elevation",
        ),
        ("wildfire --init fuel=all.csv --init elevation=point.csv --runs 3", "point.csv masks 11 cells"),
        ("wildfire --init spread=all.csv --until 0", "`--init spread` gives only the variant; `spread.flank"),
        ("sir --size 40 --init i=towns.csv", "the event for [0] at time 1 reaches only masked cells"),
    ];
    folder.put("towns.csv", format!("NA{}\n", ",0".repeat(39)));
    for (call, warning) in cases {
        let (status, _, errors) = folder.outcome(&format!("{call} --stats stats.csv"));
        assert!(status == 0 && errors.lines().count() == 1 && errors.contains(warning), "{call}: {errors}");
    }
    folder.call("wildfire --init fuel=all.csv --init elevation=strip.csv --stats stats.csv");
    folder.assert_fails("heat --init temperature=0.1", 2, &["takes a file, not a value"]);
}

#[test]
fn only_its_own_later_state_replaces_an_input() {
    let folder = Folder::new();
    folder.put_grid("dem.asc", [2, 2], |_, _| 5.0);
    let call = "wildfire --init elevation=dem.asc --until 0";
    for flag in
        ["--out dem.asc", "--out fuel=./dem.asc", "--checkpoint dem.asc", "--init fuel=dem.asc --out fuel=dem.asc"]
    {
        folder.assert_fails(&format!("{call} {flag}"), 2, &["would replace the input", "dem.asc"]);
    }
    folder.call(&format!("{call} --out elevation=./dem.asc"));
    assert_eq!(folder.grid("dem.asc").rows.concat(), [Some(5.0); 4]);
}
