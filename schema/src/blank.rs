//! The value of a mandatory attribute that nothing has set.

use crate::{Dictionary, EntityId, Named, Type};

/// A value that fits an attribute and says nothing.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    /// `''`
    Text,
    /// `()`
    Aggregate,
    /// An instance of this entity, which has only texts, all of them `''`.
    Instance(EntityId),
}

impl Dictionary {
    /// The blank value of a type, if it has one. A number has none: 0 means something.
    ///
    /// The generator asks the caller for every other mandatory attribute, and the runtime fills in
    /// these, so the two must agree.
    #[doc(hidden)]
    pub fn blank(&self, ty: &Type) -> Option<Blank> {
        match self.underlying(ty) {
            Type::String => Some(Blank::Text),
            Type::Aggregate(aggregate) if aggregate.lower == 0 => Some(Blank::Aggregate),
            &Type::Named(Named::Entity(entity)) if self.is_all_text(entity) => {
                Some(Blank::Instance(entity))
            }
            _ => None,
        }
    }
}
