//! Steps through an attribute that a subtype derives as `SELF`.
//!
//! ```text
//! path: assembly_component <- property_definition.definition product_definition_shape
//! ```
//!
//! An `assembly_component` is itself a `product_definition_shape`, and its `definition` is `*` in a
//! file. Such a step stays at one instance, which gets the conditions of both ends.

use stepmap_schema::EntityId;

use super::model::{Alternative, Condition, Edge, Hop, Pattern, Route};
use super::schema::Schema;

impl Schema<'_> {
    /// Whether a hop from an instance of `entities` ends where it starts.
    fn stays(self, entities: &[EntityId], hop: &Hop) -> bool {
        let (place, referrer, referred) = match hop.edge {
            Edge::Forward(place) => (place, entities, &hop.pattern.entities[..]),
            Edge::Backward(place) | Edge::Backing(place) => {
                (place, &hop.pattern.entities[..], entities)
            }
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
        let (mut result, entities) = (
            Pattern::of(&pattern.entities),
            [known, &pattern.entities].concat(),
        );
        for condition in &pattern.conditions {
            let inner = |pattern| self.without_self_steps(pattern, &entities);
            result.conditions.push(match condition {
                Condition::Via(hop) if self.stays(&entities, hop) => {
                    let rest = self.both(&pattern.keeping(|it| it != condition), &hop.pattern);
                    return self.without_self_steps(&rest, known);
                }
                Condition::Via(hop) => Condition::Via(Hop::new(
                    hop.edge.clone(),
                    self.without_self_steps(&hop.pattern, &[]),
                )),
                Condition::Any(cases) => Condition::Any(
                    cases
                        .iter()
                        .map(|it| Alternative {
                            pattern: inner(&it.pattern),
                            ..it.clone()
                        })
                        .collect(),
                ),
                Condition::Not(excluded) => Condition::Not(inner(excluded)),
                plain => plain.clone(),
            });
        }
        result
    }

    /// The route without such steps, for an object whose instance is of the `own` entities.
    pub(crate) fn route_without_self_steps(self, route: &Route, own: &[EntityId]) -> Route {
        let mut result = Route {
            root: self.without_self_steps(&route.root, own),
            hops: Vec::new(),
            ..route.clone()
        };
        for hop in &route.hops {
            let (depth, mut entities) = (result.hops.len(), result.end().entities.clone());
            entities.extend(own.iter().filter(|_| depth == 0));
            if !self.stays(&entities, hop) {
                result.hops.push(Hop::new(
                    hop.edge.clone(),
                    self.without_self_steps(&hop.pattern, &[]),
                ));
                continue;
            }
            self.merge(
                result.end_mut(),
                &self.without_self_steps(&hop.pattern, &entities),
            );
            let depths = result
                .branches
                .iter_mut()
                .flat_map(|it| [&mut it.from, &mut it.to]);
            depths.filter(|it| **it > depth).for_each(|it| *it -= 1);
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
