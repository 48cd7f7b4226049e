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
use crate::pattern::{Condition, Edge, Hop, Literal, Pattern, Place, is_ordered};
use crate::table::Count;
use crate::vectors::Slices;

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
    fields.map_vec(|field| {
        let is_source = |it: &&TypedField| it.name == field.name && it.origin.is_rows();
        let source = fields.iter().find(is_source);
        multiplicity(scope, source.unwrap_or(field), fields)
    })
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
            _ if field.origin.is_rows() && scope.bound(&field.name).is_some() => Multiplicity::Set,
            Some(Multiplicity::Set) if !is_shared(field, fields) => Multiplicity::Set,
            _ => Multiplicity::Single,
        },
    }
}

fn of_path(scope: Scope<'_>, path: &ValuePath) -> Multiplicity {
    let (route, hops) = (&path.route, &path.route.hops);
    let several = |depth: usize, place: Option<Place>| {
        let holder = &route.at(depth).entities;
        let aggregate = place.and_then(|it| scope.schema.aggregate_at(holder, it));
        match route.is_ordered || aggregate.is_some_and(|it| is_ordered(&it)) {
            true => Multiplicity::List,
            false => Multiplicity::Set,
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
        false => hops.iter().take_while(|hop| hop.edge.is_single()).count(),
    };
    let has_name = hops[named_from..].iter().any(|hop| is_named(&hop.pattern));
    // A choice of texts is no longer among the conditions, but names its instance all the same.
    let is_one_of_texts = match &path.storage {
        Storage::Literals(_, options) => matches!(options[..], [(_, Literal::Text(_)), ..]),
        _ => false,
    };
    match several(last, forward) {
        Multiplicity::List if !hops[last].pattern.has_literal() => Multiplicity::List,
        _ if has_name || is_one_of_texts => Multiplicity::Single,
        several => several,
    }
}

/// Whether a literal names the instance. One in an instance that refers to it only classifies it.
fn is_named(pattern: &Pattern) -> bool {
    pattern.conditions.iter().any(|condition| match condition {
        Condition::Equals(..) => true,
        Condition::Via(hop) => !matches!(hop.edge, Edge::Backward(_)) && is_named(&hop.pattern),
        Condition::Any(cases) => cases.iter().any(|it| is_named(&it.pattern)),
        _ => false,
    })
}

/// Whether another row goes on from the instance at which each path fans out. The two rows then
/// describe one instance, as a view's layout and placement describe one `mapped_item`.
fn is_shared(field: &TypedField, fields: &[TypedField]) -> bool {
    let branches_off = |own: &ValuePath, other: &ValuePath| {
        let next = own.fan_out_before(own.depth())? + 1;
        let differs = own.route.hops.get(next)?.edge != other.route.hops.get(next)?.edge;
        Some(differs && own.starts_as(other, next, Hop::is_like))
    };
    let is_other = |it: &TypedField| it.name != field.name && it.origin.is_rows();
    field.paths.iter().all(|own| {
        let shares = |other| branches_off(own, other) == Some(true);
        fields
            .iter()
            .any(|it| is_other(it) && it.paths.iter().any(shares))
    })
}

/// Whether the table, or else the paths, ask for exactly one value.
pub fn is_expected(scope: Scope<'_>, field: &TypedField) -> bool {
    let has_one = |path: &ValuePath| !path.ends_in_aggregate() && is_always_there(scope, path);
    match field.declared_count {
        Some(count) => count == Count::One,
        None => field.paths.iter().all(has_one),
    }
}

/// The count that a write can honour.
pub fn presence(
    scope: Scope<'_>,
    field: &TypedField,
    multiplicity: Multiplicity,
    is_writable: bool,
) -> Presence {
    // Only these start at the object's instance, and have a count that the AIM can contradict.
    let is_attribute = matches!(field.origin, Origin::Rows(_) | Origin::OwnAttribute(_));
    let is_forced = |path: &ValuePath| match path.storage {
        Storage::Present => true,
        // A text can be absent even so, since `''` stands for none.
        Storage::Text(_) | Storage::Translated(..) => false,
        _ => is_in_every_instance(scope, path),
    };
    let is_mandatory = multiplicity == Multiplicity::Single
        && (is_expected(scope, field) || is_attribute && field.paths.iter().any(is_forced));
    let needs_instances = is_mandatory && is_attribute && field.omissible.is_none();
    let required_in = needs_instances.then(|| only_kinds_with(scope, field));
    let required_in = required_in.flatten();
    let comes_later = needs_instances && field.paths.iter().all(refers_back);
    // Mandatory, a row that cannot be written would cost its whole object. A user's struct may
    // prefer that.
    let is_bare = scope.bound(&field.name).map(|it| it.count) == Some(BoundCount::One);
    let is_possible = is_writable || is_bare || field.origin == Origin::Kind;
    let count = match multiplicity {
        Multiplicity::Set => Count::Set,
        Multiplicity::List => Count::List,
        _ if is_mandatory && is_possible && required_in.is_none() && !comes_later => Count::One,
        _ => Count::Optional,
    };
    let absent = field.omissible.clone().filter(|_| count == Count::One);
    Presence {
        count,
        required_in,
        absent,
    }
}

/// Whether mandatory attributes alone lead to the value.
fn is_always_there(scope: Scope<'_>, path: &ValuePath) -> bool {
    let (schema, route) = (scope.schema, &path.route);
    let has = |depth, place| schema.is_mandatory(&scope.instance_at(route, depth), place);
    let hop_is_there = |(depth, hop): (usize, &Hop)| {
        let place = hop.edge.forward();
        place.is_some_and(|it| it.is_single() && has(depth, it))
    };
    route.hops.iter().enumerate().all(hop_is_there)
        && path.storage.place().is_none_or(|it| has(path.depth(), it))
        && (!path.is_identity() || route.root.is_empty() && path.table.is_none())
}

/// Whether every instance of the object has this value, whatever is written.
pub fn is_in_every_instance(scope: Scope<'_>, path: &ValuePath) -> bool {
    let (schema, route) = (scope.schema, &path.route);
    let asks_nothing = |(depth, hop): (usize, &Hop)| {
        let holder = scope.instance_at(route, depth).entities;
        let ty = hop.edge.place().map(|it| schema.place_type(&holder, it));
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
    let last = path.route.hops.last().map(|hop| &hop.edge);
    let is_last_backward = matches!(last, Some(Edge::Backward(place)) if place.is_single());
    path.is_reference() && is_last_backward && path.fixed_by_target().is_none()
}

/// The kinds of object that have a path for the field, if some have none.
fn only_kinds_with(scope: Scope<'_>, field: &TypedField) -> Option<Pattern> {
    let (schema, own) = (scope.schema, scope.own);
    own.choices().next()?;
    let kinds = schema.any_of(&field.paths.map_vec(|it| it.route.root.clone().into()));
    let is_for_kind = |path: &ValuePath| !path.is_identity() && scope.is_kind(&path.route.root);
    let is_of_some = (own.possible_entities().len() > own.entities.len() || own.has_literal())
        && !schema.implies(own, &kinds)
        && field.paths.iter().all(is_for_kind);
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
