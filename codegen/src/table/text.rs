//! Work on the lines of cells, and tests on words.

use std::borrow::Borrow;

use super::Cell;
use crate::vectors::CollectVec;

/// The cells that are not empty, each on a line of its own.
pub fn join_lines(cells: impl IntoIterator<Item = impl Borrow<Cell>>) -> Cell {
    let mut result = Cell::default();
    for cell in cells {
        result.push_line(cell.borrow());
    }
    result
}

/// The cell line by line, trimmed, with ordinary spaces, and without blank or comment lines.
pub fn notation(cell: &Cell) -> Cell {
    let is_invisible = |c| matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}');
    let is_odd = |c: char| is_invisible(c) || (c.is_whitespace() && c != ' ');
    let plain = |odd: &str| if odd.contains(is_invisible) { "" } else { " " };
    let lines = cell.text().lines().map(|line| {
        let line = line.trim_matches(|c: char| c.is_whitespace() || is_invisible(c));
        let edits = line
            .matches(is_odd)
            .map(|odd| (odd, plain(odd)))
            .collect_vec();
        cell.edited(line, &edits)
    });
    join_lines(lines.filter(|line| !line.text().starts_with("--")))
}

/// The words of a text, with one space between them.
pub fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect_vec().join(" ")
}

/// The first word of a text, and what follows it, trimmed.
pub fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    (word, rest.trim_start())
}

/// Whether a character can stand in an EXPRESS name.
pub fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Whether a word is a name. Some ARM names start with a digit, as `2d_shape` does.
pub fn is_name(word: &str) -> bool {
    word.chars().all(is_name_char) && word.contains(|c: char| c.is_ascii_alphabetic())
}

/// The word in lower case, if it is a name.
pub fn lower_case_name(word: &str) -> Option<String> {
    is_name(word).then(|| word.to_lowercase())
}

/// Whether a word is a name in capitals, as the titles of objects are.
pub fn is_capitals(word: &str) -> bool {
    is_name(word) && !word.contains(|c: char| c.is_ascii_lowercase())
}

/// Whether a text has one of the operators that only a path has.
pub fn has_arrow(text: &str) -> bool {
    const ARROWS: [&str; 4] = ["->", "<-", "<=", "=>"];
    ARROWS.iter().any(|arrow| text.contains(arrow))
}

/// Whether a text starts like a sentence: a capitalised word and two more plain ones.
pub fn is_prose(text: &str) -> bool {
    let words = text.split_whitespace().take(3);
    let is_plain = |word: &str| word.chars().all(char::is_alphabetic);
    let words = words
        .filter(|it| is_plain(it.trim_end_matches([',', '.', ':'])))
        .collect_vec();
    words.len() == 3 && words[0].starts_with(char::is_uppercase) && !is_capitals(words[1])
}

/// Maps the quotes that editors and old standards use to the apostrophe.
pub fn plain_quote(c: char) -> char {
    match c {
        '`' | '‘' | '’' | '´' => '\'',
        _ => c,
    }
}

/// Cuts off a comment after a value that is no free text.
pub fn without_remark(text: &str) -> &str {
    text.split("--").next().unwrap_or(text).trim()
}

/// The items of a Source or Rules cell, without labels and `(see ...)` remarks.
pub fn list(cell: &Cell) -> Vec<String> {
    let mut items = Vec::new();
    let lines = cell.text().lines().map(without_remark);
    for group in lines.flat_map(|line| line.split([',', ';'])) {
        let mut words = group
            .split(|c: char| c.is_whitespace() || "()[]".contains(c))
            .filter(|word| !word.is_empty() && !word.starts_with(['#', '-', '–', '—']));
        while let Some(word) = words.next() {
            if word.eq_ignore_ascii_case("see") {
                words.find(|word| word.starts_with(|c: char| c.is_ascii_digit()));
            } else if word == "ISO" || word.starts_with("ISO/") {
                let number = words.next().unwrap_or_default();
                items.push(format!("{word} {number}").trim_end().to_owned());
            } else {
                items.push(word.to_owned());
            }
        }
    }
    items
}
