//! What every step of the planner may look at. No step changes it, but to report a finding.
//!
//! ```text
//! object note
//!   subtype of: pool               its scope has the attributes and defaults of `pool` too,
//!   attribute title                but this row in place of the `title` of `pool`
//!     element: group.description
//! ```

use std::cell::RefCell;

use stepmap_schema::{Map, Set};

use super::binding::{Binding, BoundField};
use super::family::Family;
use super::model::{RowId, ValuePath};
use crate::diagnostic::{Finding, Severity};
use crate::pattern::{Pattern, Route, Schema};
use crate::resolve::{AttributeRow, Resolved, WriteDefault};
use crate::table::{Row, Table};
use crate::vectors::PushAll;

/// The input of the planner.
pub struct Context<'a> {
    pub(super) schema: Schema<'a>,
    pub(super) arm: Option<Schema<'a>>,
    pub(super) resolved: &'a Resolved<'a>,
    pub(super) family: Family,
    /// Objects without a table here that another crate implements.
    pub(super) external: &'a Set<String>,
    binding: Option<&'a Binding>,
    index: Map<&'a str, usize>,
    findings: RefCell<Vec<Finding>>,
}

/// The context while one object is planned.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub run: &'a Context<'a>,
    pub schema: Schema<'a>,
    /// The index of the object's table.
    pub object: usize,
    /// What the object's own instance is.
    pub own: &'a Pattern,
}

impl<'a> Context<'a> {
    /// `external` names targets whose tables were compiled elsewhere.
    pub fn new(
        resolved: &'a Resolved<'a>,
        schema: Schema<'a>,
        arm: Option<Schema<'a>>,
        external: &'a Set<String>,
        binding: Option<&'a Binding>,
    ) -> Self {
        let names = resolved.objects.iter().map(|it| it.table.name.as_str());
        Self {
            schema,
            arm,
            resolved,
            family: Family::new(schema, resolved),
            external,
            binding,
            index: names.zip(0..).collect(),
            findings: RefCell::default(),
        }
    }

    /// Warns at the first row of a path. One that the schema demands has no row to correct.
    pub(super) fn warn(
        &self,
        path: &ValuePath,
        (code, help): (&'static str, &str),
        message: String,
        cost: &str,
    ) {
        if let Some(&row) = path.rows.first() {
            let finding = Finding::warning(code, self.row(row).span, message);
            self.report(finding.costing(cost).or_help(help));
        }
    }

    /// What the steps have reported.
    pub fn into_findings(self) -> Vec<Finding> {
        self.findings.into_inner()
    }

    pub(super) fn report(&self, finding: Finding) {
        // A macro cannot warn, and the planner warns only of what is sound but may surprise.
        if self.binding.is_none() || finding.severity == Severity::Error {
            self.findings.borrow_mut().push(finding);
        }
    }

    /// Passes on what `resolve` had to say of a table that the run needs.
    pub(super) fn report_resolved(&self, object: usize) {
        let findings = &self.resolved.objects[object].findings;
        self.findings.borrow_mut().extend_from_slice(findings);
    }

    pub(super) fn table(&self, object: usize) -> &'a Table {
        self.resolved.objects[object].table
    }

    pub(super) fn row(&self, (table, row): RowId) -> &'a Row {
        &self.table(table).attribute_rows[row]
    }

    /// The attribute rows of a table that have a route.
    pub(super) fn rows(&self, object: usize) -> &'a [AttributeRow<'a>] {
        &self.resolved.objects[object].rows
    }

    pub(super) fn index_of(&self, object: &str) -> Option<usize> {
        self.index.get(object).copied()
    }

    /// Whether an object has a Rust type, here or elsewhere.
    pub(super) fn has_type(&self, object: &str) -> bool {
        let is_usable = self.index_of(object).map(|it| self.family.is_usable[it]);
        is_usable.unwrap_or(self.external.contains(object))
    }

    /// What every instance of an object is like, if one pattern covers its subtypes too.
    pub(super) fn pattern_of(&self, object: &str) -> Option<&Pattern> {
        let index = self.index_of(object)?;
        let covers_subtypes = self.family.differing_subtypes[index].is_empty();
        self.family.pattern(index).filter(|_| covers_subtypes)
    }

    /// Whether a row is wanted. A user's struct takes only those that it has fields for.
    pub(super) fn is_wanted(&self, row: &AttributeRow<'_>) -> bool {
        let rows = self.rows(row.id.0);
        self.binding.is_none_or(|binding| binding.takes(row, rows))
    }
}

