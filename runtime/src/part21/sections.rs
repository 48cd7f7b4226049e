//! The frame of a file: its header, the sections of edition 3, and where its data sections are.

use std::ops::Range;

use stepmap_schema::{Map, PushAll};

use super::cursor::{Cursor, spelling, unbroken};
use super::fault::{Fault, is_conflict_marker};
use super::header::HeaderSection;
use super::source::Source;
use crate::ErrorKind;

/// What a file holds apart from its instances.
#[derive(Default)]
pub(crate) struct Frame {
    pub(crate) header: HeaderSection,
    /// The strings of `FILE_SCHEMA`.
    pub(crate) schemas: Vec<String>,
    /// The offset of `FILE_SCHEMA`, or of the header if it has none.
    pub(crate) schema_offset: usize,
    /// The instance numbers that the anchor and reference sections use.
    pub(crate) external_numbers: Vec<u64>,
    /// The URI of each instance number that the reference section defines.
    pub(crate) references: Map<u64, String>,
    /// The instance number of each name of the anchor section that stands for one instance.
    pub(crate) anchors: Map<String, u64>,
    pub(crate) data_sections: Vec<DataSection>,
    /// The offset of `END-ISO-10303-21`.
    pub(crate) end_of_file: usize,
}

/// A section that starts with `DATA;` or with `DATA('name',('SCHEMA'));`.
#[derive(Debug)]
pub(crate) struct DataSection {
    pub(crate) name: Option<String>,
    pub(crate) schema: Option<String>,
    /// The offset of its `ENDSEC`.
    pub(crate) end: usize,
}

/// Checks the frame of `source`. `read_instances` takes the content of each data section, and
/// returns the offset at which it stopped.
pub(crate) fn read<'a>(
    source: &'a Source,
    mut read_instances: impl FnMut(Cursor<'a>) -> Result<usize, Fault>,
) -> Result<Frame, Fault> {
    let mut frame = Frame::default();
    let mut cursor = source.cursor(0);
    opening(&mut cursor)?;
    header(source, &mut cursor, &mut frame)?;
    loop {
        cursor.token();
        frame.end_of_file = cursor.offset;
        if cursor.take_word("DATA") {
            let start = cursor.offset;
            if cursor.token() == b'(' {
                cursor.value(&mut (), 0)?;
            }
            let mut texts = strings_in(source, start..cursor.offset)?.into_iter();
            cursor.expect(b';', "`;`")?;
            cursor.offset = read_instances(cursor)?;
            frame.data_sections.push(DataSection {
                name: texts.next(),
                schema: texts.next(),
                end: cursor.offset,
            });
            statement(&mut cursor, "ENDSEC", "an instance or `ENDSEC;`")?;
        } else if cursor.take_word("ANCHOR") || cursor.take_word("REFERENCE") {
            cursor.expect(b';', "`;`")?;
            links(&mut cursor, &mut frame)?;
        } else {
            // What follows the end, such as signatures, is kept but not read.
            statement(
                &mut cursor,
                "END-ISO-10303-21",
                "`DATA;` or `END-ISO-10303-21;`",
            )?;
            return Ok(frame);
        }
    }
}

fn statement(cursor: &mut Cursor<'_>, word: &str, description: &str) -> Result<(), Fault> {
    cursor.token();
    if cursor.take_word(word) {
        return cursor.expect(b';', "`;`");
    }
    Err(cursor.unexpected(description))
}

fn opening(cursor: &mut Cursor<'_>) -> Result<(), Fault> {
    while cursor.take_word("\u{feff}") {}
    cursor.token();
    let rest = &cursor.bytes[cursor.offset..];
    let other_format = if cursor.bytes.trim_ascii().is_empty() {
        "the file is empty"
    } else if rest.starts_with(b"version https://git-lfs") {
        "this is a Git LFS pointer and not the STEP file itself; fetch that with `git lfs pull`"
    } else if rest.starts_with(b"<") && !is_conflict_marker(rest) {
        "this is XML or HTML, and not a STEP file in the text form of ISO 10303-21"
    } else {
        return statement(
            cursor,
            "ISO-10303-21",
            "the `ISO-10303-21;` that starts a STEP file",
        );
    };
    Err(Fault::new(cursor.offset, ErrorKind::Syntax, other_format))
}

fn header(source: &Source, cursor: &mut Cursor<'_>, frame: &mut Frame) -> Result<(), Fault> {
    cursor.token();
    frame.schema_offset = cursor.offset;
    statement(cursor, "HEADER", "`HEADER;`")?;
    frame.header = HeaderSection::read(cursor)?;
    for entity in &frame.header.entities {
        if entity.name == "FILE_SCHEMA" {
            frame.schema_offset = entity.span.start;
            frame
                .schemas
                .push_all(strings_in(source, entity.span.clone())?);
        }
    }
    Ok(())
}

/// The strings in `span`, at any depth. Its syntax has been checked.
fn strings_in(source: &Source, span: Range<usize>) -> Result<Vec<String>, Fault> {
    let mut cursor = Cursor::new(&source.bytes[..span.end], span.start);
    let mut strings = Vec::new();
    while cursor.offset < span.end {
        if cursor.token() == b'\'' {
            strings.push_all(source.text(cursor.offset as u32).map(String::from));
            cursor.string()?;
        } else {
            cursor.offset += 1;
        }
    }
    Ok(strings)
}

/// The number of an `=#12` here.
fn assigned_instance(mut cursor: Cursor<'_>) -> Option<u64> {
    cursor.expect(b'=', "`=`").ok()?;
    (cursor.token() == b'#').then(|| cursor.instance_number().ok())?
}

/// Passes over an anchor or reference section. It collects the instance numbers in it, the URI of
/// each `#22=<pin.stp#top>`, and the name of each `<top>=#12`.
fn links(cursor: &mut Cursor<'_>, frame: &mut Frame) -> Result<(), Fault> {
    let mut being_defined = None;
    loop {
        match cursor.token() {
            b'<' | b'=' | b'>' if is_conflict_marker(&cursor.bytes[cursor.offset..]) => {
                return Err(cursor.unexpected("`ENDSEC;`"));
            }
            b'<' => {
                let length = cursor.distance_to(b'>', b'>');
                let length = length.ok_or_else(|| cursor.unexpected("a `<name>`"))?;
                let text = unbroken(&cursor.bytes[cursor.offset + 1..cursor.offset + length]);
                let text = String::from_utf8_lossy(&text).into_owned();
                cursor.offset += length + 1;
                if let Some(number) = being_defined.take() {
                    frame.references.insert(number, text);
                } else if let Some(number) = assigned_instance(*cursor) {
                    frame.anchors.get_or_insert(text, number);
                }
            }
            b';' => {
                being_defined = None;
                cursor.offset += 1;
            }
            b'\'' => _ = cursor.string()?,
            b'#' if cursor
                .bytes
                .get(cursor.offset + 1)
                .is_some_and(u8::is_ascii_digit) =>
            {
                let number = cursor.instance_number()?;
                frame.external_numbers.push(number);
                being_defined = (cursor.token() == b'=').then_some(number);
            }
            b'A'..=b'Z' | b'a'..=b'z' => {
                if spelling(cursor.keyword("a name")?).eq_ignore_ascii_case("ENDSEC") {
                    return cursor.expect(b';', "`;`");
                }
            }
            b'!'..=b'.' | b'0'..=b'~' => cursor.offset += 1,
            _ => return Err(cursor.unexpected("`ENDSEC;`")),
        }
    }
}
