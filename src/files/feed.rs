//! A raster on its way to a file, whose values come in pieces, as often as the format needs them.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::error::{Result, fault};
use super::georeference::Georeference;
use super::life::Rule;
use super::limits::cell_count;
use super::samples::{PIECE_CELLS, Samples};
use super::shape::{cell_text, shape_text};
use super::value::{SampleType, Value};
#[cfg(feature = "runner")]
use {crate::leaves::Leaf, celldevs_core::untyped::SpaceView};

type Visitor<'a> = &'a mut dyn FnMut(&Samples) -> Result<()>;
type Pieces<'a> = Box<dyn Fn(Visitor<'_>) -> Result<()> + 'a>;

pub(crate) struct Feed<'a> {
    pub(super) shape: &'a [usize],
    pub(super) sample: SampleType,
    pub georeference: Option<&'a Georeference>,
    /// What a CSV file shows in place of these numbers.
    pub names: BTreeMap<i128, String>,
    /// What a GeoTIFF records as the unit of the values.
    pub unit: Option<&'a str>,
    /// What a Life pattern records as its rule.
    pub rule: Option<&'a Rule>,
    /// What a GeoTIFF records as the number of runs that a map counts.
    pub runs: Option<u64>,
    pieces: Pieces<'a>,
}

impl<'a> Feed<'a> {
    fn of_pieces(shape: &'a [usize], sample: SampleType, pieces: Pieces<'a>) -> Self {
        Self { shape, sample, georeference: None, names: BTreeMap::new(), unit: None, rule: None, runs: None, pieces }
    }

    pub(super) fn of(shape: &'a [usize], samples: &'a Samples) -> Self {
        Self::of_pieces(shape, samples.sample_type(), Box::new(|visit| visit(samples)))
    }

