//! Resolves an object's own rows: what its instance is, in each of its cases.
//!
//! ```text
//! object note
//!   element: #1: (group) #2: (person)
//!   path: #1: ({group.name = 'note'})
//! ```
//!
//! The two columns describe one instance, so each reading of the path is joined with the AIM
//! elements that it speaks of. Here that gives the pattern `(group {name = 'note'} | person)`.

use stepmap_schema::Order;

use super::choices::{Choices, labels_in};
use super::walker::Next;
use super::{MAX_CHAIN, Mapping, Resolver, Result, inheritance, limits};
use crate::diagnostic::{Finding, Severity};
use crate::path;
use crate::pattern::{Alternative, CaseText, Condition, Pattern};
use crate::table::{Cell, Row, Table};
use crate::vectors::{CollectVec, add_new};

const PATH_ALONE: &str = "the path alone is used";

/// What the attribute rows need to know of their object.
#[derive(Clone, Default)]
pub struct ObjectRows {
    /// Set before the rows are resolved, so that a cycle finds the object without a mapping.
    is_started: bool,
    pub mapping: Mapping,
    pub alternatives: Vec<Alternative>,
    pub choices: Choices,
    pub findings: Vec<Finding>,
}

impl Resolver<'_> {
    /// Resolves one object, after those whose mapping it uses.
    pub(super) fn resolve_own(&mut self, index: usize, depth: usize) {
        let table = &self.tables[index];
        if self.own[index].is_started {
            return;
        } else if depth > MAX_CHAIN {
            let message = format!(
                "`{}` is reached through more than {MAX_CHAIN} tables that each use a later one",
                table.name
            );
            let finding = Finding::error("limit", table.span, message);
            return self.report(finding.or_help("put its table before them"));
        }
        self.own[index].is_started = true;
        for (_, other) in self.objects_named(table) {
            self.resolve_own(other, depth + 1);
        }
        self.own[index] = self.own_rows(table);
    }

    fn own_rows(&self, table: &Table) -> ObjectRows {
        let mut choices = Choices::default();
        choices.learn(&table.cases, &[]);
        for row in &table.own_rows {
            choices.learn(&row.cases, &path::parse(&row.element).unwrap_or_default());
        }
        // What is found from here on belongs to the object, and is shown only if the run needs it.
        let findings_of_run = self.findings.take();
        let (mut mapping, mut alternatives) = (Mapping::Unstated, Vec::new());
        for row in &table.own_rows {
            let added = self.own_row(row, choices.clone()).and_then(|mut more| {
                alternatives.append(&mut more);
                limits::check_alternatives(&alternatives, row.span)
            });
            let Err(finding) = added else { continue };
            let is_limit = finding.code == "limit";
            self.report(finding.costing(format!("`{}` is left out", table.name)));
            mapping = Mapping::Faulty;
            if is_limit {
                alternatives.clear();
                break;
            }
        }
        if !alternatives.is_empty() {
            let (mut pattern, rests) = self.schema.factor(&alternatives);
            if rests.len() > 1 {
                self.schema.add(&mut pattern, Condition::Any(rests));
            }
            self.check_against_language(table, &pattern);
            mapping = Mapping::Stated(pattern);
        }
        ObjectRows {
            is_started: true,
            mapping,
            alternatives,
            choices,
            findings: self.findings.replace(findings_of_run),
        }
    }

    /// The readings of a cell that describes one instance.
    pub(super) fn alternatives(
        &self,
        cell: &Cell,
        choices: &mut Choices,
    ) -> Result<Vec<Alternative>> {
        let mut path = inheritance::unite_subtypes(path::parse(cell)?);
        choices.separate(&mut path, self);
        let mut alternatives = Vec::new();
        for reading in self.walk(&path, choices, Next::EndOfCondition)? {
            if reading.footnote.is_none() {
                alternatives.push(reading.into_condition());
            }
        }
        alternatives.retain(|it| !it.pattern.is_empty());
        Ok(alternatives)
    }

    /// What one row allows the instance to be.
    fn own_row(&self, row: &Row, mut choices: Choices) -> Result<Vec<Alternative>> {
        let paths = self.alternatives(&row.path, &mut choices)?;
        let elements = match self.alternatives(&row.element, &mut choices) {
            Err(mut finding) if !paths.is_empty() => {
                finding.severity = Severity::Warning;
                self.report(finding.costing(PATH_ALONE));
                Vec::new()
            }
            elements => elements?,
        };
        let mut result = self.pair(row, &paths, elements, &choices)?;
        // Cases come in the table's order; the first is the one that a new object has by default.
        let rank = |case: &CaseText| (case.label.len(), case.label.clone());
        result.order_by_key(|alternative| alternative.cases.first().map(rank));
        let first = result.first().cloned();
        result.retain(|it| !self.schema.is_contradictory(&it.pattern));
        match first {
            Some(first) if result.is_empty() => Err(self.contradiction(&first.pattern, row)),
            _ => Ok(result),
        }
    }

    /// Joins each reading of the path with the AIM elements that it speaks of. The other elements
    /// stay as they are.
    fn pair(
        &self,
        row: &Row,
        paths: &[Alternative],
        elements: Vec<Alternative>,
        choices: &Choices,
    ) -> Result<Vec<Alternative>> {
        let schema = self.schema;
        // A path without cases or alternatives holds for every element that it can hold for.
        let is_shared = matches!(paths, [only] if only.cases.is_empty());
        let (mut result, mut is_used) = (Vec::new(), vec![false; elements.len()]);
        for path in paths {
            // Every path can pair with every element.
            if result.len() > limits::MAX_PARTS {
                limits::check_alternatives(&result, row.span)?;
            }
            let is_allowed = |case: &CaseText| choices.allows(&path.cases, &case.label);
            let mut candidates: Vec<usize> = (0..elements.len()).collect_vec();
            candidates.retain(|&index| elements[index].cases.iter().all(is_allowed));
            let select = |test: &dyn Fn(&Pattern) -> bool| {
                let mut selected = candidates.clone();
                selected.retain(|&index| test(&elements[index].pattern));
                selected
            };
            let is_implied = |element: &Pattern| schema.implies(&path.pattern, element);
            let is_possible = |element: &Pattern| !schema.conflicts(&path.pattern, element);
            let is_in_line = |&entity: &_| schema.is_in_line(&path.pattern.entities, entity);
            let mut partners = select(&|it| is_implied(it) || is_shared && is_possible(it));
            let implies_several = !is_shared && partners.len() > 1;
            if partners.is_empty() && !is_shared {
                partners = select(&|element| element.entities.iter().any(is_in_line));
            }
            if partners.is_empty() && (candidates.len() == 1 || path.pattern.entities.is_empty()) {
                partners = select(&is_possible);
            }
            if partners.is_empty() {
                if let [element] = &elements[..] {
                    is_used[0] = true;
                    let stated = schema.describe(&element.pattern);
                    let start = schema.describe(&path.pattern);
                    let message =
                        format!("the AIM element is {stated}, but the path starts at {start}");
                    let (span, help) = (row.element.origin(), "name one entity in both columns");
                    self.warn("element-differs", span, &message, PATH_ALONE, help);
                }
                result.push(path.clone());
            }
            for index in partners {
                let element = &elements[index];
                // Of `(group) (class)`, a path for a `class` leaves the plain `group` as it is.
                let is_stated = |&entity: &_| schema.includes(&element.pattern.entities, entity);
                is_used[index] |= !implies_several || path.pattern.entities.iter().all(is_stated);
                let mut cases = element.cases.clone();
                add_new(&mut cases, &path.cases);
                let pattern = schema.both(&path.pattern, &element.pattern);
                result.push(Alternative::new(pattern, cases));
            }
        }
        // A case whose path has a fault is left out: its AIM element alone would match too much.
        let mut lost = labels_in(&path::parse(&row.path)?);
        for path in paths {
            lost.retain(|label| path.cases.iter().all(|case| case.label != *label));
        }
        for (element, is_used) in elements.into_iter().zip(is_used) {
            if !is_used && !element.cases.iter().any(|case| lost.contains(&case.label)) {
                result.push(element);
            }
        }
        Ok(result)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::pattern_of;

    #[test]
    fn a_path_narrows_only_the_element_of_its_case() {
        let rows = "element: #1: (group) #2: (person)\n  path: #1: ({group.name = 'note'})";
        assert_eq!(pattern_of(rows), "(group {name = 'note'} | person)");
    }
}
