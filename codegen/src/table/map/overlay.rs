//! Applies the blocks of a `.map` file to the tables that came before it.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::replace::replaced;
use super::{Block, File, Object, suggestion};
use crate::diagnostic::Finding;
use crate::table::limits::{MAX_EXPANSION_BYTES, MAX_FINDINGS, MAX_PER_OBJECT};
use crate::table::merge::Catalog;
use crate::table::{Case, Row, Table};

/// An attribute and its targets, in any order.
type RowKey = (String, BTreeSet<String>);

struct Overlay<'a> {
    findings: &'a mut Vec<Finding>,
    /// The objects that the file has had blocks for, each with the rows it has had blocks for.
    seen: HashMap<String, HashSet<RowKey>>,
    /// How many bytes the file may still add to rows; one block can change many.
    budget: usize,
}

/// Lays a file over the catalog.
pub fn overlay(file: File, catalog: &mut Catalog, findings: &mut Vec<Finding>) {
    catalog.defaults.extend(file.defaults);
    let mut overlay = Overlay {
        findings,
        seen: HashMap::new(),
        budget: 2 * MAX_EXPANSION_BYTES,
    };
    let mut blocks: HashMap<String, usize> = HashMap::new();
    for object in file.objects {
        let span = object.own.span;
        let count = blocks.entry(object.own.name.clone()).or_default();
        *count += 1 + object.attributes.len();
        if *count > MAX_PER_OBJECT {
            let message = format!("the object has more blocks than the limit of {MAX_PER_OBJECT}");
            return overlay
                .findings
                .push(Finding::error("limit", span, message));
        }
        overlay.object(object, catalog);
        if overlay.budget == 0 {
            let message = "the overlay passes the limit on the expansion of rows";
            return overlay
                .findings
                .push(Finding::error("limit", span, message));
        }
        if overlay.findings.len() > MAX_FINDINGS {
            return;
        }
    }
}

