//! Granular flow by quanta: Shiginah's third landslide (7.5). `granular.rs` has the law.
//!
//! A cell sends a quantum of debris once its rates have added up to that. He does not say what news from a neighbour
//! does to the wait. In ours the cell keeps what has built up, and goes on at the new rates.

mod granular;
mod scenario;

use celldevs::prelude::*;
use granular::Material;

/// Debris that flows down slopes steeper than its angle of friction, a quantum at a time.
#[cell_space(neighbors = hex, params = Settings)]
pub(crate) struct QuantizedSlide {
    /// The surface in metres, debris included.
    #[cell(unit = "m", range = -9000.0..=9000.0)]
    elevation: f64,
    /// The depth of loose material, in metres.
    // Rounding can leave it just under 0, and a result must do as the next start.
    #[cell(unit = "m", range = -1e-6..=9000.0)]
    pub(crate) debris: f64,
    #[cell(flow)]
    outflow: [f64; 6],
    /// Toward each neighbour, in metres a second.
    #[cell(private)]
    rates: [f64; 6],
    /// What has built up toward each, and not yet left.
    #[cell(private)]
    parcel: [f64; 6],
}

#[derive(Clone, Copy, CellValue)]
pub(crate) struct Settings {
    sand: Material,
    /// The depth that a cell sends at once, in metres.
    #[cell(unit = "m", range = 1e-4..f64::INFINITY)]
    pub(crate) quantum: f64,
}

pub(crate) const USUAL: Settings = Settings { sand: granular::SAND, quantum: 0.1 };

#[cell_space]
impl QuantizedSlide {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let (Settings { sand, quantum }, [spacing, _]) = (*cx.params(), cx.cell_size());
        assert!(quantum >= 1e-4, "`quantum` must be 0.0001 or more");
        (0..6).for_each(|i| self.parcel[i] += self.rates[i] * cx.elapsed().as_f64());
        let (mut gained, built_up) = (cx.inflow(|n| n.outflow), self.parcel.iter().sum::<f64>());
        let (load, mut rates) = (quantum.min(self.debris + gained), [0.0; 6]);
        // A delay is rounded to a tick, so a parcel that is due may be a little short.
        if built_up > 0.0 && built_up >= load - 1e-6 {
            self.outflow = std::mem::take(&mut self.parcel).map(|part| part * load / built_up);
            gained -= load;
        }
        (self.elevation, self.debris) = (self.elevation + gained, self.debris + gained);
        if gained != 0.0 || self.outflow != [0.0; 6] {
            // Publish at once. The wait is worked out in the next round.
            return Next::hold(0);
        }
        for n in cx.neighbors().filter(|n| self.elevation - n.elevation > sand.critical_drop(spacing)) {
            rates[n.index()] = sand.rate(self.debris, self.elevation - n.elevation, spacing);
        }
        self.rates = rates;
        let total: f64 = rates.iter().sum();
        Next::hold(if total > 0.0 { (load - built_up) / total } else { f64::INFINITY })
    }
}

pub(crate) fn cell(elevation: f64, debris: f64) -> QuantizedSlide {
    QuantizedSlide { elevation, debris, ..QuantizedSlide::default() }
}

fn main() -> std::process::ExitCode {
    scenario::runner(48, cell, |cell| cell.debris)
        .params(USUAL)
        .until(120)
        .time_unit("s")
        .out("slide_quantized.gif")
        .main()
}
