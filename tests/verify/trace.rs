//! The trace of an atomic model, as a table and as a chart.

use celldevs::Time;
use celldevs::devs::{Coupled, Generator, Handle, OutPort, Player, Processor, Simulator};
use celldevs::files::CoupledCheckpoint;
use celldevs::verify::{TraceEntry, Traced, write_trace};

type Runway = Traced<Processor<String>>;

/// The second plane finds the runway busy, and the third comes just as the first leaves.
fn airport() -> (Simulator, Handle<Runway>, OutPort<String>) {
    let planes =
        Player::new([(2, "a"), (3, "=<b>, \"c\""), (6, "-1")].map(|(time, name)| (time, name.to_owned()))).unwrap();
    let runway = Processor::new(|_: &String| 4);
    let mut top = Coupled::new("top");
    let landed = top.output("landed");
    top.connect(planes.output, runway.input);
    top.connect(runway.output, landed);
    top.add("planes", planes);
    let runway = Traced::new(runway, |runway| if runway.is_busy() { "busy" } else { "free" });
    let runway = top.add("runway", runway.message_with(String::clone));
    (Simulator::new(top).unwrap(), runway, landed)
}

fn written(trace: &[TraceEntry], name: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    write_trace(trace, folder.path().join(name)).unwrap();
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

const HEADER: &str = "time,round,event,port,value,time_advance\n";
const START: &str = r#"0,0,phase,,free,inf
2,0,input,input,a,
2,0,phase,,busy,4
3,0,input,input,"'=<b>, ""c""",
3,0,phase,,busy,0
3,1,output,rejected,"'=<b>, ""c""",
3,1,phase,,busy,3
"#;
const END: &str = "6,0,output,output,a,
6,0,input,input,-1,
6,0,phase,,busy,4
10,0,output,output,-1,
10,0,phase,,free,inf
";

#[test]
fn a_trace_has_each_message_and_phase_and_changes_nothing() {
    let (mut simulator, runway, landed) = airport();
    simulator.run().unwrap();
    assert_eq!(written(simulator[runway].trace(), "a.csv"), [HEADER, START, END].concat());
    assert!(!simulator[runway].model().is_busy());
    let expected = [(Time::new(6), "a".to_owned()), (Time::new(10), "-1".to_owned())];
    assert_eq!(simulator.take_output(landed).unwrap(), expected);
}

#[test]
fn a_resumed_trace_starts_with_the_saved_phase() {
    let folder = tempfile::tempdir().unwrap();
    let checkpoint = CoupledCheckpoint::new(folder.path().join("saved"));
    let (mut first, ..) = airport();
    first.run_until(5).unwrap();
    checkpoint.save(&mut first).unwrap();
    let (new, runway, _) = airport();
    let mut second = checkpoint.resume(new).unwrap();
    second.run().unwrap();
    assert_eq!(written(second[runway].trace(), "a.csv"), [HEADER, "3,0,phase,,busy,3\n", END].concat());
}

#[test]
fn a_chart_puts_each_mark_at_its_time_in_its_lane() {
    let (mut simulator, runway, _) = airport();
    simulator.run().unwrap();
    let chart = written(simulator[runway].trace(), "a.SVG");
    // The outline of each mark starts at its place.
    let place = |tip: &str| {
        let line = chart.lines().find(|line| line.contains(&format!("<title>{tip}</title>"))).expect(tip);
        let mut numbers = line.split(|c: char| !c.is_ascii_digit() && c != '.').filter_map(|word| word.parse().ok());
        [(); 2].map(|()| -> f64 { numbers.next().unwrap() })
    };
    let [start, free] = place("free σ=inf at 0");
    let [arrival, input] = place("input a at 2");
    let [departure, output] = place("output a at 6");
    assert!(((departure - start) / (arrival - start) - 3.0).abs() < 0.01);
    assert_eq!(place("busy σ=4 at 6")[0], departure);
    assert!(input < free && free < output);
    assert_eq!(place("free σ=inf at 10")[1], free);
    assert!(chart.contains("=&lt;b&gt;") && !chart.contains("<b>"));
}

#[test]
fn a_long_chart_says_what_it_leaves_out_and_an_unknown_type_has_no_text() {
    let mut top = Coupled::new("top");
    let clock = top.add("clock", Traced::new(Generator::new(1, |count| count).unwrap(), |_| "on"));
    let mut simulator = Simulator::new(top).unwrap();
    simulator.run_until(5999).unwrap();
    let trace = simulator[clock].trace();
    assert!(written(trace, "a.svg").contains("the first 10000 of 12001 entries"));
    assert_eq!(written(&trace[1..2], "a.csv"), [HEADER, "0,0,output,output,,\n"].concat());
    assert!(written(&[], "a.svg").ends_with("</svg>\n"));
}
