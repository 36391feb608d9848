//! Writes the files of `--out`, `--history` and `--snapshots`, each whole or not at all.

use super::failure::{Failure, warn};
use super::history::History;
use super::intervals::Intervals;
use super::places::{Places, with_dims};
use super::polygons::is_geojson;
use super::properties;
use super::rasters::RasterWriter;
use super::settings::{Output, Span, has_extension};
use super::setup::Setup;
use super::sheet::{Sheet, column_name};
use super::snapshots::{self, Stacked};
use super::written::Written;
use crate::Time;
use crate::fields::{column, numbers, numbers_by};
use crate::files::{
    Feed, FileError, Georeference, OutputFile, Polygons, Raster, partial_name, remove_stale_sidecars, unwritable,
};
use crate::leaves::{Leaf, first_changing};
use crate::pictures::{Animation, Map, Scale, Tiling};
use crate::tracking::{Decoder, Tracker};
use celldevs_core::untyped::{Scalar, SpaceView};
use std::path::{Path, PathBuf};

const FORMATS: &str =
    "the name must end in .asc, .tif, .npy, .csv or .rle for values, or .png, .gif or .html for a picture";

/// One field's scalar at every position, where it has one.
pub(super) type Column<'a> = Box<dyn Iterator<Item = Option<Scalar>> + 'a>;

/// What outputs are made of.
pub(super) trait Fields {
    fn column<'a>(&'a self, field: &'a Leaf) -> Column<'a>;
    /// As a raster takes them.
    fn feed<'a>(&'a self, shape: &'a [usize], field: &'a Leaf) -> Feed<'a>;
    /// As a picture takes them.
    fn drawn<'a>(&'a self, field: &'a Leaf) -> Box<dyn Iterator<Item = f64> + 'a>;
}

impl Fields for &dyn SpaceView {
    fn column<'a>(&'a self, field: &'a Leaf) -> Column<'a> {
        Box::new(column(*self, field))
    }

    fn feed<'a>(&'a self, shape: &'a [usize], field: &'a Leaf) -> Feed<'a> {
        Feed::of_field(shape, *self, field)
    }

    fn drawn<'a>(&'a self, field: &'a Leaf) -> Box<dyn Iterator<Item = f64> + 'a> {
        Box::new(numbers_by(*self, field, Leaf::add_drawn))
    }
}

enum Format {
    Data(Box<RasterWriter>),
    /// A row for each cell of a graph, with all these fields or else the one.
    Table(Option<Vec<Leaf>>),
    /// Likewise a feature, which loses the properties that gave any of the model's fields.
    Polygons {
        polygons: Polygons,
        fields: Vec<Leaf>,
        is_whole: bool,
    },
    Picture(Box<Map>),
    Animation(Box<(Animation, Tracker, Decoder)>),
    History(Box<History>),
    Stacked(Box<Stacked>),
}

struct File {
    path: PathBuf,
    field: Leaf,
    format: Format,
    /// Whether it is written anew at each interval, under a name with a number.
    is_numbered: bool,
    /// That of the first snapshot that failed.
    outcome: Result<(), FileError>,
}

