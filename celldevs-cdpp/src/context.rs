//! What every step of a load needs.

use crate::backlog::Backlog;
use crate::diagnostic::{Findings, Result};
use crate::limits;
use crate::settings::Settings;
use crate::text::{Document, Files, Section, Text};
use celldevs_core::runtime::probe;
use std::sync::Arc;

/// The most memory that a byte of rules takes while it is compiled, as in `1+1+1`.
const MEMORY_PER_CODE_BYTE: usize = 256;
/// Memory is asked for in advance for at least this much code at a time.
const CODE_STRETCH: usize = 16 << 10;

pub(crate) struct Context<'a> {
    pub text: &'a Arc<Text>,
    pub document: &'a Document<'a>,
    pub files: Files<'a>,
    pub settings: &'a Settings,
    pub findings: Findings,
    pub backlog: Backlog,
    /// How many models have been given a number.
    numbered: u64,
    /// The bytes of code so far, and those that there is known to be memory for.
    code: usize,
    code_with_room: usize,
}

impl<'a> Context<'a> {
    pub fn new(
        text: &'a Arc<Text>,
        document: &'a Document<'a>,
        files: Files<'a>,
        settings: &'a Settings,
        findings: Findings,
    ) -> Self {
        let (backlog, numbered, code, code_with_room) = Default::default();
        Self { text, document, files, settings, findings, backlog, numbered, code, code_with_room }
    }

    /// Counts a section of rules or a graph. Each model gets a copy, so a short file could ask for any amount.
    pub fn admit(&mut self, section: &Section<'_>) -> Result<()> {
        let bytes = section.bytes();
        self.code += bytes;
        if self.code > limits::CODE_BYTES {
            let most = limits::CODE_BYTES >> 20;
            let message = format!("the rules and graphs, counted for each model that uses them, are over {most} MiB");
            return Err(section.error(section.name, message));
        }
        if self.code > self.code_with_room {
            let memory = (bytes + CODE_STRETCH) as u128 * MEMORY_PER_CODE_BYTE as u128;
            probe(memory).map_err(|error| section.error(section.name, error))?;
            self.code_with_room = self.code + CODE_STRETCH;
        }
        Ok(())
    }

    /// Tells one model's random numbers from another's.
    pub fn next_number(&mut self) -> u64 {
        self.numbered += 1;
        self.numbered - 1
    }
}
