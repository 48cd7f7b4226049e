//! Resolves attribute rows into routes: from the object's instance to the value.

use stepmap_schema::Named;

use super::choices::{Choices, labels_in};
use super::limits::Load;
use super::own_row::Own;
use super::pattern::{Alternative, Condition, Hop, Route};
use super::position::Position;
use super::walker::Walker;
use super::{AttributeRow, Resolver, Sort, arm, language, types};
use crate::diagnostic::Finding;
use crate::path::{self, Branch, Item, Path, Term};
use crate::table::{Row, Table};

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
            let message = "this case has neither a path nor an AIM attribute; it is left out";
            findings.push(Finding::warning("no-path", case.span, message));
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
        let mut load = Load::default();
        for (position, row) in table.attribute_rows.iter().enumerate() {
            // The object will be left out, so its other rows are not worth the time.
            if load.is_too_heavy() {
                return rows;
            }
            let mut declared = self
                .arm
                .and_then(|arm| arm::declared(arm, &table.name, &row.attribute))
                .unwrap_or_default();
            if let (Some(arm), Sort::Object(wrapper)) = (self.arm, &declared.sort)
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
                gaps: Vec::new(),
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
                    let message = format!(
                        "{}; this row of `{}.{}` is left out",
                        finding.message, table.name, row.attribute
                    );
                    self.findings.push(Finding { message, ..finding });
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
                    self.logic,
                    &plain,
                    &rows[index].routes,
                    rows[index].row.span,
                ));
                rows[index].routes = plain;
            }
        }
        rows
    }

    fn attribute_row(&mut self, own: &Own, resolved: &mut AttributeRow<'_>) -> Result<(), Finding> {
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
            let message = "the row does not state the `attribute_name` of its language assignments";
            let name = language::attribute_name(&path)
                .ok_or_else(|| Finding::error("language-row", row.span, message))?;
            resolved.language = Some(name);
            return Ok(language::without_idiom(path));
        }
        if !path.is_empty() {
            add_cases_of_element(&mut path, element, self.findings);
            return Ok(path);
        }
        if element.iter().all(|item| item.term == Term::WholePath) {
            return Err(Finding::error(
                "no-path",
                row.span,
                "the row has neither an AIM element nor a path",
            ));
        }
        Ok(element.clone())
    }

    fn readings(&mut self, path: &Path, choices: &Choices) -> Result<Vec<Position>, Finding> {
        Walker::new(self.logic, choices, &self.mappings).routes(path, self.findings)
    }

    /// Makes a route ask what the object's own row does in the route's cases.
    fn ask_for_cases(&self, own: &Own, route: &mut Route) {
        for case in &route.cases {
            let in_case = own
                .alternatives
                .iter()
                .filter(|alternative| alternative.cases.contains(case));
            let node = self.logic.any_of(&in_case.cloned().collect::<Vec<_>>());
            self.logic.merge(&mut route.root, &node);
        }
    }

    fn add_routes(
        &mut self,
        own: &Own,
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
            && (!row.targets.is_empty() || matches!(resolved.declared.sort, Sort::Object(_)));
        let (mut used, mut misfits) = (Vec::new(), Vec::new());
        for mut position in self.readings(&path, &choices)? {
            self.ask_for_cases(own, &mut position.route);
            if position.is_truth {
                resolved.declared.sort = Sort::Boolean;
            }
            let taken = position.taken.clone();
            if let Some(span) = position.footnote {
                let message =
                    "a footnote stands in place of the path; writing this case is an error";
                self.findings
                    .push(Finding::warning("footnote", span, message));
                resolved.gaps.push(Alternative {
                    node: position.route.root,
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
            let no_path =
                || Finding::error("no-path", row.span, "the row has no path but a footnote");
            return Err(misfits.pop().map_or_else(no_path, |(_, finding)| finding));
        }
        // Alternatives that only paired up wrongly are not lost.
        for (taken, finding) in misfits {
            if let Some(&span) = taken.iter().find(|span| !used.contains(span)) {
                let message = format!("{}; this alternative is left out", finding.message);
                self.findings.push(Finding {
                    message,
                    span,
                    ..finding
                });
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
        let logic = self.logic;
        if position.reference(logic).is_some_and(|open| open.followed) {
            position.follow_to_end(logic);
        }
        if position.open.as_ref().is_none_or(|open| open.tested) {
            let mut terms = Vec::new();
            attribute_terms(element, &mut terms);
            let extended = terms.into_iter().find_map(|item| {
                let Term::Attribute(Some(entity), name, index) = &item.term else {
                    return None;
                };
                let entity = logic.0.entity_named(entity).filter(|&entity| {
                    position.types().is_empty() || logic.is_in_line(position.types(), entity)
                })?;
                let mut extended = Position {
                    open: None,
                    operator: None,
                    ..position.clone()
                };
                extended
                    .attribute(logic, Some(entity), name, *index, item.span)
                    .ok()?;
                let attribute = extended.open.as_ref()?.place.attribute;
                let was_taken = position
                    .route
                    .hops
                    .last()
                    .and_then(|hop| hop.edge.place())
                    .is_some_and(|place| place.attribute == attribute);
                let is_reference = extended.reference(logic).is_some();
                (is_reference && !was_taken || !is_reference && !wants_instance).then_some(extended)
            });
            position = extended.unwrap_or(position);
        }
        if position.reference(logic).is_some_and(|open| {
            wants_instance
                || types::members(logic.0, &open.ty)
                    .iter()
                    .all(|member| matches!(member, Named::Entity(_)))
        }) {
            position.follow_to_end(logic);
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
                .node_mut(depth)
                .conditions
                .extract_if(.., is_next)
                .collect();
            for condition in lifted {
                if let Condition::Via(Hop { node, .. }) = condition {
                    logic.merge(&mut route.hops[depth].node, &node);
                }
            }
        }
        route
    }
}
