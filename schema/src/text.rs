//! Turns a schema file into text. EXPRESS itself is ASCII, but remarks come in any encoding.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Wide};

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

/// Bytes that are not Unicode are taken as Latin-1, which keeps every ASCII character in its place.
fn decode(bytes: Vec<u8>) -> String {
    match Wide::detect(&bytes) {
        Some(wide) => wide.decode(&bytes).0,
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            let mut text = String::new();
            for &byte in bytes {
                text.push(char::from(byte));
            }
            text
        }),
    }
}

pub(crate) fn without_byte_order_mark(text: &str) -> &str {
    text.trim_start_matches('\u{FEFF}')
}
