//! Checkpoints outlive changes to their model.

use crate::support::Folder;
use celldevs::files::{Checkpoint, Migration};
use celldevs::prelude::*;
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use std::io::{Read, Write};

/// One rule for each version of a timed model. It draws, so a run too many or too few would show.
macro_rules! grazing {
    ($model:ident, $cover:ident, $input:ty, |$seeds:ident| $count:expr) => {
        #[cell_space]
        impl $model {
            fn on_input(&mut self, inputs: &[$input], _: &Context<Self>) {
                self.grass += inputs.iter().map(|$seeds| $count).sum::<u32>();
            }

            fn transition(&mut self, cx: &Context<Self>) -> Next {
                let most = cx.neighbors().map(|n| n.grass).max().unwrap_or(0);
                self.grass = self.grass.max(most.saturating_sub(cx.params().loss));
                self.runs += 1;
                if self.grass > 20 {
                    self.cover = [$cover::Bare, $cover::tall(self.grass)];
                }
                Next::transport(0.5 + cx.random())
            }
        }
    };
}

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
enum Cover {
    Bare,
    Tall { height: u32 },
}

impl Cover {
    fn tall(height: u32) -> Self {
        Self::Tall { height }
    }
}

#[derive(Clone, Copy, CellValue)]
struct Loss {
    loss: u32,
}

#[cell_space(neighbors = von_neumann, params = Loss, input = u8)]
struct First {
    grass: u32,
    cover: [Cover; 2],
    #[cell(private)]
    runs: u32,
}
grazing!(First, Cover, u8, |seeds| u32::from(*seeds));

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
enum WiderCover {
    Moss(f32),
    Tall { is_dry: bool, height: u32 },
    Bare,
}

