//! Spaces in several subdomains, against the same spaces in one and against CD++'s own results.

use crate::corpus::{Case, each_case};
use crate::support::{MIXED, assert_mentions, failure, load, model};
use celldevs_cdpp::fuzzing::{run, with_subdomains};
use celldevs_cdpp::{Loader, Value};
use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex};
use std::thread;

/// Gives the files of one subdomain, which each of `counts` must give too.
#[track_caller]
fn assert_alike(loader: &Loader, counts: &[usize], arguments: &[&str]) -> BTreeMap<String, Vec<u8>> {
    let expected = run(loader.clone(), arguments);
    for &count in counts {
        let found = run(with_subdomains(loader.clone().threads(2), count), arguments);
        assert_eq!(str::from_utf8(&found[""]), str::from_utf8(&expected[""]), "{count} subdomains");
        let differing = expected.keys().chain(found.keys()).find(|&name| found.get(name) != expected.get(name));
        assert_eq!(differing, None, "{count} subdomains: {arguments:?}");
    }
    expected
}

/// The warnings and the error.
#[track_caller]
fn messages(files: &[(&str, &str)], counts: &[usize], flags: &str) -> String {
    let loader = Loader::new().files(files.iter().copied());
    String::from_utf8(assert_alike(&loader, counts, &Vec::from_iter(flags.split(' '))).remove("").unwrap()).unwrap()
}

#[test]
fn every_output_is_that_of_one_subdomain() {
    let flags = "m.ma -em.ev -t0:0:0:400 -oout -lm.log -vtrace --changes=c.csv --out={}.html";
    let printed = messages(&MIXED, &[2, 7, 1000], flags);
    assert_mentions(&printed, &["no rule is true, but", "two inputs at once", "the value goes nowhere"]);
    assert!(!messages(&MIXED, &[5], "m.ma -em.ev -t0:0:0:900 -q0.3 -y0.1 --changes=c.csv").contains("error"));
}

#[test]
fn the_first_cell_that_fails_ends_the_run() {
    // Cells of several subdomains fail at once, and one after the first of them would warn.
    let rules = "rule : { (0,0) + 1 } 10 { (0,0) < 2 or cellPos(1) < 4 } rule : 0 10 { cellPos(1) = 6 and ? > 1 }";
    let printed = messages(&[("model.ma", &model("dim : (1,9)", rules))], &[3, 9], "-vtrace --changes=c.csv");
    assert!(printed.starts_with("error: m(0,4) at 00:00:00:020: no rule is true"), "{printed}");
}

#[test]
fn the_rounds_of_all_subdomains_count_toward_one_limit() {
    // After the first round, 2,000 rounds of 1,000 cells are allowed. The next one must not be evaluated.
    let rules = "rule : { (0,0) + 1 } { $runs := $runs + 1; } 0 { t }";
    let endless = model("dim : (1,1000) neighbors : (0,0) stateVariables : runs stateValues : 0", rules);
    let printed = messages(&[("model.ma", &endless)], &[4], "-oout");
    assert_mentions(&printed, &["m(0,0) at 00:00:00:000: an endless series", "(0,0) = 2001", "$runs = 2001"]);
}

#[test]
fn a_large_space_runs_functions_and_tuples_on_several_threads() {
    let threads = Arc::new(Mutex::new(HashSet::new()));
    let seen = threads.clone();
    let loader = Loader::new().threads(2).function("next", move |[x]| {
        seen.lock().unwrap().insert(thread::current().id());
        x + 1.0
    });
    // Each cell counts the steps, and takes its second number from the north.
    let keys = "dim : (128,128) border : wrapped neighbors : (0,0) (-1,0) initialValue : [0,-1]";
    let rules = "rule : { [next((0,0)!0), if((0,0)!0 = 0, cellPos(0), (-1,0)!1)] } 1000 { t }";
    let mut simulation = load(loader, &[("m.ma", &model(keys, rules))]);
    // On a busy machine the second thread may be late.
    let mut steps = 0;
    while steps < 20 || threads.lock().unwrap().len() < 2 {
        steps += 1;
        assert!(steps < 2000, "only one thread has run");
        simulation.run_until(steps).unwrap();
    }
    for (cell, value) in (0..).zip(simulation.space("m").unwrap().values("out").unwrap()) {
        let first_row: i32 = cell / 128 - (steps - 1);
        assert_eq!(value, Value::Tuple([steps, first_row.rem_euclid(128)].map(f64::from).into()));
    }
}

#[test]
fn too_many_threads_are_refused() {
    let error = failure(Loader::new().threads(4097), &[("m.ma", &model("", "rule : 0 1 { t }"))]);
    assert_mentions(&error, &["at most 4096 threads"]);
}

#[test]
#[ignore = "reads ../shared"]
fn the_reference_models_give_what_cdpp_gave() {
    let agree = |case: &Case| {
        let model = case.folder.join(&case.flags[1]);
        let mut arguments: Vec<_> = case.flags.iter().map(String::as_str).collect();
        arguments.extend(["-m", model.to_str().unwrap(), "--quirks", "-oout"]);
        let files = assert_alike(&Loader::new(), &[5], &arguments);
        case.assert_changes(str::from_utf8(&files[case.changes.to_str().unwrap()]).unwrap());
    };
    assert!(each_case("probes", agree) >= 33);
    assert!(each_case("models", agree) >= 71);
}
