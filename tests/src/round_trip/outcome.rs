//! What the round trips of a protocol came to.

use std::fmt;

/// How often each operation succeeded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// The objects of which a sample was added.
    pub objects: usize,
    /// The attribute rows of which a sample was added.
    pub rows: usize,
    /// The samples that were added as new objects.
    pub added: usize,
    /// Those that then read back equal.
    pub read_back: usize,
    /// Those that read back equal from the saved text, which fits the schema's structure.
    pub reopened: usize,
    /// The updates with the stored values that changed no byte.
    pub unchanged_updates: usize,
    /// The updates to other values that read back, also from the saved text. A sample has up to
    /// three.
    pub changing_updates: usize,
    /// The removals that left a valid file, with all targets and with nothing of the object.
    pub removed: usize,
}

/// An operation that may be refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    /// `to_aim`.
    Add,
    /// `update`, to values that `to_aim` accepts.
    Update,
    /// `remove`.
    Remove,
}

/// An operation that was not done, or not in full, but did no harm.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Refusal {
    /// The operation.
    pub operation: Operation,
    /// The row under test, or the object if the sample has only what is mandatory.
    pub row: String,
    /// The code of the error. It is `no-sample` if no values could be made to try, and
    /// `leaves-instances` if a removal has left instances that the add had made.
    pub code: &'static str,
    /// The error in words, for people only.
    pub message: String,
}

/// As a line of a list of exemptions: `update group.layer: in-use`.
impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operation = match self.operation {
            Operation::Add => "add",
            Operation::Update => "update",
            Operation::Remove => "remove",
        };
        write!(f, "{operation} {}: {}", self.row, self.code)
    }
}

/// What became of the objects of a protocol.
#[derive(Debug, Default)]
pub struct Outcome {
    /// What succeeded.
    pub counts: Counts,
    /// What was refused.
    pub refusals: Vec<Refusal>,
    /// What went wrong without an error, such as a value that reads back as another.
    pub failures: Vec<String>,
    /// Where generated code and uncompiled tables disagree, or a refusal changed the file.
    pub differences: Vec<String>,
}
