//! What is printed after a run that went well.

use super::run::Ending;
use crate::clock;
use celldevs::frontend::add_ranks;
use clap::ArgMatches;
use serde_json::json;
use std::io::{self, Write};
use std::time::Duration;

/// The table of ranks goes to standard error, so that standard output is the same on any number of them.
pub(super) fn print(ending: &Ending, spent: Duration, matches: &ArgMatches) {
    if matches.get_flag("json") {
        _ = writeln!(io::stdout(), "{}", as_json(ending, spent));
        return;
    }
    if matches.get_flag("end-time") {
        _ = writeln!(io::stdout(), "Last event at {}", clock::long(ending.time));
    }
    if let Some(missed) = ending.missed.filter(|missed| missed.count > 0) {
        _ = writeln!(io::stderr(), "missed deadlines: {}, the worst by {:.1?}", missed.count, missed.worst);
    }
    _ = writeln!(io::stdout(), "Simulation ended!");
    ending.ranks.iter().for_each(|ranks| _ = writeln!(io::stderr(), "{ranks}"));
}

fn as_json(Ending { time, ranks, missed }: &Ending, spent: Duration) -> serde_json::Value {
    let mut summary = json!({ "time": time.as_f64(), "seconds": spent.as_secs_f64() });
    if let Some(missed) = missed {
        summary["missed_deadlines"] = missed.count.into();
        summary["worst_lateness"] = missed.worst.as_secs_f64().into();
    }
    ranks.iter().for_each(|ranks| add_ranks(&mut summary, ranks));
    summary
}
