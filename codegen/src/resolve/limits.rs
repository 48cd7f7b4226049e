//! Bounds on what tables expand to.
//!
//! ```text
//! path: (a) (b) {x} (a) (b) {x} (a) (b) ...      two routes, four, eight
//! ```
//!
//! Alternatives, `/MAPPING_OF/` and inheritance copy patterns, so a short table can ask for a vast
//! one. The planner recurses through patterns and compares the routes of an object in pairs.

use super::{AttributeRow, Mapping, Object, Result};
use crate::diagnostic::Finding;
use crate::pattern::{Alternative, Condition, Edge, Hop, Pattern, Route};
use crate::source::Span;
use crate::table::Table;
use crate::vectors::PushAll;

/// The objects of one run.
const MAX_OBJECTS: usize = 10_000;
/// How many instances a route passes, with those of its conditions and each level of brackets.
const MAX_DEPTH: usize = 64;
/// The steps, conditions and alternatives of one route, or of an object's own rows.
pub const MAX_PARTS: usize = 2_000;
/// The independent choices about one instance.
const MAX_CHOICES: usize = 16;
/// The routes of an object, with those of its supertypes.
const MAX_ROUTES: usize = 1_000;
/// The parts of all those routes.
const MAX_OBJECT_PARTS: usize = 20_000;

fn limit(span: Span, message: String) -> Finding {
    Finding::error("limit", span, message).or_help("split it into smaller rows or objects")
}

/// The measures of some patterns or routes together.
#[derive(Clone, Default)]
pub struct Size {
    routes: usize,
    parts: usize,
    depth: usize,
    choices: usize,
}

impl Size {
    pub fn add_row(&mut self, row: &AttributeRow<'_>) {
        for route in row.routes.iter().chain(&row.copies) {
            self.add_route(route);
        }
    }

    /// Whether these routes of one object give the planner too much to compare.
    pub fn is_too_heavy(&self) -> bool {
        self.routes > MAX_ROUTES || self.parts > MAX_OBJECT_PARTS
    }

    fn check(&self, span: Span) -> Result<()> {
        let message = if self.depth > MAX_DEPTH {
            format!("the path leads more than {MAX_DEPTH} instances or conditions deep")
        } else if self.parts > MAX_PARTS {
            format!("the path expands to more than {MAX_PARTS} steps and conditions")
        } else if self.choices > MAX_CHOICES {
            format!("the path makes more than {MAX_CHOICES} choices about one instance")
        } else {
            return Ok(());
        };
        Err(limit(span, message))
    }

    fn add_route(&mut self, route: &Route) {
        self.routes += 1;
        self.add_pattern(&route.root, 0);
        self.add_hops(&route.hops, 0);
        for branch in &route.branches {
            self.add_hops(&branch.hops, branch.from);
        }
    }

    fn add_pattern(&mut self, pattern: &Pattern, depth: usize) {
        self.parts += 1;
        self.depth = self.depth.max(depth);
        self.choices = self.choices.max(pattern.choices().count());
        for condition in &pattern.conditions {
            match condition {
                Condition::Via(hop) => self.add_hops(std::slice::from_ref(hop), depth),
                Condition::Not(inner) => self.add_pattern(inner, depth + 1),
                Condition::Any(alternatives) => self.add_alternatives(alternatives, depth + 1),
                _ => self.parts += 1,
            }
        }
    }

    fn add_alternatives(&mut self, alternatives: &[Alternative], depth: usize) {
        for alternative in alternatives {
            self.add_pattern(&alternative.pattern, depth);
        }
    }

    fn add_hops(&mut self, hops: &[Hop], start: usize) {
        for (hop, depth) in hops.iter().zip(start + 1..) {
            if let Edge::Tree(repeated) = &hop.edge {
                self.add_hops(repeated, depth);
            }
            self.add_pattern(&hop.pattern, depth);
        }
    }
}

/// Refuses the path at `span` if this route of it is too large.
pub fn check_route(route: &Route, span: Span) -> Result<()> {
    let mut size = Size::default();
    size.add_route(route);
    size.check(span)
}

/// Refuses the row at `span` if these alternatives together are too large.
pub fn check_alternatives(alternatives: &[Alternative], span: Span) -> Result<()> {
    let mut size = Size::default();
    size.add_alternatives(alternatives, 0);
    size.check(span)
}

/// Refuses a run with too many objects.
pub fn check_count(tables: &[Table]) -> Option<Finding> {
    let message = format!("the tables have more than {MAX_OBJECTS} objects");
    Some(limit(tables.get(MAX_OBJECTS)?.span, message))
}

/// Leaves out each object whose rows, with those that it inherits, are too many to plan.
pub fn drop_heavy_objects(objects: &mut [Object<'_>], findings: &mut Vec<Finding>) {
    let mut loads = vec![Size::default(); objects.len()];
    for (load, object) in loads.iter_mut().zip(&*objects) {
        object.rows.iter().for_each(|row| load.add_row(row));
    }
    // An ancestor may be reached twice, so each notes the last object that it was counted for.
    let (mut heavy, mut counted_for) = (Vec::new(), vec![None; objects.len()]);
    for index in 0..objects.len() {
        let (mut load, mut open) = (Size::default(), vec![index]);
        while let Some(next) = open.pop() {
            if counted_for[next].replace(index) != Some(index) {
                load.routes += loads[next].routes;
                load.parts += loads[next].parts;
                open.extend_from_slice(&objects[next].supertypes);
            }
        }
        heavy.push_all(load.is_too_heavy().then_some(index));
    }
    for index in heavy {
        let object = &mut objects[index];
        let message = format!(
            "the rows of `{}` and its supertypes expand to more than {MAX_ROUTES} routes or \
             {MAX_OBJECT_PARTS} steps and conditions; it is left out",
            object.table.name
        );
        findings.push(limit(object.table.span, message));
        object.mapping = Mapping::Faulty;
        object.supertypes.clear();
        object.rows.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::pattern;

    #[test]
    fn a_size_counts_instances_literals_and_choices() {
        let element = "action {action.name = 'a'} {action.chosen_method -> action_method {(action_method.name = 'b') (action_method.name = 'c')}}";
        let mut size = Size::default();
        size.add_pattern(&pattern(element), 0);
        assert_eq!((size.parts, size.depth, size.choices), (7, 2, 1));
    }
}
