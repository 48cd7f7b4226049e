//! The frame of a file: its header, the sections of edition 3, and where its data sections are.

use super::cursor::{Cursor, spelling};
use super::fault::Fault;
use super::source::Source;
use crate::ErrorKind;

/// What a file holds apart from its instances.
#[derive(Default)]
pub(crate) struct Frame {
    /// The strings of `FILE_SCHEMA`.
    pub(crate) schemas: Vec<String>,
    /// The offset of `FILE_SCHEMA`, or of the header if it has none.
    pub(crate) schema_offset: usize,
    /// The instance numbers that the anchor and reference sections use.
    pub(crate) external_numbers: Vec<u64>,
    /// The offset of the last data section's `ENDSEC`.
    pub(crate) end_of_data: Option<usize>,
    /// The offset of `END-ISO-10303-21`.
    pub(crate) end_of_file: usize,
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
            if cursor.token() == b'(' {
                cursor.value(&mut (), 0)?;
            }
            cursor.expect(b';', "`;`")?;
            cursor.offset = read_instances(cursor)?;
            frame.end_of_data = Some(cursor.offset);
            statement(&mut cursor, "ENDSEC", "an instance or `ENDSEC;`")?;
        } else if cursor.take_word("ANCHOR") || cursor.take_word("REFERENCE") {
            cursor.expect(b';', "`;`")?;
            links(&mut cursor, &mut frame.external_numbers)?;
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
    } else if rest.starts_with(b"<") {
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
    loop {
        cursor.token();
        let start = cursor.offset;
        let name = spelling(cursor.keyword("a header entity or `ENDSEC;`")?);
        if name.eq_ignore_ascii_case("ENDSEC") {
            return cursor.expect(b';', "`;`");
        }
        if cursor.token() != b'(' {
            return Err(cursor.unexpected("the `(` of a header entity"));
        }
        let mut parameters = *cursor;
        cursor.value(&mut (), 0)?;
        if name.eq_ignore_ascii_case("FILE_SCHEMA") {
            frame.schema_offset = start;
            while parameters.offset < cursor.offset {
                if parameters.token() == b'\'' {
                    frame
                        .schemas
                        .extend(source.text(parameters.offset as u32).map(String::from));
                    parameters.string()?;
                } else {
                    parameters.offset += 1;
                }
            }
        }
        cursor.expect(b';', "`;`")?;
    }
}

/// Passes over an anchor or reference section, and collects the instance numbers in it.
fn links(cursor: &mut Cursor<'_>, numbers: &mut Vec<u64>) -> Result<(), Fault> {
    loop {
        match cursor.token() {
            b'<' => {
                let length = cursor.distance_to(b'>', b'>');
                cursor.offset += length.ok_or_else(|| cursor.unexpected("a `<name>`"))? + 1;
            }
            b'\'' => _ = cursor.string()?,
            b'#' if cursor
                .bytes
                .get(cursor.offset + 1)
                .is_some_and(u8::is_ascii_digit) =>
            {
                numbers.push(cursor.instance_number()?);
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
