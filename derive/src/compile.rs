//! Runs the generator's stages on a struct's rows, with its Rust types in place of an ARM schema.
//!
//! The object is planned twice. The first plan tells what the types leave open: whether a `Vec` is
//! ordered, whether an enum holds references, and which attributes still lack a value.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepmap_codegen::Severity;
use stepmap_codegen::diagnostic::Finding;
use stepmap_codegen::plan::{self, Object, ValueType};
use stepmap_codegen::resolve::{self, AttributeRow, Edge, Resolved, Route, Sort, suggestion};
use stepmap_codegen::table::{Count, Tables};
use stepmap_schema::{AttributeKind, Builtin, Dictionary};
use syn::{Error, LitStr};

use crate::errors::{Errors, with_help};
use crate::field_type::{Member, Wrapper};
use crate::input::{Field, Struct};
use crate::rows::{self, Rows};
use crate::{fit, unbound};

pub struct Compiled {
    pub aim: Arc<Dictionary>,
    pub builtin: Option<Builtin>,
    pub tables: Tables,
    /// The struct's plan. Its fields are the struct's, by their ARM names.
    pub object: Object,
    /// The plans of the tables' other objects, which may be targets or subtypes.
    pub others: Vec<Object>,
    /// The files that were read.
    pub files: Vec<PathBuf>,
}

pub fn compile(input: &Struct, folder: &Path) -> syn::Result<Compiled> {
    let builtin = match &input.schema {
        Some(schema) => Builtin::from_name(&schema.value()),
        None => Some(Builtin::Ap214),
    };
    let schema_file = input.schema.as_ref().filter(|_| builtin.is_none());
    let aim = match schema_file {
        Some(literal) => Arc::new(open_aim(literal, folder)?),
        None => builtin.unwrap_or(Builtin::Ap214).dictionary(),
    };
    let arm = input
        .arm
        .as_ref()
        .map(|arm| open(arm, folder))
        .transpose()?;
    let rows = Rows::new(input, folder)?;
    let (object, others) = plan_object(input, &rows, &aim, arm.as_ref())?;
    let named = input.tables.iter().chain(&input.arm).chain(schema_file);
    Ok(Compiled {
        files: named.map(|literal| folder.join(literal.value())).collect(),
        aim,
        builtin,
        tables: rows.tables,
        object,
        others,
    })
}

fn open(literal: &LitStr, folder: &Path) -> syn::Result<Dictionary> {
    Dictionary::open(rows::file(literal, folder)?)
        .map_err(|error| Error::new(literal.span(), error))
}

fn open_aim(literal: &LitStr, folder: &Path) -> syn::Result<Dictionary> {
    let name = literal.value();
    if name.contains(['.', '/']) || folder.join(&name).exists() {
        return open(literal, folder);
    }
    let names: Vec<&str> = Builtin::ALL.iter().map(|builtin| builtin.name()).collect();
    let message = format!("`{name}` is no built-in schema and no file");
    let help = format!("the built-in schemas are {}", names.join(", "));
    Err(Error::new(literal.span(), with_help(message, Some(help))))
}

fn plan_object(
    input: &Struct,
    rows: &Rows,
    aim: &Dictionary,
    arm: Option<&Dictionary>,
) -> syn::Result<(Object, Vec<Object>)> {
    let mut findings = Vec::new();
    let mut resolved = resolve::resolve(&rows.tables, aim, arm, &mut findings);
    let lineage = lineage(&resolved, rows.own);
    let mut faults = Faults {
        input,
        rows,
        lineage: &lineage,
        errors: Errors::default(),
        fields: BTreeSet::new(),
    };
    // Without the object's own row, every other finding would only follow from that.
    if faults.report(findings) {
        return Err(faults.into_error());
    }
    keep_needed_rows(&mut resolved, &lineage, input);
    for_bound_rows(&mut resolved, &lineage, input, declare);
    for &index in &lineage {
        add_languages(aim, &mut resolved.objects[index].rows, input);
    }

    let external: BTreeSet<String> = input.fields.iter().map(rows::target_name).collect();
    let plan = |resolved: &Resolved<'_>, findings: &mut Vec<Finding>| {
        let mut objects = plan::plan(resolved, aim, arm, &external, findings).objects;
        let own = objects.iter().position(|object| object.table == rows.own)?;
        Some((objects.remove(own), objects))
    };
    if let Some((first, _)) = plan(&resolved, &mut Vec::new()) {
        for_bound_rows(&mut resolved, &lineage, input, |row, field| {
            refine(&first, row, field)
        });
        let defaults = unbound::blank_defaults(aim, &first, input);
        resolved.defaults.extend(defaults);
    }
    let mut findings = Vec::new();
    let planned = plan(&resolved, &mut findings);
    // The planner warns only of what is sound but may surprise, such as two paths to one value.
    findings.retain(|finding| finding.severity == Severity::Error);
    faults.report(findings);
    let Some((mut object, others)) = planned else {
        return Err(faults.into_error());
    };

    unbound::bind_kinds(&mut object, input);
    for field in &input.fields {
        let name = &field.attribute.text;
        match object
            .fields
            .iter_mut()
            .find(|planned| planned.name == *name)
        {
            _ if faults.fields.contains(name) => {}
            Some(planned) => _ = faults.errors.ok(fit::check(field, planned)),
            None => faults.no_row(field, &object),
        }
    }
    faults.errors.finish()?;
    unbound::remove(aim, &mut object, input);
    Ok((object, others))
}

