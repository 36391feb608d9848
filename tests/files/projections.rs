//! What a map's coordinate system says of the ground.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use celldevs::files::{Georeference, Raster};

use crate::support::{Folder, damaged, fixture};

const NAD83: &str = r#"GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",
    SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;
const GRADS: &str = r#"GEOGCRS["NTF (Paris)",DATUM["NTF",ELLIPSOID["Clarke 1880 (IGN)",6378249.2,293.466021293627]],
    PRIMEM["Paris",2.5969213,ANGLEUNIT["grad",0.0157079632679489]],CS[ellipsoidal,2],
    AXIS["latitude",north,ANGLEUNIT["grad",0.0157079632679489]],AXIS["longitude",east,ANGLEUNIT["grad",0.0157079632679489]]]"#;
const WEB_MERCATOR: &str = r#"PROJCS["Web_Mercator",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",
    SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],
    PROJECTION["Mercator_Auxiliary_Sphere"],PARAMETER["False_Easting",0.0],PARAMETER["False_Northing",0.0],
    PARAMETER["Central_Meridian",0.0],PARAMETER["Standard_Parallel_1",0.0],PARAMETER["Auxiliary_Sphere_Type",0.0],
    UNIT["Meter",1.0]]"#;
/// Web Mercator's y at 60° north.
const AT_60_NORTH: f64 = 8_399_737.89;

/// One cell with its middle at (`x`, `y`), beside a `.prj` file.
fn cell(prj: &str, [x, y]: [f64; 2], size: f64) -> Raster {
    let folder = Folder::new();
    folder.put("a.prj", prj);
    let text = format!("ncols 1\nnrows 1\nxllcenter {x}\nyllcenter {y}\ncellsize {size}\n1\n");
    Raster::read(folder.put("a.asc", text)).unwrap()
}

fn true_north(raster: &Raster) -> Option<f64> {
    raster.georeference().unwrap().true_north(raster.shape())
}

#[test]
fn true_north_follows_the_meridian() {
    let esri = format!(
        r#"PROJCS["Albers",{NAD83},PROJECTION["Albers"],PARAMETER["False_Easting",0.0],PARAMETER["False_Northing",0.0],
        PARAMETER["Central_Meridian",-96.0],PARAMETER["Standard_Parallel_1",29.5],PARAMETER["Standard_Parallel_2",45.5],
        PARAMETER["Latitude_Of_Origin",23.0],UNIT["Meter",1.0]]"#
    );
    let arcinfo = "Projection ALBERS\nDatum NAD83\nUnits METERS\nParameters\n29 30 0.0 /* 1st standard parallel\n\
                   45 30 0.0\n-96 0 0.0\n23 0 0.0\n0.0\n0.0\n";
    for prj in [&esri, arcinfo, "EPSG:5070"] {
        assert_abs_diff_eq!(true_north(&cell(prj, [-2_199_865.0, 2_199_865.0], 30.0)).unwrap(), 15.89, epsilon = 0.005);
        assert_abs_diff_eq!(true_north(&cell(prj, [2_199_865.0, 2_199_865.0], 30.0)).unwrap(), -15.89, epsilon = 0.005);
    }
    assert_eq!(true_north(&cell(NAD83, [-120.0, 40.0], 0.1)), Some(0.0));
    assert_eq!(true_north(&cell("", [0.0; 2], 30.0)), None);
}

#[test]
fn a_point_lies_in_the_cell_whose_top_and_left_edges_it_touches() {
    let place = Georeference::new(100.0, 50.0, [10.0, 20.0]);
    let at = |x, y| place.cell_at(x, y, &[2, 3]);
    assert_eq!([at(100.0, 50.0), at(120.0, 40.0), at(159.9, 30.1)], [Some([0, 0]), Some([1, 1]), Some([1, 2])]);
    assert_eq!([at(99.9, 45.0), at(160.0, 45.0), at(110.0, 30.0), at(110.0, 50.1), at(f64::NAN, 45.0)], [None; 5]);
}

