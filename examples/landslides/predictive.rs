//! Granular flow by rates and predictions: Shiginah's fourth landslide (7.6). `granular.rs` has the law.
//!
//! Cells send rates, which stand until changed. From its own and its neighbours' rates a cell foresees when a slope
//! will stop being critical, and ends that flow just then. His table 7.1 aims at equal heights, or at a gap of one
//! quantum. We measure both from the critical drop: a flow stops there, and starts one quantum above it. We also have
//! a cell revise its rates when its depth, or a drop down which it flows, has moved by a quantum.

mod granular;
mod scenario;

use celldevs::prelude::*;
use granular::{FILM, Material};

/// A delay is rounded to a tick, so a height this near to its target has reached it.
const SLACK: f64 = 1e-6;

/// Debris that flows down slopes steeper than its angle of friction, and stops exactly at that angle.
#[cell_space(neighbors = hex, params = Settings)]
pub(crate) struct PredictiveSlide {
    /// The surface in metres, debris included, at the time `since`.
    #[cell(unit = "m", range = -9000.0..=9000.0)]
    elevation: f64,
    /// The depth of loose material at that time, in metres. It is within two quanta of the present depth.
    // Rounding can leave it just under 0, and a result must do as the next start.
    #[cell(unit = "m", range = -1e-6..=9000.0)]
    pub(crate) debris: f64,
    /// When `rise` or `rates` last changed, in seconds.
    #[cell(unit = "s", range = 0.0..f64::INFINITY)]
    pub(crate) since: f64,
    /// Inflow less outflow, in metres a second.
    #[cell(unit = "m/s", range = f64::MIN..=f64::MAX)]
    pub(crate) rise: f64,
    #[cell(flow, keep, range = 0.0..f64::INFINITY)]
    rates: [f64; 6],
    /// The depth and the drops for which the rates were worked out.
    #[cell(private)]
    basis: Basis,
}

#[derive(Clone, Copy, CellValue)]
pub(crate) struct Basis {
    depth: f64,
    drops: [f64; 6],
}

#[derive(Clone, Copy, CellValue)]
pub(crate) struct Settings {
    sand: Material,
    /// In metres.
    #[cell(unit = "m", range = 1e-4..f64::INFINITY)]
    pub(crate) quantum: f64,
}

pub(crate) const USUAL: Settings = Settings { sand: granular::SAND, quantum: 0.1 };

#[cell_space]
impl PredictiveSlide {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let (Settings { sand, quantum }, [spacing, _], now) = (*cx.params(), cx.cell_size(), cx.time().as_f64());
        assert!(quantum >= 100.0 * SLACK, "`quantum` must be 0.0001 or more");
        let (gained, critical) = (self.rise * (now - self.since), sand.critical_drop(spacing));
        let (elevation, debris, mut drops) = (self.elevation + gained, self.debris + gained, [0.0; 6]);
        cx.neighbors().for_each(|n| drops[n.index()] = elevation - (n.elevation + n.rise * (now - n.since)));

        let has_moved = |from: f64, to: f64| (to - from).abs() >= quantum - SLACK;
        let is_stale = has_moved(self.basis.depth, debris)
            || (debris <= SLACK && self.basis.depth > FILM)
            || (0..6).any(|i| self.rates[i] > 0.0 && has_moved(self.basis.drops[i], drops[i]));
        if is_stale {
            self.basis.depth = debris;
        }
        for ((rate, basis), drop) in self.rates.iter_mut().zip(&mut self.basis.drops).zip(drops) {
            if drop <= critical + if *rate > 0.0 { SLACK } else { quantum - SLACK } {
                *rate = 0.0;
            } else if is_stale || *rate == 0.0 {
                (*rate, *basis) = (sand.rate(self.basis.depth, drop, spacing), drop);
            }
        }
        let rise = cx.inflow(|n| n.rates) - self.rates.iter().sum::<f64>();
        if is_stale || rise != self.rise || self.rates != cx.published().rates {
            (self.elevation, self.debris, self.since, self.rise) = (elevation, debris, now, rise);
            // Publish at once. The prediction is made in the next round.
            return Next::hold(0);
        }

        // A target that is not being approached is never reached.
        let time_to = |gap: f64, speed: f64| if gap * speed > 0.0 { gap / speed } else { f64::INFINITY };
        let next_depth = (self.basis.depth + quantum.copysign(rise)).max(0.0);
        let turns = cx.neighbors().filter(|_| self.basis.depth > FILM).map(|n| {
            let target = if self.rates[n.index()] > 0.0 { critical } else { critical + quantum };
            time_to(target - drops[n.index()], rise - n.rise)
        });
        Next::hold(turns.fold(time_to(next_depth - debris, rise), f64::min))
    }
}

pub(crate) fn cell(elevation: f64, debris: f64) -> PredictiveSlide {
    PredictiveSlide { elevation, debris, ..PredictiveSlide::default() }
}

fn main() -> std::process::ExitCode {
    scenario::runner(48, cell, |cell| cell.debris)
        .params(USUAL)
        .until(120)
        .time_unit("s")
        .out("slide_predictive.gif")
        .main()
}