/// The indices of an object's table and of those that it inherits from.
fn lineage(resolved: &Resolved<'_>, own: usize) -> BTreeSet<usize> {
    let (mut found, mut open) = (BTreeSet::new(), vec![own]);
    while let Some(index) = open.pop() {
        if found.insert(index) {
            open.extend(&resolved.objects[index].supertypes);
        }
    }
    found
}

/// Keeps the rows that the struct binds, and those of their targets, through which a path may end.
fn keep_needed_rows(resolved: &mut Resolved<'_>, lineage: &BTreeSet<usize>, input: &Struct) {
    let mut targets = BTreeSet::new();
    for &index in lineage {
        let rows = &mut resolved.objects[index].rows;
        rows.retain(|row| input.field(&row.row.attribute).is_some());
        // The languages of a text are left alone by a struct that asks only for the text.
        let plain: BTreeSet<&String> = rows
            .iter()
            .filter(|row| row.language.is_none())
            .map(|row| &row.row.attribute)
            .collect();
        rows.retain(|row| {
            let attribute = &row.row.attribute;
            row.language.is_none()
                || !plain.contains(attribute)
                || input.field(attribute).is_some_and(is_translated)
        });
        targets.extend(rows.iter().flat_map(|row| &row.row.targets));
    }
    for (index, object) in resolved.objects.iter_mut().enumerate() {
        if !lineage.contains(&index) && !targets.contains(&object.table.name) {
            object.rows.clear();
        }
    }
}

fn for_bound_rows(
    resolved: &mut Resolved<'_>,
    lineage: &BTreeSet<usize>,
    input: &Struct,
    change: impl Fn(&mut AttributeRow<'_>, &Field),
) {
    for &index in lineage {
        for row in &mut resolved.objects[index].rows {
            if let Some(field) = input.field(&row.row.attribute) {
                change(row, field);
            }
        }
    }
}

fn is_translated(field: &Field) -> bool {
    matches!(field.ty.member, Member::Plain(ValueType::Translated))
}

/// States what a field's type says, unless the table or the ARM schema has said otherwise.
fn declare(row: &mut AttributeRow<'_>, field: &Field) {
    row.declared.count = row.declared.count.or(match field.ty.wrapper {
        Wrapper::Bare => Some(Count::One),
        Wrapper::Option => Some(Count::Optional),
        Wrapper::Vec => None,
    });
    if field.is_kind {
        row.declared.sort = Sort::Enumeration;
    } else if row.declared.sort == Sort::Unknown {
        row.declared.sort = field.ty.member.sort();
    }
}

/// Gives each `Text` its languages, unless the table has a row that says how they are assigned.
fn add_languages(aim: &Dictionary, rows: &mut [AttributeRow<'_>], input: &Struct) {
    for field in input.fields.iter().filter(|field| is_translated(field)) {
        let is_own = |row: &AttributeRow<'_>| row.row.attribute == field.attribute.text;
        if !rows.iter().any(|row| is_own(row) && row.language.is_some()) {
            for row in rows
                .iter_mut()
                .filter(|row| is_own(row) && row.row.targets.is_empty())
            {
                row.language = row.routes.iter().find_map(|route| text_name(aim, route));
            }
        }
    }
}

/// The name of the AIM attribute that a route ends at. Where an instance stores a derived
/// attribute, that is the derived attribute's.
fn text_name(aim: &Dictionary, route: &Route) -> Option<String> {
    let stored = route.value?.attribute;
    let derived = match route.hops.last().map(|hop| &hop.edge) {
        Some(Edge::Backing(_)) => {
            let owner = &route.node(route.hops.len() - 1).types;
            let entities = owner
                .iter()
                .flat_map(|entity| aim.ancestors(*entity).iter().chain([entity]));
            let mut attributes = entities.flat_map(|&entity| aim.entity(entity).attributes());
            attributes.find(|&&attribute| {
                matches!(aim.attribute(attribute).kind(), AttributeKind::Derived(Some(backing)) if backing.value == stored)
            })
        }
        _ => None,
    };
    Some(aim.attribute(*derived.unwrap_or(&stored)).name().to_owned())
}

/// States what the first plan has shown of a field.
fn refine(first: &Object, row: &mut AttributeRow<'_>, field: &Field) {
    let is_its_plan = |planned: &&plan::Field| planned.name == row.row.attribute;
    let Some(planned) = first.fields.iter().find(is_its_plan) else {
        return;
    };
    let is_ordered = planned.count == Count::List;
    let many = if is_ordered { Count::List } else { Count::Set };
    row.declared.count.get_or_insert(many);
    let is_select = matches!(field.ty.member, Member::Enum(_)) && field.path.is_some();
    if is_select && planned.ways.iter().all(plan::Way::is_handle) {
        row.declared.sort = Sort::Object(rows::target_name(field));
    }
}

/// Turns the findings about the rows that the struct uses into errors. A table file may have
/// others, which are not its concern.
struct Faults<'a> {
    input: &'a Struct,
    rows: &'a Rows,
    lineage: &'a BTreeSet<usize>,
    errors: Errors,
    /// The attributes that have an error.
    fields: BTreeSet<String>,
}

impl Faults<'_> {
    /// Returns whether one of the errors is about the object's own row.
    fn report(&mut self, mut findings: Vec<Finding>) -> bool {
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
            let in_file = || {
                let span = field
                    .map(|field| field.attribute.span)
                    .or(is_own.then_some(self.input.object.span));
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

    fn no_row(&mut self, field: &Field, object: &Object) {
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

    fn into_error(self) -> Error {
        let name = &self.input.object;
        let unmapped = || Error::new(name.span, format!("`{}` has no AIM element", name.text));
        self.errors.finish().err().unwrap_or_else(unmapped)
    }
}
