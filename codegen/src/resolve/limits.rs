//! Bounds on what tables expand to.
//!
//! ```text
//! path: (a) (b) {x} (a) (b) {x} (a) (b) ...      two routes, four, eight
//! ```
//!
//! Alternatives, `/MAPPING_OF/` and inheritance copy patterns, so a short table can ask for a vast
//! one. The planner recurses through patterns and compares the routes of an object in pairs.

use std::collections::BTreeSet;

use super::{AttributeRow, Mapping, Object};
use crate::diagnostic::Finding;
use crate::pattern::{Alternative, Condition, Edge, Hop, Pattern, Route};
use crate::source::Span;
use crate::table::Tables;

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

/// The measures of a pattern.
#[derive(Default)]
pub struct Size {
    parts: usize,
    depth: usize,
    choices: usize,
}

impl Size {
    pub fn of_route(route: &Route) -> Self {
        let mut size = Self::default();
        size.add_pattern(&route.root, 0);
        size.add_hops(&route.hops, 0);
        route
            .branches
            .iter()
            .for_each(|it| size.add_hops(&it.hops, it.from));
        size
    }

    pub fn of_alternatives(alternatives: &[Alternative]) -> Self {
        let mut size = Self::default();
        size.add_alternatives(alternatives, 0);
        size
    }

    /// Refuses the path at `span` if this is too large.
    pub fn check(&self, span: Span) -> Result<(), Finding> {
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

    fn add_pattern(&mut self, pattern: &Pattern, depth: usize) {
        self.parts += 1;
        self.depth = self.depth.max(depth);
        let mut choices = 0;
        for condition in &pattern.conditions {
            match condition {
                Condition::Via(hop) => self.add_hops(std::slice::from_ref(hop), depth),
                Condition::Not(inner) => self.add_pattern(inner, depth + 1),
                Condition::Any(alternatives) => {
                    choices += 1;
                    self.add_alternatives(alternatives, depth + 1);
                }
                Condition::Exactly(_) | Condition::Equals(..) | Condition::Typed(_) => {
                    self.parts += 1
                }
            }
        }
        self.choices = self.choices.max(choices);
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

/// What attribute rows give the planner to compare.
#[derive(Clone, Copy, Default)]
pub struct Workload {
    routes: usize,
    parts: usize,
}

impl Workload {
    pub fn with_row(self, row: &AttributeRow<'_>) -> Self {
        let load_of = |route| Self {
            routes: 1,
            parts: Size::of_route(route).parts,
        };
        let routes = row.routes.iter().chain(&row.copies);
        routes.map(load_of).fold(self, Self::plus)
    }

    pub fn is_too_heavy(self) -> bool {
        self.routes > MAX_ROUTES || self.parts > MAX_OBJECT_PARTS
    }

    fn plus(self, other: Self) -> Self {
        Self {
            routes: self.routes + other.routes,
            parts: self.parts + other.parts,
        }
    }
}

/// Refuses a run with too many objects.
pub fn check_count(tables: &Tables) -> Result<(), Finding> {
    tables.objects.get(MAX_OBJECTS).map_or(Ok(()), |table| {
        let message = format!("the tables have more than {MAX_OBJECTS} objects");
        Err(limit(table.span, message))
    })
}

/// Leaves out each object whose rows, with those that it inherits, are too many to plan.
pub fn drop_heavy_objects(objects: &mut [Object<'_>], findings: &mut Vec<Finding>) {
    let own_load = |object: &Object<'_>| {
        object
            .rows
            .iter()
            .fold(Workload::default(), Workload::with_row)
    };
    let loads: Vec<Workload> = objects.iter().map(own_load).collect();
    let is_heavy = |&index: &usize| {
        let (mut load, mut seen, mut open) = (Workload::default(), BTreeSet::new(), vec![index]);
        while let Some(next) = open.pop() {
            if seen.insert(next) {
                load = load.plus(loads[next]);
                open.extend(&objects[next].supertypes);
            }
        }
        load.is_too_heavy()
    };
    let heavy: Vec<usize> = (0..objects.len()).filter(is_heavy).collect();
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
        let size = Size::of_alternatives(&[pattern(element).into()]);
        assert_eq!((size.parts, size.depth, size.choices), (7, 2, 1));
    }
}
