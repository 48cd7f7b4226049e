//! Rows whose cells only white space separates, as when a web page is copied as plain text.
//!
//! ```text
//! crate to lid (as top)  #1: If it is hinged.  PATH     41      12     product <- hinge.base
//! title                  cases                 element  source  rules  path
//! ```
//!
//! Spaces and blank lines do not survive every editor, so the cells are told apart by what they
//! hold. A row starts where a title, an AIM element and a source follow each other, which the
//! notation of a path never has; its path is all that comes before the next row.

use super::Section;
use super::words::{self, Word, element_length, keyword_length, line_length, starts_with_number};
use crate::table::boilerplate::starts_note;
use crate::table::text::{has_arrow, is_capitals, is_name, join_lines};
use crate::table::{Cell, Column, Report, title};
use crate::vectors::{CollectVec, PushAll};

/// Words in capitals that start a line but are no object.
const NO_OBJECTS: &str = "PATH IDENTICAL MAPPING NOT NO NOTE NOTES ISO TRUE FALSE UNKNOWN";

/// The words at which the title, the element, the sources, the rules and the path of a row start.
type Starts = [usize; 5];

struct Reader<'a> {
    page: &'a Cell,
    section: &'a Section<'a>,
    words: Vec<Word<'a>>,
    has_rules: bool,
}

/// Whether a word at the start of a line can be the title of an object.
pub fn names_object(word: &str) -> bool {
    is_capitals(word) && !NO_OBJECTS.split(' ').any(|keyword| keyword == word)
}

/// The cells of each row of a section, in the usual columns.
pub fn rows(page: &Cell, section: &Section, report: &mut Report) -> Vec<Vec<Cell>> {
    let reader = Reader {
        page,
        section,
        words: words::split(&section.lines),
        has_rules: section.columns().contains(&Column::Rules),
    };
    // Each cell ends where the next one starts.
    let (mut starts, mut at, end) = (Vec::new(), 0, reader.words.len());
    while at < end {
        let row = reader.row_at(at);
        at = row.map_or(at + 1, |[.., path]| path);
        starts.push_all(row.into_iter().flatten());
    }
    starts.push(end);

    let above = reader.cell(0, starts[0]);
    let is_lost = match section.headings {
        "" => has_arrow(above.text()) && starts[0] < end,
        _ => !above.is_blank() && !starts_note(above.text()),
    };
    if is_lost {
        let message = "this text belongs to no row";
        let help = "a row starts with its title, its AIM element and its source";
        report.error("table-layout", above.origin(), message, help);
    }
    let rows = starts.windows(6).step_by(5).map(|row| {
        reader.check_path(row[4], row[5], report);
        row.windows(2)
            .map(|at| reader.cell(at[0], at[1]))
            .collect_vec()
    });
    rows.collect_vec()
}

impl Reader<'_> {
    /// The cells of the row that starts at a word, if one does.
    fn row_at(&self, start: usize) -> Option<Starts> {
        let words = &self.words;
        let first = words[start];
        let is_keyword = is_capitals(first.text) && !names_object(first.text);
        if !first.starts_line || !is_name(first.text) || (is_keyword && !self.is_object(start)) {
            return None;
        }
        let assertion = words::assertion_length(&words[start..]);
        let title = start + assertion.unwrap_or(1);
        let cases = self.end_of_cases(title);
        let mut element = cases + element_length(&words[cases..]);
        let is_alone = line_length(&words[start..]) == 1;
        let has_source = element > cases && starts_with_number(&words[element..]);
        let names = words::names(&words[cases..element]);
        let has_keyword = names
            .iter()
            .any(|&name| matches!(name, "PATH" | "MAPPING" | "MAPPED"));
        let is_row = assertion.is_some()
            || cases > title
            || has_source
            || (has_keyword && !self.is_object(cases))
            || (names_object(first.text) && is_alone && !self.section.headings.is_empty())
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
        let (before, after) = words[cases..].split_at(element - cases);
        let (sources, rules) = words::source_lengths(before, after, self.has_rules);
        Some([start, cases, element, element + sources, element + rules])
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
    fn check_path(&self, start: usize, end: usize, report: &mut Report) {
        let lines = self.words[start..end].chunk_by(|a, b| a.line == b.line);
        let mut above = "";
        for line in lines {
            let is_source = line.len() == 1 && starts_with_number(line) && !above.ends_with('=');
            if starts_note(self.section.lines[line[0].line]) {
                break;
            } else if is_source || line[0].text == "(as" {
                let message = "this is no part of a path, and its own row is not recognised";
                let help = "start each row on a new line, and remove page numbers";
                let span = self.page.span_of(line[0].text);
                return report.error("table-layout", span, message, help);
            }
            above = line[line.len() - 1].text;
        }
    }

    /// Whether a line that stands apart is `attribute entity.attribute`, and so no path.
    fn is_row_without_source(&self, start: usize) -> bool {
        let words = &self.words[start..];
        let [name, element, rest @ ..] = words else {
            return false;
        };
        let lines = &self.section.lines;
        let above = start.checked_sub(1).map_or("", |at| self.words[at].text);
        let is_before_gap = rest.first().is_none_or(|next| next.after_gap);
        !self.section.headings.is_empty()
            && line_length(words) == 2
            && lines[name.line].starts_with(name.text)
            && !above.ends_with(['-', '=', '>'])
            && (is_before_gap || lines[name.line].ends_with('\u{a0}'))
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
        let is_marked = || starts_with_number(&words[length..]) || words[0].text.starts_with('#');
        keyword_length(words).is_some() || (length > 0 && is_marked())
    }

    /// The text from one word to before another, without the boilerplate between its lines.
    fn cell(&self, start: usize, end: usize) -> Cell {
        let lines = self.words[start..end].chunk_by(|a, b| a.line == b.line);
        let text = |line: &[Word]| self.page.between(line[0].text, line[line.len() - 1].text);
        join_lines(lines.map(|line| self.page.part(text(line))))
    }
}
