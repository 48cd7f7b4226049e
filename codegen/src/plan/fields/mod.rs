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
use super::model::{Chosen, Origin, Storage, ValuePath, ValueType, Variant};
use crate::diagnostic::Finding;
use crate::pattern::{Condition, Route};
use crate::resolve::{self, AttributeRow, Declared, DeclaredType};
use crate::table::Count;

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
    let all: Vec<TypedField> = attributes
        .iter()
        .filter_map(|rows| of_attribute(scope, rows))
        .collect();
    let is_renamed = |inherited: &TypedField| all.iter().any(|it| it.renames(scope, inherited));
    let mut fields: Vec<TypedField> = all.iter().filter(|it| !is_renamed(it)).cloned().collect();
    let copies: Vec<TypedField> = attributes
        .iter()
        .filter_map(|rows| copy(scope, &fields, rows))
        .collect();
    fields.extend(copies);
    [kind::fields(scope, &fields), fields].concat()
}

/// The field for one attribute, unless none of its rows applies to this object.
fn of_attribute(scope: Scope<'_>, rows: &[&AttributeRow<'_>]) -> Option<TypedField> {
    let (name, owner) = (&rows[0].row.attribute, rows[0].id.0);
    let language = rows.iter().find_map(|row| row.language.as_ref());
    let candidates: Vec<Candidate> = rows
        .iter()
        .flat_map(|row| candidates(scope, row, language))
        .collect();
    let mut declared = declared(scope, rows);
    if declared.ty == DeclaredType::Unknown && only_tell_cases(&candidates) {
        declared.ty = DeclaredType::Discrete;
    }
    let origin = Origin::Rows(rows.iter().map(|row| row.id).collect());
    let field = TypedField::new(scope, name, owner, origin, candidates, &declared)?;
    // A subtype that fixes an inherited attribute leaves nothing to say about it.
    let is_fixed = |path: &ValuePath| {
        path.depth() == 0
            && matches!(&path.storage, Storage::Literals(_, options) if options.len() == 1)
    };
    (owner == scope.object || !field.paths.iter().all(is_fixed)).then_some(field)
}

/// The routes of a row that this object can have, each with every target that it can end at.
fn candidates(
    scope: Scope<'_>,
    row: &AttributeRow<'_>,
    language: Option<&String>,
) -> Vec<Candidate> {
    let Scope {
        run, schema, own, ..
    } = scope;
    let is_own_row = row.id.0 == scope.object;
    let is_like_owner = is_own_row
        || run.family.patterns[row.id.0]
            .as_ref()
            .is_some_and(|it| schema.implies(own, it));
    let routes = row
        .routes
        .iter()
        .map(|it| schema.route_without_self_steps(it, &own.entities));
    let (applying, excluded): (Vec<Route>, Vec<Route>) = routes.partition(|route| {
        own.is_empty()
            || !schema.conflicts(own, &route.root)
                && (is_like_owner || is_about(schema, own, &route.root))
    });
    if let (true, [route, ..]) = (is_own_row && !applying.is_empty(), &excluded[..]) {
        let finding = super::coverage::contradiction(schema, own, route, row);
        run.report(finding.costing("this alternative is left out"));
    }
    let mut candidates = Vec::new();
    for route in &applying {
        let is_text = row.language.is_some() || row.row.targets.is_empty() && route.value.is_some();
        let targets = if is_text {
            vec![None]
        } else {
            targets_of(scope, route, &row.row.targets)
        };
        candidates.extend(targets.into_iter().map(|target| Candidate {
            route: Route {
                target: None,
                ..route.clone()
            },
            target,
            language: language.filter(|_| is_text).cloned(),
            rows: vec![row.id],
        }));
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
    let is_possible = |target: &&String| {
        scope
            .run
            .pattern_of(target)
            .is_none_or(|it| !scope.schema.conflicts(route.end(), it))
    };
    let possible: Vec<_> = targets
        .iter()
        .filter(is_possible)
        .cloned()
        .map(Some)
        .collect();
    if possible.is_empty() {
        vec![targets.first().cloned()]
    } else {
        possible
    }
}

/// What is declared for an attribute: by a `.map` file, else the ARM schema, else a user's struct.
fn declared(scope: Scope<'_>, rows: &[&AttributeRow<'_>]) -> Declared {
    let (stated, attribute) = (&rows[0].declared, &rows[0].row.attribute);
    // The ARM may declare the attribute only in this subtype.
    let arm = scope.run.arm.filter(|_| *stated == Declared::default());
    let in_subtype =
        arm.and_then(|arm| resolve::declared(arm, &scope.run.table(scope.object).name, attribute));
    let Declared { count, ty } = in_subtype.unwrap_or_else(|| stated.clone());
    let count = rows.iter().find_map(|row| row.row.count).or(count);
    let Some(bound) = scope.bound(attribute) else {
        return Declared { count, ty };
    };
    let count = count.or(match bound.count {
        BoundCount::One => Some(Count::One),
        BoundCount::Optional => Some(Count::Optional),
        BoundCount::Many => None,
    });
    Declared {
        count,
        ty: bound.declared_type(ty),
    }
}

