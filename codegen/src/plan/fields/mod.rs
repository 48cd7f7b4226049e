//! Step 1: the rows of each attribute become one field, with the type of its values.
//!
//! ```text
//! attribute owner to person
//!   path: approval <- approval_person_organization.authorized_approval
//!     approval_person_organization.person_organization -> person
//! attribute owner to organization
//!   path: ... -> organization
//! ```
//!
//! This is one field with two variants, and a path for each. `routes` joins the routes that are
//! nearly alike, `value` finds what each ends at, `choice` names the items of enumerations, and
//! `variant` sorts the paths into variants. `kind` adds the fields for the object's own cases.

mod choice;
mod kind;
mod routes;
mod value;
mod variant;

pub use choice::literal_choice;
pub use routes::Candidate;

use super::binding::{BoundCount, BoundType};
use super::context::Scope;
use super::family::is_about;
use super::model::{Chosen, Origin, Storage, ValuePath, ValueType, Variant, is_same_single};
use crate::diagnostic::Finding;
use crate::pattern::{Condition, Route};
use crate::resolve::{self, AttributeRow, Declared, DeclaredType};
use crate::table::Count;
use crate::vectors::{CollectVec, PushAll, Slices, joined};

/// A field, before anything is known of its count or of how it is written.
#[derive(Clone, Debug)]
pub struct TypedField {
    pub name: String,
    /// The index of the table that has it.
    pub owner: usize,
    pub origin: Origin,
    pub variants: Vec<Variant>,
    /// The most specific target comes first.
    pub paths: Vec<ValuePath>,
    /// What a `.map` file, the ARM schema or a user's struct says.
    pub declared_count: Option<Count>,
    /// The value for which the table allows the instances to be left out.
    pub omissible: Option<Chosen>,
}

/// The object's kinds, then its attributes, then their copies.
pub fn of_rows(scope: Scope<'_>) -> Vec<TypedField> {
    let attributes = scope.attributes();
    let all = attributes.iter().filter_map(|it| of_attribute(scope, it));
    let all = all.collect_vec();
    let mut fields = all.clone();
    fields.retain(|inherited| !all.iter().any(|it| it.renames(scope, inherited)));
    for rows in &attributes {
        fields.push_all(copy(scope, &fields, rows));
    }
    joined(kind::fields(scope, &fields), fields)
}

/// The field for one attribute, unless none of its rows applies to this object.
fn of_attribute(scope: Scope<'_>, rows: &[&AttributeRow<'_>]) -> Option<TypedField> {
    let (name, owner) = (&rows[0].row.attribute, rows[0].id.0);
    let language = rows.iter().find_map(|row| row.language.as_ref());
    let candidates = rows.flat_map_vec(|it| candidates(scope, it, language));
    let mut declared = declared(scope, rows);
    if declared.ty == DeclaredType::Unknown && only_tell_cases(&candidates) {
        declared.ty = DeclaredType::Discrete;
    }
    let origin = Origin::Rows(rows.map_vec(|row| row.id));
    let field = TypedField::new(scope, name, owner, origin, candidates, &declared)?;
    // A subtype that fixes an inherited attribute leaves nothing to say about it.
    let is_fixed = |path: &ValuePath| {
        path.depth() == 0 && matches!(&path.storage, Storage::Literals(_, it) if it.len() == 1)
    };
    (owner == scope.object || !field.paths.iter().all(is_fixed)).then_some(field)
}

