//! Spells patterns for messages and for `stepmap explain`, close to the notation of the tables.

use std::fmt;

use stepmap_schema::{AttributeId, EntityId};

use super::model::{Condition, Edge, Hop, Literal, Part, Pattern, Place};
use super::schema::Schema;
use crate::vectors::{CollectVec, PushAll, Slices};

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => write!(f, "'{}'", text.replace('\'', "''")),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Real(bits) => write!(f, "{:?}", f64::from_bits(*bits)),
            Self::Enumeration(item) => write!(f, ".{}.", item.to_uppercase()),
        }
    }
}

impl Schema<'_> {
    /// `representation.items`.
    pub fn attribute_name(self, attribute: AttributeId) -> String {
        self.spell_qualified(Place::whole(attribute))
    }

    /// `a`, or `a + b` for a complex instance.
    pub fn spell_entities(self, entities: &[EntityId]) -> String {
        if entities.is_empty() {
            return "any instance".to_owned();
        }
        let names: Vec<&str> = entities
            .iter()
            .map(|&it| self.entity(it).name())
            .collect_vec();
        names.join(" + ")
    }

    /// `items[i]`.
    pub fn spell_place(self, place: Place) -> String {
        let name = self.attribute(place.attribute).name();
        match place.part {
            Part::Whole => name.to_owned(),
            Part::Each => format!("{name}[i]"),
            Part::Nested => format!("{name}[i][i]"),
            Part::Nth(position) => format!("{name}[{position}]"),
        }
    }

    /// `representation.items[i]`.
    pub fn spell_qualified(self, place: Place) -> String {
        let owner = self.entity(self.owner(place.attribute)).name();
        format!("{owner}.{}", self.spell_place(place))
    }

    /// `items[i] ->`, or `<- representation.items[i]`.
    pub fn spell_edge(self, edge: &Edge) -> String {
        match edge {
            Edge::Forward(place) => format!("{} ->", self.spell_place(*place)),
            Edge::Backward(place) | Edge::Backing(place) => {
                format!("<- {}", self.spell_qualified(*place))
            }
            Edge::Tree(hops) => {
                let hops: Vec<String> = hops.iter().map(|hop| self.spell_hop(hop)).collect_vec();
                format!("({})*", hops.join(" "))
            }
        }
    }

    fn spell_hop(self, hop: &Hop) -> String {
        let edge = self.spell_edge(&hop.edge);
        format!("{edge} {}", self.spell(&hop.pattern))
    }

    /// The entities, and each condition in braces: `group {name = 'a'}`.
    pub fn spell(self, pattern: &Pattern) -> String {
        let mut parts = Vec::new();
        if !pattern.entities.is_empty() || pattern.is_empty() {
            parts.push(self.spell_entities(&pattern.entities));
        }
        for condition in &pattern.conditions {
            parts.push(match condition {
                Condition::Any(_) => self.spell_condition(condition),
                _ => format!("{{{}}}", self.spell_condition(condition)),
            });
        }
        parts.join(" ")
    }

    /// `name = 'a'`.
    pub fn spell_condition(self, condition: &Condition) -> String {
        match condition {
            Condition::Exactly(entity) => format!("no subtype of {}", self.entity(*entity).name()),
            Condition::Equals(place, value) => format!("{} = {value}", self.spell_place(*place)),
            Condition::Typed(place) => {
                let wrapper = place.wrapper.map(|ty| self.defined_type(ty).name());
                format!(
                    "{} is {}",
                    self.spell_place(*place),
                    wrapper.unwrap_or("set")
                )
            }
            Condition::Via(hop) => self.spell_hop(hop),
            Condition::Not(excluded) => match &excluded.conditions[..] {
                [Condition::Equals(place, value)] if excluded.entities.is_empty() => {
                    format!("{} != {value}", self.spell_place(*place))
                }
                _ => format!("not {}", self.spell(excluded)),
            },
            Condition::Any(cases) => {
                let each: Vec<String> =
                    cases.iter().map(|it| self.spell(&it.pattern)).collect_vec();
                format!("({})", each.join(" | "))
            }
        }
    }

    /// The least of each of two conflicting patterns that still conflicts, so that a message can
    /// name just the two things at fault.
    pub(crate) fn clash(self, first: &Pattern, second: &Pattern) -> (Pattern, Pattern) {
        let (first, second) = (self.case_for(first, second), self.case_for(second, first));
        let first = self.shrink(first, &|it| self.conflicts(it, second));
        let second = self.shrink(second, &|it| self.conflicts(&first, it));
        (first, second)
    }

    /// Of a choice, only the case for the other pattern's entities matters.
    fn case_for<'p>(self, own: &'p Pattern, other: &Pattern) -> &'p Pattern {
        let entities = Pattern::of(&other.entities);
        let is_meant = |case: &&Pattern| !self.conflicts(&Pattern::of(&case.entities), &entities);
        match own.cases().filter_vec(is_meant)[..] {
            [&only] if self.conflicts(only, other) => only,
            _ => own,
        }
    }

    /// The entities of a pattern or one of its conditions, if that is enough; or else all of it.
    fn shrink(self, pattern: &Pattern, is_enough: &dyn Fn(&Pattern) -> bool) -> Pattern {
        let mut parts = vec![Pattern::of(&pattern.entities)];
        parts.push_all(pattern.conditions.iter().map(|it| it.clone().into()));
        parts.into_iter().find(is_enough).unwrap_or(pattern.clone())
    }

    /// What a pattern asks for, in a sentence: "a `group`", or "`name = 'a'`".
    pub(crate) fn describe(self, pattern: &Pattern) -> String {
        match (&pattern.entities[..], &pattern.conditions[..]) {
            ([], []) => "an instance of no stated entity".to_owned(),
            ([], [only]) => format!("`{}`", self.spell_condition(only)),
            _ => crate::diagnostic::with_article(&format!("`{}`", self.spell(pattern))),
        }
    }

    /// "a `group`".
    pub(crate) fn describe_entities(self, entities: &[EntityId]) -> String {
        self.describe(&Pattern::of(entities))
    }
}
