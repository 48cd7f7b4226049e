//! Tables with a row for each element, once their cells are known: the columns and one row.

use super::entry::{Entry, Mapping};
use super::furniture::{is_furniture, starts_note};
use super::text::{first_word, strip_prefix_any_case};
use super::title::{self, Title};
use crate::diagnostic::Finding;
use crate::source::Cell;

/// A column of a table, or the field of a clause that holds the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Title,
    Element,
    Source,
    Rules,
    Path,
    /// One that says nothing about paths, such as remarks or subtype constraints.
    Other,
}

/// The columns of a table that has no headings.
pub const USUAL_COLUMNS: [Column; 5] = [
    Column::Title,
    Column::Element,
    Column::Source,
    Column::Rules,
    Column::Path,
];

/// Longer headings stand before those that they start with.
const HEADINGS: [(&[&str], Column); 13] = [
    (&["application", "element"], Column::Title),
    (&["arm", "element"], Column::Title),
    (&["aim", "elements"], Column::Element),
    (&["aim", "element"], Column::Element),
    (&["mim", "elements"], Column::Element),
    (&["mim", "element"], Column::Element),
    (&["sources"], Column::Source),
    (&["source"], Column::Source),
    (&["rules"], Column::Rules),
    (&["rule"], Column::Rules),
    (&["reference", "path"], Column::Path),
    (&["path"], Column::Path),
    (&["constraint"], Column::Other),
];

/// The column whose heading a text starts with, and the rest of the text.
pub fn strip_heading(text: &str) -> Option<(Column, &str)> {
    HEADINGS.iter().find_map(|(words, column)| {
        let strip = |rest, word: &&str| strip_prefix_any_case(str::trim_start(rest), word);
        let rest = words.iter().try_fold(text, strip)?;
        // In `elementSource`, the `S` starts the next heading and is no plural.
        let takes_capital =
            text[..text.len() - rest.len()].ends_with('S') && rest.starts_with("ource");
        (!takes_capital).then_some((*column, rest))
    })
}

/// The column of which a cell is the heading.
pub fn heading(cell: &str) -> Option<Column> {
    let trim = |c: char| c.is_whitespace() || "*:".contains(c);
    let (column, rest) = strip_heading(cell.trim_matches(trim))?;
    rest.is_empty().then_some(column)
}

/// The columns that a line of headings starts with, whatever separates them.
pub fn headings_in(line: &str) -> Vec<Column> {
    let is_separator = |c: char| c.is_whitespace() || "|,;\"*".contains(c);
    let mut columns = Vec::new();
    let mut rest = line;
    while let Some((column, after)) = strip_heading(rest.trim_start_matches(is_separator)) {
        columns.push(column);
        rest = after;
    }
    // A path such as `source rule` has neither of these.
    if !columns.contains(&Column::Title) && !columns.contains(&Column::Element) {
        columns.clear();
    }
    columns
}

/// The columns of a table, if these cells are its headings.
pub fn columns(cells: &[Cell]) -> Option<Vec<Column>> {
    let column = |cell: &Cell| heading(cell.text()).unwrap_or(Column::Other);
    let columns: Vec<Column> = cells.iter().map(column).collect();
    (columns.contains(&Column::Title) && columns.contains(&Column::Element)).then_some(columns)
}

/// Turns rows of cells into entries.
#[derive(Default)]
pub struct Grid {
    pub entries: Vec<Entry>,
    /// What was left out last, so that the rows that belong to it go to no other.
    left_out: Option<LeftOut>,
}

#[derive(Clone, Copy, PartialEq)]
enum LeftOut {
    Attribute,
    Object,
}

impl Grid {
    /// Adds a row. One without a title continues the row above it.
    pub fn row(&mut self, columns: &[Column], cells: &[Cell], findings: &mut Vec<Finding>) {
        let filled: Vec<&Cell> = cells.iter().filter(|cell| !cell.is_blank()).collect();
        match filled[..] {
            [] => return,
            [only] if starts_note(only.text()) || is_furniture(only.text()) => return,
            _ => {}
        }
        if let Some(extra) = cells
            .iter()
            .skip(columns.len())
            .find(|cell| !cell.is_blank())
        {
            let message = format!("the row has more cells than the {} columns", columns.len());
            findings.push(Finding::error("table-layout", extra.origin(), message));
        }
        let cells = || columns.iter().copied().zip(cells);
        let title_cell = cells().find(|(column, _)| *column == Column::Title);
        let (title, cases) = title_cell
            .map(|(_, cell)| title::split_cases(cell))
            .unwrap_or_default();
        if !title.is_blank() {
            self.start_entry(&title, findings);
        }
        if self.left_out.is_some() {
            return;
        }
        let Some(entry) = self.entries.last_mut() else {
            let message = "this row has no title, and there is no row above it to continue";
            return findings.push(Finding::error("table-layout", filled[0].origin(), message));
        };
        entry.cases.extend(cases);
        for (column, cell) in cells() {
            entry.mappings[0].push(column, cell);
        }
    }

    fn start_entry(&mut self, cell: &Cell, findings: &mut Vec<Finding>) {
        let under_lost_object = self.left_out == Some(LeftOut::Object);
        match Title::parse(cell) {
            Some(title) if under_lost_object && !title.is_object => {
                let message =
                    "the object above this row has no readable title; the row is left out";
                findings.push(Finding::warning("unreadable-row", title.span, message));
            }
            Some(title) => {
                self.left_out = None;
                self.entries.push(Entry {
                    title,
                    cases: Vec::new(),
                    mappings: vec![Mapping::default()],
                });
            }
            None => {
                findings.push(title::unreadable(cell));
                let (first, rest) = first_word(cell.text());
                let is_object = first.starts_with(char::is_uppercase) && first_word(rest).0 != "to";
                self.left_out = Some(if is_object || under_lost_object {
                    LeftOut::Object
                } else {
                    LeftOut::Attribute
                });
            }
        }
    }
}
