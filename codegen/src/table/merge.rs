//! Collects the tables of a run, and merges those of one object.
//!
//! Each table numbers its own cases, so labels are renumbered before rows are compared:
//!
//! ```text
//! first table     second table     the second, renumbered
//! #1: If flat.    #1: If tall.     #2, which has the same description
//! #2: If tall.    #2: If round.    #3, the lowest free number
//! ```

use stepmap_schema::{Map, Set};

use super::limits::MAX_CASES;
use super::text::{is_name_char, plain_quote};
use super::{Case, Cell, Result, Row, Table, Tables, error};
use crate::vectors::{CollectVec, PushAll, Slices, joined};

/// The tables so far.
#[derive(Default)]
pub struct Catalog {
    /// In order of first appearance; `None` where an overlay dropped one.
    tables: Vec<Option<Table>>,
    index: Map<String, usize>,
    /// Kept from one merge to the next, since hundreds of modules may extend one object.
    labels: Map<String, Option<Labels>>,
    pub defaults: Vec<Cell>,
}

impl Catalog {
    /// The place of an object's table, which is empty if it has none. Emptying it drops the object.
    pub fn slot(&mut self, name: &str) -> &mut Option<Table> {
        self.take_labels(name);
        let index = self.index.get_or_insert(name.to_owned(), usize::MAX);
        if self.tables.get(*index).is_none_or(Option::is_none) {
            *index = self.tables.len();
            self.tables.push(None);
        }
        &mut self.tables[*index]
    }

    /// The names of the objects.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.tables.iter().flatten().map(|table| &*table.name)
    }

    /// Adds a published table, to the one that its object already has if there is one.
    pub fn merge(&mut self, mut table: Table) {
        let labels = self.take_labels(&table.name);
        let existing = match self.slot(&table.name) {
            Some(existing) => existing,
            empty => return *empty = Some(table),
        };
        let mut labels = labels.unwrap_or_else(|| Labels::default().with(existing));
        labels.renumber(&mut table);
        let labels = labels.with(&table);
        existing.home_module = existing.home_module.take().or(table.home_module);
        existing.cases.push_all(table.cases);
        existing.own_rows.push_all(table.own_rows);
        existing.attribute_rows.push_all(table.attribute_rows);
        self.labels.insert(table.name, Some(labels));
    }

    fn take_labels(&mut self, name: &str) -> Option<Labels> {
        self.labels.get_mut(name)?.take()
    }

    /// The result, with identical rows once.
    pub fn finish(self) -> Result<Tables> {
        let mut objects = Vec::new();
        for table in self.tables {
            objects.push_all(table);
        }
        for table in &mut objects {
            // An overlay leaves an empty row where it drops one.
            table.attribute_rows.retain(|row| !row.attribute.is_empty());
            join_identical(&mut table.own_rows);
            join_identical(&mut table.attribute_rows);
            table.home_module.take_if(|_| !table.own_rows.is_empty());
            let mut lists = table.attribute_rows.map_vec(|row| &row.cases);
            lists.push(&table.cases);
            if let Some(case) = lists.iter().find_map(|cases| cases.get(MAX_CASES)) {
                let message = format!("this case passes the limit of {MAX_CASES} cases");
                let help = "divide the cases among several rows or objects";
                return Err(error("limit", case.span, message, help));
            }
        }
        let defaults = self.defaults;
        Ok(Tables { objects, defaults })
    }
}

/// What makes two cases one: the description, apart from capitals and a full stop, and the meaning.
fn case_key(case: &Case) -> String {
    let text = case.text.trim_end_matches('.').to_lowercase();
    format!("{:?} {text}", case.meaning)
}

/// The labels of a table.
#[derive(Default)]
struct Labels {
    /// All that it describes or uses, with a key for the object's own cases, or else with "".
    taken: Map<String, String>,
    /// The first of the object's cases with each description.
    by_key: Map<String, String>,
    /// All numbers from 1 to this one are taken.
    numbered: usize,
}

