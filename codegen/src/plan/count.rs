//! How many values a field has. These are two decisions, and each is made here, once.
//!
//! ```text
//! path: product.id                                  one: the schema demands it
//! path: product.description                         one or none
//! path: product.frame_of_reference[i] -> product_context.name            a set
//! path: ... {product_context.discipline_type = 'a'} product_context.name     one or none: the
//!                                                   literal says which context is meant
//! ```
//!
//! The [`Multiplicity`], one value or several, comes early, since it shapes the instances. The
//! [`Presence`] of a single value comes last, since a value that cannot be written must be optional.

use super::binding::BoundCount;
use super::context::Scope;
use super::fields::TypedField;
use super::model::{Chosen, Origin, Storage, ValuePath};
use crate::pattern::{Alternative, Condition, Edge, Hop, Literal, Pattern, Place, is_ordered};
use crate::table::Count;

/// Whether a field holds several values, from the narrowest to the widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Multiplicity {
    Single,
    List,
    Set,
}

/// Whether a field must have a value.
pub struct Presence {
    pub count: Count,
    /// The kinds of object in which an optional field must have a value.
    pub required_in: Option<Pattern>,
    /// The value of a mandatory field whose instances are left out.
    pub absent: Option<Chosen>,
}

/// The multiplicity of each field. A copy has that of the field that it repeats.
pub fn multiplicities(scope: Scope<'_>, fields: &[TypedField]) -> Vec<Multiplicity> {
    let of_source = |field: &TypedField| {
        let source = fields
            .iter()
            .find(|it| it.name == field.name && matches!(it.origin, Origin::Rows(_)));
        multiplicity(scope, source.unwrap_or(field), fields)
    };
    fields.iter().map(of_source).collect()
}

fn multiplicity(scope: Scope<'_>, field: &TypedField, fields: &[TypedField]) -> Multiplicity {
    match field.declared_count {
        _ if field.paths.iter().any(|it| it.storage == Storage::Present) => Multiplicity::Single,
        Some(Count::One | Count::Optional) => Multiplicity::Single,
        Some(Count::List) => Multiplicity::List,
        Some(Count::Set) => Multiplicity::Set,
        // In doubt, the field is the one that can hold more.
        None => match field.paths.iter().map(|path| of_path(scope, path)).max() {
            Some(Multiplicity::List) => Multiplicity::List,
            _ if matches!(field.origin, Origin::Rows(_)) && scope.bound(&field.name).is_some() => {
                Multiplicity::Set
            }
            Some(Multiplicity::Set) if !is_shared(field, fields) => Multiplicity::Set,
            _ => Multiplicity::Single,
        },
    }
}

fn of_path(scope: Scope<'_>, path: &ValuePath) -> Multiplicity {
    let hops = &path.route.hops;
    let several = |depth: usize, place: Option<Place>| {
        let aggregate = place.and_then(|it| {
            scope
                .schema
                .aggregate_at(&path.route.at(depth).entities, it)
        });
        if path.route.is_ordered || aggregate.is_some_and(|it| is_ordered(&it)) {
            Multiplicity::List
        } else {
            Multiplicity::Set
        }
    };
    if path.ends_in_aggregate() {
        return several(hops.len(), path.storage.place());
    }
    let Some(last) = path.fan_out_before(hops.len()) else {
        return Multiplicity::Single;
    };
    let forward = hops[last].edge.forward();
    // A literal that names the value picks one; before a reference it only names a role.
    let named_from = match path.is_reference() {
        true => forward.map_or(hops.len(), |_| last),
        false => hops
            .iter()
            .position(|hop| !hop.edge.is_single())
            .unwrap_or(last),
    };
    // A choice of texts is no longer among the conditions, but names its instance all the same.
    let is_one_of_texts = matches!(&path.storage, Storage::Literals(_, options) if matches!(options.first(), Some((_, Literal::Text(_)))));
    match several(last, forward) {
        Multiplicity::List if !hops[last].pattern.has_literal() => Multiplicity::List,
        _ if is_one_of_texts || hops[named_from..].iter().any(|hop| is_named(&hop.pattern)) => {
            Multiplicity::Single
        }
        several => several,
    }
}

