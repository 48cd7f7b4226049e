//! Why no code was generated.

use std::fmt;

use crate::Diagnostic;
use crate::vectors::Slices;

/// A failed run. It displays every error that the run found, as a compiler does.
#[derive(Clone)]
pub struct Error {
    message: String,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self {
            message: message.to_string(),
            diagnostics: Vec::new(),
        }
    }

    pub(crate) fn in_tables(diagnostics: Vec<Diagnostic>) -> Self {
        let count = diagnostics.count_if(Diagnostic::is_error);
        let plural = if count == 1 { "" } else { "s" };
        Self {
            message: format!("the tables have {count} error{plural}"),
            diagnostics,
        }
    }

    /// The errors and warnings about the tables; none if the run failed for another reason.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The cause in one line, without the diagnostics.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        let mut errors = self.diagnostics.iter().filter(|it| it.is_error());
        errors.try_for_each(|diagnostic| write!(f, "\n\n{diagnostic}"))
    }
}

/// The same as `Display`, since this is what a build script's `main` prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
