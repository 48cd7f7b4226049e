//! Splits EXPRESS into tokens and drops remarks. It is given the text in lower case, so that a
//! name is a plain slice; a token's offset finds a string's original spelling.

use crate::error::{Fault, Parsed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    Number,
    /// A literal between apostrophes or double quotes, or a binary one after `%`.
    Quoted,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    /// The whole token, delimiters included, so that no literal equals a keyword.
    pub text: &'a str,
    pub at: usize,
}

/// The tokens of `text`, the last of which is [`Kind::End`].
pub(crate) fn tokens(text: &str) -> Parsed<Vec<Token<'_>>> {
    tokens_from(text, 0)
}

/// As [`tokens`], from the offset `at` on.
pub(crate) fn tokens_from(text: &str, mut at: usize) -> Parsed<Vec<Token<'_>>> {
    let bytes = text.as_bytes();
    let mut tokens = Vec::new();
    while at < bytes.len() {
        let (kind, end) = match &bytes[at..] {
            // 0x1A ends a text file under DOS.
            [b' ' | b'\t'..=b'\r' | 0x1A, ..] => (None, at + 1),
            [b'a'..=b'z', ..] => (Some(Kind::Word), word_end(bytes, at)),
            [b'0'..=b'9', ..] => (Some(Kind::Number), number_end(bytes, at)),
            [b'-', b'-', ..] => (None, line_end(bytes, at)),
            [b'(', b'*', ..] => (None, remark_end(bytes, at)?),
            [b'\'' | b'"', ..] => (Some(Kind::Quoted), string_end(bytes, at)?),
            [b'%', b'0' | b'1', ..] => (Some(Kind::Quoted), digits_end(bytes, at + 1)),
            [b':', b'<', b'>', b':', ..] => (Some(Kind::Symbol), at + 4),
            [b':', b'=', b':', ..] => (Some(Kind::Symbol), at + 3),
            [b':' | b'<' | b'>', b'=', ..]
            | [b'<', b'>' | b'*', ..]
            | [b'*', b'*', ..]
            | [b'|', b'|', ..] => (Some(Kind::Symbol), at + 2),
            [byte, ..] if b";:,.()[]{}<>=+-*/\\|?".contains(byte) => (Some(Kind::Symbol), at + 1),
            _ => (None, blank_end(text, at)?),
        };
        if let Some(kind) = kind {
            tokens.push(Token {
                kind,
                text: &text[at..end],
                at,
            });
        }
        at = end;
    }
    tokens.push(Token {
        kind: Kind::End,
        text: "",
        at,
    });
    Ok(tokens)
}

/// Schemas copied from web pages carry no-break and zero-width spaces.
fn blank_end(text: &str, at: usize) -> Parsed<usize> {
    let found = text[at..].chars().next().unwrap_or_default();
    if found.is_whitespace() || matches!(found, '\u{FEFF}' | '\u{200B}') {
        Ok(at + found.len_utf8())
    } else {
        Err(Fault::new(
            at,
            format!("the character {found:?} has no meaning in EXPRESS"),
        ))
    }
}

fn word_end(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && matches!(bytes[at], b'a'..=b'z' | b'0'..=b'9' | b'_') {
        at += 1;
    }
    at
}

fn line_end(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && !matches!(bytes[at], b'\n' | b'\r') {
        at += 1;
    }
    at
}

fn digits_end(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && bytes[at].is_ascii_digit() {
        at += 1;
    }
    at
}

fn number_end(bytes: &[u8], start: usize) -> usize {
    let mut at = digits_end(bytes, start);
    if bytes.get(at) == Some(&b'.') {
        at = digits_end(bytes, at + 1);
    }
    match bytes[at..] {
        [b'e', b'0'..=b'9', ..] => digits_end(bytes, at + 1),
        [b'e', b'+' | b'-', b'0'..=b'9', ..] => digits_end(bytes, at + 2),
        _ => at,
    }
}

pub(crate) fn remark_end(bytes: &[u8], start: usize) -> Parsed<usize> {
    let (mut at, mut depth) = (start + 2, 1_usize);
    while at + 1 < bytes.len() {
        match (bytes[at], bytes[at + 1]) {
            (b'(', b'*') => (at, depth) = (at + 2, depth + 1),
            (b'*', b')') if depth == 1 => return Ok(at + 2),
            (b'*', b')') => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Err(Fault::new(start, "this remark is never closed by `*)`"))
}

pub(crate) fn string_end(bytes: &[u8], start: usize) -> Parsed<usize> {
    let quote = bytes[start];
    let mut at = start + 1;
    while at < bytes.len() {
        if bytes[at] != quote {
            at += 1;
        } else if quote == b'\'' && bytes.get(at + 1) == Some(&quote) {
            at += 2;
        } else {
            return Ok(at + 1);
        }
    }
    Err(Fault::new(start, "this string is never closed"))
}
