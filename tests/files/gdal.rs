//! We read what GDAL writes, and GDAL reads what we write.

use celldevs::files::{Georeference, Raster, ReadOptions, SampleType, Value};

use crate::support::{Folder, extremes, grid, shown};

const SHAPE: [usize; 2] = [45, 70];

fn translate(folder: &Folder, arguments: &str) {
    folder.run("gdal_translate", arguments.split_whitespace().chain(["-q", "--config", "GDAL_PAM_ENABLED", "NO"]));
}

/// Noise below `limit`, with a corner of zeros that fills whole tiles.
fn noise(limit: u64) -> Vec<u64> {
    let cell = |i: u64| if i / 70 < 20 && i % 70 < 40 { 0 } else { (i * i * 2_654_435_761 / 4096) % limit };
    (0..45 * 70).map(cell).collect()
}

fn put_source(folder: &Folder, cells: &[u64]) {
    let body: String = cells.iter().map(|n| format!("{n}\n")).collect();
    folder.put("in.asc", format!("ncols 70\nnrows 45\nxllcorner 10\nyllcorner 20\ncellsize 0.5\n{body}"));
}

fn numbers(raster: &Raster) -> Vec<Option<f64>> {
    raster.values().map(|value| value.to_string().parse().ok()).collect()
}

