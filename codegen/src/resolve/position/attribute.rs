//! What `entity.attribute` does to a position: it opens the attribute, or ends a step backwards.
//!
//! ```text
//! path: representation.description
//! ```
//!
//! This attribute is derived, and the schema says which instance stores it. So the route has a hop
//! that the path does not show: `<- description_attribute.described_item`, with the value there.

use stepmap_schema::{Aggregate, AttributeId, AttributeKind, EntityId, Named, Order, Type};

use super::{Access, MISSING_STEP, Open, Position, Result};
use crate::diagnostic::suggestion;
use crate::path::{Index, Operator};
use crate::pattern::{Edge, Hop, Part, Pattern, Place, is_ordered};
use crate::vectors::CollectVec;

impl Position<'_> {
    /// The entity that `a.b.name` leaves out before `.name`: the one that `a.b` refers to.
    pub fn implied_entity(&self, name: &str) -> Result<EntityId> {
        if let Some(open) = self.reference()
            && let [entity] = self.schema.declared_pattern(&open.ty).entities[..]
        {
            return Ok(entity);
        }
        let message = format!(
            "what stands before `.{name}` refers to no one entity, so it has no attributes"
        );
        let help = format!("name the entity: `-> entity.{name}`");
        self.fail("no-reference", &message, &help)
    }

    pub fn attribute(&mut self, entity: EntityId, name: &str, index: Option<Index>) -> Result<()> {
        let reversed = self.awaits(Operator::Forward) && self.open.is_none() && !self.fits(entity);
        if reversed {
            let message = "`->` stands before the attribute that refers back; read as `<-`";
            self.warn("reversed-operator", message, "write `<-`");
        }
        if self.awaits(Operator::Backward) || reversed {
            self.follow();
            let open = self.look_up(entity, &[entity], name, index)?;
            return self.step_back(entity, open);
        }
        // `a.b a.b -> c` only says the attribute again, and does not go through it twice.
        let named = self.schema.attributes_named(entity, name);
        let is_restated = |open: &mut Open| !open.followed && named.contains(&open.written);
        self.open.take_if(is_restated);
        self.enter(entity)?;
        let leaves = self.entities().to_vec();
        self.open = Some(self.look_up(entity, &leaves, name, index)?);
        (self.operator, self.last_name) = (None, None);
        Ok(())
    }

    /// Goes to an `entity` whose attribute refers to the last instance.
    fn step_back(&mut self, entity: EntityId, mut open: Open) -> Result<()> {
        let schema = self.schema;
        open.enter_nested(schema);
        let (place, referred) = schema.look_into_select(open.place, &open.ty);
        let attribute = schema.attribute_name(open.written);
        if schema.referable(&referred).is_empty() {
            let message =
                format!("`{attribute}` holds a value, so nothing is reached backwards through it");
            let help = "after `<-`, name an attribute that refers to an instance";
            return self.fail("no-reference", &message, help);
        }
        let declared = schema.declared_pattern(&referred);
        if matches!(declared.entities[..], [only] if !schema.can_be(self.entities(), only)) {
            let message = format!(
                "`{attribute}` refers to {}, but the path stands at {}, which can never be one",
                schema.describe(&declared),
                schema.describe_entities(self.entities()),
            );
            return self.fail("unrelated-entity", &message, MISSING_STEP);
        }
        self.require(&declared);
        let mut step = |edge, to| self.route.hops.push(Hop::new(edge, Pattern::of(&[to])));
        let backings = schema.backings();
        let is_backing = backings.iter().any(|it| it.link == place.attribute);
        match open.access {
            Access::Explicit if is_backing => step(Edge::Backing(place), entity),
            Access::Explicit => step(Edge::Backward(place), entity),
            Access::Inverse => step(Edge::Forward(place), entity),
            Access::Backed(backing) => {
                step(Edge::Backward(place), backing.entity);
                step(Edge::Forward(Place::whole(backing.link)), entity);
            }
        }
        (self.open, self.operator) = (None, None);
        self.last_name = Some(Named::Entity(entity));
        Ok(())
    }

    /// Where an attribute of an instance of `leaves` is stored, and what type it has there.
    fn look_up(
        &mut self,
        entity: EntityId,
        leaves: &[EntityId],
        name: &str,
        index: Option<Index>,
    ) -> Result<Open> {
        let written = self.find_attribute(entity, leaves, name)?;
        let schema = self.schema;
        let (access, stored, holder) = match schema.attribute(written).kind() {
            AttributeKind::Explicit => (Access::Explicit, written, leaves),
            AttributeKind::Derived(Some(it)) => (Access::Backed(it), it.value, &[it.entity][..]),
            AttributeKind::Inverse(Some((source, link))) => (Access::Inverse, link, &[source][..]),
            _ => {
                let name = schema.attribute_name(written);
                let message =
                    format!("`{name}` is computed by the schema, and no instance stores it");
                let help = "map the attributes that it is computed from";
                return self.fail("derived-attribute", &message, help);
            }
        };
        let mut open = Open {
            written,
            access,
            place: Place::whole(stored),
            ty: schema.value_type(holder, stored),
            followed: false,
            tested: false,
        };
        self.apply_index(&mut open, index);
        if let Access::Inverse = access {
            open.ty = Type::Named(Named::Entity(holder[0]));
        }
        Ok(open)
    }

    /// Narrows an aggregate to the members that an index names, or to any member.
    fn apply_index(&mut self, open: &mut Open, index: Option<Index>) {
        let schema = self.schema;
        self.route.is_ordered |= index == Some(Index::Ordered);
        let (member, levels) = schema.innermost(&open.ty);
        if levels > 1 && index == Some(Index::Nested) {
            (open.place.part, open.ty) = (Part::Nested, member);
        } else if let (1, Some(aggregate)) = (levels, schema.aggregate(&open.ty)) {
            let index = index.filter(|_| matches!(open.access, Access::Explicit));
            (open.place.part, open.ty) = (part_at(&aggregate, index), member);
        } else if index.is_some() && !matches!(open.access, Access::Inverse) {
            let members = schema.members(&open.ty);
            (open.place, open.ty) = schema.look_into_select(open.place, &open.ty);
            let is_list =
                |it| matches!(schema.aggregate(&Type::Named(it)), Some(it) if is_ordered(&it));
            if open.place.part == Part::Whole {
                let name = schema.attribute_name(open.written);
                let message = format!("`{name}` is no plain aggregate; the index is ignored");
                self.warn("misplaced-index", &message, "remove the index");
            } else if index == Some(Index::Ordered)
                && let Some(&Named::Type(list)) = members.iter().find(|&&it| is_list(it))
            {
                // Of a set and a list of items, `[n]` means the list.
                open.place.wrapper = Some(list);
            }
        }
    }

    /// The attribute `entity.name`; failing that, the one of that name which an instance of `leaves`
    /// has anyway.
    fn find_attribute(
        &self,
        entity: EntityId,
        leaves: &[EntityId],
        name: &str,
    ) -> Result<AttributeId> {
        let schema = self.schema;
        let mut found = schema.attributes_named(entity, name);
        if found.is_empty() {
            for &leaf in leaves {
                found.append(&mut schema.attributes_named(leaf, name));
            }
            found.order();
            found.dedup();
        }
        let owner = schema.entity(entity).name();
        if let [attribute] = found[..] {
            return Ok(attribute);
        } else if found.is_empty() {
            let names = schema.attribute_names(entity);
            let listed = format!("it has {}", names.join(", "));
            let message = format!("`{owner}` has no attribute `{name}`");
            let help = suggestion(name, names).unwrap_or(listed);
            return self.fail("unknown-attribute", &message, &help);
        }
        let names: Vec<String> = found
            .iter()
            .map(|&it| schema.attribute_name(it))
            .collect_vec();
        let message = format!("`{owner}` has {} attributes named `{name}`", found.len());
        let help = format!("write `{}`", names.join("` or `"));
        self.fail("ambiguous", &message, &help)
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
