//! Rothermel's (1972) rate of surface spread, with Albini's (1976) corrections and an elliptical front.
//!
//! The equations are in feet, pounds, minutes and Btu. What goes in and out is in metres, minutes, km/h and kJ.

use super::vector::Vector;
use celldevs::CellValue;

pub const METRES_PER_FOOT: f64 = 0.3048;
const KILOJOULES_PER_BTU: f64 = 1.055_055_853;
/// In lb/ft³.
const PARTICLE_DENSITY: f64 = 32.0;
const TOTAL_MINERALS: f64 = 0.0555;
const EFFECTIVE_MINERALS: f64 = 0.010;
/// The surface-to-volume ratios, in 1/ft, that part the size classes.
const CLASS_LIMITS: [f64; 5] = [1200.0, 192.0, 96.0, 48.0, 16.0];

/// Fractions of dry weight.
#[derive(Clone, Copy)]
pub struct Moisture {
    /// Of 1-hour, 10-hour and 100-hour fuel.
    pub dead: [f64; 3],
    pub herb: f64,
    pub woody: f64,
}

pub struct FuelBed {
    /// In ft.
    pub depth: f64,
    /// The moisture at which dead fuel stops burning.
    pub extinction: f64,
    /// Of 1-hour, 10-hour, 100-hour, live herbaceous and live woody fuel, in lb/ft².
    pub loads: [f64; 5],
    /// Their surface-to-volume ratios, in 1/ft.
    pub ratios: [f64; 5],
    /// In Btu/lb.
    pub heat_content: f64,
    /// Whether its herbs turn into dead fuel as they dry.
    pub cures: bool,
}

#[derive(Clone, Copy)]
struct Particle {
    load: f64,
    ratio: f64,
    moisture: f64,
}

impl Particle {
    fn size_class(&self) -> usize {
        CLASS_LIMITS.iter().filter(|&&limit| self.ratio < limit).count()
    }
}

fn total(particles: &[Particle], value: impl Fn(&Particle) -> f64) -> f64 {
    particles.iter().filter(|p| p.load > 0.0).map(value).sum()
}

/// A mean that is weighted by surface area.
fn mean(particles: &[Particle], value: impl Fn(&Particle) -> f64) -> f64 {
    total(particles, |p| p.ratio * p.load * value(p)) / total(particles, |p| p.ratio * p.load)
}

/// What burns of the dead or of the live fuel, in lb/ft².
fn damped_load(particles: &[Particle], extinction: f64) -> f64 {
    let class_load = |p: &Particle| total(particles, |q| if q.size_class() == p.size_class() { q.load } else { 0.0 });
    match mean(particles, |p| p.moisture) / extinction {
        r if r < 1.0 => mean(particles, class_load) * (1.0 - 2.59 * r + 5.11 * r * r - 3.52 * r * r * r),
        // Too wet, or there is no such fuel.
        _ => 0.0,
    }
}

/// A fire without wind or slope.
pub struct Combustion {
    /// In Btu/ft²/min.
    pub reaction_intensity: f64,
    /// In ft/min.
    pub base_rate: f64,
    ratio: f64,
    packing: f64,
    relative_packing: f64,
}

impl FuelBed {
    /// The four dead loads, of which the last is cured herbs, and the two live ones.
    fn particles(&self, Moisture { dead, herb, woody }: Moisture) -> [Particle; 6] {
        let cured = if self.cures { ((1.2 - herb) / 0.9).clamp(0.0, 1.0) } else { 0.0 };
        let part =
            |i: usize, share, moisture| Particle { load: self.loads[i] * share, ratio: self.ratios[i], moisture };
        [
            part(0, 1.0, dead[0]),
            part(1, 1.0, dead[1]),
            part(2, 1.0, dead[2]),
            part(3, cured, dead[0]),
            part(3, 1.0 - cured, herb),
            part(4, 1.0, woody),
        ]
    }

