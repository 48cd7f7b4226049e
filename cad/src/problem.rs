//! What was wrong in a file, or was passed over.

use std::fmt;

use stepmap::{ErrorKind, Id};

/// Something that a file states and an answer lacks. It displays as `gearbox.stp:12: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// How bad it is.
    pub severity: Severity,
    /// What sort of thing went wrong. [`ErrorKind::Schema`] is an entity that the schema lacks.
    pub kind: ErrorKind,
    /// The instance at fault.
    pub instance: Option<Id>,
    /// The file, the line and the cause.
    pub message: String,
}

/// How bad a [`Problem`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Something was assumed, or is of a kind that is not read.
    Warning,
    /// Something is damaged, and is left out.
    Error,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}
