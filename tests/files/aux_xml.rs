//! What an `.aux.xml` says of a raster's place. GDAL reads each of these so.

use approx::assert_relative_eq;
use celldevs::files::{Georeference, Raster, ReadOptions, SampleType};

use crate::support::{Folder, assert_warned, fixture, grid, shown};

const IN_FEET: &str = r#"LOCAL_CS["site",UNIT["foot",0.3048]]"#;

fn put_aux(folder: &Folder, name: &str, xml: &str) {
    folder.put(&format!("{name}.aux.xml"), format!("<PAMDataset>{xml}</PAMDataset>"));
}

fn esri(xml: &str) -> String {
    format!(r#"<Metadata domain="xml:ESRI" format="xml"><GeodataXform>{xml}</GeodataXform></Metadata>"#)
}

/// As stored, and as declared.
fn read_both_ways(folder: &Folder, name: &str) -> [Raster; 2] {
    let path = folder.path(name);
    [Raster::read(&path).unwrap(), ReadOptions::new().band(1).read(&path).unwrap()]
}

/// It holds an `a.tif` and an `a.asc`, with cells of 100.
fn folder_of_maps() -> Folder {
    let folder = Folder::new();
    let raster = grid(SampleType::U8, "1 2 / 3 4").with_georeference(&Georeference::new(0.0, 200.0, [100.0; 2]));
    raster.write(folder.path("a.tif")).unwrap();
    raster.write(folder.path("a.asc")).unwrap();
    folder
}

#[test]
fn a_system_that_is_only_there_gives_the_size_of_a_cell() {
    let folder = folder_of_maps();
    for xml in
        [format!("<SRS>{IN_FEET}</SRS>"), esri(&format!("<SpatialReference><WKT>{IN_FEET}</WKT></SpatialReference>"))]
    {
        put_aux(&folder, "a.tif", &xml);
        for raster in read_both_ways(&folder, "a.tif") {
            assert_relative_eq!(raster.cell_size().unwrap()[..], [30.48; 2]);
            assert!(raster.warnings().is_empty());
        }
    }
}

#[test]
fn control_points_and_rotation_get_a_warning_beside_any_format() {
    let folder = folder_of_maps();
    folder.put("a.xyz", "0 1 1\n1 1 2\n0 0 3\n1 0 4\n");
    folder.put("a.lcp", std::fs::read(fixture("seeds/lcp/crown.lcp")).unwrap());
    let points = r#"<GCPList><GCP Id="" Pixel="0" Line="0" X="10" Y="10" /></GCPList>"#;
    let esri_points = esri("<SourceGCPs><Double>0</Double><Double>0</Double></SourceGCPs>");
    let cases = [
        (points, "control points", &["a.asc", "a.xyz", "a.lcp", "a.tif"][..]),
        (&esri_points, "control points", &["a.asc", "a.tif"]),
        ("<GeoTransform>100,8,6,200,6,-8</GeoTransform>", "rotated", &["a.asc", "a.xyz", "a.lcp"]),
    ];
    for (xml, warning, names) in cases {
        for name in names {
            put_aux(&folder, name, xml);
            read_both_ways(&folder, name).iter().for_each(|raster| assert_warned(raster, warning));
        }
    }
}

#[test]
fn it_never_turns_the_values_that_a_geotiff_stores() {
    let folder = folder_of_maps();
    put_aux(&folder, "a.tif", "<GeoTransform>0,5,0,0,0,5</GeoTransform>");
    let [stored, declared] = read_both_ways(&folder, "a.tif");
    assert_eq!([shown(&stored), shown(&declared)], ["1 2 / 3 4", "3 4 / 1 2"]);
    assert_warned(&stored, "its first row is in the south");
    assert!(declared.warnings().is_empty());

    put_aux(&folder, "a.tif", "<GeoTransform>100,8,6,200,6,-8</GeoTransform>");
    assert_warned(&Raster::read(folder.path("a.tif")).unwrap(), "rotated");
}
