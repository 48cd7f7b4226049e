//! Reads, edits and writes STEP files as application objects.

#[allow(dead_code, reason = "the object layer is the caller of some builders")]
mod error;
#[allow(
    dead_code,
    reason = "the object layer and the validator are its callers"
)]
mod graph;
mod part21;
#[cfg(feature = "rules")]
mod rules;
pub mod validate;

pub use error::{Error, ErrorKind, Result};
pub use graph::{Graph, Id, Instance, OpenOptions, Schema, Value};
#[doc(hidden)]
pub use part21::file::write_atomically;
pub use stepmap_schema::{Builtin, Dictionary};
