//! The text of a STEP file (ISO 10303-21): its bytes, tokens, sections and escapes.
//!
//! Nothing here knows a schema. One pass checks the whole syntax and notes where every instance
//! and parameter starts; the graph gives them their meaning, and parses values on demand.
//!
//! Inlining is forced only in optimised builds: in others it costs compile time and gains little.

pub(crate) mod archive;
pub(crate) mod charset;
mod code_pages;
pub(crate) mod comments;
pub(crate) mod cursor;
pub(crate) mod fault;
pub(crate) mod file;
#[cfg(feature = "encodings")]
mod guess;
pub(crate) mod header;
pub(crate) mod instances;
pub(crate) mod limits;
mod number_list;
pub(crate) mod scan;
pub(crate) mod sections;
pub(crate) mod source;
pub(crate) mod text;
mod tokens;
pub(crate) mod values;
pub(crate) mod wide;
mod word;
