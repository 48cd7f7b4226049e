//! The words of a table whose cells only white space separates, and the cells that runs of them
//! can be: a title, an AIM element, sources and rules.

use stepmap_schema::Set;

use crate::table::text::{is_name, is_name_char};
use crate::vectors::{CollectVec, Slices};

/// The most words of an AIM element. It bounds how far ahead each line is examined.
const LONGEST_ELEMENT: usize = 256;
/// How deep the brackets of an AIM element nest.
const DEEPEST_ELEMENT: usize = 12;
/// The most words of a title.
const LONGEST_TITLE: usize = 48;

/// A word, and where it stands.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    /// The index of its line.
    pub line: usize,
    pub starts_line: bool,
    /// Whether it starts a line that follows a blank one.
    pub after_gap: bool,
}

/// The words of these lines.
pub fn split<'a>(lines: &[&'a str]) -> Vec<Word<'a>> {
    let mut words: Vec<Word> = Vec::new();
    for (line, text) in lines.iter().enumerate() {
        for text in text.split_whitespace() {
            let previous = words.last().map(|word| word.line);
            words.push(Word {
                text,
                line,
                starts_line: previous != Some(line),
                after_gap: previous.is_none_or(|previous| previous + 1 < line),
            });
        }
    }
    words
}

/// How many of the words stand on the line of the first.
pub fn line_length(words: &[Word]) -> usize {
    let rest = words.iter().skip(1).take_while(|word| !word.starts_line);
    words.len().min(1 + rest.count())
}

/// Whether a word is a source or a list of rules: `41`, `10303-41`, `129,135`.
pub fn is_number(word: &str) -> bool {
    let fits = |c: char| c.is_ascii_digit() || "-,;".contains(c);
    word.starts_with(|c: char| c.is_ascii_digit()) && word.chars().all(fits)
}

/// Whether the words start with a source, or with rules.
pub fn starts_with_number(words: &[Word]) -> bool {
    match words {
        [first, second, ..] if matches!(first.text, "ISO" | "ISO/TS") => is_number(second.text),
        [first, ..] => is_number(first.text),
        [] => false,
    }
}

/// The length of `PATH`, `IDENTICAL MAPPING` or the like at the start of the words.
pub fn keyword_length(words: &[Word]) -> Option<usize> {
    let text = |index: usize| words.get(index).map_or("", |word| word.text);
    match (text(0), text(1), text(2), text(3)) {
        ("PATH", ..) => Some(1),
        ("NO", "MAPPING", "EXTENSION", "PROVIDED") => Some(4),
        ("IDENTICAL" | "NO", "MAPPING", ..) | ("NOT", "MAPPED", ..) => Some(2),
        _ => None,
    }
}

/// The length of `a to b, c (as d)` at the start of the words. Without the role, an element in
/// capitals has to follow, since a string that wraps can start a line with `x to y`.
pub fn assertion_length(words: &[Word]) -> Option<usize> {
    let [owner, to, ..] = words else { return None };
    if !is_name(owner.text) || to.text != "to" {
        return None;
    }
    let words = &words[..words.len().min(LONGEST_TITLE)];
    for (index, word) in words.iter().enumerate().skip(2) {
        if word.text.ends_with("(as") {
            let mut role = words[index..].iter().take(5);
            return Some(index + role.position(|word| word.text.contains(')'))? + 1);
        }
        if index > 2 && keyword_length(&words[index..]).is_some() {
            return Some(index);
        }
        if word.text == "to" || !has_only_names_and(",*", word.text) {
            break;
        }
    }
    None
}

fn has_only_names_and(signs: &str, word: &str) -> bool {
    word.chars().all(|c| is_name_char(c) || signs.contains(c))
}

/// The names, keywords and labels in the words of an AIM element.
pub fn names<'a>(element: &[Word<'a>]) -> Vec<&'a str> {
    element.flat_map_vec(|word| word.text.split(['(', ')', '[', ']', ':']).collect_vec())
}

/// Whether a word is `entity` or `entity.attribute`, perhaps with an index or in bars.
pub fn is_aim_name(word: &str) -> bool {
    let word = word.trim_matches('|');
    let word = word.split_once('[').map_or(word, |(name, _)| name);
    word.split('.').all(is_name)
}

/// The length of the AIM element at the start of the words; 0 if there is none.
pub fn element_length(words: &[Word]) -> usize {
    let Some(first) = words.first() else { return 0 };
    if let Some(length) = keyword_length(words) {
        return length;
    }
    if is_aim_name(first.text) {
        let next = words.get(1);
        let is_step = next.is_some_and(|next| next.text.starts_with(['<', '=', '-']));
        let is_index = |text: &str| text.len() == 3 && text.starts_with('[');
        let has_index = next.is_some_and(|next| !next.starts_line && is_index(next.text));
        return usize::from(!is_step) + usize::from(has_index);
    }
    let mut depth = 0usize;
    let mut labels = Set::default();
    // The end of the last whole alternative, and of the last one before any blank line.
    let (mut whole, mut before_gap) = (0, None);
    let mut after_label = false;
    for (index, word) in words.iter().enumerate().take(LONGEST_ELEMENT) {
        if index > 0 && starts_with_number(&words[index..]) {
            // The standards have elements whose brackets do not balance.
            return index;
        }
        if index > 0 && word.after_gap && depth == 0 {
            before_gap.get_or_insert(whole);
        }
        let is_label = word.text.starts_with('#');
        let fits = match depth {
            0 if is_label => labels.insert(word.text),
            0 => after_label || word.text.starts_with(['(', '[']),
            _ => depth <= DEEPEST_ELEMENT,
        };
        if !fits || !has_only_names_and(".()[]#:|/", word.text) {
            break;
        }
        depth += word.text.matches(['(', '[']).count();
        depth = depth.saturating_sub(word.text.matches([')', ']']).count());
        after_label = (is_label && !word.text.contains(['(', '['])) || word.text == "IDENTICAL";
        if depth == 0 && !after_label {
            whole = index + 1;
        }
    }
    before_gap.unwrap_or(whole)
}

/// How many of the words after an element are sources, and how many sources and rules.
///
/// An element has at most one source for each AIM name. Rules come after a blank line, have
/// commas, or start the line on which the path starts.
pub fn source_lengths(element: &[Word], words: &[Word], has_rules: bool) -> (usize, usize) {
    let mut end = 0;
    while starts_with_number(&words[end..]) {
        end += 1;
    }
    if !has_rules {
        return (end, end);
    }
    let is_aim =
        |name: &&str| name.len() > 1 && !name.starts_with('#') && name.contains(char::is_lowercase);
    let names = names(element).count_if(is_aim);
    let path_line = words.get(end).map(|word| word.line);
    let mut sources = 0;
    for (index, word) in words[..end].iter().enumerate() {
        let is_glued = word.starts_line && Some(word.line) == path_line;
        let is_last_line = word.line == words[end - 1].line;
        let is_rule = match sources {
            _ if word.text.starts_with("ISO") || word.text.contains('-') => false,
            0 if names == 0 => is_glued || word.after_gap || !word.starts_line,
            0 => is_glued && word.after_gap,
            _ if sources >= names || is_glued => true,
            _ => word.text.contains(',') || (word.after_gap && is_last_line),
        };
        if is_rule {
            return (index, end);
        }
        sources += usize::from(is_number(word.text));
    }
    (end, end)
}
