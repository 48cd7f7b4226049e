//! Reads, edits and writes STEP files as application objects.

#[cfg(feature = "derive")]
#[doc(hidden)]
pub mod derived;
mod error;
mod graph;
mod object;
mod part21;
#[cfg(feature = "rules")]
mod rules;
pub mod validate;

pub use error::{Error, ErrorKind, Result};
pub use graph::{Graph, Id, Instance, OpenOptions, Schema, Value};
#[cfg(feature = "json")]
pub use object::json;
#[doc(hidden)]
pub use object::rt;
pub use object::{
    All, ArmObject, Language, Measure, ObjectType, Ref, SubtypeOf, Text, Translation,
};
#[doc(hidden)]
pub use part21::file::write_atomically;
#[cfg(feature = "derive")]
pub use stepmap_derive::ArmObject;
pub use stepmap_schema::{Builtin, Dictionary};
