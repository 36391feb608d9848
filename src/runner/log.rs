//! Streams a run's changes to a CSV file, in our form or in Cadmium's.

use super::layout::Layout;
use super::places::coordinates;
use super::sheet::{Sheet, column_name};
use crate::Time;
use crate::fields::Chunks;
use crate::files::FileError;
use crate::leaves::{Leaf, fields};
use celldevs_core::untyped::{Change, Kind, Scalar, SpaceView};
use std::path::Path;

/// The port on which a Cadmium cell shows its state to its neighbours. Rows of its own state have none.
const PORT: &str = "outputNeighborhood";

pub(super) struct Log<'a> {
    pub sheet: Sheet,
    layout: &'a Layout,
    fields: Vec<Leaf>,
    pub is_cadmium: bool,
}

impl<'a> Log<'a> {
    pub fn create(path: &Path, layout: &'a Layout) -> Result<Self, FileError> {
        let fields: Vec<_> = fields(layout.schema).into_iter().filter(|field| !field.is_constant).collect();
        let own = [vec!["time".to_owned(), "round".to_owned()], layout.places.columns()].concat();
        let mut sheet = Sheet::create(path, ',')?;
        sheet.extend(&own).extend(fields.iter().map(|field| column_name(&field.name, &own))).end_row();
        Ok(Self { sheet, layout, fields, is_cadmium: false })
    }

    pub fn create_cadmium(path: &Path, layout: &'a Layout, space: &dyn SpaceView) -> Result<Self, FileError> {
        let mut fields = fields(layout.schema);
        fields.sort_by_key(|field| layout.viewed.iter().position(|&index| index == field.index).unwrap_or(usize::MAX));
        let mut log = Self { sheet: Sheet::create(path, ';')?, layout, fields, is_cadmium: true };
        log.sheet.extend(["time", "model_id", "model_name", "port_name", "data"]).end_row();
        log.add_space(space, "");
        log.add_space(space, PORT);
        Ok(log)
    }

    pub fn add(&mut self, change: Change<'_>) {
        let Change { cell, after: scalars, .. } = change;
        if self.is_cadmium {
            self.add_cadmium_row(change.time, cell, "", scalars);
            self.add_cadmium_row(change.time, cell, PORT, scalars);
        } else {
            let sheet = self.layout.places.write(cell, self.sheet.plain(change.time).plain(change.round));
            sheet.extend(self.fields.iter().map(|field| field.text_or_blank(field.among(scalars)))).end_row();
        }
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
        let places = &self.layout.places;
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

    pub fn finish(mut self, space: &dyn SpaceView) -> Result<(), FileError> {
        if self.is_cadmium {
            self.add_space(space, "");
        }
        self.sheet.finish()
    }
}
