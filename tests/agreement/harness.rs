//! Plays one random script on many engines, and compares all that can be seen.

use celldevs::events::{AvlTree, BinaryHeap, SortedArray, UnsortedArray};
use celldevs::prelude::*;
use celldevs::{Builder, Error, Model, Position, Watch};
use celldevs_core::runtime::mix;
use celldevs_core::tuning::{Size, Tuning, Vectors, tune};
use celldevs_core::untyped::building::build_over;
use celldevs_core::untyped::{Scalar, Snapshot, SpaceView, flattened};
use std::cell::RefCell;

pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self) -> u64 {
        self.0 = mix(self.0);
        self.0
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.roll() as usize % bound
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn position<P: Position>(&mut self, shape: P) -> P {
        P::from_fn(|axis| self.below(shape[axis]))
    }
}

/// What makes a rule random: it hashes all that it sees with `salt`.
#[derive(Clone, Copy, Debug, CellValue)]
pub struct Recipe {
    pub salt: u64,
    /// In how many of 256 situations a cell changes. Low values leave most of the space quiet.
    pub liveliness: u8,
    /// Bits that turn on parts of the rule.
    pub habits: u8,
    /// In how many of 65,536 changes the rule fails.
    pub frailty: u16,
}

pub const READS_TIME: u8 = 1;
pub const DRAWS: u8 = 2;
pub const READS_POSITION: u8 = 4;
pub const SENDS: u8 = 8;
pub const RESTRUCTURES: u8 = 16;

impl Recipe {
    fn random(dice: &mut Dice) -> Self {
        let (liveliness, frailty) = (dice.pick(&[10, 30, 60, 250]), dice.pick(&[0, 0, 0, 0, 100]));
        Self { salt: dice.roll(), liveliness, habits: (dice.roll() & dice.roll()) as u8, frailty }
    }

    pub fn has(&self, habit: u8) -> bool {
        self.habits & habit != 0
    }
}

/// A hash of a value's bits, all NaNs alike.
pub fn bits(x: f32) -> u64 {
    if x.is_nan() { 1 } else { x.to_bits().into() }
}

/// Mixes into `hash` whatever the recipe says that the rule reads besides its neighbours.
#[inline(always)]
pub fn with_habits<M: Model<Params = Recipe>>(cx: &Context<M>, mut hash: u64) -> u64 {
    let recipe = cx.params();
    if recipe.has(READS_TIME) && hash.is_multiple_of(7) {
        hash ^= cx.time().ticks();
    }
    if recipe.has(DRAWS) && hash.is_multiple_of(5) {
        hash ^= cx.random().to_bits() ^ u64::from(cx.chance(0.5));
    }
    if recipe.has(READS_POSITION) {
        hash ^= cx.position().as_ref().iter().fold(0, |all, &x| all * 1000 + x as u64);
    }
    mix(hash ^ recipe.salt)
}

pub type Log = RefCell<Vec<String>>;

/// A model under test. The provided methods do nothing, for models that lack the feature.
pub trait Subject: Model<Params = Recipe> {
    fn random(dice: &mut Dice) -> Self;

    fn link<'a>(builder: Builder<'a, Self>, _shape: Self::Position, _dice: &mut Dice) -> Builder<'a, Self> {
        builder
    }

    fn relink(_space: &mut Space<Self>, _dice: &mut Dice) -> Result<bool, Error> {
        Ok(false)
    }

    fn feed(_space: &mut Space<Self>, _dice: &mut Dice) -> Result<(), Error> {
        Ok(())
    }

    fn listen<'a>(watch: Watch<'a, Self>, _log: &'a Log) -> Watch<'a, Self> {
        watch
    }
}

/// The parts of [`Subject`] for a model with input and output.
macro_rules! ports {
    () => {
        fn feed(space: &mut Space<Self>, dice: &mut Dice) -> Result<(), celldevs::Error> {
            let (time, first) =
                (space.time() + Time::new(dice.pick(&[0.0, 0.5, 1.0, 2.0])), dice.position(space.shape()));
            let region =
                std::array::from_fn(|axis| first[axis]..space.shape()[axis].min(first[axis] + 1 + dice.below(3)));
            space.inject(time, region, dice.roll() as u16)?;
            space.inject(time, first, dice.roll() as u16)
        }

        fn listen<'a>(watch: celldevs::Watch<'a, Self>, log: &'a Log) -> celldevs::Watch<'a, Self> {
            watch.on_output(|time, output| log.borrow_mut().push(format!("{time} {output:?}")))
        }
    };
}

