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
use crate::pattern::{Alternative, Part, Pattern, Place, Schema};
use crate::plan::binding::{BoundField, BoundType};
use crate::plan::context::Scope;
use crate::plan::model::{Storage, Target, TargetTest, ValuePath, ValueType, Variant};

/// The variants, and the paths with the most specific target first. Doubts about inherited rows
/// were reported for their own object, so they are only if `is_own`.
pub fn assign(
    scope: Scope<'_>,
    ends: Vec<RouteEnd>,
    bound: Option<&BoundField>,
    is_own: bool,
) -> (Vec<Variant>, Vec<ValuePath>) {
    // A user's enum on a path that gives only instances is a select, and checks them itself.
    let is_select = |it: &&BoundField| {
        it.ty == BoundType::Enum && it.has_path && ends.iter().all(|end| end.value.is_none())
    };
    let select = bound.filter(is_select).map(BoundField::target);
    let untyped = ends
        .iter()
        .filter(|end| end.value.is_none() && end.target.is_none());
    let aim_target = aim_target(
        scope.schema,
        &untyped.map(|end| &end.path).collect::<Vec<_>>(),
    );
    let (mut variants, mut paths) = (Vec::new(), Vec::new());
    for RouteEnd {
        mut path,
        value,
        named_target,
        target,
    } in ends
    {
        let ty = match (value, target.or(select.clone())) {
            (Some(value), _) => value.ty,
            (None, Some(target)) if scope.run.has_type(&target) => {
                require_object(scope, &mut path, &target);
                ValueType::Reference(Target::Object(target))
            }
            (None, Some(target)) => ValueType::Reference(Target::Marker(target)),
            (None, None) => ValueType::Reference(Target::Aim(aim_target.clone())),
        };
        let variant = Variant {
            name: named_target.unwrap_or_else(|| ty.name().to_owned()),
            ty,
        };
        let variant = Variant {
            ty: nested(scope.schema, &mut path, variant.ty),
            ..variant
        };
        path.variant = match paths.iter().find(|other| is_same_path(scope, other, &path)) {
            Some(twin) => {
                report_twins(scope, &path, &variant.name, &variants[twin.variant]);
                twin.variant
            }
            None => add_variant(&mut variants, variant),
        };
        paths.push(path);
    }
    scope
        .schema
        .sort_specific_first(&mut paths, |path| &path.known_end);
    if is_own {
        report_hidden_targets(scope, &variants, &paths);
    }
    (variants, paths)
}

/// Makes a path ask that its target is the object that the row names, where the route does not.
fn require_object(scope: Scope<'_>, path: &mut ValuePath, target: &str) {
    let (schema, pattern) = (scope.schema, scope.run.pattern_of(target));
    // Where the two conflict, the path alone decides; `resolve` has warned of it.
    if !pattern.is_some_and(|it| {
        schema.implies(&path.known_end, it) || schema.conflicts(&path.known_end, it)
    }) {
        pattern.inspect(|it| schema.merge(&mut path.known_end, it));
        path.table = Some(target.to_owned());
    }
}

/// A path that ends at the innermost members of an aggregate of aggregates gives its rows as lists:
/// `control_points_list[i][i]` is a `Vec<Vec<_>>`. Returns the type of each row.
fn nested(schema: Schema<'_>, path: &mut ValuePath, ty: ValueType) -> ValueType {
    let place = match path.storage {
        Storage::Reference => path.route.hops.last().and_then(|hop| hop.edge.forward()),
        Storage::Text(place) | Storage::Real(place) | Storage::Integer(place) => Some(place),
        _ => None,
    };
    let Some(place) = place.filter(|it| it.part == Part::Nested) else {
        return ty;
    };
    let members = if path.is_reference() {
        path.target_test()
    } else {
        TargetTest::default()
    };
    if path.is_reference() {
        path.route.hops.pop();
        (path.table, path.known_end) = (None, path.route.end().clone());
    }
    let (_, levels) = schema.innermost(schema.attribute(place.attribute).ty());
    let row = (1..levels).fold(ty, |ty, _| ValueType::List(Box::new(ty)));
    path.storage = Storage::Lists(
        Place {
            part: Part::Each,
            ..place
        },
        row.clone(),
        members,
    );
    row
}

