//! The local inertial scheme of Bates et al. (2010), with the weighting of de Almeida et al. (2012).

use celldevs::math;
use celldevs::prelude::*;

const GRAVITY: f64 = 9.80665;
/// The share of the longest stable step that is taken.
const COURANT: f64 = 0.7;
/// The weight of a face's own discharge against that of the faces before and after it.
const OWN_WEIGHT: f64 = 0.8;
/// No water crosses a face that is no deeper, in metres.
const DRY: f64 = 1e-5;

#[derive(Clone, Copy, CellValue)]
pub struct Storm {
    /// What falls on each cell but the outlets.
    #[cell(unit = "mm/h", range = 0.0..=5000.0)]
    pub rain: f64,
    /// The longest step. The scheme smooths the flow once in each, so a shorter one changes the result.
    #[cell(default = 1.0, unit = "s", range = 1e-6..=1e6)]
    pub max_step: f64,
    /// Manning's n of the cells for which `manning` gives none.
    #[cell(default = 0.05, range = 0.0..=10.0)]
    pub roughness: f64,
    /// Whether the flow is kept from being faster than a wave, which steadies it on steep ground.
    pub froude_cap: bool,
}

/// The water of the whole map.
#[derive(Clone, Copy, CellValue)]
pub struct Budget {
    pub steps: u64,
    /// What was there at the start, with all rain and inflow since.
    #[cell(unit = "m³")]
    pub supplied: f64,
    #[cell(unit = "m³")]
    pub stored: f64,
    /// What has left by the outlets.
    #[cell(unit = "m³")]
    pub drained: f64,
}

/// Water that runs over the ground, from rain and from springs.
#[cell_space(neighbors = von_neumann(2), step = variable, params = Storm, global = Budget)]
pub struct Flood {
    /// The height of the ground.
    #[cell(constant, unit = "m", range = -9000.0..=9000.0)]
    pub elevation: f64,
    /// Of the water.
    #[cell(unit = "m", range = 0.0..=11000.0)]
    pub depth: f64,
    /// Manning's n. Where it is not given, the parameter `roughness` holds.
    #[cell(constant, default = f64::NAN, range = 0.0..=10.0)]
    pub manning: f64,
    /// What a spring or a river brings to the cell.
    #[cell(constant, unit = "m/s", range = 0.0..f64::INFINITY)]
    pub inflow: f64,
    /// Whether water leaves the map here. Without a file, it does at the edge.
    #[cell(constant)]
    pub outlet: bool,
    /// The greatest depth so far.
    #[cell(unit = "m")]
    pub peak: f64,
    /// What has left by this cell.
    #[cell(unit = "m³")]
    pub drained: f64,
    /// The discharge through the face to the east.
    #[cell(unit = "m²/s")]
    pub east: f64,
    /// And to the south.
    #[cell(unit = "m²/s")]
    pub south: f64,
}

#[cell_space]
impl Flood {
    #[phase]
    fn momentum(&mut self, cx: &Context<Self>) {
        let [height, width] = cx.cell_size();
        let (west, north) = (cx.west(), cx.north());
        let (east, south) = (cx.east(), cx.south());
        let along_row = smoothed(self.east, (west.exists(), west.east), (cx.at([0, 2]).exists(), east.east));
        let along_column = smoothed(self.south, (north.exists(), north.south), (cx.at([2, 0]).exists(), south.south));
        self.east = self.discharge([self.east, along_row], east, width, cx);
        self.south = self.discharge([self.south, along_column], south, height, cx);
    }

