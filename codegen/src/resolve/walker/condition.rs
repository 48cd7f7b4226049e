//! Conditions, and what all brackets need: which instance a bracket is about, and its readings.
//!
//! ```text
//! path: action.chosen_method -> {action_method.purpose = 'p'} action_method.name
//! ```
//!
//! The condition stands before the name of its instance, as tables often have it. It names an
//! `action_method`, so it is about what `chosen_method` refers to, and not about the `action`.

use stepmap_schema::{EntityId, Named, Type};

use super::{Next, Walker};
use crate::diagnostic::Finding;
use crate::path::{Item, Operator, Path, Term};
use crate::pattern::{Alternative, Condition, Pattern, Schema};
use crate::resolve::position::Position;
use crate::source::Span;

impl Walker<'_> {
    pub(super) fn condition(
        &mut self,
        mut position: Position,
        item: &Item,
        path: &Path,
        negated: bool,
    ) -> Result<Vec<Position>, Finding> {
        self.enter_bracket(&mut position, path);
        let mut depth = position.route.hops.len();
        if let Some(named @ Named::Entity(entity)) = self.first_named(path)
            && !self.fits(position.entities(), named)
        {
            if position.awaits(Operator::Backward) {
                position.deferred.push(item.clone());
                return Ok(vec![position]);
            }
            // A condition that stands late is about the one earlier instance that it can be about.
            let earlier: Vec<usize> = (0..depth)
                .filter(|&at| {
                    self.schema
                        .includes(&position.route.at(at).entities, entity)
                })
                .collect();
            if let ([at], false) = (
                &earlier[..],
                self.schema.can_be(position.entities(), entity),
            ) {
                depth = *at;
            }
        }
        let readings = self.bracket(&position, depth, path, Next::EndOfCondition)?;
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
            let mut pattern = self.either_of(&mut result, group);
            if negated {
                let known = Pattern::of(&result.route.at(depth).entities);
                pattern = Pattern::from(Condition::Not(self.schema.difference(&pattern, &known)));
            }
            self.schema.merge(result.route.at_mut(depth), &pattern);
            results.push(result);
        }
        Ok(results)
    }

    /// The entity or type that the terms start with.
    pub(super) fn first_named(&self, path: &[Item]) -> Option<Named> {
        self.schema.lookup(first_name_term(path)?.leading_name()?)
    }

    /// Whether the instance at `types` can be what a name speaks of, without a new supertype.
    pub(super) fn fits(&self, types: &[EntityId], named: Named) -> bool {
        let entities = self.schema.referable(&Type::Named(named));
        types.is_empty()
            || entities
                .iter()
                .any(|&entity| self.schema.is_in_line(types, entity))
    }

    /// Goes through the open attribute if a bracket is about the instance behind it.
    pub(super) fn enter_bracket(&self, position: &mut Position, path: &[Item]) {
        let (Some(open), Some(named)) = (position.reference(self.schema), self.first_named(path))
        else {
            return;
        };
        let open_name = self.schema.attribute(open.written).name();
        let restates = !open.followed
            && matches!(first_name_term(path), Some(Term::Attribute(_, name, _)) if name == open_name);
        let only_instances = self.schema.has_only_entities(&Type::Named(named));
        let is_behind = only_instances && self.fits(&self.schema.referable(&open.ty), named);
        let is_here = self.fits(position.entities(), named);
        if !restates
            && (is_behind && (open.followed || !is_here)
                || open.followed && only_instances && !is_here && matches!(named, Named::Entity(_)))
        {
            position.follow(self.schema);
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
        if matches!(next, Next::EndOfCondition) {
            readings.retain(|reading| self.is_complete(reading));
        }
        Ok(readings)
    }

    /// The pattern that holds where any of a bracket's readings does.
    pub(super) fn either_of(&self, position: &mut Position, readings: Vec<Position>) -> Pattern {
        let chosen = position.route.cases.len();
        let mut alternatives = Vec::new();
        for mut reading in readings {
            position.warnings.append(&mut reading.warnings);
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
            alternatives.push(as_condition(self.schema, reading));
        }
        self.schema.any_of(&alternatives)
    }
}

/// What a reading asks of the instance that it started from.
pub fn as_condition(schema: Schema<'_>, mut reading: Position) -> Alternative {
    if reading.reference(schema).is_some_and(|open| open.followed) {
        reading.follow(schema);
    } else if let Some(open) = reading
        .open
        .as_ref()
        .filter(|open| open.place.wrapper.is_some() && !open.tested)
    {
        reading.require_of_value(schema, Condition::Typed(open.place), false);
    }
    Alternative {
        pattern: schema.both(&reading.route.root, &schema.chain(&reading.route.hops)),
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

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn a_condition_before_its_instance_is_about_that_instance() {
        let path = "action.chosen_method -> {action_method.purpose = 'p'} action_method.name";
        assert_eq!(
            routes("action", path),
            ["action chosen_method -> action_method {purpose = 'p'} .name"]
        );
    }
}
