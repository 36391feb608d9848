//! Records plain numbers, for a sibling crate whose models have no type.

use super::field::Field;
use super::geometry::Geometry;
use super::intake::Intake;
use super::page;
use super::settings::{MOST_FIELDS, USUAL_BUDGET, most_places};
use super::store::{Heading, Shared};
use crate::Time;
use crate::pictures::reduce::{scan_all, strips_of};
use crate::pictures::{Scale, Tiling};
use std::io::{self, Write};

/// The page knows this unit (`page/numbers.js`).
const CLOCK: &str = "hh:mm:ss:ms";

/// A field's value in every cell, NaN where there is none.
type Values<'a> = Box<dyn Iterator<Item = f64> + 'a>;

/// Like a [`Recording`](super::Recording), with the same budgets. The page opens on the first field.
pub struct UntypedRecording {
    store: Shared,
    intake: Intake,
}

impl UntypedRecording {
    /// A recording with no frames. Times are in seconds, and are shown as in CD++.
    pub fn new(title: &str, shape: &[usize], tiling: Tiling, fields: &[(String, Scale)]) -> Self {
        let omission =
            (fields.len() > MOST_FIELDS).then(|| format!("Only {MOST_FIELDS} of {} fields were kept.", fields.len()));
        let fields: Vec<_> =
            fields.iter().take(MOST_FIELDS).map(|(name, scale)| Field::new(name, "", scale.clone(), false)).collect();
        let geometry = Geometry::new(shape, Some(tiling), &[], most_places(&fields, USUAL_BUDGET));
        let (title, time_unit, notes) = (title.to_owned(), CLOCK.to_owned(), omission.into_iter().collect());
        let heading = Heading {
            title,
            about: "",
            global: Vec::new(),
            time_unit,
            shown: 0,
            light: None,
            names: Vec::new(),
            outlines: None,
            ground: None,
            notes,
        };
        let store = Shared::new(heading, geometry, fields, USUAL_BUDGET);
        Self { intake: Intake::new(store.clone(), Time::ZERO, false), store }
    }

    /// Offers a frame of each field's values, at no earlier a time than the last. Unless `is_forced`, one that
    /// thinning would drop is not read.
    pub fn add(&mut self, time: Time, values: Vec<Values<'_>>, is_forced: bool) -> io::Result<()> {
        if self.intake.offer(time) || is_forced {
            let strips = strips_of(self.store.lock().geometry.blocks);
            for (layer, mut values) in self.intake.layers.iter_mut().zip(values) {
                scan_all(&strips, &layer.scale.clone(), &mut values, &mut |parts, values| layer.add(parts, values))?;
            }
            self.intake.take(Vec::new(), None, is_forced);
        }
        Ok(())
    }

    /// Adds a message to the timeline's lane of this name.
    pub fn add_output(&mut self, lane: &str, time: Time, message: String) {
        self.store.lock().lanes.add(lane, &mut [(time, message)].into_iter());
    }

    /// Writes the page.
    pub fn write_html(&self, mut out: impl Write) -> io::Result<()> {
        page::write(&self.store.lock().describe(0, serde_json::Value::Null), &mut out)
    }
}
