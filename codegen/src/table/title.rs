//! The Application element column: the title of a row, and the descriptions of its cases.
//!
//! `crate to lid or seal (as closure) #1: If it is flat.` gives the attribute `closure` of `crate`,
//! with the targets `lid` and `seal`, and the case `1`.

use super::text::{first_word, is_name, is_name_char, lower_case_name};
use super::{Case, Cell, Entry, Report};
use crate::vectors::CollectVec;

/// Reads `OBJECT`, `attribute` or `a to b, c or d (as attribute)` as an entry without mappings.
pub fn parse(cell: &Cell) -> Option<Entry> {
    let text = cell.text().trim();
    let span = cell.span_of(text);
    let (first, rest) = first_word(text);
    let (second, rest) = first_word(rest);
    if !second.eq_ignore_ascii_case("to") {
        let letters = first.trim_start_matches(char::is_numeric);
        return Some(Entry {
            name: attribute_name(text)?,
            is_object: is_name(first) && letters.starts_with(char::is_uppercase),
            span,
            ..Entry::default()
        });
    }
    let (targets, role) = rest.split_once('(').unwrap_or((rest, ""));
    let targets = names(targets.trim().trim_matches('*'))?;
    let name = match first_word(role) {
        // Early standards leave the role out where there is only one.
        ("", _) => targets.first()?.clone(),
        ("as" | "As" | "AS", role) => {
            let (name, after) = role.split_once(')')?;
            attribute_name(name).filter(|_| is_footnote_mark(after.trim()))?
        }
        _ => return None,
    };
    Some(Entry {
        name,
        owner: Some(lower_case_name(first)?),
        targets,
        span,
        ..Entry::default()
    })
}

/// Reports a title that [`parse`] refuses.
pub fn unreadable(cell: &Cell, report: &mut Report) {
    let message = "this is not the title of a row; the row is left out";
    let help = "a title is `OBJECT`, `attribute` or `object to target (as attribute)`";
    let span = cell.span_of(cell.text().trim());
    report.warn("unreadable-row", span, message, help);
}

/// Whether a title has to go on, in the next line: it ends in `to`, `or`, `(as` or a comma.
pub fn is_unfinished(title: &Cell) -> bool {
    let last_word = title.text().split_whitespace().next_back();
    last_word.is_some_and(|word| matches!(word, "to" | "or" | "(as") || word.ends_with(','))
}

/// The name in `name`, `name 1)`, `SELF\a.name` or `SELF\a.old RENAMED name`.
pub fn attribute_name(text: &str) -> Option<String> {
    let name = match *text.split_whitespace().take(4).collect_vec() {
        [name] | [_, "RENAMED", name] => name,
        [name, mark] if is_footnote_mark(mark) => name,
        _ => return None,
    };
    let name = match name.split_once('\\') {
        Some((_, qualified)) => qualified.rsplit('.').next()?,
        None => name,
    };
    lower_case_name(name)
}

fn is_footnote_mark(word: &str) -> bool {
    let number = word.strip_suffix(')');
    word.is_empty() || number.is_some_and(|number| number.parse::<u8>().is_ok())
}

/// The names in `a, b, or c`.
pub fn names(text: &str) -> Option<Vec<String>> {
    let mut names = Vec::new();
    let mut separated = true;
    for word in text.replace(',', " , ").split_whitespace() {
        let is_separator = matches!(word, "," | "or" | "and");
        if !is_separator {
            names.push(lower_case_name(word).filter(|it| separated && it != "or" && it != "and")?);
        }
        separated = is_separator;
    }
    Some(names)
}

/// Splits `#1: rest` into `1` and the rest.
pub fn label(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start().strip_prefix('#')?;
    let (label, rest) = text.split_at(text.find(|c| !is_name_char(c))?);
    let rest = rest.trim_start().strip_prefix(':')?;
    (!label.is_empty()).then_some((label, rest))
}

/// Whether a line describes a case in words, rather than giving its notation.
pub fn is_description(line: &str) -> bool {
    let Some((_, rest)) = label(line) else {
        return false;
    };
    let (first, rest) = first_word(rest);
    let (second, _) = first_word(rest);
    let is_keyword = matches!(first, "PATH" | "IDENTICAL" | "NOT" | "NO");
    let is_sentence = second.starts_with(|c: char| c.is_alphabetic() || "'\"‘“".contains(c))
        || first.ends_with('.')
        || (first.starts_with(char::is_uppercase) && !first.contains(['_', '.']));
    first.starts_with(char::is_alphanumeric) && is_sentence && !is_keyword
}

/// Splits a cell into what stands before its first label, and the cases that it describes.
pub fn split_cases(cell: &Cell) -> (Cell, Vec<Case>) {
    let text = cell.text();
    let mut cases = Vec::new();
    // From the last label to the first, so that each description ends where the next case starts.
    let mut end = text.len();
    for (start, _) in text.rmatch_indices('#') {
        if let Some((label, description)) = label(&text[start..end]) {
            cases.push(Case {
                label: label.to_owned(),
                text: description.trim().to_owned(),
                span: cell.span_of(text[start..end].trim_end()),
                ..Case::default()
            });
            end = start;
        }
    }
    cases.reverse();
    (cell.slice(0..end), cases)
}
