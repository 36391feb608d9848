//! Checkpoints go on exactly, refuse damage and other models, and open the fixture of each version.

use crate::models::{Depot, Load};
use crate::support::Folder;
use celldevs::files::Checkpoint;
use celldevs::prelude::*;
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use std::io::{Read, Write};

/// Stopped with publications queued, a wake-up, an input to come, a masked cell, a free slot and a cell just set.
fn depots() -> Space<Depot> {
    let links = [(0, 1), (0, 2), (1, 2), (2, 0), (2, 3), (3, 4), (3, 1)].map(|(a, b)| ([a], [b], 0.25));
    let builder = Depot::space([5]).links(links).mask(|[cell]| cell == 4).seed(7).params(1.5);
    let mut space = builder.zones(|[cell]| u8::from(cell == 2)).zone_params(1, 4.0).count_activity().build().unwrap();
    space.inject(1, [1], 3).unwrap();
    space.inject(9, [3], 9).unwrap();
    space.run_until(6).unwrap();
    space.unlink([0], [1]).unwrap();
    space.set([3], Depot { stock: 100.0, ..Depot::default() }).unwrap();
    space
}

fn ending(mut space: Space<Depot>) -> String {
    space.run_until(12).unwrap();
    format!("{:?} {:?}", space.get_all().collect::<Vec<_>>(), space.activity())
}

#[test]
fn a_resumed_run_ends_as_an_unbroken_one() {
    let folder = Folder::new();
    Checkpoint::save(&depots(), folder.path("run")).unwrap();
    let checkpoint = Checkpoint::open(folder.path("run")).unwrap();
    assert_eq!(checkpoint.time(), Time::new(6));
    for engine in [Engine::Block, Engine::Modular] {
        let space = checkpoint.resume_with(|builder| builder.engine(engine).seed(99).count_activity()).unwrap();
        assert_eq!(ending(space), ending(depots()));
    }
}

#[test]
fn format_version_1_still_opens() {
    let checkpoint = Checkpoint::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.checkpoint"));
    assert_eq!(ending(checkpoint.unwrap().resume_with(|builder| builder.count_activity()).unwrap()), ending(depots()));
}

/// Counts its runs, and settles if it is at an even position.
#[cell_space(dims = 1)]
struct Listener {
    runs: u8,
}

#[cell_space]
impl Listener {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        self.runs += 1;
        if cx.position()[0].is_multiple_of(2) {
            cx.settle();
        }
        Next::transport(if self.runs == 1 { 5.0 } else { f64::INFINITY })
    }
}

#[test]
fn format_version_2_keeps_cells_settled() {
    let folder = Folder::new();
    let mut listeners = Listener::space([4]).count_activity().build().unwrap();
    listeners.run_until(1).unwrap();
    Checkpoint::save(&listeners, folder.path("run")).unwrap();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-2.checkpoint");
    for checkpoint in [Checkpoint::open(folder.path("run")), Checkpoint::open(fixture)] {
        let mut resumed = checkpoint.unwrap().resume_with::<Listener>(|builder| builder.count_activity()).unwrap();
        resumed.run().unwrap();
        let runs = resumed.activity().unwrap().cells().iter().map(|counts| counts.transitions);
        assert!(runs.eq([1, 2, 1, 2]));
    }
}

fn saved() -> Vec<u8> {
    let folder = Folder::new();
    Checkpoint::save(&depots(), folder.path("run")).unwrap();
    std::fs::read(folder.path("run")).unwrap()
}

fn resume(folder: &Folder, bytes: &[u8]) -> Result<Space<Depot>, String> {
    let resumed = Checkpoint::open(folder.put("bad.ckpt", bytes)).and_then(|checkpoint| checkpoint.resume());
    resumed.map_err(|error| error.to_string()).inspect_err(|error| assert!(error.contains("bad.ckpt"), "{error}"))
}

#[test]
fn damage_is_refused() {
    let (folder, whole) = (Folder::new(), saved());
    let cells = |space: Space<Depot>| format!("{:?}", space.get_all().collect::<Vec<_>>());
    let expected = cells(depots());
    for at in (0..whole.len()).filter(|at| at % 7 == 0 || !(64..whole.len() - 16).contains(at)) {
        assert!(resume(&folder, &whole[..at]).is_err(), "cut at {at}");
        let mut bytes = whole.clone();
        bytes[at] ^= 1 << (at % 8);
        // A few bits of gzip's header mean nothing.
        assert!(resume(&folder, &bytes).map_or(true, |space| cells(space) == expected), "bit of byte {at}");
    }
    assert!(resume(&folder, &[&whole[..], b"x"].concat()).unwrap_err().contains("damaged"));
    assert!(resume(&folder, b"ncols 3").unwrap_err().contains("not a checkpoint"));
    let later = [&whole[..20], &[3], &whole[21..]].concat();
    assert!(resume(&folder, &later).unwrap_err().contains("format version 3"));
}

#[test]
fn false_contents_with_a_true_checksum_never_panic() {
    let (folder, whole, mut contents) = (Folder::new(), saved(), Vec::new());
    GzDecoder::new(&whole[24..]).read_to_end(&mut contents).unwrap();
    let mut refused = 0;
    for (at, byte) in (0..contents.len()).map(|at| (at, [0, 1, 9, 0x7F, 0xFF][at % 5])) {
        let mut stream = GzEncoder::new(whole[..24].to_vec(), Compression::none());
        stream.write_all(&[&contents[..at], &[byte], &contents[at + 1..]].concat()).unwrap();
        match resume(&folder, &stream.finish().unwrap()) {
            Ok(mut space) => _ = space.advance(),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > contents.len() / 4);
}

#[test]
fn another_model_is_refused_with_what_differs() {
    #[cell_space(neighbors = graph, params = f32, input = u8)]
    struct Changed {
        load: Load,
        #[cell(private)]
        runs: u64,
    }

    #[cell_space]
    impl Changed {
        fn transition(&mut self, _: &Context<Self>) -> Next {
            Next::wait()
        }
    }

    let folder = Folder::new();
    let error = Checkpoint::open(folder.put("run", saved())).unwrap().resume::<Changed>().unwrap_err().to_string();
    assert!(
        error.ends_with("the field `runs` is `private u32` in the file, but `private u64` in the program"),
        "{error}"
    );
}
