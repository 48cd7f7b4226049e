//! What a value is, and how an instance gives it.
//!
//! ```text
//! element: product.id               a `ValueType::Text`, in `Storage::Text(product.id)`
//! path: action.chosen_method -> action_method
//!                                   a `ValueType::Reference`, and the instance is the value
//! ```

use crate::pattern::{Literal, Pattern, Place};

/// One type of value that a field can hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// The ARM name of the target, or a name for the type.
    pub name: String,
    /// The type.
    pub ty: ValueType,
}

/// The type of a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ValueType {
    /// A string.
    Text,
    /// A string with a language and translations.
    Translated,
    /// A real number.
    Real,
    /// An integer.
    Integer,
    /// True or false.
    Boolean,
    /// A number with a unit.
    Measure,
    /// Any Part 21 value.
    Raw,
    /// One of these items, each with its description.
    Enumeration(Vec<(String, String)>),
    /// A reference.
    Reference(Target),
    /// One row of an aggregate of aggregates.
    List(Box<ValueType>),
}

/// What a reference refers to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Target {
    /// An application object that has a plan.
    Object(String),
    /// An application object that has no table.
    Marker(String),
    /// An AIM entity or select.
    Aim(String),
}

/// What the target of a reference must be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TargetTest {
    /// What the path asks of it.
    pub pattern: Pattern,
    /// An object that it must be too.
    pub object: Option<String>,
}

/// How an instance gives a value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Storage {
    /// The instance is the value.
    #[default]
    Reference,
    /// It is a number with a unit.
    Measure,
    /// That it exists means true.
    Present,
    /// A string stands here.
    Text(Place),
    /// A string stands here, and language assignments call it by this name.
    Translated(Place, String),
    /// A real stands here.
    Real(Place),
    /// An integer stands here.
    Integer(Place),
    /// Some value stands here.
    Raw(Place),
    /// A list of this type stands here, and any references in it are to such targets.
    Lists(Place, ValueType, TargetTest),
    /// One of these literals stands here.
    Literals(Place, Vec<(Chosen, Literal)>),
    /// The instance is like one of these, the most specific first.
    Choice(Vec<(Chosen, Pattern)>),
}

/// The value that a literal or an alternative stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Chosen {
    /// A truth value.
    Truth(bool),
    /// An item of an enumeration.
    Item(String),
}

impl ValueType {
    /// The type itself, or that of the innermost members of a list.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::List(member) => member.innermost(),
            _ => self,
        }
    }

    /// What a value of this type is, in words.
    pub fn description(&self) -> &'static str {
        match self {
            Self::Text => "a text",
            Self::Translated => "a text with languages",
            Self::Real => "a real number",
            Self::Integer => "an integer",
            Self::Boolean => "true or false",
            Self::Measure => "a number with a unit",
            Self::Raw => "a value whose type varies",
            Self::Enumeration(_) => "one of some fixed values",
            Self::Reference(_) => "an instance",
            Self::List(_) => "a list",
        }
    }

    /// A name for a variant of this type.
    pub fn name(&self) -> &str {
        match self {
            Self::Text | Self::Translated => "text",
            Self::Real => "real",
            Self::Integer => "integer",
            Self::Boolean => "boolean",
            Self::Measure => "measure",
            Self::Raw => "value",
            Self::Enumeration(_) => "item",
            Self::List(_) => "list",
            Self::Reference(Target::Aim(_)) => "instance",
            Self::Reference(Target::Object(name) | Target::Marker(name)) => name,
        }
    }
}

impl Storage {
    /// Where the value stands, if in one attribute.
    pub fn place(&self) -> Option<Place> {
        match self {
            Self::Text(place)
            | Self::Translated(place, _)
            | Self::Real(place)
            | Self::Integer(place)
            | Self::Raw(place)
            | Self::Lists(place, ..)
            | Self::Literals(place, _) => Some(*place),
            Self::Reference | Self::Measure | Self::Present | Self::Choice(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::field;

    #[test]
    fn a_text_has_a_place_and_a_reference_has_none() {
        let text = field("product", "product.id");
        assert_eq!(text.variants[0].ty, ValueType::Text);
        assert!(text.paths[0].storage.place().is_some());
        let method = field("action", "action.chosen_method -> action_method");
        let target = Target::Aim("action_method".to_owned());
        assert_eq!(method.variants[0].ty, ValueType::Reference(target));
        assert_eq!(method.paths[0].storage.place(), None);
    }
}