/// Whether no instance can tell two paths apart.
fn is_same_path(scope: Scope<'_>, one: &ValuePath, other: &ValuePath) -> bool {
    let is_all_known = |path: &ValuePath| {
        path.table
            .as_ref()
            .is_none_or(|it| scope.run.pattern_of(it).is_some())
    };
    one.storage == other.storage
        && one.runs_with(other)
        && scope.schema.implies(&one.known_end, &other.known_end)
        && scope.schema.implies(&other.known_end, &one.known_end)
        && is_all_known(one)
        && is_all_known(other)
}

/// The index of the variant. Two enumerations of one name become one with the items of both.
fn add_variant(variants: &mut Vec<Variant>, new: Variant) -> usize {
    for (index, known) in variants
        .iter_mut()
        .enumerate()
        .filter(|(_, it)| it.name == new.name)
    {
        if let (ValueType::Enumeration(known), ValueType::Enumeration(items)) =
            (&mut known.ty, &new.ty)
        {
            let unknown = items
                .iter()
                .filter(|(name, _)| known.iter().all(|it| it.0 != *name));
            known.extend(unknown.cloned().collect::<Vec<_>>());
            return index;
        } else if known.ty == new.ty {
            return index;
        }
    }
    let is_taken = variants.iter().any(|known| known.name == new.name);
    let name = if is_taken {
        format!("{}_{}", new.name, variants.len() + 1)
    } else {
        new.name
    };
    variants.push(Variant { name, ty: new.ty });
    variants.len() - 1
}

/// The AIM entity, or else the select, that all of these paths end at.
fn aim_target(schema: Schema<'_>, paths: &[&ValuePath]) -> String {
    let declared = |path: &&ValuePath| {
        let place = path.route.hops.last()?.edge.place()?;
        match schema.place_type(&path.route.at(path.depth() - 1).entities, place) {
            Type::Named(named) => Some(named),
            _ => None,
        }
    };
    let ends: Vec<Alternative> = paths
        .iter()
        .map(|it| Pattern::of(&it.known_end.entities).into())
        .collect();
    let entity = schema
        .factor(&ends)
        .0
        .entities
        .first()
        .copied()
        .map(Named::Entity);
    let select = paths
        .first()
        .and_then(declared)
        .filter(|&first| paths.iter().all(|it| declared(it) == Some(first)));
    entity
        .or(select)
        .map_or("instance", |named| schema.name_of(named))
        .to_owned()
}

fn report_twins(scope: Scope<'_>, path: &ValuePath, name: &str, kept: &Variant) {
    if let (true, Some(&row)) = (kept.name != name, path.rows.first()) {
        let kept = &kept.name;
        let message =
            format!("`{name}` and `{kept}` have the same path, and no table tells them apart");
        let finding = Finding::warning("same-path", scope.run.row(row).span, message);
        scope.run.report(
            finding
                .costing(format!("both are read as `{kept}`"))
                .or_help("add a condition to one path, or to the table of one target"),
        );
    }
}

/// Whether one target is a supertype of another, or a select that holds it.
fn includes(scope: Scope<'_>, general: &str, specific: &str) -> bool {
    let run = scope.run;
    let in_arm = |arm: Schema<'_>| {
        let [general, specific] =
            [general, specific].map(|it| Some(arm.referable(&Type::Named(arm.lookup(it)?))));
        let general = general?;
        Some(
            specific?
                .iter()
                .all(|&it| general.iter().any(|&other| arm.includes(&[it], other))),
        )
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
    for (index, path) in paths
        .iter()
        .enumerate()
        .filter(|(_, path)| path.is_reference())
    {
        let hides = |other: &&ValuePath| {
            other.variant != path.variant
                && other.runs_with(path)
                && scope.schema.implies(&other.known_end, &path.known_end)
        };
        if let (Some(specific), Some(&row)) = (paths[..index].iter().find(hides), path.rows.first())
        {
            let (general, specific) = (
                &variants[path.variant].name,
                &variants[specific.variant].name,
            );
            if includes(scope, general, specific) || path.known_end.entities.is_empty() {
                continue;
            }
            let message = format!(
                "this row also reaches a `{specific}`, which is read as that and not as a `{general}`"
            );
            let finding = Finding::warning("overlapping-targets", scope.run.row(row).span, message);
            scope.run.report(finding.with_help(format!(
                "if a `{specific}` is no `{general}`, add a condition that excludes it"
            )));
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
