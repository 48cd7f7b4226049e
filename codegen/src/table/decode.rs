//! Bytes become text with `\n` line ends, here and nowhere else.

use std::ops::Range;

use stepmap_schema::{Wide, windows_1252};

use super::{Cell, Report};

/// Decodes UTF-8, UTF-16 or Windows-1252, or says why the bytes are no text. With the text comes
/// the first letter that another code page would read differently.
pub fn decode(bytes: &[u8]) -> Result<(String, Option<Range<usize>>), &'static str> {
    let (text, guessed) = match bytes {
        [b'%', b'P', b'D', b'F', ..] => {
            return Err("the file is a PDF document; copy the table's text into a text file");
        }
        [b'P', b'K', 3, 4, ..] => {
            return Err("the file is a ZIP archive or an office document; save the table as text");
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("the file is UTF-32; save it as UTF-8");
        }
        [0xff, 0xfe, ..] => (utf16(bytes, false)?, None),
        [0xfe, 0xff, ..] => (utf16(bytes, true)?, None),
        _ if mostly_zero(bytes, 1) => (utf16(bytes, false)?, None),
        _ if mostly_zero(bytes, 0) => (utf16(bytes, true)?, None),
        _ => utf8_or_windows(bytes),
    };
    match text.contains('\0') {
        true => Err("the file is not text: it holds zero bytes"),
        false => Ok((plain(&text), guessed)),
    }
}

/// Whether every second byte is mostly zero, as in Latin text in UTF-16 without a mark.
fn mostly_zero(bytes: &[u8], first: usize) -> bool {
    let sample = &bytes[..bytes.len().min(512)];
    let halves = sample.iter().skip(first).step_by(2);
    halves.filter(|byte| **byte == 0).count() * 4 > sample.len()
}

/// The text with `\n` line ends. Byte-order marks also stand within files that were joined, and DOS
/// ends one with 0x1a.
fn plain(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.replace(['\u{feff}', '\u{1a}'], "")
}

fn utf16(bytes: &[u8], big_endian: bool) -> Result<String, &'static str> {
    match Wide::utf16(big_endian).decode(bytes) {
        (text, None) => Ok(text),
        _ if bytes.len() % 2 == 1 => Err("the file is UTF-16, but ends within a character"),
        _ => Err("the file is UTF-16, but holds half a surrogate pair"),
    }
}

/// Keeps what is valid UTF-8, since text pasted from several places mixes the two.
fn utf8_or_windows(bytes: &[u8]) -> (String, Option<Range<usize>>) {
    let (mut text, mut guessed) = (String::new(), None);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for c in chunk.invalid().iter().map(|&byte| windows_1252(byte)) {
            if guessed.is_none() && c.is_alphabetic() {
                let start = plain(&text).len();
                guessed = Some(start..start + c.len_utf8());
            }
            text.push(c);
        }
    }
    (text, guessed)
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
