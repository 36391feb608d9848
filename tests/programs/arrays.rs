//! `--set NAME=FILE`.

use celldevs::prelude::*;
use std::sync::Mutex;

use crate::support::Folder;

#[derive(Clone, Copy, CellValue)]
struct Filter {
    #[cell(range = 0.0..)]
    kernel: [[f64; 3]; 2],
    ages: [u8; 2],
}

#[cell_space(step = 1, params = Filter)]
struct Blur {
    level: f64,
}

#[cell_space]
impl Blur {
    fn transition(&mut self, _: &Context<Self>) {}
}

/// The parameters of the run, or its status. Each `@` in `flags` stands for the folder.
fn params(folder: &Folder, flags: &str) -> Result<Filter, std::process::ExitCode> {
    let folder = folder.path("").display().to_string();
    let seen = Mutex::new(None);
    let runner = Blur::runner([1, 1]).until(1).conclude(|space, _| {
        *seen.lock().unwrap() = Some(*space.params());
        Ok(())
    });
    let status = runner.main_with(flags.split_whitespace().map(|flag| flag.replace('@', &folder)));
    seen.into_inner().unwrap().ok_or(status)
}

#[test]
fn a_file_fills_an_array_and_later_flags_change_it() {
    let folder = Folder::new();
    folder.put("k.csv", "1,2,3\n4,5,6.5\n");
    let header = format!("{:<117}\n", "{'descr': '|u1', 'fortran_order': False, 'shape': (2,), }");
    folder.put("ages.npy", [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), &[7, 9]].concat());
    let flags = "--set kernel[0][0]=8 --set kernel=@k.csv --set kernel[1][0]=0 --set ages=@ages.npy";
    let filter = params(&folder, flags).unwrap();
    assert_eq!((filter.kernel, filter.ages), ([[1.0, 2.0, 3.0], [0.0, 5.0, 6.5]], [7, 9]));

    folder.put("row.csv", "7\n8\n9\n");
    folder.put("run.toml", "[set]\nkernel = 'k.csv'");
    let filter = params(&folder, "--config @run.toml --set kernel[0]=@row.csv").unwrap();
    assert_eq!(filter.kernel, [[7.0, 8.0, 9.0], [4.0, 5.0, 6.5]]);
}

#[test]
fn a_file_that_does_not_fit_is_refused() {
    let folder = Folder::new();
    for (name, text) in [
        ("kernel", "1,2\n3,4\n5,6\n"),
        ("kernel", "1,2,3,4,5,6\n"),
        ("kernel", "1,2,3\n4,,6\n"),
        ("kernel", "1,2,3\n4,-5,6\n"),
        ("ages", "1,256\n"),
        ("ages", "1,2.5\n"),
    ] {
        folder.put("a.csv", text);
        assert_eq!(params(&folder, &format!("--set {name}=@a.csv")).err(), Some(1.into()), "{text}");
    }
    folder.put("a.csv", "1,2\n");
    for flags in ["--set ages=1,2", "--set ages=@a.csv --stats @a.csv"] {
        assert_eq!(params(&folder, flags).err(), Some(2.into()), "{flags}");
    }
}

#[test]
fn an_experiment_resumes_only_with_the_same_values() {
    let folder = Folder::new();
    folder.put("a.csv", "1,2\n");
    params(&folder, "--set ages=@a.csv --runs 1 --stats @runs.csv --checkpoint @a.ckpt").unwrap();
    let resumed = "--resume @a.ckpt --runs 2 --stats @runs.csv";
    assert_eq!(params(&folder, resumed).unwrap().ages, [1, 2]);
    folder.put("a.csv", "1,3\n");
    assert_eq!(params(&folder, resumed).err(), Some(1.into()));
}
