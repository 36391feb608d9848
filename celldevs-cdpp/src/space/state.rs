//! The values of a space's cells, and the keys that set them at the start.

use super::data::DataFile;
use super::lattice::Lattice;
use super::window::Window;
use crate::context::Context;
use crate::diagnostic::{Findings, Result};
use crate::limits;
use crate::number::single;
use crate::rules::Tuples;
use crate::text::{Section, Word};
use crate::value::Value;
use celldevs::frontend::quoted;
use celldevs_core::runtime::filled;

pub(crate) struct State {
    /// `out`, and then the neighbour ports.
    pub ports: Vec<String>,
    /// What each cell has published, by port and index.
    pub(super) planes: Vec<Vec<f64>>,
    pub(super) variable_names: Vec<String>,
    pub(super) variables: Vec<Vec<f64>>,
    pub(super) tuples: Tuples,
}

impl State {
    pub(super) fn read(
        section: &Section<'_>,
        lattice: &Lattice,
        window: Window,
        shows_initial: bool,
        cx: &mut Context<'_>,
    ) -> Result<Self> {
        let (ports, variable_names) =
            (names(section, "neighborPorts", &["out"])?, names(section, "stateVariables", &[])?);
        let plane = |value: f64, copies: usize| {
            filled(value, copies * window.len).map_err(|error| section.error(section.name, error))
        };
        let (mut tuples, copies) = (Tuples::default(), 1 + usize::from(shows_initial));

        let word = section.required("initialValue")?;
        let value = Value::parse_start(word.text).filter(|(_, rest)| ["", ";"].contains(rest));
        let (value, _) = value.ok_or_else(|| section.error(word, "expected a number, ? or a tuple"))?;
        let mut out = plane(tuples.pack(&value), 1)?;
        let mut set = |cell, value| _ = window.index(cell).inspect(|&index| out[index] = value);
        read_rows(section, lattice, &mut cx.findings, &mut set)?;
        if let Some(file) = DataFile::open(section, "initialCellsValue", cx)? {
            file.read_values(lattice, &mut cx.findings, |cell, value| {
                window.index(cell).inspect(|_| set(cell, tuples.pack(&value)));
            })?;
        }
        if let Some(file) = DataFile::open(section, "initialMapValue", cx)? {
            file.read_map(lattice.cells, &mut cx.findings, &mut set)?;
        }
        let mut planes = ports.iter().map(|_| plane(0.0, copies)).collect::<Result<Vec<_>>>()?;
        planes.iter_mut().flat_map(|plane| plane.chunks_mut(window.len)).for_each(|copy| copy.copy_from_slice(&out));

        let mut variables = Vec::new();
        let values = section.list("stateValues");
        if let Some(&first) = values.first().filter(|_| values.len() != variable_names.len()) {
            let message = format!("there are {} state variables, but {} values", variable_names.len(), values.len());
            if values.len() < variable_names.len() {
                return Err(section.error(first, message));
            }
            cx.findings.warn(|| section.error(first, message));
        }
        for index in 0..variable_names.len() {
            variables
                .push(plane(values.get(index).map_or(Ok(f64::NAN), |&word| section.number(word).map(single))?, 1)?);
        }
        if let Some(file) = DataFile::open(section, "initialVariablesValue", cx)? {
            file.read_variables(lattice, window, &mut variables, &mut tuples, &mut cx.findings)?;
        }
        Ok(Self { ports, planes, variable_names, variables, tuples })
    }

    pub fn value(&self, port: usize, index: usize) -> Value {
        self.tuples.unpack(self.planes[port][index])
    }

    /// The name of a neighbour port in links and logs.
    pub fn link_name(&self, port: usize) -> String {
        if port == 0 { "out".to_owned() } else { format!("out_{}", self.ports[port]) }
    }
}

fn names(section: &Section<'_>, key: &str, given: &[&str]) -> Result<Vec<String>> {
    let mut names: Vec<_> = given.iter().map(|&name| name.to_owned()).collect();
    for word in section.list(key).into_iter().filter(|word| !given.contains(&word.text)) {
        if names.iter().any(|name| name == word.text) {
            return Err(section.error(word, format!("{} is declared twice", quoted(word.text))));
        }
        if names.len() >= limits::PLANES {
            return Err(section.error(word, format!("`{key}` takes at most {} names", limits::PLANES)));
        }
        names.push(word.text.to_owned());
    }
    Ok(names)
}

fn read_rows(
    section: &Section<'_>,
    lattice: &Lattice,
    findings: &mut Findings,
    set: &mut impl FnMut(usize, f64),
) -> Result<()> {
    let width = lattice.shape[1];
    let start_of = |row: Word<'_>| match lattice.shape[..] {
        [rows, _] => (row.text.parse().ok().and_then(|row| lattice.cell(&[row, 0])))
            .ok_or_else(|| section.error(row, format!("expected a row from 0 to {}", rows - 1))),
        _ => Err(section.error(row, "rows can be given only in two dimensions")),
    };
    let miscount = |word, count| section.error(word, format!("the row has {count} values, but the width is {width}"));
    for words in section.entries("initialRow").flat_map(|entry| entry.words.chunks(width + 1)) {
        if words.len() <= width {
            let message = format!("expected a row's number and then {width} values, found {} words", words.len());
            return Err(section.error(words[0], message));
        }
        for (cell, &word) in (start_of(words[0])?..).zip(&words[1..]) {
            set(cell, single(section.number(word)?));
        }
    }
    for [row, digits] in section.pairs("initialRowValue")? {
        match digits.text.chars().count() {
            count if count < width => return Err(miscount(digits, count)),
            count if count > width => findings.doubt(|| miscount(digits, count)),
            _ => {}
        }
        for (cell, digit) in (start_of(row)?..).zip(digits.text.chars().take(width)) {
            set(cell, digit.to_digit(10).map_or(f64::NAN, f64::from));
        }
    }
    Ok(())
}
