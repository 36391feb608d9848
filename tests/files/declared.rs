//! Values as their files declare them. GDAL wrote the binary fixtures.

use std::fs;

use celldevs::files::{Georeference, Raster, ReadOptions, SampleType};

use crate::support::{Folder, assert_refused, assert_warned, fixture, grid, read, shown};

const ESRI_HEADER: &str = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n";

fn declared(name: &str) -> Raster {
    ReadOptions::new().read(fixture(name)).unwrap()
}

fn in_metres() -> ReadOptions {
    ReadOptions::new().unit("m")
}

fn band_xml(properties: &str) -> String {
    format!(r#"<PAMDataset><PAMRasterBand band="1">{properties}</PAMRasterBand></PAMDataset>"#)
}

#[test]
fn scale_offset_unit_and_mask_are_followed_only_on_request() {
    let path = fixture("seeds/tif/declared.tif");
    assert_eq!(shown(&Raster::read(&path).unwrap()), "0 1250 2500 / _ 3750 7");
    let feet = ReadOptions::new().band(1).read(&path).unwrap();
    assert_eq!((shown(&feet).as_str(), feet.unit()), ("1250.0 3750.0 6250.0 / _ 8750.0 _", Some("ft")));
    let metres = in_metres().band(1).read(&path).unwrap();
    assert_eq!((shown(&metres).as_str(), metres.unit()), ("381.0 1143.0 1905.0 / _ 2667.0 _", Some("m")));
    assert!(metres.warnings().is_empty());
    let stated = in_metres().band(1).file_unit("cm").no_data(1250.0).read(&path).unwrap();
    assert_eq!(shown(&stated), "12.5 _ 62.5 / _ 87.5 _");
    assert_refused(in_metres().file_unit("kg").read(&path), "declared.tif: `kg` cannot be converted to m");
}

#[test]
fn a_vertical_system_gives_the_unit_of_lengths_only() {
    let path = fixture("declared/survey-feet.tif");
    assert_eq!(shown(&in_metres().read(&path).unwrap()), "0.0 1200.0 2400.0 / -1200.0 0.0 0.0");
    let minutes = ReadOptions::new().unit("min").read(&path).unwrap();
    assert!(shown(&minutes) == "0 3937 7874 / -3937 0 0" && minutes.warnings().is_empty());

    let folder = Folder::new();
    let path = folder.put("a.asc", format!("{ESRI_HEADER}0 1250 0\n0 0 2500"));
    folder.put("a.prj", "Projection UTM\nZone 11\nDatum NAD83\nZunits FEET\nUnits METERS\n");
    approx::assert_relative_eq!(in_metres().read(&path).unwrap().number([0, 1]).unwrap(), 381.0, max_relative = 3e-6);
}

#[test]
fn a_scale_may_lie_on_the_vertical_axis() {
    assert_eq!(shown(&declared("declared/scaled-heights.tif")), "10.5 11.0 11.5 / 12.0 12.5 13.0");
    let older = declared("declared/scaled-heights-1.0.tif");
    assert_eq!(shown(&older), "1 2 3 / 4 5 6");
    assert_warned(&older, "a scale of 0.5 and an offset of 10");
}

#[test]
fn a_unit_in_doubt_gets_a_warning() {
    let stack = fixture("seeds/tif/declared.tif");
    assert_warned(&ReadOptions::new().band(1).unit("min").read(&stack).unwrap(), "`ft` cannot be converted");
    assert_warned(&in_metres().band_named("CH").read(&stack).unwrap(), "in metres times ten");
    let in_feet = fixture("declared/map-in-feet.tif");
    assert_warned(&in_metres().read(&in_feet).unwrap(), "its coordinates are in US survey foot");
    assert!(in_metres().file_unit("m").read(&in_feet).unwrap().warnings().is_empty());
}

#[test]
fn a_band_goes_by_its_name() {
    let path = fixture("seeds/tif/declared.tif");
    for name in ["LF2022_FBFM13", "lf2022 fbfm13", "fbfm13"] {
        assert_eq!(shown(&ReadOptions::new().band_named(name).read(&path).unwrap()), "1 1 2 / 2 3 _");
    }
    let bands = "3 bands: 1 `ELEV`, 2 `LF2022_FBFM13`, 3 `CH`";
    assert_warned(&declared("seeds/tif/declared.tif"), bands);
    assert_refused(ReadOptions::new().band_named("FBFM1").read(&path), bands);
    assert_refused(ReadOptions::new().band_named("canopy").read(fixture("seeds/lcp/crown.lcp")), "may be band 5 or 6");
}

#[test]
fn alpha_and_a_mask_file_give_no_data() {
    assert_eq!(shown(&declared("declared/masked.tif")), "1 _ 3 / 4 5 _");
    let with_alpha = declared("declared/alpha.tif");
    assert!(shown(&with_alpha) == "1.0 _ 3.0 / 4.0 5.0 _" && with_alpha.warnings().is_empty());
    let alpha = ReadOptions::new().band(2).read(fixture("declared/alpha.tif")).unwrap();
    assert_eq!(shown(&alpha), "255.0 0.0 255.0 / 255.0 255.0 0.0");

    let folder = Folder::new();
    folder.put("a.asc.msk", fs::read(fixture("declared/masked.tif.msk")).unwrap());
    let path = folder.put("a.asc", format!("{ESRI_HEADER}1 2 3\n4 5.5 6"));
    assert_eq!(shown(&ReadOptions::new().read(&path).unwrap()), "1.0 _ 3.0 / 4.0 5.5 _");
    folder.put("a.asc", format!("{}1 2 3", ESRI_HEADER.replace("nrows 2", "nrows 1")));
    assert_warned(&ReadOptions::new().read(&path).unwrap(), "a.asc.msk: the mask has 2 by 3 cells");
}

/// The bands hold `0 1 0 / 2 0 3` and `0 0 0 / 1 0 1`, and the masks are GDAL's.
#[test]
fn no_data_values_mark_the_cells_where_all_bands_have_theirs() {
    let folder = Folder::new();
    let path = folder.put("a.tif", fs::read(fixture("declared/joint-no-data.tif")).unwrap());
    let band = |number| ReadOptions::new().band(number).read(&path).unwrap();
    assert_eq!([shown(&band(1)), shown(&band(2))], ["_ 1 _ / 2 _ 3", "_ 0 _ / 1 _ 1"]);
    assert_eq!(shown(&Raster::read(&path).unwrap()), "0 1 0 / 2 0 3");

    let xml =
        |values| format!(r#"<PAMDataset><Metadata><MDI key="NODATA_VALUES">{values}</MDI></Metadata></PAMDataset>"#);
    folder.put("a.tif.aux.xml", xml("3 1"));
    assert_eq!(shown(&band(2)), "0 0 0 / 1 0 _");
    folder.put("a.tif.aux.xml", xml("3"));
    assert_warned(&band(2), "NODATA_VALUES, `3`, are not one number for each band");

    // This one is read in several pieces.
    let cells = "7 1 2 ".repeat(50_000);
    let path = folder.put("a.asc", format!("ncols 3\nnrows 50000\nxllcorner 0\nyllcorner 0\ncellsize 1\n{cells}"));
    folder.put("a.asc.aux.xml", xml("7"));
    assert_eq!(shown(&ReadOptions::new().read(path).unwrap()), ["_ 1 2"; 50_000].join(" / "));
}

#[test]
fn an_aux_xml_counts_beside_any_format() {
    let folder = Folder::new();
    for name in ["a.tif", "a.asc", "a.png", "a.npy", "a.csv"] {
        grid(SampleType::U8, "0 2 4 / 6 8 10").write(folder.path(name)).unwrap();
        if name == "a.asc" {
            folder.put(name, folder.text(name).replace("NODATA_value -9999\n", ""));
        }
        folder.put(&format!("{name}.aux.xml"), fs::read(fixture("seeds/aux_xml/grid.aux.xml")).unwrap());
        let raster = in_metres().band_named("Hills & dales").read(folder.path(name)).unwrap();
        assert_eq!(shown(&raster), "1.0 _ 3.0 / 4.0 5.0 6.0", "{name}");
        let place = raster.georeference().unwrap();
        // As in GDAL, a grid's own header counts for more.
        let corner = if name == "a.asc" { [0.0, 2.0] } else { [500_000.0, 4_200_000.0] };
        assert_eq!([place.left(), place.top()], corner, "{name}");
        approx::assert_relative_eq!(place.project(-123.0, 0.0).unwrap()[0], 500_000.0, epsilon = 1e-3);
        assert_eq!(shown(&Raster::read(folder.path(name)).unwrap()), "0 2 4 / 6 8 10");
    }
}

/// As `gdalinfo` reports such pairs.
#[test]
fn an_aux_xml_overrides_only_the_no_data_of_a_geotiff() {
    let folder = Folder::new();
    let xml = band_xml("<NoDataValue>0</NoDataValue><Scale>7</Scale><UnitType>m</UnitType>");
    let path = folder.put("a.tif", fs::read(fixture("seeds/tif/declared.tif")).unwrap());
    folder.put("a.tif.aux.xml", &xml);
    let raster = ReadOptions::new().read(path).unwrap();
    assert_eq!((shown(&raster).as_str(), raster.unit()), ("_ 3750.0 6250.0 / -18748.0 8750.0 _", Some("ft")));
    let path = folder.put("a.asc", format!("{ESRI_HEADER}NODATA_value 1\n0 1 2\n3 4 5"));
    folder.put("a.asc.aux.xml", &xml);
    assert_eq!(shown(&ReadOptions::new().read(path).unwrap()), "0.0 _ 14.0 / 21.0 28.0 35.0");
}

#[test]
fn a_damaged_aux_xml_gets_a_warning() {
    let folder = Folder::new();
    let path = folder.put("a.csv", "1,2\n3,4\n");
    let cases = [
        ("<PAMDataset><PAMRasterBand".to_owned(), "a.csv.aux.xml: not valid XML"),
        ("<a>".repeat(200_000), "not valid XML"),
        ("<html></html>".to_owned(), "not `PAMDataset`"),
        (band_xml("<Scale>0</Scale>"), "`0` is not a number that a band's Scale can be"),
        (band_xml("<NoDataValue>none</NoDataValue>"), "`none` is not a number"),
        ("<PAMDataset><GeoTransform>1,2</GeoTransform></PAMDataset>".to_owned(), "six numbers"),
        ("<PAMDataset><GeoTransform>0,1,1,0,1,-1</GeoTransform></PAMDataset>".to_owned(), "rotated"),
    ];
    for (xml, warning) in cases {
        folder.put("a.csv.aux.xml", xml);
        let raster = ReadOptions::new().read(&path).unwrap();
        assert_eq!(shown(&raster), "1 2 / 3 4");
        assert_warned(&raster, warning);
    }
}

#[test]
fn a_rounded_no_data_value_marks_its_cells_and_no_others() {
    assert_eq!(shown(&Raster::read(fixture("declared/rounded.tif")).unwrap()), "1.0 _ 3.0 / 4.0 5.0 6.0");
    let text = format!("{ESRI_HEADER}NODATA_value -3.4e38\n1 -3.4028234663852886e+38 3\n4 5 6");
    assert_eq!(read("a.asc", text).unwrap().number([0, 1]), None);
    let cases = [
        (SampleType::F32, "-3.4028235e38 -1e38", "-1.7976931348623157e308"),
        (SampleType::F64, "-1.7976931348623157e308 -1e308", "-1.79769e+308"),
        (SampleType::F64, "-9999.900390625 -9999.8", "-9999.9"),
        (SampleType::F64, "9999999 9999998", "9999999"),
        (SampleType::F32, "0 1e-30", "0"),
        (SampleType::F32, "-inf inf", "-inf"),
        (SampleType::I32, "-2147483648 -2147483647", "-2.14748e+09"),
        (SampleType::I32, "-2147483647 -2147483648", "-2147483647"),
    ];
    let folder = Folder::new();
    for (sample, cells, marker) in cases {
        grid(sample, cells).write(folder.path("a.tif")).unwrap();
        folder.put("a.tif.aux.xml", band_xml(&format!("<NoDataValue>{marker}</NoDataValue>")));
        let raster = ReadOptions::new().read(folder.path("a.tif")).unwrap();
        assert!(raster.number([0, 0]).is_none() && raster.number([0, 1]).is_some(), "{marker}: {}", shown(&raster));
    }
}

#[test]
fn a_written_raster_has_its_unit_and_nothing_of_the_old_one() {
    let folder = Folder::new();
    for name in ["a.tif", "a.tif.aux.xml", "a.tif.ovr", "a.tif.msk", "a.asc.aux.xml", "b.tif.aux.xml"] {
        folder.put(name, "old");
    }
    assert!(grid(SampleType::Text, "a b").write(folder.path("a.tif")).is_err());
    assert_eq!(folder.names().len(), 6);
    for name in ["a.tif", "a.asc"] {
        grid(SampleType::U8, "1 2").with_unit("°C & <K>").write(folder.path(name)).unwrap();
    }
    assert_eq!(folder.names(), ["a.asc", "a.tif", "b.tif.aux.xml"]);
    assert_eq!(ReadOptions::new().read(folder.path("a.tif")).unwrap().unit(), Some("°C & <K>"));
}

#[test]
fn an_old_world_file_is_removed_only_if_it_would_place_the_new_geotiff() {
    let folder = Folder::new();
    for name in ["a.tfw", "a.wld", "a.png"] {
        folder.put(name, "5 0 0 -5 1 1");
    }
    let unplaced = grid(SampleType::U8, "1 2");
    let placed = unplaced.clone().with_georeference(&Georeference::new(0.0, 30.0, [30.0; 2]));
    unplaced.write(folder.path("a.tif")).unwrap();
    placed.write(folder.path("a.tif")).unwrap();
    assert_eq!(folder.names(), ["a.png", "a.tfw", "a.tif", "a.wld"]);
    unplaced.write(folder.path("a.tif")).unwrap();
    assert_eq!(folder.names(), ["a.png", "a.tif", "a.wld"]);
    fs::remove_file(folder.path("a.png")).unwrap();
    unplaced.write(folder.path("a.tif")).unwrap();
    assert_eq!(folder.names(), ["a.tif"]);
}

#[test]
fn cells_that_only_rounding_keeps_from_square_are_written_as_square() {
    let cases = [
        ([30.0, 30.000000000000004], "cellsize 30\n"),
        ([29.999999999, 30.000000001], "cellsize 30\n"),
        ([30.0, 30.001], "dx 30.001\ndy 30\n"),
    ];
    let folder = Folder::new();
    for (size, header) in cases {
        let place = Georeference::new(0.0, 60.0, size);
        grid(SampleType::U8, "1 2 / 3 4").with_georeference(&place).write(folder.path("a.asc")).unwrap();
        assert!(folder.text("a.asc").contains(&format!("yllcorner 0\n{header}")), "{}", folder.text("a.asc"));
    }
}
