//! Tokens and values: the one grammar behind both the opening pass and reading on demand.
//!
//! A line break may stand anywhere, also inside a token, because some systems cut lines at a fixed
//! width. No two tokens follow each other without punctuation, so ignoring breaks is never ambiguous.

use std::borrow::Cow;

use super::fault::Fault;
use super::{limits, text, word};
use crate::ErrorKind;

/// Is told what a value holds while its syntax is checked.
pub(crate) trait Observer {
    fn reference(&mut self, _number: u64) {}
    /// A string at `start` has bytes outside ASCII.
    fn foreign_text(&mut self, _start: usize) {}
    fn list(&mut self, _start: usize, _members: usize) {}
}

impl Observer for () {}

/// A position in the bytes of a file.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) offset: usize,
}

#[cfg_attr(not(debug_assertions), inline(always))]
const fn stands_for_itself(byte: u8) -> bool {
    matches!(byte, b' '..=b'&' | b'('..=b'[' | b']'..=b'~')
}

static STANDS_FOR_ITSELF: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < table.len() {
        table[byte] = stands_for_itself(byte as u8);
        byte += 1;
    }
    table
};

const fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The bytes that can start neither white space nor a comment.
static STARTS_TOKEN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = byte != b'/';
        byte += 1;
    }
    table
};

/// A token's bytes without the line breaks inside it.
pub(crate) fn unbroken(token: &[u8]) -> Cow<'_, [u8]> {
    if token.iter().any(|&byte| is_line_break(byte)) {
        let kept = token.iter().filter(|&&byte| !is_line_break(byte));
        Cow::Owned(kept.copied().collect())
    } else {
        Cow::Borrowed(token)
    }
}

/// An ASCII token as text, without the line breaks inside it.
pub(crate) fn spelling(token: &[u8]) -> Cow<'_, str> {
    match unbroken(token) {
        Cow::Borrowed(bytes) => str::from_utf8(bytes).unwrap_or_default().into(),
        Cow::Owned(bytes) => String::from_utf8(bytes).unwrap_or_default().into(),
    }
}

