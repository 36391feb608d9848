//! Files in a scratch folder, and rasters as short texts.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use celldevs::files::{FileError, Raster, SampleType, Value};
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs a program here, and gives what it printed.
    pub fn run<'a>(&self, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> String {
        let output = Command::new(program).args(arguments).current_dir(self.0.path()).output().unwrap();
        assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}

pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Raster, FileError> {
    Raster::read(Folder::new().put(name, bytes))
}

pub fn written(raster: &Raster, name: &str) -> Result<Vec<u8>, FileError> {
    let folder = Folder::new();
    raster.write(folder.path(name)).map(|()| fs::read(folder.path(name)).unwrap())
}

/// The values, with `/` between rows and `_` for no-data.
pub fn shown(raster: &Raster) -> String {
    let texts: Vec<_> = raster.values().map(|v| if v == Value::NoData { "_".into() } else { v.to_string() }).collect();
    texts.chunks(*raster.shape().last().unwrap()).map(|row| row.join(" ")).collect::<Vec<_>>().join(" / ")
}

/// The reverse of `shown`.
pub fn grid(sample: SampleType, text: &str) -> Raster {
    let values: Vec<_> = text.split([' ', '/']).filter(|word| !word.is_empty()).map(value).collect();
    let rows = text.split('/').count();
    Raster::new(&[rows, values.len() / rows], sample, values).unwrap()
}

fn value(word: &str) -> Value<'_> {
    let number = word.parse().map(Value::Integer).or_else(|_| word.parse().map(Value::Float));
    number.unwrap_or(if word == "_" { Value::NoData } else { Value::Name(word) })
}

/// The extremes of each numeric type, with and without no-data.
pub fn extremes() -> Vec<Raster> {
    let ends = [
        (SampleType::Bool, "0 1"),
        (SampleType::U8, "0 255"),
        (SampleType::I8, "-128 127"),
        (SampleType::U16, "0 65535"),
        (SampleType::I16, "-9999 32767"),
        (SampleType::U32, "0 4294967295"),
        (SampleType::I32, "-2147483648 2147483647"),
        (SampleType::U64, "0 18446744073709549568"),
        (SampleType::I64, "-9223372036854775808 9007199254740992"),
        (SampleType::F32, "0.1 -3.4028234e38"),
        (SampleType::F64, "5e-324 -1.7976931348623157e308"),
    ];
    ends.iter()
        .flat_map(|(sample, ends)| ["0", "_"].map(|last| grid(*sample, &format!("{ends} 1 / 1 0 {last}"))))
        .collect()
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: Result<T, FileError>, cause: &str) {
    let message = result.expect_err(cause).to_string();
    assert!(message.contains(cause), "`{message}` does not say `{cause}`");
}

#[track_caller]
pub fn assert_warned(raster: &Raster, cause: &str) {
    let warnings = raster.warnings();
    assert!(warnings.len() == 1 && warnings[0].to_string().contains(cause), "{warnings:?} does not say `{cause}`");
}

pub fn fixture(path: &str) -> PathBuf {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures")).join(path)
}

/// Copies of `clean` with a few bytes changed, added or taken out, the same on every run.
pub fn damaged(clean: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut state = 1u64;
    let mut below = move |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    std::iter::repeat_with(move || {
        let mut bytes = clean.to_vec();
        for _ in 0..=below(3) {
            let (at, byte) =
                (below(bytes.len()), [below(256) as u8, below(5) as u8, clean[below(clean.len())]][below(3)]);
            match below(6) {
                0 => bytes.insert(at, byte),
                1 => _ = bytes.remove(at),
                _ => bytes[at] = byte,
            }
        }
        bytes
    })
}

pub fn shared(path: &str) -> PathBuf {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../shared")).join(path)
}

/// A row of a CSV file, by column name.
pub struct Record(HashMap<String, String>);

impl Record {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap()
    }
}

/// The rows of a CSV file that has no quotes, split without the code under test.
pub fn records(path: impl AsRef<Path>) -> Vec<Record> {
    let text = fs::read_to_string(path).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(str::to_owned));
    let header = lines.next().unwrap();
    lines.map(|fields| Record(header.clone().zip(fields).collect())).collect()
}
