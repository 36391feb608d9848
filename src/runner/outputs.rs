//! Writes the files of `--out` and `--history`, each whole or not at all.

use super::failure::{Failure, warn};
use super::history::History;
use super::places::{Places, with_dims};
use super::rasters::RasterWriter;
use super::settings::{Output, Span, has_extension};
use super::setup::Setup;
use super::sheet::{Sheet, column_name};
use crate::Time;
use crate::fields::{Chunks, column, numbers};
use crate::files::{FileError, Georeference, OutputFile, Raster, remove_stale_sidecars};
use crate::leaves::{Leaf, first_changing};
use crate::pictures::{Animation, Map, Scale, Tiling};
use celldevs_core::untyped::{Scalar, SpaceView};
use std::path::{Path, PathBuf};

const FORMATS: &str =
    "the name must end in .asc, .tif, .npy, .csv or .rle for values, or .png, .gif or .html for a picture";

/// One field's scalar at every position, where it has one.
pub(super) type Column<'a> = Box<dyn Iterator<Item = Option<Scalar>> + 'a>;

/// What outputs are made of.
pub(super) trait Fields {
    fn column<'a>(&'a self, field: &'a Leaf) -> Column<'a>;
    /// As a picture takes them.
    fn drawn<'a>(&'a self, field: &'a Leaf) -> Box<dyn Iterator<Item = f64> + 'a>;
}

impl Fields for &dyn SpaceView {
    fn column<'a>(&'a self, field: &'a Leaf) -> Column<'a> {
        Box::new(column(*self, field))
    }

    /// A picture leaves NaN blank, as masked, so a cell that holds one is drawn as having nothing yet.
    fn drawn<'a>(&'a self, field: &'a Leaf) -> Box<dyn Iterator<Item = f64> + 'a> {
        Box::new(Chunks::new(*self, [field]).flat_map(|chunk| {
            let mut numbers = field.numbers_in(chunk);
            for (number, is_present) in numbers.iter_mut().zip(field.presence_in(chunk)) {
                if is_present && number.is_nan() {
                    *number = f64::INFINITY;
                }
            }
            numbers
        }))
    }
}

enum Format {
    Data(Box<RasterWriter>),
    /// A row for each cell of a graph, with all these fields or else the one.
    Table(Option<Vec<Leaf>>),
    Picture(Box<Map>),
    Animation(Box<Animation>),
    History(Box<History>),
}

pub(super) struct Outputs<'a> {
    files: Vec<(PathBuf, Leaf, Format)>,
    places: &'a Places,
    time_unit: String,
}

impl<'a> Outputs<'a> {
    /// Checks that each output can be written, so that no run is wasted.
    pub fn plan(setup: &'a Setup<'_>, wanted: &[Output], space: &dyn SpaceView) -> Result<Self, Failure> {
        let Setup { scenario, outline, inputs, layout, .. } = setup;
        let named = |name: &String| outline.field(name).map_err(Failure::in_scenario);
        scenario.scales.iter().try_for_each(|(field, _)| named(field).map(drop))?;
        let shown = scenario.shown.as_ref().map(named).transpose()?.or_else(|| first_changing(&outline.fields));
        let shown = shown.ok_or_else(|| Failure::Run("the model's fields hold no values".to_owned()))?;
        let relief = scenario.relief.as_ref().map(named).transpose()?;
        let look = |field: &Leaf, scale: &Option<Scale>| {
            let own = || scenario.scales.iter().rfind(|(name, _)| *name == field.name).map(|(_, scale)| scale.clone());
            let scale = scale.clone().or_else(own).unwrap_or_else(|| field.default_scale());
            (format!("{}: {}", outline.schema.name(), field.label()), scale)
        };
        let map = |field: &Leaf, scale: &Option<Scale>| {
            let (title, scale) = look(field, scale);
            let mut map =
                Map::new(&inputs.shape, Tiling::of(outline.schema.spec.neighborhood)).title(&title).scale(scale);
            if let [.., height, width] = space.cell_size()[..] {
                map = map.cell_size([height, width]);
            }
            relief
                .into_iter()
                .fold(map, |map, relief| map.relief_from(inputs.shape.iter().product(), numbers(space, relief)))
        };

        let georeference = inputs.georeference.clone().or_else(|| match space.cell_size()[..] {
            [height, width] if [height, width] != [1.0; 2] => {
                Some(Georeference::new(0.0, height * inputs.shape[0] as f64, [height, width]))
            }
            _ => None,
        });
        let mut outputs = Self { files: Vec::new(), places: &layout.places, time_unit: scenario.time_unit.clone() };
        for Output { span, field, path, scale } in wanted.iter().filter(|output| !output.is_page()) {
            let (whole, field) = (field.is_none().then(|| outline.fields.clone()), field.as_ref().unwrap_or(shown));
            let format = match path {
                _ if *span == Span::History => {
                    let writer = RasterWriter::new(setup, field, None);
                    let history = History::plan(path, layout.places.count(), field, writer, look(field, scale));
                    history.map(|history| Format::History(Box::new(history)))
                }
                _ if has_extension(path, "csv") && layout.places.is_named() => {
                    OutputFile::check(path).map(|()| Format::Table(whole))
                }
                _ if has_extension(path, "png") => {
                    OutputFile::check(path).map(|()| Format::Picture(Box::new(map(field, scale))))
                }
                _ if has_extension(path, "gif") => {
                    OutputFile::check(path).map(|()| Format::Animation(Box::new(map(field, scale).animate())))
                }
                _ if !Raster::has_format(path) => Err(FileError::new(path, FORMATS)),
                _ => Raster::check_writable(path, &outputs.shape_for(path), field.sample_type())
                    .map(|()| Format::Data(Box::new(RasterWriter::new(setup, field, georeference.as_ref())))),
            };
            let format = format?;
            if let Format::Data(writer) = &format
                && writer.georeference.as_ref().is_some_and(|place| place.loses_projection_in(path))
            {
                warn(format_args!(
                    "{} gets the input's coordinates but not its projection, which only the input's format can hold",
                    path.display()
                ));
            }
            outputs.files.push((path.clone(), field.clone(), format));
        }
        Ok(outputs)
    }