/// Whether a plain row stays on the object's instance, and only says what that is in each case.
fn only_tell_cases(candidates: &[Candidate]) -> bool {
    let stays = |it: &Candidate| {
        it.target.is_none() && it.route.hops.is_empty() && it.route.value.is_none()
    };
    candidates.iter().all(stays)
        && candidates
            .iter()
            .any(|it| it.route.root != candidates[0].route.root)
}

/// The second place that the rows of an attribute give its value, if they give one.
fn copy(scope: Scope<'_>, fields: &[TypedField], rows: &[&AttributeRow<'_>]) -> Option<TypedField> {
    let row = rows.iter().find(|row| !row.copies.is_empty())?;
    let source = fields
        .iter()
        .find(|field| field.name == row.row.attribute)?;
    let target = row.row.targets.first().filter(|_| row.language.is_none());
    let candidate = |route: &Route| Candidate {
        target: target.cloned(),
        ..route.clone().into()
    };
    let (origin, candidates) = (
        Origin::Copy(row.id),
        row.copies.iter().map(candidate).collect(),
    );
    let copy = TypedField::new(
        scope,
        &source.name,
        row.id.0,
        origin,
        candidates,
        &declared(scope, &[row]),
    )?;
    let types = |it: &TypedField| {
        it.variants
            .iter()
            .map(|it| it.ty.name())
            .collect::<Vec<_>>()
            .join(" or ")
    };
    let (copied, stated) = (types(&copy), types(source));
    if copied != stated {
        let message = format!("the copy holds {copied}, but `{}` is {stated}", source.name);
        let finding = Finding::error("wrong-copy", row.row.copy.origin(), message);
        scope.run.report(
            finding
                .costing("the copy is left out")
                .or_help("end both paths at one type"),
        );
        return None;
    }
    Some(TypedField {
        declared_count: source.declared_count,
        ..copy
    })
}

/// `name`, or if that is taken, `name` with the lowest number from 2 that is not.
pub fn free_name(name: &str, separator: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{name}{separator}{number}"));
    [name.to_owned()]
        .into_iter()
        .chain(numbered)
        .find(|it| !is_taken(it))
        .unwrap_or_default()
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
        let bound = scope
            .bound(name)
            .filter(|_| matches!(origin, Origin::Rows(_)));
        let joined = routes::join(scope, candidates, declared.ty.is_discrete());
        let ends: Vec<_> = joined
            .into_iter()
            .map(|it| value::of_route(scope, it, &declared.ty, bound))
            .collect();
        let omissible = ends
            .iter()
            .find_map(|end| end.value.as_ref()?.omissible.clone());
        let (variants, paths) = variant::assign(scope, ends, bound, owner == scope.object);
        let (name, declared_count) = (name.to_owned(), declared.count);
        (!paths.is_empty()).then_some(Self {
            name,
            owner,
            origin,
            variants,
            paths,
            declared_count,
            omissible,
        })
    }

    /// Whether its value is this choice of the object's own row.
    pub fn makes_choice(&self, condition: &Condition) -> bool {
        let Condition::Any(alternatives) = condition else {
            return false;
        };
        self.paths
            .iter()
            .filter(|path| path.depth() == 0)
            .any(|path| match &path.storage {
                Storage::Literals(place, _) => {
                    literal_choice(alternatives).is_some_and(|it| it.attribute == place.attribute)
                }
                Storage::Choice(options) => alternatives
                    .iter()
                    .all(|it| options.iter().any(|(_, own)| *own == it.pattern)),
                _ => false,
            })
    }

    /// In a user's struct, the object that stands for the Rust type of the field's targets.
    /// Several targets are told apart by their tables, and need none.
    pub fn bound_target(&self, scope: Scope<'_>) -> Option<String> {
        let bound = scope
            .bound(&self.name)
            .filter(|_| !matches!(self.origin, Origin::Copy(_)))?;
        let references = self
            .variants
            .iter()
            .filter(|it| matches!(it.ty, ValueType::Reference(_)));
        let is_checked = match bound.ty {
            BoundType::Reference => true,
            BoundType::AnyReference => bound.has_path,
            _ => references.count() == 1,
        };
        is_checked.then(|| bound.target())
    }

    /// Whether it is a subtype's new name for the very value that `inherited` is.
    fn renames(&self, scope: Scope<'_>, inherited: &Self) -> bool {
        let is_same = |own: &ValuePath, theirs: &ValuePath| {
            let mut hops = own.route.hops.iter().zip(&theirs.route.hops);
            own.depth() == theirs.depth()
                && hops.all(|(own, theirs)| own.edge.is_single() && own.edge == theirs.edge)
                && own.storage.place() == theirs.storage.place()
                && (own.is_reference() && own.depth() > 0 || own.storage.place().is_some())
        };
        scope.run.family.ancestors[self.owner].contains(&inherited.owner)
            && inherited
                .paths
                .iter()
                .all(|theirs| self.paths.iter().any(|own| is_same(own, theirs)))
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
