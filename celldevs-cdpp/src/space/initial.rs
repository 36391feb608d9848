//! The keys that name a space's ports and variables, and set their values at the start.

use super::data::DataFile;
use super::definition::Definition;
use super::lattice::Lattice;
use super::subdomain::Subdomain;
use crate::context::Context;
use crate::diagnostic::{Findings, Result};
use crate::limits;
use crate::number::single;
use crate::text::{Section, Word};
use crate::value::Value;
use celldevs::frontend::quoted;

/// `held` has the subdomains of this rank, by number. They fill their ghosts from each other later.
pub(super) fn read(
    section: &Section<'_>,
    definition: &Definition,
    held: &mut [Option<&mut Subdomain>],
    cx: &mut Context<'_>,
) -> Result<()> {
    let Definition { lattice, partition, variables, .. } = definition;
    let value = common_value(section, &mut cx.findings)?;
    for subdomain in held.iter_mut().flatten() {
        subdomain.planes[0].fill(subdomain.tuples.pack(&value));
    }
    read_own_values(section, lattice, cx, |cell, value| {
        if let Some(subdomain) = &mut held[partition.subdomain_of(cell)] {
            let index = subdomain.index(cell);
            subdomain.planes[0][index] = subdomain.tuples.pack(&value);
        }
    })?;
    for subdomain in held.iter_mut().flatten() {
        copy_to_all_ports(subdomain);
    }

    for (variable, number) in state_values(section, variables.len(), &mut cx.findings)?.into_iter().enumerate() {
        for subdomain in held.iter_mut().flatten() {
            subdomain.variables[variable].fill(number);
        }
    }
    if let Some(file) = DataFile::open(section, "initialVariablesValue", cx)? {
        file.read_variables(lattice, variables.len(), &mut cx.findings, |cell, variable, value| {
            if let Some(subdomain) = &mut held[partition.subdomain_of(cell)] {
                let index = subdomain.index(cell);
                subdomain.variables[variable][index] = subdomain.tuples.pack(&value);
            }
        })?;
    }
    Ok(())
}

/// Puts in `values` what each cell starts with, on every port.
pub(crate) fn first_values(
    section: &Section<'_>,
    lattice: &Lattice,
    cx: &mut Context<'_>,
    values: &mut [Value],
) -> Result<()> {
    values.fill(common_value(section, &mut cx.findings)?);
    read_own_values(section, lattice, cx, |cell, value| values[cell] = value)
}

fn common_value(section: &Section<'_>, findings: &mut Findings) -> Result<Value> {
    let Some(word) = section.first("initialValue") else {
        findings.warn(|| section.error(section.name, "there is no `initialValue`, so it counts as 0"));
        return Ok(Value::Number(0.0));
    };
    let value = Value::parse_start(word.text).filter(|(_, rest)| ["", ";"].contains(rest));
    let (value, _) = value.ok_or_else(|| section.error(word, "expected a number, ? or a tuple"))?;
    Ok(value)
}

/// Those that rows and files give to single cells. Of two for one cell, the later counts.
fn read_own_values(
    section: &Section<'_>,
    lattice: &Lattice,
    cx: &mut Context<'_>,
    mut set: impl FnMut(usize, Value),
) -> Result<()> {
    read_rows(section, lattice, &mut cx.findings, &mut |cell, number| set(cell, number.into()))?;
    if let Some(file) = DataFile::open(section, "initialCellsValue", cx)? {
        file.read_values(lattice, &mut cx.findings, &mut set)?;
    }
    if let Some(file) = DataFile::open(section, "initialMapValue", cx)? {
        file.read_map(lattice.cells, &mut cx.findings, |cell, number| set(cell, number.into()))?;
    }
    Ok(())
}

/// Every port starts with the value of `out`, and so does each copy of the initial values and each pending value.
fn copy_to_all_ports(Subdomain { window, planes, agenda, .. }: &mut Subdomain) {
    let mut copies = planes.iter_mut().chain(agenda.pending_mut()).flat_map(|array| array.chunks_mut(window.len));
    let out = copies.next().expect("every space has the port `out`");
    for copy in copies {
        copy.copy_from_slice(out);
    }
}

/// The first value of each of `count` variables. Empty if the section gives none.
pub(crate) fn state_values(section: &Section<'_>, count: usize, findings: &mut Findings) -> Result<Vec<f64>> {
    let values = section.list("stateValues");
    if let Some(&first) = values.first().filter(|_| values.len() != count) {
        let message = format!("there are {count} state variables, but {} values", values.len());
        if values.len() < count {
            return Err(section.error(first, message));
        }
        findings.warn(|| section.error(first, message));
    }
    values.into_iter().take(count).map(|word| section.number(word).map(single)).collect()
}

pub(crate) fn names(section: &Section<'_>, key: &str, given: &[&str]) -> Result<Vec<String>> {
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
