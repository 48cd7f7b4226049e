//! Files in UTF-16 or UTF-32, as Windows editors and shells save them.
//!
//! They are held as UTF-8 and converted back on saving, which loses nothing.

pub(crate) use stepmap_schema::Wide;

use crate::{Error, ErrorKind, Result};

/// The same characters, a byte-order mark included, in UTF-8.
pub(crate) fn to_utf8(wide: Wide, bytes: &[u8]) -> Result<Vec<u8>> {
    let (text, fault) = wide.decode(bytes);
    let Some(before) = fault.map(|offset| &text[..offset]) else {
        return Ok(text.into_bytes());
    };
    let cause = format!(
        "this is not valid UTF-{}; the file may be truncated",
        wide.bits()
    );
    let (mut line, mut column) = (1, 1);
    for character in before.chars() {
        (line, column) = if character == '\n' {
            (line + 1, 1)
        } else {
            (line, column + 1)
        };
    }
    Err(Error::new(ErrorKind::Syntax, cause).at_position(line, column))
}
