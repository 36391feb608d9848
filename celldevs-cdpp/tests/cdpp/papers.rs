//! Models of our own that are written as the listings of Wainer (2002) and Troccoli (2001) are.

use crate::support::{assert_mentions, cdpp, cells_at, failure, folder, load, model, outputs};
use celldevs::devs::Processor;
use celldevs_cdpp::{Loader, Value};

const GATE: &str = "[top] components : q@StoppableQueue  in : in stop  out : out
    link : in in@q  link : stop stop@q  link : out@q out";

#[test]
fn a_stoppable_queue_keeps_what_is_left_of_its_preparation() {
    let events = "0:0:1:0 in 1  0:0:2:0 in 2  0:0:3:0 stop 1  0:0:4:0 in 3  0:0:5:0 stop 1  0:0:10:0 stop 0
                  0:0:11:0 stop 0  0:0:16:0 stop 7  0:0:30:0 stop 0  0:0:40:0 stop 1  0:0:41:0 in 4  0:0:50:0 stop 0";
    let text = format!("{GATE} [q] preparation : 00:00:04:000");
    let mut simulation = load(Loader::new().events("e"), &[("m.ma", &text), ("e", events)]);
    // The first has 2 s left when it is stopped. The second leaves just as the next stop comes.
    assert_eq!(outputs(&mut simulation, 99.0), ["12 out 1", "16 out 2", "34 out 3", "54 out 4"]);

    let mut quick = load(Loader::new().events("e"), &[("m.ma", GATE), ("e", "0:0:1:0 in 5  0:0:1:0 in 6")]);
    assert_eq!(outputs(&mut quick, 2.0), ["1.001 out 5", "1.002 out 6"]);
}

const TICKS: &str = "[top] components : g@ConstGenerator  out : tick  link : out@g tick  [g] frecuency: 00:00:00:014";

#[test]
fn a_constant_generator_sends_zero_after_each_period() {
    for text in [TICKS, &TICKS.replace("frecuency", "frequency")] {
        assert_eq!(outputs(&mut load(Loader::new(), &[("m.ma", text)]), 0.03), ["0.014 tick 0", "0.028 tick 0"]);
    }
    assert_mentions(&failure(Loader::new(), &[("m.ma", &TICKS.replace("014", "000"))]), &["more than zero"]);
    assert_mentions(&failure(Loader::new(), &[("m.ma", &TICKS.replace("frecuency", "f"))]), &["key `frecuency`"]);
    let folder = folder(&[("model.ma", TICKS)]);
    assert_eq!(cdpp(folder.path(), &["-t0:0:0:013", "-o"]).out, "Simulation ended!\n");
}

#[test]
fn both_go_on_from_a_checkpoint() {
    let text = format!(
        "{GATE} components : g@ConstGenerator  link : out@g in@q  [g] frecuency : 0:0:3:0  [q] preparation : 0:0:2:0"
    );
    let folder = folder(&[("model.ma", &text), ("e", "0:0:4:0 stop 1  0:0:8:0 stop 0")]);
    assert_eq!(cdpp(folder.path(), &["-ee", "-t0:0:7:0", "--checkpoint=c"]).errors, "");
    let rest = cdpp(folder.path(), &["--resume=c", "-t0:0:13:0", "-w1-0", "-o"]).out;
    assert_eq!(rest, "00:00:09:000:0 out 0\n00:00:11:000:0 out 0\n00:00:13:000:0 out 0\nSimulation ended!\n");
}

