//! Applies the blocks of a `.map` file to the tables that came before it.
//!
//! | Block | Effect |
//! |---|---|
//! | `attribute lid to strap` that matches rows | Its keys replace theirs |
//! | The same block again, or one that matches none, with `element:` or `path:` | A new row |
//! | `attribute lid` with neither, where only `lid to ...` rows exist | Its keys replace theirs |

use std::collections::VecDeque;

use stepmap_schema::{Map, Order, Set};

use super::blocks::{Block, title};
use super::replace::replaced;
use crate::diagnostic::suggestion;
use crate::table::merge::Catalog;
use crate::table::text::list;
use crate::table::{Case, CaseMeaning, Report, Result, Row, Table};
use crate::vectors::{CollectVec, PushAll, Slices};

/// The findings of a file that get a suggestion, for which all names have to be compared.
const MAX_SUGGESTIONS: usize = 20;

/// The attribute rows of an object that the file has had a block for.
#[derive(Default)]
struct RowIndex {
    /// The positions of the rows with each [`key`]. Under the bare name of an attribute stand all
    /// its rows, whatever their targets.
    positions: Map<String, Vec<usize>>,
    /// The keys that the file has had a block for.
    seen: Set<String>,
}

/// Lays a file over the catalog. Only a limit stops it; other faults go to the report.
pub fn overlay(file: Block, catalog: &mut Catalog, report: &mut Report) -> Result {
    catalog.defaults.push_all(file.defaults);
    let mut indexes: Map<&str, Option<RowIndex>> = Map::default();
    for block in &file.blocks {
        let name = &block.name;
        let kept_index = indexes.get_or_insert(name, None);
        let index = kept_index.take();
        let (slot, drops) = (catalog.slot(name), block.drops(report));
        if slot.is_none() && (drops || !(block.states_mapping() || block.home_module.is_some())) {
            let message = format!("no table so far has the object `{name}`");
            block.unmatched(&message, report, || suggestion(name, catalog.names()));
        } else if drops {
            *slot = None;
        } else {
            let table = slot.get_or_insert_with(|| Table {
                name: name.clone(),
                span: block.span,
                ..Table::default()
            });
            block.restate_object(index.is_some(), table, report)?;
            let mut index = index.unwrap_or_else(|| RowIndex::new(&table.attribute_rows));
            block.overlay_rows(&mut index, table, report)?;
            *kept_index = Some(index);
        }
    }
    Ok(())
}

/// What a block and a row have in common if they match: the attribute, and its targets in any order.
fn key(attribute: &str, targets: &[String]) -> String {
    let mut targets = targets.to_vec();
    targets.order();
    targets.dedup();
    format!("{attribute} {}", targets.join(" "))
}

impl RowIndex {
    fn new(rows: &[Row]) -> Self {
        let mut index = Self::default();
        (0..rows.len()).for_each(|at| index.add(&rows[at], at));
        index
    }

    fn add(&mut self, row: &Row, position: usize) {
        for key in [key(&row.attribute, &row.targets), row.attribute.clone()] {
            self.positions.get_or_insert(key, Vec::new()).push(position);
        }
    }

    /// The positions under a key, without those of dropped rows.
    fn find(&mut self, key: &str, rows: &[Row]) -> Vec<usize> {
        let positions = self.positions.get_or_insert(key.to_owned(), Vec::new());
        positions.retain(|&at| !rows[at].attribute.is_empty());
        positions.clone()
    }

    /// The positions of the rows that a block changes. It adds the row if the block is a new one.
    fn matches(&mut self, block: &Block, rows: &mut Vec<Row>) -> Vec<usize> {
        let (key, end) = (key(&block.name, &block.targets), rows.len());
        let is_alternative = !self.seen.insert(key.clone()) && block.states_mapping();
        let same = (!is_alternative).then(|| self.find(&key, rows));
        match same.filter(|same| !same.is_empty()) {
            Some(same) => same,
            None if block.states_mapping() => {
                rows.push(block.new_row(&block.name));
                self.add(&rows[end], end);
                vec![end]
            }
            None if block.targets.is_empty() => self.find(&block.name, rows),
            None => Vec::new(),
        }
    }
}

