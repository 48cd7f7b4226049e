//! Resolves attribute rows into routes, and checks them against their object and their target.

use stepmap_schema::Named;

use super::own_row::Own;
use super::pattern::{Alternative, Condition, Edge, Hop, Literal, Node, Route};
use super::position::{Position, fault};
use super::walker::Walker;
use super::{AttributeRow, Mapping, Resolver, Sort, arm, language, types};
use crate::diagnostic::Finding;
use crate::path::{self, Item, Path, Term};
use crate::source::Span;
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
        for (position, row) in table.attribute_rows.iter().enumerate() {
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
                Ok(()) => rows.push(resolved),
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

    /// The row itself, or the row of another table to which it only points.
    fn spelled_out<'r>(&self, row: &'r Row) -> &'r Row
    where
        Self: 'r,
    {
        let element = path::parse(&row.element).unwrap_or_default();
        let (
            [
                Item {
                    term: Term::MappingOf(object),
                    ..
                },
            ],
            true,
        ) = (&element[..], row.path.is_blank())
        else {
            return row;
        };
        let rows = self
            .index
            .get(object.as_str())
            .map_or(&[][..], |&index| &self.tables.objects[index].attribute_rows);
        rows.iter()
            .find(|other| other.attribute == row.attribute)
            .unwrap_or(row)
    }

    fn attribute_row(&mut self, own: &Own, resolved: &mut AttributeRow<'_>) -> Result<(), Finding> {
        let row = self.spelled_out(resolved.row).clone();
        let mut choices = own.choices.clone();
        choices.describe(&row.cases);
        let mut path = path::parse(&row.path)?;
        let element = match path::parse(&row.element) {
            Err(_) if !path.is_empty() => Path::new(),
            element => element?,
        };
        choices.learn(&element);
        let is_text = language::is_language_row(&row);
        if is_text {
            let unnamed = || {
                fault(
                    "language-row",
                    row.span,
                    "the row does not state the `attribute_name` of its language assignments"
                        .into(),
                )
            };
            resolved.language = Some(language::attribute_name(&path).ok_or_else(unnamed)?);
            path = language::without_idiom(path);
        } else if path.is_empty() {
            path.clone_from(&element);
            if path.iter().all(|item| item.term == Term::WholePath) {
                return Err(fault(
                    "no-path",
                    row.span,
                    "the row has neither an AIM element nor a path".into(),
                ));
            }
        }
        let path = choices.separate(path, self.findings);
        let wants_instance = !is_text
            && (!row.targets.is_empty() || matches!(resolved.declared.sort, Sort::Object(_)));
        let mut misfit = None;
        for mut position in
            Walker::new(self.logic, &choices, &self.mappings).routes(&path, self.findings)?
        {
            for case in &position.route.cases {
                let in_case: Vec<Alternative> = own
                    .alternatives
                    .iter()
                    .filter(|alternative| alternative.cases.contains(case))
                    .cloned()
                    .collect();
                self.logic
                    .merge(&mut position.route.root, &self.logic.any_of(&in_case));
            }
            if position.is_truth {
                resolved.declared.sort = Sort::Boolean;
            }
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
            match self.check_route(own, &route, &row, &path) {
                Ok(()) if !resolved.routes.contains(&route) => resolved.routes.push(route),
                Ok(()) => {}
                Err(finding) => misfit = Some(finding),
            }
        }
        if resolved.routes.is_empty() {
            return Err(misfit.unwrap_or_else(|| {
                fault(
                    "no-path",
                    row.span,
                    "the row has no path but a footnote".into(),
                )
            }));
        }
        resolved
            .routes
            .iter()
            .for_each(|route| self.check_target(route, &row));
        if !row.copy.is_blank() {
            let path = choices.separate(path::parse(&row.copy)?, self.findings);
            for position in
                Walker::new(self.logic, &choices, &self.mappings).routes(&path, self.findings)?
            {
                let route = self.finish(position, &Path::new(), wants_instance);
                self.check_route(own, &route, &row, &path)?;
                resolved.copies.push(route);
            }
        }
        Ok(())
    }

    /// Ends a reading at its value, with the help of the AIM element where the path stops short.
    fn finish(&self, mut position: Position, element: &Path, wants_instance: bool) -> Route {
        let logic = self.logic;
        if position.reference(logic).is_some_and(|open| open.followed) {
            self.follow_to_end(&mut position);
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
            self.follow_to_end(&mut position);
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

    /// Follows the open attribute; a select that the path narrowed it to still limits the target.
    fn follow_to_end(&self, position: &mut Position) {
        let schema = self.logic.0;
        let Some(open) = position.open.clone() else {
            return;
        };
        let declared = types::place_type(schema, position.types(), open.place);
        position.follow(self.logic);
        let is_forward = matches!(
            position.route.hops.last(),
            Some(Hop {
                edge: Edge::Forward(_),
                ..
            })
        );
        if is_forward
            && types::members(schema, &open.ty).len() < types::members(schema, &declared).len()
        {
            let as_alternative = |entity| Alternative {
                node: Node::of(entity),
                cases: Vec::new(),
            };
            let members: Vec<Alternative> = types::entities(schema, &open.ty)
                .into_iter()
                .map(as_alternative)
                .collect();
            self.logic
                .merge(position.route.end_mut(), &self.logic.any_of(&members));
        }
    }

    fn check_route(&self, own: &Own, route: &Route, row: &Row, path: &Path) -> Result<(), Finding> {
        let logic = self.logic;
        let start = Node {
            types: route.root.types.clone(),
            conditions: Vec::new(),
        };
        if let Mapping::Stated(pattern) = &own.mapping
            && logic.conflicts(pattern, &start)
        {
            let expected: Vec<String> = own
                .alternatives
                .iter()
                .map(|alternative| types::entity_names(logic.0, &alternative.node.types))
                .collect();
            let message = format!(
                "the path starts at {}, but the object is {}",
                types::entity_names(logic.0, &start.types),
                expected.join(" or ")
            );
            return Err(fault(
                "wrong-start",
                path.first().map_or(row.span, |item| item.span),
                message,
            ));
        }
        match (0..=route.hops.len())
            .map(|depth| route.node(depth))
            .find(|node| logic.is_contradictory(node))
        {
            Some(node) => Err(fault(
                "contradiction",
                row.span,
                format!(
                    "no {} meets all conditions of this row",
                    types::entity_names(logic.0, &node.types)
                ),
            )),
            None => Ok(()),
        }
    }

    fn check_target(&mut self, route: &Route, row: &Row) {
        let logic = self.logic;
        let contradicts = |target: &String| {
            self.mappings
                .get(target)
                .is_some_and(|pattern| logic.conflicts(route.end(), pattern))
        };
        let ([target], None) = (&row.targets[..], route.value) else {
            return;
        };
        if contradicts(target) {
            let message = format!(
                "no `{target}` is what this path ends at, by the table of `{target}`; the path alone is used"
            );
            self.findings.push(Finding::warning(
                "contradicts-target",
                literal_span(route.end(), row),
                message,
            ));
        }
    }
}

/// Where the last text that a node compares stands in the row, or else the row's title.
fn literal_span(node: &Node, row: &Row) -> Span {
    let located = node
        .conditions
        .iter()
        .find_map(|condition| match condition {
            Condition::Equals(_, Literal::Text(text)) => row
                .path
                .text()
                .rfind(text.as_str())
                .map(|start| start..start + text.len()),
            _ => None,
        });
    located.map_or(row.span, |range| row.path.span(range))
}
