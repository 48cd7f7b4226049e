//! Finds the schemas of a text and their imports by keywords alone. It never fails, so that a
//! broken schema harms only those who import it.

use std::ops::Range;

use crate::declarations::Name;
use crate::express::lexer::{remark_end, string_end};

/// One schema of a text.
pub(super) struct Outline {
    /// In lower case, as are the imports.
    pub name: String,
    /// From `SCHEMA` to the end of `END_SCHEMA`, or as far as the schema goes without one.
    pub range: Range<usize>,
    /// Each imported schema, with the offset of its name.
    pub imports: Vec<(String, usize)>,
}

pub(super) fn schema_names(text: &str) -> impl Iterator<Item = String> {
    let mut words = Words { text, at: 0 };
    std::iter::from_fn(move || {
        words.find(|word| word.text.eq_ignore_ascii_case("schema"))?;
        Some(words.next()?.text.to_ascii_lowercase())
    })
}

pub(super) fn outlines(text: &str) -> Vec<Outline> {
    let lower_case = text.to_ascii_lowercase();
    let mut all: Vec<Outline> = Vec::new();
    let mut before = [Name::default(); 2];
    for word in (Words {
        text: &lower_case,
        at: 0,
    }) {
        let open = all.last_mut().filter(|last| last.range.end == text.len());
        match (before[0].text, before[1].text, word.text, open) {
            (_, "schema", name, open) => {
                let start = before[1].at;
                if let Some(unclosed) = open {
                    unclosed.range.end = start;
                }
                all.push(Outline {
                    name: name.to_owned(),
                    range: start..text.len(),
                    imports: Vec::new(),
                });
            }
            ("use" | "reference", "from", name, Some(open)) => {
                open.imports.push((name.to_owned(), word.at));
            }
            (_, _, "end_schema", Some(open)) => open.range.end = word.at + word.text.len(),
            _ => {}
        }
        before = [before[1], word];
    }
    all
}

/// The words outside remarks and strings.
struct Words<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Iterator for Words<'a> {
    type Item = Name<'a>;

    fn next(&mut self) -> Option<Name<'a>> {
        let bytes = self.text.as_bytes();
        let run_end = |mut at: usize, goes_on: fn(u8) -> bool| {
            while at < bytes.len() && goes_on(bytes[at]) {
                at += 1;
            }
            at
        };
        loop {
            let at = self.at;
            self.at = match bytes[at..] {
                [] => return None,
                [b'(', b'*', ..] => remark_end(bytes, at).ok()?,
                [b'\'' | b'"', ..] => string_end(bytes, at).ok()?,
                [b'-', b'-', ..] => run_end(at, |byte| !matches!(byte, b'\n' | b'\r')),
                [b'a'..=b'z' | b'A'..=b'Z', ..] => {
                    self.at = run_end(at, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
                    let text = &self.text[at..self.at];
                    return Some(Name { text, at });
                }
                _ => at + 1,
            };
        }
    }
}
