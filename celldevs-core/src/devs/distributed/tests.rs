//! Simulators on ranks that are threads, against the same simulators in one piece.

use super::{MOST_WORK, leave};
use crate::devs::{
    Atomic, Coupled, Event, Handle, InPort, OutPort, Outbox, Placement, Ports, Simulator, StateReader, StateWriter,
};
use crate::error::{Error, ErrorKind};
use crate::random::mix;
use crate::ranks::{OneProcess, Pooling, Transport, decode, encode};
use crate::runtime::{Codecs, SavedSimulator, SpaceEncoding};
use crate::time::Time;
use std::fmt::Display;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

struct ThreadRank {
    rank: usize,
    /// Both by the other rank.
    senders: Vec<Sender<Vec<u8>>>,
    receivers: Mutex<Vec<Receiver<Vec<u8>>>>,
}

impl ThreadRank {
    fn reduce(&self, numbers: &mut [u64], combine: fn(u64, u64) -> u64) {
        let mut lists = vec![numbers.to_vec()];
        self.share(&mut lists, &Vec::from_iter(0..self.size()));
        assert!(lists.iter().all(|list| list.len() == numbers.len()), "the ranks are out of step");
        for (place, number) in numbers.iter_mut().enumerate() {
            *number = lists.iter().map(|list| list[place]).reduce(combine).unwrap();
        }
    }
}

impl Transport for ThreadRank {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.senders.len()
    }

    fn threads(&self) -> usize {
        1
    }

    fn exchange(&self, outgoing: &[(usize, &[u8])], senders: &[usize], meanwhile: &mut dyn FnMut()) -> Vec<Vec<u8>> {
        for &(rank, bytes) in outgoing {
            self.senders[rank].send(bytes.to_vec()).unwrap();
        }
        meanwhile();
        let receivers = self.receivers.lock().unwrap();
        senders.iter().map(|&rank| receivers[rank].recv_timeout(Duration::from_secs(60)).unwrap()).collect()
    }

    fn least(&self, numbers: &mut [u64]) {
        self.reduce(numbers, u64::min);
    }

    fn total(&self, numbers: &mut [u64]) {
        self.reduce(numbers, u64::wrapping_add);
    }

    fn traffic(&self) -> Option<(Duration, u64)> {
        None
    }

    fn abort(&self, cause: &dyn Display) -> ! {
        panic!("{cause}")
    }

    fn finish(&self) {}
}

