//! `replace:` and `with:`: corrects a piece of a path, and keeps the origins of the rest.

use crate::table::text::{is_name_char, notation, plain_quote};
use crate::table::{Cell, Result};

/// Is told of the bytes to be searched or copied, and may refuse them.
type Spend<'a> = &'a mut dyn FnMut(usize) -> Result;

/// The path with `new` in place of every `old`; `None` if it has none.
///
/// White space and the kind of quote do not count, and a match never starts or ends within a name.
pub fn replaced(path: &Cell, old: &Cell, new: &Cell, spend: Spend) -> Result<Option<Cell>> {
    let text = path.text();
    // The path is copied for the search, and again for the result.
    spend(2 * text.len())?;
    let (haystack, offsets) = without_spaces(text);
    let (needle, _) = without_spaces(old.text());
    let is_within_name =
        |at: usize| text[..at].ends_with(is_name_char) && text[at..].starts_with(is_name_char);

    let mut result = Cell::default();
    let (mut done, mut from) = (0, 0);
    while let Some(found) = haystack[from..].find(&needle).map(|at| from + at) {
        let start = offsets[found];
        let end = text.ceil_char_boundary(offsets[found + needle.len() - 1] + 1);
        spend(needle.len() + new.size())?;
        if is_within_name(start) || is_within_name(end) {
            from = haystack.ceil_char_boundary(found + 1);
            continue;
        }
        result.append(&path.slice(done..start));
        separate(&mut result, new.text());
        result.append(new);
        separate(&mut result, &text[end..]);
        (done, from) = (end, found + needle.len());
    }
    result.append(&path.slice(done..text.len()));
    Ok((done > 0).then(|| notation(&result)))
}

/// Keeps the name at the end of a cell from running into one at the start of `next`.
fn separate(cell: &mut Cell, next: &str) {
    if cell.text().ends_with(is_name_char) && next.starts_with(is_name_char) {
        cell.push_synthetic(" ");
    }
}

/// The text without white space and with plain quotes, and where each of its bytes came from.
fn without_spaces(text: &str) -> (String, Vec<usize>) {
    let (mut result, mut offsets) = (String::new(), Vec::new());
    for (offset, c) in text.char_indices().filter(|(_, c)| !c.is_whitespace()) {
        result.push(plain_quote(c));
        offsets.resize(result.len(), offset);
    }
    (result, offsets)
}
