//! Implication and conflict between patterns.
//!
//! `group {name = 'a'}` implies `group`, and conflicts with `group {name = 'b'}`.
//!
//! Both questions get a yes only when it is sure. Nested choices and negations can make the search
//! take exponential time, so it gives up after a number of steps. That is sound: each answer is
//! built from others by and and or alone, and no only means "not sure".

use std::cell::Cell;

use stepmap_schema::EntityId;

use super::budget::Budget;
use super::model::{Condition, Pattern};
use super::schema::Schema;

/// Enough to compare two choices of several hundred alternatives each.
const MAX_STEPS: usize = 250_000;

impl Schema<'_> {
    /// Whether every instance like `known` is like `asked`.
    pub fn implies(self, known: &Pattern, asked: &Pattern) -> bool {
        Proof::new(self).implies(known, asked)
    }

    /// Whether no instance is like both.
    pub fn conflicts(self, first: &Pattern, second: &Pattern) -> bool {
        Proof::new(self).conflicts(first, second)
    }

    /// Whether no instance is like the pattern, because two of its conditions disagree.
    pub(crate) fn is_contradictory(self, pattern: &Pattern) -> bool {
        let proof = Proof::new(self);
        proof.rules_out(pattern, pattern) || proof.neighbours_conflict(pattern, pattern)
    }

    /// What `asked` asks and `known` does not already say.
    pub fn difference(self, asked: &Pattern, known: &Pattern) -> Pattern {
        let proof = Proof::new(self);
        let mut rest = asked.keeping(|condition| !proof.implies_condition(known, condition));
        self.drop_entities(&mut rest, &known.entities);
        rest
    }

    /// Sorts so that no item comes after a more general one, and otherwise keeps the order.
    pub(crate) fn sort_specific_first<T>(self, items: &mut Vec<T>, of: impl Fn(&T) -> &Pattern) {
        for item in std::mem::take(items) {
            let is_more_general =
                |it: &T| self.implies(of(&item), of(it)) && !self.implies(of(it), of(&item));
            let position = items.iter().position(is_more_general);
            items.insert(position.unwrap_or(items.len()), item);
        }
    }
}

/// One question, and the steps that are left for it.
struct Proof<'a> {
    schema: Schema<'a>,
    steps: Cell<usize>,
}

impl Drop for Proof<'_> {
    fn drop(&mut self) {
        Budget::spend(MAX_STEPS - self.steps.get());
    }
}

impl<'a> Proof<'a> {
    fn new(schema: Schema<'a>) -> Self {
        Self {
            schema,
            steps: Cell::new(if Budget::is_spent() { 0 } else { MAX_STEPS }),
        }
    }

    /// Takes a step, if one is left.
    fn step(&self) -> bool {
        self.steps.replace(self.steps.get().saturating_sub(1)) > 0
    }

    fn implies(&self, known: &Pattern, asked: &Pattern) -> bool {
        let has_entity = |&entity: &EntityId| {
            self.schema.includes(&known.entities, entity)
                || self.in_every_alternative(known, &|| Pattern::of(&[entity]))
        };
        let holds = |condition| self.implies_condition(known, condition);
        self.step() && asked.entities.iter().all(has_entity) && asked.conditions.iter().all(holds)
    }

    fn in_every_alternative(&self, known: &Pattern, asked: &dyn Fn() -> Pattern) -> bool {
        known.choices().any(|alternatives| {
            let asked = asked();
            alternatives.iter().all(|alternative| {
                let mut case = alternative.pattern.clone();
                self.schema.add_entities(&mut case, &known.entities);
                self.implies(&case, &asked)
            })
        })
    }

    fn implies_condition(&self, known: &Pattern, asked: &Condition) -> bool {
        let follows = || match asked {
            Condition::Via(asked) => known
                .neighbours()
                .any(|own| own.edge == asked.edge && self.implies(&own.pattern, &asked.pattern)),
            Condition::Any(cases) => cases.iter().any(|it| self.implies(known, &it.pattern)),
            Condition::Not(excluded) => self.conflicts(known, excluded),
            _ => false,
        };
        known.conditions.contains(asked)
            || follows()
            || self.in_every_alternative(known, &|| asked.clone().into())
    }

