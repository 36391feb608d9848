//! A fire that spreads by heat transfer, with quantized temperatures (Muzy and Zeigler).
//!
//! They give no equation. We chose conduction, cooling by the air, and fuel that burns down exponentially once lit:
//!
//! ```text
//! dT/dt = conduction · Σ (T' − T) − cooling · T + heat · burn_rate · exp(−burn_rate · (t − ignition))
//! ```

use celldevs::Integrator;
use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;

/// A fire in a bed of fuel, carried by its own heat.
#[cell_space(neighbors = von_neumann, params = Bed)]
pub(crate) struct QuantizedFire {
    /// In degrees above the air.
    #[cell(range = f64::MIN..=f64::MAX)]
    pub(crate) temperature: f64,
    /// When the cell caught fire, in seconds.
    #[cell(private, default = f64::INFINITY, unit = "s", range = 0.0..)]
    pub(crate) ignition: f64,
    #[cell(private)]
    exact: Integrator,
}

#[derive(Clone, Copy, CellValue)]
pub(crate) struct Bed {
    /// In cells² a second.
    #[cell(range = 0.0..f64::INFINITY)]
    conduction: f64,
    /// The share of its heat that a cell loses to the air in a second.
    #[cell(range = 0.0..f64::INFINITY)]
    cooling: f64,
    /// The temperature at which the fuel catches.
    #[cell(range = f64::MIN_POSITIVE..f64::INFINITY)]
    kindling: f64,
    /// How many degrees a cell's fuel is worth.
    #[cell(range = 0.0..f64::INFINITY)]
    heat: f64,
    /// The share of the remaining fuel that burns in a second.
    #[cell(range = 0.0..f64::INFINITY)]
    burn_rate: f64,
    /// In degrees.
    #[cell(range = f64::MIN_POSITIVE..f64::INFINITY)]
    pub(crate) quantum: f64,
}

pub(crate) const BED: Bed =
    Bed { conduction: 0.3, cooling: 0.07, kindling: 300.0, heat: 2000.0, burn_rate: 0.2, quantum: 10.0 };

#[cell_space]
impl QuantizedFire {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let (level, now, bed) = (cx.published().temperature, cx.time().as_f64(), cx.params());
        let mut flames = 0.0;
        if level >= bed.kindling || self.ignition <= now {
            self.ignition = self.ignition.min(now);
            flames = bed.heat * bed.burn_rate * f64::exp(bed.burn_rate * (self.ignition - now));
        }
        let rate = bed.conduction * cx.sum(|n| n.temperature - level) - bed.cooling * level + flames;
        let crossing = self.exact.next_crossing(cx.elapsed(), level, rate, bed.quantum);
        // The flames die down even while the temperature stands, so look again after a quantum of fuel.
        let next_look = bed.quantum / flames;
        self.temperature = if crossing.delay <= next_look { crossing.level } else { level };
        Next::hold(if next_look < crossing.delay { next_look } else { crossing.delay })
    }
}

pub(crate) fn torch(is_lit: bool) -> QuantizedFire {
    QuantizedFire { temperature: if is_lit { 600.0 } else { 0.0 }, ..QuantizedFire::default() }
}

fn main() -> std::process::ExitCode {
    let is_lit = |site: &Site<'_, QuantizedFire>| (0..2).all(|i| site.position()[i].abs_diff(site.shape()[i] / 2) <= 1);
    QuantizedFire::runner([100, 100])
        .init(|site| torch(is_lit(site)))
        .params(BED)
        .show("temperature", Scale::continuous(Palette::Inferno))
        .until(70)
        .time_unit("s")
        .out("quantized_fire.gif")
        .main()
}
