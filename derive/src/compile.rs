//! Runs the generator's stages on a struct's rows, with its Rust types in place of an ARM schema.
//!
//! The object is planned twice. The first plan tells what the types leave open: whether a `Vec` is
//! ordered, whether an enum holds references, and which attributes still lack a value.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepmap_codegen::Severity;
use stepmap_codegen::diagnostic::Finding;
use stepmap_codegen::plan::{self, Object, Terminal, ValueType};
use stepmap_codegen::resolve::{self, AttributeRow, Edge, Resolved, Sort};
use stepmap_codegen::table::{Count, Tables};
use stepmap_schema::{AttributeKind, Builtin, Dictionary};
use syn::{Error, LitStr};

use crate::errors::with_help;
use crate::faults::Faults;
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
    let mut faults = Faults::new(input, rows, &lineage);
    // Without the object's own row, every other finding would only follow from that.
    if faults.report(findings) {
        return Err(faults.into_error());
    }
    keep_needed_rows(&mut resolved, &lineage, input);
    for_bound_rows(&mut resolved, &lineage, input, declare);

    let external: BTreeSet<String> = input.fields.iter().map(rows::target_name).collect();
    let plan = |resolved: &Resolved<'_>, findings: &mut Vec<Finding>| {
        let mut objects = plan::plan(resolved, aim, arm, &external, findings).objects;
        let own = objects.iter().position(|object| object.table == rows.own)?;
        Some((objects.remove(own), objects))
    };
    if let Some((first, _)) = plan(&resolved, &mut Vec::new()) {
        for_bound_rows(&mut resolved, &lineage, input, |row, field| {
            refine(aim, &first, row, field)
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

/// The name of the AIM attribute whose plain text a way ends at. Where an instance stores a derived
/// attribute, that is the derived attribute's.
fn text_name(aim: &Dictionary, object: &Object, way: &plan::Way) -> Option<String> {
    let (route, Terminal::Text(place)) = (&way.route, &way.terminal) else {
        return None;
    };
    let stored = place.attribute;
    let derived = match route.hops.last().map(|hop| &hop.edge) {
        Some(Edge::Backing(_)) => {
            let depth = route.hops.len() - 1;
            // A way leaves out what the object's own row says of its instance.
            let own = object.pattern.iter().filter(|_| depth == 0);
            let owner = own.chain([route.node(depth)]).flat_map(|node| &node.types);
            let entities = owner.flat_map(|entity| aim.ancestors(*entity).iter().chain([entity]));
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
fn refine(aim: &Dictionary, first: &Object, row: &mut AttributeRow<'_>, field: &Field) {
    let is_its_plan = |planned: &&plan::Field| planned.name == row.row.attribute;
    let Some(planned) = first.fields.iter().find(is_its_plan) else {
        return;
    };
    let is_ordered = planned.count == Count::List;
    let many = if is_ordered { Count::List } else { Count::Set };
    row.declared.count.get_or_insert(many);
    // A table's own row for the languages has made the text a translated one already.
    if is_translated(field) && row.language.is_none() && row.row.targets.is_empty() {
        row.language = planned
            .ways
            .iter()
            .find_map(|way| text_name(aim, first, way));
    }
    let is_select = matches!(field.ty.member, Member::Enum(_)) && field.path.is_some();
    if is_select && planned.ways.iter().all(plan::Way::is_handle) {
        row.declared.sort = Sort::Object(rows::target_name(field));
    }
}