pub(super) struct Outputs<'a> {
    files: Vec<File>,
    places: &'a Places,
    time_unit: String,
    has_thread: bool,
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
            let lattice = || Map::new(&inputs.shape, Tiling::of(outline.schema.spec.neighborhood));
            let mut map =
                layout.places.polygons.as_ref().map_or_else(lattice, Map::of_polygons).title(&title).scale(scale);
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
        let mut outputs = Self {
            files: Vec::new(),
            places: &layout.places,
            time_unit: scenario.time_unit.clone(),
            has_thread: setup.settings.has_second_thread(),
        };
        for Output { span, field, path, scale } in wanted.iter().filter(|output| !output.is_page()) {
            let (whole, field) = (field.is_none().then(|| outline.fields.clone()), field.as_ref().unwrap_or(shown));
            let is_numbered = *span == Span::Snapshots && snapshots::is_numbered(path);
            if is_numbered {
                snapshots::count(setup, space.time())?;
            }
            let format = match path {
                _ if *span == Span::Snapshots && !is_numbered => {
                    let writer = RasterWriter::new(setup, field, georeference.as_ref());
                    Ok(Format::Stacked(Box::new(Stacked::plan(setup, path, space, field, writer)?)))
                }
                _ if *span == Span::History => {
                    let writer = RasterWriter::new(setup, field, None);
                    let history = History::plan(path, layout.places.count(), field, writer, look(field, scale));
                    history.map(|history| Format::History(Box::new(history)))
                }
                _ if has_extension(path, "csv") && layout.places.is_named() => {
                    OutputFile::check(path).map(|()| Format::Table(whole))
                }
                _ if is_geojson(path) => match layout.places.polygons.clone() {
                    Some(polygons) => OutputFile::check(path).map(|()| Format::Polygons {
                        polygons,
                        fields: outline.fields.clone(),
                        is_whole: whole.is_some(),
                    }),
                    None => Err(FileError::new(path, "this output needs the polygons of `--cells FILE.geojson`")),
                },
                _ if has_extension(path, "png") => {
                    OutputFile::check(path).map(|()| Format::Picture(Box::new(map(field, scale))))
                }
                _ if has_extension(path, "gif") => {
                    let animation = map(field, scale).animate();
                    let strips = animation.strips().map_err(|error| unwritable(path, error))?;
                    let tracker = Tracker::new(space, strips, [field]);
                    let decoder = Decoder::new(field.clone(), look(field, scale).1).drawn();
                    OutputFile::check(path).map(|()| Format::Animation(Box::new((animation, tracker, decoder))))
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
            outputs.files.push(File { path: path.clone(), field: field.clone(), format, is_numbered, outcome: Ok(()) });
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
        let spans_time =
            |format: &Format| matches!(format, Format::Animation(_) | Format::History(_) | Format::Stacked(_));
        self.files.iter().any(|file| file.is_numbered || spans_time(&file.format))
    }

    /// Fails once a history has outgrown the memory, or a snapshot could not be written.
    pub fn check(&self) -> Result<(), FileError> {
        self.files.iter().try_for_each(|file| match &file.format {
            Format::History(history) => history.check(&file.path),
            _ => file.outcome.clone(),
        })
    }

    /// Adds the space to the histories and the snapshots.
    pub fn add_rows(&mut self, space: &dyn SpaceView, interval: Time) {
        let caption = self.caption(space.time());
        let exact_time = format!("t = {}{}", space.time(), self.time_unit);
        let mut files = std::mem::take(&mut self.files);
        for File { path, field, format, is_numbered, outcome } in files.iter_mut().filter(|file| file.outcome.is_ok()) {
            match format {
                Format::History(history) => history.add(space.time(), column(space, field)),
                Format::Stacked(stacked) => *outcome = stacked.add(&exact_time, space, field),
                _ if *is_numbered => {
                    let path = snapshots::numbered(path, space.time(), interval);
                    *outcome = self.write_file(&path, field, format, &space, &caption);
                }
                _ => {}
            }
        }
        self.files = files;
    }

    pub fn thin_rows(&mut self, intervals: Intervals) {
        for file in &mut self.files {
            if let Format::History(history) = &mut file.format {
                history.thin(intervals);
            }
        }
    }

    pub fn caption(&self, time: Time) -> String {
        let time =
            if time.as_f64() >= 100.0 && time.to_string().len() > 8 { format!("{time:.1}") } else { time.to_string() };
        format!("t = {time}{}", self.time_unit)
    }

    /// `numbering` is that of [`Intervals::numbering`].
    pub fn add_frame(&mut self, space: &dyn SpaceView, numbering: Option<(u64, u64)>, is_last: bool) {
        let caption = self.caption(space.time());
        for file in &mut self.files {
            let Format::Animation(parts) = &mut file.format else { continue };
            let (animation, tracker, decoder) = &mut **parts;
            if let Some((number, stride)) = numbering {
                animation.number_next(number, stride);
            }
            if is_last || animation.wants_frame() {
                animation.push_with(&caption, &mut |reducer, _| {
                    tracker.look(space, &mut |_, chunk, parts| reducer.add(parts, decoder.values(chunk)));
                    Ok(())
                });
            } else {
                animation.skip();
            }
        }
    }

    /// Those of work that `is_partial` go under their partial names.
    pub fn write(mut self, space: &dyn Fields, caption: &str, is_partial: bool, written: &mut Written) {
        for File { path, field, format, is_numbered, outcome } in std::mem::take(&mut self.files) {
            let write = |path: &Path| match format {
                _ if is_numbered || outcome.is_err() => outcome,
                Format::Stacked(stacked) => stacked.finish(path, &field),
                format => self.write_file(path, &field, &format, space, caption),
            };
            if is_partial {
                written.note_partial(partial_name(&path).map(|path| write(&path).map(|()| path)).transpose());
            } else {
                written.note(&path, write(&path));
            }
        }
    }

    /// Writes the snapshots of an interrupted run that are not yet in files.
    pub fn keep_snapshots(mut self, space: &dyn SpaceView, written: &mut Written) {
        self.files.retain(|file| matches!(&file.format, Format::Stacked(stacked) if !stacked.is_empty()));
        self.write(&space, "", true, written);
    }

    fn write_file(
        &self,
        path: &Path,
        field: &Leaf,
        format: &Format,
        space: &dyn Fields,
        caption: &str,
    ) -> Result<(), FileError> {
        match format {
            Format::Picture(map) => {
                OutputFile::write_whole(path, |file| map.write_png(caption, space.drawn(field), file))?;
                remove_stale_sidecars(path)
            }
            Format::Animation(parts) => OutputFile::write_whole(path, |file| parts.0.encode(file, self.has_thread)),
            Format::History(history) => history.write(path, field, caption),
            Format::Table(whole) => self.write_table(path, space, whole.as_deref(), field),
            Format::Polygons { polygons, fields, is_whole } => {
                let written = if *is_whole { fields } else { std::slice::from_ref(field) };
                properties::write(path, polygons, fields, written, |field| space.column(field))
            }
            Format::Data(writer) => writer.describe(space.feed(&self.shape_for(path), field), field).write(path),
            Format::Stacked(_) => unreachable!("it is finished in one go"),
        }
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
