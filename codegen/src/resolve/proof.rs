//! The search behind implication and conflict.
//!
//! Nested choices and negations can take it exponential time, so it gives up after a number of
//! steps. That is sound: each answer is built from others by and and or alone, and false only
//! means "not sure".

use std::cell::Cell;

use stepmap_schema::EntityId;

use super::logic::Logic;
use super::pattern::{Condition, Node};

/// Enough to compare two choices of several hundred alternatives each.
const MAX_STEPS: usize = 250_000;

/// One question, and the steps that are left for it.
pub struct Proof<'a> {
    logic: Logic<'a>,
    steps: Cell<usize>,
}

impl<'a> Proof<'a> {
    pub fn new(logic: Logic<'a>) -> Self {
        Self {
            logic,
            steps: Cell::new(MAX_STEPS),
        }
    }

    /// Takes a step, if one is left.
    fn step(&self) -> bool {
        self.steps.replace(self.steps.get().saturating_sub(1)) > 0
    }

    pub fn implies(&self, known: &Node, asked: &Node) -> bool {
        let has_type = |&entity: &EntityId| {
            self.logic.is_a(&known.types, entity)
                || self.in_every_alternative(known, &Node::of(entity))
        };
        self.step()
            && asked.types.iter().all(has_type)
            && asked
                .conditions
                .iter()
                .all(|condition| self.implies_condition(known, condition))
    }

    fn in_every_alternative(&self, known: &Node, asked: &Node) -> bool {
        known.conditions.iter().any(|condition| match condition {
            Condition::Any(alternatives) => alternatives.iter().all(|alternative| {
                let mut node = alternative.node.clone();
                known
                    .types
                    .iter()
                    .for_each(|&entity| self.logic.add_type(&mut node, entity));
                self.implies(&node, asked)
            }),
            _ => false,
        })
    }

    pub fn implies_condition(&self, known: &Node, asked: &Condition) -> bool {
        let directly = known.conditions.contains(asked)
            || match asked {
                Condition::Via(asked) => known.conditions.iter().any(
                    |own| matches!(own, Condition::Via(own) if own.edge == asked.edge && self.implies(&own.node, &asked.node)),
                ),
                Condition::Any(alternatives) => alternatives.iter().any(|one| self.implies(known, &one.node)),
                Condition::Not(node) => self.conflicts(known, node),
                _ => false,
            };
        directly
            || known
                .conditions
                .iter()
                .any(|condition| matches!(condition, Condition::Any(_)))
                && self.in_every_alternative(known, &Node::with(asked.clone()))
    }

    pub fn conflicts(&self, first: &Node, second: &Node) -> bool {
        self.step()
            && (self.types_conflict(first, second)
                || self.rules_out(first, second)
                || self.rules_out(second, first)
                || self.neighbours_conflict(first, second))
    }

    fn types_conflict(&self, first: &Node, second: &Node) -> bool {
        let logic = self.logic;
        let excluded = |&one: &EntityId| {
            first
                .types
                .iter()
                .any(|&other| logic.0.excludes(one, other))
        };
        let possible = |&entity: &EntityId| logic.can_be(&first.types, entity);
        second.types.iter().any(excluded)
            || !second.types.is_empty() && !second.types.iter().any(possible)
    }

    fn rules_out(&self, node: &Node, other: &Node) -> bool {
        node.conditions.iter().any(|condition| match condition {
            Condition::Exactly(exact) => other.types.iter().any(|&entity| entity != *exact && self.logic.0.is_a(entity, *exact)),
            Condition::Equals(place, literal) => other.conditions.iter().any(
                |other| matches!(other, Condition::Equals(at, value) if at.is_same_single(*place) && value != literal),
            ),
            Condition::Typed(place) => other.conditions.iter().any(
                |other| matches!(other, Condition::Typed(at) if at.is_same_single(*place) && at != place),
            ),
            Condition::Via(_) => false,
            Condition::Not(forbidden) => self.implies(other, forbidden),
            Condition::Any(alternatives) => alternatives.iter().all(|one| self.conflicts(&one.node, other)),
        })
    }

    pub fn is_contradictory(&self, node: &Node) -> bool {
        self.rules_out(node, node) || self.neighbours_conflict(node, node)
    }

    /// Descends in one direction only: both would double the work at each step of a chain.
    fn neighbours_conflict(&self, first: &Node, second: &Node) -> bool {
        first.conditions.iter().any(|condition| match condition {
            Condition::Via(hop) if hop.edge.is_single() => {
                second.conditions.iter().any(|other| match other {
                    Condition::Via(next) => {
                        next.edge == hop.edge
                            && (self.types_conflict(&next.node, &hop.node)
                                || self.conflicts(&hop.node, &next.node))
                    }
                    _ => false,
                })
            }
            _ => false,
        })
    }
}
