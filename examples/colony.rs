//! A colony that grows by adding cells to the space, after Muzy and Zeigler's dynamic-structure automata.
//!
//! They give no such rule. In ours, each cell may bud into each empty place beside it, once a step.

use celldevs::prelude::*;

/// A colony that grows from one cell. Where it has not reached there is no cell, and nothing runs.
#[cell_space(neighbors = von_neumann, step = 1, params = Growth, dynamic)]
struct Colony {
    /// The step at which the cell was added.
    #[cell(range = 0.0..f64::INFINITY)]
    born: f64,
}

#[derive(Clone, Copy, CellValue)]
struct Growth {
    /// The chance that a cell buds into one empty place in one step.
    #[cell(range = 0.0..=1.0)]
    budding: f64,
}

#[cell_space]
impl Colony {
    fn transition(&mut self, cx: &Context<Self>) {
        for offset in [[-1, 0], [0, -1], [0, 1], [1, 0]] {
            if let Some(place) = cx.position_at(offset)
                && !cx.at(offset).exists()
                && cx.chance(cx.params().budding)
            {
                cx.add_cell(place, Self { born: cx.time().as_f64() });
            }
        }
    }
}

fn keep_the_founder(colony: &mut Space<Colony>) -> Result<(), Box<dyn std::error::Error>> {
    let founder = colony.shape().map(|side| side / 2);
    let others: Vec<_> = colony.iter().map(|(position, _)| position).filter(|&position| position != founder).collect();
    Ok(others.into_iter().try_for_each(|position| colony.remove_cell(position).map(drop))?)
}

fn main() -> std::process::ExitCode {
    let growth = Growth { budding: 0.15 };
    Colony::runner([128, 128]).params(growth).prepare(keep_the_founder).until(170).out("colony.gif").main()
}