/// The values are those of `gdaltransform`.
#[test]
fn a_longitude_and_a_latitude_become_map_coordinates() {
    let project = |prj, longitude, latitude| cell(prj, [0.0; 2], 1.0).georeference()?.project(longitude, latitude);
    assert_abs_diff_eq!(project("EPSG:5070", -122.5, 40.0).unwrap()[..], [-2_213_550.73, 2_197_617.27], epsilon = 0.01);
    assert_abs_diff_eq!(project("EPSG:2226", -121.5, 38.5).unwrap()[..], [6_704_759.22, 1_944_304.76], epsilon = 0.01);
    assert_abs_diff_eq!(project(NAD83, -121.5, 38.5).unwrap()[..], [-121.5, 38.5], epsilon = 1e-12);
    assert_eq!([project("EPSG:5070", 40.0, -122.5), project(NAD83, f64::NAN, 0.0), project("", 0.0, 0.0)], [None; 3]);
}

#[track_caller]
fn assert_size(raster: &Raster, wanted: [f64; 2]) {
    assert_relative_eq!(raster.cell_size().unwrap()[..], wanted, max_relative = 1e-7);
}

/// A grad is 0.9 degrees, so 50 of them are 45° north.
const THOUSANDTH_OF_A_GRAD: [f64; 2] = [100.0755, 100.0755 * std::f64::consts::FRAC_1_SQRT_2];

/// 60 m there, times cos 60° and the radii of curvature of WGS 84 over its semi-major axis.
const WEB_MERCATOR_CELL: [f64; 2] = [30.025_006, 30.075_596];

#[test]
fn a_geotiff_gives_its_cells_in_metres_on_the_ground() {
    for (name, wanted) in [
        ("feet", [100.0 * 1200.0 / 3937.0; 2]),
        ("own_feet", [30.48; 2]),
        ("bins", [30.0; 2]),
        ("grads", THOUSANDTH_OF_A_GRAD),
        ("web_mercator", WEB_MERCATOR_CELL),
    ] {
        assert_size(&Raster::read(fixture(&format!("maps/{name}.tif"))).unwrap(), wanted);
    }
}

#[test]
fn so_does_each_form_of_prj_file() {
    assert_size(&cell(GRADS, [1.0, 50.0], 0.001), THOUSANDTH_OF_A_GRAD);
    assert_size(&cell(WEB_MERCATOR, [1e6, AT_60_NORTH], 60.0), WEB_MERCATOR_CELL);
    assert_size(&cell("Projection GEOGRAPHIC\nUnits DS\n", [0.0, 216_000.0], 3.6), [111.195, 111.195 / 2.0]);
    assert_size(&cell("Projection STATEPLANE\nFipszone 403\nUnits FEET\n", [6e6, 2e6], 39.37), [12.0; 2]);
    assert_size(&cell("+proj=utm +zone=11 +units=km", [500.0, 4000.0], 0.03), [30.0; 2]);
    assert_size(&cell(r#"LOCAL_CS["mine",UNIT["yard",0.9144]]"#, [0.0; 2], 10.0), [9.144; 2]);
    // A degree of Mars is 2π × 3,396,190 m / 360.
    assert_size(&cell("+proj=longlat +R=3396190", [0.0; 2], 0.001), [59.274_697; 2]);
}

/// The values are those of `gdaltransform`.
#[test]
fn old_systems_lie_where_gdal_puts_them() {
    let paris_in_degrees = r#"PROJCS["Nord_de_Guerre",GEOGCS["GCS_ATF_Paris",DATUM["D_ATF",
        SPHEROID["Plessis_1817",6376523.0,308.64]],PRIMEM["Paris_RGS",2.33720833333333],UNIT["Grad",0.0157079632679489]],
        PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",300000.0],
        PARAMETER["Central_Meridian",6.0],PARAMETER["Standard_Parallel_1",55.0],PARAMETER["Scale_Factor",0.99950908],
        PARAMETER["Latitude_Of_Origin",55.0],UNIT["Meter",1.0]]"#;
    let south_and_west = r#"PROJCS["Gusterberg",GEOGCS["Gusterberg",DATUM["Gusterberg",SPHEROID["Zach",6376045,310]],
        PRIMEM["Ferro",-17.6666666666667],UNIT["degree",0.0174532925199433]],PROJECTION["Cassini_Soldner"],
        PARAMETER["latitude_of_origin",48.0384638888889],PARAMETER["central_meridian",31.8041805555556],
        UNIT["metre",1],AXIS["Southing",SOUTH],AXIS["Westing",WEST]]"#;
    let miller = format!(r#"PROJCS["Miller",{NAD83},PROJECTION["Miller_Cylindrical"],UNIT["Meter",1.0]]"#);
    for (prj, [longitude, latitude], wanted) in [
        ("EPSG:3167", [102.596, 5.067], [25_422.86, 27_853.80]),
        ("EPSG:2062", [-1.714, 41.459], [764_723.88, 763_667.34]),
        ("EPSG:5513", [18.372, 50.061], [1_077_181.48, 462_202.61]),
        ("EPSG:8044", [14.926, 49.821], [-198_473.66, -56_716.86]),
        (south_and_west, [14.926, 49.821], [-198_473.66, -56_716.86]),
        (paris_in_degrees, [7.674, 48.575], [495_338.87, 197_200.94]),
        (&miller, [36.0, 36.0], [4_003_021.87, 4_183_087.52]),
    ] {
        let found = cell(prj, wanted, 1.0).georeference().unwrap().project(longitude, latitude).unwrap();
        assert_abs_diff_eq!(found[..], wanted, epsilon = 0.02);
    }
    assert_size(&cell("EPSG:3167", [25_422.86, 27_853.80], 1.0), [20.116_756; 2]);

    let yards = Raster::read(fixture("maps/clarke_yards.tif")).unwrap();
    let found = yards.georeference().unwrap().project(11.272_032_96, 45.146_392_876).unwrap();
    assert_abs_diff_eq!(found[..], [546_811.56, 5_468_115.55], epsilon = 0.02);
}

