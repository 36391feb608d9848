//! Hands the values of the `--init` files to the cells, in one pass and without holding them.

use super::checks::Response;
use super::inputs::{Inputs, Layer};
use super::layout::Layout;
use super::outline::Outline;
use super::places::coordinates;
use super::settings::Input;
use crate::files::{Conversion, Cursor, FileError, SampleType, Value};
use crate::leaves::{Leaf, apply, spell};
use crate::units::metres_in;
use celldevs_core::untyped::Scalar;

/// Maps repeat a few classes or heights, whose conversion need not be repeated.
const KNOWN: usize = 1 << 11;

struct Reader<'a> {
    layer: &'a Layer<'a>,
    cursor: Cursor<'a>,
    /// The cells that would be there but for this file's no-data.
    masked: usize,
    /// The values for cells that lack the field's variant.
    unused: usize,
    /// How many values are out of the field's range, and what is wrong with the first.
    out_of_range: Option<(usize, FileError)>,
    /// A stored value that usually stands for no data, which conversion has brought into the field's range.
    likely_fill: Option<i128>,
    /// Whole numbers that the file has stored and the field has taken, each in the place that its low bits give.
    known: Vec<Option<(i128, Scalar)>>,
}

/// A field that no file gives.
struct Unread<'a> {
    field: &'a Leaf,
    default: Scalar,
    /// Whether the scenario has given some cell another value than that.
    is_invented: bool,
}

/// Cells must be asked for in row-major order.
///
/// A builder cannot be stopped, so the first failure is kept for [`finish`](Self::finish), and ends the reading.
pub(super) struct Filler<'a> {
    shape: &'a [usize],
    readers: Vec<Reader<'a>>,
    unread: Vec<Unread<'a>>,
    response: Response,
    /// If files list the cells.
    layout: Option<&'a Layout>,
    /// The cells that are not masked.
    kept: usize,
    failure: Option<FileError>,
}

impl<'a> Filler<'a> {
    pub fn start(inputs: &'a Inputs<'a>, layout: Option<&'a Layout>, response: Response) -> Result<Self, FileError> {
        let reader = |layer: &'a Layer<'a>| {
            Ok(Reader {
                layer,
                cursor: layer.file.cursor()?,
                masked: 0,
                unused: 0,
                out_of_range: None,
                likely_fill: None,
                known: vec![None; KNOWN],
            })
        };
        let mut readers = inputs.layers.iter().map(reader).collect::<Result<Vec<_>, FileError>>()?;
        // An enum's variant is read before what it holds.
        readers.sort_by_key(|reader| reader.layer.input.field.index);
        Ok(Self { shape: &inputs.shape, readers, unread: Vec::new(), response, layout, kept: 0, failure: None })
    }

    /// Asks for a warning if made-up values of the scenario end up beside those of the files.
    pub fn watch_other_fields(&mut self, outline: &'a Outline) {
        let is_read = |field: &Leaf| self.readers.iter().any(|reader| reader.layer.input.field.index == field.index);
        let others = outline.fields.iter().filter(|field| !is_read(field) && !field.is_in_variant());
        let unread = |field: &'a Leaf| Unread { field, default: outline.default_cell[field.index], is_invented: false };
        self.unread = others.map(unread).collect();
    }

    pub fn is_masked(&mut self, cell: usize) -> bool {
        self.read_mask(cell).map_err(|error| self.fail(error)).unwrap_or(false)
    }

    /// Whether files say anything of the cells.
    pub fn has_files(&self) -> bool {
        self.layout.is_some() || !self.readers.is_empty()
    }

    pub fn has_layout(&self) -> bool {
        self.layout.is_some()
    }

    /// Sees a state that the scenario has made.
    pub fn note_made_up(&mut self, state: &[Scalar]) {
        for unread in &mut self.unread {
            unread.is_invented |= !state[unread.field.index].is_alike(unread.default);
        }
    }

    /// Puts the files' values in the `state` of a cell that is not masked.
    pub fn fill(&mut self, cell: usize, state: &mut [Scalar]) {
        if let Some(layout) = self.layout {
            apply(&layout.group(cell).state, state);
        }
        if let Err(error) = self.read_scalars(cell, state) {
            self.fail(error);
        }
    }

    /// Gives the warnings.
    pub fn finish(self) -> Result<Vec<String>, FileError> {
        let mut warnings: Vec<_> = self.readers.iter().filter_map(|reader| reader.warning(self.kept)).collect();
        warnings.extend(self.readers.iter().filter_map(Reader::range_warning));
        warnings.extend(self.readers.iter().filter_map(Reader::fill_warning));
        warnings.extend(self.invention_warning());
        self.failure.map_or_else(|| self.readers.into_iter().try_for_each(|reader| reader.cursor.finish()), Err)?;
        Ok(warnings)
    }

    fn invention_warning(&self) -> Option<String> {
        let invented: Vec<_> = self.unread.iter().filter(|unread| unread.is_invented).collect();
        let first = &invented.first()?.field.name;
        let mut names: Vec<_> = invented.iter().map(|unread| format!("`{}`", unread.field.whole_name())).collect();
        names.dedup();
        Some(format!(
            "no file gives {}, so the scenario's made-up values stand in; give real ones, as with `--init {first}=FILE`",
            names.join(" or ")
        ))
    }