    fn conflicts(&self, first: &Pattern, second: &Pattern) -> bool {
        self.step()
            && (self.entities_conflict(&first.entities, &second.entities)
                || self.rules_out(first, second)
                || self.rules_out(second, first)
                || self.neighbours_conflict(first, second))
    }

    fn entities_conflict(&self, first: &[EntityId], second: &[EntityId]) -> bool {
        let is_excluded = |&one: &EntityId| first.iter().any(|&it| self.schema.excludes(one, it));
        second.iter().any(is_excluded)
            || !second.is_empty() && !second.iter().any(|&it| self.schema.can_be(first, it))
    }

    /// Whether a condition of `pattern` fails for every instance like `other`.
    fn rules_out(&self, pattern: &Pattern, other: &Pattern) -> bool {
        pattern.conditions.iter().any(|condition| match condition {
            Condition::Exactly(exact) => {
                let is_subtype = |it: &EntityId| it != exact && self.schema.is_a(*it, *exact);
                other.entities.iter().any(is_subtype)
            }
            Condition::Equals(place, literal) => other
                .literals()
                .any(|(at, value)| at.is_same_single(*place) && value != literal),
            Condition::Typed(place) => other.conditions.iter().any(
                |it| matches!(it, Condition::Typed(at) if at.is_same_single(*place) && at != place),
            ),
            Condition::Via(_) => false,
            Condition::Not(excluded) => self.implies(other, excluded),
            Condition::Any(cases) => cases.iter().all(|it| self.conflicts(&it.pattern, other)),
        })
    }

    /// Descends in one direction only: both would double the work at each step of a chain.
    fn neighbours_conflict(&self, first: &Pattern, second: &Pattern) -> bool {
        let conflict = |own: &Pattern, other: &Pattern| {
            self.entities_conflict(&other.entities, &own.entities) || self.conflicts(own, other)
        };
        let mut single = first.neighbours().filter(|own| own.edge.is_single());
        single.any(|own| {
            let mut same = second.neighbours().filter(|it| it.edge == own.edge);
            same.any(|other| conflict(&own.pattern, &other.pattern))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::{Alternative, Literal};
    use crate::testing::{ap214, pattern};

    #[test]
    fn a_subtype_with_a_literal_implies_its_supertype() {
        let (named, any) = (pattern("class {group.name = 'a'}"), pattern("group"));
        assert!(ap214().implies(&named, &any));
        assert!(!ap214().implies(&any, &named));
        assert_eq!(ap214().difference(&named, &any), named);
    }

    #[test]
    fn literals_conflict_in_a_single_neighbour_only() {
        let conflict = |path: &str| {
            let with = |text| pattern(&path.replace('?', text));
            ap214().conflicts(&with("'a'"), &with("'b'"))
        };
        assert!(conflict(
            "action {action.chosen_method -> action_method.name = ?}"
        ));
        assert!(!conflict(
            "action {action <- action_status.assigned_action action_status.status = ?}"
        ));
    }

    /// Every name of 800 is one of the same 800, but to see it takes 320,000 comparisons.
    #[test]
    fn a_search_that_passes_its_steps_gives_up() {
        let (place, _) = pattern("group.name = 'a'")
            .literals()
            .map(|(at, _)| (at, ()))
            .next()
            .unwrap();
        let name = |number: usize| Condition::Equals(place, Literal::Text(number.to_string()));
        let one_of = |numbers: &mut dyn Iterator<Item = usize>| {
            let cases = numbers.map(|number| Alternative::from(Pattern::from(name(number))));
            Pattern::from(Condition::Any(cases.collect()))
        };
        let holds =
            |count| ap214().implies(&one_of(&mut (0..count)), &one_of(&mut (0..count).rev()));
        assert!(holds(600));
        assert!(!holds(800));
    }
}