impl<'a> Cursor<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(bytes: &'a [u8], offset: usize) -> Self {
        Self { bytes, offset }
    }

    /// A cursor that is built anew. Calls that are not inlined get one, so that the address of the
    /// original is never taken and it can stay in registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn copy(&self) -> Self {
        Self::new(self.bytes, self.offset)
    }

    /// The byte here. The end reads as 0, which no token holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn byte(&self) -> u8 {
        self.bytes.get(self.offset).copied().unwrap_or(0)
    }

    /// The next byte that is no line break. The cursor stays, so that a token ends at its last byte.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lookahead(&self) -> (u8, usize) {
        match self.byte() {
            byte if byte > b'\r' => (byte, self.offset),
            _ => self.copy().after_line_breaks(),
        }
    }

    #[cold]
    fn after_line_breaks(mut self) -> (u8, usize) {
        while is_line_break(self.byte()) {
            self.offset += 1;
        }
        (self.byte(), self.offset)
    }

    /// Takes the next byte of a token, if it is `wanted`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn take_if(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let (byte, offset) = self.lookahead();
        wanted(byte).then(|| {
            self.offset = offset + 1;
            byte
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn take(&mut self, wanted: u8) -> bool {
        self.take_if(|byte| byte == wanted).is_some()
    }

    /// Takes a run of bytes up to one that `failures` marks, and says whether there was any.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_run(&mut self, failures: impl Fn(u64) -> u64 + Copy) -> bool {
        let start = self.offset;
        self.skip_run(failures);
        if is_line_break(self.byte()) {
            self.offset = self.copy().after_broken_run(failures);
        }
        self.offset > start
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_run(&mut self, failures: impl Fn(u64) -> u64) {
        loop {
            let failed = failures(word::at(self.bytes, self.offset));
            if failed != 0 {
                return self.offset += word::passed(failed);
            }
            self.offset += 8;
        }
    }

    #[cold]
    fn after_broken_run(mut self, failures: impl Fn(u64) -> u64) -> usize {
        while self
            .take_if(|byte| word::passed(failures(u64::from(byte))) > 0)
            .is_some()
        {}
        self.offset
    }

    /// Takes all of `word`, in any case, or nothing.
    pub(crate) fn take_word(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let mut letters = word.bytes();
        let found =
            letters.all(|letter| ahead.take_if(|b| b.eq_ignore_ascii_case(&letter)).is_some());
        if found {
            *self = ahead;
        }
        found
    }

    /// Moves over white space and comments, and returns the byte that starts the next token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn token(&mut self) -> u8 {
        loop {
            let byte = self.byte();
            if STARTS_TOKEN[usize::from(byte)] {
                return byte;
            } else if matches!(byte, b' ' | b'\t'..=b'\r') {
                self.offset += 1;
            } else if let Some(offset) = self.copy().after_rare_blank() {
                self.offset = offset;
            } else {
                return byte;
            }
        }
    }

    /// The end of a comment here, or of a no-break space as a copy from a web page leaves it.
    #[cold]
    fn after_rare_blank(mut self) -> Option<usize> {
        if self
            .bytes
            .get(self.offset..)?
            .starts_with("\u{a0}".as_bytes())
        {
            return Some(self.offset + 2);
        }
        if !self.take_word("/*") {
            return None;
        }
        loop {
            self.offset += self.distance_to(b'*', b'*')? + 1;
            if self.take(b'/') {
                return Some(self.offset);
            }
        }
    }

    /// Takes the punctuation mark `wanted` as the next token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn expect(&mut self, wanted: u8, description: &str) -> Result<(), Fault> {
        if self.byte() != wanted && self.token() != wanted {
            return Err(self.unexpected(description));
        }
        self.offset += 1;
        Ok(())
    }

    /// The fault of finding something else here than `expected`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn unexpected(&self, expected: &str) -> Fault {
        Fault::unexpected(self.bytes, self.offset, expected)
    }

    /// Takes the name of an entity or a type, as it is spelt.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn keyword(&mut self, description: &str) -> Result<&'a [u8], Fault> {
        let first = self.token();
        if !(first.is_ascii_alphabetic() || matches!(first, b'_' | b'!')) {
            return Err(self.unexpected(description));
        }
        let start = self.offset;
        self.offset += 1;
        self.take_run(word::non_name_bytes);
        Ok(&self.bytes[start..self.offset])
    }

    /// Takes the `#12` that starts here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn instance_number(&mut self) -> Result<u64, Fault> {
        self.offset += 1;
        let word = word::at(self.bytes, self.offset);
        let digits = word::passed(word::non_digits(word));
        if (1..8).contains(&digits) && !is_line_break((word >> (8 * digits)) as u8) {
            self.offset += digits;
            return Ok(word::decimal(word, digits));
        }
        let number;
        (number, self.offset) = self.copy().long_instance_number()?;
        Ok(number)
    }

    #[inline(never)]
    fn long_instance_number(mut self) -> Result<(u64, usize), Fault> {
        let start = self.offset;
        if !self.take_run(word::non_digits) {
            return Err(self.unexpected("an instance number after `#`"));
        }
        let mut digits = self.bytes[start..self.offset]
            .iter()
            .filter(|b| b.is_ascii_digit());
        let append =
            |number: u64, digit: &u8| number.checked_mul(10)?.checked_add(u64::from(digit - b'0'));
        match digits.try_fold(0, append) {
            Some(number) => Ok((number, self.offset)),
            None => {
                let cause = format!("this instance number is above the limit of {}", u64::MAX);
                Err(Fault::new(start - 1, ErrorKind::Limit, cause))
            }
        }
    }

    /// Takes the integer or real that starts here, as it is spelt.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn number(&mut self) -> Result<&'a [u8], Fault> {
        let start = self.offset;
        self.offset = match self.after_usual_number() {
            Some(end) => end,
            None => self.copy().after_any_number()?,
        };
        Ok(&self.bytes[start..self.offset])
    }

    /// The end of the number here, if it is in the usual form and a `,` or `)` follows directly.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn after_usual_number(&self) -> Option<usize> {
        let mut ahead = self.copy();
        ahead.offset += usize::from(ahead.byte() == b'-');
        let mut next = ahead.skip_few_digits()?;
        if next == b'.' {
            ahead.offset += 1;
            ahead.skip_run(word::non_digits);
            next = ahead.byte();
            if next == b'E' {
                ahead.offset += 1;
                ahead.offset += usize::from(matches!(ahead.byte(), b'+' | b'-'));
                next = ahead.skip_few_digits()?;
            }
        }
        matches!(next, b',' | b')').then_some(ahead.offset)
    }

    /// Moves over at least one digit, and returns the byte after the last.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_few_digits(&mut self) -> Option<u8> {
        let mut byte = Some(self.byte()).filter(u8::is_ascii_digit)?;
        while byte.is_ascii_digit() {
            self.offset += 1;
            byte = self.byte();
        }
        Some(byte)
    }

    #[inline(never)]
    fn after_any_number(mut self) -> Result<usize, Fault> {
        let is_sign = |byte| matches!(byte, b'+' | b'-');
        self.offset += usize::from(is_sign(self.byte()));
        let mut has_digits = self.take_run(word::non_digits);
        if self.take(b'.') {
            has_digits |= self.take_run(word::non_digits);
        }
        if has_digits && self.take_if(|byte| matches!(byte, b'E' | b'e')).is_some() {
            self.take_if(is_sign);
            has_digits = self.take_run(word::non_digits);
        }
        if !has_digits {
            return Err(self.unexpected("a digit"));
        }
        Ok(self.offset)
    }

    /// Whether the `.` here starts a real such as `.5`, and no enumeration.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn at_fraction(&self) -> bool {
        let after_point = Self::new(self.bytes, self.offset + 1);
        after_point.lookahead().0.is_ascii_digit()
    }

    /// Takes the `.NAME.` that starts here, and returns the name.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn enumeration(&mut self) -> Result<&'a [u8], Fault> {
        self.offset += 1;
        let start = self.offset;
        if !self.take_run(word::non_name_bytes) {
            return Err(self.unexpected("the name of an enumeration value"));
        }
        let name = &self.bytes[start..self.offset];
        if !self.take(b'.') {
            return Err(self.unexpected("the `.` that ends an enumeration value"));
        }
        Ok(name)
    }

    /// Takes the `"0FF"` that starts here, and returns the digits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn binary(&mut self) -> Result<&'a [u8], Fault> {
        self.offset += 1;
        let start = self.offset;
        while self.take_if(|byte| byte.is_ascii_hexdigit()).is_some() {}
        let digits = &self.bytes[start..self.offset];
        if !self.take(b'"') {
            return Err(self.unexpected("a hexadecimal digit or the `\"` that ends a binary"));
        }
        Ok(digits)
    }

    /// Takes the string that starts here. Returns what is between its apostrophes, and whether that
    /// is plain: ASCII that stands for itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn string(&mut self) -> Result<(&'a [u8], bool), Fault> {
        let start = self.offset + 1;
        self.offset = start;
        while stands_for_itself(self.byte()) {
            self.offset += 1;
        }
        let plain = self.take_closing_apostrophe();
        if !plain {
            self.offset = self.copy().after_string(start - 1)?;
        }
        Ok((&self.bytes[start..self.offset - 1], plain))
    }

    /// How far ahead the nearer of two bytes is.
    pub(crate) fn distance_to(&self, one: u8, other: u8) -> Option<usize> {
        self.bytes[self.offset..]
            .iter()
            .position(|&byte| byte == one || byte == other)
    }

    /// Whether the string that starts here is `expected`; `None` if only decoding it can tell.
    #[inline]
    pub(crate) fn string_is(mut self, expected: &str) -> Option<bool> {
        let pairs = self.bytes[self.offset + 1..]
            .iter()
            .zip(expected.as_bytes());
        let alike = pairs
            .take_while(|&(found, wanted)| {
                found == wanted && STANDS_FOR_ITSELF[usize::from(*found)]
            })
            .count();
        self.offset += 1 + alike;
        if stands_for_itself(self.byte()) {
            return Some(false);
        }
        self.take_closing_apostrophe()
            .then_some(alike == expected.len())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_closing_apostrophe(&mut self) -> bool {
        let after = Self::new(self.bytes, self.offset + 1);
        let closes = self.byte() == b'\'' && after.lookahead().0 != b'\'';
        self.offset += usize::from(closes);
        closes
    }

    /// The end of the string that the cursor is inside of.
    #[cold]
    fn after_string(mut self, opening: usize) -> Result<usize, Fault> {
        while let Some(distance) = self.distance_to(b'\'', b'\\') {
            self.offset += distance;
            if self.take_closing_apostrophe() {
                return Ok(self.offset);
            }
            // Escapes matter here because `\S\'` is a character and not the end.
            if !self.take_word("''") && text::escape(&mut self).is_none() {
                self.offset += 1;
            }
        }
        let cause = "this string is never closed; the file may be truncated";
        Err(Fault::new(opening, ErrorKind::Syntax, cause))
    }

    /// Takes the next value and checks its syntax. It lies inside `depth` others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn value(&mut self, seen: &mut impl Observer, depth: usize) -> Result<(), Fault> {
        match self.token() {
            b'#' => seen.reference(self.instance_number()?),
            b'\'' => {
                let start = self.offset;
                let (content, plain) = self.string()?;
                if !plain && !content.is_ascii() {
                    seen.foreign_text(start);
                }
            }
            b'$' | b'*' => self.offset += 1,
            b'.' if !self.at_fraction() => _ = self.enumeration()?,
            b'0'..=b'9' | b'-' | b'+' | b'.' => _ = self.number()?,
            b'"' => _ = self.binary()?,
            _ => self.offset = self.copy().after_nested_value(seen, depth + 1)?,
        }
        Ok(())
    }

    /// The end of the list or typed value here.
    fn after_nested_value(self, seen: &mut impl Observer, depth: usize) -> Result<usize, Fault> {
        let mut cursor = self.copy();
        let start = cursor.offset;
        if depth > limits::NESTING {
            let cause = format!(
                "values are nested deeper than the limit of {}",
                limits::NESTING
            );
            return Err(Fault::new(start, ErrorKind::Limit, cause));
        }
        if cursor.byte() == b'(' {
            let mut members = 0;
            let mut more = cursor.open_list()?;
            while more {
                cursor.value(seen, depth)?;
                members += 1;
                more = cursor.continue_list()?;
            }
            seen.list(start, members);
        } else {
            cursor.keyword("a value")?;
            if cursor.token() == b'(' {
                cursor.offset += 1;
            } else if cursor.offset < cursor.bytes.len() {
                return Err(Self::new(cursor.bytes, start).unexpected("a value"));
            }
            cursor.value(seen, depth)?;
            cursor.expect(b')', "the `)` that ends a typed value")?;
        }
        Ok(cursor.offset)
    }

    /// Takes a `(` and says whether a value follows. If none does, it takes the `)` too.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn open_list(&mut self) -> Result<bool, Fault> {
        self.expect(b'(', "`(`")?;
        let empty = self.token() == b')';
        self.offset += usize::from(empty);
        Ok(!empty)
    }

    /// Takes the `,` or `)` after a value, and says whether another value follows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn continue_list(&mut self) -> Result<bool, Fault> {
        let more = match self.token() {
            b',' => true,
            b')' => false,
            _ => return Err(self.unexpected("`,` or `)`")),
        };
        self.offset += 1;
        Ok(more)
    }
}
