//! Lists of plain numbers, such as `(1.,-2.5E-3,40)`, checked without a branch for each byte.
//!
//! They are up to two thirds of a file, and where a sign or an exponent comes cannot be predicted.
//! So a state machine runs over eight bytes at a time. A byte's entry in [`NEXT`] packs the next
//! state for every state, six bits each, and a state is the shift that brings its own to the bottom.

use super::word;

const FAILED: u64 = 0;
const CLOSED: u64 = 6;
const BEFORE_NUMBER: u64 = 12;
const AFTER_SIGN: u64 = 18;
const IN_INTEGER: u64 = 24;
const IN_FRACTION: u64 = 30;
const AFTER_E: u64 = 36;
const AFTER_EXPONENT_SIGN: u64 = 42;
const IN_EXPONENT: u64 = 48;
const AFTER_NUMBER: u64 = 54;

const fn next(state: u64, byte: u8) -> u64 {
    let may_end = matches!(state, IN_INTEGER | IN_FRACTION | IN_EXPONENT | AFTER_NUMBER);
    match (state, byte) {
        (CLOSED, _) => CLOSED,
        (BEFORE_NUMBER, b' ' | b'\n' | b'\r') => BEFORE_NUMBER,
        (BEFORE_NUMBER, b'-') => AFTER_SIGN,
        (BEFORE_NUMBER | AFTER_SIGN | IN_INTEGER, b'0'..=b'9') => IN_INTEGER,
        (IN_INTEGER, b'.') | (IN_FRACTION, b'0'..=b'9') => IN_FRACTION,
        (IN_FRACTION, b'E') => AFTER_E,
        (AFTER_E, b'+' | b'-') => AFTER_EXPONENT_SIGN,
        (AFTER_E | AFTER_EXPONENT_SIGN | IN_EXPONENT, b'0'..=b'9') => IN_EXPONENT,
        (_, b' ' | b'\n' | b'\r') if may_end => AFTER_NUMBER,
        (_, b',') if may_end => BEFORE_NUMBER,
        (_, b')') if may_end => CLOSED,
        _ => FAILED,
    }
}

static NEXT: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        let mut state = FAILED;
        while state <= AFTER_NUMBER {
            table[byte] |= next(state, byte as u8) << state;
            state += 6;
        }
        byte += 1;
    }
    table
};

/// The end of the list that opens at `start`. `None` leaves it to the full grammar: it may hold
/// other values, a comment, a number cut by a line break, or a fault.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn end(bytes: &[u8], start: usize) -> Option<usize> {
    let (mut rest, mut state) = (bytes.get(start + 1..)?, BEFORE_NUMBER);
    loop {
        let (eight, after) = rest.split_first_chunk::<8>()?;
        for &byte in eight {
            state = NEXT[usize::from(byte)] >> (state % 64);
        }
        match state % 64 {
            FAILED => return None,
            CLOSED => {
                let inside = word::passed(word::closing_parentheses(u64::from_le_bytes(*eight)));
                return Some(bytes.len() - rest.len() + inside + 1);
            }
            _ => rest = after,
        }
    }
}

/// The number of members in a list that [`end`] has taken.
#[inline(never)]
pub(super) fn length(list: &[u8]) -> usize {
    let mut members = 1;
    for &byte in list {
        members += usize::from(byte == b',');
    }
    members
}

#[cfg(test)]
mod tests {
    use super::super::cursor::Cursor;
    use super::*;

    /// Where the full grammar ends a list. A comment after the `(` keeps it from the shortcut.
    fn end_by_grammar(members: &str) -> Option<usize> {
        let text = format!("(/**/{members}");
        let mut cursor = Cursor::new(text.as_bytes(), 0);
        cursor.value(&mut (), 0).ok()?;
        Some(cursor.offset - "/**/".len())
    }

    #[test]
    fn it_takes_only_what_the_full_grammar_takes() {
        let alphabet = ['1', '.', 'E', '-', '+', ',', ')', '\n', ' '];
        let mut taken = 0;
        for code in 0..alphabet.len().pow(6) {
            let letter = |place| alphabet[code / alphabet.len().pow(place) % alphabet.len()];
            let members = String::from_iter((0..6).map(letter)) + ");#2=A();";
            if let Some(end) = end(format!("({members}").as_bytes(), 0) {
                assert_eq!(Some(end), end_by_grammar(&members), "{members:?}");
                taken += 1;
            }
        }
        assert_eq!(taken, 16_870);
    }

    #[test]
    fn the_end_is_found_in_every_place_of_a_word() {
        for digits in 1..30 {
            let list = format!("( -0.5E-3,\r\n{} )", "7".repeat(digits));
            let text = format!("A{list},(1.),2.);");
            assert_eq!(end(text.as_bytes(), 1), Some(1 + list.len()), "{list}");
        }
    }
}
