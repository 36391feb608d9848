//! GDAL's `NODATA_VALUES`: one value for each band, which mark a cell only where all the bands have theirs.

use std::collections::VecDeque;

use super::decode::{Body, Decoder};
use super::error::{Result, fault, quoted};
use super::no_data::Marker;
use super::samples::Samples;
use super::value::{SampleType, Value};

/// The name of the item in a file's metadata.
pub(super) const KEY: &str = "NODATA_VALUES";
/// All of them are read to mask one.
const MOST_BANDS: usize = 64;

/// A mask, which is zero where each band has its marker.
struct JointMask(Vec<(Box<dyn Body>, Marker)>);

/// The mask that the item's `text` stands for, in a file of so many `bands`. `open` gives one by its number.
pub(super) fn mask(text: &str, bands: usize, open: impl Fn(usize) -> Result<Box<dyn Body>>) -> Result<Box<dyn Body>> {
    let markers: Option<Vec<_>> = text.split_whitespace().map(Marker::parse).collect();
    let Some(markers) = markers.filter(|markers| markers.len() == bands) else {
        return Err(fault(format_args!("its {KEY}, {}, are not one number for each band", quoted(text))));
    };
    if bands > MOST_BANDS {
        return Err(fault(format_args!("its {KEY} are for over {MOST_BANDS} bands")));
    }
    let mut marked = Vec::new();
    for (number, marker) in (1..).zip(markers) {
        let band = open(number)?;
        let marker = marker.for_type(band.sample_type());
        marked.push((band, marker));
    }
    Ok(Box::new(JointMask(marked)))
}

impl Body for JointMask {
    fn sample_type(&self) -> SampleType {
        SampleType::U8
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        let readers = self.0.iter().map(|(band, marker)| BandReader::start(&**band, *marker));
        Ok(Box::new(Pieces(readers.collect::<Result<_>>()?)))
    }
}

struct Pieces<'a>(Vec<BandReader<'a>>);

impl Decoder for Pieces<'_> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        self.0.iter_mut().try_for_each(BandReader::refill)?;
        let count = self.0.iter().map(|band| band.has_data.len()).min().unwrap_or(0);
        let mut mask = vec![0; count];
        for band in &mut self.0 {
            for (cell, has_data) in mask.iter_mut().zip(band.has_data.drain(..count)) {
                *cell |= u8::from(has_data);
            }
        }
        samples.append(Samples::from_bytes(SampleType::U8, mask))?;
        Ok(self.0.iter().all(|band| band.has_more || !band.has_data.is_empty()))
    }
}

/// Each band comes in pieces of its own size.
struct BandReader<'a> {
    decoder: Box<dyn Decoder + 'a>,
    marker: Marker,
    piece: Samples,
    /// For each cell that is read but not yet given.
    has_data: VecDeque<bool>,
    has_more: bool,
}

impl<'a> BandReader<'a> {
    fn start(band: &'a dyn Body, marker: Marker) -> Result<Self> {
        let piece = Samples::new(band.sample_type());
        Ok(Self { decoder: band.decoder()?, marker, piece, has_data: VecDeque::new(), has_more: true })
    }

    fn refill(&mut self) -> Result<()> {
        if self.has_more && self.has_data.is_empty() {
            self.piece.clear();
            self.has_more = self.decoder.read(&mut self.piece)?;
            let has_data = |value| value != Value::NoData && !self.marker.marks(value);
            self.has_data.extend(self.piece.values().map(has_data));
        }
        Ok(())
    }
}
