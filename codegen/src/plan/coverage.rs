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

use stepmap_schema::{Map, Set};

use super::context::Context;
use super::model::{Object, RowCounts, RowId, Step, refusal};
use crate::diagnostic::{Finding, suggestion};
use crate::pattern::{Pattern, Route, Schema};
use crate::resolve::{AttributeRow, Mapping};
use crate::source::Span;
use crate::table::missing_module;
use crate::vectors::Slices;

/// Counts the rows of the tables that the run needs, and those that the objects inherit from others.
pub fn count_rows(run: &Context<'_>, objects: &[Object], is_needed: &[bool]) -> RowCounts {
    let mut uses: Map<RowId, Use<'_>> = Map::default();
    for object in objects {
        for path in object.fields.iter().flat_map(|field| &field.paths) {
            for &row in &path.rows {
                let known = uses.get_or_insert(row, Use::default());
                known.obstacle = known.obstacle.or(path.obstacle.as_deref());
                known.is_written |= object.create.is_ok() && path.obstacle.is_none();
            }
        }
    }
    let mut counts = RowCounts {
        all: 0,
        read: uses.entries().len(),
        written: uses.entries().count_if(|it| it.1.is_written),
    };
    let mut is_counted = vec![false; is_needed.len()];
    for index in (0..is_needed.len()).filter(|&it| is_needed[it]) {
        for table in run.family.lineage(index) {
            is_counted[table] = true;
        }
    }
    let (mut planned, mut suggested) = (objects.iter().peekable(), Set::default());
    for index in (0..is_needed.len()).filter(|&it| is_counted[it]) {
        let (table, object) = (run.table(index), planned.next_if(|it| it.table == index));
        let (name, own_rows, is_needed) = (&table.name, table.own_rows.len(), is_needed[index]);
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
                report_refused_alternatives(run, object, &uses);
            }
            Some((_, Err(reason))) if own_rows > 0 => {
                run.report(not_writable(&format!("`{name}`"), table.span, reason));
            }
            None if is_needed
                && !matches!(run.resolved.objects[index].mapping, Mapping::Faulty) =>
            {
                let message =
                    format!("`{name}` has no AIM element, and no supertype or subtype with one");
                let finding = Finding::error("no-path", table.span, message);
                let finding = finding.costing("it is left out");
                run.report(finding.or_help("state its `element:`"));
            }
            _ => {}
        }
        for row in run.rows(index).iter().filter(|row| run.is_wanted(row)) {
            report_unchecked_targets(run, row, &mut suggested);
            let this = format!("this row of `{name}.{}`", row.row.attribute);
            let (span, left_out) = (row.row.span, format!("{this} is left out"));
            run.report(match (uses.get(&row.id), run.family.pattern(index)) {
                (Some(it), _) if it.is_written => continue,
                (Some(it), _) => {
                    let reason = it.obstacle.unwrap_or("its object cannot be written");
                    not_writable(&this, span, reason)
                }
                _ if !is_needed => continue,
                (_, Some(own)) => {
                    contradiction(run.schema, own, &row.routes[0], span).costing(left_out)
                }
                _ => Finding::error("object-left-out", span, left_out + " with its object"),
            });
        }
    }
    counts
}

/// What became of a row that some object reads.
#[derive(Default)]
struct Use<'a> {
    is_written: bool,
    /// Why it is not, in the first object that has a reason.
    obstacle: Option<&'a str>,
}

fn not_writable(subject: &str, span: Span, reason: &str) -> Finding {
    let message = format!("{subject} can be read but not written: {reason}");
    Finding::error("not-writable", span, message)
        .or_help("to write it, add an alternative that the schema allows")
}

/// The fault of a route that starts at another instance than `own`.
pub fn contradiction(schema: Schema<'_>, own: &Pattern, route: &Route, span: Span) -> Finding {
    let (asked, stated) = schema.clash(&route.root, own);
    let (asked, stated) = (schema.describe(&asked), schema.describe(&stated));
    let message = format!("the path asks for {asked}, but the object's own row for {stated}");
    Finding::error("contradiction", span, message).or_help("correct one of the two")
}

/// Warns where a path ends at the mapping of an object that has none.
fn report_unchecked_targets(run: &Context<'_>, row: &AttributeRow<'_>, seen: &mut Set<String>) {
    let targets = row.routes.iter().filter_map(|it| it.target.as_ref());
    for (name, span) in targets.filter(|it| !run.has_type(&it.0)) {
        let message = format!(
            "`{name}` has no usable table here, so whatever the path ends at is taken for one"
        );
        let mut finding = Finding::warning("unchecked-target", *span, message);
        // A search through all names is too slow for each row of a library.
        if seen.insert(name.clone()) {
            let known = run.resolved.objects.iter().map(|it| it.table.name.as_str());
            finding = finding.with_help(suggestion(name, known.filter(|it| it != name)));
        }
        run.report(finding.or_help("add its table to the run"));
    }
}

/// Warns of the alternatives that cannot be written, in rows that can be otherwise.
fn report_refused_alternatives(run: &Context<'_>, object: &Object, uses: &Map<RowId, Use<'_>>) {
    for field in &object.fields {
        let report = |row: Option<&RowId>, reason: &str| {
            // An inherited row may fail only in this subtype, so the subtype is marked.
            let own = row.filter(|row| row.0 == object.table);
            let span = own.map_or(run.table(object.table).span, |&row| run.row(row).span);
            let name = format!("`{}.{}`", object.name, field.name);
            let message = format!("an alternative of {name} can be read but not written: {reason}");
            let finding = Finding::warning("partly-writable", span, message);
            run.report(finding.or_help("remove the alternative if no file has it"));
        };
        for path in &field.paths {
            for row in path.rows.iter().filter(|row| uses[row].is_written) {
                path.obstacle.iter().for_each(|it| report(Some(row), it));
            }
        }
        for step in field.writes.iter().flat_map(|write| &write.steps) {
            if let Step::Choose(options) = step {
                let reasons = options.iter().filter_map(|(_, steps)| refusal(steps));
                reasons.for_each(|it| report(field.paths[0].rows.first(), it));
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
