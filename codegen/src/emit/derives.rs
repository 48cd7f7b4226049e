//! Which of the standard traits a generated type can derive.
//!
//! A trait that is asked of every type goes to those that can have it: one real number in one
//! table should not keep all other objects from being `Eq`.

use crate::plan::{Field, Object, Origin, ValueType, Variant};
use crate::table::Count;
use crate::vectors::CollectVec;

/// The derive macros of the prelude.
pub const STANDARD_DERIVES: [&str; 9] = [
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Eq",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
];
/// The traits that every generated type has.
pub const ALWAYS: [&str; 3] = ["Clone", "Debug", "PartialEq"];

/// A type that is generated.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// The struct of an object.
    Struct(&'a Object),
    /// The enum with a variant for each of these objects.
    Family(&'a [&'a Object]),
    /// The enum with a value in each variant.
    Select(&'a [Variant]),
    /// An enum of items; a kind has a default.
    Items { is_kind: bool },
}

impl Subject<'_> {
    /// Whether it can derive the trait of this name, given that the enums in it do where they can.
    pub fn can_derive(self, name: &str) -> bool {
        match self {
            _ if ALWAYS.contains(&name) || !STANDARD_DERIVES.contains(&name) => true,
            Self::Struct(object) => object.fields.iter().all(|it| field_has(it, name)),
            Self::Items { is_kind } => name != "Default" || is_kind,
            _ if name == "Default" => false,
            Self::Family(objects) => objects.iter().all(|it| Self::Struct(it).can_derive(name)),
            Self::Select(variants) => variants.iter().all(|it| value_has(&it.ty, name)),
        }
    }

    /// The traits that it derives unasked.
    pub fn usual_derives(self) -> Vec<&'static str> {
        let has_set = |object: &Object| object.fields.iter().any(|it| it.count == Count::Set);
        let names = match self {
            // `methods` implements `PartialEq`, so that the order of a set's members does not count.
            Self::Struct(object) if has_set(object) => "Clone Debug Default",
            Self::Struct(_) | Self::Family(_) => "Clone Debug Default PartialEq",
            Self::Select(_) => "Clone Copy Debug PartialEq",
            Self::Items { .. } => "Clone Copy Debug Default PartialEq Eq Hash",
        };
        names
            .split(' ')
            .filter(|it| self.can_derive(it))
            .collect_vec()
    }
}

fn field_has(field: &Field, name: &str) -> bool {
    match (name, field.count) {
        ("Default", Count::One) => {
            field.origin == Origin::Kind
                || matches!(&field.variants[..], [only] if value_has(&only.ty, name))
        }
        ("Default", _) => true,
        ("Copy", Count::Set | Count::List) => false,
        // Derived, these would go by the order of the members, which equality does not.
        ("Hash" | "Ord" | "PartialOrd", Count::Set) => false,
        _ => Subject::Select(&field.variants).can_derive(name),
    }
}

fn value_has(ty: &ValueType, name: &str) -> bool {
    match ty {
        ValueType::Integer | ValueType::Boolean => true,
        ValueType::Text => name != "Copy",
        ValueType::Translated => matches!(name, "Default" | "Eq" | "Hash"),
        ValueType::Real => matches!(name, "Copy" | "Default" | "PartialOrd"),
        ValueType::Reference(_) | ValueType::Enumeration(_) => name != "Default",
        ValueType::List(member) => name == "Default" || name != "Copy" && value_has(member, name),
        ValueType::Measure | ValueType::Raw => false,
    }
}
