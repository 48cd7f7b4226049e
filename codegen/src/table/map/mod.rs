//! The `.map` format: blocks that state some keys of an object or a row.
//!
//! ```text
//! stepmap 2
//! object crate
//!   element: product
//!   attribute label
//!     element: product.name
//! ```
//!
//! `parse` reads a file into `blocks`, `overlay` applies them to the tables so far, and `write`
//! gives tables back as text. A file that overlays nothing is only the simplest case.

mod blocks;
mod overlay;
mod parse;
mod replace;
mod write;

pub use blocks::Block;
pub use overlay::overlay;
pub use parse::{parse, starts_like_map};
pub use write::to_map;
