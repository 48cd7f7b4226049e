//! Spells patterns for messages and for `stepmap explain`, close to the notation of the tables.

use std::fmt;

use stepmap_schema::{AttributeId, EntityId};

use super::model::{Condition, Edge, Hop, Literal, Part, Pattern, Place};
use super::schema::Schema;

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
        let owner = self.entity(self.owner(attribute)).name();
        format!("{owner}.{}", self.attribute(attribute).name())
    }

    /// `a`, or `a + b` for a complex instance.
    pub fn spell_entities(self, entities: &[EntityId]) -> String {
        let names: Vec<&str> = entities.iter().map(|&it| self.entity(it).name()).collect();
        if names.is_empty() {
            "any instance".to_owned()
        } else {
            names.join(" + ")
        }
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
                let hops: Vec<String> = hops.iter().map(|hop| self.spell_hop(hop)).collect();
                format!("({})*", hops.join(" "))
            }
        }
    }

    fn spell_hop(self, hop: &Hop) -> String {
        format!(
            "{} {}",
            self.spell_edge(&hop.edge),
            self.spell(&hop.pattern)
        )
    }

    /// The entities, and each condition in braces: `group {name = 'a'}`.
    pub fn spell(self, pattern: &Pattern) -> String {
        let has_entities = !pattern.entities.is_empty() || pattern.is_empty();
        let entities = has_entities.then(|| self.spell_entities(&pattern.entities));
        let conditions = pattern.conditions.iter().map(|condition| match condition {
            Condition::Any(_) => self.spell_condition(condition),
            _ => format!("{{{}}}", self.spell_condition(condition)),
        });
        entities
            .into_iter()
            .chain(conditions)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// `name = 'a'`.
    pub fn spell_condition(self, condition: &Condition) -> String {
        match condition {
            Condition::Exactly(entity) => format!("no subtype of {}", self.entity(*entity).name()),
            Condition::Equals(place, value) => format!("{} = {value}", self.spell_place(*place)),
            Condition::Typed(place) => {
                let wrapper = place
                    .wrapper
                    .map_or("set", |ty| self.defined_type(ty).name());
                format!("{} is {wrapper}", self.spell_place(*place))
            }
            Condition::Via(hop) => self.spell_hop(hop),
            Condition::Not(excluded) => match &excluded.conditions[..] {
                [Condition::Equals(place, value)] if excluded.entities.is_empty() => {
                    format!("{} != {value}", self.spell_place(*place))
                }
                _ => format!("not {}", self.spell(excluded)),
            },
            Condition::Any(cases) => {
                let each: Vec<String> = cases.iter().map(|it| self.spell(&it.pattern)).collect();
                format!("({})", each.join(" | "))
            }
        }
    }

    /// The least of each of two conflicting patterns that still conflicts, so that a message can
    /// name just the two things at fault.
    pub(crate) fn clash(self, first: &Pattern, second: &Pattern) -> (Pattern, Pattern) {
        // Of a choice, only the case for the other's entities matters.
        let in_case = |own: &Pattern, other: &Pattern| {
            let is_meant = |case: &&Pattern| {
                !self.conflicts(&Pattern::of(&case.entities), &Pattern::of(&other.entities))
            };
            let mut cases = own
                .choices()
                .flatten()
                .map(|it| &it.pattern)
                .filter(is_meant);
            let case = cases
                .next()
                .filter(|it| cases.next().is_none() && self.conflicts(it, other));
            case.unwrap_or(own).clone()
        };
        let (first, second) = (&in_case(first, second), &in_case(second, first));
        let first = self.shrink(first, &|it| self.conflicts(it, second));
        let second = self.shrink(second, &|it| self.conflicts(&first, it));
        (first, second)
    }

    fn shrink(self, pattern: &Pattern, is_enough: &dyn Fn(&Pattern) -> bool) -> Pattern {
        let conditions = pattern
            .conditions
            .iter()
            .map(|it| Pattern::from(it.clone()));
        let mut parts = [Pattern::of(&pattern.entities)]
            .into_iter()
            .chain(conditions);
        parts.find(is_enough).unwrap_or_else(|| pattern.clone())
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
