//! Application objects of STEP AP214 (ISO 10303-214), generated from mapping tables.
//!
//! ```
//! use stepmap::Graph;
//! use stepmap_ap214::{AnyUnit, Property, SiUnit, SiUnitKind, SiUnitName};
//!
//! let mut graph = Graph::new();
//! let metre = SiUnit::new(SiUnitKind::Length, SiUnitName::Metre);
//! let unit = metre.to_aim(&mut graph)?.upcast();
//! let reach = Property::new("P1").with_description("reach").with_allowed_unit([unit]);
//! let id = reach.to_aim(&mut graph)?;
//!
//! assert_eq!(id.read(&graph)?, reach);
//! assert_eq!(unit.read_specific(&graph)?, AnyUnit::SiUnit(metre));
//! assert_eq!(Property::find_by_allowed_unit(&graph, unit).refs()?, [id]);
//! # Ok::<(), stepmap::Error>(())
//! ```

include!(concat!(env!("OUT_DIR"), "/objects.rs"));

/// The objects on which `stepmap-cad` is built: bodies, styles, and the links between models.
///
/// They take a file as exporters write it, so several may describe one instance, and some describe
/// what is inside an object of the crate's root. They change with `stepmap-cad`, and are no part of
/// the API.
#[doc(hidden)]
pub mod cad {
    include!(concat!(env!("OUT_DIR"), "/cad.rs"));
}

/// The objects that the edits of `stepmap-cad` write. They are no part of the API.
#[doc(hidden)]
pub mod edit {
    include!(concat!(env!("OUT_DIR"), "/edit.rs"));
}

/// The tables that the objects are generated from, as file name and text, in the order of
/// compiling. They are for AP214 joined with [`ALSO_AIM`].
#[doc(hidden)]
pub static TABLES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// The built-in schema whose further entities the tables name.
#[doc(hidden)]
pub const ALSO_AIM: &str = "ap203e2";
