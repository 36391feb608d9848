//! Maps whose coordinate systems or grids differ, or cannot be right.

use crate::files::fixture;
use crate::support::{Folder, shared};
use celldevs::files::Raster;

const SLIDE: &str = "landslide --until 1 --out debris=out.asc";
const UTM_11: &str = r#"PROJCS["WGS_1984_UTM_Zone_11N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",
    SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],
    PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],
    PARAMETER["Central_Meridian",-117.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],
    UNIT["Meter",1.0]]"#;

/// It holds the GeoTIFFs in UTM, whose grids all have the same numbers.
fn folder() -> Folder {
    let folder = Folder::new();
    for name in ["utm10.tif", "utm11.tif", "utm11_nad27.tif"] {
        folder.put(name, std::fs::read(fixture(&format!("maps/{name}"))).unwrap());
    }
    folder
}

/// Two by two zeros as `a.asc`, from this lower left corner.
fn put_map(folder: &Folder, prj: &str, [left, bottom]: [f64; 2], size: f64) {
    folder.put("a.asc", format!("ncols 2\nnrows 2\nxllcorner {left}\nyllcorner {bottom}\ncellsize {size}\n0 0\n0 0\n"));
    folder.put("a.prj", prj);
}

fn put_utm_map(folder: &Folder, prj: &str) {
    put_map(folder, prj, [500_000.0, 3_999_940.0], 30.0);
}

#[test]
fn maps_in_two_systems_are_refused() {
    let folder = folder();
    let parts = ["utm11.tif: it is in", "EPSG:32611", "utm10.tif", "gdalwarp -t_srs EPSG:32610", "-a_srs EPSG:32610"];
    folder.assert_fails(&format!("{SLIDE} --init elevation=utm10.tif --init debris=utm11.tif"), 1, &parts);
    folder.assert_fails(&format!("{SLIDE} --init elevation=utm11.tif --init debris=utm11_nad27.tif"), 1, &["NAD27"]);
    let others = [&UTM_11.replace("-117", "-111"), "EPSG:32711", "EPSG:4326", "+proj=utm +zone=11 +units=ft"];
    for prj in others {
        put_utm_map(&folder, prj);
        folder.assert_fails(&format!("{SLIDE} --init elevation=utm11.tif --init debris=a.asc"), 1, &["other places"]);
    }
    folder.assert_warns("landslide --init elevation=utm10.tif --init debris=utm11.tif --until 0", &["other places"]);
}

#[test]
fn a_map_that_is_a_mirror_image_gets_a_warning() {
    let folder = folder();
    put_map(&folder, "EPSG:8044", [-198_000.0, -56_000.0], 30.0);
    folder.assert_warns(
        &format!("{SLIDE} --init elevation=a.asc --init debris=a.asc"),
        &["a.asc", "mirror image", "gdalwarp"],
    );
}

#[test]
fn one_system_passes_however_it_is_spelt() {
    let folder = folder();
    let call = format!("{SLIDE} --init elevation=utm11.tif --init debris=a.asc");
    // The last two are NAD83, which lies within two metres, and no system at all.
    for prj in [UTM_11, "Projection UTM\nZone 11\nDatum WGS84\n", "+proj=utm +zone=11", "EPSG:26911", ""] {
        put_utm_map(&folder, prj);
        folder.call(&call);
    }
    put_utm_map(&folder, "Projection STATEPLANE\nFipszone 403\n");
    folder.assert_warns(&call, &["a.asc", "cannot be compared"]);
}

#[test]
fn the_output_has_the_projection_of_whichever_input_has_one() {
    let folder = folder();
    put_utm_map(&folder, "");
    for inputs in ["elevation=utm10.tif --init debris=a.asc", "debris=a.asc --init elevation=utm10.tif"] {
        let name = &inputs[..6];
        folder.call(&format!("landslide --until 1 --init {inputs} --out debris={name}.asc"));
        assert!(folder.text(&format!("{name}.prj")).contains("UTM_Zone_10N"));
    }
}

#[test]
fn coordinates_that_belie_their_system_are_refused_where_the_size_counts() {
    for (prj, corner, size, cause) in [
        ("EPSG:4326", [500_000.0, 4e6], 30.0, "cannot be degrees"),
        ("EPSG:4326", [-10_000.0, 20.0], 10.0, "cannot be degrees"),
        ("EPSG:4807", [0.0, 90.0], 30.0, "cannot be degrees"),
        ("", [-120.0, 40.0], 1.0 / 60.0, "looks like degrees"),
        ("", [150.0, -35.0], 0.25, "looks like degrees"),
        ("EPSG:32611", [-120.0, 40.0], 0.001, "looks like degrees"),
    ] {
        let folder = Folder::new();
        put_map(&folder, prj, corner, size);
        let parts = ["a.asc", cause, "gdal_translate -a_srs"];
        folder.assert_fails("slide_stepped --init elevation=a.asc --init debris=a.asc", 1, &parts);
        folder.assert_warns("slide_stepped --init elevation=a.asc --until 0", &parts);
        let (status, _, warnings) = folder.outcome(&format!("{SLIDE} --init elevation=a.asc --init debris=a.asc"));
        assert!(status == 0 && warnings.contains(cause), "{warnings}");
        folder.assert_warns("heat --init temperature=a.asc --until 1", &parts);
    }
}

