//! The crate's one error type: a cause, and as much as is known of where it arose.

use std::fmt;

use crate::Id;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not read or write a file.
    Io,
    /// The input is not a well-formed STEP file.
    Syntax,
    /// The input is past one of the stated limits.
    Limit,
    /// The input needs an encoding, a cargo feature or a construct that is not available.
    Unsupported,
    /// A name or a value does not fit the schema.
    Schema,
    /// The instances do not hold the object that was asked for.
    Read,
    /// The graph cannot be changed in the way that was asked for.
    Write,
}

/// A failure, with its place in a file or in an object.
///
/// It displays as `part.stp:12:7: cause` or as `group #200, element: cause`.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<String>,
    position: Option<(usize, usize)>,
    instance: Option<Id>,
    object: Option<&'static str>,
    attribute: Option<&'static str>,
    code: Option<&'static str>,
    related: Vec<&'static str>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            file: None,
            position: None,
            instance: None,
            object: None,
            attribute: None,
            code: None,
            related: Vec::new(),
        }))
    }

    #[cfg(feature = "json")]
    pub(crate) fn with_message(mut self, message: String) -> Self {
        self.0.message = message;
        self
    }

    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file = Some(file.to_string());
        self
    }

    pub(crate) fn at_position(mut self, line: usize, column: usize) -> Self {
        self.0.position = Some((line, column));
        self
    }

    pub(crate) fn at_instance(mut self, id: Id) -> Self {
        self.0.instance = Some(id);
        self
    }

    pub(crate) fn in_object(mut self, object: &'static str) -> Self {
        self.0.object = Some(object);
        self
    }

    pub(crate) fn in_attribute(mut self, attribute: &'static str) -> Self {
        self.0.attribute = Some(attribute);
        self
    }

    pub(crate) fn with_code(mut self, code: &'static str) -> Self {
        self.0.code = Some(code);
        self
    }

    pub(crate) fn related_to(mut self, attributes: Vec<&'static str>) -> Self {
        self.0.related = attributes;
        self
    }

    /// An edit that `stepmap-cad` refuses. It is no part of the API.
    #[doc(hidden)]
    pub fn refused(message: String) -> Self {
        Self::new(ErrorKind::Write, message)
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.position.map(|(line, _)| line)
    }

    /// The column at fault, counted in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.position.map(|(_, column)| column)
    }

    /// The instance that was being read or written.
    pub fn instance(&self) -> Option<Id> {
        self.0.instance
    }

    /// The application object that was being read or written.
    pub fn object(&self) -> Option<&str> {
        self.0.object
    }

    /// The attribute of that object.
    pub fn attribute(&self) -> Option<&str> {
        self.0.attribute
    }

    /// Why a read or write failed, as a short name such as `in-use`. It lets the project's crates tell
    /// causes apart without reading messages, and is no part of the API.
    #[doc(hidden)]
    pub fn code(&self) -> Option<&'static str> {
        self.0.code
    }

    /// The object's other attributes that have a part in a refusal, such as the one whose value
    /// the refused attribute's path runs through. Like `code`, it is no part of the API.
    #[doc(hidden)]
    pub fn related_attributes(&self) -> &[&'static str] {
        &self.0.related
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &*self.0;
        match (&details.file, details.position) {
            (Some(file), Some((line, column))) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some((line, column))) => write!(f, "line {line}, column {column}: ")?,
            (None, None) => {}
        }
        let subject = match (details.object, details.instance) {
            (Some(object), Some(id)) => Some(format!("{object} {id}")),
            (Some(object), None) => Some(object.to_owned()),
            (None, id) => id.map(|id| id.to_string()),
        };
        match (subject.as_deref(), details.attribute) {
            (Some(subject), Some(attribute)) => write!(f, "{subject}, {attribute}: ")?,
            (Some(part), None) | (None, Some(part)) => write!(f, "{part}: ")?,
            (None, None) => {}
        }
        f.write_str(&details.message)
    }
}

/// Prints the message, since this is what `main` and `unwrap` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
