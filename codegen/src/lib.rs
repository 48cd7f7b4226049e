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
//! Each stage is a module with its own data type, and knows only the one before: `table` reads
//! files into rows, `path` parses their cells, `resolve` types them against the schemas, `plan`
//! decides how each object is read and written, and `emit` spells that as Rust. The stages are
//! visible to stepmap's own crates, and are no part of the public interface.

#![allow(clippy::needless_doctest_main, reason = "a build script is its main")]

mod compilation;
mod config;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod emit;
mod error;
#[doc(hidden)]
pub mod path;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod resolve;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod table;

#[doc(hidden)]
pub use compilation::Compilation;
pub use compilation::Report;
pub use config::{Aim, Config};
pub use diagnostic::{Diagnostic, Severity};
pub use error::Error;

/// Compiles the code in the guide.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Guide;
