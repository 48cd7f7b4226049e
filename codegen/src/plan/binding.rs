//! A user's own struct, as the derive macro describes it to the planner.
//!
//! ```text
//! #[aim(path = "action.id")]
//! id: Option<String>,              the attribute `id`: one text or none
//! ```
//!
//! Its Rust types take the place of an ARM schema. The object gets the struct's fields and no
//! others, so whatever else it needs must be settled without the caller.

use crate::resolve::{AttributeRow, DeclaredType};
use crate::vectors::Slices;

/// The struct.
#[derive(Debug)]
pub struct Binding {
    /// The index of its object's table.
    pub object: usize,
    /// Its name, for messages.
    pub name: String,
    /// Its fields.
    pub fields: Vec<BoundField>,
}

/// A field of the struct.
#[derive(Debug)]
pub struct BoundField {
    /// The attribute that it holds.
    pub attribute: String,
    /// How many values it holds.
    pub count: BoundCount,
    /// What each is.
    pub ty: BoundType,
    /// Whether its path stands on it, and not in a table file.
    pub has_path: bool,
}

/// How many values a Rust type holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundCount {
    /// `T`
    One,
    /// `Option<T>`
    Optional,
    /// `Vec<T>` or an array. The path says whether the order counts.
    Many,
}

/// What the Rust type of a value says about it.
#[derive(Debug, PartialEq, Eq)]
pub enum BoundType {
    /// What an ARM schema could declare too.
    Declared(DeclaredType),
    /// `Text`, which has languages.
    Translated,
    /// `Ref<T>`.
    Reference,
    /// `Id`.
    AnyReference,
    /// An enum, of which only the compiler knows the variants.
    Enum,
    /// An enum that is marked `kind`.
    Kind,
}

impl Binding {
    pub(super) fn field(&self, attribute: &str) -> Option<&BoundField> {
        self.fields.iter().find(|it| it.attribute == attribute)
    }

    /// Whether the struct has a field for a row. `rows` are all of the row's table.
    pub(super) fn takes(&self, row: &AttributeRow<'_>, rows: &[AttributeRow<'_>]) -> bool {
        let name = &row.row.attribute;
        let is_plain = |it: &AttributeRow<'_>| it.row.attribute == *name && it.language.is_none();
        // The languages of a text are left alone by a struct that asks only for the text.
        let is_for_languages = row.language.is_some() && rows.iter().any(is_plain);
        self.field(name)
            .is_some_and(|it| !is_for_languages || it.ty == BoundType::Translated)
    }

    /// The fields that hold the object's kinds, in the order of the choices.
    pub(super) fn kinds(&self) -> Vec<&BoundField> {
        let is_kind = |it: &BoundField| it.ty == BoundType::Kind && !it.has_path;
        self.fields.filter_vec(is_kind)
    }
}

impl BoundField {
    /// The name of its target among the objects that are implemented elsewhere. No table can
    /// have an object of this name.
    pub fn target(&self) -> String {
        format!("<{}>", self.attribute)
    }

    /// Its type, unless the table or the ARM schema has `stated` another.
    pub(super) fn declared_type(&self, stated: DeclaredType) -> DeclaredType {
        match (&self.ty, stated) {
            (BoundType::Kind, _) => DeclaredType::Enumeration,
            (BoundType::Declared(ty), DeclaredType::Unknown) => ty.clone(),
            (BoundType::Translated, DeclaredType::Unknown) => DeclaredType::Text,
            (_, stated) => stated,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stated_type_comes_before_that_of_the_struct() {
        let (count, ty) = (BoundCount::One, BoundType::Translated);
        let field = BoundField {
            attribute: "id".into(),
            count,
            ty,
            has_path: false,
        };
        assert_eq!(
            field.declared_type(DeclaredType::Unknown),
            DeclaredType::Text
        );
        assert_eq!(field.declared_type(DeclaredType::Real), DeclaredType::Real);
    }
}