#[test]
fn a_geotiff_keeps_its_size_and_its_north_as_an_ascii_grid() {
    let folder = Folder::new();
    for name in ["feet", "own_feet", "clarke_yards", "grads", "centesimal", "web_mercator", "utm11_nad27"] {
        let given = Raster::read(fixture(&format!("maps/{name}.tif"))).unwrap();
        given.write(folder.path("a.asc")).unwrap();
        let again = Raster::read(folder.path("a.asc")).unwrap();
        assert_size(&again, given.cell_size().unwrap());
        assert_abs_diff_eq!(true_north(&again).unwrap(), true_north(&given).unwrap(), epsilon = 1e-6);
    }
}

#[test]
fn a_projection_that_is_nearly_true_keeps_its_round_size() {
    assert_eq!(cell("EPSG:32611", [500_000.0, 4e6], 30.0).cell_size(), Some([30.0; 2]));
    // Here LANDFIRE's Albers stretches one axis by 0.7%, and shrinks the other as much.
    assert_eq!(cell("EPSG:5070", [-2_172_188.0, 1_547_787.0], 30.0).cell_size(), Some([30.0; 2]));
    assert_size(&cell("+proj=tmerc +k_0=0.99 +R=6371000", [0.0; 2], 99.0), [100.0; 2]);
    // This one keeps areas too, but at 60° north it doubles widths.
    let y = 6_371_000.0 * 60_f64.to_radians().sin();
    assert_size(&cell("+proj=cea +R=6371000", [0.0, y], 30.0), [60.0, 15.0]);
}

#[test]
fn coordinates_that_cannot_be_degrees_are_taken_as_they_stand() {
    assert_eq!(cell(NAD83, [500_000.0, 4e6], 30.0).cell_size(), Some([30.0; 2]));
}

#[test]
fn a_damaged_prj_file_never_gives_a_size_that_is_no_size() {
    for clean in [GRADS, WEB_MERCATOR, "Projection LAMBERT\nUnits FEET\nParameters\n33 0 0\n45 0 0\n-96 0 0\n23 0 0\n"]
    {
        let texts = damaged(clean.as_bytes()).filter_map(|bytes| String::from_utf8(bytes).ok());
        for text in texts.filter(|text| !text.contains('\0')).take(150) {
            let size = cell(&text, [20.0, 50.0], 0.5).cell_size().unwrap();
            assert!(size.iter().all(|side| side.is_finite() && *side > 0.0), "{size:?} from {text}");
        }
    }
}

