//! Tables with a row for each element that were pasted as text.
//!
//! The text is cut at each line of column headings, and page furniture is dropped. Where a
//! character separates the cells, `delimited` reads the rows; where only white space does, `flow`.

mod delimited;
mod flow;
mod words;

use super::entry::Entry;
use super::furniture::is_furniture;
use super::grid::{self, Column, Grid, USUAL_COLUMNS};
use super::text::{has_arrow, is_capitals};
use crate::diagnostic::Finding;
use crate::source::Cell;

/// Lines under the same column headings.
struct Section<'a> {
    /// The first line of headings; the lines above it have none.
    headings: Option<&'a str>,
    lines: Vec<&'a str>,
}

/// Whether a text without headings has what only the rows of a table have.
pub fn has_rows(text: &str) -> bool {
    let is_role = |line: &str| line.trim_start().starts_with("(as ");
    text.lines().any(is_role) && has_arrow(text)
}

/// The entries of a text.
pub fn read(page: &Cell, findings: &mut Vec<Finding>) -> Vec<Entry> {
    let sections = sections(page.text());
    let has_headings = sections.len() > 1;
    let mut entries = Vec::new();
    for section in sections {
        let headings = section.headings.unwrap_or_default();
        if headings.contains("elementAIM") || headings.contains("elementMIM") {
            let message = "the cells of this table have run together, with nothing between them";
            let help = "give the HTML page itself, or copy the table again with a browser";
            let finding = Finding::error("table-layout", page.span_of(headings), message);
            findings.push(finding.with_help(help.to_owned()));
            continue;
        }
        let is_preamble = has_headings && section.headings.is_none();
        let mut columns = grid::headings_in(headings);
        if columns.len() < 2 {
            columns = USUAL_COLUMNS.to_vec();
        }
        if let Some(separator) = section.separator() {
            let mut grid = Grid::default();
            let named = grid::columns(&delimited::cells(page, headings, separator));
            let columns = named.unwrap_or(columns);
            for row in delimited::rows(page, &section.lines, separator, &columns) {
                grid.row(&columns, &row, findings);
            }
            entries.append(&mut grid.entries);
        } else {
            let layout = flow::Layout {
                has_rules: columns.contains(&Column::Rules),
                is_certain: section.headings.is_some(),
            };
            let mut found = Vec::new();
            let rows = flow::read(page, &section, layout, &mut found);
            // What stands above the headings need not be a table.
            if !is_preamble || !rows.is_empty() {
                findings.append(&mut found);
            }
            entries.extend(rows);
        }
    }
    entries
}

impl Section<'_> {
    fn new(headings: Option<&str>) -> Section<'_> {
        Section {
            headings,
            lines: Vec::new(),
        }
    }

    /// The character between cells: that of the headings, or else of a row with a source.
    fn separator(&self) -> Option<char> {
        let separates = |separator: char| {
            self.lines.iter().any(|line| {
                let mut cells = line.trim_start_matches('|').split(separator).map(str::trim);
                let starts_row = cells.next().is_some_and(is_capitals);
                starts_row
                    && cells.next().is_some_and(|cell| !cell.is_empty())
                    && cells.next().is_some_and(words::is_number)
            })
        };
        let headings = self.headings.unwrap_or_default().trim();
        let in_headings = |separator: &char| {
            headings.contains(*separator) && self.lines.iter().any(|line| line.contains(*separator))
        };
        (['\t', '|', ';', ','].into_iter().find(in_headings))
            .or_else(|| ['\t', '|'].into_iter().find(|c| separates(*c)))
    }
}

fn sections(text: &str) -> Vec<Section<'_>> {
    let mut done = Vec::new();
    let mut section = Section::new(None);

    let mut in_headings = false;
    for line in text.lines() {
        let headings = grid::headings_in(line);
        let is_lone_heading =
            grid::heading(line).is_some() && line.trim().starts_with(char::is_uppercase);
        if headings.contains(&Column::Title) && (headings.len() > 1 || is_lone_heading) {
            // Headings that a new page repeats do not end the row that runs over it.
            if section.headings.map(str::trim) != Some(line.trim()) {
                done.push(std::mem::replace(&mut section, Section::new(Some(line))));
            }
            in_headings = true;
        } else if !is_furniture(line) {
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