/// The parts of [`Subject`] for a graph whose cells have up to four links.
macro_rules! links {
    () => {
        fn link<'a>(
            builder: celldevs::Builder<'a, Self>,
            [cells]: [usize; 1],
            dice: &mut Dice,
        ) -> celldevs::Builder<'a, Self> {
            let mut links = Vec::new();
            for cell in (0..cells).flat_map(|cell| [cell; 3]) {
                let link = ([cell], [(cell + dice.pick(&[1, 2, cells - 1, cells / 2, 7])) % cells]);
                if link.0 != link.1 && !links.contains(&link) {
                    links.push(link);
                }
            }
            builder.links(links.into_iter().map(|(cell, neighbor)| (cell, neighbor, dice.below(9) as f64)))
        }

        fn relink(space: &mut Space<Self>, dice: &mut Dice) -> Result<bool, celldevs::Error> {
            let cell = dice.position(space.shape());
            let first = space.links(cell).next();
            match first.filter(|_| dice.below(2) == 0) {
                Some((neighbor, _)) => space.unlink(cell, neighbor),
                None => space.link(cell, dice.position(space.shape()), 2.5),
            }
        }
    };
}
pub(crate) use {links, ports};

fn shape<P: Position>(dice: &mut Dice) -> P {
    let sides: &[usize] = match P::DIMS {
        1 => &[1, 2, 3, 17, 64, 131],
        2 => &[1, 2, 3, 4, 6, 11, 14, 22],
        3 => &[1, 2, 3, 5, 7],
        _ => &[1, 2, 3, 4],
    };
    let mut shape = P::from_fn(|_| dice.pick(sides));
    // Some rows are long enough for whole vectors of bytes, with cells left over.
    if dice.below(4) == 0 {
        shape = P::from_fn(|axis| {
            if axis + 1 == P::DIMS {
                dice.pick(&[66, 130, 302])
            } else {
                shape[axis].min(if P::DIMS > 2 { 2 } else { 4 })
            }
        });
    }
    shape
}

