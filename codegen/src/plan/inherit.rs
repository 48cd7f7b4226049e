//! ARM inheritance: a subtype has its supertypes' conditions and rows, unless it narrows them.

use std::collections::BTreeSet;

use stepmap_schema::EntityId;

use crate::resolve::{Alternative, AttributeRow, Condition, Logic, Mapping, Node, Resolved};

/// What every object inherits, by the index of its table.
pub struct Family {
    /// All supertypes, the most general first.
    pub ancestors: Vec<Vec<usize>>,
    /// What the instance is.
    pub patterns: Vec<Option<Node>>,
    /// The subtypes whose instances do not fit the object's own pattern.
    pub strays: Vec<Vec<usize>>,
}

impl Family {
    pub fn new(logic: Logic<'_>, resolved: &Resolved<'_>) -> Self {
        let count = resolved.objects.len();
        let mut family = Self {
            ancestors: vec![Vec::new(); count],
            patterns: vec![None; count],
            strays: vec![Vec::new(); count],
        };
        let mut is_done = vec![false; count];
        (0..count).for_each(|index| family.visit(logic, resolved, index, &mut is_done));
        for (index, pattern) in family.patterns.iter().enumerate() {
            let Some(pattern) = pattern else { continue };
            for &ancestor in &family.ancestors[index] {
                if family.patterns[ancestor]
                    .as_ref()
                    .is_none_or(|general| !logic.implies(pattern, general))
                {
                    family.strays[ancestor].push(index);
                }
            }
        }
        family
    }

    fn visit(
        &mut self,
        logic: Logic<'_>,
        resolved: &Resolved<'_>,
        index: usize,
        is_done: &mut [bool],
    ) {
        if std::mem::replace(&mut is_done[index], true) {
            return;
        }
        let object = &resolved.objects[index];
        let mut pattern = match &object.mapping {
            Mapping::Stated(node) => Some(node.clone()),
            Mapping::Unstated | Mapping::Faulty => None,
        };
        let mut ancestors = Vec::new();
        for &supertype in &object.supertypes {
            self.visit(logic, resolved, supertype, is_done);
            for ancestor in self.ancestors[supertype].iter().copied().chain([supertype]) {
                if !ancestors.contains(&ancestor) {
                    ancestors.push(ancestor);
                }
            }
            match (&mut pattern, &self.patterns[supertype], &object.mapping) {
                (Some(own), Some(inherited), _) => narrow(logic, own, inherited),
                (None, inherited, Mapping::Unstated) => pattern.clone_from(inherited),
                _ => {}
            }
        }
        self.ancestors[index] = ancestors;
        self.patterns[index] = pattern;
    }

    /// The subtypes of an object, at any depth.
    pub fn subtypes(&self, index: usize) -> impl Iterator<Item = usize> {
        (0..self.ancestors.len()).filter(move |&other| self.ancestors[other].contains(&index))
    }

    /// The rows of each attribute, from the most specific table that has any.
    pub fn attributes<'r, 't>(
        &self,
        resolved: &'r Resolved<'t>,
        index: usize,
    ) -> Vec<Vec<&'r AttributeRow<'t>>> {
        let mut attributes: Vec<Vec<&AttributeRow<'_>>> = Vec::new();
        for &table in self.ancestors[index].iter().chain([&index]) {
            let mut narrowed = BTreeSet::new();
            for row in &resolved.objects[table].rows {
                let is_first = narrowed.insert(&row.row.attribute);
                match attributes
                    .iter_mut()
                    .find(|rows| rows[0].row.attribute == row.row.attribute)
                {
                    Some(rows) if is_first => *rows = vec![row],
                    Some(rows) => rows.push(row),
                    None => attributes.push(vec![row]),
                }
            }
        }
        attributes
    }
}

/// Every entity that an instance like `pattern` may be, in any of its cases.
pub fn possible_types(pattern: &Node) -> Vec<EntityId> {
    let mut types = pattern.types.clone();
    for condition in &pattern.conditions {
        if let Condition::Any(alternatives) = condition {
            types.extend(
                alternatives
                    .iter()
                    .flat_map(|alternative| possible_types(&alternative.node)),
            );
        }
    }
    types
}

/// Whether `other` speaks of the same instance as `pattern`, without making it complex.
pub fn is_about(logic: Logic<'_>, pattern: &Node, other: &Node) -> bool {
    let types = possible_types(pattern);
    other
        .types
        .iter()
        .all(|&entity| logic.is_in_line(&types, entity))
        && !logic.conflicts(
            pattern,
            &Node {
                types: other.types.clone(),
                conditions: Vec::new(),
            },
        )
}

/// Adds what a supertype asks and the subtype neither says nor contradicts.
fn narrow(logic: Logic<'_>, own: &mut Node, inherited: &Node) {
    let covers_all_cases =
        |&entity: &_| logic.is_in_line(&own.types, entity) || logic.implies(own, &Node::of(entity));
    if !inherited.types.iter().all(covers_all_cases) || !is_about(logic, own, inherited) {
        return;
    }
    for &entity in &inherited.types {
        logic.add_type(own, entity);
    }
    for condition in logic.beyond(inherited, own).conditions {
        match condition {
            Condition::Any(mut alternatives) => {
                let is_possible = |alternative: &Alternative| {
                    is_about(logic, own, &alternative.node)
                        && !logic.conflicts(own, &alternative.node)
                };
                alternatives.retain(is_possible);
                // A second choice of entity would cross with the subtype's own.
                let has_choice = own
                    .conditions
                    .iter()
                    .any(|known| matches!(known, Condition::Any(_)));
                if !has_choice {
                    logic.merge(own, &logic.any_of(&alternatives));
                }
            }
            _ => {
                let node = Node::with(condition);
                if !logic.conflicts(own, &node) {
                    logic.merge(own, &node);
                }
            }
        }
    }
}
