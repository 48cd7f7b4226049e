//! Turns the findings about the rows that a struct uses into errors. A table file may have other
//! rows, which are not the struct's concern.

use std::collections::BTreeSet;

use stepmap_codegen::Severity;
use stepmap_codegen::diagnostic::Finding;
use stepmap_codegen::plan::Object;
use stepmap_codegen::resolve::suggestion;
use syn::Error;

use crate::errors::{Errors, with_help};
use crate::input::{Field, Struct};
use crate::rows::{self, Rows};

pub struct Faults<'a> {
    input: &'a Struct,
    rows: &'a Rows,
    lineage: &'a BTreeSet<usize>,
    pub errors: Errors,
    /// The attributes that have an error.
    pub fields: BTreeSet<String>,
}

impl<'a> Faults<'a> {
    /// `lineage` has the indices of the struct's table and of those that it inherits from.
    pub fn new(input: &'a Struct, rows: &'a Rows, lineage: &'a BTreeSet<usize>) -> Self {
        Self {
            input,
            rows,
            lineage,
            errors: Errors::default(),
            fields: BTreeSet::new(),
        }
    }

    /// Returns whether one of the errors is about the object's own row.
    pub fn report(&mut self, mut findings: Vec<Finding>) -> bool {
        findings.sort_by(|one, other| (one.span, &one.message).cmp(&(other.span, &other.message)));
        findings.dedup();
        let tables = || {
            self.lineage
                .iter()
                .map(|&index| &self.rows.tables.objects[index])
        };
        let mut is_about_object = false;
        for finding in &findings {
            let is_in = |row: &&_| rows::is_in(row, finding.span);
            let is_own = tables().any(|table| {
                table.span == finding.span || table.own_rows.iter().any(|row| is_in(&row))
            });
            let field = tables()
                .flat_map(|table| &table.attribute_rows)
                .filter(is_in)
                .find_map(|row| self.input.field(&row.attribute));
            // What can only be read is no fault: writing it is an error that gives the reason.
            if finding.code == "not-writable" && (is_own || field.is_some()) {
                continue;
            }
            let is_default = tables()
                .flat_map(|table| &table.defaults)
                .chain(&self.rows.tables.defaults)
                .any(|default| rows::is_in_cell(default, finding.span));
            let in_file = || {
                let span = field
                    .map(|field| field.attribute.span)
                    .or((is_own || is_default).then_some(self.input.object.span));
                let span = span.filter(|_| finding.severity == Severity::Error)?;
                Some(Error::new(span, self.rows.places.in_file(finding)))
            };
            if let Some(error) = self.rows.places.in_attribute(finding).or_else(in_file) {
                self.errors.push(error);
                self.fields
                    .extend(field.map(|field| field.attribute.text.clone()));
                is_about_object |= is_own;
            }
        }
        is_about_object
    }

    pub fn no_row(&mut self, field: &Field, object: &Object) {
        let name = &field.attribute.text;
        let tables = self
            .lineage
            .iter()
            .map(|&index| &self.rows.tables.objects[index]);
        let stated = tables
            .flat_map(|table| &table.attribute_rows)
            .map(|row| row.attribute.as_str());
        let known: BTreeSet<&str> = stated
            .chain(object.fields.iter().map(|field| field.name.as_str()))
            .collect();
        let message = if field.is_own_kind() {
            "there are no alternatives for this field to tell apart\nhelp: state them in `entity` or `condition`, as `(a) (b)`".to_owned()
        } else if known.contains(name.as_str()) {
            format!(
                "`{name}` has no value in a `{}`: the object's own conditions fix it or rule it out",
                object.name
            )
        } else {
            let help = suggestion(name, known).unwrap_or_else(|| {
                "name its row with `#[aim(rename = \"..\")]`, or leave it out with `#[aim(skip)]`".to_owned()
            });
            with_help(
                format!("the table of `{}` has no attribute `{name}`", object.name),
                Some(help),
            )
        };
        self.errors.at(field.attribute.span, message);
    }

    pub fn into_error(self) -> Error {
        let name = &self.input.object;
        let unmapped = || Error::new(name.span, format!("`{}` has no AIM element", name.text));
        self.errors.finish().err().unwrap_or_else(unmapped)
    }
}