impl Labels {
    fn with(mut self, table: &Table) -> Self {
        for case in &table.cases {
            self.taken.insert(case.label.clone(), case_key(case));
            if !case.text.is_empty() {
                self.by_key
                    .get_or_insert(case_key(case), case.label.clone());
            }
        }
        for row in table.own_rows.iter().chain(&table.attribute_rows) {
            let described = row.cases.map_vec(|case| &*case.label);
            let used = joined(labels_in(row.element.text()), labels_in(row.path.text()));
            for label in joined(described, used) {
                self.taken.get_or_insert(label.to_owned(), String::new());
            }
        }
        self
    }

    /// Gives each case of a further table the label that it has here, or one that is free in both,
    /// and leaves in `table.cases` only the new ones.
    fn renumber(&mut self, table: &mut Table) {
        while self.taken.contains_key(&(self.numbered + 1).to_string()) {
            self.numbered += 1;
        }
        let (taken, ours) = (&self.taken, Self::default().with(table).taken);
        let numbers = (self.numbered + 1..).map(|number| number.to_string());
        let mut free = numbers.filter(|new| !taken.contains_key(new) && !ours.contains_key(new));

        // Two cases of one table may have the same text, so an equal label is matched first.
        let is_known = |case: &mut Case| taken.get(&case.label) == Some(&case_key(case));
        let known = table.cases.extract_if(.., is_known);
        let kept: Set<String> = known.map(|case| case.label).collect();
        let (mut renamed, mut new_labels) = (Map::default(), Set::default());
        table.cases.retain_mut(|case| {
            let same = self.by_key.get(&case_key(case));
            let same = same.filter(|same| !kept.contains(*same) && !new_labels.contains(*same));
            if same.is_some() || taken.contains_key(&case.label) {
                let new = same.cloned().or_else(|| free.next()).unwrap_or_default();
                new_labels.insert(new.clone());
                renamed.insert(std::mem::replace(&mut case.label, new.clone()), new);
            }
            same.is_none()
        });

        for row in table.own_rows.iter_mut().chain(&mut table.attribute_rows) {
            // A row's own case hides the object's, and must not come to hide another one.
            let mut local = Map::default();
            for case in &mut row.cases {
                let old = case.label.clone();
                if new_labels.contains(&old) {
                    case.label = free.next().unwrap_or_default();
                }
                local.insert(old, case.label.clone());
            }
            for cell in [&mut row.element, &mut row.path] {
                let new = |old| local.get(old).or(renamed.get(old));
                let labels = labels_in(cell.text());
                let edits = labels.iter().filter_map(|&old| Some((old, &**new(old)?)));
                *cell = cell.edited(cell.text(), &edits.collect_vec());
            }
        }
    }
}

/// The labels in notation, without `#`. A `#` in a string is none.
fn labels_in(text: &str) -> Vec<&str> {
    let (mut labels, mut is_in_string) = (Vec::new(), false);
    for (at, letter) in text.char_indices() {
        is_in_string ^= plain_quote(letter) == '\'';
        if letter == '#' && !is_in_string {
            let after = &text[at + 1..];
            labels.push(&after[..after.find(|c| !is_name_char(c)).unwrap_or(after.len())]);
        }
    }
    labels
}

/// Keeps the first of the rows that say the same, with the sources and rules of all, each once.
fn join_identical(rows: &mut Vec<Row>) {
    let mut places = Map::default();
    for row in std::mem::take(rows) {
        let place = *places.get_or_insert(content(&row), rows.len());
        if let Some(first) = rows.get_mut(place) {
            first.sources.push_all(row.sources);
            first.rules.push_all(row.rules);
        } else {
            rows.push(row);
        }
    }
    for row in rows {
        for items in [&mut row.sources, &mut row.rules] {
            let mut seen = Set::default();
            items.retain(|item| seen.insert(item.clone()));
        }
        // A finding about an empty cell then marks the row's title.
        for cell in [&mut row.element, &mut row.path] {
            if cell.is_blank() {
                *cell = Cell::new("", row.span);
            }
        }
    }
}

/// All that a row says, apart from its sources and rules.
fn content(row: &Row) -> String {
    let notation = [&row.element, &row.path, &row.copy].map(|cell| canonical(cell.text()));
    let cases = row.cases.iter();
    let cases = cases
        .map(|it| (&it.label, &it.text, &it.name, it.meaning))
        .collect_vec();
    let title = (&row.attribute, &row.targets);
    format!("{:?}", (title, notation, cases, &row.doc, row.count))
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