impl<'a> Scope<'a> {
    /// False if the object is only what its subtypes are, and so is never written.
    pub fn has_instance(self) -> bool {
        self.run.family.patterns[self.object].is_some()
    }

    /// The user's struct, if this object is one.
    pub fn binding(self) -> Option<&'a Binding> {
        self.run.binding.filter(|it| it.object == self.object)
    }

    pub fn bound(self, field: &str) -> Option<&'a BoundField> {
        self.binding()?.field(field)
    }

    /// The rows of each attribute, from the most specific table that has any.
    pub fn attributes(self) -> Vec<Vec<&'a AttributeRow<'a>>> {
        let run = self.run;
        // Beside a user's struct, the other objects are only recognised as its targets.
        let has_fields = run.binding.is_none() || self.binding().is_some();
        let mut attributes: Vec<Vec<&AttributeRow<'_>>> = Vec::new();
        let tables = if has_fields {
            run.family.lineage(self.object)
        } else {
            Vec::new()
        };
        for table in tables {
            for row in run.rows(table).iter().filter(|row| run.is_wanted(row)) {
                let mut known = attributes.iter_mut();
                match known.find(|it| it[0].row.attribute == row.row.attribute) {
                    Some(rows) if rows[0].id.0 == table => rows.push(row),
                    Some(inherited) => *inherited = vec![row],
                    None => attributes.push(vec![row]),
                }
            }
        }
        attributes
    }

    /// The object's write defaults, the most specific first.
    pub fn defaults(self) -> Vec<&'a WriteDefault> {
        let (resolved, mut defaults) = (self.run.resolved, Vec::new());
        for &table in self.run.family.lineage(self.object).iter().rev() {
            defaults.push_all(&resolved.objects[table].defaults);
        }
        defaults.push_all(&resolved.defaults);
        defaults
    }

    /// Whether one of the cases of the object's own row makes its instance like `root`.
    pub fn is_kind(self, root: &Pattern) -> bool {
        let (schema, base) = (self.schema, Pattern::of(&self.own.entities));
        let cases = self.own.cases();
        cases
            .iter()
            .any(|it| schema.implies(&schema.both(&base, it), root))
    }

    /// All that is known of the instance at `depth` of a route.
    pub fn instance_at(self, route: &Route, depth: usize) -> Pattern {
        match depth {
            0 => self.schema.both(self.own, &route.root),
            _ => route.at(depth).clone(),
        }
    }

    /// What a route asks of the object's instance that the object's own row does not.
    pub fn extra_demands(self, root: &Pattern) -> Pattern {
        let extra = self.schema.difference(root, self.own);
        // The entity and its literals tell the kinds apart; their neighbours are written later.
        let is_kind = self.is_kind(&extra);
        extra.keeping(|it| !is_kind || !matches!(it, crate::pattern::Condition::Via(_)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::fields;

    #[test]
    fn the_rows_of_a_subtype_replace_those_that_it_inherits() {
        let map = "object pool\n  element: group\n  attribute title\n    element: group.name\n\
                   object note\n  subtype of: pool\n  element: group\n  attribute title\n    element: group.description";
        assert_eq!(fields(map, "pool"), ["title: One text"]);
        assert_eq!(fields(map, "note"), ["title: Optional text"]);
    }
}
