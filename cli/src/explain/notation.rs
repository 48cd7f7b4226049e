//! The parts of a plan in a few words each, close to the notation of the tables.

use stepmap::Value;
use stepmap_codegen::plan::{Chosen, Field, Way};
use stepmap_codegen::resolve::{CaseText, Condition, Edge, Literal, Member, Node, Place};
use stepmap_codegen::table::Count;
use stepmap_schema::{Dictionary, EntityId};

/// Spells things with the names of a schema.
#[derive(Clone, Copy)]
pub struct Notation<'a>(pub &'a Dictionary);

impl Notation<'_> {
    /// `a`, or `a + b` for a complex instance.
    pub fn entities(self, entities: &[EntityId]) -> String {
        let names = entities.iter().map(|&entity| self.0.entity(entity).name());
        names.collect::<Vec<_>>().join(" + ")
    }

    /// `items[i]`.
    pub fn place(self, place: Place) -> String {
        let name = self.0.attribute(place.attribute).name();
        match place.member {
            Member::Whole => name.to_owned(),
            Member::Each => format!("{name}[i]"),
            Member::Nth(position) => format!("{name}[{position}]"),
        }
    }

    /// `representation.items[i]`.
    pub fn qualified(self, place: Place) -> String {
        let owner = self.0.attribute(place.attribute).owner();
        format!("{}.{}", self.0.entity(owner).name(), self.place(place))
    }

    /// `items[i] ->`, or `<- representation.items[i]`.
    pub fn edge(self, edge: &Edge) -> String {
        match edge {
            Edge::Forward(place) => format!("{} ->", self.place(*place)),
            Edge::Backward(place) | Edge::Backing(place) => {
                format!("<- {}", self.qualified(*place))
            }
            Edge::Tree(hops) => {
                let hops = hops.iter().map(|hop| self.hop(&hop.edge, &hop.node));
                format!("({})*", hops.collect::<Vec<_>>().join(" "))
            }
        }
    }

    fn hop(self, edge: &Edge, node: &Node) -> String {
        format!("{} {}", self.edge(edge), self.node(node))
    }

    /// The entities, and each condition in braces.
    pub fn node(self, node: &Node) -> String {
        let mut words = Vec::new();
        words.extend((!node.types.is_empty()).then(|| self.entities(&node.types)));
        words.extend(node.conditions.iter().map(|condition| match condition {
            Condition::Any(_) => self.condition(condition),
            _ => format!("{{{}}}", self.condition(condition)),
        }));
        match words.is_empty() {
            true => ANY_INSTANCE.to_owned(),
            false => words.join(" "),
        }
    }

    /// One condition.
    pub fn condition(self, condition: &Condition) -> String {
        match condition {
            Condition::Exactly(entity) => format!("no subtype of {}", self.entities(&[*entity])),
            Condition::Equals(place, value) => {
                format!("{} = {}", self.place(*place), literal(value))
            }
            Condition::Typed(place) => {
                let wrapper = place.wrapper.map(|ty| self.0.defined_type(ty).name());
                format!("{} is {}", self.place(*place), wrapper.unwrap_or("set"))
            }
            Condition::Via(hop) => self.hop(&hop.edge, &hop.node),
            Condition::Not(node) => match &node.conditions[..] {
                [Condition::Equals(place, value)] if node.types.is_empty() => {
                    format!("{} != {}", self.place(*place), literal(value))
                }
                _ => format!("not {}", self.node(node)),
            },
            Condition::Any(alternatives) => {
                let each = alternatives.iter().map(|one| self.node(&one.node));
                format!("({})", each.collect::<Vec<_>>().join(" | "))
            }
        }
    }
}

/// What stands for the entities of an instance of which none is stated.
pub const ANY_INSTANCE: &str = "any instance";

/// A literal as a table has it: a text is not escaped beyond its apostrophes.
pub fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Text(text) => format!("'{}'", text.replace('\'', "''")),
        _ => value(literal).to_string(),
    }
}

/// A literal as a value in a STEP file.
pub fn value(literal: &Literal) -> Value {
    match literal {
        Literal::Text(text) => text.as_str().into(),
        Literal::Integer(integer) => (*integer).into(),
        Literal::Real(bits) => f64::from_bits(*bits).into(),
        Literal::Enumeration(item) => Value::enumeration(item),
    }
}

/// An item or a truth value.
pub fn chosen(chosen: &Chosen) -> String {
    match chosen {
        Chosen::Truth(truth) => truth.to_string(),
        Chosen::Item(item) => item.clone(),
    }
}

/// `#1 #4`.
pub fn cases(cases: &[CaseText]) -> String {
    let labels = cases.iter().map(|case| format!("#{}", case.label));
    labels.collect::<Vec<_>>().join(" ")
}

/// What stands for the value of a field: `<name>`.
pub fn placeholder(field: &str) -> String {
    format!("<{field}>")
}

/// How many values a field has.
pub fn count(field: &Field) -> &'static str {
    match field.count {
        Count::One => "one",
        Count::Optional => "optional",
        Count::Set => "set",
        Count::List => "list",
    }
}

/// The name of the type that a way reads.
pub fn variant<'a>(field: &'a Field, way: &Way) -> &'a str {
    &field.variants[way.variant].name
}
