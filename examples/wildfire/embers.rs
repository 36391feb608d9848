//! Spotting: embers that the wind carries ahead of the front.

use super::fire::Wildfire;
use celldevs::math;
use celldevs::prelude::*;

/// A cell that has just caught fire may send one downwind, over a distance that is drawn from an exponential law.
pub fn loft(cx: &Context<Wildfire>) {
    let scenario = cx.params();
    if scenario.embers == 0.0 || scenario.wind_speed == 0.0 || !cx.chance(scenario.embers) {
        return;
    }
    let distance = -scenario.ember_distance * math::ln(1.0 - cx.random());
    let way = scenario.wind().with_length(distance);
    let [height, width] = cx.cell_size();
    let offset = [-way.north / height, way.east / width].map(|cells| cells.round() as isize);
    let metres_per_minute = scenario.wind_speed * 1000.0 / 60.0;
    if let Some(landing) = cx.position_at(offset) {
        cx.send_to_after(landing, (), distance / metres_per_minute);
    }
}
