//! Eight bytes tested at once, in one integer. Most of a STEP file is runs of digits and of names,
//! and finding their ends this way saves a mispredicted branch for each.
//!
//! A test returns the top bit of each byte that fails it. Carries can spoil the bytes after the first
//! such byte, so only the lowest bit that is set means anything.

const ONES: u64 = u64::MAX / 0xFF;
const TOPS: u64 = ONES * 0x80;

/// The eight bytes at `offset`, the first in the lowest place; zeros past the end.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn at(bytes: &[u8], offset: usize) -> u64 {
    match bytes
        .get(offset..offset.wrapping_add(8))
        .and_then(<[u8]>::first_chunk)
    {
        Some(&word) => u64::from_le_bytes(word),
        None => near_end(bytes, offset),
    }
}

#[cold]
#[inline(never)]
fn near_end(bytes: &[u8], offset: usize) -> u64 {
    let rest = bytes.get(offset..).unwrap_or_default();
    rest.iter()
        .rev()
        .fold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// Sets the top bit of the ASCII bytes from `low` to `high`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn within(word: u64, low: u8, high: u8) -> u64 {
    let reaches = |bound: u8| word.wrapping_add(ONES * u64::from(0x80 - bound));
    reaches(low) & !reaches(high + 1)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn non_digits(word: u64) -> u64 {
    !within(word, b'0', b'9') & TOPS
}

/// Fails all but letters, digits and the underscore.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn non_name_bytes(word: u64) -> u64 {
    let letters = within(word | (ONES * 0x20), b'a', b'z');
    !(letters | within(word, b'0', b'9') | within(word, b'_', b'_')) & TOPS
}

/// Fails only `)`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn closing_parentheses(word: u64) -> u64 {
    within(word, b')', b')') & TOPS
}

/// How many bytes come before the first that failed.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn passed(failures: u64) -> usize {
    failures.trailing_zeros() as usize / 8
}

/// The number that the first `digits` bytes spell, from 1 to 8 of them.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn decimal(word: u64, digits: usize) -> u64 {
    // Shifting supplies leading zeros. Each step then joins neighbours: ones, twos and fours.
    let ones = (word << (64 - 8 * digits)) & (ONES * 0x0F);
    let twos = (ones * 10 + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
    (fours & 0xFFFF_FFFF) * 10_000 + (fours >> 32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_in_every_place_is_classed_as_it_is_alone() {
        for (byte, place) in (0..=255u8).flat_map(|byte| (0..8).map(move |place| (byte, place))) {
            let mut bytes = *b"90817263";
            bytes[place] = byte;
            let run = |passes: bool| if passes { 8 } else { place };
            let in_name = byte.is_ascii_alphanumeric() || byte == b'_';
            assert_eq!(
                passed(non_digits(at(&bytes, 0))),
                run(byte.is_ascii_digit()),
                "{byte}"
            );
            assert_eq!(
                passed(non_name_bytes(at(&bytes, 0))),
                run(in_name),
                "{byte}"
            );
        }
    }

    #[test]
    fn digits_become_their_number() {
        for text in ["99999999", "12345678", "00700000"] {
            for digits in 1..=8 {
                let expected: u64 = text[..digits].parse().unwrap();
                assert_eq!(decimal(at(text.as_bytes(), 0), digits), expected);
            }
        }
    }
}