#[test]
fn small_cells_and_whole_globes_are_no_fault() {
    let site = r#"LOCAL_CS["site",UNIT["metre",1]]"#;
    for (prj, corner, size) in [
        ("", [0.0, 0.0], 0.05),
        ("", [500_000.0, 4e6], 0.05),
        ("", [10.0, 20.0], 1.0),
        (site, [10.0, 20.0], 0.05),
        ("EPSG:4326", [359.0, 0.0], 0.001),
    ] {
        let folder = Folder::new();
        put_map(&folder, prj, corner, size);
        folder.call("slide_stepped --init elevation=a.asc --init debris=a.asc --until 0.001 --out debris=out.asc");
    }
    let folder = Folder::new();
    folder.put("a.asc", format!("ncols 4\nnrows 3\nxllcenter 0\nyllcenter -90\ncellsize 90\n{}", "0 ".repeat(12)));
    folder.put("a.prj", "EPSG:4326");
    folder.call("landslide --init elevation=a.asc --until 0 --out elevation=b.asc");
}

#[test]
fn a_size_that_may_not_hold_gets_a_warning() {
    for (prj, corner, size, cause) in [
        // cos 55° / cos 60° is 1.147, and cos 65° / cos 60° is 0.845.
        ("EPSG:4326", [0.0, 50.0], 10.0, "differ by up to 15%"),
        ("EPSG:3857", [0.0, 8e6], 1e6, "differ by up to 7%"),
        // On the sinusoid the tangent of the skew is the longitude times the sine of the latitude.
        ("+proj=sinu +R=6371000", [2_889_000.0, 3_336_000.0], 30.0, "15° askew"),
        ("+proj=eck4 +datum=WGS84", [1e6, 1e6], 30.0, "scale of a system with no name is not known"),
        ("+proj=ortho +R=6371000", [9e6, 9e6], 30.0, "outside the world"),
        ("see the readme", [1e6, 1e6], 30.0, "taken as metres"),
    ] {
        let folder = Folder::new();
        put_map(&folder, prj, corner, size);
        folder.assert_warns("heat --init temperature=a.asc --until 1", &["a.asc", cause, "gdal"]);
    }
}

#[test]
fn another_grid_is_refused_with_the_command_that_aligns_it() {
    let folder = folder();
    put_map(&folder, "", [500_000.0, 3_999_940.0], 20.0);
    let command = "gdalwarp -te 500000 3999940 500060 4000000 -ts 2 2 -r bilinear -ot Float64 -dstnodata nan \
                   a.asc a_aligned.tif";
    folder.assert_fails(&format!("{SLIDE} --init debris=a.asc --init elevation=utm11.tif"), 1, &[command]);
}

#[test]
#[ignore = "needs GDAL"]
fn those_commands_work() {
    let own = "+proj=tmerc +lon_0=-117.5 +datum=WGS84";
    for (leader, follower) in [("EPSG:32611", "EPSG:32611"), ("EPSG:32611", "EPSG:4326"), (own, "EPSG:32611")] {
        let folder = Folder::new();
        for (name, side, margin, value) in [("dem.asc", 4, 0, "100 "), ("wide.asc", 12, 120, "0 ")] {
            let place = format!("xllcenter {}\nyllcenter {}", 500_000 - margin, 4_000_000 - margin);
            folder
                .put(name, format!("ncols {side}\nnrows {side}\n{place}\ncellsize 30\n{}", value.repeat(side * side)));
        }
        for (system, from, to) in [(leader, "dem.asc", "dem.tif"), (follower, "wide.asc", "it's.tif")] {
            folder.run("gdalwarp", ["-q", "-s_srs", "EPSG:32611", "-t_srs", system, from, to]);
        }
        let (status, _, errors) = folder.outcome(&format!("{SLIDE} --init elevation=dem.tif --init debris=it's.tif"));
        assert_eq!(status, 1, "{errors}");
        folder.run("sh", ["-c", errors.lines().last().unwrap()]);
        let summary = folder.summary(&format!("{SLIDE} --init elevation=dem.tif --init debris=it's_aligned.tif"));
        assert_eq!(summary["cells"], 16);
    }
}

#[test]
#[ignore = "reads ../shared"]
fn a_fire_takes_as_long_in_feet_and_in_web_mercator_as_in_metres() {
    for (case, tolerance) in [("crs-in-feet", 1e-6), ("web-mercator", 0.005)] {
        let folder = Folder::new();
        let [found, wanted] = ["", "_m"].map(|suffix| {
            let [dem, fuel] = ["dem", "fuel"].map(|name| folder.borrow(&format!("inputs/{case}/{name}{suffix}.tif")));
            let flags = "--set wind_speed=0 --out ignition=out.asc";
            let (status, _, errors) =
                folder.outcome(&format!("wildfire --init elevation={dem} --init fuel={fuel} {flags}"));
            assert_eq!(status, 0, "{errors}");
            folder.grid("out.asc").rows[4][8].unwrap()
        });
        assert!((found / wanted - 1.0).abs() < tolerance, "{case}: {found}, not {wanted}");
    }
}

#[test]
#[ignore = "reads ../shared"]
fn landfire_keeps_its_30_metres_and_tells_its_north() {
    for (file, north) in [("rasters/wildfire-landfire/elevation.tif", -14.12), ("inputs/true-north/dem.tif", 15.89)] {
        let map = Raster::read(shared(file)).unwrap();
        assert_eq!(map.cell_size(), Some([30.0; 2]));
        assert!((map.georeference().unwrap().true_north(map.shape()).unwrap() - north).abs() < 0.005);
    }
    assert_eq!(Raster::read(shared("fire/sherpa/elevation.tif")).unwrap().cell_size(), Some([30.0; 2]));
}
