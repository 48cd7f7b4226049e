//! Checks a row's routes against the object that they start at and the target that they end at.
//!
//! ```text
//! object part
//!   element: product
//!   attribute owner
//!     path: person.id        refused: a `product` is never a `person`
//! ```
//!
//! Each message names the two things that conflict.

use super::object_row::ObjectRows;
use super::{Mapping, Resolver, Result};
use crate::diagnostic::Finding;
use crate::path::Path;
use crate::pattern::{Literal, Pattern, Route};
use crate::table::Row;

impl Resolver<'_> {
    pub(super) fn check_route(
        &self,
        own: &ObjectRows,
        route: &Route,
        row: &Row,
        path: &Path,
    ) -> Result<()> {
        let (schema, start) = (self.schema, Pattern::of(&route.root.entities));
        if matches!(&own.mapping, Mapping::Stated(pattern) if schema.conflicts(pattern, &start)) {
            let mut cases = Vec::new();
            for case in &own.alternatives {
                cases.push(schema.describe_entities(&case.pattern.entities));
            }
            let (start, object) = (schema.describe(&start), cases.join(" or "));
            let message = format!("the path starts at {start}, but the object is {object}");
            let span = path.first().map_or(row.span, |item| item.span);
            let help = "start the path at the object's AIM element";
            return Err(Finding::error("wrong-start", span, message).or_help(help));
        }
        match (0..=route.hops.len()).find(|&depth| schema.is_contradictory(route.at(depth))) {
            Some(depth) => Err(self.contradiction(route.at(depth), row)),
            None => Ok(()),
        }
    }

    /// The fault of a row that asks for an instance which cannot exist.
    pub(super) fn contradiction(&self, pattern: &Pattern, row: &Row) -> Finding {
        let (first, second) = self.schema.clash(pattern, pattern);
        let (first, second) = (self.schema.describe(&first), self.schema.describe(&second));
        let message =
            format!("the row asks one instance for both {first} and {second}, which none can meet");
        Finding::error("contradiction", row.span, message)
            .or_help("if either will do, write them as alternatives: `( ) ( )`")
    }

    /// Warns of a route that can never end at the row's target.
    pub(super) fn check_target(&self, route: &Route, row: &Row) {
        if let ([target], None) = (&row.targets[..], route.value)
            && let Some(mapping) = self.mapping(target)
            && self.schema.conflicts(route.end(), mapping)
        {
            let (asked, stated) = self.schema.clash(route.end(), mapping);
            let message = format!(
                "this path asks for {}, but the table of `{target}` asks for {}, so it can never reach such an object",
                self.schema.describe(&asked),
                self.schema.describe(&stated),
            );
            let help = match (first_text(&asked), first_text(&stated)) {
                (Some(_), Some(text)) => format!("did you mean '{text}'?"),
                _ => format!("correct the path, or name another target than `{target}`"),
            };
            let place = first_text(&asked).and_then(|text| {
                let start = row.path.text().rfind(text)?;
                Some(row.path.span(start..start + text.len()))
            });
            let (span, cost) = (
                place.unwrap_or(row.span),
                "the path alone decides what is read",
            );
            self.warn("contradicts-target", span, &message, cost, &help);
        }
    }
}

/// The first text that a pattern compares, in any of its cases.
fn first_text(pattern: &Pattern) -> Option<&str> {
    for (_, literal) in pattern.literals() {
        if let Literal::Text(text) = literal {
            return Some(text);
        }
    }
    pattern.cases().iter().find_map(|it| first_text(it))
}

#[cfg(test)]
mod tests {
    use crate::testing::messages;

    #[test]
    fn a_contradiction_names_both_conditions() {
        let map = "object part\n  element: product\n  attribute id\n    path: {product.name = 'a'} {product.name = 'b'} product.id";
        assert_eq!(
            messages(map),
            [
                "the row asks one instance for both `name = 'a'` and `name = 'b'`, which none can meet"
            ]
        );
    }
}
