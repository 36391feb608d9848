//! Streams a run's changes to a CSV file, in our form or in Cadmium's.

use super::layout::Layout;
use super::partial::SavedSheet;
use super::places::{Places, coordinates};
use super::sheet::{Sheet, column_name};
use crate::Time;
use crate::background::Background;
use crate::fields::Chunks;
use crate::files::FileError;
use crate::leaves::{Leaf, fields};
use celldevs_core::untyped::{Change, Kind, Scalar, SpaceView};
use std::path::Path;
use std::time::{Duration, Instant};

/// The port on which a Cadmium cell shows its state to its neighbours. Rows of its own state have none.
const PORT: &str = "outputNeighborhood";
/// About so many scalars are written at a time.
const BATCH: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Own,
    Cadmium,
}

pub(super) struct Log {
    pub form: Form,
    /// Those that are not yet written: each one's time, round and cell, and all their scalars.
    changes: Vec<(Time, u64, usize)>,
    scalars: Vec<Scalar>,
    writer: Background<Writer>,
    /// What the run has waited for it.
    pub spent: Duration,
}

struct Writer {
    form: Form,
    sheet: Sheet,
    places: Places,
    fields: Vec<Leaf>,
}

impl Log {
    /// An empty one, to [start](Self::start) or [resume](Self::resume).
    pub fn create(path: &Path, form: Form, layout: &Layout, has_thread: bool) -> Result<Self, FileError> {
        let mut fields = fields(layout.schema);
        let place = |field: &Leaf| layout.viewed.iter().position(|&index| index == field.index).unwrap_or(usize::MAX);
        match form {
            Form::Own => fields.retain(|field| !field.is_constant),
            Form::Cadmium => fields.sort_by_key(place),
        }
        let sheet = Sheet::create(path, if form == Form::Own { ',' } else { ';' })?;
        let writer = Background::new(Writer { form, sheet, places: layout.places.clone(), fields }, has_thread);
        Ok(Self { form, changes: Vec::new(), scalars: Vec::new(), writer, spent: Duration::ZERO })
    }

    /// Writes what comes before the changes. Only Cadmium's form needs the space.
    pub fn start(&mut self, space: Option<&dyn SpaceView>) {
        let writer = &mut *self.writer.get();
        match space.filter(|_| self.form == Form::Cadmium) {
            Some(space) => {
                writer.sheet.extend(["time", "model_id", "model_name", "port_name", "data"]).end_row();
                writer.add_space(space, "");
                writer.add_space(space, PORT);
            }
            None => {
                let own = [vec!["time".to_owned(), "round".to_owned()], writer.places.columns()].concat();
                let fields = writer.fields.iter().map(|field| column_name(&field.name, &own));
                writer.sheet.extend(&own).extend(fields).end_row();
            }
        }
    }

    /// As [`Sheet::resume`].
    pub fn resume(&mut self, checkpoint: &Path, saved: Option<&SavedSheet>) -> Result<bool, FileError> {
        self.writer.get().sheet.resume(checkpoint, saved)
    }

    pub fn add(&mut self, change: Change<'_>) {
        self.changes.push((change.time, change.round, change.cell));
        self.scalars.extend_from_slice(change.after);
        if self.scalars.len() + self.changes.len() >= BATCH {
            let clock = Instant::now();
            self.write_batch();
            self.spent += clock.elapsed();
        }
    }

    fn write_batch(&mut self) {
        let changes: Vec<_> = self.changes.drain(..).collect();
        let scalars: Vec<_> = self.scalars.drain(..).collect();
        self.writer.start(size_of_val(&scalars[..]), move |writer| writer.add(&changes, &scalars));
    }

    /// Lets `use_sheet` have the file, with all changes so far.
    pub fn with_sheet<T>(&mut self, use_sheet: impl FnOnce(&mut Sheet) -> T) -> T {
        self.write_batch();
        use_sheet(&mut self.writer.get().sheet)
    }

    pub fn finish(mut self, space: &dyn SpaceView) -> Result<(), FileError> {
        self.write_batch();
        let mut writer = self.writer.into_inner();
        if self.form == Form::Cadmium {
            writer.add_space(space, "");
        }
        writer.sheet.finish()
    }
}

impl Writer {
    fn add(&mut self, changes: &[(Time, u64, usize)], mut scalars: &[Scalar]) {
        let width = scalars.len() / changes.len().max(1);
        for of_round in changes.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (time, round, _) = of_round[0];
            let moment = format!("{time},{round}");
            for &(_, _, cell) in of_round {
                let state = scalars.split_off(..width).expect("each change has a state");
                if self.form == Form::Cadmium {
                    self.add_cadmium_row(time, cell, "", state);
                    self.add_cadmium_row(time, cell, PORT, state);
                } else {
                    self.add_row(&moment, cell, state);
                }
            }
        }
    }

    fn add_row(&mut self, moment: &str, cell: usize, state: &[Scalar]) {
        let sheet = self.places.write(cell, self.sheet.word(moment));
        for field in &self.fields {
            match field.among(state) {
                Some(Scalar::Bool(truth)) => sheet.word(if truth { "true" } else { "false" }),
                Some(scalar) => sheet.word(&field.text(scalar)),
                None => sheet.word(""),
            };
        }
        sheet.end_row();
    }

    fn add_space(&mut self, space: &dyn SpaceView, port: &str) {
        let mut chunks = Chunks::new(space, &self.fields);
        while let Some((first, chunk)) = chunks.next() {
            for cell in 0..chunk.is_present.len() {
                if let Some(state) = chunk.state(cell) {
                    self.add_cadmium_row(space.time(), first + cell, port, &state);
                }
            }
        }
    }

    fn add_cadmium_row(&mut self, time: Time, cell: usize, port: &str, scalars: &[Scalar]) {
        let places = &self.places;
        self.sheet.plain(time).plain(cell);
        if let Some(name) = places.names.get(cell) {
            self.sheet.text(name);
        } else {
            let shifted = coordinates(&places.shape, cell).zip(&places.origin).map(|(x, origin)| x as i64 + origin);
            self.sheet.plain(format_args!("({})", shifted.map(|x| x.to_string()).collect::<Vec<_>>().join(",")));
        }
        // The viewer reads numbers only.
        let number = |field: &Leaf| match field.kind {
            Kind::Bool | Kind::Enum(..) => field.value(scalars[field.index]).to_string(),
            _ => field.text(scalars[field.index]),
        };
        let data: Vec<_> = self.fields.iter().map(number).collect();
        self.sheet.plain(port).plain(format_args!("<{}>", data.join(","))).end_row();
    }
}
