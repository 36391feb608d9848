//! The text of one file, in any encoding, and the places in it.

use crate::diagnostic::{Diagnostic, Place, Result};
use crate::limits;
use celldevs::frontend::decode_leniently;
use celldevs_core::runtime::probe;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

/// The bytes from one milestone to the next.
const MILE: usize = 1024;
/// About the most memory that a byte of a file comes to take: as text or as cells' values, and as a list of models,
/// links or events.
const MEMORY_AS_VALUES: u128 = 8;
const MEMORY_AS_LIST: u128 = 64;

/// A file's text, with `\n` for every line end.
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// The line and the column at even distances, so that finding a place does not read all that is before it.
    milestones: OnceLock<Vec<(usize, usize)>>,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(limits::TEXT_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| Diagnostic::new(format_args!("{name} cannot be read: {error}")))?;
        Self::decode(name, bytes)
    }

    pub fn decode(name: String, bytes: Vec<u8>) -> Result<Self> {
        if bytes.len() > limits::TEXT_BYTES {
            return Err(Diagnostic::new(format_args!("{name} is over the limit of {} MiB", limits::TEXT_BYTES >> 20)));
        }
        afford(&name, bytes.len() as u128 * MEMORY_AS_VALUES)?;
        let text = decode_leniently(bytes).map_err(|error| Diagnostic::new(format_args!("{name}: {error}")))?;
        // Text pasted from a web page or a paper.
        let text = if text.is_ascii() { text } else { text.replace('\u{a0}', " ").replace('\u{2212}', "-") };
        Ok(Self { name, text, milestones: OnceLock::new() })
    }

    /// Checks that `bytes` of memory can be had for what this file says.
    pub fn afford(&self, bytes: usize) -> Result<()> {
        afford(&self.name, bytes as u128)
    }

    /// Checks that there is memory for the list that `bytes` of this file, or of its expansion, may spell.
    pub fn afford_list(&self, bytes: usize) -> Result<()> {
        afford(&self.name, bytes as u128 * MEMORY_AS_LIST)
    }

    /// An error about `part`, which must be a slice of the text.
    pub fn error(&self, part: &str, message: impl std::fmt::Display) -> Diagnostic {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        Diagnostic::new(message).at(self.place(start..start + part.len()))
    }

    /// An error about what the file lacks.
    pub fn error_at_end(&self, message: impl std::fmt::Display) -> Diagnostic {
        let text = self.text.trim_end();
        self.error(&text[text.len()..], message)
    }

    pub fn place(&self, range: Range<usize>) -> Place {
        let (bytes, start) = (self.text.as_bytes(), self.text.floor_char_boundary(range.start));
        let milestones = self.milestones.get_or_init(|| {
            let mut all = vec![(1, 1)];
            bytes.chunks(MILE).for_each(|mile| all.push(after(all[all.len() - 1], mile)));
            all
        });
        let at = after(milestones[start / MILE], &bytes[start - start % MILE..start]);
        Place::new(&self.name, &self.text, start..range.end, at)
    }
}

/// A list that cannot grow would abort the process.
fn afford(name: &str, bytes: u128) -> Result<()> {
    let refusal =
        |_| Diagnostic::new(format_args!("{name} may need {} MiB of memory, which is not available", bytes >> 20));
    probe(bytes).map_err(refusal)
}

/// The line and the column that follow some UTF-8.
fn after(start: (usize, usize), bytes: &[u8]) -> (usize, usize) {
    bytes.iter().fold(start, |(line, column), byte| match byte {
        b'\n' => (line + 1, 1),
        0x80..0xC0 => (line, column),
        _ => (line, column + 1),
    })
}

/// Drops white space and `%` comments from the start.
pub(crate) fn skip_comments(mut text: &str) -> &str {
    while let Some(comment) = text.trim_start().strip_prefix('%') {
        text = &comment[comment.find('\n').unwrap_or(comment.len())..];
    }
    text.trim_start()
}
