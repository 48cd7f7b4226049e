//! Sorts the paths of a field into variants: one for each target, or for each type of value.
//!
//! ```text
//! attribute use to trade
//!   path: product.frame_of_reference[i] -> product_context
//! attribute use to craft
//!   path: product.frame_of_reference[i] -> product_context {product_context.name = 'craft'}
//! ```
//!
//! The variants are `trade` and `craft`. Every craft fits the first path too, so the second, more
//! specific one is tried first.

use stepmap_schema::{Named, Type};

use super::value::RouteEnd;
use crate::diagnostic::Finding;
use crate::pattern::{Part, Pattern, Schema};
use crate::plan::binding::{BoundField, BoundType};
use crate::plan::context::{Context, Scope};
use crate::plan::model::{Storage, Target, TargetTest, ValuePath, ValueType, Variant};
use crate::vectors::{CollectVec, Slices};

/// The variants, and the paths with the most specific target first. Doubts about inherited rows
/// were reported for their own object, so they are only if `is_own`.
pub fn assign(
    scope: Scope<'_>,
    ends: Vec<RouteEnd>,
    bound: Option<&BoundField>,
    is_own: bool,
) -> (Vec<Variant>, Vec<ValuePath>) {
    let schema = scope.schema;
    // A user's enum on a path that gives only instances is a select, and checks them itself.
    let select = bound.filter(|it| it.ty == BoundType::Enum && it.has_path);
    let select = select.filter(|_| ends.iter().all(|end| end.value.is_none()));
    let aim_target = aim_target(schema, &ends);
    let (mut variants, mut paths) = (Vec::<Variant>::new(), Vec::new());
    for end in ends {
        let mut path = end.path;
        let ty = match (end.value, end.target.or(select.map(BoundField::target))) {
            (Some(value), _) => value.ty,
            (None, Some(target)) if scope.run.has_type(&target) => {
                require_object(scope, &mut path, &target);
                ValueType::Reference(Target::Object(target))
            }
            (None, Some(target)) => ValueType::Reference(Target::Marker(target)),
            (None, None) => ValueType::Reference(Target::Aim(aim_target.to_owned())),
        };
        let name = end.named_target.unwrap_or_else(|| ty.name().to_owned());
        let ty = nested(schema, &mut path, ty);
        path.variant = match paths.iter().find(|other| is_same_path(scope, other, &path)) {
            Some(twin) => {
                report_twins(scope, &path, &name, &variants[twin.variant].name);
                twin.variant
            }
            None => add_variant(&mut variants, Variant { name, ty }),
        };
        paths.push(path);
    }
    schema.sort_specific_first(&mut paths, |path| &path.known_end);
    if is_own {
        report_hidden_targets(scope, &variants, &paths);
    }
    (variants, paths)
}

/// Makes a path ask that its target is the object that the row names, where the route does not.
fn require_object(scope: Scope<'_>, path: &mut ValuePath, target: &str) {
    let (schema, known) = (scope.schema, &mut path.known_end);
    match scope.run.pattern_of(target) {
        // Where the two conflict, the path alone decides; `resolve` has warned of it.
        Some(it) if schema.implies(known, it) || schema.conflicts(known, it) => return,
        Some(it) => schema.merge(known, it),
        None => {}
    }
    path.table = Some(target.to_owned());
}

/// A path that ends at the innermost members of an aggregate of aggregates gives its rows as lists:
/// `control_points_list[i][i]` is a `Vec<Vec<_>>`. Returns the type of each row.
fn nested(schema: Schema<'_>, path: &mut ValuePath, ty: ValueType) -> ValueType {
    let place = match path.storage {
        Storage::Reference => path.route.hops.last().and_then(|hop| hop.edge.forward()),
        Storage::Text(place) | Storage::Real(place) | Storage::Integer(place) => Some(place),
        _ => None,
    };
    let Some(mut place) = place.filter(|it| it.part == Part::Nested) else {
        return ty;
    };
    let mut members = TargetTest::default();
    if path.is_reference() {
        members = path.target_test();
        path.route.hops.pop();
        (path.table, path.known_end) = (None, path.route.end().clone());
    }
    let (_, levels) = schema.innermost(schema.attribute(place.attribute).ty());
    let row = (1..levels).fold(ty, |ty, _| ValueType::List(Box::new(ty)));
    place.part = Part::Each;
    path.storage = Storage::Lists(place, row.clone(), members);
    row
}

/// Whether no instance can tell two paths apart.
fn is_same_path(scope: Scope<'_>, one: &ValuePath, other: &ValuePath) -> bool {
    let mut tables = one.table.iter().chain(&other.table);
    one.storage == other.storage
        && one.runs_with(other)
        && scope.schema.implies(&one.known_end, &other.known_end)
        && scope.schema.implies(&other.known_end, &one.known_end)
        && tables.all(|it| scope.run.pattern_of(it).is_some())
}

