//! Files in UTF-16 or UTF-32, as Windows editors and shells save them.
//!
//! They are held as UTF-8 and converted back on saving, which loses nothing.

use crate::{Error, ErrorKind, Result};

/// A Unicode encoding whose units are wider than a byte.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    unit_size: usize,
    big_endian: bool,
}

impl Wide {
    /// Goes by the byte-order mark, or else by the zeros around the first character, which is ASCII.
    pub(crate) fn detect(bytes: &[u8]) -> Option<Self> {
        let (unit_size, big_endian) = match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => (4, true),
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => (2, false),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => (2, true),
            _ => return None,
        };
        Some(Self {
            unit_size,
            big_endian,
        })
    }

    /// The same characters, a byte-order mark included, in UTF-8.
    pub(crate) fn to_utf8(self, bytes: &[u8]) -> Result<Vec<u8>> {
        let push_byte = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        let units = bytes
            .chunks_exact(self.unit_size)
            .map(|unit| match self.big_endian {
                true => unit.iter().fold(0, push_byte),
                false => unit.iter().rev().fold(0, push_byte),
            });
        let mut text = String::with_capacity(bytes.len() / self.unit_size);
        let mut push = |character: Option<char>| character.map(|c| text.push(c)).is_some();
        let valid = match self.unit_size {
            2 => char::decode_utf16(units.map(|unit| unit as u16)).all(|c| push(c.ok())),
            _ => units.map(char::from_u32).all(push),
        };
        if valid && bytes.len().is_multiple_of(self.unit_size) {
            return Ok(text.into_bytes());
        }
        let bits = self.unit_size * 8;
        let cause = format!("this is not valid UTF-{bits}; the file may be truncated");
        let column = text.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Err(Error::new(ErrorKind::Syntax, cause).at_position(text.split('\n').count(), column))
    }

    /// The reverse of [`Self::to_utf8`].
    pub(crate) fn encode(self, utf8: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(utf8.len() * self.unit_size);
        let push = |unit: u32| match self.big_endian {
            true => bytes.extend_from_slice(&unit.to_be_bytes()[4 - self.unit_size..]),
            false => bytes.extend_from_slice(&unit.to_le_bytes()[..self.unit_size]),
        };
        let text = String::from_utf8_lossy(utf8);
        match self.unit_size {
            2 => text.encode_utf16().map(u32::from).for_each(push),
            _ => text.chars().map(u32::from).for_each(push),
        }
        bytes
    }
}
