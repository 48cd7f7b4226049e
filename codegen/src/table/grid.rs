//! Turns the cells of a table with a row for each element into entries, whatever held the cells.
//!
//! ```text
//! | CRATE | product      | 41 | | product <=  |     an entry
//! |       |              |    | | item        |     no title: continues the entry above
//! | label | product.name | 41 | |             |     the next entry
//! ```

use super::boilerplate::{is_boilerplate, starts_note};
use super::text::first_word;
use super::{Cell, Column, Entry, Mapping, Report, title};
use crate::vectors::{PushAll, Slices};

/// Turns rows of cells into entries.
#[derive(Default)]
pub struct Grid {
    pub entries: Vec<Entry>,
    /// Whether the last title, and the last title of an object, could not be read. The rows that
    /// belong to them must go to no other.
    skips_row: bool,
    skips_object: bool,
}

impl Grid {
    /// Adds a row. One without a title continues the row above it.
    pub fn row(&mut self, columns: &[Column], cells: &[Cell], report: &mut Report) {
        let filled = cells.filter_vec(|cell| !cell.is_blank());
        match filled[..] {
            [] => return,
            [only] if starts_note(only.text()) || is_boilerplate(only.text()) => return,
            _ => {}
        }
        let mut extra = cells.iter().skip(columns.len());
        if let Some(extra) = extra.find(|cell| !cell.is_blank()) {
            let message = format!("the row has more cells than the {} columns", columns.len());
            let help = "remove the separator before this text, or put its cell in double quotes";
            report.error("table-layout", extra.origin(), &message, help);
        }
        let title = columns.iter().position(|column| *column == Column::Title);
        let title = title.and_then(|at| cells.get(at));
        let (title, cases) = title.map(title::split_cases).unwrap_or_default();
        if !title.is_blank() {
            self.start_entry(&title, report);
        }
        if self.skips_row {
            return;
        }
        let Some(entry) = self.entries.last_mut() else {
            let message = "this row has no title, and there is no row above it to continue";
            let help = "start the table at the object's own row, whose title is in capitals";
            return report.error("table-layout", filled[0].origin(), message, help);
        };
        entry.cases.push_all(cases);
        for (&column, cell) in columns.iter().zip(cells) {
            entry.mappings[0].push(column, cell);
        }
    }

    fn start_entry(&mut self, cell: &Cell, report: &mut Report) {
        let Some(mut entry) = title::parse(cell) else {
            let (first, rest) = first_word(cell.text());
            let is_object = first.starts_with(char::is_uppercase) && first_word(rest).0 != "to";
            (self.skips_row, self.skips_object) = (true, self.skips_object || is_object);
            return title::unreadable(cell, report);
        };
        self.skips_object &= !entry.is_object;
        self.skips_row = self.skips_object;
        if self.skips_row {
            let message = "the object above has no readable title, so this row is left out";
            let help = "correct the object's title: one name, in capitals";
            return report.warn("unreadable-row", entry.span, message, help);
        }
        entry.mappings.push(Mapping::default());
        self.entries.push(entry);
    }
}
