//! Checks a row's routes against the object that they start at and the target that they end at.

use super::own_row::Own;
use super::pattern::{Condition, Literal, Node, Route};
use super::position::fault;
use super::{Mapping, Resolver, types};
use crate::diagnostic::Finding;
use crate::path::Path;
use crate::source::Span;
use crate::table::Row;

impl Resolver<'_> {
    pub(super) fn check_route(
        &self,
        own: &Own,
        route: &Route,
        row: &Row,
        path: &Path,
    ) -> Result<(), Finding> {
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

    pub(super) fn check_target(&mut self, route: &Route, row: &Row) {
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
