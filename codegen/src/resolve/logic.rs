//! Reasoning about nodes under a schema: and, or, implication and contradiction.
//!
//! `implies` and `conflicts` answer true only when they are sure.

use std::collections::BTreeSet;

use stepmap_schema::{Dictionary, EntityId, Order};

use super::pattern::{Alternative, Condition, Hop, Node};
use super::proof::Proof;

/// The operations on nodes that need the AIM schema.
#[derive(Clone, Copy)]
pub struct Logic<'a>(pub &'a Dictionary);

impl Logic<'_> {
    /// Whether an instance of all of `types` is an `entity`.
    pub fn is_a(self, types: &[EntityId], entity: EntityId) -> bool {
        types.iter().any(|&known| self.0.is_a(known, entity))
    }

    /// Makes the node an `entity` too.
    pub fn add_type(self, node: &mut Node, entity: EntityId) {
        if !self.is_a(&node.types, entity) {
            node.types.retain(|&known| !self.0.is_a(entity, known));
            node.types.push(entity);
            node.types.order();
        }
    }

    /// Whether `entity` is a subtype or supertype of one of `types`.
    pub fn is_in_line(self, types: &[EntityId], entity: EntityId) -> bool {
        types
            .iter()
            .any(|&known| self.0.is_a(known, entity) || self.0.is_a(entity, known))
    }

    /// Whether one instance can be all of `types` and an `entity`.
    pub fn can_be(self, types: &[EntityId], entity: EntityId) -> bool {
        if types.is_empty() || self.is_a(types, entity) {
            return true;
        }
        let related = self
            .0
            .ancestors(entity)
            .iter()
            .any(|&ancestor| self.is_a(types, ancestor));
        !types.iter().any(|&known| self.0.excludes(known, entity))
            && (related || !self.common_subtypes(types, entity).is_empty())
    }

    /// The most general subtypes of `entity` that are subtypes of one of `types` too.
    pub fn common_subtypes(self, types: &[EntityId], entity: EntityId) -> Vec<EntityId> {
        let mut found = Vec::new();
        let mut open = vec![entity];
        let mut seen = BTreeSet::new();
        while let Some(next) = open.pop() {
            if !seen.insert(next) {
                continue;
            }
            if !types.iter().any(|&known| self.0.is_a(next, known)) {
                open.extend(self.0.entity(next).subtypes());
            } else {
                found.push(next);
            }
        }
        let all = found.clone();
        found.retain(|&one| {
            !all.iter()
                .any(|&other| other != one && self.0.is_a(one, other))
        });
        found
    }

    /// Adds all that `other` asks to `node`.
    pub fn merge(self, node: &mut Node, other: &Node) {
        for &entity in &other.types {
            self.add_type(node, entity);
        }
        for condition in &other.conditions {
            self.add(node, condition.clone());
        }
    }

    /// A node that asks what both do.
    pub fn both(self, first: &Node, second: &Node) -> Node {
        let mut node = first.clone();
        self.merge(&mut node, second);
        node
    }

    /// Adds a condition. Two conditions on a single neighbour become one.
    pub fn add(self, node: &mut Node, condition: Condition) {
        if let Condition::Via(hop) = &condition
            && hop.edge.is_single()
        {
            for known in &mut node.conditions {
                if let Condition::Via(known) = known
                    && known.edge == hop.edge
                {
                    return self.merge(&mut known.node, &hop.node);
                }
            }
        }
        if !node.conditions.contains(&condition) {
            node.conditions.push(condition);
            node.conditions.order();
        }
    }

    /// A node that asks for `hops` to be there.
    pub fn chain(self, hops: &[Hop]) -> Node {
        hops.iter().rev().fold(Node::default(), |rest, hop| {
            Node::with(Condition::Via(Hop {
                edge: hop.edge.clone(),
                node: self.both(&hop.node, &rest),
            }))
        })
    }

    /// What `node` asks beyond `known`.
    pub fn beyond(self, node: &Node, known: &Node) -> Node {
        let proof = Proof::new(self);
        let open = |condition: &&Condition| !proof.implies_condition(known, condition);
        Node {
            types: node
                .types
                .iter()
                .copied()
                .filter(|&entity| !self.is_a(&known.types, entity))
                .collect(),
            conditions: node.conditions.iter().filter(open).cloned().collect(),
        }
    }

    /// What all the alternatives ask, and what is left of each.
    pub fn factor(self, alternatives: &[Alternative]) -> (Node, Vec<Alternative>) {
        let mut common = Node::default();
        let Some(first) = alternatives.first() else {
            return (common, Vec::new());
        };
        for &entity in first
            .node
            .types
            .iter()
            .flat_map(|&leaf| self.0.ancestors(leaf))
        {
            if alternatives
                .iter()
                .all(|other| self.is_a(&other.node.types, entity))
            {
                self.add_type(&mut common, entity);
            }
        }
        let shared = |condition: &&Condition| {
            alternatives
                .iter()
                .all(|other| other.node.conditions.contains(condition))
        };
        common.conditions = first
            .node
            .conditions
            .iter()
            .filter(shared)
            .cloned()
            .collect();
        let mut rests: Vec<Alternative> = Vec::new();
        for alternative in alternatives {
            let mut node = alternative.node.clone();
            node.types
                .retain(|&entity| !self.is_a(&common.types, entity));
            node.conditions
                .retain(|condition| !common.conditions.contains(condition));
            if rests.iter().all(|known| known.node != node) {
                rests.push(Alternative {
                    node,
                    cases: alternative.cases.clone(),
                });
            }
        }
        (common, rests)
    }

    /// A node that holds where any alternative does.
    pub fn any_of(self, alternatives: &[Alternative]) -> Node {
        let (mut node, rests) = self.factor(alternatives);
        if rests.len() < 2 || rests.iter().any(|rest| rest.node.is_empty()) {
            return node;
        }
        let condition = self
            .common_neighbour(&rests)
            .map_or(Condition::Any(rests), Condition::Via);
        self.add(&mut node, condition);
        node
    }

    /// Moves a choice to the neighbour that all its alternatives are about.
    fn common_neighbour(self, rests: &[Alternative]) -> Option<Hop> {
        let mut edge = None;
        let mut inner = Vec::new();
        for rest in rests {
            let ([], [Condition::Via(hop)]) = (&rest.node.types[..], &rest.node.conditions[..])
            else {
                return None;
            };
            if *edge.get_or_insert(&hop.edge) != &hop.edge {
                return None;
            }
            inner.push(Alternative {
                node: hop.node.clone(),
                cases: rest.cases.clone(),
            });
        }
        Some(Hop {
            edge: edge?.clone(),
            node: self.any_of(&inner),
        })
    }

    /// Whether every instance like `known` is like `asked`.
    pub fn implies(self, known: &Node, asked: &Node) -> bool {
        Proof::new(self).implies(known, asked)
    }

    /// Whether no instance is like both.
    pub fn conflicts(self, first: &Node, second: &Node) -> bool {
        Proof::new(self).conflicts(first, second)
    }

    /// Whether no instance is like the node, because two of its conditions disagree.
    pub fn is_contradictory(self, node: &Node) -> bool {
        Proof::new(self).is_contradictory(node)
    }

    /// Sorts so that no item comes after a more general one, and otherwise keeps the order.
    pub fn sort_specific_first<T>(self, items: &mut Vec<T>, node: impl Fn(&T) -> &Node) {
        for item in std::mem::take(items) {
            let is_more_general = |other: &T| {
                self.implies(node(&item), node(other)) && !self.implies(node(other), node(&item))
            };
            let position = items
                .iter()
                .position(is_more_general)
                .unwrap_or(items.len());
            items.insert(position, item);
        }
    }
}