/// The routes of a row that this object can have, each with every target that it can end at.
fn candidates(scope: Scope<'_>, row: &AttributeRow<'_>, text: Option<&String>) -> Vec<Candidate> {
    let (schema, own) = (scope.schema, scope.own);
    let (is_own_row, owner) = (row.id.0 == scope.object, scope.run.family.pattern(row.id.0));
    let is_like_owner = is_own_row || owner.is_some_and(|it| schema.implies(own, it));
    let (mut candidates, mut excluded) = (Vec::new(), None);
    for route in &row.routes {
        let mut route = schema.route_without_self_steps(route, &own.entities);
        let is_elsewhere = !is_like_owner && !is_about(schema, own, &route.root);
        if !own.is_empty() && (is_elsewhere || schema.conflicts(own, &route.root)) {
            excluded.get_or_insert(route);
            continue;
        }
        let is_text = row.language.is_some() || row.row.targets.is_empty() && route.value.is_some();
        let targets = match is_text {
            true => vec![None],
            false => targets_of(scope, &route, &row.row.targets),
        };
        route.target = None;
        for target in targets {
            candidates.push(Candidate {
                route: route.clone(),
                target,
                language: text.filter(|_| is_text).cloned(),
                rows: vec![row.id],
            });
        }
    }
    if let Some(route) = excluded.filter(|_| is_own_row && !candidates.is_empty()) {
        let finding = super::coverage::contradiction(schema, own, &route, row.row.span);
        scope
            .run
            .report(finding.costing("this alternative is left out"));
    }
    candidates
}

/// The targets of a row that a route can end at.
fn targets_of(scope: Scope<'_>, route: &Route, targets: &[String]) -> Vec<Option<String>> {
    // The row's own target is then a select, or `*`.
    if let Some((named, _)) = &route.target
        && !targets.iter().any(|target| scope.run.has_type(target))
    {
        return vec![Some(named.clone())];
    }
    let mut possible = Vec::new();
    for target in targets {
        let pattern = scope.run.pattern_of(target);
        if pattern.is_none_or(|it| !scope.schema.conflicts(route.end(), it)) {
            possible.push(Some(target.clone()));
        }
    }
    if possible.is_empty() {
        possible.push(targets.first().cloned());
    }
    possible
}

/// What is declared for an attribute: by a `.map` file, else the ARM schema, else a user's struct.
fn declared(scope: Scope<'_>, rows: &[&AttributeRow<'_>]) -> Declared {
    let (stated, attribute) = (&rows[0].declared, &rows[0].row.attribute);
    // The ARM may declare the attribute only in this subtype.
    let arm = scope.run.arm.filter(|_| *stated == Declared::default());
    let object = &scope.run.table(scope.object).name;
    let in_subtype = arm.and_then(|arm| resolve::declared(arm, object, attribute));
    let Declared { mut count, mut ty } = in_subtype.unwrap_or_else(|| stated.clone());
    count = rows.iter().find_map(|row| row.row.count).or(count);
    if let Some(bound) = scope.bound(attribute) {
        ty = bound.declared_type(ty);
        count = count.or(match bound.count {
            BoundCount::One => Some(Count::One),
            BoundCount::Optional => Some(Count::Optional),
            BoundCount::Many => None,
        });
    }
    Declared { count, ty }
}

/// Whether a plain row stays on the object's instance, and only says what that is in each case.
fn only_tell_cases(all: &[Candidate]) -> bool {
    let stays = |it: &Candidate| {
        it.target.is_none() && it.route.hops.is_empty() && it.route.value.is_none()
    };
    all.iter().all(stays) && all.iter().any(|it| it.route.root != all[0].route.root)
}

/// The second place that the rows of an attribute give its value, if they give one.
fn copy(scope: Scope<'_>, fields: &[TypedField], rows: &[&AttributeRow<'_>]) -> Option<TypedField> {
    let row = rows.iter().find(|row| !row.copies.is_empty())?;
    let name = &row.row.attribute;
    let source = fields.iter().find(|field| field.name == *name)?;
    let target = row.row.targets.first().filter(|_| row.language.is_none());
    let candidates = row.copies.map_vec(|it| Candidate::new(it.clone(), target));
    let (origin, declared) = (Origin::Copy(row.id), declared(scope, &[row]));
    let mut copy = TypedField::new(scope, name, row.id.0, origin, candidates, &declared)?;
    let types = |field: &TypedField| field.variants.map_vec(|it| it.ty.name()).join(" or ");
    let (copied, stated) = (types(&copy), types(source));
    if copied != stated {
        let message = format!("the copy holds {copied}, but `{name}` is {stated}");
        let finding = Finding::error("wrong-copy", row.row.copy.origin(), message)
            .costing("the copy is left out")
            .or_help("end both paths at one type");
        scope.run.report(finding);
        return None;
    }
    copy.declared_count = source.declared_count;
    Some(copy)
}

