//! What generated code calls. It is not meant for hand-written code, but stays compatible, since
//! users keep the files that `stepmap generate` made.

use std::sync::{Arc, OnceLock};

pub use super::all::find_by;
pub use super::datum::{Chosen, Datum, Field, Fields, Member, Nested, Record, same_set};
pub use super::handle::Target;
pub use super::object_type::{Count, Row, Shape};
pub use super::read::{Walk, read_attribute};
pub use super::symbol::{Attribute, Entity, Literal};
pub use super::write::Draft;
pub use crate::__object_methods as object_methods;
use crate::Dictionary;

/// For each kind of an object, the entities that its instance always is, supertypes included.
pub type Entities = &'static [&'static [&'static str]];

/// The number of an instance that several values of one object share.
pub type Slot = u16;

/// Each value has an instance of its own.
pub const UNSHARED: Slot = 0;

/// One kind of target of a select: its variant's name, its test, and the instance that holds all
/// targets of this kind.
pub type Variant = (&'static str, fn(&mut Walk<'_>), Slot);

/// All that the private module of generated code names.
pub mod prelude {
    pub use super::super::specific::{first_claim, read, select};
    pub use super::{
        Chosen, Count, Draft, Literal, Row, Shape, Slot, UNSHARED, Variant, Walk, object_methods,
    };
    pub use crate::{
        __arm_object as arm_object, __equality as equality, __finders as finders, __items as items,
        __readers as readers, __setters as setters, __symbols as symbols, __variants as variants,
    };
    pub use crate::{
        AnyRef, Graph, Id, Measure, ObjectType, Ref, Result, SubtypeOf, Supertype, Text, Value,
    };
}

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