impl Overlay<'_> {
    fn object(&mut self, Object { own, attributes }: Object, catalog: &mut Catalog) {
        if catalog.get(&own.name).is_none() {
            if own.drop || !own.states_mapping() {
                let message = format!("no table so far has the object `{}`", own.name);
                let help = suggestion(&own.name, catalog.names());
                return self.unmatched(&own, message, help);
            }
            catalog.insert(Table {
                name: own.name.clone(),
                span: own.span,
                ..Table::default()
            });
        }
        if own.drop {
            self.check_drop(&own, !attributes.is_empty());
            return catalog.remove(&own.name);
        }
        let Some(table) = catalog.get(&own.name) else {
            return;
        };
        let is_repeated = self.seen.contains_key(&own.name);
        let mut seen = self.seen.remove(&own.name).unwrap_or_default();
        self.own_rows(&own, is_repeated, table);

        // A block that only amends rows may stand before the blocks that add them.
        let mut waiting = Vec::new();
        for block in &attributes {
            let is_repeated = !seen.insert(key(&block.name, &block.targets));
            if !self.attribute(block, is_repeated, &mut table.attribute_rows) {
                waiting.push(block);
            }
        }
        for block in waiting {
            if !self.attribute(block, true, &mut table.attribute_rows) {
                let wanted = title(&block.name, &block.targets);
                let message = format!("`{}` has no row `{wanted}`", table.name);
                self.unmatched(block, message, row_suggestion(block, table));
            }
        }
        self.seen.insert(own.name, seen);
    }

    fn own_rows(&mut self, block: &Block, is_repeated: bool, table: &mut Table) {
        restate(&mut table.doc, &block.doc);
        restate(&mut table.supertypes, &block.supertypes);
        restate_cases(&mut table.cases, &block.cases);
        table.defaults.extend_from_slice(&block.defaults);

        let rows = &mut table.own_rows;
        let mut first = 0;
        if (block.states_mapping() && is_repeated) || rows.is_empty() {
            first = rows.len();
            rows.push(Row {
                span: block.span,
                ..Row::default()
            });
        }
        self.restate_columns(block, rows[first..].iter_mut().collect());
        // An empty `element:` introduces an object whose own mapping stands elsewhere.
        rows.retain(|row| !row.element.is_blank() || !row.path.is_blank());
    }

    /// Applies a block, unless it matches no row and cannot be one.
    fn attribute(&mut self, block: &Block, is_repeated: bool, rows: &mut Vec<Row>) -> bool {
        let wanted = key(&block.name, &block.targets);
        let is_same =
            |row: &Row| row.attribute == block.name && key(&row.attribute, &row.targets) == wanted;
        let has_same = rows.iter().any(is_same);
        let means_all = !has_same && block.targets.is_empty() && !block.states_mapping();
        let is_meant = |row: &Row| is_same(row) || (means_all && row.attribute == block.name);

        let mut first = 0;
        if block.states_mapping() && !block.drop && (is_repeated || !has_same) {
            first = rows.len();
            rows.push(Row {
                attribute: block.name.clone(),
                targets: block.targets.clone(),
                span: block.span,
                ..Row::default()
            });
        }
        let mut meant: Vec<&mut Row> = rows[first..]
            .iter_mut()
            .filter(|row| is_meant(row))
            .collect();
        if meant.is_empty() {
            return false;
        }
        if block.drop {
            self.check_drop(block, false);
            rows.retain(|row| !is_meant(row));
            return true;
        }
        for row in &mut meant {
            let cases = block
                .cases
                .iter()
                .map(|case| case.text.len() + size_of::<Case>());
            if self.charge(block.doc.as_ref().map_or(0, String::len) + cases.sum::<usize>()) {
                restate(&mut row.doc, &block.doc);
                restate_cases(&mut row.cases, &block.cases);
                row.count = block.count.or(row.count);
            }
        }
        self.restate_columns(block, meant);
        true
    }

    fn restate_columns(&mut self, block: &Block, mut rows: Vec<&mut Row>) {
        let cells = block
            .element
            .iter()
            .chain(&block.path)
            .chain(&block.copy)
            .chain(&block.also);
        let items = block.sources.iter().chain(&block.rules).flatten();
        let size = cells
            .map(|cell| cell.text().len())
            .chain(items.map(String::len));
        if !self.charge(size.sum::<usize>().saturating_mul(rows.len())) {
            return;
        }
        for row in &mut rows {
            restate(&mut row.element, &block.element);
            restate(&mut row.sources, &block.sources);
            restate(&mut row.rules, &block.rules);
            restate(&mut row.path, &block.path);
            restate(&mut row.copy, &block.copy);
        }
        for (old, new) in &block.replacements {
            let mut found = false;
            for row in &mut rows {
                if let Some(path) = replaced(&row.path, old, new, &mut self.budget) {
                    row.path = path;
                    found = true;
                }
            }
            if !found && self.budget > 0 {
                let message = format!(
                    "the path of `{}` does not hold this text",
                    title(&block.name, &block.targets)
                );
                let help = "`stepmap import` prints the path as it is read".to_owned();
                let finding = Finding::error("overlay-mismatch", old.origin(), message);
                self.findings.push(finding.with_help(help));
            }
        }
        for row in rows {
            block.also.iter().for_each(|also| row.path.push_line(also));
        }
    }

    /// Takes bytes from the budget, and tells whether any are left.
    fn charge(&mut self, bytes: usize) -> bool {
        self.budget = self.budget.saturating_sub(bytes);
        self.budget > 0
    }

    fn check_drop(&mut self, block: &Block, has_attributes: bool) {
        let states_more = has_attributes
            || block.states_mapping()
            || block.doc.is_some()
            || block.supertypes.is_some()
            || block.sources.is_some()
            || block.rules.is_some()
            || block.count.is_some()
            || block.copy.is_some()
            || block.cases.len()
                + block.defaults.len()
                + block.also.len()
                + block.replacements.len()
                > 0;
        if states_more {
            let message = "a block with `drop` can state nothing else";
            let help = "to start afresh, repeat the block after the one that drops it".to_owned();
            self.findings
                .push(Finding::error("map-syntax", block.span, message).with_help(help));
        }
    }

    fn unmatched(&mut self, block: &Block, message: String, suggestion: Option<String>) {
        let general = "an overlay comes after its tables; a new block needs `element:` or `path:`";
        let help = suggestion.unwrap_or_else(|| general.to_owned());
        let finding = Finding::error("overlay-mismatch", block.span, message);
        self.findings.push(finding.with_help(help));
    }
}

fn key(attribute: &str, targets: &[String]) -> RowKey {
    (attribute.to_owned(), targets.iter().cloned().collect())
}

/// What follows `attribute` in the block of a row.
pub fn title(attribute: &str, targets: &[String]) -> String {
    match targets {
        [] => attribute.to_owned(),
        _ => format!("{attribute} to {}", targets.join(", ")),
    }
}

fn row_suggestion(block: &Block, table: &Table) -> Option<String> {
    let rows = &table.attribute_rows;
    let namesakes = rows.iter().filter(|row| row.attribute == block.name);
    let titles: Vec<String> = namesakes
        .map(|row| title(&row.attribute, &row.targets))
        .collect();
    if titles.is_empty() {
        return suggestion(&block.name, rows.iter().map(|row| &*row.attribute));
    }
    suggestion(
        &title(&block.name, &block.targets),
        titles.iter().map(String::as_str),
    )
    .or_else(|| Some(format!("it has `{}`", titles.join("`, `"))))
}

fn restate<T: Clone>(value: &mut T, stated: &Option<T>) {
    if let Some(stated) = stated {
        value.clone_from(stated);
    }
}

/// Replaces cases by label. A description or a name that is not restated stays.
fn restate_cases(cases: &mut Vec<Case>, stated: &[Case]) {
    for new in stated {
        match cases.iter_mut().find(|old| old.label == new.label) {
            None => cases.push(new.clone()),
            Some(old) => {
                old.span = new.span;
                old.name = new.name.clone().or(old.name.take());
                if !new.text.is_empty() {
                    old.text.clone_from(&new.text);
                }
            }
        }
    }
}
