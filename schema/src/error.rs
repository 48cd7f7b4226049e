//! The error of this crate, and the lighter form in which the readers pass it around.

use std::fmt;

/// Why a schema could not be read. Displays as `file:line:column: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: String,
    place: Option<(usize, usize)>,
    cause: String,
}

impl Error {
    pub(crate) fn in_file(file: &str, cause: impl Into<String>) -> Self {
        Self {
            file: file.to_owned(),
            place: None,
            cause: cause.into(),
        }
    }

    /// The name of the file at fault.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1, unless the fault lies with the file as a whole.
    pub fn line(&self) -> Option<usize> {
        self.place.map(|(line, _)| line)
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.place.map(|(_, column)| column)
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some((line, column)) => write!(f, "{}:{line}:{column}: {}", self.file, self.cause),
            None => write!(f, "{}: {}", self.file, self.cause),
        }
    }
}

impl std::error::Error for Error {}

/// A cause at a byte offset. Only the entry points know the file and its text.
#[derive(Debug)]
pub(crate) struct Fault {
    pub at: usize,
    pub cause: String,
}

pub(crate) type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub(crate) fn new(at: usize, cause: impl Into<String>) -> Self {
        Self {
            at,
            cause: cause.into(),
        }
    }

    pub(crate) fn locate(self, file: &str, text: &str) -> Error {
        let (mut line, mut column, mut previous) = (1, 1, ' ');
        for character in text[..text.floor_char_boundary(self.at)].chars() {
            match (previous, character) {
                ('\r', '\n') => {}
                (_, '\n' | '\r') => (line, column) = (line + 1, 1),
                _ => column += 1,
            }
            previous = character;
        }
        Error {
            file: file.to_owned(),
            place: Some((line, column)),
            cause: self.cause,
        }
    }
}
