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

use crate::diagnostic::Finding;
use crate::path::{Constant, Item, Path, Term};
use crate::pattern::{Pattern, Route, Schema};
use crate::source::Span;
use crate::table::Row;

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

/// The name by which the language assignments refer to the text's attribute.
pub fn attribute_name(path: &[Item]) -> Option<String> {
    let stated = path
        .windows(3)
        .find_map(|terms| match (&terms[0].term, &terms[2].term) {
            (Term::Attribute(_, name, _), Term::Constant(Constant::Text(text)))
                if name == "attribute_name" =>
            {
                Some(text.clone())
            }
            _ => None,
        });
    stated.or_else(|| {
        path.iter()
            .flat_map(Item::children)
            .find_map(|inner| attribute_name(inner))
    })
}

/// The path up to the instance that holds the text.
pub fn without_idiom(path: Path) -> Path {
    let is_idiom = |term: &Term| {
        term.leading_name()
            .is_some_and(|name| IDIOM.contains(&name))
    };
    let mut kept = Path::new();
    let is_cut = path.iter().any(|item| is_idiom(&item.term));
    for mut item in path {
        if item.find(&is_idiom).is_none() {
            kept.push(item);
            continue;
        }
        if let Term::AllOf(paths) = &mut item.term {
            // `[the text] [its language]`: the second leads to the instance that has the first.
            let with_idiom = paths
                .drain(..)
                .find(|path| path.iter().any(|item| item.find(&is_idiom).is_some()));
            kept.extend(without_idiom(with_idiom.unwrap_or_default()));
        } else if let Term::OneOf(branches) = &mut item.term {
            branches
                .iter_mut()
                .for_each(|branch| branch.path = without_idiom(std::mem::take(&mut branch.path)));
            branches.retain(|branch| !branch.path.is_empty());
            if !branches.is_empty() {
                kept.push(item);
            }
        }
        break;
    }
    // The step into the idiom goes with it.
    kept.pop_if(|item| is_cut && matches!(item.term, Term::Operator(_)));
    kept
}

/// Warns if the language row reaches more texts than the plain row that it is joined to.
pub fn check_join(
    schema: Schema<'_>,
    plain: &[Route],
    language: &[Route],
    span: Span,
) -> Option<Finding> {
    let agrees = |route: &Route| {
        plain.iter().any(|other| {
            let mut pairs = route.hops.iter().zip(&other.hops);
            route.hops.len() == other.hops.len()
                && pairs.all(|(own, other)| {
                    own.edge == other.edge && schema.implies(&own.pattern, &other.pattern)
                })
        })
    };
    let message = "this row does not state all that the plain row of its attribute does, so it would read the languages of other texts";
    (!language.iter().all(agrees)).then(|| {
        Finding::warning("language-row-differs", span, message)
            .costing("the plain row's path is used for both")
            .or_help("repeat the plain row's conditions here")
    })
}

/// Warns if the idiom's own `language` instances would be read as this object.
pub fn check_pattern(
    schema: Schema<'_>,
    object: &str,
    pattern: &Pattern,
    span: Span,
) -> Option<Finding> {
    let language = schema.entity_named(LANGUAGE)?;
    let confused = !schema.includes(&pattern.entities, language)
        && schema.implies(&Pattern::of(&[language]), pattern);
    let message = format!(
        "every `{LANGUAGE}` instance fits this mapping, so the languages of texts read as `{object}` objects"
    );
    confused.then(|| {
        Finding::warning("language-is-object", span, message).with_help(format!(
            "exclude them in an overlay: `also: !{{{LANGUAGE}}}`"
        ))
    })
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
