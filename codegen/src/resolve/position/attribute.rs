//! What `entity.attribute` does to a position: it opens the attribute, or ends a step backwards.
//!
//! ```text
//! path: representation.description
//! ```
//!
//! This attribute is derived, and the schema says which instance stores it. So the route has a hop
//! that the path does not show: `<- description_attribute.described_item`, with the value there.

use stepmap_schema::{Aggregate, AttributeId, AttributeKind, EntityId, Named, Order, Type};

use super::{Access, Open, Position};
use crate::diagnostic::{Finding, suggestion};
use crate::path::{Index, Operator};
use crate::pattern::{Edge, Hop, Part, Pattern, Place, Schema, is_ordered};
use crate::source::Span;

impl Position {
    pub fn attribute(
        &mut self,
        schema: Schema<'_>,
        entity: Option<EntityId>,
        name: &str,
        index: Option<Index>,
        span: Span,
    ) -> Result<(), Finding> {
        let entity = match (entity, self.reference(schema)) {
            (Some(entity), _) => entity,
            (None, Some(open)) if schema.members(&open.ty).is_empty() => {
                schema.referable(&open.ty)[0]
            }
            (None, _) => {
                return Err(Finding::error(
                    "no-reference",
                    span,
                    format!("what stands before `.{name}` refers to no one entity, so it has no attributes")).or_help(&format!("name the entity: `-> entity.{name}`")));
            }
        };
        let reversed = self.awaits(Operator::Forward)
            && self.open.is_none()
            && !self.entities().is_empty()
            && !schema.is_in_line(self.entities(), entity);
        if reversed {
            self.warn(
                "reversed-operator",
                span,
                "`->` stands before the attribute that refers back; read as `<-`",
                "write `<-`",
            );
        }
        if self.awaits(Operator::Backward) || reversed {
            return self.step_back(schema, entity, name, index, span);
        }
        let restated = self.open.as_ref().is_some_and(|open| {
            !open.followed
                && schema
                    .attributes_named(entity, name)
                    .contains(&open.written)
        });
        if restated {
            self.open = None;
        }
        self.enter(schema, entity, span)?;
        let leaves = self.entities().to_vec();
        self.open = Some(self.look_up(schema, entity, &leaves, name, index, span)?);
        self.operator = None;
        self.last_name = None;
        Ok(())
    }

    fn step_back(
        &mut self,
        schema: Schema<'_>,
        entity: EntityId,
        name: &str,
        index: Option<Index>,
        span: Span,
    ) -> Result<(), Finding> {
        if self.reference(schema).is_some() {
            self.follow(schema);
        }
        self.open = None;
        let mut open = self.look_up(schema, entity, &[entity], name, index, span)?;
        open.enter_nested(schema);
        let (place, referred) = schema.look_into_select(open.place, &open.ty);
        let attribute = schema.attribute_name(open.written);
        if schema.referable(&referred).is_empty() {
            return Err(Finding::error(
                "no-reference",
                span,
                format!("`{attribute}` holds a value, so nothing is reached backwards through it"),
            )
            .or_help("after `<-`, name an attribute that refers to an instance"));
        }
        for declared in schema.declared_pattern(&referred).entities {
            if !schema.can_be(self.entities(), declared) {
                let (declared, found) = (
                    schema.describe_entities(&[declared]),
                    schema.describe_entities(self.entities()),
                );
                let message = format!(
                    "`{attribute}` refers to {declared}, but the path stands at {found}, which can never be one"
                );
                return Err(
                    Finding::error("unrelated-entity", span, message).or_help(super::MISSING_STEP)
                );
            }
            schema.add_entities(self.route.end_mut(), &[declared]);
        }
        let pattern = Pattern::of(&[entity]);
        let hops = match open.access {
            Access::Explicit => {
                let backs = schema
                    .backings()
                    .iter()
                    .any(|backing| backing.link == place.attribute);
                vec![Hop {
                    edge: if backs {
                        Edge::Backing(place)
                    } else {
                        Edge::Backward(place)
                    },
                    pattern,
                }]
            }
            Access::Inverse(_) => vec![Hop {
                edge: Edge::Forward(place),
                pattern,
            }],
            Access::Backed(backing) => vec![
                Hop {
                    edge: Edge::Backward(place),
                    pattern: Pattern::of(&[backing.entity]),
                },
                Hop {
                    edge: Edge::Forward(Place::whole(backing.link)),
                    pattern,
                },
            ],
        };
        self.route.hops.extend(hops);
        self.operator = None;
        self.last_name = Some(Named::Entity(entity));
        Ok(())
    }

