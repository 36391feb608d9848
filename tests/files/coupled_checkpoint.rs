//! A coupled model goes on exactly from its checkpoint, which refuses damage and other models.

use crate::models::Depot;
use crate::support::{Folder, assert_refused, fixture};
use celldevs::devs::{
    Atomic, Coupled, Event, Generator, Handle, InPort, OutPort, Player, Ports, Processor, Queue, Simulator,
    StateReader, StateWriter, Transducer,
};
use celldevs::files::CoupledCheckpoint;
use celldevs::prelude::*;
use celldevs::{CellInput, Error};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, CellValue)]
struct Order {
    id: u64,
    size: Option<u8>,
}

#[cell_space(neighbors = von_neumann, step = 2, input = u8, output = u8)]
struct Damp {
    water: u8,
}

#[cell_space]
impl Damp {
    fn on_input(&mut self, drops: &[u8], cx: &Context<Self>) {
        self.water = drops[0];
        cx.send(self.water);
    }

    fn transition(&mut self, cx: &Context<Self>) {
        if cx.any(|n| n.water > self.water) && cx.chance(0.5) {
            self.water += 1;
        }
    }
}

/// Keeps all that it hears.
#[derive(Default)]
struct Diary {
    input: InPort<Vec<u8>>,
    text: Vec<u8>,
    silence: Time,
}

impl Atomic for Diary {
    fn ports(&self, ports: &mut Ports) {
        ports.input("input", self.input);
    }

    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn external(&mut self, event: &Event<'_>) {
        self.text.extend(event.bag(self.input).concat());
        self.silence = self.silence.max(event.elapsed());
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        state.put_bytes(&self.text);
        state.put(&self.silence);
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        self.text = state.get_bytes()?.to_vec();
        self.silence = state.get()?;
        Ok(())
    }
}

/// Has every kind of component. The fixture was saved from it, so it stays as it is.
struct Town {
    simulator: Simulator,
    notes: InPort<Vec<u8>>,
    news: OutPort<String>,
    depots: Handle<Space<Depot>>,
    ground: Handle<Space<Damp>>,
    diary: Handle<Diary>,
}

impl Town {
    fn new(engine: Engine) -> Self {
        let mut state = 1_u8;
        let orders = Generator::new(2, move |id| {
            state = state * 3 % 7;
            Order { id, size: Some(state) }
        });
        let orders = orders.unwrap();
        let closing = Player::new([(15, ())]).unwrap();
        let queue = Queue::new(0.5).unwrap();
        let pace = 2.5;
        let server = Processor::numbered(move |number, _: &Order| pace + (number % 3) as f64);
        let meter = Transducer::new(7).unwrap();
        let rain = Player::new([(1, 5), (6, 9), (6, 8), (13, 20)]).unwrap();
        let links = [(0, 1), (1, 2), (2, 0), (2, 3)].map(|(a, b)| ([a], [b], 0.25));
        let mut depots = Depot::space([4]).links(links).seed(7).count_activity().engine(engine).build().unwrap();
        let runs = depots.field_port("runs", [Range { start: 2, end: 4 }], |depot| depot.runs / 4).unwrap();
        let mut ground = Damp::space([3, 3]).mask(|at| at == [0, 2]).engine(engine).build().unwrap();
        let water = ground.field_port("water", [2..3, 0..2], |cell| cell.water).unwrap();
        let diary = Diary::default();

        let mut top = Coupled::new("town");
        let notes = top.input("notes");
        let news = top.output("news");
        top.connect(notes, diary.input);
        top.connect(closing.output, orders.stop);
        top.connect(orders.output, queue.input);
        top.connect(orders.output, meter.arrived);
        top.connect(queue.output, server.input);
        top.connect(server.output, queue.done);
        top.connect(server.output, meter.solved);
        top.connect_with(server.output, depots.input(), |order| order.size.map(|size| CellInput::new([1], size)));
        top.connect_with(rain.output, ground.input(), |drops: u8| [CellInput::new([1, 1], drops)]);
        top.connect_with(ground.output(), diary.input, |sent| [vec![sent.value]]);
        top.connect_with(server.output, news, |order| [format!("{order:?}")]);
        top.connect_with(meter.output, news, |report| [format!("{report:?}")]);
        top.connect_with(runs, news, |runs| [format!("{runs:?}")]);
        top.connect_with(water, news, |water| [format!("{water:?}")]);
        top.add("orders", orders);
        top.add("closing", closing);
        top.add("queue", queue);
        top.add("server", server);
        top.add("meter", meter);
        top.add("rain", rain);
        let depots = top.add("depots", depots);
        let ground = top.add("ground", ground);
        let diary = top.add("diary", diary);
        let mut simulator = Simulator::new(top).unwrap();
        for time in [3, 11, 29] {
            simulator.inject(time, notes, vec![time as u8, 255]).unwrap();
        }
        Self { simulator, notes, news, depots, ground, diary }
    }

