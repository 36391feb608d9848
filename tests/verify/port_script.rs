//! An atomic model against test cases in a table.

use crate::message;
use celldevs::CellValue;
use celldevs::devs::{Generator, InPort, Processor};
use celldevs::verify::{Frame, PortScript};
use std::error::Error;

#[derive(Clone, Copy, CellValue)]
struct Flight {
    number: u16,
    minutes: f64,
}

fn run(script: PortScript, table: &str) -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("cases.csv");
    std::fs::write(&path, table)?;
    Ok(script.read(path)?.run_until(100)?)
}

fn runway() -> PortScript {
    let model = Processor::new(|flight: &Flight| flight.minutes);
    let (input, output, rejected) = (model.input, model.output, model.rejected);
    PortScript::new(Frame::atomic(model)).input(input).output(output).output(rejected)
}

const TABLE: &str = "\
time,round,event,port,input.number,input.minutes,output.number,output.minutes,notes
10,,input,,15,2.5,,,in any order
1,,input,input,2,4,,,
3,,input,,7,1,,,the runway is busy
3,1,output,rejected,,,7,,
5,,output,output,,,2,4,
12.5,,output,output,,,15,2.5,
";

#[test]
fn a_table_holds_a_model_to_each_time_and_value() -> Result<(), Box<dyn Error>> {
    run(runway(), TABLE)?;
    let european = TABLE.replace(',', ";").replace(".5", ",5").replace('\n', "\r\n").replace("rejected", "Rejected");
    run(runway(), &format!("\u{feff}{european}"))?;
    let wrong = |right, wrong| message(run(runway(), &TABLE.replace(right, wrong)));
    assert_eq!(wrong(",,,2,4", ",,,3,4"), "at time 5, round 0: `output.number`: expected 3, but got 2");
    assert_eq!(
        wrong("\n5,,", "\n4,,"),
        "at time 4, round 0: `output`: expected { number: 2, minutes: 4.0 }, but got nothing"
    );
    assert_eq!(
        wrong("3,1,output,rejected,,,7,,\n", ""),
        "at time 3, round 1: `rejected`: expected nothing, but got { number: 7, minutes: 1.0 }"
    );
    let near = TABLE.replace(",,,2,4", ",,,2,4.01");
    assert!(run(runway().tolerance(0.001), &near).is_err());
    run(runway().tolerance(0.1), &near)
}

#[test]
fn plain_messages_need_no_parts_and_a_signal_no_value() -> Result<(), Box<dyn Error>> {
    let script = || {
        let model = Generator::new(4, |count| count * 10).unwrap();
        let (stop, output) = (model.stop, model.output);
        PortScript::new(Frame::atomic(model)).input(stop).output(output)
    };
    let table = "time,event,output\n0,output,0\n4,output,10\n6,input,\n";
    run(script(), table)?;
    assert_eq!(
        message(run(script(), &table.replace("10", "11"))),
        "at time 4, round 0: `output`: expected 11, but got 10"
    );
    Ok(())
}

#[test]
fn a_wrong_table_is_refused_with_its_place() {
    for (right, wrong, cause) in [
        ("output.number", "output.numbr", "the header: `output.numbr` is not among the columns; did you mean"),
        ("10,,", "inf,,", "line 2: an event of a frame needs a finite time"),
        (",15,2.5,,", ",15,,,", "line 2: this event needs a value for `input.minutes`"),
        (",15,2.5,,", ",-1,2.5,,", "line 2: `input.number` cannot hold `-1`"),
        (",15,2.5,,", ",15,2.5,15,", "line 2: the port `input` takes no `output.number`"),
        ("1,,input", "1,,publish", "line 3: `publish` is not among the events"),
        ("rejected", "rejectd", "line 5: `rejectd` is not among the outputs of the script; did you mean `rejected`?"),
        ("rejected", "", "line 5: there are several outputs of the script, so this event needs a `port`"),
    ] {
        let found = message(run(runway(), &TABLE.replace(right, wrong)));
        assert!(found.contains(&format!("cases.csv, {cause}")), "{found}");
    }
    assert!(message(run(runway().input(InPort::<u8>::new()), TABLE)).contains("ports of the model under test"));
}
