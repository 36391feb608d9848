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
            mask.apply(samples, first).map_err(|error| error.within("its mask"))?;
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

    /// Gives its next cells to those of `samples` from `first` on.
    fn apply(&mut self, samples: &mut Samples, mut first: usize) -> Result<()> {
        while first < samples.len() {
            if self.given == self.piece.len() {
                self.advance()?;
            }
            let count = (samples.len() - first).min(self.piece.len() - self.given);
            let size = self.piece.sample_type().size();
            let cells = self.piece.bytes()[self.given * size..].chunks_exact(size);
            for (index, bytes) in (first..first + count).zip(cells) {
                if bytes.iter().all(|&byte| byte == 0) {
                    samples.set_no_data(index)?;
                }
            }
            first += count;
            self.given += count;
        }
        Ok(())
    }

    fn advance(&mut self) -> Result<()> {
        if !self.has_more {
            return Err(fault("it has too few cells"));
        }
        self.piece.clear();
        self.given = 0;
        self.has_more = self.decoder.read(&mut self.piece)?;
        Ok(())
    }
}