/// Whether a literal names the instance. One in an instance that refers to it only classifies it.
fn is_named(pattern: &Pattern) -> bool {
    pattern.literals().next().is_some()
        || pattern
            .neighbours()
            .any(|hop| !matches!(hop.edge, Edge::Backward(_)) && is_named(&hop.pattern))
        || pattern.choices().flatten().any(|it| is_named(&it.pattern))
}

/// Whether another row goes on from the instance at which each path fans out. The two rows then
/// describe one instance, as a view's layout and placement describe one `mapped_item`.
fn is_shared(field: &TypedField, fields: &[TypedField]) -> bool {
    let others = fields
        .iter()
        .filter(|it| it.name != field.name && matches!(it.origin, Origin::Rows(_)));
    field.paths.iter().all(|path| {
        let (own, fan_out) = (&path.route.hops, path.fan_out_before(path.depth()));
        let Some(next) = fan_out
            .map(|last| last + 1)
            .filter(|&next| next < own.len())
        else {
            return false;
        };
        others
            .clone()
            .flat_map(|it| &it.paths)
            .map(|it| &it.route.hops)
            .any(|theirs| {
                theirs
                    .get(next)
                    .is_some_and(|hop| hop.edge != own[next].edge)
                    && own[..next]
                        .iter()
                        .zip(theirs)
                        .all(|(own, theirs)| own.is_like(theirs))
            })
    })
}

/// Whether the table, or else the paths, ask for exactly one value.
pub fn is_expected(scope: Scope<'_>, field: &TypedField) -> bool {
    let inferred = || {
        field
            .paths
            .iter()
            .all(|it| !it.ends_in_aggregate() && is_always_there(scope, it))
    };
    field
        .declared_count
        .map_or_else(inferred, |count| count == Count::One)
}

/// The count that a write can honour.
pub fn presence(
    scope: Scope<'_>,
    field: &TypedField,
    multiplicity: Multiplicity,
    is_writable: bool,
) -> Presence {
    let plain = |count| Presence {
        count,
        required_in: None,
        absent: None,
    };
    let paths = || field.paths.iter();
    // Only these start at the object's instance, and have a count that the AIM can contradict.
    let is_attribute = matches!(field.origin, Origin::Rows(_) | Origin::OwnAttribute(_));
    let is_forced =
        |path: &ValuePath| path.storage == Storage::Present || cannot_be_absent(scope, path);
    match multiplicity {
        Multiplicity::Set => return plain(Count::Set),
        Multiplicity::List => return plain(Count::List),
        _ if is_expected(scope, field) || is_attribute && paths().any(is_forced) => {}
        _ => return plain(Count::Optional),
    }
    if is_attribute && field.omissible.is_none() {
        let required_in = only_kinds_with(scope, field);
        if required_in.is_some() || paths().all(refers_back) {
            return Presence {
                required_in,
                ..plain(Count::Optional)
            };
        }
    }
    // Mandatory, a row that cannot be written would cost its whole object. A user's struct may
    // prefer that.
    let is_bare = scope
        .bound(&field.name)
        .is_some_and(|it| it.count == BoundCount::One);
    match is_writable || is_bare || field.origin == Origin::Kind {
        true => Presence {
            absent: field.omissible.clone(),
            ..plain(Count::One)
        },
        false => plain(Count::Optional),
    }
}

