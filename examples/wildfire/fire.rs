//! The cell and its rule.

use super::embers;
use super::fuel::Fuel;
use super::rothermel::{self, Spread};
use super::scenario::Scenario;
use super::terrain;
use super::vector::Vector;
use super::wavelet::{Pace, Wavelet};
use super::wind::{Canopy, WindHeight};
use celldevs::prelude::*;

/// A surface fire that spreads by Rothermel's equations, with wind and slope.
#[cell_space(
    // Those of a king, and those of a knight.
    neighbors = [
        (-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1),
        (-2, -1), (-2, 1), (-1, -2), (-1, 2), (1, -2), (1, 2), (2, -1), (2, 1),
    ],
    params = Scenario,
    input = (),
)]
pub struct Wildfire {
    /// The height of the ground.
    #[cell(constant, unit = "m", range = -9000.0..=9000.0)]
    pub elevation: f64,
    /// One of Anderson's fuel models 1 to 13, or of Scott and Burgan's 101 to 204; 0 and 91 to 99 do not burn.
    #[cell(constant)]
    pub fuel: Fuel,
    /// When the fire arrives.
    #[cell(default = f64::INFINITY, unit = "min", range = 0.0..)]
    pub ignition: f64,
    /// How fast the front moves there, at right angles to itself.
    #[cell(default = f32::NAN, unit = "m/min")]
    pub rate: f32,
    /// Its fireline intensity.
    #[cell(default = f32::NAN, unit = "kW/m")]
    pub intensity: f32,
    /// The length of its flames.
    #[cell(default = f32::NAN, unit = "m")]
    pub flame_length: f32,
    /// What it gives off as it passes.
    #[cell(default = f32::NAN, unit = "kJ/m²")]
    pub heat: f32,
    /// The fire starts wherever this is not 0.
    #[cell(constant)]
    pub start: f32,
    /// The trees, which shelter the fuel from the wind.
    #[cell(constant)]
    pub canopy: Canopy,
    /// How the fire leaves the cell, worked out when it is first on its way there.
    pub spread: Option<Spread>,
    /// How it comes to the cell, unless it starts there.
    pub wavelet: Option<Wavelet>,
}

#[cell_space]
impl Wildfire {
    /// An ember, or an event, lights the cell if it can burn.
    fn on_input(&mut self, _: &[()], cx: &Context<Self>) {
        if cx.published().spread.is_none() && self.fuel.burns_at(cx.params().moisture()) {
            *self = Self { ignition: cx.time().as_f64(), ..cx.published() };
            self.wavelet = None;
        }
    }

    /// A neighbour that catches fire offers a time of arrival. An earlier offer pre-empts a later one.
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let has_burned = cx.published().spread.is_some();
        if has_burned || !self.fuel.burns() {
            if has_burned && are_same(self.ignition, cx.time().as_f64()) {
                embers::loft(cx);
            }
            cx.settle();
            return Next::wait();
        }
        // At the start and in new weather every cell runs, and most are far from the fire.
        if self.wavelet.is_none() && self.ignition.is_infinite() && cx.all(|n| n.ignition.is_infinite()) {
            return Next::wait();
        }
        let now = cx.time().as_f64();
        if let Some(due) = self.wavelet.take_if(|_| self.spread.is_none()) {
            self.ignition = due.arrival();
        }
        let is_start = self.ignition.is_finite() && self.spread.is_none();
        // One bit for each neighbour, since a whole one is much to copy.
        let offering: u16 = cx.changed_neighbors().map(|n| u16::from(are_same(n.ignition, now)) << n.index()).sum();
        // After new parameters, every neighbour counts as changed.
        let may_have_new_weather = self.spread.is_some() && cx.changed_neighbors().count() == cx.count(|_| true);
        let has_turned = may_have_new_weather && self.follow_weather(now, cx);
        if !is_start && !has_turned && offering == 0 {
            return Next::wait();
        }
        // A checkpoint of version 0.1 has a spread without a heat.
        let (spread, heat) = match self.spread {
            Some(spread) if !self.heat.is_nan() => (spread, self.heat),
            _ => kindle(self.fuel, self.canopy, cx),
        };
        self.spread = Some(spread);
        self.heat = heat;
        let earlier = self.ignition;
        for index in (0..16).filter(|index| offering >> index & 1 == 1) {
            self.consider(offer(index, spread, cx), now);
        }
        if !is_start && !has_turned && self.ignition == earlier {
            return Next::wait();
        }
        self.measure(spread);
        Next::inertial((self.ignition - now).max(0.0))
    }

    fn consider(&mut self, offer: Option<Wavelet>, now: f64) {
        let Some(wavelet) = offer else { return };
        let arrival = wavelet.arrival().max(now);
        if arrival < self.ignition && !are_same(self.ignition, arrival) {
            self.ignition = arrival;
            self.wavelet = Some(wavelet);
        }
    }

    /// Says whether the weather has changed how the cell would burn. If so, the fire goes on from where it is on its
    /// way here, and sets out anew from each neighbour that has burned.
    #[inline(never)]
    fn follow_weather(&mut self, now: f64, cx: &Context<Self>) -> bool {
        let (spread, heat) = kindle(self.fuel, self.canopy, cx);
        let is_same = |old: Spread| old.flank_rate == spread.flank_rate && (old.head - spread.head).length() == 0.0;
        let Some(old) = self.spread.filter(|&old| !is_same(old) && !self.heat.is_nan()) else { return false };
        self.spread = Some(spread);
        self.heat = heat;
        if let Some(wavelet) = self.wavelet {
            let wavelet = match Pace::of(spread) {
                Some(pace) => wavelet.resumed(now, Pace::of(old), pace),
                None => Wavelet::stopped(wavelet.way_left(now)),
            };
            self.ignition = wavelet.arrival();
            self.wavelet = Some(wavelet);
        }
        for from in cx.neighbors().filter(|n| n.spread.is_some()) {
            // What it has published is of the weather in which it burned.
            let (theirs, _) = kindle(from.fuel, from.canopy, cx);
            let pace = step_pace(from, theirs, spread, cx);
            self.consider(pace.map(|pace| Wavelet::new(now, step_from(from, cx), pace)), now);
        }
        true
    }

    /// Describes the front as it arrives. Where the fire starts, that is its head.
    fn measure(&mut self, spread: Spread) {
        let rate = self.wavelet.map_or(spread.head_rate(), |wavelet| spread.front_rate(wavelet.way));
        let intensity = rothermel::intensity(self.heat.into(), rate);
        self.rate = rate as f32;
        self.intensity = intensity as f32;
        self.flame_length = rothermel::flame_length(intensity) as f32;
    }
}

