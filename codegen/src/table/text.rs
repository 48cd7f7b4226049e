//! Work on the text of cells that keeps each piece's origin, and tests on words.

use std::borrow::Borrow;
use std::ops::Range;

use crate::source::{Cell, Span};

/// Where `part`, which was sliced from `whole`, stands in it.
pub fn range_in(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

impl Cell {
    /// The piece of this cell that `part`, a slice of its text, covers.
    pub(super) fn part(&self, part: &str) -> Cell {
        self.slice(range_in(self.text(), part))
    }

    /// Where `part`, a slice of this cell's text, stands in its file.
    pub(super) fn span_of(&self, part: &str) -> Span {
        self.span(range_in(self.text(), part))
    }

    /// Appends text that no file holds, at the place where the cell ends.
    pub(super) fn push_synthetic(&mut self, text: &str) {
        let length = self.text().len();
        let Span { file, end, .. } = self.span(length.saturating_sub(1)..length);
        self.push(text, Span::new(file, end..end));
    }

    /// Appends a cell on a line of its own.
    pub(super) fn push_line(&mut self, line: &Cell) {
        if line.text().is_empty() {
            return;
        }
        if !self.text().is_empty() {
            self.push_synthetic("\n");
        }
        self.append(line);
    }

    /// The piece that `part` covers, with each slice of it in `edits` replaced by another text.
    pub(super) fn edited<'a>(
        &self,
        part: &str,
        edits: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Cell {
        let mut rest = range_in(self.text(), part);
        let mut result = Cell::default();
        for (old, new) in edits {
            let old = range_in(self.text(), old);
            result.append(&self.slice(rest.start..old.start));
            rest.start = old.end;
            result.push(new, self.span(old));
        }
        result.append(&self.slice(rest));
        result
    }
}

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
    let lines = cell.text().lines().map(|line| {
        let line = line.trim_matches(|c: char| c.is_whitespace() || is_invisible(c));
        let plain = |odd: &str| {
            if odd.starts_with(is_invisible) {
                ""
            } else {
                " "
            }
        };
        cell.edited(line, line.matches(is_odd).map(|odd| (odd, plain(odd))))
    });
    join_lines(lines.filter(|line| !line.text().starts_with("--")))
}

/// The words of a text, with one space between them.
pub fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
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
    ["->", "<-", "<=", "=>"]
        .iter()
        .any(|arrow| text.contains(arrow))
}

/// Whether a text starts like a sentence: a capitalised word and two more plain ones.
pub fn is_prose(text: &str) -> bool {
    let plain = |word: &&str| {
        word.trim_end_matches([',', '.', ':'])
            .chars()
            .all(char::is_alphabetic)
    };
    let words: Vec<&str> = text.split_whitespace().take(3).take_while(plain).collect();
    words.len() == 3 && words[0].starts_with(char::is_uppercase) && !is_capitals(words[1])
}

/// Maps the quotes that editors and old standards use to the apostrophe.
pub fn plain_quote(c: char) -> char {
    match c {
        '`' | '‘' | '’' | '´' => '\'',
        _ => c,
    }
}

/// The items of a Source or Rules cell, without labels and `(see ...)` remarks.
pub fn list(text: &str) -> Vec<String> {
    let mut items = Vec::new();
    let lines = text.lines().filter_map(|line| line.split("--").next());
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
