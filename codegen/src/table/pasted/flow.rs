//! Rows whose cells only white space separates, as when a web page is copied as plain text.
//!
//! Spaces and blank lines do not survive every editor, so the cells are told apart by what they
//! hold. A row starts where a title, an AIM element and a source follow each other, which the
//! notation of a path never has; its path is all that comes before the next row.

use super::Section;
use super::words::{self, Word, element_length, keyword_length, line_length, starts_with_number};
use crate::diagnostic::Finding;
use crate::source::Cell;
use crate::table::entry::{Entry, Mapping};
use crate::table::furniture::starts_note;
use crate::table::text::{has_arrow, is_capitals, is_name, range_in};
use crate::table::title::{self, Title};

/// Words in capitals that start a line but are no object.
const NO_OBJECTS: [&str; 11] = [
    "PATH",
    "IDENTICAL",
    "MAPPING",
    "NOT",
    "NO",
    "NOTE",
    "NOTES",
    "ISO",
    "TRUE",
    "FALSE",
    "UNKNOWN",
];

/// What is known of a table from its headings.
#[derive(Clone, Copy)]
pub struct Layout {
    pub has_rules: bool,
    /// Whether there were headings, so that the lines are sure to be a table.
    pub is_certain: bool,
}

/// Where the cells before the path end, as indices of words.
struct Head {
    start: usize,
    title: usize,
    cases: usize,
    element: usize,
    sources: usize,
    rules: usize,
}

struct Flow<'a> {
    page: &'a Cell,
    section: &'a Section<'a>,
    words: Vec<Word<'a>>,
    layout: Layout,
}

/// Whether a word at the start of a line can be the title of an object.
pub fn names_object(word: &str) -> bool {
    is_capitals(word) && !NO_OBJECTS.contains(&word)
}

/// The entries of a section.
pub fn read(
    page: &Cell,
    section: &Section,
    layout: Layout,
    findings: &mut Vec<Finding>,
) -> Vec<Entry> {
    let words = words::split(&section.lines);
    let flow = Flow {
        page,
        section,
        words,
        layout,
    };
    let mut heads = Vec::new();
    let mut at = 0;
    while at < flow.words.len() {
        match flow.words[at].starts_line.then(|| flow.head(at)).flatten() {
            Some(head) => {
                at = head.rules;
                heads.push(head);
            }
            None => at += 1,
        }
    }

    let first = heads.first().map_or(flow.words.len(), |head| head.start);
    let above = flow.cell(0, first);
    let is_stray = if layout.is_certain {
        !above.is_blank() && !starts_note(above.text())
    } else {
        has_arrow(above.text()) && !heads.is_empty()
    };
    if is_stray {
        let message = "this text belongs to no row";
        let help = "a row starts with its title, its AIM element and its source";
        findings.push(
            Finding::error("table-layout", above.origin(), message).with_help(help.to_owned()),
        );
    }
    let ends = heads.iter().skip(1).map(|next| next.start);
    let rows = heads.iter().zip(ends.chain([flow.words.len()]));
    rows.filter_map(|(head, end)| flow.entry(head, end, findings))
        .collect()
}

