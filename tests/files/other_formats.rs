//! The formats that are only read: grids under other names, GRASS grids, lists of points and FARSITE landscapes.

use celldevs::files::{FileError, Georeference, Raster, ReadOptions};

use crate::support::{Folder, assert_refused, assert_warned, fixture, read, shown};

fn read_declared(name: &str, text: &str) -> Result<Raster, FileError> {
    ReadOptions::new().read(Folder::new().put(name, text))
}

#[test]
fn a_grid_is_known_by_its_header() {
    let esri = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 30\n1 2 3\n4 -9999 6\n";
    let grass = "north: 60\nsouth: 0\neast: 90\nwest: 0\nrows: 2\ncols: 3\n1 2 3\n4 * 6\n";
    let with_null = grass.replace("cols: 3", "cols: 3\nnull: -1\ntype: int").replace('*', "-1");
    for name in ["a.asc", "a.txt", "a.DEM", "a.grd"] {
        for text in [esri, grass, &with_null] {
            let raster = read(name, text).unwrap();
            assert_eq!(shown(&raster), "1 2 3 / 4 _ 6");
            assert_eq!(raster.georeference(), Some(&Georeference::new(0.0, 60.0, [30.0; 2])));
        }
    }
    assert_eq!(shown(&read("a.txt", "1 2\n3 4\n").unwrap()), "1 2 / 3 4");
    assert_refused(read("a.txt", esri.replace("cellsize 30\n", "")), "no `cellsize`");
    assert_refused(read("a.asc", grass.replace("east: 90\n", "")), "no `east`");
    assert_refused(read("a.asc", grass.replace("rows: 2", "rows: 3")), "promises 3 rows");
}

#[test]
fn a_grass_grid_may_have_angles_and_a_multiplier() {
    let text = "north: 1:30S\nsouth: 2S\neast: 119:00:00W\nwest: 120W\nrows: 1\ncols: 2\nmultiplier: 0.5\n* 3\n";
    let raster = read_declared("a.asc", text).unwrap();
    let place = raster.georeference().unwrap();
    assert_eq!([place.left(), place.top(), place.cell_width(), place.cell_height()], [-120.0, -1.5, 0.5, 0.5]);
    assert!(place.is_geographic() && shown(&raster) == "_ 1.5");
}

#[test]
fn points_become_a_grid_with_north_at_the_top() {
    let cases = [
        ("a.csv", "x,y,z\n10,5,3\n20,5,4\n10,15,1\n20,15,2\n"),
        ("a.csv", "height;Northing (m);Easting (m)\n2;15;20\n3;5;10\n1;15;10\n4;5;20\n"),
        ("a.csv", ",x,y,z\n0,10,5,3\n1,10,15,1\n2,20,5,4\n3,20,15,2\n"),
        ("a.csv", "x y z\n1 10 5 3\n2 10 15 1\n3 20 5 4\n4 20 15 2\n"),
        ("a.csv", "id,x,y,z,note\n7,10,5,3,wet?\n8,10,15,1,\n9,20,5,4,\n6,20,15,2,\n"),
        ("a.xyz", "10 15 1\n20 15 2\n10 5 3\n20 5 4\n"),
        ("a.txt", "X\tY\tZ\n10\t15\t1\n20\t15\t2\n10\t5\t3\n20\t5\t4\n"),
    ];
    for (name, text) in cases {
        let raster = read_declared(name, text).unwrap();
        assert_eq!(shown(&raster), "1 2 / 3 4", "{text}");
        assert_eq!(raster.georeference(), Some(&Georeference::new(5.0, 20.0, [10.0; 2])));
    }
    assert_eq!(read("a.csv", cases[0].1).unwrap().shape(), [4, 3]);
    let fuel = ReadOptions::new().band_named("fuel").read(fixture("seeds/xyz/points.xyz")).unwrap();
    assert_eq!(shown(&fuel), "1 2 3 / 4 _ 6");
    assert_eq!(shown(&read_declared("a.csv", "row,col,value\n0,0,1\n1,1,4\n0,1,2\n").unwrap()), "1 2 / _ 4");
    let rounded = read_declared("a.csv", "lat,lon,z\n45,7.0000,1\n45,7.0083,2\n45,7.0167,3\n45,7.0333,5\n").unwrap();
    assert!(shown(&rounded) == "1 2 3 _ 5" && rounded.georeference().unwrap().is_geographic());
}

#[test]
fn points_that_make_no_grid_are_refused() {
    assert_refused(read("a.xyz", "0 0 1\n1 0 2\n2.5 0 3\n"), "do not lie on a regular grid; make a raster");
    assert_refused(read("a.xyz", "0 0 1\n1 1 2\n70 90 3\n"), "3 points fill little of a grid of 91 by 71");
    assert_refused(read("a.xyz", "0 0 1\n1 0 2\n0 0 3\n"), "line 3: the point at 0, 0 is already given on line 1");
    assert_refused(read("a.xyz", "0 0 1\nNaN 0 2\n"), "line 2: `NaN` is not a coordinate");
    assert_refused(read("a.xyz", "0 0 1\n1 0\n"), "line 2: this point has 2 fields");
    assert_refused(read("a.xyz", "-1e308 0 1\n1e308 0 2\n"), "regular grid");
    assert_warned(&read_declared("a.csv", "0,0,1\n1,0,2\n0,1,3\n1,1,4\n").unwrap(), "looks like a list of points");
    assert!(read_declared("a.csv", "0,0,1\n1,0,2\n0,1,3\n1,0,4\n").unwrap().warnings().is_empty());
}

#[test]
fn a_landscape_has_named_bands_in_its_own_units() {
    let path = fixture("seeds/lcp/crown.lcp");
    let cases = [
        ("elevation", "m", "0.0 381.0 762.0 / _ 0.0 0.0"),
        ("fuel", "", "1 2 3 / 4 5 6"),
        // What FARSITE takes for each class.
        ("Canopy cover", "%", "0.0 10.0 30.0 / 60.0 75.0 0.0"),
        ("canopy_height", "m", "0.0 1.5 39.0 / 0.0 0.0 0.0"),
        ("bulk density", "kg/m³", "0.0 0.34 0.0 / 0.0 0.0 0.0"),
    ];
    for (band, unit, values) in cases {
        let raster = ReadOptions::new().band_named(band).unit(unit).read(&path).unwrap();
        assert!(shown(&raster) == values && raster.warnings().is_empty(), "{band}: {}", shown(&raster));
    }
    let stored = Raster::read_band(&path, 6).unwrap();
    assert_eq!(shown(&stored), "0 15 390 / 0 0 0");
    let place = stored.georeference().unwrap();
    assert_eq!([place.left(), place.top(), place.cell_width()], [500_000.0, 4_000_000.0, 30.0]);
    let whole = std::fs::read(&path).unwrap();
    assert_refused(read("a.lcp", &whole[..whole.len() - 1]), "cut short");
    assert_refused(read("a.lcp", [0; 8000]), "not a FARSITE landscape");
}

#[test]
fn a_format_that_is_not_read_gets_the_command_that_converts_it() {
    for (name, bytes) in [("a.nc", &b"CDF\x01\0"[..]), ("a.dem", b"CLAYTON, GA  1  0.0D+00"), ("a.img", b"EHFA")] {
        let folder = Folder::new();
        let command = format!("gdal_translate {} {}", folder.path(name).display(), folder.path("a.tif").display());
        assert_refused(Raster::read(folder.put(name, bytes)), &command);
    }
}
