//! What the runs of an experiment share, and what becomes of one that fails.

use crate::support::{Folder, records};
use celldevs::prelude::*;
use celldevs::runner::SkippedStart;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Copy, CellValue)]
struct Season {
    start: usize,
    /// That of the cells which wait for one.
    signal: u8,
}

/// At time 0 cells do nothing, settle, read the parameters or draw, by their kind. Growth then spreads.
#[cell_space(neighbors = von_neumann, border = wrap, params = Season, input = u8)]
struct Plant {
    #[cell(constant)]
    kind: u8,
    height: u8,
    /// With these, the own state is too large to be kept for every cell.
    rings: [f64; 4],
}

#[cell_space]
impl Plant {
    fn on_input(&mut self, heights: &[u8], _: &Context<Self>) {
        self.height = heights[0];
    }

    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let tallest = cx.changed_neighbors().map(|n| n.height).max().unwrap_or(0);
        match self.kind {
            1 if tallest == 0 => cx.settle(),
            2 if cx.params().signal == 1 => self.height = self.height.max(2),
            3 if cx.chance(0.3) => self.height = self.height.max(2),
            _ => self.height = self.height.max(tallest.saturating_sub(1)),
        }
        assert!(self.height < 200, "too tall");
        // Only the own state shows this, until the cell grows.
        self.rings[0] += f64::from(tallest);
        if self.height == cx.published().height { Next::wait() } else { Next::transport(1) }
    }
}

#[derive(Default)]
struct Calls {
    init: AtomicUsize,
    survey: AtomicUsize,
}

fn meadow(calls: &Calls) -> Runner<'_, Plant> {
    let kind = |[row, col]: [usize; 2]| [1, 2, 3].get((7 * row + col) % 101).copied().unwrap_or(0);
    Plant::runner([30, 200])
        .generate(&["kind"], move |site, cell| {
            calls.init.fetch_add(1, Relaxed);
            cell.kind = kind(site.position());
        })
        .configure(|space| space.mask(|[row, col]| row == 9 && col % 5 == 0))
        .events([(0, [20, 20], 4), (2, [3, 150], 3)])
        .prepare_with(|meadow, run| {
            run.once(|| calls.survey.fetch_add(1, Relaxed));
            let start = meadow.params().start;
            let cell = meadow.get([9, start]).ok_or(SkippedStart::new("a pond"))?;
            assert!(start != 77, "unlucky");
            Ok(meadow.set([9, start], Plant { height: if start == 99 { 250 } else { 6 }, ..cell })?)
        })
}

fn run(runner: Runner<'_, Plant>, folder: &Folder, flags: &str) -> ExitCode {
    let folder = folder.path("").display().to_string();
    runner.main_with(flags.split_whitespace().map(|flag| flag.replace('@', &folder)))
}

#[test]
fn runs_that_share_their_cells_give_what_separate_ones_do() {
    let folder = Folder::new();
    let results = |flags: &str, calls: &Calls| {
        let plan = "--runs 14 --random start=0..70 --random signal=0,1 --until 4 --every 2";
        let flags = format!("{plan} --stats @a.csv --mean rings[0]=@b.csv {flags}");
        assert_eq!(run(meadow(calls), &folder, &flags), ExitCode::SUCCESS);
        [folder.text("a.csv"), folder.text("b.csv")]
    };
    let expected = results("--engine modular", &Calls::default());
    assert!(expected[0].contains("a pond"));
    let calls = Calls::default();
    assert!(results("--threads 1", &calls) == expected);
    assert!(results("--threads 3", &Calls::default()) == expected);
    assert_eq!(calls.survey.into_inner(), 1);
    assert!(calls.init.into_inner() < 13 * 6000);
}

#[test]
fn first_states_that_read_the_parameters_are_made_for_each_run() {
    let folder = Folder::new();
    let calls = Calls::default();
    let runner =
        meadow(&calls).init(|site| Plant { rings: [0.0, 0.0, 0.0, site.params().start as f64], ..Plant::default() });
    assert_eq!(run(runner, &folder, "--sweep start=1,2,3 --threads 1 --stats @a.csv"), ExitCode::SUCCESS);
    assert!(records(folder.path("a.csv")).iter().all(|row| row.number("rings[3].min") == row.number("start")));
    assert!(calls.survey.into_inner() >= 3);
}

#[test]
fn a_field_that_a_file_gives_is_not_generated() {
    let folder = Folder::new();
    folder.put("kind.csv", format!("{}0\n", "0,".repeat(199)).repeat(30));
    let calls = Calls::default();
    assert_eq!(run(meadow(&calls), &folder, "--init kind=@kind.csv --set start=1 --stats @a.csv"), ExitCode::SUCCESS);
    assert_eq!(calls.init.load(Relaxed), 0);
    assert_eq!(run(meadow(&calls).generate(&["knid"], |_, _| {}), &folder, ""), ExitCode::FAILURE);
}

#[test]
fn a_run_that_fails_or_panics_gets_a_row_and_the_status_1() {
    let folder = Folder::new();
    let flags = "--sweep start=1,99,2,77,5,1 --threads 1 --stats @a.csv";
    assert_eq!(run(meadow(&Calls::default()), &folder, flags), ExitCode::FAILURE);
    let text = folder.text("a.csv");
    let rows: Vec<_> = text.lines().skip(1).collect();
    for (row, end) in rows.iter().zip([",", "too tall", ",", "unlucky", "a pond", ","]) {
        assert!(row.trim_end_matches('"').ends_with(end), "{row}");
    }
    assert_eq!(rows[0][1..], rows[5][1..]);
}
