//! Finds the comments in the text of a file.

use std::ops::Range;

use super::cursor::Cursor;

/// Each comment with its `/*` and `*/`. Those marks inside a string start none.
pub(crate) fn ranges(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at;
            match bytes.get(at..)? {
                [b'/', b'*', rest @ ..] => {
                    at += rest.windows(2).position(|pair| pair == b"*/")? + 4;
                    return Some(start..at);
                }
                [b'\'', ..] => {
                    let mut cursor = Cursor::new(bytes, at);
                    cursor.string().ok()?;
                    at = cursor.offset;
                }
                _ => at += 1,
            }
        }
    })
}
