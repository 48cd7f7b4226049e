//! Reads, edits and writes STEP (ISO 10303) files as application objects.
//!
//! A [`Graph`] holds the instances of a file. An [`ArmObject`] is a plain struct, such as a part or
//! a property, that a mapping table stores in several of those instances. Objects refer to each
//! other by [`Ref`]. They come from three places, and work together on one graph:
//!
//! - `stepmap-ap214` has ready-made ones for AP203, AP214 and AP242 files.
//! - `stepmap-codegen` generates them from mapping tables, in a build script.
//! - `#[derive(ArmObject)]` maps a struct of your own:
//!
//! ```
//! # #[cfg(feature = "derive")] {
//! use stepmap::{ArmObject, Graph};
//!
//! #[derive(ArmObject)]
//! #[aim(entity = "product")]
//! struct Part {
//!     #[aim(path = "product.id")]
//!     number: String,
//! }
//!
//! let mut graph = Graph::new(); // or Graph::open("bracket.stp")?
//! let id = Part { number: "P-100".into() }.to_aim(&mut graph)?;
//! Part { number: "P-101".into() }.update(&mut graph, id)?;
//! assert_eq!(id.read(&graph)?.number, "P-101");
//! # }
//! # Ok::<(), stepmap::Error>(())
//! ```
//!
//! An edit that fails leaves the graph as it was, and [`Graph::save`] keeps all that was not edited
//! byte for byte. [`OpenOptions`] sets the schema, encoding and limits; [`validate`] checks a graph
//! against its schema.
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `derive` | The derive macro |
//! | `compression` | Zipped and gzipped files |
//! | `encodings` | Detects and reads strings in GBK, Shift-JIS and other encodings |
//! | `json` | The module `json`: objects of any type as the command line prints them |
//! | `rules` | `validate::Rules`, which evaluates the rules of an EXPRESS schema |
//! | `serde` | `Serialize` and `Deserialize` for the types that generated structs hold |
//! | `tables` | `Tables`, which runs mapping tables without compiling them to Rust; it includes `json` |

#[cfg(feature = "derive")]
#[doc(hidden)]
pub mod derived;
mod error;
mod graph;
mod huge_pages;
mod object;
mod part21;
#[cfg(feature = "rules")]
mod rules;
#[cfg(feature = "tables")]
mod tables;
pub mod validate;

pub use error::{Error, ErrorKind, Result};
#[cfg(feature = "subgraph")]
#[doc(hidden)]
pub use graph::subgraph;
pub use graph::{Graph, Header, Id, Instance, OpenOptions, Schema, Value};
#[cfg(feature = "json")]
pub use object::json;
#[doc(hidden)]
pub use object::rt;
pub use object::{
    All, AnyRef, ArmObject, Language, Measure, ObjectType, Ref, SubtypeOf, Supertype, Text,
    Translation,
};
#[doc(hidden)]
pub use part21::file::write_atomically;
#[cfg(feature = "derive")]
pub use stepmap_derive::ArmObject;
pub use stepmap_schema::{Builtin, Dictionary};
#[cfg(feature = "tables")]
pub use tables::Tables;
#[cfg(feature = "tables")]
#[doc(hidden)]
pub use tables::samples;
