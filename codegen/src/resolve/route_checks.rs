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
use super::{Mapping, Resolver};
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
    ) -> Result<(), Finding> {
        let (schema, start) = (self.schema, Pattern::of(&route.root.entities));
        if matches!(&own.mapping, Mapping::Stated(pattern) if schema.conflicts(pattern, &start)) {
            let cases = own
                .alternatives
                .iter()
                .map(|it| schema.describe_entities(&it.pattern.entities));
            let (start, object) = (
                schema.describe(&start),
                cases.collect::<Vec<_>>().join(" or "),
            );
            let message = format!("the path starts at {start}, but the object is {object}");
            let span = path.first().map_or(row.span, |item| item.span);
            return Err(Finding::error("wrong-start", span, message)
                .or_help("start the path at the object's AIM element"));
        }
        let mut instances = (0..=route.hops.len()).map(|depth| route.at(depth));
        let impossible = instances.find(|it| schema.is_contradictory(it));
        impossible.map_or(Ok(()), |pattern| Err(self.contradiction(pattern, row)))
    }

    /// The fault of a row that asks for an instance which cannot exist.
    pub(super) fn contradiction(&self, pattern: &Pattern, row: &Row) -> Finding {
        let schema = self.schema;
        let (first, second) = schema.clash(pattern, pattern);
        let (first, second) = (schema.describe(&first), schema.describe(&second));
        let message =
            format!("the row asks one instance for both {first} and {second}, which none can meet");
        Finding::error("contradiction", row.span, message)
            .or_help("if either will do, write them as alternatives: `( ) ( )`")
    }

    pub(super) fn check_target(&mut self, route: &Route, row: &Row) {
        let schema = self.schema;
        let ([target], None) = (&row.targets[..], route.value) else {
            return;
        };
        let Some(table) = self
            .mappings
            .get(target)
            .filter(|it| schema.conflicts(route.end(), it))
        else {
            return;
        };
        let (asked, stated) = schema.clash(route.end(), table);
        let message = format!(
            "this path asks for {}, but the table of `{target}` asks for {}, so it can never reach such an object",
            schema.describe(&asked),
            schema.describe(&stated),
        );
        let help = match (first_text(&asked), first_text(&stated)) {
            (Some(_), Some(text)) => format!("did you mean '{text}'?"),
            _ => format!("correct the path, or name another target than `{target}`"),
        };
        let place = first_text(&asked).and_then(|text| {
            let start = row.path.text().rfind(text)?;
            Some(row.path.span(start..start + text.len()))
        });
        let finding = Finding::warning("contradicts-target", place.unwrap_or(row.span), message);
        self.findings.push(
            finding
                .costing("the path alone decides what is read")
                .with_help(help),
        );
    }
}

/// The first text that a pattern compares, in any of its cases.
fn first_text(pattern: &Pattern) -> Option<&str> {
    let own = pattern.literals().find_map(|(_, literal)| match literal {
        Literal::Text(text) => Some(text.as_str()),
        _ => None,
    });
    own.or_else(|| {
        pattern
            .choices()
            .flatten()
            .find_map(|it| first_text(&it.pattern))
    })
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