/// Runs `program` on each of `size` ranks.
fn on_ranks<R: Send>(size: usize, program: impl Fn(&'static dyn Transport) -> R + Sync) -> Vec<R> {
    let mut ranks =
        Vec::from_iter((0..size).map(|rank| ThreadRank { rank, senders: Vec::new(), receivers: Mutex::default() }));
    for from in 0..size {
        for to in 0..size {
            let (sender, receiver) = channel();
            ranks[from].senders.push(sender);
            ranks[to].receivers.get_mut().unwrap().push(receiver);
        }
    }
    let ranks: &'static [ThreadRank] = ranks.leak();
    let run = |rank: &'static ThreadRank| {
        let result = program(rank);
        leave(rank);
        result
    };
    std::thread::scope(|scope| {
        let threads = Vec::from_iter(ranks.iter().map(|rank| scope.spawn(|| run(rank))));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Its state is a digest of all that it has seen, and in what order.
struct Mixer {
    input: InPort<u64>,
    outputs: [OutPort<u64>; 2],
    state: u64,
    /// The state picks one of these as the time advance.
    delays: Vec<Time>,
    /// From this time on it fails, or else is always due at once.
    fails_from: Time,
    loops_from: Time,
    now: Time,
}

impl Mixer {
    fn new(state: u64, delays: &[f64]) -> Self {
        Self {
            input: InPort::new(),
            outputs: Default::default(),
            state,
            delays: delays.iter().copied().map(Time::new).collect(),
            fails_from: Time::INFINITY,
            loops_from: Time::INFINITY,
            now: Time::ZERO,
        }
    }
}

impl Atomic for Mixer {
    fn ports(&self, ports: &mut Ports) {
        ports.input("in", self.input).output("a", self.outputs[0]).output("b", self.outputs[1]);
    }

    fn time_advance(&self) -> Time {
        if self.now >= self.loops_from { Time::ZERO } else { self.delays[self.state as usize % self.delays.len()] }
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        for place in 0..3 {
            outbox.send(self.outputs[(self.state >> (8 + place)) as usize % 2], self.state ^ place);
        }
    }

    fn internal(&mut self, event: &Event<'_>) {
        self.now = event.time();
        self.state = mix(self.state ^ mix(event.round() ^ event.elapsed().ticks()) ^ 1);
        if self.now >= self.fails_from {
            event.fail(Error::custom(self.state));
        }
    }

    fn external(&mut self, event: &Event<'_>) {
        for message in event.bag(self.input) {
            self.state = mix(self.state ^ message);
        }
        self.internal(event);
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        state.put(&self.state);
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        self.state = state.get()?;
        Ok(())
    }
}

struct Scenario {
    simulator: Simulator,
    handles: Vec<Handle<Mixer>>,
    input: InPort<u64>,
    output: OutPort<u64>,
}

impl Scenario {
    /// The first port of each model leaves the root. `couplings` go from either port, and every other one translates.
    fn new(mixers: Vec<Mixer>, couplings: &[(usize, usize)]) -> Self {
        let mut top = Coupled::new("top");
        let input = top.input("in");
        let output = top.output("out");
        for (number, &(from, to)) in couplings.iter().enumerate() {
            top.connect(mixers[from].outputs[number % 2], mixers[to].input);
            top.connect_with(mixers[from].outputs[1 - number % 2], mixers[to].input, |x: u64| vec![!x; x as usize % 3]);
        }
        top.connect(input, mixers[0].input);
        top.connect(input, mixers[mixers.len() - 1].input);
        let mut handles = Vec::new();
        for (number, mixer) in mixers.into_iter().enumerate() {
            top.connect(mixer.outputs[0], output);
            handles.push(top.add(format!("m{number}"), mixer));
        }
        Self { simulator: Simulator::new(top).unwrap().max_rounds(1), handles, input, output }
    }

    fn placement(&self, transport: &'static dyn Transport, ranks: &[usize]) -> Placement {
        let place = |placement: Placement, (&handle, &rank)| placement.rank(handle, rank);
        self.handles.iter().zip(ranks).fold(Placement::on(transport), place)
    }

    fn placed(self, transport: &'static dyn Transport, ranks: &[usize]) -> Self {
        let placement = self.placement(transport, ranks).message::<u64>();
        Self { simulator: self.simulator.place(placement).unwrap(), ..self }
    }
}

/// Runs `script` on ranks and on a simulator that was never placed, and gives the latter's result.
fn assert_alike(
    scenario: impl Fn() -> Scenario + Sync,
    ranks: &[usize],
    script: impl Fn(&mut Scenario) -> Result<Vec<Time>, Error> + Sync,
) -> Result<Vec<Time>, Error> {
    let run = |mut scenario: Scenario| {
        let result = script(&mut scenario);
        let Scenario { simulator, handles, output, .. } = &mut scenario;
        let states = Vec::from_iter(handles.iter().map(|&handle| Some(simulator.get(handle)?.state)));
        (result, simulator.time(), simulator.take_output(*output).unwrap(), states)
    };
    let (expected, end, outputs, states) = run(scenario());
    let size = ranks.iter().max().unwrap().max(&1) + 1;
    for (rank, found) in on_ranks(size, |transport| run(scenario().placed(transport, ranks))).into_iter().enumerate() {
        assert_eq!((&found.0, found.1), (&expected, end), "rank {rank} of {ranks:?}");
        assert!(found.2 == if rank == 0 { &outputs[..] } else { &[] }, "the outputs on rank {rank} of {ranks:?}");
        let own = Vec::from_iter(states.iter().zip(ranks).map(|(state, &home)| state.filter(|_| home == rank)));
        assert!(expected.is_err() || found.3 == own, "the states on rank {rank} of {ranks:?}");
    }
    expected
}

#[test]
fn random_networks_give_the_results_of_one_process() {
    let mut kinds = Vec::new();
    for seed in 0..150 {
        let pick = |key: usize, count: usize| mix(mix(seed) ^ key as u64) as usize % count;
        let scenario = || {
            let delays = [0.0, 0.5, 1.0, 1.0, 2.0, 3.0];
            let mut mixers = Vec::from_iter((0..8).map(|number| Mixer::new(mix(seed << 8 | number), &delays)));
            for (number, mixer) in mixers.iter_mut().enumerate() {
                match pick(number, 24) {
                    0 => mixer.fails_from = Time::new(15 + pick(10 + number, 3)),
                    1 if seed % 3 == 0 => mixer.loops_from = Time::new(15 + pick(10 + number, 3)),
                    _ => {}
                }
            }
            let mut couplings = Vec::from_iter((0..pick(20, 9)).map(|key| (pick(30 + key, 8), pick(40 + key, 8))));
            couplings.sort_unstable();
            couplings.dedup();
            Scenario::new(mixers, &couplings)
        };
        let ranks = Vec::from_iter((0..8).map(|number| pick(50 + number, 2 + pick(21, 3))));
        let result = assert_alike(scenario, &ranks, |Scenario { simulator, handles, input, .. }| {
            simulator.inject(2.25, *input, 5)?;
            simulator.run_until(6)?;
            // Both add rounds to an instant that may have run.
            simulator.inject(6, *input, 7)?;
            let mut times = Vec::from_iter(simulator.advance()?);
            if simulator.get(handles[3]).is_some() {
                simulator.modify(handles[3], |mixer| mixer.state -= mixer.state % 6);
            }
            times.push(simulator.next_time());
            for _ in 0..4 {
                times.extend(simulator.advance()?);
            }
            simulator.run_until(30).map(|()| times)
        });
        kinds.push(result.err().map(|error| error.kind()));
    }
    assert!([None, Some(ErrorKind::Model), Some(ErrorKind::Endless)].iter().all(|kind| kinds.contains(kind)));
}

/// The second model is idle until time 1000, when windows have grown long, and then too busy to finish one.
fn uneven(fail_from: [f64; 2]) -> Scenario {
    let mut mixers = vec![Mixer::new(1, &[1.0]), Mixer::new(2, &[f64::INFINITY]), Mixer::new(3, &[f64::INFINITY])];
    mixers[0].fails_from = Time::new(fail_from[0]);
    mixers[1].fails_from = Time::new(fail_from[1]);
    Scenario::new(mixers, &[])
}

fn wake_the_second(Scenario { simulator, handles, .. }: &mut Scenario) -> Result<(), Error> {
    simulator.run_until(1000)?;
    if simulator.get(handles[1]).is_some() {
        simulator.modify(handles[1], |mixer| mixer.delays = vec![Time::new(100.0 / MOST_WORK as f64)]);
    }
    Ok(())
}

#[test]
fn a_rank_that_lags_catches_up_with_the_end_or_with_a_failure() {
    let script = |scenario: &mut Scenario| {
        wake_the_second(scenario)?;
        scenario.simulator.run_until(1300).map(|()| Vec::new())
    };
    let never = f64::INFINITY;
    for (fail_from, culprit) in
        [([never; 2], None), ([1250.0, never], Some("top.m0")), ([1250.0, 1220.0], Some("top.m1"))]
    {
        let result = assert_alike(|| uneven(fail_from), &[0, 1, 0], script);
        assert_eq!(result.as_ref().err().and_then(Error::model), culprit);
    }
}

#[test]
fn a_run_that_is_cancelled_on_one_rank_stops_all_at_one_instant() {
    /// Cancels the run when it is due.
    struct Alarm(std::sync::mpsc::Receiver<crate::Canceller>, Time);

    impl Atomic for Alarm {
        fn ports(&self, _: &mut Ports) {}

        fn time_advance(&self) -> Time {
            self.1
        }

        fn internal(&mut self, _: &Event<'_>) {
            self.0.recv().unwrap().cancel();
            self.1 = Time::INFINITY;
        }
    }

    let found = on_ranks(2, |transport| {
        let (sender, receiver) = channel();
        let mut top = Coupled::new("top");
        let slow = top.add("slow", Mixer::new(1, &[1.0]));
        let fast = top.add("fast", Mixer::new(2, &[f64::INFINITY]));
        top.add("alarm", Alarm(receiver, Time::new(1001)));
        let mut simulator = Simulator::new(top).unwrap().place(Placement::on(transport).rank(fast, 1)).unwrap();
        assert_eq!(sender.send(simulator.canceller()).is_ok(), transport.rank() == 0, "only rank 0 keeps the alarm");
        simulator.run_until(1000).unwrap();
        if transport.rank() == 1 {
            simulator.modify(fast, |mixer| mixer.delays = vec![Time::new(0.001)]);
        }
        let kind = simulator.run().unwrap_err().kind();
        let end = simulator.time();
        let reached = simulator.get(slow).or(simulator.get(fast)).unwrap().now;
        simulator.run_until(end + Time::new(1)).unwrap();
        (kind, end, reached)
    });
    let (kind, end, _) = found[0];
    assert!(kind == ErrorKind::Cancelled && end > Time::new(1001) && found[1] == (kind, end, end), "{found:?}");
    assert!(found[0].2 <= end && end < found[0].2 + Time::new(1), "{found:?}");
}

fn pair() -> Scenario {
    Scenario::new(vec![Mixer::new(1, &[1.0]), Mixer::new(2, &[2.0])], &[(0, 1)])
}

#[test]
fn ranks_that_go_different_ways_get_an_error() {
    let errors = |program: fn(usize, &mut Scenario) -> Result<(), Error>| {
        let run = |transport: &'static dyn Transport| program(transport.rank(), &mut pair().placed(transport, &[0, 1]));
        Vec::from_iter(on_ranks(2, run).into_iter().filter_map(Result::err).map(|error| error.to_string()))
    };
    let differ = ["the ranks differ in their models, placements, injections or calls of the simulator"; 2];
    assert_eq!(errors(|rank, scenario| scenario.simulator.run_until(5 + rank)), differ);
    let inject = |rank, scenario: &mut Scenario| {
        scenario.simulator.inject(1 + rank, scenario.input, 0)?;
        scenario.simulator.run_until(5)
    };
    assert_eq!(errors(inject), differ);
    let leave_early = |rank, scenario: &mut Scenario| if rank == 0 { Ok(()) } else { scenario.simulator.run_until(5) };
    assert_eq!(errors(leave_early), ["the program has ended on another rank"]);
    let paced = errors(|_, scenario| scenario.simulator.real_time(Duration::from_nanos(1)).run_until(5).map(drop));
    assert!(paced.len() == 2 && paced[0].contains("real time"));
}

#[test]
fn a_wrong_placement_is_refused() {
    let refusal = |transport, ranks: &[usize]| {
        let scenario = pair();
        let placement = scenario.placement(transport, ranks);
        scenario.simulator.place(placement).unwrap_err().to_string()
    };
    let unregistered =
        |rank| format!("`top.m0`: the output `a` leads to rank {rank}, so `Placement::message` must register `u64`");
    assert_eq!(refusal(&OneProcess, &[0, 7]), unregistered(7));
    assert_eq!(on_ranks(2, |transport| refusal(transport, &[1, 1]))[1], unregistered(0));
    let missing = "`top.m1`: there is no rank 2: the launcher started ranks 0 to 1";
    assert_eq!(on_ranks(2, |transport| refusal(transport, &[0, 2])), [missing; 2]);

    let mut late = pair().simulator;
    late.advance().unwrap();
    assert!(late.place(Placement::on(&OneProcess)).unwrap_err().to_string().contains("before it runs"));
    let foreign = pair().placement(&OneProcess, &[0]);
    assert!(pair().simulator.place(foreign).unwrap_err().to_string().contains("another model"));
}

#[test]
fn indexing_a_model_of_another_rank_panics() {
    let found = on_ranks(2, |transport| {
        let scenario = pair().placed(transport, &[0, 1]);
        crate::runtime::guarded(|| scenario.simulator[scenario.handles[1]].state)
    });
    assert!(found[0].as_ref().unwrap_err().contains("`top.m1` runs on rank 1") && found[1] == Ok(2), "{found:?}");
}

const NO_SPACES: SpaceEncoding = SpaceEncoding { put: |_, _, _| unreachable!(), get: |_, _, _, _| unreachable!() };

impl Scenario {
    /// Empty on ranks other than 0.
    fn saved(&mut self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        SavedSimulator::save(&mut self.simulator, &Codecs::of_plain_types(), &NO_SPACES, |saved| {
            bytes = encode(saved);
            Ok(())
        })?;
        Ok(bytes)
    }

    fn restored(self, mut bytes: &[u8]) -> Self {
        let saved: SavedSimulator = decode(&mut bytes);
        Self { simulator: saved.restore(self.simulator, &Codecs::of_plain_types(), &NO_SPACES).unwrap(), ..self }
    }
}

#[test]
fn ranks_save_what_one_process_does_and_resume_in_any_placement() {
    let scenario = || {
        let mixers = (0..4).map(|number| Mixer::new(mix(number), &[0.0, 0.5, 1.0, 2.0, 3.0])).collect();
        Scenario::new(mixers, &[(0, 1), (1, 2)])
    };
    let start = |scenario: &mut Scenario| {
        scenario.simulator.inject(6, scenario.input, 5).unwrap();
        scenario.simulator.run_until(6).unwrap();
        scenario.simulator.inject(6, scenario.input, 6).unwrap();
        scenario.simulator.inject(8, scenario.input, 7).unwrap();
        scenario.saved().unwrap()
    };
    let finish = |mut scenario: Scenario| {
        scenario.simulator.run_until(20).unwrap();
        scenario.simulator.take_output(scenario.output).unwrap()
    };
    let mut unbroken = scenario();
    let saved = start(&mut unbroken);
    let expected = finish(unbroken);
    assert!(expected[0].0 < Time::new(6) && expected[expected.len() - 1].0 > Time::new(8));

    let on_three = on_ranks(3, |transport| start(&mut scenario().placed(transport, &[2, 0, 1, 2])));
    assert_eq!(on_three, [saved.clone(), Vec::new(), Vec::new()]);
    let on_two = on_ranks(2, |transport| finish(scenario().restored(&saved).placed(transport, &[1, 1, 0, 1])));
    assert_eq!(on_two, [expected, Vec::new()]);
}

#[test]
fn a_mistake_in_saving_or_resuming_reaches_every_rank() {
    let unwritten = on_ranks(2, |transport| {
        let mut simulator = pair().placed(transport, &[0, 1]).simulator;
        SavedSimulator::save(&mut simulator, &Codecs::default(), &NO_SPACES, |_| Err(Error::custom("the disk is full")))
    });
    assert_eq!(unwritten, [(); 2].map(|()| Err(Error::custom("the disk is full"))));

    let unlike = on_ranks(2, |transport| {
        let mut first = pair();
        first.simulator.run_until(1 + transport.rank()).unwrap();
        pair().restored(&first.saved().unwrap()).placed(transport, &[0, 1]).simulator.run_until(5)
    });
    assert!(unlike.iter().all(|result| result.as_ref().unwrap_err().to_string().contains("the ranks differ")));
}