/// As in Wainer's figure 13: keys side by side and repeated, a name that is its type's, and a nested model.
#[test]
fn a_harbour_runs_once_its_own_models_are_registered() {
    let text = "[Top]
        components: Road-steadQ@StoppableQueue Dock
        components: Pilot@Pilot
        in : In out : Out
        link : In in@Road-steadQ
        link : out@Road-steadQ In_a@Pilot
        link : Stop_a@Pilot stop@Road-steadQ
        link : Ship@Pilot In@Dock
        link : Out@Dock Out

        [Dock]
        components : crane@Crane
        in : In out : Out
        link : In input@crane
        link : output@crane Out

        [Pilot]
        in: In_a
        out: Stop_a Ship
        state: Idle Boarding Steering
        ext: Idle Boarding In_a 1
        int: Boarding Steering Stop_a!1
        int: Steering Idle Stop_a!0 Ship!1
        Idle:0
        Boarding:0
        Steering:100";
    let loader = Loader::new().events("e").atomic("Crane", |_| Ok(Processor::new(|_: &Value| 0.05)));
    let mut simulation = load(loader, &[("m.ma", text), ("e", "0:0:0:0 in 1  0:0:0:0 in 1")]);
    // Each ship waits 1 ms in the queue, which the pilot stops for 100 ms, and 50 ms at the crane.
    assert_eq!(outputs(&mut simulation, 1.0), ["0.151 out 1", "0.252 out 1"]);
}

/// As in Wainer's figure 30: cells without the name of their space, and no `initialValue`.
#[test]
fn a_link_may_leave_out_the_name_of_its_own_space() {
    let text = "[top] components : Meter  in : in  out : high  link : in in@Meter  link : alarm@Meter high
        [Meter]
        type : cell  dim : (3, 3)
        delay : transport  border : wrapped
        neighbors : (0,0) (0,1)
        in : in  out : alarm
        link : in in@(2,1)
        link : bell@(2,1) alarm
        portInTransition : in@(2,1) take
        localtransition : keep
        zone : watch { (2,1) }
        [keep] rule : { (0,0) } 1 { t }
        [take] rule: { portvalue(thisPort) } 1 { t }
        [watch] rule : {(0,0)+send(bell,(0,0)/2)} 1 {(0,0)>=5}  rule : { (0,0) } 1 { t }";
    let mut simulation = load(Loader::new().events("e"), &[("m.ma", text), ("e", "0:0:1:0 in 4  0:0:2:0 in 6")]);
    assert_eq!(simulation.take_warnings()[0].message(), "there is no `initialValue`, so it counts as 0");
    assert_eq!(outputs(&mut simulation, 3.0), ["2.001 high 3"]);
}

/// As in Troccoli's figures 37 to 41: no `type`, a section in two parts, and one link for many cells.
#[test]
fn a_letter_in_a_position_stands_for_every_coordinate() {
    let text = |cells: &str| {
        format!(
            "[Top] components: m clock@ConstGenerator  link: out@clock tick@m
             [clock] frecuency: 00:00:00:010
             [m] in : tick  width : 3  height : 2  delay : inertial  border : nowrapped
             neighbors : m(0,0)  localtransition : keep
             [keep] rule : {{ (0,0) }} 1 {{ t }}
             [count] rule : {{ (0,0) + 1 + cellpos(1) }} 1 {{ t }}
             [m] link : tick tick@m{cells}  PortInTransition : tick@m(x,y) count"
        )
    };
    for (cells, expected) in [("(x,y)", "2 4 6 2 4 6"), ("(1, y)", "0 0 0 2 4 6"), ("(x,2)", "0 0 6 0 0 6")] {
        assert_eq!(cells_at(&mut load(Loader::new(), &[("m.ma", &text(cells))]), 25), expected);
    }
    for (keys, cause) in [
        ("in : a link : a in@m(x,3)", "there is no such cell"),
        ("in : a link : a in@m(x)", "there is no such cell"),
        ("in : a link : a in@m(row,0)", "expected port, port@model"),
        ("link : out@m(x,y) in@m(x,y)", "only one end of a link"),
        ("dim : (2000,2000) in : a link : a in@m(x,y)", "stand for over 1048576 cells"),
    ] {
        assert_mentions(&failure(Loader::new(), &[("m.ma", &model(keys, "rule : 0 1 { t }"))]), &["m.ma:5:", cause]);
    }
}