    /// Every format but NumPy's has rows and columns.
    fn shape_for(&self, path: &Path) -> Vec<usize> {
        with_dims(&self.places.shape, 2)
            .filter(|_| !has_extension(path, "npy"))
            .unwrap_or_else(|| self.places.shape.clone())
    }

    pub fn wants_frames(&self) -> bool {
        self.files.iter().any(|file| matches!(file.2, Format::Animation(_) | Format::History(_)))
    }

    /// Fails once a history has outgrown the memory.
    pub fn check(&self) -> Result<(), FileError> {
        self.files.iter().try_for_each(|(path, _, format)| match format {
            Format::History(history) => history.check(path),
            _ => Ok(()),
        })
    }

    pub fn add_row(&mut self, space: &dyn Fields, time: Time) {
        for (_, field, format) in &mut self.files {
            if let Format::History(history) = format {
                history.add(time, space.column(field));
            }
        }
    }

    pub fn caption(&self, time: Time) -> String {
        let time =
            if time.as_f64() >= 100.0 && time.to_string().len() > 8 { format!("{time:.1}") } else { time.to_string() };
        format!("t = {time}{}", self.time_unit)
    }

    pub fn add_frame(&mut self, space: &dyn Fields, time: Time, is_last: bool) {
        let caption = self.caption(time);
        for (_, field, format) in &mut self.files {
            match format {
                Format::Animation(animation) if is_last || animation.wants_frame() => {
                    animation.push(&caption, space.drawn(field))
                }
                Format::Animation(animation) => animation.skip(),
                Format::Data(_) | Format::Table(_) | Format::Picture(_) | Format::History(_) => {}
            }
        }
    }

    pub fn write(&self, space: &dyn Fields, caption: &str) -> Result<(), FileError> {
        self.files.iter().try_for_each(|(path, field, format)| match format {
            Format::Picture(map) => {
                OutputFile::write_whole(path, |file| map.write_png(caption, space.drawn(field), file))?;
                remove_stale_sidecars(path)
            }
            Format::Animation(animation) => OutputFile::write_whole(path, |file| animation.write_gif(file)),
            Format::History(history) => history.write(path, field, caption),
            Format::Table(whole) => self.write_table(path, space, whole.as_deref(), field),
            Format::Data(writer) => writer.write(path, &self.shape_for(path), field, || space.column(field)),
        })
    }

    fn write_table(
        &self,
        path: &Path,
        space: &dyn Fields,
        whole: Option<&[Leaf]>,
        one: &Leaf,
    ) -> Result<(), FileError> {
        let (fields, own) = (whole.unwrap_or(std::slice::from_ref(one)), self.places.columns());
        let mut sheet = Sheet::create(path, ',')?;
        sheet.extend(&own);
        fields.iter().for_each(|field| _ = sheet.text(&column_name(&field.name, &own)));
        sheet.end_row();
        let mut columns: Vec<_> = fields.iter().map(|field| space.column(field)).collect();
        for cell in 0..self.places.count() {
            let entries =
                fields.iter().zip(&mut columns).map(|(field, column)| field.text_or_blank(column.next().flatten()));
            self.places.write(cell, &mut sheet).extend(entries).end_row();
        }
        sheet.finish()
    }
}
