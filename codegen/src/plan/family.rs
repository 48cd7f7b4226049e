//! ARM inheritance: a subtype has its supertypes' conditions, unless it contradicts them.
//!
//! ```text
//! object pool
//!   element: group {group.description = 'pool'}
//! object class_pool
//!   subtype of: pool
//!   element: class                 gets the pattern `class {description = 'pool'}`
//! object team
//!   subtype of: pool
//!   element: organization          no `group`: a differing subtype, which `pool` must look for too
//! ```

use stepmap_schema::{EntityId, Map};

use crate::pattern::{Condition, Pattern, Schema};
use crate::resolve::{Mapping, Resolved};
use crate::vectors::{add_new, joined};

/// What every object inherits, by the index of its table.
pub struct Family {
    /// All supertypes, the most general first.
    pub ancestors: Vec<Vec<usize>>,
    /// What the instance is; `None` if the object is only what its subtypes are.
    pub patterns: Vec<Option<Pattern>>,
    /// All subtypes that have a pattern.
    pub subtypes: Vec<Vec<usize>>,
    /// For each entity, the objects that have it or a subtype in their pattern.
    by_entity: Map<EntityId, Vec<usize>>,
    /// The subtypes whose instances do not fit the object's own pattern.
    pub differing_subtypes: Vec<Vec<usize>>,
    /// Whether the object or one of its subtypes has a pattern.
    pub is_usable: Vec<bool>,
}

impl Family {
    pub fn new(schema: Schema<'_>, resolved: &Resolved<'_>) -> Self {
        let count = resolved.objects.len();
        let mut family = Self {
            ancestors: vec![Vec::new(); count],
            patterns: vec![None; count],
            subtypes: vec![Vec::new(); count],
            by_entity: Map::default(),
            differing_subtypes: vec![Vec::new(); count],
            is_usable: vec![false; count],
        };
        let mut is_done = vec![false; count];
        (0..count).for_each(|index| family.inherit(schema, resolved, index, &mut is_done));
        for (index, pattern) in family.patterns.iter().enumerate() {
            let Some(pattern) = pattern else { continue };
            family.is_usable[index] = true;
            for entity in schema.closure(&pattern.possible_entities()) {
                family
                    .by_entity
                    .get_or_insert(entity, Vec::new())
                    .push(index);
            }
            for &ancestor in &family.ancestors[index] {
                family.subtypes[ancestor].push(index);
                family.is_usable[ancestor] |=
                    !matches!(resolved.objects[ancestor].mapping, Mapping::Faulty);
                let general = family.patterns[ancestor].as_ref();
                if !general.is_some_and(|it| schema.implies(pattern, it)) {
                    family.differing_subtypes[ancestor].push(index);
                }
            }
        }
        family
    }

    /// Whether every instance of some other object, which is no subtype, fits an object's pattern.
    pub fn has_rival(&self, schema: Schema<'_>, object: usize) -> bool {
        let Some(own) = self.pattern(object) else {
            return false;
        };
        let is_rival = |&other: &usize| {
            other != object
                && !self.ancestors[other].contains(&object)
                && self
                    .pattern(other)
                    .is_some_and(|it| schema.implies(it, own))
        };
        let has_one = |entity| self.by_entity[entity].iter().any(is_rival);
        own.covering_entities().iter().any(has_one)
    }

    /// What the instance of an object is, unless the object is only what its subtypes are.
    pub fn pattern(&self, object: usize) -> Option<&Pattern> {
        self.patterns[object].as_ref()
    }

    /// The supertypes of an object, the most general first, and then the object.
    pub fn lineage(&self, object: usize) -> Vec<usize> {
        joined(self.ancestors[object].clone(), vec![object])
    }

    fn inherit(&mut self, schema: Schema<'_>, all: &Resolved<'_>, index: usize, done: &mut [bool]) {
        if std::mem::replace(&mut done[index], true) {
            return;
        }
        let object = &all.objects[index];
        let mut pattern = match &object.mapping {
            Mapping::Stated(pattern) => Some(pattern.clone()),
            Mapping::Unstated | Mapping::Faulty => None,
        };
        let mut ancestors = Vec::new();
        for &supertype in &object.supertypes {
            self.inherit(schema, all, supertype, done);
            add_new(&mut ancestors, &self.ancestors[supertype]);
            add_new(&mut ancestors, &[supertype]);
            match (&mut pattern, &self.patterns[supertype], &object.mapping) {
                (Some(own), Some(inherited), _) => narrow(schema, own, inherited),
                (None, inherited, Mapping::Unstated) => pattern.clone_from(inherited),
                _ => {}
            }
        }
        self.ancestors[index] = ancestors;
        self.patterns[index] = pattern.map(|it| schema.without_self_steps(&it, &[]));
    }
}

/// Whether `other` speaks of the same instance as `own`, without making it complex.
pub fn is_about(schema: Schema<'_>, own: &Pattern, other: &Pattern) -> bool {
    let (possible, asked) = (own.possible_entities(), &other.entities);
    asked.iter().all(|&it| schema.is_in_line(&possible, it))
        && !schema.conflicts(own, &Pattern::of(asked))
}

/// Adds what a supertype asks and the subtype neither says nor contradicts.
fn narrow(schema: Schema<'_>, own: &mut Pattern, inherited: &Pattern) {
    let holds_in_all_cases = |&entity: &EntityId| {
        schema.is_in_line(&own.entities, entity) || schema.implies(own, &Pattern::of(&[entity]))
    };
    if !inherited.entities.iter().all(holds_in_all_cases) || !is_about(schema, own, inherited) {
        return;
    }
    schema.add_entities(own, &inherited.entities);
    for condition in schema.difference(inherited, own).conditions {
        let added = match condition {
            // A second choice of entity would cross with the subtype's own.
            Condition::Any(_) if own.choices().next().is_some() => continue,
            Condition::Any(mut cases) => {
                cases.retain(|it| {
                    is_about(schema, own, &it.pattern) && !schema.conflicts(own, &it.pattern)
                });
                schema.any_of(&cases)
            }
            _ if schema.conflicts(own, &condition.clone().into()) => continue,
            _ => condition.into(),
        };
        schema.merge(own, &added);
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{ap214, object};

    const MAP: &str = "object pool\n  element: group {group.description = 'pool'}\n\
        object class_pool\n  subtype of: pool\n  element: class\n\
        object team\n  subtype of: pool\n  element: organization";

    #[test]
    fn a_subtype_inherits_the_conditions_that_can_be_about_its_instance() {
        let pattern = |name| ap214().spell(&object(MAP, name).pattern.unwrap());
        assert_eq!(pattern("class_pool"), "class {description = 'pool'}");
        assert_eq!(pattern("team"), "organization");
        assert_eq!(object(MAP, "pool").differing_subtypes, ["team"]);
    }
}
