//! The encodings besides UTF-8 that Windows programs save schemas, tables and STEP files in.

/// The character with `code` in Windows-1252.
pub fn windows_1252(code: u8) -> char {
    /// Codes 0x80 to 0x9F; the others are those of Unicode.
    #[rustfmt::skip]
    const SPECIAL: [char; 32] = [
        '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
        '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
    ];
    match code {
        0x80..=0x9F => SPECIAL[usize::from(code - 0x80)],
        _ => char::from(code),
    }
}

/// A Unicode encoding whose units are wider than a byte.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    unit_size: usize,
    big_endian: bool,
}

impl Wide {
    /// UTF-16 in one of its byte orders.
    pub fn utf16(big_endian: bool) -> Self {
        Self {
            unit_size: 2,
            big_endian,
        }
    }

    /// 16 or 32.
    pub fn bits(self) -> usize {
        self.unit_size * 8
    }

    /// Goes by the byte-order mark, or else by the zeros around the first character, which is ASCII.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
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

    /// The text, with its byte-order mark and with U+FFFD for each unit that is no character, and
    /// the offset in it of the first fault. A last unit that is cut short is a fault too.
    pub fn decode(self, bytes: &[u8]) -> (String, Option<usize>) {
        let units = bytes
            .chunks_exact(self.unit_size)
            .map(|unit| match (unit, self.big_endian) {
                (&[high, low], true) | (&[low, high], false) => {
                    u32::from(u16::from_be_bytes([high, low]))
                }
                (_, true) => u32::from_be_bytes([unit[0], unit[1], unit[2], unit[3]]),
                (_, false) => u32::from_le_bytes([unit[0], unit[1], unit[2], unit[3]]),
            });
        let mut text = String::with_capacity(bytes.len() / self.unit_size);
        let mut fault = None;
        let mut push = |character: Option<char>| {
            fault = fault.or(character.is_none().then_some(text.len()));
            text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        };
        if self.unit_size == 2 {
            for decoded in char::decode_utf16(units.map(|unit| unit as u16)) {
                push(decoded.ok());
            }
        } else {
            for unit in units {
                push(char::from_u32(unit));
            }
        }
        let is_cut_short = !bytes.len().is_multiple_of(self.unit_size);
        let fault = fault.or(is_cut_short.then_some(text.len()));
        (text, fault)
    }

    /// The reverse of [`Self::decode`].
    pub fn encode(self, utf8: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(utf8.len() * self.unit_size);
        let mut push = |unit: u32| match self.big_endian {
            true => bytes.extend_from_slice(&unit.to_be_bytes()[4 - self.unit_size..]),
            false => bytes.extend_from_slice(&unit.to_le_bytes()[..self.unit_size]),
        };
        for character in String::from_utf8_lossy(utf8).chars() {
            if self.unit_size == 2 {
                for &unit in &*character.encode_utf16(&mut [0; 2]) {
                    push(u32::from(unit));
                }
            } else {
                push(u32::from(character));
            }
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_fault_is_located_and_the_rest_is_decoded() {
        let decode = |bytes: &[u8]| Wide::utf16(false).decode(bytes);
        assert_eq!(decode(b"a\0\x3d\xd8\x00\xde"), ("a😀".into(), None));
        assert_eq!(decode(b"a\0\x3d\xd8b\0"), ("a\u{fffd}b".into(), Some(1)));
        assert_eq!(decode(b"a\0b"), ("a".into(), Some(1)));
    }

    #[test]
    fn windows_1252_differs_from_latin_1_in_one_range() {
        let text = String::from_iter([0x7F, 0x80, 0x9F, 0xA0, 0xE4].map(windows_1252));
        assert_eq!(text, "\u{7f}€Ÿ\u{a0}ä");
    }
}
