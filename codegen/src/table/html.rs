//! Reads HTML pages of both layouts: a row for each element, and a clause for each element.
//!
//! It works on the stream of tags and builds no tree, so nesting costs nothing. Published pages
//! leave end tags out and use tables for layout.

use std::mem::take;

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use super::align::aligned;
use super::clauses::Clauses;
use super::decode::refuse_controls;
use super::grid::Grid;
use super::text::join_lines;
use super::{Cell, Column, Entry, Report, columns};
use crate::vectors::{CollectVec, PushAll};

/// The most columns that a cell is taken to span.
const WIDEST_CELL: usize = 16;

/// The entries of a page.
pub fn read(page: &Cell, report: &mut Report) -> Vec<Entry> {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    let mut reader = Reader::default();
    let mut hidden = false;
    for Ok(token) in Tokenizer::new_with_emitter(page.text(), emitter) {
        match token {
            Token::StartTag(tag) => {
                hidden = matches!(&tag.name[..], b"script" | b"style" | b"title");
                reader.tag(&tag.name, Some(&tag));
            }
            Token::EndTag(tag) => {
                hidden = false;
                reader.tag(&tag.name, None);
            }
            Token::String(text) if !hidden => {
                let decoded = String::from_utf8_lossy(&text.value);
                let cell = aligned(&decoded, page, text.span.start..text.span.end);
                refuse_controls(&cell, report);
                reader.text.append(&cell);
            }
            _ => {}
        }
    }
    if reader.cell.is_some() && reader.is_in_mapping() {
        let end = page.text().trim_end().len();
        let message = "the file ends within a cell of a mapping table";
        let help = "the page is cut off, and rows may be missing: save it again";
        report.error("table-layout", page.span(end..end), message, help);
    }
    reader.end_row();
    report.findings.append(&mut reader.report.findings);
    let mut entries = reader.grid.entries;
    entries.push_all(reader.clauses.finish(report));
    entries
}

#[derive(Default)]
struct Reader {
    grid: Grid,
    clauses: Clauses,
    report: Report,
    /// The columns of the open table, once its headings were seen.
    columns: Option<Vec<Column>>,
    /// The text of the open cell, heading or paragraph.
    text: Cell,
    in_heading: bool,
    /// The columns and rows that the open cell spans.
    cell: Option<(usize, usize)>,
    row: Vec<Cell>,
    /// For each column, how many more rows a cell from above covers.
    covered: Vec<usize>,
    /// How many tables are open within a cell of a mapping; they only lay its text out.
    inner_tables: usize,
}

impl Reader {
    /// Handles a start tag, or an end tag if there is no `start`.
    fn tag(&mut self, name: &[u8], start: Option<&StartTag<usize>>) {
        match (name, start) {
            (b"table", Some(_)) if self.cell.is_some() && self.is_in_mapping() => {
                self.inner_tables += 1;
                self.text.push_synthetic("\n");
            }
            (b"table", None) if self.inner_tables > 0 => {
                self.inner_tables -= 1;
                self.text.push_synthetic("\n");
            }
            (b"tr", _) if self.inner_tables > 0 => self.text.push_synthetic("\n"),
            (b"td" | b"th", _) if self.inner_tables > 0 => self.text.push_synthetic(" "),
            (b"table", _) => {
                self.end_row();
                self.columns = None;
                self.covered.clear();
            }
            (b"tr", _) => self.end_row(),
            (b"td" | b"th", _) => {
                self.end_text();
                self.cell = start.map(|tag| (span(tag, b"colspan"), span(tag, b"rowspan")));
            }
            ([b'h', b'1'..=b'6'], _) if !self.is_in_mapping() => {
                self.end_row();
                self.in_heading = start.is_some();
            }
            // A footnote's mark must not become part of the name before it.
            (b"sup", Some(_)) if self.cell.is_none() || self.row.is_empty() => {
                self.text.push_synthetic(" ");
            }
            (b"br", _) => self.text.push_synthetic("\n"),
            (b"p" | b"div" | b"li" | b"pre" | b"dd" | b"dt" | b"caption" | b"blockquote", _) => {
                if self.cell.is_some() || self.in_heading {
                    self.text.push_synthetic("\n");
                } else {
                    self.end_text();
                }
            }
            _ => {}
        }
    }

    /// Whether the open row is a row of a mapping table or a field of a clause.
    fn is_in_mapping(&self) -> bool {
        self.columns.is_some() || field(&self.row).is_some()
    }

    fn end_text(&mut self) {
        let text = take(&mut self.text);
        if let Some((columns, rows)) = self.cell.take() {
            let below = self.covered.iter().skip(self.row.len());
            let covered = below.take_while(|rows| **rows > 0);
            self.row.push_all(covered.map(|_| Cell::default()));
            let first = self.row.len();
            self.row.push(text);
            let end = first + columns.min(WIDEST_CELL);
            self.row.resize(end, Cell::default());
            if self.columns.is_some() && end <= WIDEST_CELL {
                self.covered.resize(WIDEST_CELL, 0);
                self.covered[first..end].fill(rows);
            }
        } else if take(&mut self.in_heading) {
            self.clauses.heading(&text);
        } else if !text.is_blank() {
            self.clauses.paragraph(&text);
        }
    }

    fn end_row(&mut self) {
        self.end_text();
        let row = take(&mut self.row);
        if row.is_empty() {
            return;
        }
        for rows in &mut self.covered {
            *rows = rows.saturating_sub(1);
        }
        if let Some(columns) = columns::of_headings(&row.iter().map(Cell::text).collect_vec()) {
            self.columns = Some(columns);
        } else if let Some(columns) = &self.columns {
            self.grid.row(columns, &row, &mut self.report);
        } else if let Some(column) = field(&row) {
            self.clauses.field(column, &join_lines(&row[1..]));
        } else {
            self.clauses.paragraph(&join_lines(&row));
        }
    }
}

/// The column whose label is the first cell of a row.
fn field(row: &[Cell]) -> Option<Column> {
    columns::heading(row.first()?.text()).filter(|column| *column != Column::Title)
}

fn span(tag: &StartTag<usize>, attribute: &[u8]) -> usize {
    let value = tag.attributes.get(attribute);
    let number = value.and_then(|value| str::from_utf8(&value.value).ok()?.trim().parse().ok());
    number.unwrap_or(1).max(1)
}
