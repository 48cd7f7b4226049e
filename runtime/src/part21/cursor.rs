//! A position in a file, and the steps over bytes, white space and comments that tokens are read by.
//!
//! A line break may stand anywhere, also inside a token, because some systems cut lines at a fixed
//! width. No two tokens follow each other without punctuation, so ignoring breaks is never ambiguous.

use std::borrow::Cow;

use stepmap_schema::CollectVec;

use super::fault::Fault;
use super::word;

/// A position in the bytes of a file.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) offset: usize,
}

pub(super) const fn is_line_break(byte: u8) -> bool {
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
        Cow::Owned(kept.copied().collect_vec())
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
    pub(super) fn lookahead(&self) -> (u8, usize) {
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
    pub(super) fn take_run(&mut self, failures: impl Fn(u64) -> u64 + Copy) -> bool {
        let start = self.offset;
        self.skip_run(failures);
        if is_line_break(self.byte()) {
            self.offset = self.copy().after_broken_run(failures);
        }
        self.offset > start
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn skip_run(&mut self, failures: impl Fn(u64) -> u64) {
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

    /// How far ahead the nearer of two bytes is.
    pub(crate) fn distance_to(&self, one: u8, other: u8) -> Option<usize> {
        self.bytes[self.offset..]
            .iter()
            .position(|&byte| byte == one || byte == other)
    }
}
