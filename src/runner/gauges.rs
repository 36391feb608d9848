//! Named points, whose fields go to a table over time.

use super::columns::Columns;
use super::locator::{Locator, Spot};
use super::places::{Places, key, number};
use super::sheet::{Sheet, column_name, entry, unguarded};
use crate::fields::chunk_for;
use crate::files::{FileError, Georeference, Table, quoted};
use crate::leaves::{Leaf, fields};
use celldevs_core::untyped::{Schema, SpaceView};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const OWN_COLUMNS: [&str; 2] = ["time", "name"];
/// About the most memory that a gauge takes.
const GAUGE_BYTES: usize = 512;

struct Gauge {
    name: String,
    cell: usize,
    spot: Spot,
}

pub(super) struct Gauges {
    path: PathBuf,
    gauges: Vec<Gauge>,
    fields: Vec<Leaf>,
}

impl Gauges {
    /// Further columns are not read: a list of stations has many.
    pub fn read(
        path: &Path,
        schema: &Schema,
        places: &Places,
        georeference: Option<&Georeference>,
    ) -> Result<Self, FileError> {
        let table = Table::read(path)?;
        let mut columns = Columns::new(&table, path);
        let names = columns.require(&["name"])?;
        // An `id` would be the station's own.
        let locator = Locator::new(&mut columns, places, georeference, &["cell"])?;
        columns.afford(GAUGE_BYTES)?;
        let mut gauges = Vec::new();
        let mut seen = HashSet::new();
        for row in table.rows() {
            let name = unguarded(row.text(names));
            if name.is_empty() {
                return Err(columns.error(row, "a gauge's name is missing"));
            }
            let owner = format!("gauge {}", quoted(&name));
            let refuse = |cause: &str| columns.error(row, format!("{owner}: {cause}"));
            if !seen.insert(key(&name)) {
                return Err(refuse("an earlier one has that name"));
            }
            let ranges = locator.ranges(row).map_err(|cause| refuse(&cause))?;
            if ranges.iter().any(|range| range.len() != 1) {
                return Err(refuse("it must lie in one cell, not in a range"));
            }
            let cell = number(&places.shape, &Vec::from_iter(ranges.iter().map(|range| range.start)));
            gauges.push(Gauge { name, cell, spot: locator.spot(row, ranges).of(&owner) });
        }
        if gauges.is_empty() {
            return Err(FileError::new(path, "it has no rows"));
        }
        Ok(Self { path: path.to_owned(), gauges, fields: fields(schema) })
    }

    /// Refuses a gauge that has no cell to read.
    pub fn check(&self, places: &Places, space: &dyn SpaceView) -> Result<(), FileError> {
        self.gauges.iter().try_for_each(|gauge| gauge.spot.check(&self.path, places, space))
    }

    pub fn write_header(&self, sheet: &mut Sheet) {
        sheet.extend(OWN_COLUMNS);
        for field in &self.fields {
            sheet.text(&column_name(&field.name, &OWN_COLUMNS));
        }
        sheet.end_row();
    }

    /// A line for each gauge. The fields of a cell that has been removed are blank.
    pub fn rows(&self, space: &dyn SpaceView) -> String {
        let mut chunk = chunk_for(space, &self.fields);
        let mut rows = Vec::new();
        for gauge in &self.gauges {
            space.read(gauge.cell..gauge.cell + 1, &mut chunk);
            let mut row = vec![space.time().to_string(), entry(&gauge.name, ',')];
            row.extend(self.fields.iter().map(|field| field.text_or_blank(field.scalars_in(&chunk)[0])));
            rows.push(row.join(","));
        }
        rows.join("\n")
    }
}