/// How a fuel would spread the fire on the cell's slope, and the heat that it would give off.
fn kindle(fuel: Fuel, canopy: Canopy, cx: &Context<Wildfire>) -> (Spread, f32) {
    let elevation = cx.published().elevation;
    let scenario = cx.params();
    let adjacent = cx.neighbors().filter(|n| !is_knights_move(n.offset()));
    let uphill = terrain::uphill(adjacent.map(|n| (-step_from(n, cx), n.elevation - elevation, n.is_diagonal())));
    let bed = fuel.bed().expect("only fuel is kindled");
    let wind = scenario.wind() * scenario.wind_height.adjustment(bed.depth, canopy);
    let combustion = bed.burn(scenario.moisture());
    (combustion.spread(wind, uphill, scenario.ellipse), combustion.heat() as f32)
}

/// Whether `a` is the finite time `b` but for rounding, be it of floats or to the ticks of the clock.
fn are_same(a: f64, b: f64) -> bool {
    (a - b).abs() < 2e-9 + 1e-13 * b
}

fn is_knights_move([down, right]: [isize; 2]) -> bool {
    down.abs() + right.abs() == 3
}

/// From a neighbour's centre to the cell's, in metres.
fn step_from(neighbor: Neighbor<Wildfire>, cx: &Context<Wildfire>) -> Vector {
    let [down, right] = neighbor.displacement();
    let [height, width] = cx.cell_size();
    Vector { east: -right * width, north: down * height }
}

/// The wavelet on which the fire would come from the neighbour with this `index`, to a cell whose spread is `own`.
fn offer(index: usize, own: Spread, cx: &Context<Wildfire>) -> Option<Wavelet> {
    let from = cx.neighbor(index)?;
    let pace = step_pace(from, from.spread?, own, cx)?;
    let step = step_from(from, cx);
    let [height, width] = cx.cell_size();
    let steps = cx.neighbors().map(|n| step_from(n, cx));
    let extended = from.wavelet.and_then(|wavelet| wavelet.extended(step, pace, steps, (height * width).sqrt()));
    Some(extended.unwrap_or(Wavelet::new(from.ignition, step, pace)))
}

/// That of the step from a neighbour, unless the fire cannot take it.
#[inline(always)]
fn step_pace(from: Neighbor<Wildfire>, theirs: Spread, own: Spread, cx: &Context<Wildfire>) -> Option<Pace> {
    Some(Pace::of(theirs)?.mixed(Pace::of(own)?, own_share(from, cx)?))
}

/// The share of the step from a neighbour that is taken at the cell's own pace, and not at the neighbour's. `None`
/// if the step is closed.
fn own_share(from: Neighbor<Wildfire>, cx: &Context<Wildfire>) -> Option<f64> {
    let [down, right] = from.offset();
    let own = cx.published();
    let scenario = cx.params();
    if is_knights_move([down, right]) {
        // It crosses two cells between its ends, whose paces are known only if they are like those.
        let kind = |fuel, canopy: Canopy| (fuel, scenario.wind_height != WindHeight::Midflame && canopy.shelters());
        let share = |between: Neighbor<Wildfire>| {
            let between = kind(between.fuel, between.canopy);
            match (between == kind(own.fuel, own.canopy), between == kind(from.fuel, from.canopy)) {
                (true, true) => Some(0.5),
                (true, false) => Some(1.0),
                (false, true) => Some(0.0),
                (false, false) => None,
            }
        };
        let near = cx.at([down / 2, right / 2]);
        let far = cx.at([down.signum(), right.signum()]);
        return Some((1.0 + share(near)? + share(far)?) / 4.0);
    }
    // A diagonal step cannot pass between two cells that do not burn.
    let carries = |side: Fuel| side == own.fuel || side == from.fuel || side.burns_at(scenario.moisture());
    (!from.is_diagonal() || carries(cx.at([down, 0]).fuel) || carries(cx.at([0, right]).fuel)).then_some(0.5)
}
