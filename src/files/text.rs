//! The one place that reads text, however it was saved.

use std::io::{BufRead, Read};
use std::path::Path;

use super::encoding::{decode_western, is_foreign, without_utf16};
use super::error::{FileError, Result, fault, io_fault};
use super::limits::MOST_TEXT_BYTES;
use super::memory::{out_of_memory, push_str};
use super::source::Source;

/// A line that may be cut is cut soon after this many bytes.
const LONG_LINE: usize = 1 << 16;

/// Reads a whole text file of up to `most_mib` MiB, as [`Lines`] does.
pub(crate) fn read_text(path: &Path, most_mib: u64) -> Result<String> {
    let lines = Source::open(path).and_then(|source| Lines::open_up_to(&source, most_mib << 20));
    lines.and_then(Lines::into_text).map_err(|error| error.in_file(path))
}

/// Decodes text in which only ASCII carries meaning, so that comments in any code page do no harm.
#[cfg(feature = "runner")]
pub fn decode_leniently(bytes: Vec<u8>) -> Result<String> {
    Lines { is_lenient: true, ..Lines::new(std::io::Cursor::new(bytes), MOST_TEXT_BYTES)? }.into_text()
}

/// Text, a line at a time. It has no byte-order marks, and each line but perhaps the last ends in `\n`.
///
/// Text that is neither UTF-8 nor UTF-16 is taken as Windows-1252, or refused if it does not look like that.
pub(super) struct Lines {
    input: Box<dyn BufRead>,
    /// The current line, or part of a long one.
    pub text: String,
    /// Its number, from 1.
    pub number: usize,
    may_cut_after: fn(&u8) -> bool,
    comment_marks: &'static [u8],
    /// Whether more of the current line is to come.
    is_cut: bool,
    is_comment: bool,
    is_lenient: bool,
    ended_in_return: bool,
    bytes_read: u64,
    most_bytes: u64,
}

impl Lines {
    pub fn open(source: &Source) -> Result<Self> {
        Self::open_up_to(source, MOST_TEXT_BYTES)
    }

    fn open_up_to(source: &Source, most_bytes: u64) -> Result<Self> {
        if source.known_length().is_some_and(|length| length > most_bytes) {
            return Err(too_large(most_bytes));
        }
        Self::new(source.clone(), most_bytes)
    }

    fn new(input: impl Read + 'static, most_bytes: u64) -> Result<Self> {
        Ok(Self {
            input: without_utf16(input)?,
            text: String::new(),
            number: 0,
            may_cut_after: |_| false,
            comment_marks: b"#",
            is_cut: false,
            is_comment: false,
            is_lenient: false,
            ended_in_return: false,
            bytes_read: 0,
            most_bytes,
        })
    }

    /// Gives long lines in parts, which end in such ASCII bytes, so that a file of one line takes little memory.
    pub fn cut_after(self, may_cut_after: fn(&u8) -> bool) -> Self {
        Self { may_cut_after, ..self }
    }

    /// Lets the lines that start with one of these, in place of `#`, be in any code page.
    pub fn commented_by(self, comment_marks: &'static [u8]) -> Self {
        Self { comment_marks, ..self }
    }

    /// Goes to the next line or part, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        let mut bytes = std::mem::take(&mut self.text).into_bytes();
        bytes.clear();
        let starts_line = !self.is_cut;
        self.number += usize::from(starts_line);
        self.read_bytes(&mut bytes)?;
        if starts_line {
            self.is_comment = bytes.first().is_some_and(|first| self.comment_marks.contains(first));
        }
        self.text = String::from_utf8(bytes).or_else(|error| self.decode_legacy(error.as_bytes()))?;
        if !self.text.is_ascii() {
            self.text.retain(|c| c != '\u{feff}');
        }
        // Old DOS programs end a file with Ctrl-Z.
        self.text.truncate(self.text.trim_end_matches('\x1a').len());
        Ok(self.is_cut || !self.text.is_empty())
    }

    /// As [`advance`](Self::advance), but passes over the lines that start as `is_comment` says.
    pub fn advance_past(&mut self, is_comment: impl Fn(&str) -> bool) -> Result<bool> {
        let mut is_skipped = false;
        loop {
            let starts_line = !self.is_cut;
            if !self.advance()? {
                return Ok(false);
            }
            if starts_line {
                is_skipped = is_comment(&self.text);
            }
            if !is_skipped {
                return Ok(true);
            }
        }
    }

    fn read_bytes(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        self.is_cut = false;
        if std::mem::take(&mut self.ended_in_return) && self.input.fill_buf().map_err(io_fault)?.starts_with(b"\n") {
            self.input.consume(1);
        }
        loop {
            let (buffer, is_long) = (self.input.fill_buf().map_err(io_fault)?, bytes.len() >= LONG_LINE);
            let stops = |byte: &u8| matches!(byte, b'\n' | b'\r' | 0) || is_long && (self.may_cut_after)(byte);
            let stop = buffer.iter().position(stops);
            let count = stop.map_or(buffer.len(), |at| at + 1);
            bytes.try_reserve(count).map_err(|_| out_of_memory())?;
            bytes.extend_from_slice(&buffer[..count]);
            self.input.consume(count);
            // A pipe has no length to check beforehand.
            self.bytes_read += count as u64;
            if self.bytes_read > self.most_bytes {
                return Err(too_large(self.most_bytes));
            }
            match bytes.last_mut().filter(|_| stop.is_some()) {
                None if count > 0 => continue,
                None | Some(b'\n') => {}
                Some(0) => return Err(fault("the file is not text: it holds a zero byte").at_line(self.number)),
                Some(last @ b'\r') => (*last, self.ended_in_return) = (b'\n', true),
                Some(_) => self.is_cut = true,
            }
            return Ok(());
        }
    }

    fn decode_legacy(&self, line: &[u8]) -> Result<String> {
        if !self.is_lenient && !self.is_comment && is_foreign(line) {
            return Err(fault("the text is in an unknown code page; save the file as UTF-8").at_line(self.number));
        }
        decode_western(line)
    }

    fn into_text(mut self) -> Result<String> {
        let mut text = String::new();
        while self.advance()? {
            push_str(&mut text, &self.text)?;
        }
        Ok(text)
    }
}

fn too_large(most_bytes: u64) -> FileError {
    let (count, unit) = if most_bytes < 1 << 30 { (most_bytes >> 20, "MiB") } else { (most_bytes >> 30, "GiB") };
    fault(format_args!("the file is over the limit of {count} {unit} for such text"))
}
