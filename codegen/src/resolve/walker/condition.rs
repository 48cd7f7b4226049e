//! Conditions, and what all brackets need: which instance a bracket is about, and its readings.

use stepmap_schema::{EntityId, Named, Type};

use super::{Next, Walker};
use crate::diagnostic::Finding;
use crate::path::{Item, Operator, Path, Term};
use crate::resolve::logic::Logic;
use crate::resolve::pattern::{Alternative, Condition, Node};
use crate::resolve::position::Position;
use crate::resolve::types;
use crate::source::Span;

impl Walker<'_> {
    pub(super) fn condition(
        &mut self,
        mut position: Position,
        item: &Item,
        path: &Path,
        negated: bool,
    ) -> Result<Vec<Position>, Finding> {
        self.approach(&mut position, path);
        let mut depth = position.route.hops.len();
        if let Some(named @ Named::Entity(entity)) = self.first_named(path)
            && !self.fits(position.types(), named)
        {
            if position.awaits(Operator::Backward) {
                position.deferred.push(item.clone());
                return Ok(vec![position]);
            }
            // A condition that stands late is about the one earlier instance that it can be about.
            let earlier: Vec<usize> = (0..depth)
                .filter(|&at| self.logic.is_a(&position.route.node(at).types, entity))
                .collect();
            if let ([at], false) = (&earlier[..], self.logic.can_be(position.types(), entity)) {
                depth = *at;
            }
        }
        let readings = self.bracket(&position, depth, path, Next::Nothing)?;
        let chosen = position.route.cases.len();
        let is_tied = |reading: &Position| {
            reading.route.cases[chosen..]
                .iter()
                .any(|case| self.keeps_cases || self.choices.recurs(&case.label))
        };
        let groups = if !negated && readings.iter().any(is_tied) {
            readings.into_iter().map(|reading| vec![reading]).collect()
        } else {
            vec![readings]
        };
        let mut results = Vec::new();
        for group in groups.into_iter().filter(|group| !group.is_empty()) {
            let mut result = position.clone();
            if let [only] = &group[..] {
                result.route.cases.clone_from(&only.route.cases);
            }
            let mut node = self.absorb(&mut result, group);
            if negated {
                let known = Node {
                    types: result.route.node(depth).types.clone(),
                    conditions: Vec::new(),
                };
                node = Node::with(Condition::Not(self.logic.beyond(&node, &known)));
            }
            self.logic.merge(result.route.node_mut(depth), &node);
            results.push(result);
        }
        Ok(results)
    }

    /// The entity or type that the terms start with.
    pub(super) fn first_named(&self, path: &[Item]) -> Option<Named> {
        self.logic.0.lookup(first_name_term(path)?.leading_name()?)
    }

    /// Whether the instance at `types` can be what a name speaks of, without a new supertype.
    pub(super) fn fits(&self, types: &[EntityId], named: Named) -> bool {
        let entities = types::entities(self.logic.0, &Type::Named(named));
        types.is_empty()
            || entities
                .iter()
                .any(|&entity| self.logic.is_in_line(types, entity))
    }

    /// Goes through the open attribute if a bracket is about the instance behind it.
    pub(super) fn approach(&self, position: &mut Position, path: &[Item]) {
        let (Some(open), Some(named)) = (position.reference(self.logic), self.first_named(path))
        else {
            return;
        };
        let open_name = self.logic.0.attribute(open.written).name();
        let restates = !open.followed
            && matches!(first_name_term(path), Some(Term::Attribute(_, name, _)) if name == open_name);
        let only_instances = types::members(self.logic.0, &Type::Named(named))
            .iter()
            .all(|member| matches!(member, Named::Entity(_)));
        let is_behind =
            only_instances && self.fits(&types::entities(self.logic.0, &open.ty), named);
        let is_here = self.fits(position.types(), named);
        if !restates
            && (is_behind && (open.followed || !is_here)
                || open.followed && only_instances && !is_here && matches!(named, Named::Entity(_)))
        {
            position.follow(self.logic);
            position.operator = None;
        }
    }

    /// The readings of a bracket that starts at the instance at `depth`.
    pub(super) fn bracket(
        &mut self,
        position: &Position,
        depth: usize,
        path: &[Item],
        next: Next<'_>,
    ) -> Result<Vec<Position>, Finding> {
        let start = Position {
            taken: position.taken.clone(),
            ..position.branch_off(depth)
        };
        let mut readings = self.sequence(vec![start], path, next)?;
        if matches!(next, Next::Nothing) {
            readings.retain(|reading| self.is_complete(reading));
        }
        Ok(readings)
    }

    /// The node that holds where any of a bracket's readings does.
    pub(super) fn absorb(&self, position: &mut Position, readings: Vec<Position>) -> Node {
        let chosen = position.route.cases.len();
        let mut alternatives = Vec::new();
        for mut reading in readings {
            position.slips.append(&mut reading.slips);
            let new: Vec<Span> = reading
                .taken
                .iter()
                .copied()
                .filter(|span| !position.taken.contains(span))
                .collect();
            position.taken.extend(new);
            reading
                .route
                .cases
                .drain(..chosen.min(reading.route.cases.len()));
            alternatives.push(as_condition(self.logic, reading));
        }
        self.logic.any_of(&alternatives)
    }
}

/// What a reading asks of the instance that it started from.
pub fn as_condition(logic: Logic<'_>, mut reading: Position) -> Alternative {
    if reading.reference(logic).is_some_and(|open| open.followed) {
        reading.follow(logic);
    } else if let Some(open) = reading
        .open
        .as_ref()
        .filter(|open| open.place.wrapper.is_some() && !open.tested)
    {
        reading.require_of_value(logic, Condition::Typed(open.place), false);
    }
    Alternative {
        node: logic.both(&reading.route.root, &logic.chain(&reading.route.hops)),
        cases: reading.route.cases,
    }
}

/// The first term, at any depth, that starts with an entity or type.
pub fn first_name_term(path: &[Item]) -> Option<&Term> {
    let first = path
        .iter()
        .find_map(|item| item.find(&|term| term.leading_name().is_some()))?;
    Some(&first.term)
}
