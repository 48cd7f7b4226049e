//! The bytes of an opened file, and how to get text and line numbers from offsets into them.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::charset::Charset;
use super::cursor::{Cursor, unbroken};
use super::fault::Fault;
use super::text;
use crate::{Error, ErrorKind};

/// Lines are counted once for each block of this many bytes, so that any line is found quickly.
const BLOCK: usize = 4096;

/// The text of a file as it was read.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    pub(crate) charset: Charset,
    /// The line break that the file uses.
    pub(crate) newline: &'static str,
    lines_before_block: OnceLock<Vec<usize>>,
}

impl Source {
    pub(crate) fn new(name: String, bytes: Vec<u8>, charset: Charset) -> Self {
        let newline = match bytes.iter().position(|&byte| byte == b'\n') {
            Some(offset) if bytes[..offset].ends_with(b"\r") => "\r\n",
            None if bytes.contains(&b'\r') => "\r",
            _ => "\n",
        };
        Self {
            name,
            bytes,
            charset,
            newline,
            lines_before_block: OnceLock::new(),
        }
    }

    #[inline]
    pub(crate) fn cursor(&self, offset: u32) -> Cursor<'_> {
        Cursor::new(&self.bytes, offset as usize)
    }

    /// The text of the string at `offset`.
    pub(crate) fn text(&self, offset: u32) -> Option<Cow<'_, str>> {
        Some(match self.cursor(offset).string().ok()? {
            (content, true) => str::from_utf8(content).ok()?.into(),
            (content, false) => text::unescape(&self.charset.decode(&unbroken(content)).0).into(),
        })
    }

    /// Settles the encoding by the strings at `offsets`, which are those with bytes outside ASCII.
    /// Returns a warning for the first whose characters are not certain.
    pub(crate) fn settle_charset(&mut self, offsets: &[u32]) -> Option<Fault> {
        let bytes = &self.bytes;
        let strings = offsets.iter().filter_map(|&offset| {
            let (content, _) = Cursor::new(bytes, offset as usize).string().ok()?;
            Some((offset as usize, unbroken(content)))
        });
        let first_doubt =
            |charset: Charset| strings.clone().find(|(_, text)| !charset.decode(text).1);
        first_doubt(self.charset)?;
        self.charset = self.charset.refined(strings.clone().map(|(_, text)| text));
        let (offset, _) = first_doubt(self.charset)?;
        Some(Fault::new(
            offset,
            ErrorKind::Unsupported,
            self.charset.doubt(),
        ))
    }

    /// The offset just after the value at `offset`.
    pub(crate) fn end_of_value(&self, offset: u32) -> usize {
        let mut cursor = self.cursor(offset);
        let checked = cursor.value(&mut (), 0);
        debug_assert!(checked.is_ok(), "the syntax was checked on opening");
        cursor.offset
    }

    fn line_terminator(&self) -> u8 {
        if self.newline == "\r" { b'\r' } else { b'\n' }
    }

    /// The line that holds `offset`, counted from 1.
    pub(crate) fn line(&self, offset: usize) -> usize {
        let terminator = self.line_terminator();
        let lines_in = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == terminator).count();
        let lines_before_block = self.lines_before_block.get_or_init(|| {
            let mut totals = vec![0];
            for block in self.bytes.chunks(BLOCK) {
                totals.push(totals[totals.len() - 1] + lines_in(block));
            }
            totals
        });
        let block = offset / BLOCK;
        lines_before_block[block] + lines_in(&self.bytes[block * BLOCK..offset]) + 1
    }

    /// The error that names the file, line and column of `fault`.
    pub(crate) fn locate(&self, fault: Fault) -> Error {
        let (offset, kind, cause) = *fault.0;
        let before = &self.bytes[..offset];
        let line = match before
            .iter()
            .rposition(|&byte| byte == self.line_terminator())
        {
            Some(terminator) => &before[terminator + 1..],
            None => before.strip_prefix("\u{feff}".as_bytes()).unwrap_or(before),
        };
        let column = self.charset.decode(line).0.chars().count() + 1;
        Error::new(kind, cause)
            .in_file(&self.name)
            .at_position(self.line(offset), column)
    }
}
