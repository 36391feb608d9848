//! Public files give, through the examples, the values that GDAL and Golly get from them.

use approx::assert_relative_eq;

use crate::support::{Folder, records, shared};

/// The shape, as `ROWS,COLS`, and the values of an array of `f64`.
fn read_npy(folder: &Folder, name: &str) -> (String, Vec<f64>) {
    let bytes = std::fs::read(folder.path(name)).unwrap();
    let (header, body) = bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
    let header = str::from_utf8(header).unwrap();
    assert!(header.contains("'<f8'") && header.contains("'fortran_order': False"), "{header}");
    let shape = header.split(['(', ')']).nth(1).unwrap().replace(' ', "").trim_end_matches(',').to_owned();
    (shape, body.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
}

#[test]
#[ignore = "reads public files from ../shared"]
fn every_raster_passes_through_heat() {
    let rows = records(shared("rasters/expected.csv"));
    assert_eq!(rows.len(), 26);
    for row in rows {
        let folder = Folder::new();
        let file = folder.borrow(&format!("rasters/{}", row.text("file")));
        println!("{file}");
        let call = format!("release/heat --init temperature={file} --until 0");
        folder.call(&format!("{call} --band temperature=1 --out temperature=first.npy"));
        let (status, _, warning) = folder.outcome(&format!("{call} --band temperature=1 --out temperature=first.asc"));
        // One map is not of the Earth, and so on no datum that a `.prj` is written for.
        assert_eq!((status, warning.contains("not its projection")), (0, file == "cog_nonearth.tif"));
        folder.call(&format!("{call} --band temperature={} --out temperature=last.npy", row.text("bands")));

        let (shape, values) = read_npy(&folder, "first.npy");
        assert_eq!(shape, format!("{},{}", row.text("rows"), row.text("cols")));
        let valid = |values: &[f64]| values.iter().copied().filter(|x| !x.is_nan()).collect::<Vec<_>>();
        let (first, last) = (valid(&values), valid(&read_npy(&folder, "last.npy").1));
        let header = folder.grid("first.asc").header;
        let [width, height] = ["dx", "dy"].map(|key| *header.get(key).unwrap_or_else(|| &header["cellsize"]));
        let found = [
            ("nodata_count", (values.len() - first.len()) as f64),
            ("min", first.iter().copied().fold(f64::NAN, f64::min)),
            ("max", first.iter().copied().fold(f64::NAN, f64::max)),
            ("sum", first.iter().sum()),
            ("sum_last_band", last.iter().sum()),
            ("first", values[0]),
            ("last", values[values.len() - 1]),
            ("cell_x", width),
            ("cell_y", height),
            ("left", header["xllcorner"]),
            ("top", header["yllcorner"] + height * header["nrows"]),
        ];
        for (column, found) in found {
            match row.text(column) {
                "nodata" => assert!(found.is_nan(), "{column} is {found}"),
                _ => assert_relative_eq!(found, row.number(column), max_relative = 1e-9),
            }
        }
    }
}

#[test]
#[ignore = "reads public files from ../shared"]
fn every_life_pattern_reaches_its_population() {
    let rows = records(shared("life/expected.csv"));
    assert_eq!(rows.len(), 10);
    for row in rows {
        let folder = Folder::new();
        let file = folder.borrow(&format!("life/{}", row.text("file")));
        for (end, population) in [("0", "initial_population"), (row.text("generations"), "population")] {
            let side = row.text("side");
            let call = format!("release/life --init alive={file} --size {side}x{side} --until {end} --out alive=a.rle");
            assert_eq!(folder.summary(&call)["fields"]["alive"]["counts"]["true"], row.number(population), "{call}");
        }
    }
}
