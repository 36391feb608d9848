//! Tells whether two coordinate systems are one, by where they put a grid. How they are spelt does not count.

use super::{Axes, Crs, Definition};
use crate::files::georeference::Georeference;

/// Datums lie within so many metres of each other, which does not show in larger cells.
const FARTHEST_DATUM: f64 = 1000.0;
/// Today's datums, such as WGS 84, NAD83 and ETRS89, agree to within so many metres, as do the register's shifts for
/// one datum. Older ones are much farther off.
const SAME_DATUM: f64 = 25.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Agreement {
    /// They put each cell in the same place, or one of them gives no place.
    Same,
    Different,
    /// One of them cannot be followed.
    Unknown,
}

impl Georeference {
    /// Whether `other`'s system would put this grid, of `shape`, where its own does.
    pub(crate) fn compare_system(&self, other: &Self, shape: &[usize]) -> Agreement {
        let (ours, theirs) = (self.crs(), other.crs());
        let has_same_code = ours.code.is_some() && ours.code == theirs.code;
        if has_same_code || self.projection == other.projection {
            return Agreement::Same;
        }
        let are_named = ours.label().is_some() && theirs.label().is_some();
        match (ours.axes, theirs.axes) {
            (Axes::Unknown, _) | (_, Axes::Unknown) if are_named => Agreement::Unknown,
            (Axes::Unknown, _) | (_, Axes::Unknown) => Agreement::Same,
            (Axes::Geographic(_), Axes::Geographic(_)) | (Axes::Projected(_), Axes::Projected(_)) => {
                self.compare_places(&ours, &theirs, shape)
            }
            (Axes::Geographic(_), _) | (_, Axes::Geographic(_)) => Agreement::Different,
            _ if has_other_unit(&ours, &theirs) => Agreement::Different,
            _ => Agreement::Same,
        }
    }

    fn compare_places(&self, ours: &Crs, theirs: &Crs, shape: &[usize]) -> Agreement {
        let (Some(our_globe), Some(their_globe)) = (ours.globe(), theirs.globe()) else {
            return if has_other_unit(ours, theirs) { Agreement::Different } else { Agreement::Unknown };
        };
        let [height, width] = self.ground_size(shape);
        let cell = height.min(width);
        let is_other_datum = our_globe.has_other_ellipsoid(&their_globe) || datum_gap(ours, theirs) > Some(SAME_DATUM);
        let are_datums_known =
            [ours, theirs].iter().all(|crs| crs.definition.as_ref().is_some_and(Definition::has_ellipsoid));
        if are_datums_known && is_other_datum && cell < FARTHEST_DATUM {
            return Agreement::Different;
        }
        let gap = |point| Some(our_globe.distance(our_globe.locate(point)?, their_globe.locate(point)?));
        match self.sample_points(shape).filter_map(gap).reduce(f64::max) {
            Some(gap) if gap <= cell / 2.0 => Agreement::Same,
            Some(gap) if are_datums_known || gap > FARTHEST_DATUM => Agreement::Different,
            _ => Agreement::Unknown,
        }
    }

    /// How well its system is known: 0 for not at all, and more for better.
    pub(crate) fn system_rank(&self) -> usize {
        let crs = self.crs();
        let known = [self.projection.is_some(), crs.axes != Axes::Unknown, crs.globe().is_some()];
        known.into_iter().filter(|&is_known| is_known).count()
    }

    /// The name of its system, for people.
    pub(crate) fn system_label(&self) -> Option<String> {
        self.crs().label()
    }

    /// The number of its system in the EPSG register, if the file gives it.
    pub(crate) fn system_code(&self) -> Option<u16> {
        self.crs().code
    }
}

impl Crs {
    pub(super) fn label(&self) -> Option<String> {
        let name = self.name.as_deref().map(crate::files::quoted);
        match (name, self.code) {
            (Some(name), Some(code)) => Some(format!("{name} (EPSG:{code})")),
            (name, code) => name.or(code.map(|code| format!("EPSG:{code}"))),
        }
    }
}

fn has_other_unit(ours: &Crs, theirs: &Crs) -> bool {
    ours.linear_unit().is_some_and(|metres| theirs.has_other_unit_than(metres))
}

/// In metres. Files spell one datum with many shifts, so only those of the register are compared.
fn datum_gap(ours: &Crs, theirs: &Crs) -> Option<f64> {
    let shift = |crs: &Crs| super::epsg::system(crs.code?)?.definition?.datum_shift();
    let (ours, theirs) = (shift(ours)?, shift(theirs)?);
    Some((0..3).map(|axis| (ours[axis] - theirs[axis]).powi(2)).sum::<f64>().sqrt())
}
