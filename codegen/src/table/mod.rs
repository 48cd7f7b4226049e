//! Stage 1: files in any table format become rows.
//!
//! ```text
//! CRATE     product        41          object crate
//! label     product.name   41    ->      element: product
//!                                        attribute label
//!                                          element: product.name
//! ```
//!
//! `loader` runs these steps:
//!
//! 1. A file is found (`files`), decoded (`decode`) and recognised (`format`).
//! 2. The reader of a published layout (`pasted`, `clauses`, `html`, `module`) gives entries
//!    (`entry`). A new layout needs only such a reader. `phrases` finds what their cases mean.
//! 3. When all files are read, `extension` completes the paths that continue another module's.
//! 4. In the order of the files, published tables are merged (`merge`), and a `.map` file (`map`)
//!    is laid over what came before it.

#[cfg(any(feature = "html", feature = "xml", feature = "yaml"))]
mod align;
mod boilerplate;
mod cell;
mod clauses;
mod columns;
mod decode;
mod entry;
mod extension;
mod files;
mod format;
mod grid;
#[cfg(feature = "html")]
mod html;
pub mod limits;
mod loader;
mod map;
mod merge;
#[cfg(any(feature = "xml", feature = "yaml"))]
mod module;
mod pasted;
mod phrases;
mod report;
mod rows;
mod text;
mod title;

// What all readers speak in.
use columns::Column;
use entry::{Entry, Mapping};
use report::{Report, Result, error};

pub use cell::Cell;
pub(crate) use extension::missing_module;
pub use loader::{Input, Loader};
pub use map::to_map;
pub use rows::{Case, CaseMeaning, Count, Row, Table, Tables};
pub(crate) use text::is_name_char;
