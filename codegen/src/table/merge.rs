//! Collects the tables of a run, and merges those of one object.
//!
//! Each table numbers its own cases, so labels are renumbered before rows are compared.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use super::limits::MAX_PER_OBJECT;
use super::text::{is_name_char, keep_first_of_each, plain_quote};
use super::{Case, Row, Table, Tables};
use crate::diagnostic::Finding;
use crate::source::Cell;

/// The tables so far.
#[derive(Default)]
pub struct Catalog {
    /// In order of first appearance; `None` where an overlay dropped one.
    tables: Vec<Option<Table>>,
    index: HashMap<String, usize>,
    pub defaults: Vec<Cell>,
}

impl Catalog {
    /// The table of an object.
    pub fn get(&mut self, name: &str) -> Option<&mut Table> {
        self.tables[*self.index.get(name)?].as_mut()
    }

    /// The names of the objects.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.tables.iter().flatten().map(|table| &*table.name)
    }

    /// Adds the table of an object that has none.
    pub fn insert(&mut self, table: Table) {
        self.index.insert(table.name.clone(), self.tables.len());
        self.tables.push(Some(table));
    }

    /// Removes an object.
    pub fn remove(&mut self, name: &str) {
        if let Some(index) = self.index.remove(name) {
            self.tables[index] = None;
        }
    }

    /// Adds a published table, to the one that its object already has if there is one.
    pub fn merge(&mut self, mut table: Table, findings: &mut Vec<Finding>) {
        drop_repeated_labels(&mut table.cases, findings);
        for row in &mut table.attribute_rows {
            drop_repeated_labels(&mut row.cases, findings);
        }
        let Some(existing) = self.get(&table.name) else {
            return self.insert(table);
        };
        let same = |(new, old): (&Case, &Case)| new.label == old.label && new.text == old.text;
        if table.cases.len() <= existing.cases.len()
            && table.cases.iter().zip(&existing.cases).all(same)
        {
            table.cases.clear();
        }
        // Renumbering looks at all rows so far.
        let size = existing.cases.len() + existing.own_rows.len() + existing.attribute_rows.len();
        if !table.cases.is_empty() && size > MAX_PER_OBJECT {
            let message =
                format!("more cases and rows to merge than the limit of {MAX_PER_OBJECT}");
            return findings.push(Finding::error("limit", table.span, message));
        }
        if !table.cases.is_empty() {
            renumber(&mut table, existing);
        }
        existing.cases.append(&mut table.cases);
        existing.own_rows.append(&mut table.own_rows);
        existing.attribute_rows.append(&mut table.attribute_rows);
    }

    /// The result, with identical rows once.
    pub fn finish(self) -> Tables {
        let mut objects: Vec<Table> = self.tables.into_iter().flatten().collect();
        for table in &mut objects {
            join_identical(&mut table.own_rows);
            join_identical(&mut table.attribute_rows);
            for row in table.own_rows.iter_mut().chain(&mut table.attribute_rows) {
                // A finding about an empty cell then marks the row's title.
                for cell in [&mut row.element, &mut row.path] {
                    if cell.is_blank() {
                        *cell = Cell::new("", row.span);
                    }
                }
            }
        }
        Tables {
            objects,
            defaults: self.defaults,
        }
    }
}

fn drop_repeated_labels(cases: &mut Vec<Case>, findings: &mut Vec<Finding>) {
    let mut texts = HashMap::new();
    cases.retain(|case| {
        let Some(first) = texts.get(&case.label) else {
            texts.insert(case.label.clone(), case.text.clone());
            return true;
        };
        if *first != case.text {
            let message = format!(
                "`#{}` is described twice; the first description counts",
                case.label
            );
            findings.push(Finding::warning("repeated-case", case.span, message));
        }
        false
    });
}