    #[phase]
    fn mass(&mut self, cx: &Context<Self>) {
        let [height, width] = cx.cell_size();
        let (west, north) = (cx.west(), cx.north());
        let (east, south) = (cx.east(), cx.south());
        // The cell that gives the water scales it, and both use the result.
        let own = self.share(west.east, north.south, cx);
        let rationed = |flow: f64, before: f64, after: f64| flow * if flow > 0.0 { before } else { after };
        let west = rationed(west.east, west.share(cx.at([0, -2]).east, cx.north_west().south, cx), own);
        let north = rationed(north.south, north.share(cx.north_west().east, cx.at([-2, 0]).south, cx), own);
        (self.east, self.south) = (
            rationed(self.east, own, east.share(self.east, cx.north_east().south, cx)),
            rationed(self.south, own, south.share(cx.south_west().east, self.south, cx)),
        );
        let gain = (west - self.east) * (1.0 / width) + (north - self.south) * (1.0 / height);
        let depth = (self.depth + cx.elapsed().as_f64() * (self.source(cx.params()) + gain)).max(0.0);
        self.drained += if self.outlet { depth * height * width } else { 0.0 };
        let before = std::mem::replace(&mut self.depth, if self.outlet { 0.0 } else { depth });
        self.peak = self.peak.max(before).max(self.depth);
    }

    #[global]
    fn pace(budget: &mut Budget, space: &mut Whole<Self>) {
        let [height, width] = space.cell_size();
        let storm = *space.params();
        budget.stored = space.sum(|cell| cell.depth) * height * width;
        budget.drained = space.sum(|cell| cell.drained);
        if space.time() == 0 {
            budget.supplied = budget.stored + budget.drained;
        } else {
            budget.supplied += space.sum(|cell| cell.source(&storm)) * height * width * space.elapsed().as_f64();
            budget.steps += 1;
        }
        let wave_speed = (GRAVITY * space.max(|cell| cell.depth).max(0.0)).sqrt();
        space.set_next_step((COURANT * height.min(width) / wave_speed).min(storm.max_step));
    }

    /// The share of its outflow that the cell has the water for, with these discharges through its other two faces.
    fn share(&self, west: f64, north: f64, cx: &Context<Self>) -> f64 {
        let [height, width] = cx.cell_size();
        let sideways = self.east.max(0.0) - west.min(0.0);
        let lengthways = self.south.max(0.0) - north.min(0.0);
        let loss = cx.elapsed().as_f64() * (sideways * (1.0 / width) + lengthways * (1.0 / height));
        if loss > self.depth { self.depth / loss } else { 1.0 }
    }

    /// In m/s.
    fn source(&self, storm: &Storm) -> f64 {
        if self.outlet { 0.0 } else { self.inflow + storm.rain / 3.6e6 }
    }

    /// The next discharge towards `far`, from the `last` and its `smoothed` value.
    fn discharge(&self, [last, smoothed]: [f64; 2], far: Neighbor<Self>, distance: f64, cx: &Context<Self>) -> f64 {
        let storm = cx.params();
        let rise = far.elevation - self.elevation;
        let depth = self.depth.max(rise + far.depth) - rise.max(0.0);
        let slope = (rise + far.depth - self.depth) * (1.0 / distance);
        let given = |manning: f64| if manning.is_nan() { storm.roughness } else { manning };
        let manning = (given(self.manning) + given(far.manning)) / 2.0;
        let pull = GRAVITY * cx.elapsed().as_f64();
        let conveyance = math::powf(depth.max(DRY), 7.0 / 3.0);
        let flow =
            (smoothed - pull * depth * slope) * conveyance / (conveyance + pull * manning * manning * last.abs());
        let most = if storm.froude_cap { depth * (GRAVITY * depth).sqrt() } else { f64::INFINITY };
        if far.exists() && depth > DRY { flow.min(most).max(-most) } else { 0.0 }
    }
}

/// A face's discharge, weighted with those of the faces before and after it. Each comes with whether it is open.
#[inline(always)]
fn smoothed(own: f64, before: (bool, f64), after: (bool, f64)) -> f64 {
    let mean = match (before, after) {
        ((true, before), (true, after)) => (before + after) / 2.0,
        ((true, other), _) | (_, (true, other)) => other,
        _ => own,
    };
    OWN_WEIGHT * own + (1.0 - OWN_WEIGHT) * mean
}
