//! Resolves attribute rows into routes from the object's instance to the value.
//!
//! ```text
//! attribute method
//!   element: action_method.name
//!   path: action.chosen_method -> action_method
//! ```
//!
//! The path stops at an instance, so the AIM element completes it. The route is
//! `action chosen_method -> action_method`, with the value in `name`.

use super::choices::{Choices, labels_in};
use super::limits::Workload;
use super::object_row::ObjectRows;
use super::position::Position;
use super::walker::Walker;
use super::{AttributeRow, DeclaredType, Resolver, arm, language};
use crate::diagnostic::Finding;
use crate::path::{self, Branch, Item, Path, Term};
use crate::pattern::{Alternative, Condition, Hop, Route};
use crate::table::{Row, Table};

const FOOTNOTE_HELP: &str =
    "if the footnote gives a path, put it here with `replace:` in an overlay";

fn attribute_terms<'p>(path: &'p [Item], found: &mut Vec<&'p Item>) {
    for item in path {
        if matches!(item.term, Term::Attribute(Some(_), ..)) {
            found.push(item);
        }
        item.children()
            .into_iter()
            .for_each(|inner| attribute_terms(inner, found));
    }
}

/// Where the path column has only some of the cases, the AIM element is the path of the others.
fn add_cases_of_element(path: &mut Path, element: &Path, findings: &mut Vec<Finding>) {
    let mut named = labels_in(path);
    let (
        [
            Item {
                term: Term::OneOf(branches),
                ..
            },
        ],
        [
            Item {
                term: Term::OneOf(elements),
                ..
            },
        ],
    ) = (&mut path[..], &element[..])
    else {
        return;
    };
    named.extend(branches.iter().flat_map(|branch| branch.labels.clone()));
    let is_labelled = |branch: &Branch| !branch.labels.is_empty();
    let is_named = |branch: &Branch| branch.labels.iter().any(|label| named.contains(label));
    if !branches.iter().all(is_labelled) || !elements.iter().any(is_named) {
        return;
    }
    for case in elements
        .iter()
        .filter(|case| is_labelled(case) && !is_named(case))
    {
        let mut attributes = Vec::new();
        attribute_terms(&case.path, &mut attributes);
        if attributes.is_empty() {
            let message = "this case has neither a path nor an AIM attribute to read";
            let finding = Finding::warning("no-path", case.span, message).costing("it is left out");
            findings.push(finding.or_help("give it a branch in the path"));
        } else {
            branches.push(case.clone());
        }
    }
}