    fn look_up(
        &mut self,
        schema: Schema<'_>,
        entity: EntityId,
        leaves: &[EntityId],
        name: &str,
        index: Option<Index>,
        span: Span,
    ) -> Result<Open, Finding> {
        let written = find_attribute(schema, entity, leaves, name, span)?;
        let full_name = schema.attribute_name(written);
        let (access, attribute, holder) = match schema.attribute(written).kind() {
            AttributeKind::Explicit => (Access::Explicit, written, leaves.to_vec()),
            AttributeKind::Derived(Some(backing)) => {
                (Access::Backed(backing), backing.value, vec![backing.entity])
            }
            AttributeKind::Inverse(Some((source, attribute))) => {
                (Access::Inverse(source), attribute, vec![source])
            }
            _ => {
                let message =
                    format!("`{full_name}` is computed by the schema, and no instance stores it");
                return Err(Finding::error("derived-attribute", span, message)
                    .or_help("map the attributes that it is computed from"));
            }
        };
        let mut place = Place::whole(attribute);
        let mut ty = schema.value_type(&holder, attribute);
        self.route.is_ordered |= index == Some(Index::Ordered);
        match schema.underlying(&ty).clone() {
            _ if index == Some(Index::Nested) && schema.innermost(&ty).1 > 1 => {
                (place.part, ty) = (Part::Nested, schema.innermost(&ty).0)
            }
            Type::Aggregate(aggregate)
                if !matches!(schema.underlying(&aggregate.member), Type::Aggregate(_)) =>
            {
                place.part = part_at(
                    &aggregate,
                    index.filter(|_| matches!(access, Access::Explicit)),
                );
                ty = aggregate.member.clone();
            }
            _ if index.is_some() && !matches!(access, Access::Inverse(_)) => {
                // Of a set and a list of items, `[n]` means the list.
                let is_list = |it: &&Named| {
                    schema
                        .aggregate(&Type::Named(**it))
                        .is_some_and(|it| is_ordered(&it))
                };
                let list = schema
                    .members(&ty)
                    .iter()
                    .find(is_list)
                    .filter(|_| index == Some(Index::Ordered));
                (place, ty) = schema.look_into_select(place, &ty);
                if let (Some(&Named::Type(list)), Part::Each) = (list, place.part) {
                    place.wrapper = Some(list);
                }
                if place.part == Part::Whole {
                    self.warn(
                        "misplaced-index",
                        span,
                        &format!("`{full_name}` is no plain aggregate; the index is ignored"),
                        "remove the index",
                    );
                }
            }
            _ => {}
        }
        if let Access::Inverse(source) = access {
            ty = Type::Named(Named::Entity(source));
        }
        Ok(Open {
            written,
            access,
            place,
            ty,
            followed: false,
            tested: false,
        })
    }
}

/// The member that an index names. A set has no order, so there it is any member.
pub fn part_at(aggregate: &Aggregate, index: Option<Index>) -> Part {
    match index {
        Some(Index::Nth(position)) if position > 0 && is_ordered(aggregate) => Part::Nth(position),
        Some(Index::Listed(position)) => Part::Nth(position),
        _ => Part::Each,
    }
}

/// The attribute `entity.name`; failing that, the one of that name which the instance has anyway.
fn find_attribute(
    schema: Schema<'_>,
    entity: EntityId,
    leaves: &[EntityId],
    name: &str,
    span: Span,
) -> Result<AttributeId, Finding> {
    let mut found = schema.attributes_named(entity, name);
    if found.is_empty() {
        found.extend(
            leaves
                .iter()
                .flat_map(|&leaf| schema.attributes_named(leaf, name)),
        );
        found.order();
        found.dedup();
    }
    let entity_name = schema.entity(entity).name();
    match found[..] {
        [attribute] => Ok(attribute),
        [] => {
            let all = schema
                .ancestors(entity)
                .iter()
                .flat_map(|&it| schema.entity(it).attributes());
            let names: Vec<&str> = all.map(|&it| schema.attribute(it).name()).collect();
            let finding = Finding::error(
                "unknown-attribute",
                span,
                format!("`{entity_name}` has no attribute `{name}`"),
            );
            let listed = format!("it has {}", names.join(", "));
            Err(finding.with_help(suggestion(name, names).unwrap_or(listed)))
        }
        _ => {
            let names: Vec<String> = found.iter().map(|&it| schema.attribute_name(it)).collect();
            let message = format!(
                "`{entity_name}` has {} attributes named `{name}`",
                found.len()
            );
            Err(Finding::error("ambiguous", span, message)
                .with_help(format!("write `{}`", names.join("` or `"))))
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn a_derived_attribute_leads_to_the_instance_that_stores_it() {
        let expected = "representation <- description_attribute.described_item description_attribute .attribute_value";
        assert_eq!(
            routes("representation", "representation.description"),
            [expected]
        );
    }
}
