//! The `.map` format: blocks that state some keys of an object or a row.
//!
//! `parse` reads a file into blocks, `overlay` applies them to the tables so far, and `write`
//! gives tables back as text. A file that overlays nothing is only the simplest case.

mod overlay;
mod parse;
mod replace;
mod write;

pub use overlay::overlay;
pub use parse::{parse, starts_like_map};
pub use write::to_map;

use super::{Case, Count};
use crate::source::{Cell, Span};

/// The version of the format that is written, and the newest that is read.
const VERSION: u32 = 1;

/// The values of `count:`.
const COUNTS: [(&str, Count); 4] = [
    ("one", Count::One),
    ("optional", Count::Optional),
    ("set", Count::Set),
    ("list", Count::List),
];

/// What a `.map` file states.
#[derive(Debug, Default)]
pub struct File {
    defaults: Vec<Cell>,
    objects: Vec<Object>,
}

/// An `object` block, and the `attribute` blocks in it.
#[derive(Debug, Default)]
struct Object {
    own: Block,
    attributes: Vec<Block>,
}

/// The keys of a block; `None` where it does not state one.
#[derive(Debug, Default)]
struct Block {
    name: String,
    targets: Vec<String>,
    span: Span,
    doc: Option<String>,
    supertypes: Option<Vec<(String, Span)>>,
    cases: Vec<Case>,
    element: Option<Cell>,
    sources: Option<Vec<String>>,
    rules: Option<Vec<String>>,
    path: Option<Cell>,
    count: Option<Count>,
    copy: Option<Cell>,
    defaults: Vec<Cell>,
    also: Vec<Cell>,
    /// Each `replace:` with its `with:`.
    replacements: Vec<(Cell, Cell)>,
    drop: bool,
}

impl Block {
    /// Whether it can stand alone as a row.
    fn states_mapping(&self) -> bool {
        self.element.is_some() || self.path.is_some()
    }
}

/// The advice for a name that is none of the candidates.
fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    stepmap_schema::closest(name, candidates).map(|name| format!("did you mean `{name}`?"))
}