impl Resolver<'_> {
    pub(super) fn attribute_rows<'t>(
        &mut self,
        index: usize,
        table: &'t Table,
    ) -> Vec<AttributeRow<'t>> {
        let Some(own) = self.own[index].clone() else {
            return Vec::new();
        };
        let mut rows: Vec<AttributeRow<'t>> = Vec::new();
        let mut load = Workload::default();
        for (position, row) in table.attribute_rows.iter().enumerate() {
            // The object will be left out, so its other rows are not worth the time.
            if load.is_too_heavy() {
                return rows;
            }
            let mut declared = self
                .arm
                .and_then(|arm| arm::declared(arm, &table.name, &row.attribute))
                .unwrap_or_default();
            if let (Some(arm), DeclaredType::Object(wrapper)) = (self.arm, &declared.ty)
                && !self.mappings.contains_key(wrapper)
                && !row.targets.is_empty()
                && !row.targets.contains(wrapper)
            {
                // The ARM has an object for the list, and the table maps its members directly.
                declared = arm::wrapped(arm, wrapper).unwrap_or(declared);
            }
            declared.count = row.count.or(declared.count);
            if let (Some(arm), None) = (self.arm, row.count) {
                self.findings
                    .extend(arm::check_attribute(arm, &table.name, row));
            }
            let mut resolved = AttributeRow {
                row,
                id: (index, position),
                routes: Vec::new(),
                footnotes: Vec::new(),
                copies: Vec::new(),
                language: None,
                declared,
            };
            match self.attribute_row(&own, &mut resolved) {
                Ok(()) => {
                    load = load.with_row(&resolved);
                    rows.push(resolved);
                }
                Err(finding) => {
                    let row = format!("`{}.{}`", table.name, row.attribute);
                    self.findings
                        .push(finding.costing(format!("this row of {row} is left out")));
                }
            }
        }
        for index in 0..rows.len() {
            let is_plain = |other: &&AttributeRow<'_>| {
                other.row.attribute == rows[index].row.attribute && other.row.targets.is_empty()
            };
            let plain: Vec<Route> = rows
                .iter()
                .filter(is_plain)
                .flat_map(|plain| plain.routes.clone())
                .collect();
            if rows[index].language.is_some() && !plain.is_empty() {
                self.findings.extend(language::check_join(
                    self.schema,
                    &plain,
                    &rows[index].routes,
                    rows[index].row.span,
                ));
                rows[index].routes = plain;
            }
        }
        rows
    }

    fn attribute_row(
        &mut self,
        own: &ObjectRows,
        resolved: &mut AttributeRow<'_>,
    ) -> Result<(), Finding> {
        for row in self.spelled_out(resolved.row)? {
            let known = resolved.routes.len();
            self.add_routes(own, row, resolved)?;
            if let ([], [target], None) = (
                &resolved.row.targets[..],
                &row.targets[..],
                &resolved.language,
            ) {
                for route in &mut resolved.routes[known..] {
                    route
                        .target
                        .get_or_insert_with(|| (target.clone(), row.span));
                }
            }
        }
        Ok(())
    }

    /// The path of a row, up to the language idiom, and completed from the AIM element.
    fn whole_path(
        &mut self,
        row: &Row,
        element: &Path,
        resolved: &mut AttributeRow<'_>,
    ) -> Result<Path, Finding> {
        let mut path = path::parse(&row.path)?;
        if language::is_language_row(row) {
            let message =
                "the row does not say which `attribute_name` its language assignments have";
            let help = "add a condition such as `{attribute_classification_assignment.attribute_name = 'name'}`";
            let name = language::attribute_name(&path)
                .ok_or_else(|| Finding::error("language-row", row.span, message).or_help(help))?;
            resolved.language = Some(name);
            return Ok(language::without_idiom(path));
        }
        if !path.is_empty() {
            add_cases_of_element(&mut path, element, self.findings);
            return Ok(path);
        }
        if element.iter().all(|item| item.term == Term::WholePath) {
            let message = "the row has neither an AIM element nor a path, so its value is nowhere";
            return Err(
                Finding::error("no-path", row.span, message).or_help("state `element:` or `path:`")
            );
        }
        Ok(element.clone())
    }

    fn readings(&mut self, path: &Path, choices: &Choices) -> Result<Vec<Position>, Finding> {
        Walker::new(self.schema, choices, &self.mappings).routes(path, self.findings)
    }

    /// Makes a route ask what the object's own row does in the route's cases.
    fn ask_for_cases(&self, own: &ObjectRows, route: &mut Route) {
        for case in &route.cases {
            let in_case = own
                .alternatives
                .iter()
                .filter(|alternative| alternative.cases.contains(case));
            let pattern = self.schema.any_of(&in_case.cloned().collect::<Vec<_>>());
            self.schema.merge(&mut route.root, &pattern);
        }
    }

    fn add_routes(
        &mut self,
        own: &ObjectRows,
        row: &Row,
        resolved: &mut AttributeRow<'_>,
    ) -> Result<(), Finding> {
        let element = match path::parse(&row.element) {
            Err(_) if !row.path.is_blank() => Path::new(),
            element => element?,
        };
        let mut choices = own.choices.clone();
        choices.describe(&row.cases);
        choices.learn(&element);
        let path = self.whole_path(row, &element, resolved)?;
        let path = choices.separate(path, self.findings);
        let wants_instance = !language::is_language_row(row)
            && (!row.targets.is_empty() || matches!(resolved.declared.ty, DeclaredType::Object(_)));
        let (mut used, mut misfits) = (Vec::new(), Vec::new());
        for mut position in self.readings(&path, &choices)? {
            self.ask_for_cases(own, &mut position.route);
            if position.is_truth {
                resolved.declared.ty = DeclaredType::Boolean;
            }
            let taken = position.taken.clone();
            if let Some(span) = position.footnote {
                let finding =
                    Finding::warning("footnote", span, "a footnote stands in place of the path");
                self.findings.push(
                    finding
                        .costing("writing this case is an error")
                        .or_help(FOOTNOTE_HELP),
                );
                resolved.footnotes.push(Alternative {
                    pattern: position.route.root,
                    cases: position.route.cases,
                });
                continue;
            }
            let route = self.finish(position, &element, wants_instance);
            if let Err(finding) = self.check_route(own, &route, row, &path) {
                misfits.push((taken, finding));
                continue;
            }
            used.extend(taken);
            if !resolved.routes.contains(&route) {
                self.check_target(&route, row);
                resolved.routes.push(route);
            }
        }
        if resolved.routes.is_empty() {
            let no_path = || {
                Finding::error("no-path", row.span, "the row has no path but a footnote")
                    .or_help(FOOTNOTE_HELP)
            };
            return Err(misfits.pop().map_or_else(no_path, |(_, finding)| finding));
        }
        // Alternatives that only paired up wrongly are not lost.
        for (taken, finding) in misfits {
            if let Some(&span) = taken.iter().find(|span| !used.contains(span)) {
                self.findings
                    .push(Finding { span, ..finding }.costing("this alternative is left out"));
            }
        }
        if !row.copy.is_blank() {
            let copy = choices.separate(path::parse(&row.copy)?, self.findings);
            for position in self.readings(&copy, &choices)? {
                let route = self.finish(position, &Path::new(), wants_instance);
                self.check_route(own, &route, row, &copy)?;
                resolved.copies.push(route);
            }
        }
        Ok(())
    }

    /// Ends a reading at its value, with the help of the AIM element where the path stops short.
    fn finish(&self, mut position: Position, element: &Path, wants_instance: bool) -> Route {
        let schema = self.schema;
        if position.reference(schema).is_some_and(|open| open.followed) {
            position.follow_to_end(schema);
        }
        if position.open.as_ref().is_none_or(|open| open.tested) && !position.is_measure {
            let mut terms = Vec::new();
            attribute_terms(element, &mut terms);
            let extended = terms.into_iter().find_map(|item| {
                let Term::Attribute(Some(entity), name, index) = &item.term else {
                    return None;
                };
                let entity = schema.entity_named(entity).filter(|&entity| {
                    position.entities().is_empty() || schema.is_in_line(position.entities(), entity)
                })?;
                let mut extended = Position {
                    open: None,
                    operator: None,
                    ..position.clone()
                };
                extended
                    .attribute(schema, Some(entity), name, *index, item.span)
                    .ok()?;
                let attribute = extended.open.as_ref()?.place.attribute;
                let was_taken = position
                    .route
                    .hops
                    .last()
                    .and_then(|hop| hop.edge.place())
                    .is_some_and(|place| place.attribute == attribute);
                let is_reference = extended.reference(schema).is_some();
                (is_reference && !was_taken || !is_reference && !wants_instance).then_some(extended)
            });
            position = extended.unwrap_or(position);
        }
        if position
            .reference(schema)
            .is_some_and(|open| wants_instance || schema.has_only_entities(&open.ty))
        {
            position.follow_to_end(schema);
        } else if position
            .open
            .as_ref()
            .is_some_and(|open| !(open.tested && wants_instance))
        {
            position.take_value();
        }
        let mut route = position.route;
        // A condition on the neighbour that the route goes on to is a condition on that step.
        for depth in 0..route.hops.len() {
            let edge = route.hops[depth].edge.clone();
            let is_next = |condition: &mut Condition| matches!(condition, Condition::Via(hop) if hop.edge == edge && edge.is_single());
            let lifted: Vec<Condition> = route
                .at_mut(depth)
                .conditions
                .extract_if(.., is_next)
                .collect();
            for condition in lifted {
                if let Condition::Via(Hop { pattern, .. }) = condition {
                    schema.merge(&mut route.hops[depth].pattern, &pattern);
                }
            }
        }
        route
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn the_aim_element_completes_a_path_that_stops_short() {
        let path = "action.chosen_method -> action_method\n    element: action_method.name";
        assert_eq!(
            routes("action", path),
            ["action chosen_method -> action_method .name"]
        );
    }
}