impl Block {
    fn title(&self) -> String {
        title(&self.name, &self.targets)
    }

    fn new_row(&self, attribute: &str) -> Row {
        Row {
            attribute: attribute.to_owned(),
            targets: self.targets.clone(),
            span: self.span,
            ..Row::default()
        }
    }

    fn restate_object(&self, is_repeated: bool, table: &mut Table, report: &mut Report) -> Result {
        restate(&mut table.doc, self.doc.clone());
        restate(&mut table.supertypes, self.supertypes.clone());
        table.home_module = self.home_module.clone().or(table.home_module.take());
        table.defaults.extend_from_slice(&self.defaults);
        for (field, doc) in &self.field_docs {
            let (field, docs) = (field.to_lowercase(), &mut table.field_docs);
            report.copy(size_of_val(&docs[..]), self.span)?;
            docs.retain(|(old, _)| *old != field);
            docs.push_all((!doc.is_empty()).then(|| (field, doc.clone())));
        }
        self.restate_cases(&mut table.cases, report)?;

        let rows = &mut table.own_rows;
        let is_new = rows.is_empty() || (is_repeated && self.states_mapping());
        let first = if is_new { rows.len() } else { 0 };
        rows.push_all(is_new.then(|| self.new_row("")));
        let positions: Vec<usize> = (first..rows.len()).collect_vec();
        self.restate_rows(rows, &positions, report)?;
        // An empty `element:` introduces an object whose own mapping stands elsewhere.
        let is_blank = |row: &mut Row| row.element.is_blank() && row.path.is_blank();
        rows.extract_if(first.., is_blank).for_each(drop);
        Ok(())
    }

    fn overlay_rows(&self, index: &mut RowIndex, table: &mut Table, report: &mut Report) -> Result {
        let rows = &mut table.attribute_rows;
        // A block that only amends rows may stand before the blocks that add them: it gets a second try.
        let mut queue = VecDeque::from(self.blocks.map_vec(|block| (block, false)));
        while let Some((block, is_retry)) = queue.pop_front() {
            let positions = index.matches(block, rows);
            if positions.is_empty() && !is_retry {
                queue.push_back((block, true));
            } else if positions.is_empty() {
                let message = format!("`{}` has no row `{}`", self.name, block.title());
                block.unmatched(&message, report, || row_suggestion(block, rows));
            } else if block.drops(report) {
                // An empty row stays behind, so that the positions of the others hold.
                positions.iter().for_each(|&at| rows[at] = Row::default());
            } else {
                block.restate_rows(rows, &positions, report)?;
            }
        }
        Ok(())
    }

    fn restate_rows(&self, rows: &mut [Row], positions: &[usize], report: &mut Report) -> Result {
        let copy = size_of::<Row>() + self.size;
        report.copy(copy.saturating_mul(positions.len() - 1), self.span)?;
        let mut is_found = vec![false; self.replacements.len()];
        for &at in positions {
            let row = &mut rows[at];
            // The doc and the cases of an `object` block are the table's.
            if !row.attribute.is_empty() {
                restate(&mut row.doc, self.doc.clone());
                self.restate_cases(&mut row.cases, report)?;
            }
            row.count = self.count.or(row.count);
            restate(&mut row.element, self.keys.get("element").cloned());
            restate(&mut row.sources, self.keys.get("source").map(list));
            restate(&mut row.rules, self.keys.get("rules").map(list));
            restate(&mut row.path, self.keys.get("path").cloned());
            restate(&mut row.copy, self.keys.get("copy").cloned());
            for ((old, new), is_found) in self.replacements.iter().zip(&mut is_found) {
                let mut spend = |bytes| report.copy(bytes, self.span);
                let path = replaced(&row.path, old, new, &mut spend)?;
                *is_found |= path.is_some();
                restate(&mut row.path, path);
            }
            self.also.iter().for_each(|also| row.path.push_line(also));
        }
        for index in (0..is_found.len()).filter(|&it| !is_found[it]) {
            let (old, _) = &self.replacements[index];
            let message = format!("the path of `{}` does not hold this text", self.title());
            let help = "copy it from the path as `stepmap import` prints it";
            report.error("overlay-mismatch", old.origin(), &message, help);
        }
        Ok(())
    }

