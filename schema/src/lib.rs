//! Reads EXPRESS (ISO 10303-11) and holds the dictionary of a schema.
//!
//! A [`Dictionary`] answers what a reader or writer of STEP files asks of a schema: which
//! entities exist, how they inherit, and which attributes they have in which order. It comes
//! from an EXPRESS file, from short forms on a [`SchemaPath`], or from one of the [`Builtin`]
//! application protocols.
//!
//! ```
//! use stepmap_schema::Builtin;
//!
//! let ap214 = Builtin::Ap214.dictionary();
//! let language = ap214.entity_named("LANGUAGE").unwrap();
//! assert!(ap214.is_a(language, ap214.entity_named("group").unwrap()));
//!
//! let slots = ap214.slots(&[language]);
//! let names: Vec<_> = slots.iter().map(|s| ap214.attribute(s.attribute).name()).collect();
//! assert_eq!(names, ["name", "description"]);
//! ```

mod atomic;
mod blank;
mod builtin;
mod collecting;
mod combination;
mod compact;
mod declarations;
mod dictionary;
mod edition;
mod encoding;
mod error;
mod express;
mod hashing;
mod link;
mod model;
mod packed;
mod printable;
mod short_form;
mod sorting;
mod suggest;
#[cfg(feature = "rules")]
#[doc(hidden)]
pub mod syntax;
mod text;

#[doc(hidden)]
pub use atomic::replace_file;
#[doc(hidden)]
pub use blank::Blank;
pub use builtin::Builtin;
#[doc(hidden)]
pub use collecting::{CollectVec, PushAll};
pub use dictionary::Dictionary;
#[doc(hidden)]
pub use edition::Edition;
#[doc(hidden)]
pub use encoding::{Wide, windows_1252};
pub use error::Error;
#[doc(hidden)]
pub use hashing::{HashIndex, Map, Set};
pub use model::{
    Aggregate, AggregateKind, Attribute, AttributeId, AttributeKind, Backing, DefinedType,
    Definition, Entity, EntityId, Named, Slot, Type, TypeId,
};
#[doc(hidden)]
pub use printable::{Medium, printable};
pub use short_form::{Linked, SchemaPath};
#[doc(hidden)]
pub use sorting::Order;
#[doc(hidden)]
pub use suggest::closest;

/// How deep types, expressions, statements and inheritance may nest. It bounds every
/// recursion over a schema; the published protocols stay below half of it.
const MAX_NESTING: usize = 100;
