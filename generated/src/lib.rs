//! Application objects of STEP AP214 (ISO 10303-214), generated from mapping tables.
//!
//! ```
//! use stepmap::Graph;
//! use stepmap_ap214::Group;
//!
//! let mut graph = Graph::new();
//! let group = Group { name: "weld points".into(), ..Group::default() };
//! let id = group.to_aim(&mut graph)?;
//! assert_eq!(Group::from_aim(&graph, id)?, group);
//! # Ok::<(), stepmap::Error>(())
//! ```

include!(concat!(env!("OUT_DIR"), "/objects.rs"));
