//! Compiles the mapping tables of STEP to Rust.

#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod table;