    fn checkpoint(path: &Path) -> CoupledCheckpoint {
        let bytes = |bytes: &[u8]| Some(bytes.to_vec());
        CoupledCheckpoint::new(path).message::<Order>().message_with(|note: &Vec<u8>, out| out.extend(note), bytes)
    }

    fn resumed(path: &Path, engine: Engine) -> Result<Self, String> {
        let town = Self::new(engine);
        let simulator = Self::checkpoint(path).resume(town.simulator).map_err(|error| error.to_string())?;
        Ok(Self { simulator, ..town })
    }

    /// Stopped with a cell of each space just set, which its port has yet to send.
    fn disturbed() -> Self {
        let mut town = Self::new(Engine::Block);
        town.simulator.run_until(9.25).unwrap();
        town.simulator.modify(town.depots, |depots| depots.set([3], Depot { runs: 40, ..Depot::default() })).unwrap();
        town.simulator.modify(town.ground, |ground| ground.set([2, 0], Damp { water: 77 })).unwrap();
        town.simulator.inject(9.25, town.notes, vec![1]).unwrap();
        town
    }

    fn ending(mut self) -> String {
        self.simulator.run_until(40).unwrap();
        let news = self.simulator.take_output(self.news).unwrap();
        let depots = &self.simulator[self.depots];
        let cells = (Vec::from_iter(depots.get_all()), Vec::from_iter(self.simulator[self.ground].get_all()));
        let diary = &self.simulator[self.diary];
        format!("{news:?} {cells:?} {:?} {:?} {}", depots.activity(), diary.text, diary.silence)
    }
}

#[test]
fn a_run_resumed_at_any_time_ends_as_an_unbroken_one() {
    let folder = Folder::new();
    let path = folder.path("run");
    let expected = Town::new(Engine::Block).ending();
    let mut town = Town::new(Engine::Block);
    for quarters in 0..100 {
        Town::checkpoint(&path).save(&mut town.simulator).unwrap();
        let engine = [Engine::Block, Engine::Modular][quarters % 2];
        let resumed = Town::resumed(&path, engine).unwrap();
        assert_eq!(resumed.simulator.time(), town.simulator.time());
        assert_eq!(resumed.simulator[resumed.ground].describe().contains("modular"), engine == Engine::Modular);
        assert_eq!(resumed.ending(), expected, "saved at {}", town.simulator.time());
        // The next file is that of a run which has itself been resumed.
        town = Town::resumed(&path, Engine::Block).unwrap();
        town.simulator.run_until(quarters as f64 / 4.0).unwrap();
    }
}

#[test]
fn changes_between_runs_are_kept_and_saving_changes_nothing() {
    let folder = Folder::new();
    let mut town = Town::disturbed();
    Town::checkpoint(&folder.path("run")).save(&mut town.simulator).unwrap();
    let expected = Town::disturbed().ending();
    assert!(expected.contains("(9.25, \"CellOutput { from: [2, 0], value: 77 }\")"), "{expected}");
    assert_eq!(Town::resumed(&folder.path("run"), Engine::Block).unwrap().ending(), expected);
    assert_eq!(town.ending(), expected);
}

#[test]
fn format_version_1_still_opens() {
    let resumed = Town::resumed(&fixture("coupled-version-1.checkpoint"), Engine::Block).unwrap();
    assert_eq!(resumed.ending(), Town::disturbed().ending());
}

