//! Steps through an attribute that a subtype derives as `SELF`.
//!
//! ```text
//! path: assembly_component <- property_definition.definition product_definition_shape
//! ```
//!
//! An `assembly_component` is itself a `product_definition_shape`, and its `definition` is `*` in a
//! file. Such a step stays at one instance, which gets the conditions of both ends.

use stepmap_schema::EntityId;

use super::model::{Condition, Edge, Hop, Pattern, Route};
use super::schema::Schema;

impl Schema<'_> {
    /// Whether a hop from an instance of `entities` ends where it starts.
    fn stays(self, entities: &[EntityId], hop: &Hop) -> bool {
        let next = &hop.pattern.entities[..];
        let (place, referrer, referred) = match hop.edge {
            Edge::Forward(place) => (place, entities, next),
            Edge::Backward(place) | Edge::Backing(place) => (place, next, entities),
            Edge::Tree(_) => return false,
        };
        let derives = |entities| self.derives_as_self(entities, place.attribute);
        // Other plain `property_definition`s may refer to a component, but no other shape.
        let is_own_role =
            |&it: &EntityId| it != self.owner(place.attribute) && self.includes(referred, it);
        derives(referrer)
            || derives(referred) && !referrer.is_empty() && referrer.iter().all(is_own_role)
    }

    /// The pattern without such steps, for an instance that is `known` to be these entities too.
    pub(crate) fn without_self_steps(self, pattern: &Pattern, known: &[EntityId]) -> Pattern {
        let entities = [known, &pattern.entities].concat();
        let mut result = pattern.clone();
        for (index, condition) in result.conditions.iter_mut().enumerate() {
            match condition {
                Condition::Via(hop) if self.stays(&entities, hop) => {
                    let mut rest = pattern.clone();
                    rest.conditions.remove(index);
                    return self.without_self_steps(&self.both(&rest, &hop.pattern), known);
                }
                Condition::Via(hop) => hop.pattern = self.without_self_steps(&hop.pattern, &[]),
                Condition::Not(inner) => *inner = self.without_self_steps(inner, &entities),
                Condition::Any(cases) => {
                    for case in cases {
                        case.pattern = self.without_self_steps(&case.pattern, &entities);
                    }
                }
                _ => {}
            }
        }
        result
    }

    /// The route without such steps, for an object whose instance is of the `own` entities.
    pub(crate) fn route_without_self_steps(self, route: &Route, own: &[EntityId]) -> Route {
        let mut result = route.clone();
        result.root = self.without_self_steps(&route.root, own);
        for mut hop in std::mem::take(&mut result.hops) {
            let (depth, mut entities) = (result.hops.len(), result.end().entities.clone());
            entities.extend_from_slice(if depth == 0 { own } else { &[] });
            if self.stays(&entities, &hop) {
                let pattern = self.without_self_steps(&hop.pattern, &entities);
                self.merge(result.end_mut(), &pattern);
                for branch in &mut result.branches {
                    branch.from -= usize::from(branch.from > depth);
                    branch.to -= usize::from(branch.to > depth);
                }
            } else {
                hop.pattern = self.without_self_steps(&hop.pattern, &[]);
                result.hops.push(hop);
            }
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use crate::{Aim, Config};

    #[test]
    fn a_step_back_stays_only_if_it_names_the_instances_own_role() {
        let hops = |entity: &str| {
            let map = format!(
                "object part\n  element: assembly_component\n  attribute name\n    \
             path: assembly_component <- property_definition.definition {entity} property_definition.name"
            );
            let config = Config::new().aim(Aim::Ap242).table_text("test.map", map);
            config.compilation().unwrap().plan.objects[0].fields[0].paths[0].depth()
        };
        assert_eq!(
            ["product_definition_shape", "property_definition"].map(hops),
            [0, 1]
        );
    }

    #[test]
    fn a_step_from_a_shape_to_what_is_its_own_shape_stays() {
        let map = "object feature\n  element: shape_aspect\n  attribute owner to component\n    \
                   path: shape_aspect.of_shape -> product_definition_shape property_definition.definition -> assembly_component";
        let config = Config::new().aim(Aim::Ap242).table_text("test.map", map);
        assert_eq!(
            config.compilation().unwrap().plan.objects[0].fields[0].paths[0].depth(),
            1
        );
    }
}
