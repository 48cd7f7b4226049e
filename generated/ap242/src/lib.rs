//! Dimensions, geometric tolerances, datums and saved views of STEP AP242 (ISO 10303-242),
//! generated from mapping tables. They refer to the parts and shapes of `stepmap-ap214`.
//!
//! Each object is one piece of a tolerance as a file stores it. For whole tolerances as plain
//! values, with their faces and units, use the module `pmi` of `stepmap-cad`.
//!
//! ```no_run
//! use stepmap::Graph;
//! use stepmap_ap242::GeometricTolerance;
//!
//! let graph = Graph::open("bracket.stp")?;
//! for tolerance in GeometricTolerance::all(&graph).objects() {
//!     let tolerance = tolerance?;
//!     println!("{:?} within {:?}", tolerance.kind, tolerance.value);
//! }
//! # Ok::<(), stepmap::Error>(())
//! ```

include!(concat!(env!("OUT_DIR"), "/objects.rs"));

/// What hangs on a dimension, a tolerance or a datum: notes, properties and identifiers.
///
/// `stepmap-cad` needs them to remove a tolerance whole. Most are another view of an object of
/// `stepmap-ap214`, so they are not among the crate's `OBJECTS`.
#[doc(hidden)]
pub mod attachments {
    include!(concat!(env!("OUT_DIR"), "/attachments.rs"));
}

/// The tables that the objects are generated from, as file name and text, in the order of
/// compiling. They are for the fourth edition of AP242, and follow those of `stepmap-ap214`.
#[doc(hidden)]
pub static TABLES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/tables.rs"));
