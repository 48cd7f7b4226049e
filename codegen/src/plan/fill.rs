//! Fields for the mandatory attributes that no row mentions and no default covers.

use stepmap_schema::{AttributeId, Order, Type};

use super::Planner;
use super::count::settle;
use super::field::Candidate;
use super::make::Hole;
use super::model::{Field, Origin};
use super::sharing::Tree;
use crate::resolve::{Declared, Edge, Hop, Member, Node, Place, Route, types};
use crate::table::Count;

impl Planner<'_> {
    /// The fields that the caller fills, named so that they clash with none of `fields`.
    pub(super) fn fills(
        &mut self,
        object: usize,
        pattern: &Node,
        holes: &[Hole],
        tree: &Tree,
        fields: &[Field],
    ) -> Vec<Field> {
        let schema = self.logic.0;
        let is_own = |hole: &Hole| hole.at == 0 && !hole.is_in_condition;
        let mut groups: Vec<Vec<&Hole>> = Vec::new();
        for hole in holes {
            // The cases of the object may have different entities with attributes of one name.
            let belongs = |group: &&mut Vec<&Hole>| {
                let first = group[0];
                let is_namesake = schema.attribute(first.attribute).name()
                    == schema.attribute(hole.attribute).name()
                    && !self
                        .logic
                        .is_a(&first.holder, schema.attribute(hole.attribute).owner());
                is_own(first) == is_own(hole)
                    && (first.attribute == hole.attribute || is_own(hole) && is_namesake)
            };
            match groups.iter_mut().find(belongs) {
                Some(group) => group.push(hole),
                None => groups.push(vec![hole]),
            }
        }
        let mut fills: Vec<Field> = Vec::new();
        for group in groups {
            let attribute = schema.attribute(group[0].attribute);
            let qualified = format!(
                "{}_{}",
                schema.entity(attribute.owner()).name(),
                attribute.name()
            );
            let numbered = (2..).map(|number| format!("{qualified}_{number}"));
            let is_free =
                |name: &String| fields.iter().chain(&fills).all(|field| field.name != *name);
            let name = [attribute.name().to_owned(), qualified.clone()]
                .into_iter()
                .chain(numbered)
                .find(is_free)
                .unwrap_or_default();
            let mut attributes: Vec<AttributeId> =
                group.iter().map(|hole| hole.attribute).collect();
            attributes.order();
            attributes.dedup();
            let candidates = attributes
                .iter()
                .filter_map(|&attribute| group.iter().find(|hole| hole.attribute == attribute))
                .map(|hole| self.candidate(hole, group.len() == 1));
            let base = if is_own(group[0]) {
                pattern.clone()
            } else {
                Node::of(attribute.owner())
            };
            let Some(mut field) = self.build(
                &name,
                object,
                &base,
                candidates.collect(),
                &Declared::default(),
            ) else {
                continue;
            };
            if !field.is_many() {
                field.count = count(&group, tree);
            }
            field.origin = if is_own(group[0]) {
                Origin::OwnAttribute(attributes)
            } else {
                Origin::InnerAttribute(attributes[0])
            };
            if is_own(group[0]) {
                settle(self.logic, &base, &mut field);
            }
            fills.push(field);
        }
        fills
    }

    fn candidate(&self, hole: &Hole, is_alone: bool) -> Candidate {
        let schema = self.logic.0;
        let owner = schema.attribute(hole.attribute).owner();
        let holder = if is_alone { &hole.holder[..] } else { &[owner] };
        let mut place = Place::whole(hole.attribute);
        let mut ty = types::value_type(schema, holder, hole.attribute);
        if let Type::Aggregate(aggregate) = schema.underlying(&ty).clone()
            && !matches!(schema.underlying(&aggregate.member), Type::Aggregate(_))
        {
            (place.member, ty) = (Member::Each, aggregate.member.clone());
        }
        let mut route = Route {
            root: Node::of(owner),
            ..Route::default()
        };
        let entities = types::entities(schema, &ty);
        if !entities.is_empty() && entities.len() >= types::members(schema, &ty).len() {
            let mut node = types::declared_node(schema, &ty);
            if is_alone && place.member == Member::Whole {
                hole.asked
                    .types
                    .iter()
                    .for_each(|&entity| self.logic.add_type(&mut node, entity));
            }
            route.hops.push(Hop {
                edge: Edge::Forward(place),
                node,
            });
        } else {
            route.value = Some(place);
        }
        Candidate {
            route,
            target: None,
            language: None,
            rows: Vec::new(),
        }
    }
}

/// One value for each instance that lacks the attribute. An inner instance may not be there.
fn count(holes: &[&Hole], tree: &Tree) -> Count {
    let first = holes[0];
    let is_one_place = holes
        .iter()
        .all(|hole| (hole.at, hole.is_in_condition) == (first.at, first.is_in_condition));
    if first.at == 0 && !first.is_in_condition {
        Count::One
    } else if tree.instances[first.at].is_fresh
        || !is_one_place
        || first.is_in_condition && holes.len() > 1
    {
        Count::Set
    } else {
        Count::Optional
    }
}
