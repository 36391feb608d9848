//! The runner's inputs and outputs pass through in pieces.
#![cfg(feature = "runner")]

use std::path::Path;
use std::process::ExitCode;

use celldevs::files::{Raster, SampleType, Value};
use celldevs::prelude::*;

use crate::geotiff::Tiff;
use crate::heap::peak;
use crate::models::Gauge;
use crate::support::Folder;

/// Large enough that the 400 kB of the PNG decoder's own buffers are no field's worth.
const SIDE: usize = 640;

fn run(runner: Runner<'_, Gauge>, files: &[(&str, &Path)]) -> ExitCode {
    let files = files.iter().map(|(flag, path)| format!("--{flag}=level={}", path.display()));
    runner.main_with(files.chain(["--until=0", "--threads=1", "--json"].map(String::from)))
}

fn levels() -> impl Iterator<Item = u8> {
    (0..SIDE * SIDE).map(|cell| ((cell / SIDE + cell % SIDE / 7) % 251) as u8)
}

fn values<'a>() -> impl Iterator<Item = Value<'a>> {
    levels().map(|level| Value::Integer(level.into()))
}

/// Whole, the input would take `input_bytes` for each cell, and the output eight.
fn assert_streams(input: &Path, input_bytes: usize, output: &str) {
    let output = input.with_file_name(output);
    let (_, without) = peak(|| run(Gauge::runner([SIDE; 2]), &[]));
    let (status, with) = peak(|| run(Gauge::runner([SIDE; 2]), &[("init", input), ("out", &output)]));
    assert_eq!(status, ExitCode::SUCCESS);
    assert!(Raster::read(output).unwrap().values().eq(values()));
    assert!(without > 8 * SIDE * SIDE, "the space itself was not counted");
    let more = with.saturating_sub(without);
    assert!(more < input_bytes * SIDE * SIDE * 3 / 4, "{} took {more} bytes", input.display());
}

#[test]
fn no_field_is_held_whole() {
    let folder = Folder::new();
    let raster = Raster::new(&[SIDE; 2], SampleType::U64, values()).unwrap();
    let formats = [("a.npy", 8, "b.npy"), ("a.tif", 8, "b.tif"), ("a.csv", 4, "b.csv"), ("a.rle", 1, "b.rle")];
    for (input, bytes, output) in formats {
        raster.write(folder.path(input)).unwrap();
        assert_streams(&folder.path(input), bytes, output);
    }
}

#[test]
fn nor_is_one_long_line_or_strip() {
    let folder = Folder::new();
    let line: String = levels().map(|level| format!("{level} ")).collect();
    let grid = format!("ncols {SIDE}\nnrows {SIDE}\nxllcorner 0\nyllcorner 0\ncellsize 1\n{line}");
    assert_streams(&folder.put("a.asc", grid), 4, "b.asc");
    let strip: Vec<u8> = levels().flat_map(|level| u64::from(level).to_le_bytes()).collect();
    let tiff = Tiff::new(&strip).with(256, &[SIDE as u32]).with(257, &[SIDE as u32]).with(258, &[64]);
    assert_streams(&folder.put("a.tif", tiff.bytes()), 8, "b.npy");
}

#[test]
fn nor_are_the_pixels_of_a_png() {
    let folder = Folder::new();
    let mut png = png::Encoder::new(std::fs::File::create(folder.path("a.png")).unwrap(), SIDE as u32, SIDE as u32);
    png.set_color(png::ColorType::Rgb);
    png.set_depth(png::BitDepth::Sixteen);
    let pixels: Vec<u8> = levels().flat_map(|level| [0, level, 1, 2, 3, 4]).collect();
    png.write_header().unwrap().write_image_data(&pixels).unwrap();
    assert_streams(&folder.path("a.png"), 2, "b.npy");
}

#[test]
fn a_file_that_changes_while_it_is_read_is_refused() {
    let folder = Folder::new();
    let (input, output) = (folder.put("a.csv", "1,2\n3,4\n"), folder.path("b.csv"));
    let runner = Gauge::runner([2, 2]).init(|_| {
        folder.put("a.csv", "1,2\n3,40\n");
        Gauge::default()
    });
    assert_eq!(run(runner, &[("init", &input), ("out", &output)]), ExitCode::FAILURE);
    assert_eq!(folder.names(), ["a.csv"]);
}