    pub fn burn(&self, moisture: Moisture) -> Combustion {
        let all = self.particles(moisture);
        let (dead, live) = all.split_at(4);

        let ratio = mean(&all, |p| p.ratio);
        let bulk_density = total(&all, |p| p.load) / self.depth;
        let packing = bulk_density / PARTICLE_DENSITY;
        let relative_packing = packing / (3.348 * ratio.powf(-0.8189));
        let a = 133.0 * ratio.powf(-0.7913);
        let velocity = ratio.powf(1.5) / (495.0 + 0.0594 * ratio.powf(1.5))
            * relative_packing.powf(a)
            * (a * (1.0 - relative_packing)).exp();

        let heating = |p: &Particle| (-138.0 / p.ratio).exp();
        let fine_dead = total(dead, |p| p.load * heating(p));
        let fine_moisture = total(dead, |p| p.load * heating(p) * p.moisture) / fine_dead;
        let fine_live = total(live, |p| p.load * (-500.0 / p.ratio).exp());
        let live_extinction =
            self.extinction.max(2.9 * fine_dead / fine_live * (1.0 - fine_moisture / self.extinction) - 0.226);
        let net_load =
            (1.0 - TOTAL_MINERALS) * (damped_load(dead, self.extinction) + damped_load(live, live_extinction));
        let mineral_damping = (0.174 * EFFECTIVE_MINERALS.powf(-0.19)).min(1.0);
        let reaction_intensity = velocity * net_load * self.heat_content * mineral_damping;

        let flux_ratio = ((0.792 + 0.681 * ratio.sqrt()) * (packing + 0.1)).exp() / (192.0 + 0.2595 * ratio);
        let heat_sink = bulk_density * mean(&all, |p| heating(p) * (250.0 + 1116.0 * p.moisture));
        Combustion {
            reaction_intensity,
            base_rate: reaction_intensity * flux_ratio / heat_sink,
            ratio,
            packing,
            relative_packing,
        }
    }
}

/// How a fire's length over its width grows with the wind.
#[derive(Clone, Copy, CellValue)]
pub enum Ellipse {
    Linear,
    Behave,
}

impl Ellipse {
    /// `wind` is in ft/min.
    fn length_to_width(self, wind: f64) -> f64 {
        let mph = wind / 88.0;
        match self {
            Self::Linear => 1.0 + 0.25 * mph,
            Self::Behave => (0.936 * (0.1147 * mph).exp() + 0.461 * (-0.0692 * mph).exp() - 0.397).clamp(1.0, 8.0),
        }
    }
}

impl Combustion {
    /// What the flaming front gives off as it passes, in kJ/m². It takes as long as Anderson (1969) found.
    pub fn heat(&self) -> f64 {
        self.reaction_intensity * 384.0 / self.ratio * KILOJOULES_PER_BTU / METRES_PER_FOOT.powi(2)
    }

    /// `wind` is where it blows to, in km/h at midflame height. The length of `uphill` is rise over run.
    pub fn spread(&self, wind: Vector, uphill: Vector, ellipse: Ellipse) -> Spread {
        let b = 0.02526 * self.ratio.powf(0.54);
        let c = 7.47 * (-0.133 * self.ratio.powf(0.55)).exp();
        let k = c * self.relative_packing.powf(-0.715 * (-0.000359 * self.ratio).exp());
        let by_wind = wind.with_length(k * (wind.length() * 1000.0 / 60.0 / METRES_PER_FOOT).powf(b));
        let by_slope = uphill.with_length(5.275 * self.packing.powf(-0.3) * uphill.dot(uphill));
        let push = by_wind + by_slope;

        // Beyond this wind the fire gets no faster.
        let effective_wind = (push.length() / k).powf(1.0 / b).min(0.9 * self.reaction_intensity);
        let head_rate = self.base_rate * (1.0 + k * effective_wind.powf(b)) * METRES_PER_FOOT;
        let length_to_width = ellipse.length_to_width(effective_wind);
        let eccentricity = (length_to_width * length_to_width - 1.0).sqrt() / length_to_width;
        Spread { flank_rate: head_rate * (1.0 - eccentricity), head: push.with_length(eccentricity) }
    }
}

/// The ellipse that a fire covers in a minute, with the point of ignition at its rear focus.
#[derive(Clone, Copy, CellValue)]
pub struct Spread {
    /// At right angles to the head, in m/min.
    pub flank_rate: f64,
    /// It points to the head of the fire, and its length is the eccentricity.
    pub head: Vector,
}

impl Spread {
    /// In m/min.
    pub fn head_rate(self) -> f64 {
        self.flank_rate / (1.0 - self.head.length())
    }

    /// How fast the front moves at right angles to itself, in m/min, where the fire has come along `way`.
    pub fn front_rate(self, way: Vector) -> f64 {
        self.flank_rate / (way.with_length(1.0) - self.head).length()
    }
}

/// Byram's (1959) fireline intensity in kW/m, from the heat in kJ/m² and the rate in m/min.
pub fn intensity(heat: f64, rate: f64) -> f64 {
    heat * rate / 60.0
}

/// His flame length in metres, from that intensity.
pub fn flame_length(intensity: f64) -> f64 {
    0.45 * (intensity / KILOJOULES_PER_BTU * METRES_PER_FOOT).powf(0.46) * METRES_PER_FOOT
}
