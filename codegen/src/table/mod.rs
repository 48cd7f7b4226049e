//! Stage 1: files in any table format become rows.
//!
//! A file is decoded (`decode`) and recognised (`format`). The readers of the published layouts
//! (`pasted`, `clauses`, `html`, `module`) all give entries (`entry`), which become tables that
//! are merged (`merge`). A `.map` file (`map`) is laid over what came before it.

#[cfg(any(feature = "html", feature = "xml", feature = "yaml"))]
mod align;
mod clauses;
mod decode;
mod entry;
mod extension;
mod files;
mod format;
mod furniture;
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
mod rows;
mod text;
mod title;

use std::path::PathBuf;

pub use loader::Loader;
pub use map::to_map;
pub use rows::{Case, CaseMeaning, Count, Row, Table, Tables};

use crate::diagnostic::Finding;
use crate::source::Sources;

/// Reads files and folders, in order, and adds all that is wrong with them to `findings`.
pub fn load(paths: &[PathBuf], sources: &mut Sources, findings: &mut Vec<Finding>) -> Tables {
    let mut loader = Loader::new(sources, findings);
    for path in paths {
        loader.add_path(path);
    }
    loader.finish()
}

/// Reads one text in any format, under the name that diagnostics show.
pub fn load_text(
    name: &str,
    text: &str,
    sources: &mut Sources,
    findings: &mut Vec<Finding>,
) -> Tables {
    let mut loader = Loader::new(sources, findings);
    loader.add_text(name, text);
    loader.finish()
}