/// Gives each case of `table` the label that it has in `existing`, or one that is free in both,
/// and leaves in `table.cases` only the new ones.
fn renumber(table: &mut Table, existing: &Table) {
    let taken = labels(existing);
    let ours = labels(table);
    let mut numbers = (1usize..).map(|number| number.to_string());
    let mut fresh = || {
        numbers
            .find(|label| !taken.contains(label) && !ours.contains(label))
            .unwrap_or_default()
    };

    // Two cases of one table may have the same text, so an equal label is matched first.
    let mut known: Vec<(&str, String)> = existing
        .cases
        .iter()
        .map(|case| (&*case.label, meaning(case)))
        .collect();
    let mut renamed = HashMap::new();
    for needs_label in [true, false] {
        table.cases.retain(|case| {
            let meaning = meaning(case);
            let found = known.iter().position(|(label, text)| {
                let has_label = *label == case.label;
                *text == meaning && (has_label || (!needs_label && !text.is_empty()))
            });
            if let Some(found) = found {
                renamed.insert(case.label.clone(), known.remove(found).0.to_owned());
            }
            found.is_none()
        });
    }
    for case in table
        .cases
        .iter_mut()
        .filter(|case| taken.contains(&case.label))
    {
        let label = fresh();
        renamed.insert(std::mem::replace(&mut case.label, label.clone()), label);
    }

    for row in table.own_rows.iter_mut().chain(&mut table.attribute_rows) {
        // A row's own case hides the object's, and must not come to hide another one.
        let mut local = HashMap::new();
        for case in &mut row.cases {
            let old = case.label.clone();
            if renamed.iter().any(|(from, to)| *to == old && *from != old) {
                case.label = fresh();
            }
            local.insert(old, case.label.clone());
        }
        let rename = |label: &str| local.get(label).or_else(|| renamed.get(label)).cloned();
        row.element = relabelled(&row.element, rename);
        row.path = relabelled(&row.path, rename);
    }
}

fn meaning(case: &Case) -> String {
    case.text.trim_end_matches('.').to_lowercase()
}

/// All labels that a table describes or uses.
fn labels(table: &Table) -> HashSet<String> {
    let rows = || table.own_rows.iter().chain(&table.attribute_rows);
    let described = table.cases.iter().chain(rows().flat_map(|row| &row.cases));
    let cells = rows().flat_map(|row| [&row.element, &row.path]);
    let used = cells
        .flat_map(|cell| labels_in(cell.text()))
        .map(str::to_owned);
    described
        .map(|case| case.label.clone())
        .chain(used)
        .collect()
}

/// The labels in notation, without `#`. A `#` in a string is none.
fn labels_in(text: &str) -> impl Iterator<Item = &str> {
    let outside_strings = text.split(|c| plain_quote(c) == '\'').step_by(2);
    outside_strings
        .flat_map(|part| part.split('#').skip(1))
        .filter_map(|after| after.split(|c| !is_name_char(c)).next())
}

fn relabelled(cell: &Cell, rename: impl Fn(&str) -> Option<String>) -> Cell {
    let mut result = Cell::default();
    let mut done = 0;
    for label in labels_in(cell.text()) {
        if let Some(new) = rename(label) {
            let range = super::text::range_in(cell.text(), label);
            result.append(&cell.slice(done..range.start));
            done = range.end;
            result.push(&new, cell.span(range));
        }
    }
    result.append(&cell.slice(done..cell.text().len()));
    result
}

/// Keeps the first of the rows that say the same, with the sources and rules of all.
fn join_identical(rows: &mut Vec<Row>) {
    let mut index = HashMap::new();
    for row in std::mem::take(rows) {
        let cases: Vec<_> = row
            .cases
            .iter()
            .map(|case| (case.label.clone(), case.text.clone(), case.name.clone()))
            .collect();
        let title = (row.attribute.clone(), row.targets.clone());
        let notation = [&row.element, &row.path].map(|cell| canonical(cell.text()));
        match index.entry((
            title,
            notation,
            cases,
            row.doc.clone() + row.copy.text(),
            row.count,
        )) {
            Entry::Vacant(place) => {
                place.insert(rows.len());
                rows.push(row);
            }
            Entry::Occupied(place) => {
                let first: &mut Row = &mut rows[*place.get()];
                first.sources.extend(row.sources);
                first.rules.extend(row.rules);
            }
        }
    }
    for row in rows {
        keep_first_of_each(&mut row.sources);
        keep_first_of_each(&mut row.rules);
    }
}

/// Notation with plain quotes, and with only the spaces that separate names or stand in strings.
fn canonical(text: &str) -> String {
    let mut result = String::new();
    let mut in_string = false;
    for word in text.split_whitespace() {
        if in_string || (result.ends_with(is_name_char) && word.starts_with(is_name_char)) {
            result.push(' ');
        }
        for c in word.chars().map(plain_quote) {
            in_string ^= c == '\'';
            result.push(c);
        }
    }
    result
}
