//! Compiles the mapping tables of STEP (ISO 10303) to Rust, from a `build.rs`.
//!
//! # The first five minutes
//!
//! Add `stepmap` to `[dependencies]` and `stepmap-codegen` to `[build-dependencies]`. Put a table
//! in `tables/part.map`:
//!
//! ```text
//! object part
//!   element: product
//!   attribute number
//!     element: product.id
//! ```
//!
//! Compile it in `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), stepmap_codegen::Error> {
//!     stepmap_codegen::Config::new()
//!         .tables(["tables/part.map"])
//!         .compile("objects.rs")
//! }
//! ```
//!
//! Then `include!(concat!(env!("OUT_DIR"), "/objects.rs"));` gives your crate a struct `Part`
//! with `all`, `from_aim`, `to_aim`, `update` and `remove`. [`Config`] has the options.
//!
//! # The pipeline
//!
//! Each stage is a private module that returns its own type: `table` reads files into rows, `path`
//! parses their cells, `resolve` types them against the schemas, `plan` decides how each object is
//! read and written, `calls` turns that into calls of the runtime, and `emit` prints those as Rust.

#![allow(clippy::needless_doctest_main, reason = "a build script is its main")]

mod aim;
mod calls;
mod compilation;
mod config;

#[doc(hidden)]
pub mod derive;
mod diagnostic;
mod emit;
mod error;
mod path;
mod pattern;
mod plan;
mod resolve;
mod source;
mod table;
#[cfg(test)]
mod testing;
mod vectors;

pub use aim::Aim;
pub use compilation::Report;
pub use config::Config;
pub use diagnostic::{Diagnostic, Severity};
pub use error::Error;

/// Rows and finished plans, for stepmap's own crates to look at: `stepmap explain`, the derive macro, the
/// runtime's feature `tables`, and tests. It is no part of the public interface.
#[doc(hidden)]
pub mod view {
    pub use crate::calls::{Arm, Calls, ReadCall, Reading, TargetCall, When};
    pub use crate::compilation::Compilation;
    pub use crate::diagnostic::{Finding, suggestion};
    pub use crate::pattern::{
        CaseText, Condition, Edge, Hop, Literal, Part, Pattern, Place, Schema,
    };
    pub use crate::plan::{
        Chosen, Evidence, Field, FieldPath, Object, Origin, Plan, RowId, Slot, Step, Storage,
        Target, ValueType, Variant, Write,
    };
    pub use crate::source::{FileId, Sources, Span};
    pub use crate::table::limits::{MAX_FILE_BYTES, MAX_RUN_BYTES};
    pub use crate::table::{
        Case, CaseMeaning, Cell, Count, Input, Loader, Row, Table, Tables, to_map,
    };

    use crate::{Config, Error, Report};

    /// The plans and the report, if the plans can be run as they are.
    ///
    /// # Errors
    ///
    /// Where [`Config::generate`] fails for the tables or schemas, and if a target is known only as
    /// a Rust type.
    pub fn runnable(config: &Config) -> Result<(Compilation, Report), Error> {
        let compilation = config.compilation()?;
        let (report, objects) = (compilation.accepted()?, &compilation.plan.objects);
        let known: stepmap_schema::Set<_> = objects.iter().map(|it| &it.name).collect();
        let fields = objects.iter().flat_map(|it| &it.fields);
        for path in fields.flat_map(|it| &it.paths) {
            let target = match &path.storage {
                Storage::Lists(.., members) => &members.object,
                _ => &path.table,
            };
            if let Some(name) = target.iter().find(|name| !known.contains(name)) {
                return Err(Error::new(format!(
                    "`{name}` is known only by `extern_path`, which needs compiled code; give its table instead"
                )));
            }
        }
        Ok((compilation, report))
    }
}

/// Compiles the code in the guide.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Guide;
