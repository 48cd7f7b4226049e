//! Conditions, and what all brackets need: which instance a bracket is about, and its readings.
//!
//! ```text
//! path: action.chosen_method -> {action_method.purpose = 'p'} action_method.name
//! ```
//!
//! The condition stands before the name of its instance, as tables often have it. It names an
//! `action_method`, so it is about what `chosen_method` refers to, and not about the `action`.

use stepmap_schema::{EntityId, Named, Type};

use super::{Next, Position, Readings, Result, Walker};
use crate::path::{Item, Operator, Path, Term};
use crate::pattern::{Condition, Pattern};
use crate::resolve::nested::first_name_term;
use crate::vectors::add_new;

impl<'a> Walker<'a> {
    /// `{ }` or `!{ }`: the `item`, with `path` between its braces.
    pub fn condition(
        &mut self,
        mut at: Position<'a>,
        item: &Item,
        path: &Path,
    ) -> Result<Readings<'a>> {
        let (schema, negated) = (self.schema, matches!(item.term, Term::Negation(_)));
        self.enter_bracket(&mut at, path);
        let mut depth = at.route.hops.len();
        if let Some(Named::Entity(entity)) = self.first_named(path)
            && !at.fits(entity)
        {
            if at.awaits(Operator::Backward) {
                at.deferred.push(item.clone());
                return Ok(vec![at]);
            }
            // A condition that stands late is about the one earlier instance that it can be about.
            let is_about = |&depth: &usize| schema.includes(&at.route.at(depth).entities, entity);
            let mut earlier = (0..depth).filter(is_about);
            if let (Some(only), None) = (earlier.next(), earlier.next())
                && !schema.can_be(at.entities(), entity)
            {
                depth = only;
            }
        }
        let readings = self.bracket(at.branch_off(depth), path, Next::EndOfCondition)?;
        // A case that the path chooses elsewhere too must keep a reading of its own.
        let is_tied = |reading: &Position| {
            let mut cases = reading.route.cases[at.route.cases.len()..].iter();
            cases.any(|case| self.keeps_cases || self.choices.recurs(&case.label))
        };
        let stay_apart = !negated && readings.iter().any(is_tied);
        let mut results = Vec::new();
        for group in readings.chunk_by(|_, _| !stay_apart) {
            let mut result = at.clone();
            if let [only] = group {
                result.route.cases = only.route.cases.clone();
            }
            let mut pattern = self.either_of(&mut result, group);
            if negated {
                let known = Pattern::of(&result.route.at(depth).entities);
                pattern = Condition::Not(schema.difference(&pattern, &known)).into();
            }
            schema.merge(result.route.at_mut(depth), &pattern);
            results.push(result);
        }
        Ok(results)
    }

    /// The entity or type that the terms start with.
    pub fn first_named(&self, path: &[Item]) -> Option<Named> {
        self.schema.lookup(first_name_term(path)?.leading_name()?)
    }

    /// Whether an instance of `known` can be what a name speaks of, without a new supertype.
    pub fn fits(&self, known: &[EntityId], named: Named) -> bool {
        let entities = self.schema.referable(&Type::Named(named));
        known.is_empty() || entities.iter().any(|&it| self.schema.is_in_line(known, it))
    }

    /// Goes through the open attribute if a bracket is about the instance behind it.
    pub fn enter_bracket(&self, at: &mut Position<'a>, path: &[Item]) {
        let (Some(open), Some(named)) = (at.reference(), self.first_named(path)) else {
            return;
        };
        let is_here = self.fits(at.entities(), named);
        let is_behind = self.fits(&self.schema.referable(&open.ty), named);
        let goes_through = if open.followed {
            is_behind || !is_here && matches!(named, Named::Entity(_))
        } else {
            let written = self.schema.attribute(open.written).name();
            let restates = matches!(first_name_term(path), Some(Term::Attribute(_, name, _)) if name == written);
            is_behind && !is_here && !restates
        };
        if goes_through && self.schema.has_only_entities(&Type::Named(named)) {
            at.follow();
            at.operator = None;
        }
    }

    /// The readings of a bracket's content.
    pub fn bracket(
        &mut self,
        start: Position<'a>,
        path: &Path,
        next: Next<'_>,
    ) -> Result<Readings<'a>> {
        let mut readings = self.sequence(vec![start], path, next)?;
        if matches!(next, Next::EndOfCondition) {
            self.drop_unfinished(&mut readings);
        }
        Ok(readings)
    }

    /// The pattern that holds where any of a bracket's readings does.
    pub fn either_of(&self, at: &mut Position<'a>, readings: &[Position<'a>]) -> Pattern {
        let mut alternatives = Vec::new();
        for mut reading in readings.iter().cloned() {
            at.warnings.append(&mut reading.warnings);
            add_new(&mut at.taken, &reading.taken);
            // Every reading starts with the cases that were chosen before the bracket.
            reading.route.cases.drain(..at.route.cases.len());
            alternatives.push(reading.into_condition());
        }
        self.schema.any_of(&alternatives)
    }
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
