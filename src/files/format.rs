//! Picks a format by a file's extension, and knows what each can hold.

use std::path::Path;

use super::aux_xml::AuxXml;
use super::decode::Opened;
use super::error::{FileError, fault, quoted};
use super::feed::Feed;
use super::georeference::Georeference;
use super::limits::{band_index, cell_count};
use super::output::OutputFile;
use super::raster::Raster;
use super::shape::shape_text;
use super::sidecar::{remove_stale_sidecars, remove_tiff_world_files};
use super::source::Source;
use super::value::SampleType;
use super::{ascii, csv, foreign, geotiff, landscape, life, npy, png};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Ascii,
    GeoTiff,
    Npy,
    Csv,
    Png,
    Rle,
    // The rest are only read.
    /// A grid with a header, or else a matrix.
    Text,
    /// A grid with a header, under a name that binary formats have too.
    Elevation,
    Points,
    Landscape,
    Cells,
    Lif,
    Macrocell,
}

impl Format {
    pub fn to_read(path: &Path) -> Result<Self, FileError> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "txt" => Ok(Self::Text),
            "dem" | "grd" => Ok(Self::Elevation),
            "xyz" => Ok(Self::Points),
            "lcp" => Ok(Self::Landscape),
            "cells" => Ok(Self::Cells),
            "lif" | "life" => Ok(Self::Lif),
            "mc" => Ok(Self::Macrocell),
            _ => Self::of(path).map_err(|error| foreign::refusal(path, &extension, error)),
        }
    }

    /// Among those that are written too.
    pub fn of(path: &Path) -> Result<Self, FileError> {
        const KNOWN: &str = "the raster formats are .asc, .tif, .npy, .csv, .png and .rle";
        let extension = path.extension().ok_or_else(|| fault(format_args!("the name has no extension; {KNOWN}")))?;
        match extension.to_string_lossy().to_lowercase().as_str() {
            "asc" => Ok(Self::Ascii),
            "tif" | "tiff" => Ok(Self::GeoTiff),
            "npy" => Ok(Self::Npy),
            "csv" => Ok(Self::Csv),
            "png" => Ok(Self::Png),
            "rle" => Ok(Self::Rle),
            other => Err(fault(format_args!("{} is not a known extension; {KNOWN}", quoted(other)))),
        }
    }

    /// Reads as much as it takes to describe the raster. Without `aux`, it is wanted only as it is stored.
    pub fn open(self, source: &Source, path: &Path, band: usize, aux: Option<&AuxXml>) -> Result<Opened, FileError> {
        let (description, body) = match self {
            Self::Ascii => ascii::open(source, path),
            Self::Text | Self::Elevation if ascii::has_header(source) => ascii::open(source, path),
            Self::Elevation => Err(fault("it has no ESRI or GRASS header").and(foreign::conversion(path))),
            Self::GeoTiff => geotiff::open(source, path, band, aux),
            Self::Npy => npy::open(source),
            Self::Csv if aux.is_none() => csv::open_matrix(source),
            Self::Csv | Self::Text => csv::open_matrix_or_points(source, path, band),
            Self::Points => csv::open_points(source, path, band),
            Self::Png => png::open(source, path, band),
            Self::Landscape => landscape::open(source, path, band),
            Self::Rle => life::open_rle(source),
            Self::Cells => life::open_cells(source),
            Self::Lif => life::open_lif(source),
            Self::Macrocell => life::open_macrocell(source),
        }?;
        band_index(band, description.bands.len())?;
        Ok((description, body))
    }

    /// The format of `path`, if it can hold such a raster.
    fn holding(path: &Path, shape: &[usize], sample: SampleType) -> Result<Self, FileError> {
        const LONGEST_SIDE: usize = i32::MAX as usize;
        let format = Self::of(path)?;
        cell_count(shape)?;
        if format != Self::Npy && (shape.len() > 2 || shape.iter().any(|&side| side > LONGEST_SIDE)) {
            return Err(fault(format_args!("this format cannot hold a grid of {}; write a .npy", shape_text(shape))));
        }
        if format != Self::Csv && sample == SampleType::Text {
            return Err(fault("this format holds numbers, not names; write a .csv"));
        }
        if matches!(format, Self::Png | Self::Rle) && sample.is_float() {
            return Err(fault(format_args!("this format holds whole numbers, not {sample}; write a .tif or .npy")));
        }
        Ok(format)
    }
}