/// The index of the variant. Two enumerations of one name become one with the items of both.
fn add_variant(variants: &mut Vec<Variant>, mut new: Variant) -> usize {
    for (index, known) in variants.iter_mut().enumerate() {
        match (&mut known.ty, &mut new.ty) {
            _ if known.name != new.name => continue,
            (ValueType::Enumeration(known), ValueType::Enumeration(items)) => {
                items.retain(|(name, _)| known.iter().all(|it| it.0 != *name));
                known.append(items);
            }
            (known, new) if known != new => continue,
            _ => {}
        }
        return index;
    }
    if variants.iter().any(|known| known.name == new.name) {
        new.name = format!("{}_{}", new.name, variants.len() + 1);
    }
    variants.push(new);
    variants.len() - 1
}

/// The AIM entity, or else the select, that all the references without a target end at.
fn aim_target(schema: Schema<'_>, ends: &[RouteEnd]) -> String {
    let is_untyped = |end: &&RouteEnd| end.value.is_none() && end.target.is_none();
    let paths = ends.iter().filter(is_untyped).map(|end| &end.path);
    let paths = paths.collect_vec();
    let declared = paths.map_vec(|path| {
        let place = path.route.hops.last()?.edge.place()?;
        match schema.place_type(&path.route.at(path.depth() - 1).entities, place) {
            Type::Named(named) => Some(named),
            _ => None,
        }
    });
    let (common, _) =
        schema.factor(&paths.map_vec(|it| Pattern::of(&it.known_end.entities).into()));
    let named = match (&common.entities[..], &declared[..]) {
        ([entity, ..], _) => Named::Entity(*entity),
        (_, [Some(select), rest @ ..]) if rest.iter().all(|it| *it == Some(*select)) => *select,
        _ => return "instance".to_owned(),
    };
    schema.name_of(named).to_owned()
}

fn report_twins(scope: Scope<'_>, path: &ValuePath, name: &str, kept: &str) {
    if kept != name {
        let message =
            format!("`{name}` and `{kept}` have the same path, and no table tells them apart");
        let help = "add a condition to one path, or to the table of one target";
        let cost = format!("both are read as `{kept}`");
        scope.run.warn(path, ("same-path", help), message, &cost);
    }
}

/// Whether one target is a supertype of another, or a select that holds it.
fn includes(run: &Context<'_>, general: &str, specific: &str) -> bool {
    let in_arm = |arm: Schema<'_>| {
        let entities = |name| Some(arm.referable(&Type::Named(arm.lookup(name)?)));
        let general = entities(general)?;
        let is_included = |&it: &_| general.iter().any(|&other| arm.is_a(it, other));
        Some(entities(specific)?.iter().all(is_included))
    };
    let in_tables = || match (run.index_of(general), run.index_of(specific)) {
        (Some(general), Some(specific)) => run.family.ancestors[specific].contains(&general),
        // A select has no table.
        (general, specific) => general.is_none() && specific.is_some(),
    };
    run.arm.and_then(in_arm).unwrap_or_else(in_tables)
}

/// Warns of each path whose instances can be read as an earlier variant that is no kind of its own.
fn report_hidden_targets(scope: Scope<'_>, variants: &[Variant], paths: &[ValuePath]) {
    for (index, path) in paths.iter().enumerate() {
        let hides = |other: &&ValuePath| {
            other.variant != path.variant
                && other.runs_with(path)
                && scope.schema.implies(&other.known_end, &path.known_end)
        };
        let is_typed = path.is_reference() && !path.known_end.entities.is_empty();
        if let (true, Some(&row)) = (is_typed, path.rows.first())
            && let Some(earlier) = paths[..index].iter().find(hides)
            && let [general, specific] = [path, earlier].map(|it| &variants[it.variant].name)
            && !includes(scope.run, general, specific)
        {
            let message = format!(
                "this row also reaches a `{specific}`, which is read as that and not as a `{general}`"
            );
            let help =
                format!("if a `{specific}` is no `{general}`, add a condition that excludes it");
            let finding = Finding::warning("overlapping-targets", scope.run.row(row).span, message);
            scope.run.report(finding.with_help(help));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::object;

    #[test]
    fn the_more_specific_target_is_tried_first() {
        let path = "path: product.frame_of_reference[i] -> product_context";
        let map = format!(
            "object part\n  element: product\n  attribute use to trade\n    {path}\n  \
             attribute use to craft\n    {path} {{product_context.name = 'craft'}}"
        );
        let field = &object(&map, "part").fields[0];
        let order: Vec<&str> = field
            .paths
            .iter()
            .map(|it| &*field.variants[it.variant].name)
            .collect();
        assert_eq!(order, ["craft", "trade"]);
    }
}
