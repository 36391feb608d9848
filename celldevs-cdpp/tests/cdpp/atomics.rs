//! Built-in atomic models, DEVS graphs and registered ones.

use crate::support::{assert_mentions, cdpp, failure, folder, load, model, outputs};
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

/// Takes coins until none has come for 10 ms, and then tells their sum and its price.
const TILL: &str = "[top] components : till  in : coin  out : sum price
    link : coin coin@till  link : sum@till sum  link : price@till price
    [till] in : coin:float  out : sum:float price
    stateVariables : sum price  stateValues : 0 ?
    state : idle open  idle : inf  open : 10
    ext : idle open coin any { $sum := portValue(thisPort) }
    ext : open open coin?0 [0..10] {$price:=-1;}
    ext : open open coin?any { $sum := $sum + portValue(thisPort); $price := taxed($sum, time); }
    int : open idle sum!$sum price!$price { $price := if($sum > 2, 7, 8); }";

#[test]
fn routines_keep_variables_that_outputs_send() {
    let loader = Loader::new().events("e").function("taxed", |[sum, time]| 10.0 * sum + time / 1000.0);
    let events = "0:0:1:0 coin 0.5  0:0:2:0 coin 1  0:0:2:5 coin 1.5  0:0:3:0 coin 4  0:0:4:0 coin 1  0:0:4:1 coin 0";
    let found = outputs(&mut load(loader, &[("m.ma", TILL), ("e", events)]), 9.0);
    // An output comes before its transition's routine, and a whole port cuts 27.005.
    let expected = ["1.01 sum 0.5", "1.01 price ?", "2.015 sum 2.5", "2.015 price 27", "3.01 sum 4", "3.01 price 7"];
    assert_eq!(found, [&expected[..], &["4.011 sum 1", "4.011 price -1"]].concat());
}

#[test]
fn a_wrong_routine_is_an_error_with_its_place() {
    let loader = || Loader::new().events("e").function("taxed", |[_, _]| panic!("no rate"));
    let error = |text: &str| failure(loader(), &[("m.ma", text), ("e", "0:0:0:1 coin 1  0:0:0:2 coin 1")]);
    assert_mentions(&error(TILL), &["till at 00:00:00:002", "routine at m.ma:8", "no rate"]);
    for (right, wrong, cause) in [
        ("{ $price := if", "{ $prize := if", "`prize` is not among the state variables; did you mean `price`?"),
        ("price!$price", "price!$prize", "`prize` is not among the state variables"),
        ("$sum > 2", "(0,1) > 2", "only the rules of cells can use this"),
        ("$sum > 2", "send(sum, 1) > 2", "only the rules of cells can use this"),
        ("$sum > 2", "portValue(coin) > 2", "only the rules of cells can use this"),
        ("7, 8); }", "7, 8);", "expected `$variable` after this"),
        ("7, 8); }", "7, 8); } sum!1", "expected nothing after the routine"),
    ] {
        assert_mentions(&error(&TILL.replace(right, wrong)), &["m.ma:9:", cause]);
    }
}

#[test]
fn routines_draw_their_own_numbers_and_go_on_from_a_checkpoint() {
    let text = "[top] components : a@walk b@walk  out : a b  link : x@a a  link : x@b b
        [walk] out : x:float  stateVariables : x  stateValues : 0  state : s  s : 10
        int : s s x!$x { $x := $x + uniform(1, 2); }";
    let folder = folder(&[("model.ma", text)]);
    let lines = |flags: &[&str]| {
        let ran = cdpp(folder.path(), &[flags, &["-o"]].concat());
        ran.out.strip_suffix("Simulation ended!\n").unwrap().to_owned()
    };
    let whole = lines(&["-t0:0:0:50"]);
    assert_eq!(lines(&["-t0:0:0:25", "--checkpoint=c"]) + &lines(&["-t0:0:0:50", "--resume=c"]), whole);
    let values = Vec::from_iter(whole.lines().map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()));
    let mut steps = Vec::from_iter(values.windows(3).map(|three| three[2] - three[0]));
    steps.sort_by(f64::total_cmp);
    assert!(steps.len() == 8 && steps[0] >= 1.0 && steps[7] <= 2.0, "{steps:?}");
    assert!(steps.windows(2).all(|pair| pair[1] - pair[0] > 1e-4), "{steps:?}");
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
