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
use super::limits::{MAX_PARTS, Size};
use super::walker::Walker;
use super::{MAX_CHAIN, Mapping, Resolver, inheritance, language};
use crate::diagnostic::Finding;
use crate::path;
use crate::pattern::{Alternative, Condition, Pattern};
use crate::source::Cell;
use crate::table::Row;

/// What the attribute rows need to know of their object.
#[derive(Clone, Debug)]
pub struct ObjectRows {
    pub mapping: Mapping,
    pub alternatives: Vec<Alternative>,
    pub choices: Choices,
    pub findings: Vec<Finding>,
}

impl Resolver<'_> {
    /// Resolves one object, after those whose mapping it uses.
    pub(super) fn resolve_own(&mut self, index: usize, depth: usize) {
        if self.own[index].is_some() {
            return;
        }
        let table = &self.tables.objects[index];
        if depth > MAX_CHAIN {
            let message = format!(
                "`{}` is reached through more than {MAX_CHAIN} tables that each use a later one",
                table.name
            );
            let finding = Finding::error("limit", table.span, message);
            return self
                .findings
                .push(finding.or_help("put its table before them"));
        }
        let mut own = ObjectRows {
            mapping: Mapping::Faulty,
            alternatives: Vec::new(),
            choices: Choices::default(),
            findings: Vec::new(),
        };
        // Stored early, so that a cycle finds this object taken and without a mapping.
        self.own[index] = Some(own.clone());
        own.choices.describe(&table.cases);
        for row in &table.own_rows {
            own.choices.describe(&row.cases);
            let element = path::parse(&row.element).unwrap_or_default();
            own.choices.learn(&element);
        }
        for (_, name) in inheritance::objects_named(table) {
            if let Some(&other) = self.index.get(name.as_str()) {
                self.resolve_own(other, depth + 1);
            }
        }
        let (mut is_faulty, first_finding) = (false, self.findings.len());
        for row in &table.own_rows {
            let added = self
                .own_alternatives(row, &mut own.choices.clone())
                .and_then(|more| {
                    own.alternatives.extend(more);
                    Size::of_alternatives(&own.alternatives).check(row.span)
                });
            if let Err(finding) = added {
                is_faulty = true;
                let is_limit = finding.code == "limit";
                self.findings
                    .push(finding.costing(format!("`{}` is left out", table.name)));
                if is_limit {
                    own.alternatives.clear();
                    break;
                }
            }
        }
        let (mut pattern, rests) = self.schema.factor(&own.alternatives);
        if rests.len() > 1 {
            self.schema.add(&mut pattern, Condition::Any(rests));
        }
        if !own.alternatives.is_empty() {
            if table.attribute_rows.iter().any(language::is_language_row) {
                self.findings.extend(language::check_pattern(
                    self.schema,
                    &table.name,
                    &pattern,
                    table.span,
                ));
            }
            self.mappings.insert(table.name.clone(), pattern.clone());
            own.mapping = Mapping::Stated(pattern);
        } else if !is_faulty {
            own.mapping = Mapping::Unstated;
        }
        own.findings = self.findings.split_off(first_finding);
        self.own[index] = Some(own);
    }

    /// The readings of a cell that describes one instance.
    pub(super) fn alternatives(
        &mut self,
        cell: &Cell,
        choices: &mut Choices,
    ) -> Result<Vec<Alternative>, Finding> {
        let path = choices.separate(
            inheritance::unite_subtypes(path::parse(cell)?),
            self.findings,
        );
        let mut alternatives =
            Walker::new(self.schema, choices, &self.mappings).alternatives(&path, self.findings)?;
        alternatives.retain(|alternative| !alternative.pattern.is_empty());
        Ok(alternatives)
    }

    /// Pairs each reading of the path with the AIM elements that it speaks of.
    fn own_alternatives(
        &mut self,
        row: &Row,
        choices: &mut Choices,
    ) -> Result<Vec<Alternative>, Finding> {
        let schema = self.schema;
        let paths = self.alternatives(&row.path, choices)?;
        let elements = match self.alternatives(&row.element, choices) {
            Err(finding) if !paths.is_empty() => {
                let finding = Finding {
                    severity: crate::Severity::Warning,
                    ..finding
                };
                self.findings
                    .push(finding.costing("the path alone is used"));
                Vec::new()
            }
            elements => elements?,
        };
        let mut result = Vec::new();
        let mut is_used = vec![false; elements.len()];
        for path in &paths {
            // Every path can pair with every element.
            if result.len() > MAX_PARTS {
                Size::of_alternatives(&result).check(row.span)?;
            }
            let in_case = |index: &usize| {
                elements[*index]
                    .cases
                    .iter()
                    .all(|case| choices.allows(&path.cases, &case.label))
            };
            let candidates: Vec<usize> = (0..elements.len()).filter(in_case).collect();
            let select = |test: &dyn Fn(&Pattern) -> bool| {
                candidates
                    .iter()
                    .copied()
                    .filter(|&index| test(&elements[index].pattern))
                    .collect::<Vec<_>>()
            };
            let implied = select(&|element| schema.implies(&path.pattern, element));
            let is_shared = paths.len() == 1 && path.cases.is_empty();
            let mut partners = select(&|element| {
                schema.implies(&path.pattern, element)
                    || is_shared && !schema.conflicts(&path.pattern, element)
            });
            if implied.is_empty() && !is_shared {
                partners = select(&|element| {
                    element
                        .entities
                        .iter()
                        .any(|&entity| schema.is_in_line(&path.pattern.entities, entity))
                });
            }
            if partners.is_empty() && (candidates.len() == 1 || path.pattern.entities.is_empty()) {
                partners = select(&|element| !schema.conflicts(&path.pattern, element));
            }
            if partners.is_empty() {
                if elements.len() == 1 {
                    is_used[0] = true;
                    let message = format!(
                        "the AIM element is {}, but the path starts at {}",
                        schema.describe(&elements[0].pattern),
                        schema.describe(&path.pattern)
                    );
                    let finding =
                        Finding::warning("element-differs", row.element.origin(), message);
                    self.findings.push(
                        finding
                            .costing("the path alone is used")
                            .or_help("name one entity in both columns"),
                    );
                }
                result.push(path.clone());
            }
            for index in partners {
                is_used[index] |= is_shared
                    || implied.len() < 2
                    || schema
                        .difference(&path.pattern, &elements[index].pattern)
                        .entities
                        .is_empty();
                let mut cases = elements[index].cases.clone();
                cases.extend(
                    path.cases
                        .iter()
                        .filter(|case| !elements[index].cases.contains(case))
                        .cloned(),
                );
                result.push(Alternative {
                    pattern: schema.both(&path.pattern, &elements[index].pattern),
                    cases,
                });
            }
        }
        // A case whose path has a fault is left out: its AIM element alone would match too much.
        let mut lost = labels_in(&path::parse(&row.path)?);
        lost.retain(|label| {
            paths
                .iter()
                .flat_map(|path| &path.cases)
                .all(|case| case.label != *label)
        });
        let is_lost =
            |element: &Alternative| element.cases.iter().any(|case| lost.contains(&case.label));
        let unused = elements
            .into_iter()
            .zip(is_used)
            .filter(|(element, is_used)| !is_used && !is_lost(element))
            .map(|(element, _)| element);
        // Cases come in the table's order; the first is the one that a new object has by default.
        result.extend(unused);
        result.order_by_key(|alternative| {
            alternative
                .cases
                .first()
                .map(|case| (case.label.len(), case.label.clone()))
        });
        let (possible, impossible): (Vec<_>, Vec<_>) = result
            .into_iter()
            .partition(|it| !schema.is_contradictory(&it.pattern));
        match impossible.first() {
            Some(first) if possible.is_empty() => Err(self.contradiction(&first.pattern, row)),
            _ => Ok(possible),
        }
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
