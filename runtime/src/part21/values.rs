//! Values and lists: the one grammar behind both the opening pass and reading on demand.

use super::cursor::Cursor;
use super::fault::Fault;
use super::{limits, number_list};
use crate::ErrorKind;

/// Lists longer than this have their length noted, so that nobody has to count them again.
pub(super) const LONG_LIST: usize = 32;

/// Is told what a value holds while its syntax is checked.
pub(crate) trait Observer {
    fn reference(&mut self, _number: u64) {}
    /// A string at `start` has bytes outside ASCII.
    fn foreign_text(&mut self, _start: usize) {}
    /// A list at `start` has so many members. One of up to [`LONG_LIST`] may go untold.
    fn list(&mut self, _start: usize, _members: usize) {}
}

impl Observer for () {}

impl Cursor<'_> {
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
            // Most lists are the coordinates of a point, which are not worth a call.
            b'(' if depth < limits::NESTING
                && let Some(end) = number_list::end(self.bytes, self.offset) =>
            {
                // Counting is worth it only where there is room for that many members.
                if end - self.offset > 2 * LONG_LIST {
                    seen.list(
                        self.offset,
                        number_list::length(&self.bytes[self.offset..end]),
                    );
                }
                self.offset = end;
            }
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

#[cfg(test)]
mod tests {
    use super::*;

    impl Observer for Vec<(usize, usize)> {
        fn list(&mut self, start: usize, members: usize) {
            self.push((start, members));
        }
    }

    /// The start and length of each list, the inner ones first.
    fn lists(text: &str) -> Option<Vec<(usize, usize)>> {
        let (mut cursor, mut seen) = (Cursor::new(text.as_bytes(), 0), Vec::new());
        cursor.value(&mut seen, 0).ok()?;
        (cursor.offset == text.len()).then_some(seen)
    }

    #[test]
    fn lists_of_numbers_count_and_nest_as_other_lists_do() {
        let long = ["1"; LONG_LIST + 1].join(",");
        let expected = vec![(1, 33), (69, 0), (72, 2), (0, 3)];
        assert_eq!(lists(&format!("(({long}),(),(1,$))")), Some(expected));
        for wrong in ["(1,)", "(,1)", "(1,2", "(1.E)", "(-)"] {
            assert_eq!(lists(wrong), None, "{wrong}");
        }
        let nested = |depth| lists(&format!("{}${}", "(".repeat(depth), ")".repeat(depth)));
        assert_eq!(nested(limits::NESTING).unwrap().len(), limits::NESTING);
        assert_eq!(nested(limits::NESTING + 1), None);
    }
}
