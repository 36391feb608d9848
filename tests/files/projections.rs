//! What a map's coordinate system says of the ground.

use approx::assert_abs_diff_eq;
use celldevs::files::{Georeference, Raster};

use crate::support::Folder;

const NAD83: &str = r#"GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",
    SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;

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