    /// Replaces cases by label. A description, a name or a meaning that is not restated stays.
    fn restate_cases(&self, cases: &mut Vec<Case>, report: &mut Report) -> Result {
        if self.cases.is_empty() && self.facts.is_empty() {
            return Ok(());
        }
        report.copy(size_of_val(&cases[..]), self.span)?;
        let labels = cases.iter().map(|case| case.label.clone());
        let mut positions: Map<String, usize> = labels.zip(0..).collect();
        for new in &self.cases {
            let at = *positions.get_or_insert(new.label.clone(), cases.len());
            let Some(old) = cases.get_mut(at) else {
                cases.push(new.clone());
                continue;
            };
            old.span = new.span;
            old.name = new.name.clone().or(old.name.take());
            if !new.text.is_empty() {
                old.text.clone_from(&new.text);
            }
            if new.meaning != CaseMeaning::default() {
                old.meaning = new.meaning;
            }
        }
        for (fact, labels) in &self.facts {
            for case in &mut *cases {
                case.meaning = fact.set(case.meaning, false);
            }
            for (label, span) in labels {
                if let Some(&at) = positions.get(label) {
                    cases[at].meaning = fact.set(cases[at].meaning, true);
                    continue;
                }
                let message = format!("`{}` describes no case `#{label}`", self.name);
                let help = format!("move this key to the block that does, or add `case #{label}:`");
                report.error("overlay-mismatch", *span, &message, &help);
            }
        }
        Ok(())
    }

    /// Whether the block has `drop`, beside which it may state nothing.
    fn drops(&self, report: &mut Report) -> bool {
        let drops = self.keys.contains_key("drop");
        if drops && self.keys.entries().len() + self.blocks.len() > 1 {
            let message = "this block has `drop`, so all else that it states would be lost";
            let help = "to start afresh, repeat the block after the one that drops it";
            report.error("map-syntax", self.span, message, help);
        }
        drops
    }

    fn unmatched(&self, message: &str, report: &mut Report, suggest: impl Fn() -> Option<String>) {
        let general = "an overlay comes after its tables; a new block needs `element:` or `path:`";
        let suggestion = (report.findings.len() < MAX_SUGGESTIONS).then(suggest);
        let help = suggestion.flatten().unwrap_or(general.to_owned());
        report.error("overlay-mismatch", self.span, message, &help);
    }
}

/// A row with a similar title, or else the first rows of the same attribute.
fn row_suggestion(block: &Block, rows: &[Row]) -> Option<String> {
    let mut namesakes = rows.filter_vec(|row| row.attribute == block.name);
    namesakes.order_by_key(|row| key("", &row.targets));
    let titles = namesakes
        .iter()
        .map(|row| title(&block.name, &row.targets))
        .collect_vec();
    if titles.is_empty() {
        return suggestion(&block.name, rows.iter().map(|row| &*row.attribute));
    }
    let wanted = block.title();
    let first = titles[..titles.len().min(8)].join("`, `");
    suggestion(&wanted, titles.iter().map(String::as_str)).or(Some(format!("it has `{first}`")))
}

fn restate<T>(value: &mut T, stated: Option<T>) {
    if let Some(stated) = stated {
        *value = stated;
    }
}
