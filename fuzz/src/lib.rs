//! What the fuzz targets share. An error is a fine answer to a file; a panic, an abort or a hang is not.

#[path = "../../celldevs-cdpp/tests/cdpp/parsers.rs"]
mod cdpp;
#[path = "../../tests/files/models.rs"]
mod models;
#[path = "../../tests/files/parsers.rs"]
mod parsers;

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::path::Path;
use std::sync::LazyLock;

use celldevs::files::Checkpoint;
use celldevs::runner::Runnable;
use flate2::{Compression, write::GzEncoder};
use models::{Depot, Gauge};
use tempfile::TempDir;

/// A few bytes of a Life pattern can rightly ask for gigabytes. Refusing them tests that a lack of memory is an error.
struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

// SAFETY: each call fails, or goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        if layout.size() > 256 << 20 { std::ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Hands `bytes` to the reader of this name, as a file.
pub fn read(reader: &str, bytes: &[u8]) {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
    let extension = if reader == "plaintext" { "cells" } else { reader };
    let path = FOLDER.path().join("input").with_extension(extension);
    std::fs::write(&path, if reader == "checkpoint" { sealed(bytes) } else { bytes.to_vec() }).unwrap();
    match reader {
        "checkpoint" => _ = Checkpoint::open(&path).and_then(|checkpoint| checkpoint.resume::<Depot>()),
        // The wrong flag ends the call before anything that the file asks for is done.
        "config" => _ = Gauge::runner([4, 5]).main_with(["--fill=nothing=0", "--config", path.to_str().unwrap()]),
        _ => _ = parsers::parse(reader, &path, &Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/seeds")),
    }
    std::fs::remove_file(path).unwrap();
}

/// Hands `bytes` to the parser of this name in `celldevs-cdpp`.
pub fn read_cdpp(parser: &str, bytes: &[u8]) {
    _ = cdpp::parse(parser, bytes);
}

/// Gives a checkpoint's contents a true checksum, without which they would not be looked at.
fn sealed(contents: &[u8]) -> Vec<u8> {
    let mut stream = GzEncoder::new(b"celldevs checkpoint\n\x01\0\0\0".to_vec(), Compression::none());
    stream.write_all(contents).unwrap();
    stream.finish().unwrap()
}