impl Flow<'_> {
    /// The cells of the row that starts at a word, if one does.
    fn head(&self, start: usize) -> Option<Head> {
        let words = &self.words;
        let first = words[start];
        let assertion = words::assertion_length(&words[start..]);
        if assertion.is_none() && !is_name(first.text) {
            return None;
        }
        if is_capitals(first.text) && !names_object(first.text) && !self.is_object(start) {
            return None;
        }
        let title = start + assertion.unwrap_or(1);
        let cases = self.end_of_cases(title);
        let mut element = cases + element_length(&words[cases..]);
        let is_alone = line_length(&words[start..]) == 1;
        let has_source = element > cases && starts_with_number(&words[element..]);
        let mut names = words[cases..element]
            .iter()
            .flat_map(|word| word.text.split(['(', ')', '[', ']']));
        let has_keyword = names.any(|name| matches!(name, "PATH" | "MAPPING" | "MAPPED"));
        let is_row = assertion.is_some()
            || cases > title
            || has_source
            || (has_keyword && !self.is_object(cases))
            || (names_object(first.text) && is_alone && self.layout.is_certain)
            || self.is_row_without_source(start);
        if !is_row {
            return None;
        }
        // With neither a source nor a keyword, what follows blank cells is the start of the path.
        let has_blank_cells = words.get(cases).is_some_and(|word| {
            word.after_gap && self.section.lines[word.line].starts_with(char::is_whitespace)
        });
        if has_blank_cells && !has_source && !has_keyword {
            element = cases;
        }
        let (sources, rules) = words::source_and_rule_lengths(
            &words[cases..element],
            &words[element..],
            self.layout.has_rules,
        );
        Some(Head {
            start,
            title,
            cases,
            element,
            sources: element + sources,
            rules: element + rules,
        })
    }

    /// Whether an object that is named like a keyword, as `PATH` is, starts at a word.
    fn is_object(&self, start: usize) -> bool {
        let words = &self.words;
        if !words[start].starts_line || !is_capitals(words[start].text) {
            return false;
        }
        let cases = self.end_of_cases(start + 1);
        let element = cases + element_length(&words[cases..]);
        cases > start + 1 || (element > cases && starts_with_number(&words[element..]))
    }

    /// Finds, in what is taken for a path, a role or a source: the rest of a row that was missed.
    fn check_path(&self, start: usize, end: usize) -> Option<Finding> {
        let lines = self.words[start..end].chunk_by(|a, b| a.line == b.line);
        let mut above = "";
        for line in lines {
            let is_source = line.len() == 1 && starts_with_number(line) && !above.ends_with('=');
            if starts_note(self.section.lines[line[0].line]) {
                break;
            } else if is_source || line[0].text == "(as" {
                let message =
                    "this is no part of a path, and the row that it belongs to is not recognised";
                let help =
                    "a row starts a line, with a title and an AIM element; remove page numbers";
                let finding =
                    Finding::error("table-layout", self.page.span_of(line[0].text), message);
                return Some(finding.with_help(help.to_owned()));
            }
            above = line[line.len() - 1].text;
        }
        None
    }

    /// Whether a line that stands apart is `attribute entity.attribute`, and so no path.
    fn is_row_without_source(&self, start: usize) -> bool {
        let words = &self.words[start..];
        let [name, element, rest @ ..] = words else {
            return false;
        };
        let lines = &self.section.lines;
        let above = start.checked_sub(1).map_or("", |at| self.words[at].text);
        self.layout.is_certain
            && line_length(words) == 2
            && lines[name.line].starts_with(name.text)
            && !above.ends_with(['-', '=', '>'])
            && rest
                .first()
                .is_none_or(|next| next.after_gap || lines[name.line].ends_with('\u{a0}'))
            && words::is_aim_name(element.text)
            && element.text.split('.').next() != Some(name.text)
    }

    /// The end of the case descriptions that start at a word.
    fn end_of_cases(&self, start: usize) -> usize {
        let words = &self.words;
        let mut end = start;
        while end < words.len() {
            let length = line_length(&words[end..]);
            let line = self.cell(end, end + length);
            let is_unfinished = end > start && !words[end - 1].text.ends_with('.');
            let continues = is_unfinished
                && !words[end].after_gap
                && !has_arrow(line.text())
                && !self.starts_element(end)
                && (length > 1 || line.text().ends_with('.'));
            if !title::is_description(line.text()) && !continues {
                break;
            }
            // A short row has its element on the line of the last description.
            let after_sentence =
                (end + 1..end + length).filter(|at| words[at - 1].text.ends_with('.'));
            if let Some(element) = after_sentence.rev().find(|at| {
                self.starts_element(*at)
                    && !title::is_description(self.cell(*at, (at + 3).min(end + length)).text())
            }) {
                return element;
            }
            end += length;
        }
        end
    }

    fn starts_element(&self, start: usize) -> bool {
        let words = &self.words[start..];
        let length = element_length(words);
        keyword_length(words).is_some()
            || (length > 0
                && (starts_with_number(&words[length..]) || words[0].text.starts_with('#')))
    }

    /// The text from one word to before another, without the furniture between its lines.
    fn cell(&self, start: usize, end: usize) -> Cell {
        let text = self.page.text();
        let mut cell = Cell::default();
        for line in self.words[start..end].chunk_by(|a, b| a.line == b.line) {
            let (first, last) = (line[0].text, line[line.len() - 1].text);
            cell.push_line(
                &self
                    .page
                    .slice(range_in(text, first).start..range_in(text, last).end),
            );
        }
        cell
    }

    fn entry(&self, head: &Head, end: usize, findings: &mut Vec<Finding>) -> Option<Entry> {
        let title_cell = self.cell(head.start, head.title);
        let Some(title) = Title::parse(&title_cell) else {
            findings.push(title::unreadable(&title_cell));
            return None;
        };
        findings.extend(self.check_path(head.rules, end));
        let mapping = Mapping {
            element: self.cell(head.cases, head.element),
            sources: self.cell(head.element, head.sources),
            rules: self.cell(head.sources, head.rules),
            path: self.cell(head.rules, end),
            ..Mapping::default()
        };
        Some(Entry {
            title,
            cases: title::split_cases(&self.cell(head.title, head.cases)).1,
            mappings: vec![mapping],
        })
    }
}
