//! The tokens of Part 21: names, instance numbers, numbers, enumerations, binaries and strings.

use super::cursor::{Cursor, is_line_break};
use super::fault::Fault;
use super::{text, word};
use crate::ErrorKind;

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

impl<'a> Cursor<'a> {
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
}
