//! What a CAD user asks of a STEP file: its parts, where each is, and their bodies, colours and
//! properties. It reads AP203, AP214 and AP242, and gives lengths in millimetres.
//!
//! ```
//! # std::env::set_current_dir("tests/cases").unwrap();
//! let model = stepmap_cad::Model::open("parent-first.stp")?;
//! for occurrence in model.occurrences() {
//!     let [x, y, z] = occurrence.matrix().origin();
//!     println!("{} at ({x}, {y}, {z})", occurrence.title());
//!     for body in occurrence.bodies() {
//!         println!("  {} is {:?}", body.name, body.colour);
//!     }
//! }
//! assert!(model.problems().is_empty());
//! # Ok::<(), stepmap::Error>(())
//! ```
//!
//! | Type | Is |
//! |---|---|
//! | [`Model`] | A file |
//! | [`Part`] | A part or an assembly, stored once however often it is used |
//! | [`Component`] | One use of a part in an assembly, with its [`Matrix`] to that assembly |
//! | [`Occurrence`] | One place in the whole tree, with its matrix to the root |
//! | [`Body`] | A solid, a shell or a mesh of a part, with its [`Colour`] and its faces |
//!
//! A [`Model`] can be edited too: see [`Model::add_part`], [`Model::place`], [`Model::extract`] and
//! [`Model::import`]. An edit that fails changes nothing.
//!
//! Only what is asked for is read. No question fails: what is damaged is left out of the answer,
//! and [`Model::problems`] says what and why.

mod body;
mod bom;
mod component;
mod edit;
mod files;
mod group;
mod matrix;
mod model;
mod occurrence;
mod occurrence_style;
mod part;
mod placement;
pub mod pmi;
mod problem;
mod property;
mod shape;
mod source;
mod style;
mod unit;

pub use body::{Body, BodyKind, Face};
pub use bom::{BomLine, Visit};
pub use component::Component;
pub use edit::{Extract, Extractor, Imported};
pub use matrix::Matrix;
pub use model::Model;
pub use occurrence::{Occurrence, Occurrences};
pub use part::Part;
pub use problem::{Problem, Severity};
pub use property::{Property, PropertyValue};
pub use stepmap::{Builtin, Error, Id, Result};
pub use style::Colour;
pub use unit::Unit;