impl WiderCover {
    fn tall(height: u32) -> Self {
        Self::Tall { is_dry: false, height }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
struct Weather {
    #[cell(default = 2.5)]
    rain: f64,
    loss: u32,
}

/// More of everything, in another order.
#[cell_space(neighbors = von_neumann, params = Weather, input = u8)]
struct Grown {
    #[cell(private)]
    runs: u32,
    #[cell(constant, default = 7.0)]
    soil: f64,
    cover: [WiderCover; 2],
    grass: u32,
}
grazing!(Grown, WiderCover, u8, |seeds| u32::from(*seeds));

/// Stopped with publications queued, and an input to come.
fn first() -> Space<First> {
    let builder = First::space([6, 7]).params(Loss { loss: 1 }).mask(|at| at == [2, 2]);
    let mut space = builder.zones(|[row, _]| u8::from(row == 4)).zone_params(1, Loss { loss: 3 }).build().unwrap();
    space.inject(0, [0, 0], 30).unwrap();
    space.inject(5, [5, 6], 90).unwrap();
    space.run_until(3).unwrap();
    space
}

fn saved<M: celldevs::Model>(folder: &Folder, space: &Space<M>) -> Checkpoint {
    Checkpoint::save(space, folder.path("run")).unwrap();
    Checkpoint::open(folder.path("run")).unwrap()
}

#[test]
fn a_model_that_has_grown_goes_on_as_the_first_would_have() {
    let checkpoint = saved(&Folder::new(), &first());
    let widen = |cover| if let Cover::Tall { height } = cover { WiderCover::tall(height) } else { WiderCover::Bare };
    let grown = |First { grass, cover, runs }| Grown { runs, soil: 7.0, cover: cover.map(widen), grass };
    for engine in [Engine::Block, Engine::Modular] {
        let (mut old, mut new) = (first(), checkpoint.resume_with::<Grown>(|builder| builder.engine(engine)).unwrap());
        assert_eq!(*new.params(), Weather { rain: 2.5, loss: 1 });
        for time in [3, 4, 30] {
            old.run_until(time).unwrap();
            new.run_until(time).unwrap();
            assert!(new.get_all().eq(old.get_all().map(|cell| cell.map(grown))), "at {time}");
        }
    }
    let given = checkpoint.resume_with::<Grown>(|builder| builder.params(Weather { rain: 9.0, loss: 50 })).unwrap();
    assert_eq!(*given.params(), Weather { rain: 9.0, loss: 1 });
}

#[test]
fn nothing_is_dropped_in_silence() {
    let checkpoint = saved(&Folder::new(), &Grown::space([2, 2]).build().unwrap());
    let error = checkpoint.resume::<First>().unwrap_err().to_string();
    assert!(error.ends_with("the field `cover` has changed"), "{error}");
}

#[derive(Clone, Copy, CellValue)]
struct Sowing {
    bags: u16,
}

/// Another input, a field renamed and one retyped, and parameters that mean something else.
#[cell_space(neighbors = von_neumann, params = i64, input = Sowing)]
struct Reworked {
    stems: u64,
}

#[cell_space]
impl Reworked {
    fn on_input(&mut self, inputs: &[Sowing], _: &Context<Self>) {
        self.stems += inputs.iter().map(|sowing| 10 * u64::from(sowing.bags)).sum::<u64>();
    }

    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let most = cx.neighbors().map(|n| n.stems).max().unwrap_or(0);
        self.stems = self.stems.max(most.saturating_add_signed(*cx.params()));
        Next::transport(0.5 + cx.random())
    }
}

fn from_first() -> Migration<Reworked> {
    Migration::new()
        .cells(|old: First| Reworked { stems: old.grass.into() })
        .params(|old: Loss| -i64::from(old.loss))
        .input(|seeds: u8| Sowing { bags: u16::from(seeds) / 10 })
}

#[test]
fn a_migration_converts_cells_queues_zones_and_inputs() {
    let checkpoint = saved(&Folder::new(), &first());
    // It has all that the file has, but is for a later version.
    let from_grown = || from_first().cells(|_: Grown| Reworked { stems: 1000 });
    assert!(checkpoint.resume_migrated(&[from_grown()], |builder| builder).is_err());
    let (mut old, mut new) = (first(), checkpoint.resume_migrated(&[from_grown(), from_first()], |b| b).unwrap());
    for time in [3, 4, 6, 30] {
        old.run_until(time).unwrap();
        new.run_until(time).unwrap();
        assert!(new.cells().map(|cell| cell.stems).eq(old.cells().map(|cell| u64::from(cell.grass))), "at {time}");
    }
    let again = saved(&Folder::new(), &new).resume_migrated(&[from_first()], |builder| builder).unwrap();
    assert!(again.cells().eq(new.cells()));
}

macro_rules! stain {
    ($model:ident, $($options:tt)*) => {
        #[cell_space(dims = 1, $($options)*)]
        struct $model {
            wet: bool,
        }

        #[cell_space]
        impl $model {
            fn transition(&mut self, cx: &Context<Self>) -> Next {
                self.wet |= cx.any(|n| n.wet);
                Next::inertial(1)
            }
        }
    };
}
stain!(Near, neighbors = moore);
stain!(Far, neighbors = moore(2));
stain!(Ring, neighbors = moore, border = wrap, params = f64, input = u8);

#[test]
fn another_lattice_needs_a_migration_and_wakes_the_cells() {
    let mut near = Near::space([5]).init(|at| Near { wet: at == [0] }).mask(|at| at == [2]).build().unwrap();
    near.run().unwrap();
    let checkpoint = saved(&Folder::new(), &near);
    let error = checkpoint.resume_migrated(&[Migration::<Far>::new().other_border()], |b| b).unwrap_err().to_string();
    assert!(error.contains("the neighbourhood is `-1 1` in the file"), "{error}");

    let mut far = checkpoint.resume_migrated(&[Migration::<Far>::new().other_neighbors()], |b| b).unwrap();
    far.run_until(2).unwrap();
    assert_eq!(Vec::from_iter(far.cells().map(|cell| cell.wet)), [true, true, true, false]);
    let mut ring = checkpoint.resume_migrated(&[Migration::<Ring>::new().other_border()], |b| b).unwrap();
    ring.run_until(2).unwrap();
    assert_eq!(Vec::from_iter(ring.cells().map(|cell| cell.wet)), [true, true, false, true]);
}

macro_rules! clock {
    ($model:ident, $($options:tt)*) => {
        #[cell_space(dims = 1, $($options)*)]
        struct $model {
            steps: u32,
            #[cell(flow)]
            sent: [u32; 2],
        }

        #[cell_space]
        impl $model {
            fn transition(&mut self, _: &Context<Self>) {
                self.steps += 1;
            }
        }
    };
}
clock!(Fast, neighbors = [-1, 1], step = 1);
clock!(Slow, neighbors = [-1, 1], step = 4);
clock!(Turned, neighbors = [1, -1], step = 1);

#[test]
fn another_step_goes_on_at_its_next_multiple_and_flows_keep_their_neighbours() {
    let mut fast = Fast::space([3]).build().unwrap();
    fast.run_until(5).unwrap();
    let checkpoint = saved(&Folder::new(), &fast);
    assert!(checkpoint.resume::<Slow>().is_err());
    for engine in [Engine::Block, Engine::Modular] {
        let migrations = [Migration::<Slow>::new().other_step()];
        let mut slow = checkpoint.resume_migrated(&migrations, |builder| builder.engine(engine)).unwrap();
        slow.run_until(15).unwrap();
        assert_eq!(slow.get([0]).unwrap().steps, 5 + 2);
    }

    let turned = || Migration::<Turned>::new().other_neighbors();
    assert!(checkpoint.resume_migrated(&[turned()], |builder| builder).is_err());
    let swapped = turned().cells(|Fast { steps, sent: [left, right] }| Turned { steps, sent: [right, left] });
    assert!(checkpoint.resume_migrated(&[swapped], |builder| builder).is_ok());
}

#[test]
fn false_contents_never_panic_in_a_conversion() {
    let (folder, mut contents, mut refused) = (Folder::new(), Vec::new(), 0);
    saved(&folder, &first());
    let whole = std::fs::read(folder.path("run")).unwrap();
    GzDecoder::new(&whole[24..]).read_to_end(&mut contents).unwrap();
    let changes = (0..contents.len().min(900)).map(|at| (at, b"\x00\x01\x7F\xFF{[9 |"[at % 9]));
    for (at, byte) in changes.clone() {
        let mut stream = GzEncoder::new(whole[..24].to_vec(), Compression::none());
        stream.write_all(&[&contents[..at], &[byte], &contents[at + 1..]].concat()).unwrap();
        match Checkpoint::open(folder.put("bad", stream.finish().unwrap())).and_then(|file| file.resume::<Grown>()) {
            Ok(mut space) => _ = space.advance(),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > changes.count() / 4);
}
