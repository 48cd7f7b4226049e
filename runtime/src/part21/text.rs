//! The escapes of a Part 21 string, read and written.

use std::fmt::{self, Write};

use super::code_pages;
use super::cursor::Cursor;

/// What a backslash and the characters after it stand for.
pub(crate) enum Escape {
    Character(char),
    Text(String),
    /// `\S\c`: a code in the upper half of the current part of ISO 8859.
    UpperHalf(u8),
    /// `\PA\` to `\PI\`: the part of ISO 8859 from here on, counted from 1.
    CodePage(u8),
    /// `\N\` and `\F\` tell a printer where to break, and are no part of the text.
    PrintControl,
}

/// Takes the escape that starts here. A backslash that starts none is left: exporters write file
/// paths without doubling theirs.
pub(crate) fn escape(cursor: &mut Cursor<'_>) -> Option<Escape> {
    let mut ahead = *cursor;
    let backslash = |ahead: &mut Cursor<'_>| ahead.take(b'\\').then_some(());
    backslash(&mut ahead)?;
    let escape = match ahead.take_if(|byte| byte != 0)? {
        b'\\' => Escape::Character('\\'),
        b'S' => {
            backslash(&mut ahead)?;
            Escape::UpperHalf(ahead.take_if(|byte| matches!(byte, b' '..=b'~'))? + 0x80)
        }
        b'P' => {
            let letter = ahead.take_if(|byte| matches!(byte, b'A'..=b'I'))?;
            backslash(&mut ahead)?;
            Escape::CodePage(letter - b'A' + 1)
        }
        b'N' | b'F' => {
            backslash(&mut ahead)?;
            Escape::PrintControl
        }
        b'X' if ahead.take(b'\\') => Escape::Character(char::from_u32(hex(&mut ahead, 2)?)?),
        b'X' if ahead.take_word("2\\") => Escape::Text(hex_run(&mut ahead, 4)?),
        b'X' if ahead.take_word("4\\") => Escape::Text(hex_run(&mut ahead, 8)?),
        _ => return None,
    };
    *cursor = ahead;
    Some(escape)
}

fn hex(cursor: &mut Cursor<'_>, digits: usize) -> Option<u32> {
    (0..digits).try_fold(0, |code, _| {
        let digit = cursor.take_if(|byte| byte.is_ascii_hexdigit())?;
        Some(code << 4 | char::from(digit).to_digit(16)?)
    })
}

/// The characters up to `\X0\`. Exporters put surrogate pairs there, so it is read as UTF-16.
fn hex_run(cursor: &mut Cursor<'_>, digits: usize) -> Option<String> {
    let mut units = Vec::new();
    while !cursor.take_word("\\X0\\") {
        let code = hex(cursor, digits)?;
        match u16::try_from(code) {
            Ok(unit) => units.push(unit),
            Err(_) => units.extend_from_slice(char::from_u32(code)?.encode_utf16(&mut [0; 2])),
        }
    }
    Some(String::from_utf16_lossy(&units))
}

/// The text that a string's content stands for. The content has no line breaks left.
pub(crate) fn unescape(content: &str) -> String {
    let mut text = String::with_capacity(content.len());
    let mut cursor = Cursor::new(content.as_bytes(), 0);
    let mut code_page = 1;
    while let Some(distance) = cursor.distance_to(b'\'', b'\\') {
        text.push_str(&content[cursor.offset..][..distance]);
        cursor.offset += distance;
        match escape(&mut cursor) {
            Some(Escape::Character(character)) => text.push(character),
            Some(Escape::Text(run)) => text.push_str(&run),
            Some(Escape::UpperHalf(code)) => text.push(code_pages::iso_8859(code_page, code)),
            Some(Escape::CodePage(part)) => code_page = part,
            Some(Escape::PrintControl) => {}
            None => {
                text.push(char::from(cursor.byte()));
                if !cursor.take_word("''") {
                    cursor.offset += 1;
                }
            }
        }
    }
    text + &content[cursor.offset..]
}

/// Writes `text` as a string in printable ASCII, which is right in a file of any encoding.
pub(crate) fn write_string(out: &mut impl Write, text: &str) -> fmt::Result {
    // How many hexadecimal digits a character needs; 0 if it stands for itself.
    let digits_of = |character: char| match character {
        ' '..='~' => 0,
        ..='\u{ffff}' => 4,
        _ => 8,
    };
    out.write_char('\'')?;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        if matches!(first, '\'' | '\\') {
            out.write_char(first)?;
            out.write_char(first)?;
            rest = &rest[1..];
            continue;
        }
        let digits = digits_of(first);
        let end = rest.find(|next| matches!(next, '\'' | '\\') || digits_of(next) != digits);
        let run;
        (run, rest) = rest.split_at(end.unwrap_or(rest.len()));
        if digits == 0 {
            out.write_str(run)?;
            continue;
        }
        write!(out, "\\X{}\\", digits / 2)?;
        for character in run.chars() {
            write!(out, "{:0digits$X}", u32::from(character))?;
        }
        out.write_str("\\X0\\")?;
    }
    out.write_char('\'')
}
