//! Text that knows where each of its pieces stands in a file, however it is cut and joined.

use std::ops::Range;

use crate::source::Span;

/// The text of a table's cell, without markup, and where each piece of it came from.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    text: String,
    /// The offset in `text` at which each piece starts, and its origin.
    pieces: Vec<(usize, Span)>,
}

impl Cell {
    /// A cell of one piece.
    pub fn new(text: &str, origin: Span) -> Self {
        let mut cell = Self::default();
        cell.push(text, origin);
        cell
    }

    /// Appends text. Where it is as long as its origin, places in it map byte for byte.
    pub fn push(&mut self, text: &str, origin: Span) {
        self.pieces.push((self.text.len(), origin));
        self.text.push_str(text);
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes that a copy of the text and its origins takes.
    pub(crate) fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.pieces[..])
    }

    /// Whether the cell holds only white space.
    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Where a range of the text stands in its file.
    pub fn span(&self, range: Range<usize>) -> Span {
        let first = self.origin_of(range.start);
        let last = self.origin_of(range.end.saturating_sub(1).max(range.start));
        if first.file == last.file && first.start <= last.end {
            Span::new(first.file, first.start..last.end)
        } else {
            first
        }
    }

    /// Where the whole text stands in its file.
    pub fn origin(&self) -> Span {
        self.span(0..self.text.len())
    }

    /// A range of the text, with its origins.
    ///
    /// # Panics
    ///
    /// If the range would not slice the text.
    pub fn slice(&self, range: Range<usize>) -> Cell {
        if range.is_empty() {
            let Span { file, start, .. } = self.origin_of(range.start);
            return Cell::new("", Span::new(file, start..start));
        }
        let (mut slice, mut from) = (Cell::default(), range.start);
        while from < range.end {
            let (to, origin) = self.piece(from, range.end);
            slice.push(&self.text[from..to], origin);
            from = to;
        }
        slice
    }

    /// Appends another cell, with its origins.
    pub fn append(&mut self, other: &Cell) {
        let shift = self.text.len();
        for &(start, origin) in &other.pieces {
            self.pieces.push((start + shift, origin));
        }
        self.text.push_str(&other.text);
    }

    /// The piece of this cell that `part`, a slice of its text, covers.
    pub(super) fn part(&self, part: &str) -> Cell {
        self.slice(self.range_of(part))
    }

    /// Where `part`, a slice of this cell's text, stands in its file.
    pub(super) fn span_of(&self, part: &str) -> Span {
        self.span(self.range_of(part))
    }

    /// The text from the start of one of its slices to the end of another.
    pub(super) fn between(&self, first: &str, last: &str) -> &str {
        &self.text[self.range_of(first).start..self.range_of(last).end]
    }

    /// Where `part`, which was sliced from the text, stands in it.
    fn range_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }

    /// Appends text that no file holds, at the place where the cell ends.
    pub(super) fn push_synthetic(&mut self, text: &str) {
        let length = self.text().len();
        let Span { file, end, .. } = self.span(length.saturating_sub(1)..length);
        self.push(text, Span::new(file, end..end));
    }

    /// Appends a cell on a line of its own.
    pub(super) fn push_line(&mut self, line: &Cell) {
        if line.text().is_empty() {
            return;
        }
        if !self.text().is_empty() {
            self.push_synthetic("\n");
        }
        self.append(line);
    }

    /// The piece that `part` covers, with each slice of it in `edits` replaced by another text.
    pub(super) fn edited(&self, part: &str, edits: &[(&str, &str)]) -> Cell {
        let mut rest = self.range_of(part);
        let mut result = Cell::default();
        for (old, new) in edits {
            let old = self.range_of(old);
            result.append(&self.slice(rest.start..old.start));
            rest.start = old.end;
            result.push(new, self.span(old));
        }
        result.append(&self.slice(rest));
        result
    }

    fn origin_of(&self, offset: usize) -> Span {
        self.piece(offset, offset + 1).1
    }

    /// How far the piece that holds `from` reaches towards `to`, and the origin of that much.
    fn piece(&self, from: usize, to: usize) -> (usize, Span) {
        let after = self.pieces.partition_point(|(start, _)| *start <= from);
        let (start, origin) = self.pieces[..after].last().copied().unwrap_or_default();
        let next = self.pieces.get(after);
        let end = next.map_or(self.text.len(), |next| next.0);
        // Past the end of the text, `slice` has to panic rather than make no progress.
        let to = if from < end { to.min(end) } else { to };
        if end - start != origin.end - origin.start {
            return (to, origin);
        }
        let byte = |offset: usize| (origin.start + offset - start).min(origin.end);
        (to, Span::new(origin.file, byte(from)..byte(to)))
    }
}
