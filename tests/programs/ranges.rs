//! Declared ranges, and the scenario's hooks, on a model that declares one wherever it can.

use celldevs::prelude::*;
use std::process::ExitCode;
use std::sync::Mutex;

use crate::support::Folder;

#[derive(Clone, Copy, CellValue)]
struct Soil {
    #[cell(range = 0.0..1.0)]
    leak: f32,
}

#[derive(Clone, Copy, CellValue)]
struct Rain {
    #[cell(unit = "mm", range = 0.0..=500.0)]
    amount: f64,
}

#[cell_space(neighbors = graph, step = 1, params = Soil, input = Rain)]
struct Pond {
    #[cell(unit = "mm", range = 0.0..)]
    depth: f64,
}

#[cell_space]
impl Pond {
    fn on_input(&mut self, showers: &[Rain], _: &Context<Self>) {
        self.depth += showers[0].amount;
    }

    fn transition(&mut self, cx: &Context<Self>) {
        self.depth *= 1.0 - f64::from(cx.params().leak);
    }
}

/// Each `@` in `flags` stands for the folder.
fn run(runner: Runner<'_, Pond>, folder: &Folder, flags: &str) -> ExitCode {
    let folder = folder.path("").display().to_string();
    runner.until(1).main_with(flags.split_whitespace().map(|flag| flag.replace('@', &folder)))
}

#[test]
fn every_way_in_is_checked_but_only_warned_of_when_nothing_runs() {
    let ways = [
        ("--set leak=?", "", ["0.5", "1", "nan"]),
        ("--sweep leak=0,? --stats @s.csv", "", ["0.5", "-1", "nan"]),
        ("--random leak=0..? --stats @s.csv", "", ["1", "1.5", "2"]),
        ("--random leak=0,? --stats @s.csv", "", ["0.5", "1", "nan"]),
        ("--config @in.toml", "[set]\nleak = ?", ["0.5", "1", "nan"]),
        ("--init depth=@in.csv", "3,?", ["inf", "-1", "-inf"]),
        ("--init depth=@in.csv --fill depth=?", "3,nan", ["0", "-1", "nan"]),
        ("--cells @in.csv --links @links.csv", "cell,depth\na,1\nb,?", ["0", "-1", "-inf"]),
        ("--events @in.csv", "time,cell,amount\n1,0,?", ["500", "501", "-1"]),
        ("--cadmium @in.json", r#"{"cells": {"default": {"state": {"depth": ?}}}}"#, ["0", "-1", "-0.1"]),
        ("--cadmium @in.json", r#"{"cells": {"default": {"config": {"leak": ?}}}}"#, ["0", "-1", "1"]),
    ];
    for (flags, text, values) in ways {
        for (index, value) in values.into_iter().enumerate() {
            let folder = Folder::new();
            let text = text.replace('?', value).replace(r#"{"cells""#, r#"{"scenario": {"shape": [2]}, "cells""#);
            for name in ["in.csv", "in.toml", "in.json"] {
                folder.put(name, &text);
            }
            folder.put("links.csv", "from,to\na,b\n");
            let flags = flags.replace('?', value);
            let wanted = if index == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE };
            assert_eq!(run(Pond::runner([2]), &folder, &flags), wanted, "{flags} with {text}");
            assert_eq!(run(Pond::runner([2]), &folder, &format!("{flags} --until 0")), ExitCode::SUCCESS, "{flags}");
        }
    }
}

#[test]
fn a_saved_run_goes_on_whatever_its_parameters() {
    let folder = Folder::new();
    let pond = || Pond::runner([1]).init(|_| Pond { depth: 8.0 });
    assert_eq!(run(pond(), &folder, "--set leak=-1 --until 0 --checkpoint @saved"), ExitCode::SUCCESS);
    assert_eq!(run(pond(), &folder, "--set leak=-1 --resume @saved --out depth=@end.csv"), ExitCode::SUCCESS);
    assert_eq!(folder.text("end.csv").trim().parse(), Ok(16.0));
}

#[test]
fn the_hooks_see_each_run_before_and_after() {
    let folder = Folder::new();
    let path = folder.put("in.csv", "8");
    let seen = Mutex::new(Vec::new());
    let pond = || {
        let runner = Pond::runner([1]).prepare_with(|_, run| {
            assert_eq!((run.file_of("depth"), run.file_of("other")), (Some(&*path), None));
            Ok(())
        });
        runner.conclude(|pond, _| {
            let depth = pond.get([0]).unwrap().depth;
            seen.lock().unwrap().push(depth);
            if depth < 2.0 { Err("the pond is dry".into()) } else { Ok(()) }
        })
    };
    let outcome = |flags: &str| run(pond(), &folder, &format!("--init depth=@in.csv --threads 1 {flags}"));
    assert_eq!(outcome("--sweep leak=0.25,0.5 --stats @runs.csv"), ExitCode::SUCCESS);
    assert_eq!(outcome("--until 0"), ExitCode::SUCCESS);
    assert_eq!(outcome("--set leak=0.875 --out depth=@dry.csv"), ExitCode::FAILURE);
    assert_eq!(*seen.lock().unwrap(), [6.0, 4.0, 1.0]);
    assert_eq!(folder.names(), ["in.csv", "runs.csv"]);
}
