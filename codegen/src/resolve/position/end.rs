//! How a reading ends: as a route to a value, or as a condition on the instance that it started at.
//!
//! ```text
//! element: action_method.name
//! path: action.chosen_method -> action_method
//! ```
//!
//! The path stops at an instance, so the AIM element completes it. The route is
//! `action chosen_method -> action_method`, with the value in `name`.

use super::{Access, Position};
use crate::path::{Item, Term};
use crate::pattern::{Alternative, Condition, Pattern, Route};
use crate::resolve::nested::items_in;
use crate::vectors::PushAll;

impl Position<'_> {
    /// Follows an open reference; a select that the path narrowed it to still limits the target.
    pub fn follow_to_end(&mut self) {
        let Some(open) = self.reference() else { return };
        let schema = self.schema;
        let declared = schema.place_type(self.entities(), open.place);
        let is_narrowed = schema.members(&open.ty).len() < schema.members(&declared).len();
        let mut members = Vec::new();
        if is_narrowed && !matches!(open.access, Access::Inverse) {
            for entity in schema.referable(&open.ty) {
                members.push(Pattern::of(&[entity]).into());
            }
        }
        self.follow();
        self.require(&schema.any_of(&members));
    }

    /// What the reading asks of the instance that it started at.
    pub fn into_condition(mut self) -> Alternative {
        if self.is_leaving() {
            self.follow();
        } else if let Some(open) = self.untested().filter(|it| it.place.wrapper.is_some()) {
            self.add(self.on_value(Condition::Typed(open.place)));
        }
        let (schema, route) = (self.schema, self.route);
        let pattern = schema.both(&route.root, &schema.chain(&route.hops));
        Alternative::new(pattern, route.cases)
    }

    /// The route to the value, with the help of the AIM element where the path stops short.
    pub fn into_route(mut self, element: &[Item], wants_instance: bool) -> Route {
        let schema = self.schema;
        if self.is_leaving() {
            self.follow_to_end();
        }
        if self.untested().is_none() && !self.is_measure {
            let mut items = items_in(element).into_iter();
            let completed = items.find_map(|item| self.completed(item, wants_instance));
            self = completed.unwrap_or(self);
        }
        let reference = self.reference();
        if reference.is_some_and(|open| wants_instance || schema.has_only_entities(&open.ty)) {
            self.follow_to_end();
        } else if let Some(open) = self.open.take_if(|open| !(open.tested && wants_instance)) {
            self.route.hops.push_all(open.backing_hop());
            self.route.value = Some(open.place);
        }
        // A condition on the neighbour that the route goes on to is a condition on that step.
        let mut route = self.route;
        for depth in 0..route.hops.len() {
            for condition in std::mem::take(&mut route.at_mut(depth).conditions) {
                let next = &mut route.hops[depth];
                match condition {
                    Condition::Via(hop) if hop.edge == next.edge && hop.edge.is_single() => {
                        schema.merge(&mut next.pattern, &hop.pattern)
                    }
                    other => route.at_mut(depth).conditions.push(other),
                }
            }
        }
        route
    }

    /// The position after a term of the AIM element, if that is an attribute which can follow here.
    fn completed(&self, item: &Item, wants_instance: bool) -> Option<Self> {
        let Term::Attribute(Some(entity), name, index) = &item.term else {
            return None;
        };
        let entity = self.schema.entity_named(entity)?;
        if !self.fits(entity) {
            return None;
        }
        let mut next = self.clone();
        (next.open, next.operator) = (None, None);
        next.attribute(entity, name, *index).ok()?;
        // The element often repeats the reference by which the path came here.
        let came_by = self.route.hops.last().and_then(|hop| hop.edge.place());
        let is_wanted = match next.reference() {
            Some(open) => came_by.is_none_or(|it| it.attribute != open.place.attribute),
            None => !wants_instance,
        };
        is_wanted.then_some(next)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn the_aim_element_completes_a_path_that_stops_short() {
        let path = "action.chosen_method -> action_method\n    element: action_method.name";
        assert_eq!(
            routes("action", path),
            ["action chosen_method -> action_method .name"]
        );
    }
}
