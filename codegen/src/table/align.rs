//! Finds where the text that a parser has decoded stands in its file.
//!
//! Parsers give the place of a whole value. Within it, entities are longer than what they stand
//! for, and YAML drops quotes and indentation.

use std::ops::Range;

use super::Cell;

/// The most bytes of an entity such as `&nbsp;`.
const LONGEST_ENTITY: usize = 34;

/// A cell of `decoded`, which a parser made from `range` of `page`.
pub fn aligned(decoded: &str, page: &Cell, range: Range<usize>) -> Cell {
    let text = page.text();
    let end = text.floor_char_boundary(range.end);
    let mut raw = &text[text.floor_char_boundary(range.start).min(end)..end];
    let whole = page.span_of(raw);
    let mut cell = Cell::default();
    // An escape such as `&#13;` brings back the line ends that decoding the file has replaced.
    let decoded = decoded.replace("\r\n", " \n").replace('\r', "\n");
    let mut rest = &*decoded;
    while let (Some(wanted), Some(found)) = (rest.chars().next(), raw.chars().next()) {
        let (taken, used) = if let Some(length) = entity_length(raw, rest) {
            (wanted.len_utf8(), length)
        } else if wanted == found {
            let pairs = rest.bytes().zip(raw.bytes()).skip(1);
            let same = pairs.take_while(|&(a, b)| a == b && b != b'&').count();
            let length = rest.floor_char_boundary(same + 1);
            (length, length)
        } else if wanted.is_whitespace() {
            (wanted.len_utf8(), 0)
        } else {
            (0, found.len_utf8())
        };
        if taken > 0 {
            cell.push(&rest[..taken], page.span_of(&raw[..used]));
        }
        (rest, raw) = (&rest[taken..], &raw[used..]);
    }
    if !rest.is_empty() || decoded.is_empty() {
        cell.push(rest, whole);
    }
    cell
}

/// The length of the entity at the start of `raw`, unless the parser left it as it was.
fn entity_length(raw: &str, decoded: &str) -> Option<usize> {
    let name = raw.strip_prefix('&')?;
    let length = name.bytes().take(LONGEST_ENTITY).position(|b| b == b';')? + 2;
    (!decoded.starts_with(&raw[..length])).then_some(length)
}
