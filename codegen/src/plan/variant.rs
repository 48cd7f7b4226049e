//! Gives each way of a field its variant, and warns where two targets cannot be told apart.

use stepmap_schema::{Named, Type};

use super::Planner;
use super::model::{Field, Target, ValueType, Variant, Way};
use crate::diagnostic::Finding;
use crate::resolve::{Alternative, Node, types};

impl Planner<'_> {
    /// Makes a way ask that its target is the object that the row names, where the path does not.
    pub(super) fn bind(&self, way: &mut Way, target: String) -> Target {
        let logic = self.logic;
        match self.pattern_of(&target) {
            Some(pattern) if logic.implies(&way.known_end, pattern) => {}
            Some(pattern) if logic.conflicts(&way.known_end, pattern) => {}
            pattern => {
                pattern.inspect(|pattern| logic.merge(&mut way.known_end, pattern));
                way.table = Some(target.clone());
            }
        }
        Target::Object(target)
    }

    pub(super) fn variant_of(
        &mut self,
        field: &mut Field,
        way: &Way,
        target: Option<String>,
        ty: ValueType,
    ) -> usize {
        let logic = self.logic;
        let name = target.unwrap_or_else(|| type_name(&ty));
        let is_alike = |other: &&Way| {
            other.terminal == way.terminal
                && other.has_walk_of(way)
                && logic.implies(&other.known_end, &way.known_end)
                && logic.implies(&way.known_end, &other.known_end)
                && [other, way].iter().all(|way| {
                    way.table
                        .as_ref()
                        .is_none_or(|table| self.pattern_of(table).is_some())
                })
        };
        if let Some(twin) = field.ways.iter().find(is_alike) {
            let kept = &field.variants[twin.variant].name;
            if let (true, Some(&row)) = (*kept != name, way.rows.first()) {
                let message = format!(
                    "`{name}` and `{kept}` have the same path, and no table tells them apart; both are read as `{kept}`"
                );
                self.findings
                    .push(Finding::warning("same-path", self.row(row).span, message));
            }
            return twin.variant;
        }
        let same_type = |known: &Variant| {
            known.ty == ty
                || matches!(
                    (&known.ty, &ty),
                    (ValueType::Enumeration(_), ValueType::Enumeration(_))
                )
        };
        let Some(index) = field
            .variants
            .iter()
            .position(|known| known.name == name && same_type(known))
        else {
            let is_taken = field.variants.iter().any(|known| known.name == name);
            let name = if is_taken {
                format!("{name}_{}", field.variants.len() + 1)
            } else {
                name
            };
            field.variants.push(Variant { name, ty });
            return field.variants.len() - 1;
        };
        if let (ValueType::Enumeration(known), ValueType::Enumeration(items)) =
            (&mut field.variants[index].ty, ty)
        {
            let new: Vec<_> = items
                .into_iter()
                .filter(|(name, _)| known.iter().all(|(other, _)| other != name))
                .collect();
            known.extend(new);
        }
        index
    }

    /// The AIM entity or select that a way without an ARM target ends at.
    pub(super) fn aim_end(&self, way: &Way) -> (Node, Option<Named>) {
        let route = &way.route;
        let select = route
            .hops
            .last()
            .and_then(|hop| hop.edge.place())
            .and_then(|place| {
                match types::place_type(
                    self.logic.0,
                    &route.node(route.hops.len() - 1).types,
                    place,
                ) {
                    Type::Named(named) => Some(named),
                    _ => None,
                }
            });
        (
            Node {
                types: way.known_end.types.clone(),
                conditions: Vec::new(),
            },
            select,
        )
    }

    pub(super) fn name_aim_target(&self, field: &mut Field, ends: &[(Node, Option<Named>)]) {
        let alternatives: Vec<Alternative> = ends
            .iter()
            .map(|(node, _)| Alternative {
                node: node.clone(),
                cases: Vec::new(),
            })
            .collect();
        let entity = self
            .logic
            .factor(&alternatives)
            .0
            .types
            .first()
            .copied()
            .map(Named::Entity);
        let select = ends
            .first()
            .and_then(|(_, select)| *select)
            .filter(|select| ends.iter().all(|(_, other)| *other == Some(*select)));
        let name = entity
            .or(select)
            .map_or("instance", |named| self.logic.0.name_of(named));
        for variant in &mut field.variants {
            if let ValueType::Handle(Target::Aim(target)) = &mut variant.ty {
                name.clone_into(target);
            }
        }
    }

    pub(super) fn check_variants(&mut self, field: &Field) {
        for (index, way) in field.ways.iter().enumerate() {
            let includes = |other: &&Way| {
                other.variant != way.variant
                    && other.has_walk_of(way)
                    && self.logic.implies(&other.known_end, &way.known_end)
            };
            if let (Some(specific), Some(&row), true) = (
                field.ways[..index].iter().find(includes),
                way.rows.first(),
                way.is_handle(),
            ) {
                let (general, specific) = (
                    &field.variants[way.variant].name,
                    &field.variants[specific.variant].name,
                );
                let message = format!(
                    "this row also reaches a `{specific}`, which is read as that and not as a `{general}`"
                );
                self.findings.push(Finding::warning(
                    "overlapping-targets",
                    self.row(row).span,
                    message,
                ));
            }
        }
    }
}

pub fn type_name(ty: &ValueType) -> String {
    match ty {
        ValueType::Text | ValueType::Translated => "text",
        ValueType::Real => "real",
        ValueType::Integer => "integer",
        ValueType::Boolean => "boolean",
        ValueType::Measure => "measure",
        ValueType::Raw => "value",
        ValueType::Enumeration(_) => "item",
        ValueType::Handle(Target::Aim(_)) => "instance",
        ValueType::Handle(Target::Object(name) | Target::Marker(name)) => name,
    }
    .to_owned()
}