#[test]
#[ignore = "needs GDAL"]
fn every_kind_of_geotiff_is_read() {
    let types = [
        ("Byte", 256),
        ("UInt16", 65536),
        ("Int16", 32768),
        ("UInt32", 1 << 31),
        // GDAL scales and rounds this type as `f32`.
        ("Int64", 1 << 22),
        ("Float32", 1 << 24),
        ("Float64", 1 << 31),
        ("Byte -co NBITS=1", 2),
        ("UInt16 -co NBITS=12", 4096),
        ("Float32 -co NBITS=16", 2048),
    ];
    let layouts = [
        "COMPRESS=NONE ENDIANNESS=BIG BLOCKYSIZE=7",
        "COMPRESS=PACKBITS INTERLEAVE=BAND BIGTIFF=YES",
        "COMPRESS=LZW TILED=YES BLOCKXSIZE=32 BLOCKYSIZE=16 SPARSE_OK=YES",
        "COMPRESS=LZW PREDICTOR=2 ENDIANNESS=BIG",
        "COMPRESS=DEFLATE PREDICTOR=3 TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16",
        "COMPRESS=ZSTD TILED=YES INTERLEAVE=BAND",
    ];
    let folder = Folder::new();
    for (sample, limit) in types {
        let cells = noise(limit);
        put_source(&folder, &cells);
        for layout in layouts {
            let layout = match sample {
                _ if sample.starts_with("Float") => layout.to_owned(),
                _ if sample.contains("NBITS") => layout.replace("PREDICTOR=2", "").replace("PREDICTOR=3", ""),
                _ => layout.replace("PREDICTOR=3", "PREDICTOR=2"),
            };
            let options: String = layout.split_whitespace().map(|option| format!(" -co {option}")).collect();
            let bands = format!("-b 1 -b 1 -scale_1 0 {limit} 1 1 -scale_2 0 1 0 1");
            translate(&folder, &format!("in.asc a.tif -ot {sample} {bands} -a_nodata 0 {options}"));
            let raster = Raster::read_band(folder.path("a.tif"), 2).unwrap();
            let wanted: Vec<_> = cells.iter().map(|&n| (n != 0).then_some(n as f64)).collect();
            assert!(raster.shape() == SHAPE && numbers(&raster) == wanted, "{sample} {layout}");
            assert_eq!(raster.georeference(), Some(&Georeference::new(10.0, 42.5, [0.5; 2])));
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_the_values_that_we_write() {
    let folder = Folder::new();
    for raster in extremes() {
        let fits_png = matches!(raster.sample_type(), SampleType::Bool | SampleType::U8 | SampleType::U16);
        for name in ["a.tif", "a.asc"].into_iter().chain(fits_png.then_some("a.png")) {
            raster.write(folder.path(name)).unwrap();
            let source = format!("{name} --config AAIGRID_DATATYPE Float64 -of ENVI");
            translate(&folder, &format!("{source} -ot Float64 values.bin"));
            translate(&folder, &format!("{source} -ot Byte -b mask mask.bin"));
            let [values, mask] = ["values.bin", "mask.bin"].map(|name| std::fs::read(folder.path(name)).unwrap());
            let found =
                values.as_chunks().0.iter().zip(mask).map(|(&x, valid)| (valid > 0).then(|| f64::from_ne_bytes(x)));
            assert_eq!(found.collect::<Vec<_>>(), numbers(&raster), "{name}: {}", shown(&raster));
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_finds_the_same_place_and_projection_in_what_we_write() {
    const CUSTOM: &str = "+proj=laea +lat_0=5 +lon_0=20 +ellps=GRS80";
    let folder = Folder::new();
    put_source(&folder, &noise(9));
    let describe = |name: &str| {
        let info: serde_json::Value = serde_json::from_str(&folder.run("gdalinfo", ["-json", "-proj4", name])).unwrap();
        let proj = info["coordinateSystem"]["proj4"].as_str().map(|proj| proj.replace(" +towgs84=0,0,0,0,0,0,0", ""));
        (info["geoTransform"].clone(), proj)
    };
    let formulaic = ["EPSG:4326", "EPSG:4269", "EPSG:32633", "EPSG:32719", "EPSG:26910", "EPSG:25832"];
    let equal_area = ["EPSG:5070", "EPSG:3338", "EPSG:3035"];
    let by_parameters = [
        "+proj=aea +lat_0=20 +lon_0=-90 +lat_1=30 +lat_2=45 +x_0=7 +y_0=9 +datum=WGS84",
        "+proj=lcc +lat_0=20 +lon_0=-90 +lat_1=30 +lat_2=45 +x_0=7 +y_0=9 +datum=NAD83",
        "+proj=tmerc +lat_0=20 +lon_0=-90 +k=0.99 +x_0=7 +y_0=9 +datum=WGS84",
        "+proj=laea +lat_0=5 +lon_0=20 +x_0=7 +y_0=9 +datum=WGS84",
    ];
    let known = [&formulaic[..], &equal_area, &by_parameters, &["EPSG:2227", "EPSG:26711", CUSTOM]].concat();
    // Nothing here says where the last one's datum lies.
    for &system in known.iter().chain(&["EPSG:2062"]) {
        folder.run("gdal_translate", ["-q", "-a_srs", system, "-mo", "AREA_OR_POINT=Point", "in.asc", "gdal.tif"]);
        translate(&folder, "gdal.tif gdal.asc -of AAIGrid");
        let (transform, proj) = describe("gdal.tif");
        assert!(proj.is_some());
        for (from, to) in [("gdal.tif", "a.tif"), ("gdal.tif", "a.asc"), ("gdal.asc", "b.tif"), ("gdal.asc", "b.asc")] {
            let place = Raster::read(folder.path(from)).unwrap().georeference().cloned();
            assert_eq!(place.as_ref().unwrap().is_geographic(), system.starts_with("EPSG:4"));
            let output = Raster::new(&SHAPE, SampleType::U8, vec![Value::Integer(1); 45 * 70]).unwrap();
            let carried = to != "a.asc" || known.contains(&system);
            assert_eq!(place.as_ref().unwrap().loses_projection_in(to), !carried, "{system} to {to}");
            output.with_georeference(place.as_ref()).write(folder.path(to)).unwrap();
            assert_eq!(describe(to), (transform.clone(), proj.clone().filter(|_| carried)), "{system} to {to}");
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn the_world_files_that_gdal_writes_are_read() {
    let folder = Folder::new();
    put_source(&folder, &noise(9));
    for (name, options) in [("a.tif", "-co PROFILE=BASELINE -co TFW=YES"), ("b.png", "-co WORLDFILE=YES")] {
        translate(&folder, &format!("in.asc {name} -ot Byte {options}"));
        let raster = Raster::read(folder.path(name)).unwrap();
        assert_eq!(raster.georeference(), Some(&Georeference::new(10.0, 42.5, [0.5; 2])), "{name}");
    }
}

/// The first band's values in `name`, as GDAL scales and masks them.
fn as_gdal_declares(folder: &Folder, name: &str) -> Vec<Option<f64>> {
    let output = |options: &str| {
        folder.run("gdal_translate", format!("-q -of ENVI {options} {name} out.bin").split(' '));
        std::fs::read(folder.path("out.bin")).unwrap()
    };
    let values = output("-ot Float64 -unscale -b 1");
    let mask = output("-ot Byte -b mask");
    values.as_chunks().0.iter().zip(mask).map(|(&x, valid)| (valid > 0).then(|| f64::from_ne_bytes(x))).collect()
}

#[test]
#[ignore = "needs GDAL"]
fn declared_values_are_those_that_gdal_gives() {
    let declarations = [
        "-a_nodata 7",
        "-a_scale 0.25 -a_offset -12.5 -a_nodata 0",
        "-a_scale 0.25 -a_offset -12.5 -a_nodata 0 -a_srs EPSG:32610+6360",
        "-mask 1 --config GDAL_TIFF_INTERNAL_MASK YES",
        "-mask 1 --config GDAL_TIFF_INTERNAL_MASK NO -a_scale -3",
        "-b 1 -b 1 -colorinterp gray,alpha",
        "-b 1 -b 1 -b 1 -b 1 -colorinterp red,green,blue,alpha -a_offset 2",
    ];
    let files = [
        ("a.tif", ""),
        ("a.tif", "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co SPARSE_OK=YES -co COMPRESS=LZW"),
        ("a.tif", "-co BIGTIFF=YES -co ENDIANNESS=BIG -co INTERLEAVE=BAND -co BLOCKYSIZE=7"),
        ("a.tif", "-co PROFILE=BASELINE"),
        ("a.tif", "-co PROFILE=GeoTIFF"),
        ("a.tif", "-of COG -co OVERVIEW_COUNT=2"),
        ("a.png", ""),
        ("a.asc", "-of AAIGrid"),
    ];
    for (name, layout) in files {
        for declaration in declarations.iter().filter(|declaration| name != "a.asc" || !declaration.starts_with("-b")) {
            let folder = Folder::new();
            put_source(&folder, &noise(200));
            let call = format!("-q -ot Byte -a_srs EPSG:32610 {layout} {declaration} in.asc {name}");
            folder.run("gdal_translate", call.split_whitespace());
            let raster = ReadOptions::new().band(1).read(folder.path(name)).unwrap();
            let wanted = as_gdal_declares(&folder, name);
            assert!(numbers(&raster) == wanted && wanted.contains(&None), "{call}");
            assert!(raster.warnings().is_empty(), "{call}: {:?}", raster.warnings());
            let place = raster.georeference().expect(&call);
            assert_eq!([place.left(), place.top(), place.cell_width()], [10.0, 42.5, 0.5], "{call}");
            approx::assert_relative_eq!(place.project(-123.0, 0.0).expect(&call)[0], 500_000.0, epsilon = 1e-3);
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn a_south_up_mask_is_turned_over_with_its_values() {
    for is_internal in ["YES", "NO"] {
        let folder = Folder::new();
        put_source(&folder, &noise(200));
        let mask = format!("-mask 1 --config GDAL_TIFF_INTERNAL_MASK {is_internal}");
        folder.run("gdal_translate", format!("-q -a_ullr 0 0 70 45 -co BLOCKYSIZE=7 {mask} in.asc a.tif").split(' '));
        let wanted: Vec<_> = as_gdal_declares(&folder, "a.tif").rchunks(70).flatten().copied().collect();
        assert_eq!(numbers(&ReadOptions::new().read(folder.path("a.tif")).unwrap()), wanted);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn the_landscapes_and_lists_that_gdal_writes_are_read() {
    let folder = Folder::new();
    let cells = noise(200);
    put_source(&folder, &cells);
    let place = Georeference::new(10.0, 42.5, [0.5; 2]);
    for bands in [5, 7, 8, 10] {
        let scaled: String = (1..=bands).map(|band| format!(" -b 1 -scale_{band} 0 1 0 {band}")).collect();
        translate(&folder, &format!("in.asc a.lcp -of LCP -ot Int16 -co LATITUDE=40 -co LINEAR_UNIT=METER{scaled}"));
        let raster = Raster::read_band(folder.path("a.lcp"), bands).unwrap();
        let wanted: Vec<_> = cells.iter().map(|&n| Some(n as f64 * bands as f64)).collect();
        assert!(numbers(&raster) == wanted && raster.georeference() == Some(&place), "{bands}");
    }
    translate(&folder, "a.lcp from-lcp.tif");
    let heights = ReadOptions::new().band_named("Canopy height").unit("m").read(folder.path("from-lcp.tif")).unwrap();
    assert_eq!(numbers(&heights), Vec::from_iter(cells.iter().map(|&n| Some(n as f64 * 6.0 / 10.0))));
    for (name, options) in [("a.xyz", ""), ("a.csv", "-co ADD_HEADER_LINE=YES -co COLUMN_SEPARATOR=,")] {
        translate(&folder, &format!("in.asc {name} -of XYZ {options}"));
        let raster = ReadOptions::new().read(folder.path(name)).unwrap();
        assert_eq!(numbers(&raster), Vec::from_iter(cells.iter().map(|&n| Some(n as f64))));
        assert_eq!(raster.georeference(), Some(&place));
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_the_unit_that_we_write() {
    let folder = Folder::new();
    for unit in ["min", "°C", "<a & b>"] {
        grid(SampleType::U8, "1 2").with_unit(unit).write(folder.path("a.tif")).unwrap();
        assert!(folder.run("gdalinfo", ["a.tif"]).contains(&format!("Unit Type: {unit}\n")), "{unit}");
    }
}
