//! The text of a JSON file, and where its objects stand in it.
//!
//! Objects are parsed one at a time and again when needed, since a tree of the whole file would
//! take many times its size.

use std::fmt;
use std::io::Read;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value as Json};

use super::decode::quoted;
use crate::part21::limits::check_size;
use crate::part21::wide::{Wide, to_utf8};
use crate::{Error, ErrorKind, Result};

/// Bytes in a file: some three million objects as `read` prints them.
const SIZE_LIMIT: u64 = 1 << 30;
/// Arrays and objects inside one another, enough for the deepest value of a STEP file.
const NESTING_LIMIT: usize = 100;
const TOO_DEEP: &str = "arrays and objects are nested deeper than the limit";

/// All of the input as text, from UTF-8, UTF-16 or UTF-32, without a byte-order mark.
pub(super) fn text(input: impl Read) -> Result<String> {
    text_within(input, SIZE_LIMIT)
}

fn text_within(input: impl Read, limit: u64) -> Result<String> {
    let mut bytes = Vec::new();
    input
        .take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Error::new(ErrorKind::Io, format!("cannot read the file: {error}")))?;
    check_size("the file", bytes.len() as u64, limit)?;
    if let Some(wide) = Wide::detect(&bytes) {
        bytes = to_utf8(wide, &bytes)?;
    }
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(.."\u{feff}".len());
    }
    String::from_utf8(bytes).map_err(|error| {
        let valid = String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
        let cause = "this is not UTF-8; save the file as UTF-8 or UTF-16";
        syntax_error(&valid, valid.len(), cause)
    })
}

/// The line and column of an offset.
pub(super) fn position(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    (
        before.matches('\n').count() + 1,
        before[line_start..].chars().count() + 1,
    )
}

fn syntax_error(text: &str, offset: usize, cause: &str) -> Error {
    let kind = match cause.starts_with(TOO_DEEP) {
        true => ErrorKind::Limit,
        false => ErrorKind::Syntax,
    };
    let (line, column) = position(text, offset);
    let advice = advice(text, offset).filter(|_| kind == ErrorKind::Syntax);
    let message = advice.map_or_else(|| cause.to_owned(), |advice| format!("{cause}; {advice}"));
    Error::new(kind, message).at_position(line, column)
}

/// What editors and other programs put into JSON, though it has no place there.
fn advice(text: &str, offset: usize) -> Option<&'static str> {
    let (before, rest) = text.split_at_checked(offset)?;
    let starts = |words: &[&str]| words.iter().any(|word| rest.starts_with(word));
    if starts(&["]", "}"]) && before.trim_end().ends_with(',') {
        Some("remove the comma before this bracket")
    } else if starts(&["//", "/*", "#"]) {
        Some("JSON has no comments")
    } else if starts(&["NaN", "Infinity"]) {
        Some("a number must be finite")
    } else if starts(&["'", "\u{201c}"]) {
        Some("strings need straight double quotes")
    } else if starts(&["```"]) {
        Some("remove the Markdown fence")
    } else {
        None
    }
}

/// Calls `visit` with the offset and value of each member of the file's array. Objects that follow
/// one another without an array around them, as `jq` prints them, are taken too.
pub(super) fn each_object(
    text: &str,
    mut visit: impl FnMut(usize, Json) -> Result<()>,
) -> Result<()> {
    let skip_space = |offset: usize| {
        text.len()
            - text[offset..]
                .trim_start_matches([' ', '\t', '\r', '\n'])
                .len()
    };
    let mut next = |offset: usize| {
        let (value, end) = value_at(text, offset)?;
        visit(offset, value).map(|()| skip_space(end))
    };
    let byte_at = |offset: usize| text.as_bytes().get(offset);
    let mut offset = skip_space(0);
    match byte_at(offset) {
        Some(b'[') => offset = skip_space(offset + 1),
        Some(b'{') => {
            while offset < text.len() {
                offset = next(offset)?;
            }
            return Ok(());
        }
        Some(_) => {
            return Err(syntax_error(
                text,
                offset,
                "expected a JSON array of objects",
            ));
        }
        None => return Err(syntax_error(text, offset, "the file is empty")),
    }
    if byte_at(offset) != Some(&b']') {
        offset = next(offset)?;
        while byte_at(offset) == Some(&b',') {
            offset = next(skip_space(offset + 1))?;
        }
    }
    match byte_at(offset) {
        Some(b']') if skip_space(offset + 1) == text.len() => Ok(()),
        Some(b']') => Err(syntax_error(
            text,
            skip_space(offset + 1),
            "there is text after the array",
        )),
        Some(_) => Err(syntax_error(text, offset, "expected `,` or `]`")),
        None => Err(syntax_error(text, offset, CUT_SHORT)),
    }
}

const CUT_SHORT: &str = "the file ends too soon; it may be truncated";

/// The value that starts at `offset`, and the offset after it.
pub(super) fn value_at(text: &str, offset: usize) -> Result<(Json, usize)> {
    let rest = &text[offset..];
    let mut values = serde_json::Deserializer::from_str(rest).into_iter::<Strict>();
    match values.next() {
        Some(Ok(Strict(value))) => Ok((value, offset + values.byte_offset())),
        Some(Err(error)) if !error.is_eof() => {
            // The parser counts lines and bytes from where it began.
            let lines = rest
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1));
            let within = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let message = error.to_string();
            let cause = message
                .rsplit_once(" at line ")
                .map_or(&*message, |parts| parts.0);
            Err(syntax_error(text, offset + within, cause))
        }
        _ => Err(syntax_error(text, text.len(), CUT_SHORT)),
    }
}

/// A value without a repeated key, of which `serde_json` would keep the last without a word.
struct Strict(Json);

impl<'de> Deserialize<'de> for Strict {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        AtDepth(0).deserialize(deserializer).map(Self)
    }
}

#[derive(Clone, Copy)]
struct AtDepth(usize);

impl AtDepth {
    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        match self.0 < NESTING_LIMIT {
            true => Ok(Self(self.0 + 1)),
            false => Err(E::custom(format_args!("{TOO_DEEP} of {NESTING_LIMIT}"))),
        }
    }
}

impl<'de> DeserializeSeed<'de> for AtDepth {
    type Value = Json;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Json, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for AtDepth {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Json, E> {
        Ok(truth.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_f64<E>(self, number: f64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Json, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Json, A::Error> {
        let (inner, mut members) = (self.deeper()?, Vec::new());
        while let Some(member) = access.next_element_seed(inner)? {
            members.push(member);
        }
        Ok(Json::Array(members))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Json, A::Error> {
        let (inner, mut members) = (self.deeper()?, Map::new());
        while let Some(key) = access.next_key::<String>()? {
            if members.contains_key(&key) {
                let cause = format!("the key {} comes twice in one object", quoted(&key));
                return Err(de::Error::custom(cause));
            }
            members.insert(key, access.next_value_seed(inner)?);
        }
        Ok(Json::Object(members))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_input_is_refused_at_the_limit() {
        let error = text_within(std::io::repeat(b' '), 1000).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert_eq!(text_within(&b"[ ]"[..], 3).unwrap(), "[ ]");
    }
}