impl Raster {
    /// Reads the first band of the file at `path`. The extension, in any letter case, gives the format.
    ///
    /// The values are as stored. [`ReadOptions`](super::ReadOptions) follows a file's masks, scale and unit.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged or ambiguous, or is over a [limit](super#limits).
    pub fn read(path: impl AsRef<Path>) -> Result<Raster, FileError> {
        Self::read_band(path, 1)
    }

    /// Reads one band of a file that has several, such as a GeoTIFF or a PNG, counting from 1 as GDAL does.
    ///
    /// # Errors
    /// As [`read`](Self::read), and if there is no such band.
    pub fn read_band(path: impl AsRef<Path>, band: usize) -> Result<Raster, FileError> {
        let path = path.as_ref();
        read(path, band).map_err(|error| error.in_file(path))
    }

    /// Writes the raster to `path`, in the format of its extension. If that fails, an older file there is intact.
    ///
    /// A PNG holds the values themselves as grey levels. For a picture with colours and a legend, see `pictures::Map`.
    ///
    /// An ESRI ASCII grid's projection goes in a `.prj` file beside it. When a grid without one replaces another
    /// grid, the old `.prj` is removed. So are any `.aux.xml`, `.ovr` and `.msk` of the old raster, and the world
    /// file of a TIFF that is replaced by one with no place.
    ///
    /// # Errors
    /// If the file cannot be written, or its format cannot hold the shape or one of the values.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        self.feed().write(path.as_ref())
    }

    #[cfg(feature = "runner")]
    pub(crate) fn has_format(path: &Path) -> bool {
        Format::of(path).is_ok()
    }

    /// Checks, before a long run, that a raster of this shape and type could be written to `path`. It leaves no file.
    ///
    /// It cannot know the values: writing a PNG or a Life pattern still fails if one of them is out of range.
    ///
    /// # Errors
    /// If the format is unknown or cannot hold such a raster, or the file cannot be created.
    pub fn check_writable(path: impl AsRef<Path>, shape: &[usize], sample: SampleType) -> Result<(), FileError> {
        let path = path.as_ref();
        Format::holding(path, shape, sample).map_err(|error| error.in_file(path))?;
        OutputFile::check(path)
    }
}

impl Georeference {
    /// Whether `path` names an ESRI ASCII grid or a GeoTIFF that would keep the coordinates, but
    /// [not the projection](super#projections).
    pub fn loses_projection_in(&self, path: impl AsRef<Path>) -> bool {
        self.projection.as_ref().is_some_and(|projection| match Format::of(path.as_ref()) {
            Ok(Format::Ascii) => projection.to_prj().is_none(),
            Ok(Format::GeoTiff) => projection.to_keys().is_none(),
            _ => false,
        })
    }
}

impl Feed<'_> {
    /// As [`Raster::write`].
    pub fn write(&self, path: &Path) -> Result<(), FileError> {
        write(self, path).map_err(|error| error.in_file(path))
    }
}

fn read(path: &Path, band: usize) -> Result<Raster, FileError> {
    let format = Format::to_read(path)?;
    if matches!(format, Format::Ascii | Format::Npy | Format::Csv | Format::Rle) {
        band_index(band, 1)?;
    }
    let source = Source::open(path)?;
    let aux = AuxXml::beside(path).for_stored_values();
    let (mut description, body) = format.open(&source, path, band, (format == Format::GeoTiff).then_some(&aux))?;
    aux.complete(&mut description);
    description.warnings = description.warnings.into_iter().map(|warning| warning.in_file(path)).collect();
    Ok(Raster::from_samples(description, body.read_all()?))
}

fn write(feed: &Feed<'_>, path: &Path) -> Result<(), FileError> {
    let format = Format::holding(path, feed.shape, feed.sample)?;
    feed.georeference.map(Georeference::validate).transpose()?;
    let replaces_a_file = path.is_file();
    let whole = |encode: fn(&Feed<'_>, &mut OutputFile) -> Result<(), FileError>| {
        let mut file = OutputFile::create(path)?;
        encode(feed, &mut file)?;
        file.commit()
    };
    match format {
        Format::Ascii => ascii::write(feed, path),
        Format::GeoTiff => whole(geotiff::write),
        Format::Npy => whole(npy::write),
        Format::Csv => whole(csv::write),
        Format::Png => whole(png::write),
        Format::Rle => whole(life::write),
        _ => Err(fault("this format is only read")),
    }?;
    // A GIS looks for a world file only if the GeoTIFF has no place of its own.
    if replaces_a_file && format == Format::GeoTiff && feed.georeference.is_none() {
        remove_tiff_world_files(path)?;
    }
    remove_stale_sidecars(path)
}
