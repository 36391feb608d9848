//! All that has been recorded, whatever the model, and its description for the page (`page/run.js`).

use super::column::Change;
use super::field::Field;
use super::film::{Film, Link};
use super::geometry::Geometry;
use super::lanes::Lanes;
use super::layer::{Layer, Summary};
use super::thinned::Thinned;
use crate::Time;
use serde_json::{Value, json};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_ROWS: usize = 2048;

/// What is settled before the first frame.
pub(super) struct Heading {
    pub title: String,
    pub about: &'static str,
    pub time_unit: String,
    /// The field that the page opens on.
    pub shown: usize,
    pub light: Option<String>,
    pub names: Vec<String>,
    pub outlines: Option<Value>,
    pub ground: Option<Value>,
    pub notes: Vec<String>,
    /// The names of the scalars of the global state.
    pub global: Vec<String>,
}

/// The statistics of one time.
struct Row {
    time: Time,
    fields: Vec<Vec<f64>>,
    global: Vec<f64>,
}

pub(super) struct Store {
    heading: Heading,
    pub geometry: Geometry,
    fields: Vec<Field>,
    film: Film,
    rows: Thinned<Row>,
    /// The distance between the numbers of the frames that are offered.
    spacing: u64,
    pub lanes: Lanes,
    /// Counts the changes, so that a live page can wait for the next.
    pub version: u64,
}

/// A store that a server's threads may read during the run.
#[derive(Clone)]
pub(super) struct Shared(Arc<Mutex<Store>>);

impl Shared {
    pub fn new(heading: Heading, geometry: Geometry, fields: Vec<Field>, budget: usize) -> Self {
        let film = Film::new(budget);
        let rows = Thinned::new();
        Self(Arc::new(Mutex::new(Store {
            heading,
            geometry,
            fields,
            film,
            rows,
            spacing: 1,
            lanes: Lanes::default(),
            version: 0,
        })))
    }

    /// Only a user's `Debug` or iterator can panic under the lock, and that leaves the store whole.
    pub fn lock(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Store {
    /// One for each field, with nothing read.
    pub fn layers(&self) -> Vec<Layer> {
        self.fields.iter().map(|field| Layer::new(self.geometry.blocks, &field.scale)).collect()
    }

    /// Keeps only what has a multiple of `spacing` for its number.
    #[cfg_attr(not(feature = "runner"), allow(dead_code))]
    pub fn set_spacing(&mut self, spacing: u64) {
        self.spacing = spacing;
        self.rows.widen(spacing);
        self.film.widen(spacing);
    }

    /// Whether the statistics with this number would outlast the next. They are thinned less than frames.
    pub fn wants_row(&self, number: u64) -> bool {
        self.rows.wants(number)
    }

    pub fn wants_frame(&self, number: u64) -> bool {
        self.film.wants(number)
    }

    /// Adds each field's figures and, for a frame, its change since the last.
    pub fn add(
        &mut self,
        number: u64,
        time: Time,
        summaries: &[Summary],
        global: Vec<f64>,
        changes: Option<Vec<Change>>,
        links: Option<Vec<Link>>,
    ) {
        let fields = self.fields.iter_mut().zip(summaries).map(|(field, summary)| field.note(summary)).collect();
        self.rows.push(number, Row { time, fields, global }, MOST_ROWS);
        if let Some(changes) = changes {
            self.film.push(number, time, changes, links);
        }
        self.version += 1;
    }

    /// Frames whose id is at most `known` are only named.
    pub fn describe(&self, known: u64, live: Value) -> Value {
        let Heading { title, about, time_unit, shown, light, names, outlines, ground, notes, global } = &self.heading;
        let stride = self.film.stride() / self.spacing;
        let thinning = (stride > 1).then(|| format!("One frame in {stride} was kept."));
        let notes: Vec<_> =
            notes.iter().cloned().chain(self.geometry.note()).chain(thinning).chain(self.lanes.note()).collect();
        let rows = self
            .rows
            .iter()
            .map(|row| json!({ "time": row.time.as_f64(), "fields": row.fields, "global": row.global }));
        let mut run = json!({
            "title": title,
            "about": about,
            "timeUnit": time_unit,
            "space": self.geometry.describe(),
            "fields": self.fields.iter().map(Field::describe).collect::<Value>(),
            "names": names,
            "global": global,
            "outlines": outlines.as_ref().filter(|_| known == 0),
            "ground": ground,
            "shown": shown,
            "light": light,
            "statistics": rows.collect::<Value>(),
            "lanes": self.lanes.describe(),
            "notes": notes,
            "live": live,
        });
        // `json!` would copy them.
        run["frames"] = self.film.describe(known);
        run
    }
}