/// The magic line and the version.
const HEAD: usize = 32;

#[test]
fn damage_is_refused() {
    let folder = Folder::new();
    let whole = std::fs::read(fixture("coupled-version-1.checkpoint")).unwrap();
    let refusal = |bytes: &[u8]| Town::resumed(&folder.put("bad.ckpt", bytes), Engine::Block).err().unwrap();
    for at in (HEAD + 10..whole.len()).step_by(17) {
        assert!(refusal(&whole[..at]).contains("bad.ckpt: it is damaged"), "cut at {at}");
        let mut bytes = whole.clone();
        bytes[at] ^= 0xFF;
        assert!(refusal(&bytes).contains("bad.ckpt: it is damaged"), "byte {at}");
    }
    assert!(refusal(&[&whole[..HEAD - 4], &[2], &whole[HEAD - 3..]].concat()).contains("format version 2"));
    let of_a_space = std::fs::read(fixture("version-2.checkpoint")).unwrap();
    assert!(refusal(&of_a_space).ends_with("this is not a checkpoint of a coupled model"));
}

#[test]
fn false_contents_with_a_true_checksum_never_panic() {
    let folder = Folder::new();
    let whole = std::fs::read(fixture("coupled-version-1.checkpoint")).unwrap();
    let mut contents = Vec::new();
    GzDecoder::new(&whole[HEAD..]).read_to_end(&mut contents).unwrap();
    let mut refused = 0;
    for at in 0..contents.len() {
        let mut forged = contents.clone();
        forged[at] = [0, forged[at].wrapping_add(1), forged[at].wrapping_sub(1), 0x7F, 0xFF][at % 5];
        let mut stream = GzEncoder::new(whole[..HEAD].to_vec(), Compression::none());
        stream.write_all(&forged).unwrap();
        match Town::resumed(&folder.put("bad.ckpt", stream.finish().unwrap()), Engine::Block) {
            Ok(mut town) => _ = (0..12).try_for_each(|_| town.simulator.advance().map(drop)),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > contents.len() / 4);
}

fn alone(model: impl Atomic) -> Simulator {
    let mut top = Coupled::new("top");
    top.add("one", model);
    Simulator::new(top).unwrap()
}

/// Saves `saved` at time 5, and expects `resumed` to refuse the file.
#[track_caller]
fn assert_differ(mut saved: Simulator, resumed: Simulator, cause: &str) {
    let folder = Folder::new();
    let checkpoint = CoupledCheckpoint::new(folder.path("run.ckpt"));
    saved.run_until(5).unwrap();
    checkpoint.save(&mut saved).unwrap();
    assert_refused(checkpoint.resume(resumed), &format!("run.ckpt: {cause}"));
}

#[test]
fn other_components_or_couplings_are_refused() {
    let line = |names: &[&str], is_coupled: bool| {
        let mut top = Coupled::new("top");
        let input = top.input::<u8>("in");
        for &name in names {
            let queue = Queue::new(1).unwrap();
            top.connect(input, if is_coupled || name == "a" { queue.input } else { queue.done });
            top.add(name, queue);
        }
        Simulator::new(top).unwrap()
    };
    let saved = || line(&["a", "b"], true);
    assert_differ(saved(), line(&["a"], true), "it was saved by another model: the program lacks `top.b`");
    assert_differ(saved(), line(&["a", "b", "c"], true), "it was saved by another model: it lacks `top.c`");
    assert_differ(saved(), line(&["b", "a"], true), "it was saved by another model: its components were added in");
    assert_differ(
        saved(),
        line(&["a", "b"], false),
        "`top.b`: it was saved by another model: this one has other ports",
    );
}

#[test]
fn a_component_that_was_made_otherwise_is_refused() {
    let unfit = |cause| format!("`top.one`: its saved state does not fit it: {cause}");
    let generator = |period| alone(Generator::new(period, |id| id).unwrap());
    assert_differ(generator(2), generator(1), &unfit("its series had other delays"));
    let player = |last| alone(Player::new([(1, ()), (last, ())]).unwrap());
    assert_differ(player(7), player(8), &unfit("its list had other events"));
    let queue = |preparation| alone(Queue::<u8>::new(preparation).unwrap());
    assert_differ(queue(1), queue(2), &unfit("its preparation was 1, not 2"));
    let meter = |period| alone(Transducer::<u8>::new(period).unwrap());
    assert_differ(meter(3), meter(4), &unfit("its period was 3, not 4"));
    let ground = |side| alone(Damp::space([2, side]).build().unwrap());
    assert_differ(ground(2), ground(3), &unfit("it has the shape [2, 2], not [2, 3]"));

    #[cell_space(neighbors = von_neumann, step = 2, input = u8, output = u8)]
    struct Deep {
        water: u16,
    }
    #[cell_space]
    impl Deep {
        fn on_input(&mut self, _: &[u8], _: &Context<Self>) {}
        fn transition(&mut self, _: &Context<Self>) {}
    }
    let cause = "`top.one`: it was saved by another model: the field `water` is `u8` in the file, but `u16`";
    assert_differ(ground(2), alone(Deep::space([2, 2]).build().unwrap()), cause);
}

/// Saves a `u32`, reads as it is told, and is due after a time that it does not save.
struct Careless(fn(&mut StateReader<'_>) -> Result<(), Error>, u32);

impl Atomic for Careless {
    fn ports(&self, _: &mut Ports) {}

    fn time_advance(&self) -> Time {
        Time::new(self.1)
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        state.put(&1_u32);
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        self.0(state)
    }
}

#[test]
fn a_model_that_misreads_its_state_is_named() {
    for (model, cause) in [
        (Careless(|state| state.get::<u64>().map(drop), 9), "the next value is no `u64`"),
        (Careless(|state| state.get_bytes().map(drop), 9), "the next value is not from `put_bytes`"),
        (Careless(|_| Ok(()), 9), "more was saved than it reads"),
        (Careless(|state| state.get::<u32>().map(drop), 4), "it would be due at 4, and the run was saved at 5"),
    ] {
        let saved = alone(Careless(|_| Ok(()), 9));
        assert_differ(saved, alone(model), &format!("`top.one`: its saved state does not fit it: {cause}"));
    }
}

#[test]
fn what_cannot_be_saved_is_named_and_leaves_the_old_file() {
    struct Silent;
    impl Atomic for Silent {
        fn ports(&self, _: &mut Ports) {}
        fn time_advance(&self) -> Time {
            Time::INFINITY
        }
    }

    let folder = Folder::new();
    let checkpoint = CoupledCheckpoint::new(folder.put("run.ckpt", "old"));
    let refuses = |mut simulator: Simulator, cause: &str| {
        assert_refused(checkpoint.save(&mut simulator), &format!("run.ckpt: cannot be written: {cause}"));
    };
    refuses(alone(Silent), "`top.one`: this model cannot be saved: its type does not implement `Atomic::save_state`");
    let mut calls = 0;
    let counting = Processor::new(move |_: &u8| std::mem::replace(&mut calls, 1));
    refuses(alone(counting), "`top.one`: this processor cannot be saved");
    let cause = "`top.one`: it holds jobs, so `CoupledCheckpoint::message` must register `[u8; 2]`";
    refuses(alone(Queue::<[u8; 2]>::new(1).unwrap()), cause);
    let mut top = Coupled::new("top");
    let input = top.input("letters");
    let mut simulator = Simulator::new(top).unwrap();
    simulator.inject(1, input, 'a').unwrap();
    refuses(simulator, "messages wait at the port `letters`, so `CoupledCheckpoint::message` must register `char`");
    assert_eq!((folder.names(), folder.text("run.ckpt")), (vec!["run.ckpt".to_owned()], "old".to_owned()));

    let plain = || alone(Processor::new(|job: &u8| u32::from(*job)));
    checkpoint.save(&mut plain()).unwrap();
    let resumed = checkpoint.resume(plain()).unwrap();
    assert_refused(checkpoint.resume(resumed), "a simulator is resumed once");
    assert_refused(CoupledCheckpoint::new(folder.path("no/such")).save(&mut plain()), "such: cannot be written");
}
