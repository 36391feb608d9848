//! Turns more cells into no-data than a format's own reader does: by their values, and by masks.

use super::decode::{Body, Decoder};
use super::error::{Result, fault};
use super::no_data::Marker;
use super::samples::Samples;
use super::value::SampleType;

pub(super) struct Masked {
    pub values: Box<dyn Body>,
    pub markers: Vec<Marker>,
    /// Each has the shape of the values, and is zero where they are no-data.
    pub masks: Vec<Box<dyn Body>>,
}

impl Body for Masked {
    fn sample_type(&self) -> SampleType {
        self.values.sample_type()
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        let masks = self.masks.iter().map(|mask| MaskReader::start(&**mask)).collect::<Result<_>>()?;
        Ok(Box::new(Pieces { values: self.values.decoder()?, markers: &self.markers, masks }))
    }
}

struct Pieces<'a> {
    values: Box<dyn Decoder + 'a>,
    markers: &'a [Marker],
    masks: Vec<MaskReader<'a>>,
}

impl Decoder for Pieces<'_> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let first = samples.len();
        let has_more = self.values.read(samples)?;
        for marker in self.markers {
            samples.mask(first, marker)?;
        }
        for mask in &mut self.masks {
            for index in first..samples.len() {
                if mask.hides_next().map_err(|error| error.within("its mask"))? {
                    samples.set_no_data(index)?;
                }
            }
        }
        Ok(has_more)
    }
}

/// A mask comes in pieces of its own size.
struct MaskReader<'a> {
    decoder: Box<dyn Decoder + 'a>,
    piece: Samples,
    /// How many cells of the piece have been given.
    given: usize,
    has_more: bool,
}

impl<'a> MaskReader<'a> {
    fn start(mask: &'a dyn Body) -> Result<Self> {
        Ok(Self { decoder: mask.decoder()?, piece: Samples::new(mask.sample_type()), given: 0, has_more: true })
    }

    fn hides_next(&mut self) -> Result<bool> {
        while self.given == self.piece.len() {
            if !self.has_more {
                return Err(fault("it has too few cells"));
            }
            self.piece.clear();
            self.given = 0;
            self.has_more = self.decoder.read(&mut self.piece)?;
        }
        self.given += 1;
        Ok(self.piece.get(self.given - 1).as_f64() == Some(0.0))
    }
}