/// Each system with a longitude and a latitude at which it is used.
const SYSTEMS: [(&str, f64, f64); 24] = [
    ("EPSG:2227", -122.0, 37.7),
    ("EPSG:2222", -110.0, 33.0),
    ("EPSG:2314", -61.3, 10.5),
    ("EPSG:26741", -123.0, 41.0),
    ("EPSG:26711", -119.5, 36.0),
    ("EPSG:32719", -71.5, -33.0),
    ("EPSG:27700", -5.0, 57.0),
    ("EPSG:27572", 5.0, 45.0),
    ("EPSG:28992", 6.5, 53.0),
    ("EPSG:2056", 9.5, 46.5),
    ("EPSG:3078", -88.0, 46.5),
    ("EPSG:5514", 18.0, 49.0),
    ("EPSG:3035", -8.0, 38.0),
    ("EPSG:3577", 150.0, -35.0),
    ("EPSG:3857", 20.0, 65.0),
    ("EPSG:3395", 20.0, -50.0),
    ("EPSG:4087", 20.0, 55.0),
    ("EPSG:6933", 20.0, 55.0),
    ("EPSG:3413", 20.0, 55.0),
    ("EPSG:3031", 100.0, -60.0),
    ("ESRI:54008", 40.0, 55.0),
    ("ESRI:102004", -100.0, 20.0),
    ("ESRI:102005", -120.0, 40.0),
    ("+proj=lcc +lat_1=10 +lat_2=70 +lon_0=5 +x_0=9000 +datum=WGS84 +units=km", 25.0, 40.0),
];

#[test]
#[ignore = "needs GDAL"]
fn sizes_and_north_are_those_of_gdal_however_it_spells_the_system() {
    for (system, longitude, latitude) in SYSTEMS {
        let folder = Folder::new();
        let transform = |from: &str, to: &str, points: &[[f64; 2]]| -> Vec<Vec<f64>> {
            folder.put("points", points.iter().map(|[x, y]| format!("{x} {y}\n")).collect::<String>());
            let printed = folder.run("sh", ["-c", r#"gdaltransform -s_srs "$0" -t_srs "$1" <points"#, from, to]);
            printed.lines().map(|line| line.split(' ').map(|number| number.parse().unwrap()).collect()).collect()
        };
        let meridian = transform("EPSG:4326", system, &[[longitude, latitude], [longitude, latitude + 1e-4]]);
        let (x, y) = (meridian[0][0], meridian[0][1]);
        let north = (meridian[1][0] - x).atan2(meridian[1][1] - y).to_degrees();
        let ends = transform(system, "EPSG:4978", &[[x, y - 0.5], [x, y + 0.5], [x - 0.5, y], [x + 0.5, y]]);
        let length = |pair: &[Vec<f64>]| (0..3).map(|i| (pair[1][i] - pair[0][i]).powi(2)).sum::<f64>().sqrt();
        let [height, width] = [length(&ends[..2]), length(&ends[2..])];

        let prjs = ["wkt1", "wkt_esri", "wkt2", "proj4"].map(|form| folder.run("gdalsrsinfo", ["-o", form, system]));
        let mut rasters: Vec<_> = prjs.iter().map(|prj| cell(prj, [x, y], 1.0)).collect();
        folder.put("a.asc", format!("ncols 1\nnrows 1\nxllcenter {x}\nyllcenter {y}\ncellsize 1\n1\n"));
        for (srs, option) in [
            (system, "GEOTIFF_VERSION=1.0"),
            (system, "GEOTIFF_VERSION=1.1"),
            (system, "GEOTIFF_KEYS_FLAVOR=ESRI_PE"),
            (prjs[3].trim(), "GEOTIFF_VERSION=1.0"),
        ] {
            folder.run("gdal_translate", ["-q", "-a_srs", srs, "-co", option, "a.asc", "a.tif"]);
            rasters.push(Raster::read(folder.path("a.tif")).unwrap());
        }
        // GDAL must also make the same of the `.prj` that we write.
        let from_keys = &rasters[prjs.len()];
        from_keys.write(folder.path("b.asc")).unwrap();
        let ours = folder.run("gdalsrsinfo", ["--single-line", "-o", "wkt2", "b.asc"]);
        let point = &transform("EPSG:4326", ours.trim(), &[[longitude, latitude]])[0];
        assert!((point[0] - x).hypot(point[1] - y) * width < 20.0, "{system}: {point:?}, not {x}, {y}");
        rasters.push(Raster::read(folder.path("b.asc")).unwrap());
        for (spelling, raster) in rasters.iter().enumerate() {
            let [down, across] = raster.cell_size().unwrap();
            let is_near = |found: f64, wanted: f64, share| (found / wanted - 1.0).abs() < share;
            // A size that was left alone is square.
            let share = if down == across { 0.02 } else { 0.001 };
            let is_right = is_near(down, height, share) && is_near(across, width, share);
            let has_area = is_near(down * across, height * width, 0.01);
            assert!(is_right && has_area, "{system}, {spelling}: {down} by {across}, not {height} by {width}");
            assert!(true_north(raster).is_some_and(|found| (found - north).abs() < 0.02), "{system}, {spelling}");
        }
    }
}
