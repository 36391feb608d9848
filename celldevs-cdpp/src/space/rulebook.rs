//! Which rules each cell follows: the default ones, those of zones, and those of input ports.

use super::lattice::Lattice;
use super::wiring::Wiring;
use super::zones::{self, Ranges};
use crate::context::Context;
use crate::diagnostic::Result;
use crate::rules::{Program, Vocabulary};
use crate::text::{LinkEnd, Section, Span, Word};
use crate::{limits, position};
use celldevs::Time;
use celldevs_core::runtime::filled;
use std::collections::BTreeMap;

const NO_ZONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Rulebook {
    pub programs: Vec<Program>,
    numbers: BTreeMap<String, usize>,
    /// By program, the value of its `else` key. Each port would otherwise search all the rules for it.
    else_words: Vec<Option<Span>>,
    default: Option<usize>,
    /// Each cell's program. Empty if there are no zones.
    zones: Vec<u32>,
    /// The program of each input, and the delay of an input that has none.
    pub input_rules: Vec<Option<usize>>,
    pub default_delay: Time,
}

impl Rulebook {
    pub fn read(
        section: &Section<'_>,
        lattice: &Lattice,
        wiring: &Wiring,
        vocabulary: &Vocabulary<'_>,
        cx: &mut Context<'_>,
    ) -> Result<Self> {
        let mut book = Self::default();
        book.default = section.first("localTransition").map(|name| book.compile(name, vocabulary, cx)).transpose()?;
        let mut cover = limits::ZONE_COVER.saturating_mul(lattice.cells.max(1000));
        for entry in section.entries("zone") {
            for (name, boxes) in zones::read(entry, section, lattice.shape.len())? {
                if book.zones.is_empty() {
                    book.zones = filled(NO_ZONE, lattice.cells).map_err(|error| section.error(name, error))?;
                }
                let program = book.compile(name, vocabulary, cx)?;
                for (span, ranges) in boxes {
                    let cells = book.paint(program, &ranges, span, lattice, cx);
                    let too_many =
                        || section.error(name, format!("zones cover the space over {} times", limits::ZONE_COVER));
                    cover = cover.checked_sub(cells).ok_or_else(too_many)?;
                }
            }
        }
        if let Some(cell) = (0..lattice.cells).find(|&cell| book.program_of(cell).is_none()) {
            let cell = position::spell(&lattice.position(cell));
            return Err(section.error(section.name, format!("cell {cell} has no rules; add a `localTransition`")));
        }
        book.input_rules = vec![None; wiring.inputs.len()];
        let mut pattern_cells = 0;
        for [port, rules] in section.pairs("portInTransition")? {
            let program = book.compile_for_port(rules, vocabulary, cx)?;
            let end = LinkEnd::parse(port, section)?;
            let cells = end.cells_in(&lattice.shape, &mut pattern_cells).map_err(|cause| section.error(port, cause))?;
            let inputs = Vec::from_iter(cells.into_iter().flatten().filter_map(|cell| wiring.input((cell, end.port))));
            if inputs.is_empty() {
                cx.findings.doubt(|| section.error(port, "no link leads to this port of a cell"));
            }
            for input in inputs {
                book.input_rules[input] = Some(program);
            }
        }
        if book.input_rules.contains(&None) {
            book.default_delay = section.duration(section.required("defaultDelayTime")?)?;
        }
        Ok(book)
    }

    #[inline(always)]
    pub fn program_of(&self, cell: usize) -> Option<usize> {
        self.zones.get(cell).filter(|&&zone| zone != NO_ZONE).map(|&zone| zone as usize).or(self.default)
    }

    /// The number of the program of the section `name`, which is compiled when it is first named.
    fn compile(&mut self, name: Word<'_>, vocabulary: &Vocabulary<'_>, cx: &mut Context<'_>) -> Result<usize> {
        if let Some(&number) = self.numbers.get(name.text) {
            return Ok(number);
        }
        let section = cx.document.named(name)?;
        cx.admit(section)?;
        self.numbers.insert(name.text.to_owned(), self.programs.len());
        self.programs.push(Program::compile(section, vocabulary, &mut cx.findings));
        self.else_words.push(section.first("else").map(|word| word.span));
        Ok(self.programs.len() - 1)
    }

    /// Like [`compile`](Self::compile), with the chain of sections that `else` names.
    fn compile_for_port(&mut self, name: Word<'_>, vocabulary: &Vocabulary<'_>, cx: &mut Context<'_>) -> Result<usize> {
        let (mut chain, text) = (vec![self.compile(name, vocabulary, cx)?], cx.document.text);
        while let last = chain[chain.len() - 1]
            && let Some(span) = self.else_words[last]
        {
            let next = self.compile(Word { text: text.get(span), span }, vocabulary, cx)?;
            if chain.contains(&next) || chain.len() >= limits::NESTING {
                let message = format!("the `else` keys form a loop, or a chain of over {}", limits::NESTING);
                return Err(text.error(span, message));
            }
            cx.findings.doubt(|| text.error(span, "as in CD++, these rules assign and send, but their result is lost"));
            self.programs[last].fallback = Some(next);
            chain.push(next);
        }
        Ok(chain[0])
    }

    /// Gives the cells of a box to `program`, and says how many there were.
    fn paint(&mut self, program: usize, ranges: &Ranges, span: Span, lattice: &Lattice, cx: &mut Context<'_>) -> usize {
        let (text, least) = (cx.document.text, isize::from(cx.settings.has_quirks));
        let sides =
            ranges.iter().zip(&lattice.shape).map(|(range, &side)| (*range.start(), *range.end(), side as isize));
        if sides.clone().any(|(start, end, side)| start < 0 || end >= side) {
            cx.findings.doubt(|| text.error(span, "the zone reaches outside the space"));
        }
        let within =
            |(start, end, side): (isize, isize, isize)| start.max(least) as usize..(end + 1).clamp(0, side) as usize;
        let mut cells = 0;
        for run in position::runs(&lattice.shape, sides.clone().map(within).collect()) {
            cells += run.len();
            self.zones[run].fill(program as u32);
        }
        if least == 0 && cells > 0 && Some(program) != self.default && sides.clone().any(|side| side.0 <= 0) {
            let message = "CD++ 4.1 would leave out of this zone every cell that has a coordinate 0";
            cx.findings
                .warn(|| text.error(span, message).note("they are in it; --quirks leaves them out (zone-on-zero)"));
        }
        cells
    }
}