/// `name`, or if that is taken, `name` with the lowest number from 2 that is not.
pub fn free_name(name: &str, separator: &str, is_taken: &dyn Fn(&str) -> bool) -> String {
    let (mut free, mut number) = (name.to_owned(), 1);
    while is_taken(&free) {
        number += 1;
        free = format!("{name}{separator}{number}");
    }
    free
}

impl TypedField {
    /// A field from routes, whether rows or the schema call for it; `None` without a route.
    pub fn new(
        scope: Scope<'_>,
        name: &str,
        owner: usize,
        origin: Origin,
        candidates: Vec<Candidate>,
        declared: &Declared,
    ) -> Option<Self> {
        let bound = scope.bound(name).filter(|_| origin.is_rows());
        let joined = routes::join(scope, candidates, declared.ty.is_discrete());
        let ends = joined.map_vec(|it| value::of_route(scope, it, &declared.ty, bound));
        let omissible = ends
            .iter()
            .find_map(|end| end.value.as_ref()?.omissible.clone());
        let (variants, paths) = variant::assign(scope, ends, bound, owner == scope.object);
        (!paths.is_empty()).then_some(Self {
            name: name.to_owned(),
            owner,
            origin,
            variants,
            paths,
            declared_count: declared.count,
            omissible,
        })
    }

    /// Whether its value is this choice of the object's own row.
    pub fn makes_choice(&self, condition: &Condition) -> bool {
        let Condition::Any(cases) = condition else {
            return false;
        };
        self.paths.iter().any(|path| match &path.storage {
            _ if path.depth() > 0 => false,
            Storage::Literals(place, _) => choice::is_about(cases, place.attribute),
            Storage::Choice(options) => cases
                .iter()
                .all(|it| options.iter().any(|(_, own)| *own == it.pattern)),
            _ => false,
        })
    }

    /// In a user's struct, the object that stands for the Rust type of the field's targets.
    /// Several targets are told apart by their tables, and need none.
    pub fn bound_target(&self, scope: Scope<'_>) -> Option<String> {
        let bound = scope.bound(&self.name)?;
        let is_reference = |it: &Variant| matches!(it.ty, ValueType::Reference(_));
        let is_checked = match bound.ty {
            _ if matches!(self.origin, Origin::Copy(_)) => false,
            BoundType::Reference => true,
            BoundType::AnyReference => bound.has_path,
            _ => self.variants.count_if(is_reference) == 1,
        };
        is_checked.then(|| bound.target())
    }

    /// Whether it is a subtype's new name for the very value that `inherited` is.
    fn renames(&self, scope: Scope<'_>, inherited: &Self) -> bool {
        let is_same = |own: &ValuePath, theirs: &ValuePath| {
            (own.depth(), own.storage.place()) == (theirs.depth(), theirs.storage.place())
                && own.starts_as(theirs, own.depth(), is_same_single)
                && (own.is_reference() && own.depth() > 0 || own.storage.place().is_some())
        };
        let is_repeated = |theirs: &ValuePath| self.paths.iter().any(|own| is_same(own, theirs));
        scope.run.family.ancestors[self.owner].contains(&inherited.owner)
            && inherited.paths.iter().all(is_repeated)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::fields;

    #[test]
    fn a_new_name_for_an_inherited_value_replaces_the_old_one() {
        let map = "object pool\n  element: group\n  attribute name\n    element: group.name\n\
                   object note\n  subtype of: pool\n  element: class\n  attribute title\n    element: group.name";
        assert_eq!(fields(map, "note"), ["title: One text"]);
    }
}
