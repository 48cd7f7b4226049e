//! Turns a schema file into text. EXPRESS itself is ASCII, but remarks come in any encoding.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::Error;

/// About forty times the long form of AP242.
const MAX_FILE_BYTES: u64 = 64 << 20;

pub(crate) fn read(path: &Path) -> Result<String, Error> {
    let refuse = |cause: String| Error::in_file(&path.display().to_string(), cause);
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(format!("cannot read the schema: {error}")))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(refuse(format!(
            "a schema may have at most {} MiB",
            MAX_FILE_BYTES >> 20
        )));
    }
    Ok(decode(bytes))
}

/// Without a mark, UTF-16 shows by the zero half of its first character. Bytes that are not
/// UTF-8 are taken as Latin-1, which keeps every ASCII character in its place.
fn decode(bytes: Vec<u8>) -> String {
    match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => decode_utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => decode_utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            bytes.iter().copied().map(char::from).collect()
        }),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

pub(crate) fn without_byte_order_mark(text: &str) -> &str {
    text.trim_start_matches('\u{FEFF}')
}
