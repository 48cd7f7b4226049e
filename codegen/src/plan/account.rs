//! Counts the rows that have code, and says of every other row, and part of a row, why it has none.

use std::collections::BTreeSet;

use super::Planner;
use super::model::{Object, Plan, RowId, Step};
use crate::diagnostic::Finding;
use crate::resolve::{AttributeRow, Mapping, suggestion};

impl Planner<'_> {
    pub(super) fn account(mut self, objects: Vec<Object>) -> Plan {
        let ways = objects
            .iter()
            .flat_map(|object| &object.fields)
            .flat_map(|field| &field.ways);
        let read: BTreeSet<RowId> = ways.flat_map(|way| way.rows.iter().copied()).collect();
        let mut plan = Plan {
            rows_read: read.len(),
            rows_written: self.written.len(),
            ..Plan::default()
        };
        for (index, object) in self.resolved.objects.iter().enumerate() {
            let table = object.table;
            let planned = objects.iter().find(|planned| planned.table == index);
            let own_rows = table.own_rows.len();
            plan.rows += own_rows + table.attribute_rows.len();
            plan.rows_read += planned.map_or(0, |_| own_rows);
            match planned.map(|planned| &planned.create) {
                Some(Ok(_)) => plan.rows_written += own_rows,
                Some(Err(reason)) if own_rows > 0 => {
                    let message = format!("`{}` can be read but not written: {reason}", table.name);
                    self.findings
                        .push(Finding::error("not-writable", table.span, message));
                }
                None if !matches!(object.mapping, Mapping::Faulty) => {
                    let message = format!(
                        "`{}` has no AIM element, and no supertype or subtype with one; it is left out",
                        table.name
                    );
                    self.findings
                        .push(Finding::error("no-path", table.span, message));
                }
                _ => {}
            }
            for row in &object.rows {
                self.findings.extend(self.loss(row, read.contains(&row.id)));
                self.check_named_targets(row);
            }
            planned.inspect(|planned| self.report_refused_alternatives(planned));
        }
        Plan { objects, ..plan }
    }

    /// Why a row has no code in one direction or both.
    fn loss(&self, row: &AttributeRow<'_>, is_read: bool) -> Option<Finding> {
        let object = row.id.0;
        let name = format!(
            "`{}.{}`",
            self.resolved.objects[object].table.name, row.row.attribute
        );
        let (code, message) = if !is_read && !self.is_planned[object] {
            (
                "object-left-out",
                format!("this row of {name} is left out with its object"),
            )
        } else if !is_read {
            (
                "contradiction",
                format!(
                    "the path contradicts the object's own conditions; this row of {name} is left out"
                ),
            )
        } else if !self.written.contains(&row.id) {
            let reason = self
                .obstacles
                .get(&row.id)
                .map_or("its object cannot be written", String::as_str);
            (
                "not-writable",
                format!("this row of {name} can be read but not written: {reason}"),
            )
        } else {
            return None;
        };
        Some(Finding::error(code, row.row.span, message))
    }

    /// Warns where a path ends at the mapping of an object that has none.
    fn check_named_targets(&mut self, row: &AttributeRow<'_>) {
        for (name, span) in row.routes.iter().filter_map(|route| route.target.as_ref()) {
            if !self.has_plan(name) {
                let known = self
                    .resolved
                    .objects
                    .iter()
                    .map(|object| object.table.name.as_str());
                let help = suggestion(name, known.filter(|other| other != name));
                let message = format!(
                    "`{name}` has no usable table here, so whatever the path ends at is taken for one"
                );
                self.findings
                    .push(Finding::warning("unchecked-target", *span, message).with_help(help));
            }
        }
    }

    /// Warns of the alternatives that cannot be written, in rows that can be otherwise.
    fn report_refused_alternatives(&mut self, object: &Object) {
        if object.create.is_err() {
            return;
        }
        for field in &object.fields {
            let mut refusals: Vec<(Option<RowId>, &String)> = Vec::new();
            for way in &field.ways {
                let rows = way.rows.iter().filter(|row| self.written.contains(row));
                refusals.extend(rows.filter_map(|&row| Some((Some(row), way.obstacle.as_ref()?))));
            }
            for step in field.writes.iter().flat_map(|write| &write.steps) {
                let Step::Choose(options) = step else {
                    continue;
                };
                for (_, steps) in options {
                    if let [Step::Refuse(reason)] = &steps[..] {
                        refusals.push((field.ways[0].rows.first().copied(), reason));
                    }
                }
            }
            for (row, reason) in refusals {
                // An inherited row may fail only in this subtype, so the subtype is marked.
                let span = row
                    .filter(|row| row.0 == object.table)
                    .map_or(self.resolved.objects[object.table].table.span, |row| {
                        self.row(row).span
                    });
                let message = format!(
                    "an alternative of `{}.{}` can be read but not written: {reason}",
                    object.name, field.name
                );
                self.findings
                    .push(Finding::warning("partly-writable", span, message));
            }
        }
    }
}
