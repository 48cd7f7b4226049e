//! The Application element column: the title of a row, and the descriptions of its cases.

use super::Case;
use super::text::{first_word, is_name, is_name_char, range_in, single_spaced};
use crate::diagnostic::Finding;
use crate::source::{Cell, Span};

/// What a row maps. All names are in lower case.
#[derive(Clone, Debug, Default)]
pub struct Title {
    /// The object or the attribute.
    pub name: String,
    pub is_object: bool,
    /// The first name in `a to b (as name)`.
    pub owner: Option<String>,
    pub targets: Vec<String>,
    pub span: Span,
}

impl Title {
    /// Reads `OBJECT`, `attribute` or `a to b, c or d (as attribute)`.
    pub fn parse(cell: &Cell) -> Option<Self> {
        let text = cell.text().trim();
        let span = cell.span_of(text);
        let (first, rest) = first_word(text);
        let (second, rest) = first_word(rest);
        if !second.eq_ignore_ascii_case("to") {
            return Some(Self {
                name: attribute_name(text)?,
                is_object: is_name(first)
                    && first
                        .trim_start_matches(char::is_numeric)
                        .starts_with(char::is_uppercase),
                span,
                ..Self::default()
            });
        }
        let (targets, role) = rest.split_once('(').unwrap_or((rest, ""));
        let targets = names(targets.trim().trim_matches('*'))?;
        let name = match first_word(role) {
            // Early standards leave the role out where there is only one.
            ("", _) => targets.first()?.clone(),
            ("as" | "As" | "AS", role) => match role.split_once(')')? {
                (name, after) if is_footnote_mark(after.trim()) => attribute_name(name)?,
                _ => return None,
            },
            _ => return None,
        };
        is_name(first).then(|| Self {
            name,
            is_object: false,
            owner: Some(first.to_lowercase()),
            targets,
            span,
        })
    }
}

/// The finding for a title that [`Title::parse`] refuses.
pub fn unreadable(cell: &Cell) -> Finding {
    let message = "this is not the title of a row; the row is left out";
    let help = "a title is `OBJECT`, `attribute` or `object to target (as attribute)`";
    Finding::warning("unreadable-row", cell.span_of(cell.text().trim()), message)
        .with_help(help.to_owned())
}

/// The name in `name`, `name 1)`, `SELF\a.name` or `SELF\a.old RENAMED name`.
pub fn attribute_name(text: &str) -> Option<String> {
    let name = match *text.split_whitespace().take(4).collect::<Vec<_>>() {
        [name] | [_, "RENAMED", name] => name,
        [name, mark] if is_footnote_mark(mark) => name,
        _ => return None,
    };
    let name = match name.split_once('\\') {
        Some((_, qualified)) => qualified.rsplit('.').next()?,
        None => name,
    };
    is_name(name).then(|| name.to_lowercase())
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
        if matches!(word, "," | "or" | "and") {
            separated = true;
        } else if separated
            && is_name(word)
            && !word.eq_ignore_ascii_case("or")
            && !word.eq_ignore_ascii_case("and")
        {
            names.push(word.to_lowercase());
            separated = false;
        } else {
            return None;
        }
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
    let labels: Vec<(usize, &str, &str)> = text
        .match_indices('#')
        .filter_map(|(start, _)| label(&text[start..]).map(|(name, rest)| (start, name, rest)))
        .collect();
    let start_of = |index: usize| labels.get(index).map_or(text.len(), |next| next.0);
    let cases = labels
        .iter()
        .enumerate()
        .map(|(index, (start, label, rest))| {
            let end = start_of(index + 1);
            Case {
                label: (*label).to_owned(),
                text: single_spaced(&text[range_in(text, rest).start..end]),
                name: None,
                meaning: Default::default(),
                span: cell.span_of(text[*start..end].trim_end()),
            }
        });
    (cell.slice(0..start_of(0)), cases.collect())
}