    /// Each call of `values` must give the same ones, in row-major order. They are stored as `sample` would.
    #[cfg(feature = "runner")]
    pub fn new<I: Iterator<Item = Value<'a>>>(
        shape: &'a [usize],
        sample: SampleType,
        values: impl Fn() -> I + 'a,
    ) -> Self {
        let pieces = move |visit: Visitor<'_>| {
            let empty_out = |piece: &mut Samples| visit(piece).map(|()| piece.clear());
            store_in_pieces(shape, sample, values(), empty_out).map(drop)
        };
        Self::of_pieces(shape, sample, Box::new(pieces))
    }

    /// `shape` must have as many cells as `space`.
    #[cfg(feature = "runner")]
    pub fn of_field(shape: &'a [usize], space: &'a dyn SpaceView, field: &'a Leaf) -> Self {
        let pieces = move |visit: Visitor<'_>| super::columns::each_piece(space, field, &mut |piece| visit(&piece));
        Self::of_pieces(shape, field.sample_type(), Box::new(pieces))
    }

    /// The same with no-data in place of infinities.
    #[cfg(feature = "runner")]
    pub fn without_infinities(self) -> Self {
        let all = self.pieces;
        let pieces = move |visit: Visitor<'_>| {
            all(&mut |piece| {
                let mut piece = piece.clone();
                piece.mask_floats(f64::is_infinite)?;
                visit(&piece)
            })
        };
        Self { pieces: Box::new(pieces), ..self }
    }

    /// Makes one pass to see whether any value is no-data.
    pub(super) fn has_no_data(&self) -> Result<bool> {
        let mut has_no_data = false;
        self.each_piece(|piece| {
            has_no_data = has_no_data || piece.has_no_data();
            Ok(())
        })?;
        Ok(has_no_data)
    }

    /// Makes one pass over the pieces.
    pub(super) fn each_piece(&self, mut visit: impl FnMut(&Samples) -> Result<()>) -> Result<()> {
        (self.pieces)(&mut visit)
    }

    /// Makes one pass over the values, each with its index.
    pub(super) fn each(&self, mut visit: impl FnMut(usize, Value<'_>) -> Result<()>) -> Result<()> {
        let mut indices = 0..;
        self.each_piece(|piece| piece.values().zip(&mut indices).try_for_each(|(value, index)| visit(index, value)))
    }

    /// Makes one pass in which `check` may refuse a value, with the cause.
    pub(super) fn check(&self, mut check: impl FnMut(Value<'_>) -> Option<String>) -> Result<()> {
        self.each(|index, value| {
            check(value).map_or(Ok(()), |cause| Err(fault(cause).at(cell_text(self.shape, index))))
        })
    }

    /// Makes one pass that only looks.
    pub(super) fn survey(&self, mut see: impl FnMut(Value<'_>)) -> Result<()> {
        self.each_piece(|piece| {
            piece.values().for_each(&mut see);
            Ok(())
        })
    }

    /// The largest value and whether any is no-data, if all others are whole numbers from 0 to `most`, as `format`
    /// requires.
    pub(super) fn largest_up_to(&self, most: i128, format: &str, allows_no_data: bool) -> Result<(i128, bool)> {
        let (mut largest, mut has_no_data) = (0, false);
        self.check(|value| {
            match value {
                Value::Integer(n) if (0..=most).contains(&n) => largest = n.max(largest),
                Value::NoData if allows_no_data => has_no_data = true,
                Value::NoData => return Some(format!("{format} cannot hold no-data; write a .tif")),
                _ => return Some(format!("{format} holds whole numbers from 0 to {most}, not {value}; write a .tif")),
            }
            None
        })?;
        Ok((largest, has_no_data))
    }

    /// A number that `number` gives for no cell, to stand for no-data: the first of `preferred` that is free, or
    /// else the largest in `range`. Also says whether any cell is no-data.
    pub(super) fn unused_integer(
        &self,
        preferred: &[i128],
        range: RangeInclusive<i128>,
        number: impl Fn(Value<'_>) -> Option<i128>,
    ) -> Result<(Option<i128>, bool)> {
        let mut free: Vec<i128> = preferred.iter().copied().filter(|n| range.contains(n)).collect();
        // One pass nearly always does. The window doubles so that the worst case takes few.
        let (mut top, mut window, mut has_no_data) = (*range.end(), 1 << 16, false);
        while top >= *range.start() {
            let mut used = vec![false; window.min(top - range.start() + 1) as usize];
            self.survey(|value| {
                has_no_data |= value == Value::NoData;
                let Some(n) = number(value) else { return };
                free.retain(|&other| other != n);
                if let Some(slot) = usize::try_from(top - n).ok().and_then(|below| used.get_mut(below)) {
                    *slot = true;
                }
            })?;
            let largest = || used.iter().position(|&used| !used).map(|below| top - below as i128);
            if let Some(unused) = free.first().copied().or_else(largest) {
                return Ok((Some(unused), has_no_data));
            }
            (top, window) = (top - window, (2 * window).min(1 << 24));
        }
        Ok((None, has_no_data))
    }
}

/// Stores one of `values` for each cell, and hands the store to `take` after each piece.
pub(super) fn store_in_pieces<'a>(
    shape: &[usize],
    sample: SampleType,
    mut values: impl Iterator<Item = Value<'a>>,
    mut take: impl FnMut(&mut Samples) -> Result<()>,
) -> Result<Samples> {
    let cells = cell_count(shape)?;
    let miscounted = |given| fault(format!("a grid of {} takes {cells} values, but got {given}", shape_text(shape)));
    let mut samples = Samples::new(sample);
    for first in (0..cells).step_by(PIECE_CELLS) {
        for index in first..cells.min(first + PIECE_CELLS) {
            let value = values.next().ok_or_else(|| miscounted(index.to_string()))?;
            samples.push(value).map_err(|error| error.at(cell_text(shape, index)))?;
        }
        take(&mut samples)?;
    }
    values.next().map_or(Ok(samples), |_| Err(miscounted("more".to_owned())))
}
