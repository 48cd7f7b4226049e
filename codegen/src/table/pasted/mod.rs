//! Tables with a row for each element that were pasted as text.
//!
//! The text is cut at each line of column headings, and boilerplate is dropped. `delimited` finds
//! the cells where a character separates them (`label<TAB>product.name<TAB>41`), and `undelimited`
//! where only white space does. `grid` makes entries of both.

mod delimited;
mod undelimited;
mod words;

use super::boilerplate::is_boilerplate;
use super::columns::USUAL_COLUMNS;
use super::grid::Grid;
use super::text::{has_arrow, is_capitals};
use super::{Cell, Column, Entry, Report, columns};
use crate::vectors::PushAll;

/// Lines under the same column headings.
#[derive(Default)]
struct Section<'a> {
    /// The first line of headings; empty for the lines above it.
    headings: &'a str,
    lines: Vec<&'a str>,
}

/// Whether a text without headings has what only the rows of a table have.
pub fn has_rows(text: &str) -> bool {
    let is_role = |line: &str| line.trim_start().starts_with("(as ");
    text.lines().any(is_role) && has_arrow(text)
}

/// The entries of a text.
pub fn read(page: &Cell, report: &mut Report) -> Vec<Entry> {
    let mut entries = Vec::new();
    let sections = sections(page.text());
    for section in &sections {
        let before = report.findings.len();
        let headings = section.headings;
        if headings.contains("elementAIM") || headings.contains("elementMIM") {
            let message = "the cells of this table have run together, with nothing between them";
            let help = "give the HTML page itself, or copy the table again with a browser";
            report.error("table-layout", page.span_of(headings), message, help);
            continue;
        }
        let mut columns = USUAL_COLUMNS.to_vec();
        let rows = if let Some(separator) = section.separator() {
            columns = delimited::headed(headings, separator).unwrap_or(section.columns());
            delimited::rows(page, &section.lines, separator, &columns)
        } else {
            undelimited::rows(page, section, report)
        };
        let mut grid = Grid::default();
        rows.iter().for_each(|row| grid.row(&columns, row, report));
        // What stands above the headings need not be a table.
        let is_preamble = sections.len() > 1 && headings.is_empty();
        if is_preamble && grid.entries.is_empty() && section.separator().is_none() {
            report.findings.truncate(before);
        }
        entries.push_all(grid.entries);
    }
    entries
}

impl Section<'_> {
    /// The columns that the headings name, whatever separates them, or else the usual ones.
    fn columns(&self) -> Vec<Column> {
        match columns::headings_in(self.headings) {
            named if named.len() > 1 => named,
            _ => USUAL_COLUMNS.to_vec(),
        }
    }

    /// The character between cells: that of the headings, or else of a row with a source.
    fn separator(&self) -> Option<char> {
        let separates = |separator: char| {
            self.lines.iter().any(|line| {
                let mut cells = line.trim_start_matches('|').split(separator).map(str::trim);
                cells.next().is_some_and(is_capitals)
                    && cells.next().is_some_and(|cell| !cell.is_empty())
                    && cells.next().is_some_and(words::is_number)
            })
        };
        let headings = self.headings.trim();
        let in_headings = |separator: &char| {
            headings.contains(*separator) && self.lines.iter().any(|line| line.contains(*separator))
        };
        (['\t', '|', ';', ','].into_iter().find(in_headings))
            .or_else(|| ['\t', '|'].into_iter().find(|c| separates(*c)))
    }
}

fn sections(text: &str) -> Vec<Section<'_>> {
    let mut done = Vec::new();
    let mut section = Section::default();
    let mut in_headings = false;
    for line in text.lines() {
        let headings = columns::headings_in(line);
        let is_lone_heading =
            columns::heading(line).is_some() && line.trim().starts_with(char::is_uppercase);
        if headings.contains(&Column::Title) && (headings.len() > 1 || is_lone_heading) {
            // Headings that a new page repeats do not end the row that runs over it.
            if section.headings.trim() != line.trim() {
                done.push(std::mem::take(&mut section));
                section.headings = line;
            }
            in_headings = true;
        } else if !is_boilerplate(line) {
            // Each heading may stand on a line of its own.
            if in_headings && is_lone_heading && !is_capitals(line.trim()) {
                continue;
            }
            in_headings &= line.trim().is_empty();
            section.lines.push(line);
        }
    }
    done.push(section);
    done
}
