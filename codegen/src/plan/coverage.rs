//! Counts the rows that have code, and says of every other row, and part of a row, why it has none.
//!
//! ```text
//! object part                              3 rows
//!   element: product {product.name = 'a'}
//!   attribute id
//!     element: product.id
//!   attribute note                         left out: no part has the name 'b'
//!     path: {product.name = 'b'} product.description
//! ```

use std::collections::{BTreeMap, BTreeSet};

use super::context::Context;
use super::model::{Object, RowId};
use super::step::Step;
use crate::diagnostic::{Finding, suggestion};
use crate::pattern::{Pattern, Route, Schema};
use crate::resolve::{AttributeRow, Mapping};
use crate::table::missing_module;

/// How many rows there are, the objects' own included, and how many have code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RowCounts {
    /// All rows.
    pub all: usize,
    /// Those with code to read.
    pub read: usize,
    /// Those with code to write.
    pub written: usize,
}

/// Counts the rows of the `needed` tables, and those that the objects inherit from others.
pub fn count_rows(run: &Context<'_>, objects: &[Object], needed: &BTreeSet<usize>) -> RowCounts {
    // For each row that is read, why it is not written, in the first object that has a reason.
    let mut read: BTreeMap<RowId, Option<&str>> = BTreeMap::new();
    let mut written: BTreeSet<RowId> = BTreeSet::new();
    for object in objects {
        for path in object.fields.iter().flat_map(|field| &field.paths) {
            for &row in &path.rows {
                let obstacle = read.entry(row).or_default();
                *obstacle = obstacle.or(path.obstacle.as_deref());
                written.extend((object.create.is_ok() && path.obstacle.is_none()).then_some(row));
            }
        }
    }
    let mut counts = RowCounts {
        all: 0,
        read: read.len(),
        written: written.len(),
    };
    let (mut planned, mut suggested) = (objects.iter().peekable(), BTreeSet::new());
    let inherited = needed.iter().flat_map(|&it| run.family.lineage(it));
    for index in inherited.collect::<BTreeSet<usize>>() {
        let resolved = &run.resolved.objects[index];
        let (table, object) = (resolved.table, planned.next_if(|it| it.table == index));
        let (name, own_rows) = (&table.name, table.own_rows.len());
        let is_needed = needed.contains(&index);
        counts.all += table.attribute_rows.len() + if is_needed { own_rows } else { 0 };
        if let (Some(module), false) = (&table.home_module, run.family.is_usable[index]) {
            run.report(missing_module(module, name, table.span));
            continue;
        }
        run.report_resolved(index);
        counts.read += object.map_or(0, |_| own_rows);
        match object.map(|it| (it, &it.create)) {
            Some((object, Ok(_))) => {
                counts.written += own_rows;
                report_refused_alternatives(run, object, &written);
            }
            Some((_, Err(reason))) if own_rows > 0 => {
                let message = format!("`{name}` can be read but not written: {reason}");
                run.report(
                    Finding::error("not-writable", table.span, message).or_help(MAKE_WRITABLE),
                );
            }
            None if is_needed && !matches!(resolved.mapping, Mapping::Faulty) => {
                let message =
                    format!("`{name}` has no AIM element, and no supertype or subtype with one");
                run.report(
                    Finding::error("no-path", table.span, message)
                        .costing("it is left out")
                        .or_help("state its `element:`"),
                );
            }
            _ => {}
        }
        for row in resolved.rows.iter().filter(|row| run.is_wanted(row)) {
            report_unchecked_targets(run, row, &mut suggested);
            let this = format!("this row of `{name}.{}`", row.row.attribute);
            run.report(match (read.get(&row.id), &run.family.patterns[index]) {
                _ if written.contains(&row.id) => continue,
                (Some(obstacle), _) => {
                    let reason = obstacle.unwrap_or("its object cannot be written");
                    Finding::error(
                        "not-writable",
                        row.row.span,
                        format!("{this} can be read but not written: {reason}"),
                    )
                    .or_help(MAKE_WRITABLE)
                }
                (None, _) if !is_needed => continue,
                (None, Some(own)) => contradiction(run.schema, own, &row.routes[0], row)
                    .costing(format!("{this} is left out")),
                (None, None) => Finding::error(
                    "object-left-out",
                    row.row.span,
                    format!("{this} is left out with its object"),
                ),
            });
        }
    }
    counts
}

const MAKE_WRITABLE: &str = "to write it, add an alternative that the schema allows";

/// The fault of a route that starts at another instance than `own`.
pub fn contradiction(
    schema: Schema<'_>,
    own: &Pattern,
    route: &Route,
    row: &AttributeRow<'_>,
) -> Finding {
    let (asked, stated) = schema.clash(&route.root, own);
    let (asked, stated) = (schema.describe(&asked), schema.describe(&stated));
    let message = format!("the path asks for {asked}, but the object's own row for {stated}");
    Finding::error("contradiction", row.row.span, message).or_help("correct one of the two")
}

/// Warns where a path ends at the mapping of an object that has none.
fn report_unchecked_targets<'a>(
    run: &Context<'_>,
    row: &'a AttributeRow<'_>,
    suggested: &mut BTreeSet<&'a String>,
) {
    for (name, span) in row
        .routes
        .iter()
        .filter_map(|it| it.target.as_ref())
        .filter(|it| !run.has_type(&it.0))
    {
        let message = format!(
            "`{name}` has no usable table here, so whatever the path ends at is taken for one"
        );
        let known = run.resolved.objects.iter().map(|it| it.table.name.as_str());
        // A search through all names is too slow for each row of a library.
        let similar = suggested
            .insert(name)
            .then(|| suggestion(name, known.filter(|it| it != name)));
        let finding =
            Finding::warning("unchecked-target", *span, message).with_help(similar.flatten());
        run.report(finding.or_help("add its table to the run"));
    }
}

/// Warns of the alternatives that cannot be written, in rows that can be otherwise.
fn report_refused_alternatives(run: &Context<'_>, object: &Object, written: &BTreeSet<RowId>) {
    for field in &object.fields {
        let report = |row: Option<&RowId>, reason: &str| {
            // An inherited row may fail only in this subtype, so the subtype is marked.
            let own = row.filter(|row| row.0 == object.table);
            let span = own.map_or(run.table(object.table).span, |&row| run.row(row).span);
            let message = format!(
                "an alternative of `{}.{}` can be read but not written: {reason}",
                object.name, field.name
            );
            run.report(
                Finding::warning("partly-writable", span, message)
                    .or_help("remove the alternative if no file has it"),
            );
        };
        for (path, reason) in field
            .paths
            .iter()
            .filter_map(|it| Some((it, it.obstacle.as_ref()?)))
        {
            path.rows
                .iter()
                .filter(|row| written.contains(row))
                .for_each(|row| report(Some(row), reason));
        }
        for step in field.writes.iter().flat_map(|write| &write.steps) {
            let Step::Choose(options) = step else {
                continue;
            };
            for (_, steps) in options {
                if let [Step::Refuse(reason)] = &steps[..] {
                    report(field.paths[0].rows.first(), reason);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{compile, messages};

    #[test]
    fn a_row_without_code_is_counted_and_explained() {
        let map = "object part\n  element: product {product.name = 'a'}\n  attribute id\n    element: product.id\n  \
                   attribute note\n    path: {product.name = 'b'} product.description";
        let rows = compile(map).plan.rows;
        assert_eq!((rows.all, rows.read, rows.written), (3, 2, 2));
        assert_eq!(
            messages(map),
            ["the path asks for `name = 'b'`, but the object's own row for `name = 'a'`"]
        );
    }
}