type Setup<M> = Box<dyn Fn(Builder<'_, M>) -> Builder<'_, M>>;

/// Runs the script of `seed`, and returns all that it saw. `paths` gets what the engine said of itself.
fn play<M: Subject>(seed: u64, setup: &Setup<M>, paths: &mut String) -> Vec<String> {
    let (dice, log) = (&mut Dice(seed), Log::default());
    let shape: M::Position = shape(dice);
    let [cells, mask, settings] = [(); 3].map(|()| dice.roll());
    let (usual, oddness, masking) = (M::random(dice), dice.pick(&[1, 1, 40]), dice.pick(&[0, 0, 3, 60]));
    let dice_at =
        |key: u64, position: M::Position| Dice(position.as_ref().iter().fold(key, |key, &x| mix(key ^ x as u64)));
    let make = |params: Recipe, seed: u64| {
        let dice = &mut Dice(settings);
        let mut builder = M::link(celldevs_core::untyped::building::builder::<M>(shape), shape, dice)
            .init(move |position| {
                let dice = &mut dice_at(cells, position);
                if dice.below(oddness) == 0 { M::random(dice) } else { usual }
            })
            .mask(move |position| masking > 0 && dice_at(mask, position).below(masking) == 0)
            .params(params)
            .seed(seed)
            .max_rounds(3);
        if dice.below(3) == 0 {
            let mut zones = Dice(dice.roll());
            let mut zone = 0;
            builder = builder.zone_params(2, Recipe::random(dice)).zones(move |_| {
                zone = if zones.below(8) == 0 { zones.below(3) as u8 } else { zone };
                zone
            });
        }
        setup(if dice.below(4) == 0 { builder.count_activity() } else { builder })
    };
    // Half of the engines' spaces are built over one that has had another run. The oracle's never is.
    let earlier = mix(seed ^ paths.len() as u64);
    let old = earlier.is_multiple_of(2).then(|| used(make, &mut Dice(earlier))).flatten();
    let Ok(mut space) = build_over(make(Recipe::random(dice), dice.roll()), old) else { return Vec::new() };

    let mut last_look = None;
    for _ in 0..6 {
        let end = space.time() + Time::new(dice.pick(&[0.0, 0.5, 1.0, 3.0, 11.0]));
        let mut watch = space.watch();
        if dice.below(4) == 0 {
            watch = M::listen(watch, &log);
        }
        if dice.below(6) == 0 {
            watch = watch.on_publication(|publication| log.borrow_mut().push(format!("{publication:?}")));
        }
        let outcome = watch.run_until(end);
        let cells: Vec<_> = space.get_all().map(|cell| cell.as_ref().map(exactly)).collect();
        log.borrow_mut().push(format!(
            "{outcome:?} next {:?} {:?}",
            outcome.is_ok().then(|| space.next_time()),
            space.activity()
        ));
        log.borrow_mut().extend(cells.iter().enumerate().map(|(id, cell)| format!("cell {id} of {shape:?}: {cell:?}")));
        log.borrow_mut().push(space.time().to_string());
        paths.push_str(&space.describe());
        if let Some((mark, before)) = last_look.replace((space.mark(), cells.clone())).filter(|_| outcome.is_ok()) {
            let mut is_listed = vec![false; cells.len()];
            space.changes_since(mark, &mut |range| is_listed[range].fill(true));
            let missed = (0..cells.len()).find(|&cell| !is_listed[cell] && before[cell] != cells[cell]);
            assert_eq!(missed, None, "a change since {mark:?} is not on record, with seed {seed}");
        }

        for _ in 0..dice.below(4) {
            let position = dice.position(shape);
            let outcome = match dice.below(12) {
                0..3 => space.set(position, M::random(dice)).map(|()| true),
                3 => space.add_cell(position, M::random(dice)),
                4 => space.remove_cell(position),
                5 => space.move_to_zone(position, dice.below(3) as u8),
                6 => space.set_params(Recipe::random(dice)).map(|()| true),
                7..9 => M::relink(&mut space, dice),
                _ => M::feed(&mut space, dice).map(|()| true),
            };
            log.borrow_mut().push(format!("{outcome:?}"));
        }
        // Each engine is saved and restored at other points, and the oracle at none.
        if !space.describe().starts_with("modular") && mix(paths.len() as u64).is_multiple_of(3) {
            space = restored(space, setup);
            last_look = None;
        }
    }
    log.into_inner()
}

/// A space that has been changed and run.
fn used<'a, M: Subject>(make: impl Fn(Recipe, u64) -> Builder<'a, M>, dice: &mut Dice) -> Option<Space<M>> {
    let mut space = make(Recipe::random(dice), dice.roll()).build().ok()?;
    _ = space.add_cell(dice.position(space.shape()), M::random(dice));
    _ = space.remove_cell(dice.position(space.shape()));
    _ = M::feed(&mut space, dice);
    _ = space.run_until(dice.pick(&[0, 1, 4]));
    Some(space)
}

fn restored<M: Subject>(space: Space<M>, setup: &Setup<M>) -> Space<M> {
    let Ok(snapshot) = Snapshot::of(&space) else { return space };
    let (builder, mut ids) = (setup(celldevs_core::untyped::building::builder::<M>(space.shape()).max_rounds(3)), 0..);
    let builder = if space.activity().is_some() { builder.count_activity() } else { builder };
    snapshot.restore(builder, &mut |cell| cell.take(&space, ids.next().unwrap())).unwrap()
}

/// `Debug` tells all floats apart but NaNs, which the library makes alike.
fn exactly<M: Model>(cell: &M) -> String {
    let is_usual =
        |scalar: &Scalar| !matches!(scalar, Scalar::Float(x) if x.is_nan() && x.to_bits() != f64::NAN.to_bits());
    assert!(flattened(cell).iter().all(is_usual));
    format!("{cell:?}")
}

