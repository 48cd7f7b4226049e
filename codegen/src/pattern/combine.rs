//! Makes patterns from patterns: and, or, and what alternatives have in common.

use stepmap_schema::Order;

use super::model::{Alternative, Condition, Hop, Pattern};
use super::schema::Schema;

impl Schema<'_> {
    /// Adds all that `other` asks to `pattern`.
    pub fn merge(self, pattern: &mut Pattern, other: &Pattern) {
        self.add_entities(pattern, &other.entities);
        for condition in &other.conditions {
            self.add(pattern, condition.clone());
        }
    }

    /// A pattern that asks what both do.
    pub fn both(self, first: &Pattern, second: &Pattern) -> Pattern {
        let mut pattern = first.clone();
        self.merge(&mut pattern, second);
        pattern
    }

    /// Adds a condition. Two conditions on a single neighbour become one.
    pub fn add(self, pattern: &mut Pattern, condition: Condition) {
        for known in &mut pattern.conditions {
            if let (Condition::Via(known), Condition::Via(hop)) = (known, &condition)
                && hop.edge.is_single()
                && known.edge == hop.edge
            {
                return self.merge(&mut known.pattern, &hop.pattern);
            }
        }
        if !pattern.conditions.contains(&condition) {
            pattern.conditions.push(condition);
            pattern.conditions.order();
        }
    }

    /// A pattern for an instance from which `hops` lead on.
    pub fn chain(self, hops: &[Hop]) -> Pattern {
        hops.iter().rev().fold(Pattern::default(), |rest, hop| {
            Condition::Via(Hop::new(hop.edge.clone(), self.both(&hop.pattern, &rest))).into()
        })
    }

    /// What all the alternatives ask, and what is left of each.
    pub(crate) fn factor(self, alternatives: &[Alternative]) -> (Pattern, Vec<Alternative>) {
        let Some(Alternative { pattern: first, .. }) = alternatives.first() else {
            return Default::default();
        };
        let all = || alternatives.iter().map(|it| &it.pattern);
        let mut common = first.keeping(|it| all().all(|other| other.conditions.contains(it)));
        for entity in std::mem::take(&mut common.entities) {
            let mut shared = self.ancestors(entity).to_vec();
            shared.retain(|&it| all().all(|other| self.includes(&other.entities, it)));
            self.add_entities(&mut common, &shared);
        }
        let mut rests: Vec<Alternative> = Vec::new();
        for Alternative { pattern, cases } in alternatives {
            let mut rest = pattern.keeping(|it| !common.conditions.contains(it));
            self.drop_entities(&mut rest, &common.entities);
            if rests.iter().all(|known| known.pattern != rest) {
                rests.push(Alternative::new(rest, cases.clone()));
            }
        }
        (common, rests)
    }

    /// A pattern that holds where any alternative does.
    pub fn any_of(self, alternatives: &[Alternative]) -> Pattern {
        let (mut pattern, rests) = self.factor(alternatives);
        if rests.len() > 1 && rests.iter().all(|rest| !rest.pattern.is_empty()) {
            let neighbour = self.common_neighbour(&rests);
            let choice = neighbour.map_or(Condition::Any(rests), Condition::Via);
            self.add(&mut pattern, choice);
        }
        pattern
    }

    /// Moves a choice to the neighbour that all its alternatives are about, so that
    /// `(a.role.name = 'x') (a.role.name = 'y')` is one role with either name.
    fn common_neighbour(self, rests: &[Alternative]) -> Option<Hop> {
        let edge = &rests[0].pattern.neighbours().next()?.edge;
        let mut inner = Vec::new();
        for Alternative { pattern, cases } in rests {
            match (&pattern.entities[..], &pattern.conditions[..]) {
                ([], [Condition::Via(hop)]) if hop.edge == *edge => {
                    inner.push(Alternative::new(hop.pattern.clone(), cases.clone()))
                }
                _ => return None,
            }
        }
        Some(Hop::new(edge.clone(), self.any_of(&inner)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{ap214, pattern};

    #[test]
    fn a_choice_moves_to_the_neighbour_that_it_is_about() {
        let named = |name| pattern(&format!("action {{action.chosen_method.name = '{name}'}}"));
        let either = ap214().any_of(&[named("x").into(), named("y").into()]);
        assert_eq!(
            ap214().spell(&either),
            "action {chosen_method -> action_method ({name = 'x'} | {name = 'y'})}"
        );
    }
}
