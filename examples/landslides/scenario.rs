//! What the landslides' programs have in common.

use celldevs::Model;
use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;
use celldevs::runner::Run;

/// `cell` makes a state of an elevation and a depth of debris, and `debris` gives that depth back.
pub fn runner<'a, M: Model<Position = [usize; 2]>>(
    side: usize,
    cell: fn(f64, f64) -> M,
    debris: fn(&M) -> f64,
) -> Runner<'a, M> {
    let start = move |site: &Site<'_, M>| {
        let (elevation, debris) = hillside(site.position(), site.shape());
        cell(elevation, debris)
    };
    let depths = Scale::continuous(Palette::Blues).range(0.0, f64::INFINITY);
    M::runner([side; 2])
        .cell_size([10.0; 2])
        .init(start)
        .show("debris", depths)
        .relief("elevation")
        .prepare_with(|slide, run| {
            warn_of_oblong_cells(slide.cell_size(), run);
            Ok(())
        })
        .conclude(move |slide, run| {
            warn_of_debris_at_edge(slide, debris, run);
            Ok(())
        })
}

fn warn_of_oblong_cells([height, width]: [f64; 2], run: &mut Run<'_>) {
    if (width / height - 1.0).abs() > 0.05 {
        run.warn(format_args!(
            "the cells are {height:.2} m by {width:.2} m, but the rule takes all neighbours to be equally far; \
             resample the maps to square cells in metres, as with `gdalwarp -tr`"
        ));
    }
}

/// No debris leaves the map, so its edge and its no-data dam a slide as a wall would.
fn warn_of_debris_at_edge<M: Model<Position = [usize; 2]>>(slide: &Space<M>, debris: fn(&M) -> f64, run: &mut Run<'_>) {
    // A made-up hillside has nothing beyond it. A resumed run knows its map, but not its files.
    if run.file_of("elevation").is_none() && run.georeference().is_none() {
        return;
    }
    let [rows, cols] = slide.shape();
    let is_at_edge = |[row, col]: [usize; 2]| {
        let is_outermost = row == 0 || col == 0 || row + 1 == rows || col + 1 == cols;
        let beside = || [[row - 1, col], [row + 1, col], [row, col - 1], [row, col + 1]];
        is_outermost || beside().into_iter().any(|position| slide.get(position).is_none())
    };
    let (mut total, mut at_edge) = (0.0, 0.0);
    for (position, cell) in slide.iter().filter(|(_, cell)| debris(cell) > 0.0) {
        total += debris(&cell);
        if is_at_edge(position) {
            at_edge += debris(&cell);
        }
    }
    // Less is only the film that a slide leaves behind it.
    if at_edge > 0.001 * total {
        let map = run.file_of("elevation").map(|path| format!(" in {}", path.display())).unwrap_or_default();
        run.warn(format_args!(
            "the slide reached the edge of the map{map}, which stops it as a wall would: {:.1}% of the debris lies \
             there; give a map that reaches farther",
            100.0 * at_edge / total
        ));
    }
}

/// A loose mass high in a winding gully that opens on a plain to the south-west: the surface and the debris in it, in
/// metres, for cells of 10 m. Any shape holds the whole hillside.
pub fn hillside([row, col]: [usize; 2], [rows, cols]: [usize; 2]) -> (f64, f64) {
    let (south, east) = ((row as f64 + 0.5) / rows as f64, (col as f64 + 0.5) / cols as f64);
    let (along, across) = ((1.0 + east - south) / 2.0, (east + south) / 2.0);
    let uphill = f64::exp(14.0 * (along - 0.42)).ln_1p() / 14.0;
    let off_course = across - 0.5 - 0.05 * f64::sin(14.0 * along);
    let spurs = 1.0 + 0.04 * f64::sin(45.0 * along + 9.0 * f64::sin(11.0 * across));
    let banks = 0.2 * uphill.sqrt() * spurs * (1.0 - f64::exp(-40.0 * off_course.powi(2)));
    let ground = 10.0 * cols as f64 * (0.05 * along + 0.55 * uphill + banks);
    let from_centre = f64::hypot(along - 0.8, across - 0.47) / 0.09;
    let debris = 12.0 * (1.0 - from_centre.powi(2)).max(0.0);
    (ground + debris, debris)
}
