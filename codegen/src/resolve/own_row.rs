//! Resolves an object's own rows: what its instance is, in each of its cases.

use stepmap_schema::Order;

use super::choices::{Choices, labels_in};
use super::limits::{MAX_PARTS, Size};
use super::pattern::{Alternative, Condition, Node};
use super::walker::Walker;
use super::{MAX_CHAIN, Mapping, Resolver, kinship, language, types};
use crate::diagnostic::Finding;
use crate::path;
use crate::source::Cell;
use crate::table::Row;

/// What the attribute rows need to know of their object.
#[derive(Clone, Debug)]
pub struct Own {
    pub mapping: Mapping,
    pub alternatives: Vec<Alternative>,
    pub choices: Choices,
}

impl Resolver<'_> {
    /// Resolves one object, after those whose mapping it borrows.
    pub(super) fn resolve_own(&mut self, index: usize, depth: usize) {
        if self.own[index].is_some() {
            return;
        }
        let table = &self.tables.objects[index];
        if depth > MAX_CHAIN {
            let message = format!(
                "`{}` is reached through more than {MAX_CHAIN} tables that each use a later one; put it before them",
                table.name
            );
            return self
                .findings
                .push(Finding::error("limit", table.span, message));
        }
        let mut own = Own {
            mapping: Mapping::Faulty,
            alternatives: Vec::new(),
            choices: Choices::default(),
        };
        // Stored early, so that a cycle finds this object taken and without a mapping.
        self.own[index] = Some(own.clone());
        own.choices.describe(&table.cases);
        for row in &table.own_rows {
            own.choices.describe(&row.cases);
            let element = path::parse(&row.element).unwrap_or_default();
            own.choices.learn(&element);
        }
        for (_, name) in kinship::objects_named(table) {
            if let Some(&other) = self.index.get(name.as_str()) {
                self.resolve_own(other, depth + 1);
            }
        }
        let mut is_faulty = false;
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
                self.findings.push(Finding {
                    message: format!("{}; `{}` is left out", finding.message, table.name),
                    ..finding
                });
                if is_limit {
                    own.alternatives.clear();
                    break;
                }
            }
        }
        let (mut pattern, rests) = self.logic.factor(&own.alternatives);
        if rests.len() > 1 {
            self.logic.add(&mut pattern, Condition::Any(rests));
        }
        if !own.alternatives.is_empty() {
            if table.attribute_rows.iter().any(language::is_language_row) {
                self.findings.extend(language::check_pattern(
                    self.logic,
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
        self.own[index] = Some(own);
    }

    /// The readings of a cell that describes one instance.
    pub(super) fn alternatives(
        &mut self,
        cell: &Cell,
        choices: &mut Choices,
    ) -> Result<Vec<Alternative>, Finding> {
        let path = choices.separate(kinship::unite_subtypes(path::parse(cell)?), self.findings);
        let mut alternatives =
            Walker::new(self.logic, choices, &self.mappings).alternatives(&path, self.findings)?;
        alternatives.retain(|alternative| !alternative.node.is_empty());
        Ok(alternatives)
    }

    /// Pairs each reading of the path with the AIM elements that it speaks of.
    fn own_alternatives(
        &mut self,
        row: &Row,
        choices: &mut Choices,
    ) -> Result<Vec<Alternative>, Finding> {
        let logic = self.logic;
        let paths = self.alternatives(&row.path, choices)?;
        let elements = match self.alternatives(&row.element, choices) {
            Err(finding) if !paths.is_empty() => {
                self.findings.push(
                    Finding::warning(
                        finding.code,
                        finding.span,
                        format!("{}; the path alone is used", finding.message),
                    )
                    .with_help(finding.help),
                );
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
            let select = |test: &dyn Fn(&Node) -> bool| {
                candidates
                    .iter()
                    .copied()
                    .filter(|&index| test(&elements[index].node))
                    .collect::<Vec<_>>()
            };
            let implied = select(&|element| logic.implies(&path.node, element));
            let is_shared = paths.len() == 1 && path.cases.is_empty();
            let mut partners = select(&|element| {
                logic.implies(&path.node, element)
                    || is_shared && !logic.conflicts(&path.node, element)
            });
            if implied.is_empty() && !is_shared {
                partners = select(&|element| {
                    element
                        .types
                        .iter()
                        .any(|&entity| logic.is_in_line(&path.node.types, entity))
                });
            }
            if partners.is_empty() && (candidates.len() == 1 || path.node.types.is_empty()) {
                partners = select(&|element| !logic.conflicts(&path.node, element));
            }
            if partners.is_empty() {
                if elements.len() == 1 {
                    is_used[0] = true;
                    let message =
                        "the path does not start at the AIM element; the path alone is used";
                    self.findings.push(Finding::warning(
                        "element-differs",
                        row.element.span(0..row.element.text().len()),
                        message,
                    ));
                }
                result.push(path.clone());
            }
            for index in partners {
                is_used[index] |= is_shared
                    || implied.len() < 2
                    || logic
                        .beyond(&path.node, &elements[index].node)
                        .types
                        .is_empty();
                let mut cases = elements[index].cases.clone();
                cases.extend(
                    path.cases
                        .iter()
                        .filter(|case| !elements[index].cases.contains(case))
                        .cloned(),
                );
                result.push(Alternative {
                    node: logic.both(&path.node, &elements[index].node),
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
        if let Some(contradiction) = result.first().filter(|_| {
            result
                .iter()
                .all(|alternative| logic.is_contradictory(&alternative.node))
        }) {
            let entities = types::entity_names(logic.0, &contradiction.node.types);
            return Err(Finding::error(
                "contradiction",
                row.span,
                format!("no {entities} meets all conditions of this row"),
            ));
        }
        result.retain(|alternative| !logic.is_contradictory(&alternative.node));
        Ok(result)
    }
}
