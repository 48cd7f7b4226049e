//! Texts in several languages: the one place that knows an ARM object by name.
//!
//! ```text
//! attribute name to multi_language_string
//!   path: group <- attribute_language_assignment.items[i]
//!     {attribute_classification_assignment.attribute_name = 'name'}
//! ```
//!
//! Such a row maps only part of what a translation takes, and always the same part. So it is cut
//! where the assignments start, which leaves `group` and the name 'name'. The runtime has the rest.

use super::nested::paths_in;
use super::{AttributeRow, Resolver, Result};
use crate::diagnostic::Finding;
use crate::path::{Constant, Item, Path, Term};
use crate::pattern::{Hop, Pattern, Route};
use crate::source::Span;
use crate::table::{Row, Table};

const TARGET: &str = "multi_language_string";
const LANGUAGE: &str = "language";
const IDIOM: [&str; 4] = [
    "attribute_language_item",
    "attribute_language_assignment",
    "multi_language_attribute_item",
    "multi_language_attribute_assignment",
];

/// Whether a row maps the languages of a text.
pub fn is_language_row(row: &Row) -> bool {
    row.targets.iter().any(|target| target == TARGET)
}

/// The name by which the language assignments of the row at `span` refer to the text's attribute.
pub fn attribute_name(path: &[Item], span: Span) -> Result<String> {
    for items in paths_in(path).iter().flat_map(|path| path.windows(3)) {
        if let Term::Constant(Constant::Text(text)) = &items[2].term
            && matches!(&items[0].term, Term::Attribute(_, name, _) if name == "attribute_name")
        {
            return Ok(text.clone());
        }
    }
    let message = "the row does not say which `attribute_name` its language assignments have";
    let help =
        "add a condition such as `{attribute_classification_assignment.attribute_name = 'name'}`";
    Err(Finding::error("language-row", span, message).or_help(help))
}

/// The path up to the instance that holds the text.
pub fn without_idiom(mut path: Path) -> Path {
    let is_idiom = |term: &Term| term.leading_name().is_some_and(|it| IDIOM.contains(&it));
    let has_idiom = |item: &Item| item.find(&is_idiom).is_some();
    let Some(first) = path.iter().position(has_idiom) else {
        return path;
    };
    let is_cut = path.iter().any(|item| is_idiom(&item.term));
    let mut item = path.split_off(first).remove(0);
    if let Term::AllOf(paths) = item.term {
        // `[the text] [its language]`: the second leads to the instance that has the first.
        let with_idiom = paths.into_iter().find(|it| it.iter().any(has_idiom));
        path.append(&mut without_idiom(with_idiom.unwrap_or_default()));
    } else if let Term::OneOf(branches) = &mut item.term {
        branches.retain_mut(|branch| {
            branch.path = without_idiom(std::mem::take(&mut branch.path));
            !branch.path.is_empty()
        });
        if !branches.is_empty() {
            path.push(item);
        }
    }
    // The step into the idiom goes with it.
    path.pop_if(|item| is_cut && matches!(item.term, Term::Operator(_)));
    path
}

impl Resolver<'_> {
    /// Gives each language row the routes of its attribute's plain row, and warns if its own reach
    /// more texts than those.
    pub(super) fn join_language_rows(&self, rows: &mut [AttributeRow<'_>]) {
        let implies = |(own, plain): (&Hop, &Hop)| {
            own.edge == plain.edge && self.schema.implies(&own.pattern, &plain.pattern)
        };
        let agrees = |own: &Route, plain: &Route| {
            own.hops.len() == plain.hops.len() && own.hops.iter().zip(&plain.hops).all(implies)
        };
        for index in 0..rows.len() {
            let (own, mut plain) = (&rows[index], Vec::new());
            if own.language.is_none() {
                continue;
            }
            for other in &*rows {
                if other.row.attribute == own.row.attribute && other.row.targets.is_empty() {
                    plain.extend_from_slice(&other.routes);
                }
            }
            if plain.is_empty() {
                continue;
            }
            let is_plain = |route| plain.iter().any(|it| agrees(route, it));
            if !own.routes.iter().all(is_plain) {
                let message = "this row does not state all that the plain row of its attribute does, so it would read the languages of other texts";
                let cost = "the plain row's path is used for both";
                let help = "repeat the plain row's conditions here";
                self.warn("language-row-differs", own.row.span, message, cost, help);
            }
            rows[index].routes = plain;
        }
    }

    /// Warns if the idiom's own `language` instances would be read as an object with translations.
    pub(super) fn check_against_language(&self, table: &Table, pattern: &Pattern) {
        if table.attribute_rows.iter().any(is_language_row)
            && let Some(language) = self.schema.entity_named(LANGUAGE)
            && !self.schema.includes(&pattern.entities, language)
            && self.schema.implies(&Pattern::of(&[language]), pattern)
        {
            let message = format!(
                "every `{LANGUAGE}` instance fits this mapping, so the languages of texts read as `{}` objects",
                table.name
            );
            let help = format!("exclude them in an overlay: `also: !{{{LANGUAGE}}}`");
            let warning = Finding::warning("language-is-object", table.span, message);
            self.report(warning.with_help(help));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::resolve;

    #[test]
    fn a_language_row_ends_at_the_instance_that_has_the_text() {
        let map = "object pool\n  element: class\n  attribute name to multi_language_string\n    \
            path: group <- attribute_language_assignment.items[i] \
            {attribute_classification_assignment.attribute_name = 'name'}";
        resolve(map, |_, resolved| {
            let row = &resolved.objects[0].rows[0];
            assert_eq!(
                (row.language.as_deref(), row.routes[0].hops.len()),
                (Some("name"), 0)
            );
        });
    }
}
