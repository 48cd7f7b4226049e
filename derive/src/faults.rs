//! Turns the findings about the rows that a struct uses into errors. A table file may have other
//! rows, which are not the struct's concern.

use std::collections::BTreeSet;

use stepmap_codegen::Severity;
use stepmap_codegen::view::{Compilation, Object, Table, suggestion};
use syn::Error;

use crate::errors::{Errors, with_help};
use crate::input::{Field, Struct};
use crate::rows::{self, Literals};

pub struct Faults<'a> {
    input: &'a Struct,
    /// The struct's table, and those that it inherits from.
    tables: Vec<&'a Table>,
    pub errors: Errors,
    /// The attributes that have an error.
    pub fields: BTreeSet<String>,
    /// Whether one of the errors is about the object's own row.
    pub is_about_object: bool,
}

impl<'a> Faults<'a> {
    /// `own` is the index of the struct's table.
    pub fn find(
        input: &'a Struct,
        compilation: &'a Compilation,
        literals: &Literals,
        own: usize,
    ) -> Self {
        let Compilation {
            tables: all,
            plan,
            sources,
            ..
        } = compilation;
        let tables: Vec<&Table> = plan.lineages[own]
            .iter()
            .map(|&it| &all.objects[it])
            .collect();
        let (mut errors, mut fields, mut is_about_object) =
            (Errors::default(), BTreeSet::new(), false);
        // A row is left out with its object, whose own fault is the one to show.
        for finding in compilation
            .findings
            .iter()
            .filter(|it| it.code != "object-left-out")
        {
            let is_in = |row: &&_| rows::is_in(row, finding.span);
            let is_own = tables
                .iter()
                .any(|it| it.span == finding.span || it.own_rows.iter().any(|row| is_in(&row)));
            let rows = tables.iter().flat_map(|table| &table.attribute_rows);
            let field = rows
                .filter(is_in)
                .find_map(|row| input.field(&row.attribute));
            // What can only be read is no fault: writing it is an error that gives the reason.
            if finding.code == "not-writable" && (is_own || field.is_some()) {
                continue;
            }
            let mut defaults = tables
                .iter()
                .flat_map(|table| &table.defaults)
                .chain(&all.defaults);
            let is_default = defaults.any(|default| rows::is_in_cell(default, finding.span));
            let in_file = || {
                let span = field
                    .map(|it| it.attribute.span)
                    .or((is_own || is_default).then_some(input.object.span));
                Some(Error::new(
                    span.filter(|_| finding.severity == Severity::Error)?,
                    rows::in_file(finding, sources),
                ))
            };
            if let Some(error) = rows::in_attribute(finding, sources, literals).or_else(in_file) {
                errors.push(error);
                fields.extend(field.map(|field| field.attribute.text.clone()));
                is_about_object |= is_own;
            }
        }
        Self {
            input,
            tables,
            errors,
            fields,
            is_about_object,
        }
    }

    pub fn no_row(&mut self, field: &Field, object: &Object) {
        let name = &field.attribute.text;
        let stated = self
            .tables
            .iter()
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
