//! One check or run for the server: a form comes in on standard input, and the answer leaves as JSON.

use super::{order, outline};
use crate::command::flags;
use crate::command::run::run;
use crate::command::sink::Folder;
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::{Loader, clock};
use clap::ArgMatches;
use serde_json::{Map, Value, json};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Read, Write};

pub(super) const MOST_RESULTS: usize = 128 << 20;
/// How the answer starts if the run went well.
pub(super) const SUCCESS: &str = r#"{"errors":[],"#;

pub(in crate::command) fn work(loader: Loader, matches: &ArgMatches) -> Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rlimit::Resource;
        let [memory, seconds] =
            ["max-memory", "max-seconds"].map(|name| flags::get::<u32>(matches, name).map_or(1, u64::from));
        // The server keeps the time. The limit here ends a run whose server has been killed.
        for (resource, most) in [(Resource::AS, memory << 20), (Resource::CPU, seconds + 5), (Resource::CORE, 0)] {
            let lower = |(soft, _): (u64, u64)| resource.set(soft.min(most), soft.min(most));
            resource.get().and_then(lower).map_err(Diagnostic::new)?;
        }
    }
    let mut body = Vec::new();
    io::stdin().read_to_end(&mut body).map_err(Diagnostic::new)?;
    let order = order::read(&body, &flags::get::<String>(matches, "boundary").unwrap_or_default());
    // The limits count the stack and the processor time of every thread.
    let order = order.map(|(files, matches)| (loader.files(files).threads(1), matches));
    let answer = if matches.get_flag("check") { answer_check(order) } else { answer_run(order) };
    let mut out = io::BufWriter::new(io::stdout().lock());
    write!(out, "{answer}").and_then(|()| out.flush()).map_err(Diagnostic::new)
}

fn answer_check(order: Result<(Loader, ArgMatches)>) -> Value {
    let (loader, matches) = match order {
        Ok(order) => order,
        Err(error) => return json!({ "errors": [error.to_string()], "warnings": [] }),
    };
    let loader = flags::for_reading(loader, &matches);
    let model = flags::model(&matches);
    let findings = loader.findings(model);
    let texts = |found: &[Diagnostic]| Vec::from_iter(found.iter().map(ToString::to_string));
    let mut answer = json!({ "errors": texts(&findings.errors), "warnings": texts(&findings.warnings) });
    answer["outline"] = outline::of(&loader, model, &findings).into();
    answer
}

fn answer_run(order: Result<(Loader, ArgMatches)>) -> Value {
    let (folder, mut warnings) = (Folder::Memory(RefCell::default(), MOST_RESULTS.into()), Vec::new());
    let result = order.map_err(Error::from).and_then(|(loader, matches)| {
        run(loader, &matches, &folder, &mut |warning| warnings.push(warning.to_string()), &|| false)
    });
    let errors: Vec<_> =
        result.as_ref().err().into_iter().flat_map(Error::diagnostics).map(ToString::to_string).collect();
    let files = if let Folder::Memory(files, _) = folder { files.into_inner() } else { BTreeMap::new() };
    let files: Map<_, _> =
        files.into_iter().map(|(name, bytes)| (name, Value::from(String::from_utf8_lossy(&bytes)))).collect();
    let mut answer =
        json!({ "errors": errors, "warnings": warnings, "time": result.ok().map(|ending| clock::short(ending.time)) });
    answer["files"] = files.into();
    answer
}
