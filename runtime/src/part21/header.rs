//! The header section: its entities, and where their parameters are.

use std::ops::Range;

use super::cursor::{Cursor, spelling};
use super::fault::Fault;
use super::values::Observer;

/// One `NAME(..);` of the header.
pub(crate) struct HeaderEntity {
    /// In upper case.
    pub(crate) name: String,
    /// From its name to its `)`.
    pub(crate) span: Range<usize>,
    /// The offset of each parameter.
    pub(crate) parameters: Vec<u32>,
}

/// All between `HEADER;` and its `ENDSEC`.
#[derive(Default)]
pub(crate) struct HeaderSection {
    pub(crate) span: Range<usize>,
    pub(crate) entities: Vec<HeaderEntity>,
    /// The offset of each string with bytes outside ASCII.
    pub(crate) foreign_texts: Vec<u32>,
}

/// Whether a parameter of a header entity is one string or a list of them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holds {
    Text,
    List,
}

/// The entities that every header starts with, in their order, and their parameters.
pub(crate) const REQUIRED: [(&str, &[(&str, Holds)]); 3] = [
    (
        "FILE_DESCRIPTION",
        &[
            ("description", Holds::List),
            ("implementation_level", Holds::Text),
        ],
    ),
    (
        "FILE_NAME",
        &[
            ("name", Holds::Text),
            ("time_stamp", Holds::Text),
            ("author", Holds::List),
            ("organization", Holds::List),
            ("preprocessor_version", Holds::Text),
            ("originating_system", Holds::Text),
            ("authorization", Holds::Text),
        ],
    ),
    ("FILE_SCHEMA", &[("schema_identifiers", Holds::List)]),
];

impl Observer for HeaderSection {
    fn foreign_text(&mut self, start: usize) {
        self.foreign_texts.push(start as u32);
    }
}

impl HeaderSection {
    /// Takes the entities from here on, and the `ENDSEC;` after them.
    pub(crate) fn read(cursor: &mut Cursor<'_>) -> Result<Self, Fault> {
        let mut section = Self::default();
        section.span.start = cursor.offset;
        loop {
            cursor.token();
            let start = cursor.offset;
            let name =
                spelling(cursor.keyword("a header entity or `ENDSEC;`")?).to_ascii_uppercase();
            if name == "ENDSEC" {
                section.span.end = start;
                return cursor.expect(b';', "`;`").map(|()| section);
            }
            if cursor.token() != b'(' {
                return Err(cursor.unexpected("the `(` of a header entity"));
            }
            let mut parameters = Vec::new();
            let mut more = cursor.open_list()?;
            while more {
                cursor.token();
                parameters.push(cursor.offset as u32);
                cursor.value(&mut section, 1)?;
                more = cursor.continue_list()?;
            }
            let span = start..cursor.offset;
            section.entities.push(HeaderEntity {
                name,
                span,
                parameters,
            });
            cursor.expect(b';', "`;`")?;
        }
    }

    /// The first entity of this name, which is in upper case.
    pub(crate) fn entity(&self, name: &str) -> Option<&HeaderEntity> {
        self.entities.iter().find(|entity| entity.name == name)
    }
}
