//! Showers fall on a space of gauges, whose alarms a clerk words and a transducer counts, on up to three ranks.
//!
//! An argument names a mistake to make, or is `save` for the first part of the run or `resume` for the rest.

use celldevs::devs::{Cluster, Coupled, Generator, Placement, Processor, Report, Simulator, Transducer};
use celldevs::files::CoupledCheckpoint;
use celldevs::prelude::*;
use celldevs::{CellInput, CellOutput, Error};

#[cell_space(input = u32, output = u32)]
struct Gauge {
    rain: u32,
}

#[cell_space]
impl Gauge {
    fn on_input(&mut self, showers: &[u32], cx: &Context<Self>) {
        self.rain += showers.iter().sum::<u32>();
        if self.rain >= 10 {
            cx.send(std::mem::take(&mut self.rain));
        }
    }

    fn transition(&mut self, _: &Context<Self>) -> Next {
        Next::transport(0)
    }
}

fn main() -> Result<(), Error> {
    let mistake = std::env::args().nth(1).unwrap_or_default();
    if mistake == "late" {
        Gauge::space([3, 3]).build()?;
    }
    let cluster = Cluster::join()?;

    let cloud = Generator::new(6, |_| CellInput::new([0..1, 1..3], 4))?;
    let gauges = Gauge::space([3, 3]).build()?;
    let is_careless = mistake == "panic";
    let clerk = Processor::numbered(move |_, _: &String| if is_careless { panic!("the clerk is out") } else { 1 });
    let courier = Processor::new(|_: &Vec<u8>| 2);
    let meter = Transducer::<usize>::new(40)?;

    let mut top = Coupled::new("top");
    let lines = top.output::<String>("lines");
    top.connect(cloud.output, gauges.input());
    top.connect_with(gauges.output(), clerk.input, |alarm| [format!("{} at {:?}", alarm.value, alarm.from)]);
    top.connect_with(gauges.output(), meter.arrived, |alarm| [alarm.from[1]]);
    top.connect(clerk.rejected, lines);
    top.connect_with(clerk.output, courier.input, |line| [line.into_bytes()]);
    top.connect_with(courier.output, lines, |bytes| String::from_utf8(bytes).ok());
    top.connect_with(meter.output, lines, |report| [format!("{} alarms", report.arrived)]);
    let cloud = top.add("cloud", cloud);
    let gauges = top.add("gauges", gauges);
    let clerk = top.add("clerk", clerk);
    let courier = top.add("courier", courier);
    let meter = top.add("meter", meter);

    let last = if mistake == "rank" { 9 } else { cluster.size() - 1 };
    let is_garbled = mistake == "decode";
    let placement = Placement::new(&cluster)
        .rank(cloud, 0)
        .rank(gauges, 1)
        .rank(clerk, last)
        .rank(courier, 1)
        .rank(meter, last)
        .message::<CellInput<[usize; 2], u32>>()
        .message::<CellOutput<[usize; 2], u32>>()
        .message::<String>()
        .message::<Report>()
        .message_with(|line: &Vec<u8>, bytes| bytes.extend(line), move |bytes| (!is_garbled).then(|| bytes.to_vec()));
    let checkpoint = CoupledCheckpoint::new("placed.ckpt")
        .message_with(|line: &Vec<u8>, bytes| bytes.extend(line), |bytes| Some(bytes.to_vec()));
    let mut simulator = Simulator::new(top)?;
    if mistake == "resume" {
        simulator = checkpoint.resume(simulator)?;
    }
    let mut simulator = simulator.place(placement)?;
    if mistake == "save" {
        simulator.run_until(14)?;
        return Ok(checkpoint.save(&mut simulator)?);
    }
    if mistake == "return" && cluster.rank() == 0 {
        return Ok(());
    }
    simulator.run_until(40)?;

    for (time, line) in simulator.take_output(lines)? {
        println!("{time}: {line}");
    }
    assert_eq!(simulator.get(gauges).is_some(), cluster.size() == 1 || cluster.rank() == 1);
    if let Some(gauges) = simulator.get(gauges) {
        assert_eq!(gauges.cells().map(|gauge| gauge.rain).sum::<u32>(), 8);
    }
    Ok(())
}
