//! Built-in atomic models, DEVS graphs and registered ones.

use crate::support::{assert_mentions, failure, load, model, outputs};
use celldevs::Time;
use celldevs::devs::{Atomic, Event, InPort, OutPort, Outbox, Ports};
use celldevs_cdpp::{Loader, Value};

#[test]
fn a_shop_of_built_in_models_keeps_its_accounts() {
    let text = "[top] components : g@Generator inner t@Transducer  in : stop  out : done rate load
        link : stop stop@g  link : out@g jobs@inner  link : out@g arrived@t  link : done@inner solved@t
        link : done@inner done  link : throughput@t rate  link : cpuUsage@t load
        [inner] components : q@Queue c@CPU  in : jobs  out : done
        link : jobs in@q  link : out@q in@c  link : out@c done@q  link : out@c done
        [g] distribution : constant  value : 0.1  initial : 5  increment : 2
        [q] preparation : 00:00:00:500
        [c] distribution : constant  value : 1.5
        [t] frecuence : 00:00:05:000  timeUnit : 00:00:10:000";
    let mut simulation = load(Loader::new().events("e"), &[("m.ma", text), ("e", "00:00:00:150 stop 1")]);
    // Two jobs are open for 2 and 3.9 of the 5 seconds.
    let found = outputs(&mut simulation, 5.0);
    assert_eq!(found[..3], ["2 done 5", "4 done 7", "5 rate 4"]);
    assert!((found[3].strip_prefix("5 load ").unwrap().parse::<f64>().unwrap() - 1.18).abs() < 1e-12);
}

#[test]
fn integrators_follow_an_exponential_with_fewer_steps_at_each_order() {
    let steps = [1, 2, 3].map(|order| {
        let text = format!(
            "[top] components : x@QSS{order} out : x link : out@x in@x link : out@x x
             [x] x0 : 1  dQMin : 0.0001  dQRel : 0  gain : -1"
        );
        let mut simulation = load(Loader::new(), &[("m.ma", &text)]);
        simulation.run_until(3).unwrap();
        let outputs = simulation.take_outputs();
        assert!(outputs.iter().all(|x| (x.value.as_f64() - (-x.time.as_f64()).exp()).abs() <= 1e-4), "order {order}");
        outputs.len()
    });
    assert!(steps[0] > 9000 && (50..200).contains(&steps[1]) && (10..50).contains(&steps[2]), "{steps:?}");
}

const KETTLE: &str = "[kettle]
    in : switch:integer , spare;
    out : steam:float , click
    state : Cold Heating Hot
    int : Heating Hot steam!0.5 click!1.9
    int : Hot Cold click!twice
    ext : Cold Heating switch 1
    ext : Hot Heating switch?2 [2..5]
    Cold:0
    Heating:10
    Hot:7";

#[test]
fn graphs_follow_their_transitions_and_time_ranges() {
    let top = "in : s out : a b link : s switch@k link : steam@k a link : click@k b";
    let inline = format!("[top] components : k@kettle {top}\n{KETTLE}");
    let apart = format!("[top] components : k@GGad {top} [k] source : kettle.cdd");
    let loader = || Loader::new().events("e").function("twice", |[x]| 2.0 * x);
    for text in [&inline, &apart] {
        let events = "0:0:0:100 s 1.5  0:0:0:104 s 1  0:0:0:113 s 2";
        let mut simulation = load(loader(), &[("m.ma", text), ("kettle.cdd", KETTLE), ("e", events)]);
        assert_eq!(outputs(&mut simulation, 1.0), ["0.11 a 0.5", "0.11 b 1", "0.123 a 0.5", "0.123 b 1", "0.13 b 4"]);
    }
    let error = failure(loader(), &[("m.ma", &inline), ("e", "0:0:0:100 s 1  0:0:0:116 s 2")]);
    assert_mentions(&error, &["k at 00:00:00:116", "after 6 ms in the state `hot`"]);
}

struct Echo {
    input: InPort<Value>,
    output: OutPort<Value>,
    lag: Time,
    heard: Option<Value>,
}

impl Atomic for Echo {
    fn ports(&self, ports: &mut Ports) {
        ports.input("In", self.input).output("Out", self.output);
    }

    fn time_advance(&self) -> Time {
        if self.heard.is_some() { self.lag } else { Time::INFINITY }
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        outbox.send(self.output, self.heard.clone().unwrap());
    }

    fn internal(&mut self, _: &Event<'_>) {
        self.heard = None;
    }

    fn external(&mut self, event: &Event<'_>) {
        self.heard = event.bag(self.input).last().cloned();
    }
}

#[test]
fn a_registered_atomic_gets_its_parameters_and_links() {
    let loader = Loader::new().events("e").atomic("Echo", |parameters| {
        Ok(Echo { input: InPort::new(), output: OutPort::new(), lag: parameters.time("Lag", None)?, heard: None })
    });
    let text = "[top] components : e@echo in : a out : b link : a in@e link : out@e b\n[e] lag : 250";
    let events = ("e", "00:00:01:000 a [1, ?]");
    assert_eq!(outputs(&mut load(loader.clone(), &[("m.ma", text), events]), 2.0), ["1.25 b [1;?]"]);
    assert_mentions(&failure(loader, &[("m.ma", &text.replace("250", "soon")), events]), &["not a time", "m.ma:2:11"]);
}

#[test]
fn a_panic_in_a_registered_atomic_is_an_error_with_its_place() {
    let loader = Loader::new().function("half", |[_]| panic!("no half"));
    let loader = loader.atomic("Echo", |parameters| {
        let lag = parameters.time("lag", None).expect("no lag");
        Ok(Echo { input: InPort::new(), output: OutPort::new(), lag, heard: None })
    });
    let error = failure(loader.clone(), &[("m.ma", "[top] components : e@echo")]);
    assert_mentions(&error, &["m.ma:1:20", "panicked", "no lag"]);
    let graph = "[top] components : g [g] out : y state : a b a : 20 b : inf int : a b y!half";
    assert_mentions(&failure(loader, &[("m.ma", graph)]), &["g at 00:00:00:020", "panicked", "no half"]);
}

#[test]
fn select_gets_a_warning_and_both_rivals_act() {
    // Each would silence the other if it went first.
    let text = "[top] components : a@rival b@rival  out : x y\nselect : b a
        link : out@a in@b  link : out@b in@a  link : out@a x  link : out@b y
        [rival] in : in  out : out  state : ready done  ready : 10  done : inf
        int : ready done out!1  ext : ready done in 1";
    let mut simulation = load(Loader::new(), &[("m.ma", text)]);
    let warnings = simulation.take_warnings();
    assert_eq!(warnings.len(), 1);
    assert_mentions(&warnings[0].to_string(), &["m.ma:2:1", "`select` is ignored", "internal transition first"]);
    assert_eq!(outputs(&mut simulation, 1.0), ["0.01 x 1", "0.01 y 1"]);

    let mut space = load(Loader::new(), &[("m.ma", &model("select : m(0,1) m(0,0)", "rule : 0 1 { t }"))]);
    assert_mentions(&space.take_warnings()[0].to_string(), &["m.ma:5:1", "all cells that are due publish"]);
}