    fn read_mask(&mut self, cell: usize) -> Result<bool, FileError> {
        let (mut blanks, mut last_blank, mut has_data) = (0, None, false);
        for reader in self.readers.iter_mut().filter(|reader| reader.layer.masks()) {
            if matches!(reader.layer.value(&mut reader.cursor, self.shape, cell)?, Value::NoData) {
                (blanks, last_blank) = (blanks + 1, Some(reader));
            } else {
                has_data = true;
            }
        }
        match last_blank {
            Some(reader) => reader.masked += usize::from(blanks == 1 && has_data),
            None => self.kept += 1,
        }
        Ok(blanks > 0)
    }

    fn read_scalars(&mut self, cell: usize, state: &mut [Scalar]) -> Result<(), FileError> {
        for Reader { layer, cursor, unused, out_of_range, likely_fill, known, .. } in &mut self.readers {
            let Input { field, path, fill, .. } = layer.input;
            let stored = layer.value(cursor, self.shape, cell)?;
            let is_blank = matches!(stored, Value::NoData);
            if !field.is_chosen(state) {
                *unused += usize::from(!is_blank);
                continue;
            }
            let whole = if let Value::Integer(whole) = stored { Some(whole) } else { None };
            let known = &mut known[whole.unwrap_or(0) as usize % KNOWN];
            if let Some((_, scalar)) = known.filter(|known| Some(known.0) == whole) {
                state[field.index] = scalar;
                continue;
            }
            let fault = |cause: String| {
                let position: Vec<_> = coordinates(self.shape, cell).collect();
                FileError::new(path, cause).at(format!("cell {position:?}"))
            };
            let value = layer.converted(stored).map_err(|cause| {
                fault(format!("{cause}; if its values are percentages, say so with `--unit {}=%`", field.name))
            })?;
            let scalar = if is_blank { *fill } else { field.scalar(value) };
            let scalar = scalar.ok_or_else(|| fault(field.refusal(&spell(value)) + &advice(layer, stored)))?;
            state[field.index] = scalar;
            if field.admits(scalar) {
                *known = whole.map(|whole| (whole, scalar));
                if matches!(layer.file.conversion, Conversion::Linear { .. }) && likely_fill.is_none() {
                    *likely_fill = stored.as_i128().filter(|&number| is_usual_fill(number, layer.file.sample_type()));
                }
                continue;
            }
            let error = || fault(field.out_of_range(&field.text(scalar)) + &advice(layer, stored));
            match self.response {
                Response::Refuse => return Err(error()),
                Response::Warn => out_of_range.get_or_insert_with(|| (0, error())).0 += 1,
            }
        }
        Ok(())
    }

    fn fail(&mut self, error: FileError) {
        self.readers.clear();
        self.failure = Some(error);
    }
}

/// What to add when a field refuses what `stored` stands for.
fn advice(layer: &Layer<'_>, stored: Value<'_>) -> String {
    let Leaf { name, quantity, .. } = &layer.input.field;
    let stored = match stored {
        Value::NoData if layer.input.fill.is_some() => return format!("; that value comes from `--fill {name}`"),
        Value::Float(number) if layer.file.sample_type() == SampleType::F32 => spell_f32(number as f32),
        Value::Integer(_) | Value::Float(_) => spell(stored),
        _ => return String::new(),
    };
    let origin = match layer.file.conversion {
        Conversion::None => "if that value".to_owned(),
        _ => format!("the file stores it as {stored}, and if that"),
    };
    let mut advice = format!("; {origin} stands for no data, say so with `--nodata {name}={stored}`");
    if metres_in(quantity.unit).is_some() {
        advice += &format!("; if the file has another unit, give it with `--unit {name}=UNIT`");
    }
    advice
}

fn is_usual_fill(stored: i128, sample: SampleType) -> bool {
    let is_largest = matches!((sample, stored), (SampleType::I16, 32_767) | (SampleType::U16, 65_535));
    is_largest || matches!(stored, -9999 | -32_767 | -32_768 | -99_999)
}

fn spell_f32(number: f32) -> String {
    if number.abs() < 1e15 { number.to_string() } else { format!("{number:e}") }
}

impl Reader<'_> {
    fn range_warning(&self) -> Option<String> {
        let (count, first) = self.out_of_range.as_ref()?;
        Some(if *count > 1 { format!("{first} ({count} cells are out of range)") } else { first.to_string() })
    }

    fn fill_warning(&self) -> Option<String> {
        let Input { field, path, .. } = self.layer.input;
        let stored = self.likely_fill?;
        let (path, name) = (path.display(), &field.name);
        let cure = format!("if it stands for no data, say so with `--nodata {name}={stored}`");
        Some(format!("{path} stores {stored}, which is read as a value; {cure}"))
    }

    /// A catchment may well mask most of a map, but a layer of a few points is seldom meant to mask nearly all.
    fn warning(&self, kept: usize) -> Option<String> {
        let (Self { masked, unused, .. }, Input { field, path, .. }) = (self, self.layer.input);
        let (path, field) = (path.display(), &field.name);
        if *masked > 10 * kept {
            Some(format!("no-data in {path} masks {masked} cells and leaves {kept}; `--fill {field}=VALUE` keeps them"))
        } else {
            (*unused > 0).then(|| format!("{unused} values in {path} are not used: their cells have no `{field}`"))
        }
    }
}
