//! Bytes become text with `\n` line ends, here and nowhere else.

use std::ops::Range;

use stepmap_schema::{Wide, windows_1252};

use super::report::Report;
use crate::source::Cell;

/// The text of a file.
#[derive(Default)]
pub struct Decoded {
    pub text: String,
    /// The first letter that another code page would read differently.
    pub guessed: Option<Range<usize>>,
    after_return: bool,
}

/// Decodes UTF-8, UTF-16 or Windows-1252, or says why the bytes are no text.
pub fn decode(bytes: &[u8]) -> Result<Decoded, &'static str> {
    let mut output = Decoded::default();
    match bytes {
        [b'%', b'P', b'D', b'F', ..] => {
            return Err("the file is a PDF document; copy the table's text into a text file");
        }
        [b'P', b'K', 3, 4, ..] => {
            return Err("the file is a ZIP archive or an office document; save the table as text");
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("the file is UTF-32; save it as UTF-8");
        }
        [0xff, 0xfe, ..] => output.utf16(bytes, Wide::utf16(false))?,
        [0xfe, 0xff, ..] => output.utf16(bytes, Wide::utf16(true))?,
        _ if mostly_zero(bytes, 1) => output.utf16(bytes, Wide::utf16(false))?,
        _ if mostly_zero(bytes, 0) => output.utf16(bytes, Wide::utf16(true))?,
        _ => output.utf8_or_windows(bytes),
    }
    if output.text.contains('\0') {
        return Err("the file is not text: it holds zero bytes");
    }
    Ok(output)
}

/// Whether every second byte is mostly zero, as in Latin text in UTF-16 without a mark.
fn mostly_zero(bytes: &[u8], first: usize) -> bool {
    let sample = &bytes[..bytes.len().min(512)];
    let halves = sample.iter().skip(first).step_by(2);
    halves.filter(|byte| **byte == 0).count() * 4 > sample.len()
}

impl Decoded {
    fn push(&mut self, c: char) {
        match c {
            '\r' => self.text.push('\n'),
            '\n' if self.after_return => {}
            // Byte-order marks also stand within files that were joined; DOS ends one with 0x1a.
            '\u{feff}' | '\u{1a}' => {}
            _ => self.text.push(c),
        }
        self.after_return = c == '\r';
    }

    fn utf16(&mut self, bytes: &[u8], wide: Wide) -> Result<(), &'static str> {
        match wide.decode(bytes) {
            (text, None) => text.chars().for_each(|c| self.push(c)),
            _ if bytes.len() % 2 == 1 => {
                return Err("the file is UTF-16, but ends within a character");
            }
            _ => return Err("the file is UTF-16, but holds half a surrogate pair"),
        }
        Ok(())
    }

    /// Keeps what is valid UTF-8, since text pasted from several places mixes the two.
    fn utf8_or_windows(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            chunk.valid().chars().for_each(|c| self.push(c));
            for &byte in chunk.invalid() {
                let c = windows_1252(byte);
                let start = self.text.len();
                self.push(c);
                if c.is_alphabetic() {
                    self.guessed.get_or_insert(start..self.text.len());
                }
            }
        }
    }
}

/// Reports the first control character of a file, be it raw or decoded from an escape. It would
/// hide a title or a label, and so change how the lines around it are read.
pub fn refuse_controls(cell: &Cell, report: &mut Report) {
    let is_control = |c: char| c.is_ascii_control() && !c.is_whitespace();
    if let Some(control) = cell.text().matches(is_control).next()
        && !report.findings.iter().any(|f| f.code == "not-text")
    {
        let message = format!("the text holds the control character {control:?}");
        let help = "delete it: it could hide a title or a label";
        report.error("not-text", cell.span_of(control), &message, help);
    }
}