/// Whether mandatory attributes alone lead to the value.
fn is_always_there(scope: Scope<'_>, path: &ValuePath) -> bool {
    let (schema, route) = (scope.schema, &path.route);
    let root = schema.both(scope.own, &route.root);
    let has = |depth: usize, place: Place| {
        schema.is_mandatory(if depth == 0 { &root } else { route.at(depth) }, place)
    };
    let hop_is_there = |(depth, hop): (usize, &Hop)| {
        hop.edge
            .forward()
            .is_some_and(|it| it.is_single() && has(depth, it))
    };
    route.hops.iter().enumerate().all(hop_is_there)
        && path
            .storage
            .place()
            .is_none_or(|place| has(path.depth(), place))
        && (!path.is_identity() || route.root.is_empty() && path.table.is_none())
}

/// A text can be absent even so, since `''` stands for none.
fn cannot_be_absent(scope: Scope<'_>, path: &ValuePath) -> bool {
    !matches!(path.storage, Storage::Text(_) | Storage::Translated(..))
        && is_in_every_instance(scope, path)
}

/// Whether every instance of the object has this value, whatever is written.
pub fn is_in_every_instance(scope: Scope<'_>, path: &ValuePath) -> bool {
    let (schema, route) = (scope.schema, &path.route);
    let asks_nothing = |(depth, hop): (usize, &Hop)| {
        let holder = if depth == 0 {
            scope.own
        } else {
            route.at(depth)
        };
        let ty = hop
            .edge
            .place()
            .map(|place| schema.place_type(&holder.entities, place));
        ty.is_some_and(|ty| schema.implies(&schema.declared_pattern(&ty), &hop.pattern))
    };
    !matches!(path.storage, Storage::Literals(..))
        && route.root.is_empty()
        && path.table.is_none()
        && is_always_there(scope, path)
        && route.hops.iter().enumerate().all(asks_nothing)
}

/// A target that must refer to the object cannot exist before the object does.
fn refers_back(path: &ValuePath) -> bool {
    let is_last_backward = matches!(path.route.hops.last(), Some(Hop { edge: Edge::Backward(place), .. }) if place.is_single());
    path.is_reference() && is_last_backward && path.fixed_by_target().is_none()
}

/// The kinds of object that have a path for the field, if some have none.
fn only_kinds_with(scope: Scope<'_>, field: &TypedField) -> Option<Pattern> {
    let roots: Vec<Alternative> = field
        .paths
        .iter()
        .map(|it| it.route.root.clone().into())
        .collect();
    let kinds = scope.schema.any_of(&roots);
    let has_kinds = scope
        .own
        .conditions
        .iter()
        .any(|it| matches!(it, Condition::Any(_)));
    let is_of_some = has_kinds
        && (scope.own.possible_entities().len() > scope.own.entities.len()
            || scope.own.has_literal())
        && !scope.schema.implies(scope.own, &kinds)
        && field
            .paths
            .iter()
            .all(|path| !path.is_identity() && scope.is_kind(&path.route.root));
    is_of_some.then_some(kinds)
}

#[cfg(test)]
mod tests {
    use crate::table::Count;
    use crate::testing::field;

    #[test]
    fn the_path_suggests_the_count() {
        let context = "product.frame_of_reference[i] -> product_context";
        for (path, expected) in [
            ("product.id", Count::One),
            ("product.description", Count::Optional),
            (&format!("{context}.name"), Count::Set),
            (
                &format!(
                    "{context} {{product_context.discipline_type = 'a'}} product_context.name"
                ),
                Count::Optional,
            ),
        ] {
            assert_eq!(field("product", path).count, expected, "{path}");
        }
        assert_eq!(
            field("cartesian_point", "cartesian_point.coordinates[i]").count,
            Count::List
        );
    }

    #[test]
    fn a_stated_count_that_no_write_could_honour_is_corrected() {
        let day = "calendar_date.day_component\n    count: optional";
        assert_eq!(field("calendar_date", day).count, Count::One);
        let unwritable = "colour_rgb <- applied_identification_assignment.items[i] \
                          identification_assignment.assigned_id\n    count: one";
        assert_eq!(field("colour_rgb", unwritable).count, Count::Optional);
    }
}