/// Has a small space take every path of a large one.
fn in_miniature(vectors: Vectors, strip_width: usize) -> Tuning {
    let mut tuning = Tuning::new(vectors);
    tuning.ignores_cost = true;
    for (size, value) in [
        (Size::Grain, 2),
        (Size::TileWidth, 6),
        (Size::TileSide, 2),
        (Size::BitTileRows, 2),
        (Size::PassSteps, 3),
        (Size::StripWidth, strip_width),
        (Size::ClockPeriod, 1),
        (Size::RegroupPeriod, 2),
        (Size::BlocksPerRank, 3),
        (Size::BlockRows, 1),
        (Size::BalancePeriod, 50),
    ] {
        tuning.fix(size, value);
    }
    tuning
}

fn setups<M: Subject>(dice: &mut Dice) -> Vec<(String, Setup<M>)> {
    let mut setups: Vec<(String, Setup<M>)> = Vec::new();
    for (name, tuning, threads) in [
        ("AVX-512", Tuning::new(Vectors::Avx512), 1),
        ("AVX2", Tuning::new(Vectors::Avx2), 2),
        ("portable", Tuning::new(Vectors::Portable), 1),
        ("AVX-512 in miniature", in_miniature(Vectors::Avx512, 4), 1),
        ("AVX2 in miniature", in_miniature(Vectors::Avx2, 2), 3),
    ] {
        setups.push((format!("{name} on {threads}"), Box::new(move |builder| tune(builder.threads(threads), tuning))));
    }
    for blocks in [[1, 1, 1, 2, 3], [2, 3, 4, 9, 1000]].map(|sides| M::Position::from_fn(|_| dice.pick(&sides))) {
        setups.push((format!("blocks of {blocks:?}"), Box::new(move |builder| builder.blocks(blocks))));
    }
    let list = dice.below(4);
    let with_list: Setup<M> = Box::new(move |builder| match list {
        0 => builder.event_list::<UnsortedArray>(),
        1 => builder.event_list::<SortedArray>(),
        2 => builder.event_list::<BinaryHeap>(),
        _ => builder.event_list::<AvlTree>(),
    });
    setups.push((format!("event list {list}"), with_list));
    setups
}

pub fn check<M: Subject>() {
    check_path::<M>("block");
}

/// Goes on, if need be, until some engine has said that it took `path`. Set `CELLDEVS_CASES` for a longer search.
pub fn check_path<M: Subject>(path: &str) {
    let cases = std::env::var("CELLDEVS_CASES")
        .map_or(if cfg!(debug_assertions) { 6 } else { 60 }, |cases| cases.parse().expect("a number"));
    let modular: Setup<M> = Box::new(|builder| builder.engine(Engine::Modular));
    let (mut completed, mut is_taken, mut has_moved) = (0, false, false);
    for case in 0.. {
        if case >= cases && is_taken && has_moved {
            break;
        }
        assert!(case < cases + 50, "no engine took the path `{path}`, or no block moved");
        let (seed, mut paths) = (mix(case) ^ std::any::type_name::<M>().len() as u64, String::new());
        let expected = play::<M>(seed, &modular, &mut String::new());
        completed += expected.iter().filter(|line| line.starts_with("Ok(()) next")).count() as u64;
        for (name, setup) in setups::<M>(&mut Dice(!seed)) {
            let actual = play::<M>(seed, &setup, &mut paths);
            for (line, (actual, expected)) in actual.iter().zip(&expected).enumerate() {
                assert_eq!(actual, expected, "line {line} of seed {seed}, {name}");
            }
            assert_eq!(actual.len(), expected.len(), "seed {seed}, {name}");
        }
        // On MPI a line never takes bit planes, and blocks should have moved, unless the first axis is short.
        let is_spread = paths.contains(" ranks, ");
        is_taken |= paths.contains(if is_spread && M::Position::DIMS == 1 { "blocks" } else { path });
        has_moved |=
            !is_spread || M::Position::DIMS > 2 || paths.matches(" moved").count() > paths.matches(" 0 moved").count();
    }
    assert!(completed >= cases, "only {completed} runs came to their end, which shows little");
}
