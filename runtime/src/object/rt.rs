//! What generated code calls. It is not meant for hand-written code, but stays compatible, since
//! users keep the files that `stepmap generate` made.

use std::sync::{Arc, OnceLock};

pub use super::datum::{Chosen, Datum, Field, Fields, Member, Record, same_set};
pub use super::handle::Target;
pub use super::object_type::{Count, Row, Shape};
pub use super::read::{Walk, read_attribute};
pub use super::symbol::{Attribute, Entity, Literal};
pub use super::write::Draft;
pub use crate::__object_methods as object_methods;
use crate::Dictionary;

/// A dictionary in compact form, which is loaded when first used.
#[derive(Debug)]
pub struct EmbeddedSchema {
    text: &'static str,
    loaded: OnceLock<Arc<Dictionary>>,
}

impl EmbeddedSchema {
    /// Wraps the output of `Dictionary::to_compact`.
    pub const fn new(text: &'static str) -> Self {
        Self {
            text,
            loaded: OnceLock::new(),
        }
    }

    /// The dictionary.
    pub fn dictionary(&self) -> Arc<Dictionary> {
        let load = || {
            Arc::new(
                Dictionary::from_compact(self.text)
                    .expect("the generator embeds a valid dictionary"),
            )
        };
        self.loaded.get_or_init(load).clone()
    }
}

/// Gives a struct the methods of `ArmObject` as its own, so that users import no trait.
#[doc(hidden)]
#[macro_export]
macro_rules! __object_methods {
    () => {
        /// Every object of this type or a subtype, by ascending instance number.
        /// One that cannot be read has its error, and stops no other.
        #[inline]
        pub fn all(graph: &$crate::Graph) -> $crate::All<'_, Self> {
            <Self as $crate::ArmObject>::all(graph)
        }

        /// Reads the object whose instance is `id`.
        pub fn from_aim(
            graph: &$crate::Graph,
            id: impl ::core::convert::Into<$crate::Ref<Self>>,
        ) -> $crate::Result<Self> {
            <Self as $crate::ArmObject>::from_aim(graph, id)
        }

        /// Writes the object as new instances. If that fails, the graph is as it was.
        #[inline]
        pub fn to_aim(&self, graph: &mut $crate::Graph) -> $crate::Result<$crate::Ref<Self>> {
            <Self as $crate::ArmObject>::to_aim(self, graph)
        }

        /// Makes the object at `id` equal to this one, and touches only what differs.
        pub fn update(
            &self,
            graph: &mut $crate::Graph,
            id: impl ::core::convert::Into<$crate::Ref<Self>>,
        ) -> $crate::Result<()> {
            <Self as $crate::ArmObject>::update(self, graph, id)
        }

        /// Removes the object at `id` with the instances that only it uses.
        pub fn remove(
            graph: &mut $crate::Graph,
            id: impl ::core::convert::Into<$crate::Ref<Self>>,
        ) -> $crate::Result<()> {
            <Self as $crate::ArmObject>::remove(graph, id)
        }
    };
}
