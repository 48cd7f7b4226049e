//! What a `.map` file states, before it is applied, and the words that reading and writing share.

use stepmap_schema::Map;

use crate::source::Span;
use crate::table::{Case, CaseMeaning, Cell, Count};

/// The newest version of the format. In version 1, set phrases in the description of a case give
/// it a meaning; from version 2 on, only the keys in [`FACTS`] do.
pub const VERSION: u32 = 2;

/// The values of `count:`.
pub const COUNTS: [(&str, Count); 4] = [
    ("one", Count::One),
    ("optional", Count::Optional),
    ("set", Count::Set),
    ("list", Count::List),
];

/// The keys that list the cases with a meaning, as in `means true: #1`.
pub const FACTS: [(&str, Fact); 3] = [
    ("means true", Fact::Means(true)),
    ("means false", Fact::Means(false)),
    ("may be omitted", Fact::MayBeOmitted),
];

/// One part of a case's meaning.
#[derive(Clone, Copy)]
pub enum Fact {
    Means(bool),
    MayBeOmitted,
}

impl Fact {
    /// A meaning in which this fact holds, or does not, and which is otherwise the same.
    pub fn set(self, mut meaning: CaseMeaning, holds: bool) -> CaseMeaning {
        match self {
            Self::Means(truth) if holds => meaning.truth = Some(truth),
            Self::Means(truth) => meaning.truth = meaning.truth.filter(|old| *old != truth),
            Self::MayBeOmitted => meaning.may_be_omitted = holds,
        }
        meaning
    }
}

/// An `attribute` block, an `object` block, or a whole file. A key that it does not state is `None`.
#[derive(Default)]
pub struct Block {
    pub name: String,
    pub targets: Vec<String>,
    pub span: Span,
    /// The objects of a file, or the attributes of an object.
    pub blocks: Vec<Block>,
    /// The keys that it states, such as `path`, `case #1` and `drop`, and their values as notation.
    pub keys: Map<String, Cell>,
    /// The bytes of all its values, which each row that it matches gets a copy of.
    pub size: usize,
    pub doc: Option<String>,
    pub field_docs: Vec<(String, String)>,
    pub home_module: Option<String>,
    pub supertypes: Option<Vec<(String, Span)>>,
    pub cases: Vec<Case>,
    /// Each key of [`FACTS`] with its labels.
    pub facts: Vec<(Fact, Vec<(String, Span)>)>,
    pub count: Option<Count>,
    pub defaults: Vec<Cell>,
    pub also: Vec<Cell>,
    /// Each `replace:` with its `with:`.
    pub replacements: Vec<(Cell, Cell)>,
}

impl Block {
    /// Whether it can stand alone as a row.
    pub fn states_mapping(&self) -> bool {
        self.keys.contains_key("element") || self.keys.contains_key("path")
    }
}

/// What follows `attribute` in the block of a row.
pub fn title(attribute: &str, targets: &[String]) -> String {
    match targets {
        [] => attribute.to_owned(),
        _ => format!("{attribute} to {}", targets.join(", ")),
    }
}
