//! A trace as CSV, with a row for each entry.

use crate::verify::{TraceEntry, TraceEvent};
use std::io::{self, Write};

pub(super) fn write(trace: &[TraceEntry], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "time,round,event,port,value,time_advance")?;
    for TraceEntry { time, round, event, .. } in trace {
        match event {
            TraceEvent::Phase { name, time_advance } => {
                writeln!(out, "{time},{round},phase,,{},{time_advance}", field(name))?
            }
            TraceEvent::Input { port, message } => {
                writeln!(out, "{time},{round},input,{},{},", field(port), field(message))?
            }
            TraceEvent::Output { port, message } => {
                writeln!(out, "{time},{round},output,{},{},", field(port), field(message))?
            }
            _ => {}
        }
    }
    Ok(())
}

/// A text stays one field, and no spreadsheet takes it for a formula.
fn field(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
