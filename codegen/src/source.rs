//! The text of the input files, and places in it.
//!
//! Every later stage keeps [`Span`]s, so that a diagnostic can mark what the user wrote,
//! whichever format it came in.

use std::ops::Range;

/// A file in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
}

impl Span {
    /// The span of `range` in `file`.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start,
            end: range.end,
        }
    }
}

/// All the files of one run.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<(String, String)>,
}

impl Sources {
    /// Adds a file's decoded text under the name that diagnostics show.
    pub fn add(&mut self, name: String, text: String) -> FileId {
        self.files.push((name, text));
        FileId(self.files.len() as u32 - 1)
    }

    /// The name of a file.
    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].0
    }

    /// The text of a file.
    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].1
    }
}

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

    /// Whether the cell holds only white space.
    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Where a range of the text stands in its file.
    pub fn span(&self, range: Range<usize>) -> Span {
        let first = self.origin_of(range.start);
        let last = self.origin_of(range.end.saturating_sub(1).max(range.start));
        if first.file == last.file && first.start <= last.end {
            Span {
                end: last.end,
                ..first
            }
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
        let after = self
            .pieces
            .partition_point(|(start, _)| *start <= range.start);
        let mut slice = Cell::default();
        for (index, &(start, origin)) in self.pieces.iter().enumerate().skip(after - 1) {
            if start >= range.end {
                break;
            }
            let next = self.pieces.get(index + 1);
            let end = next.map_or(self.text.len(), |next| next.0);
            let (from, to) = (start.max(range.start), end.min(range.end));
            let origin = if end - start == origin.end - origin.start {
                let first = origin.start + from - start;
                Span::new(origin.file, first..first + to - from)
            } else {
                origin
            };
            if from < to {
                slice.push(&self.text[from..to], origin);
            }
        }
        slice
    }

    /// Appends another cell, with its origins.
    pub fn append(&mut self, other: &Cell) {
        let shift = self.text.len();
        let pieces = other.pieces.iter();
        self.pieces
            .extend(pieces.map(|&(start, origin)| (start + shift, origin)));
        self.text.push_str(&other.text);
    }

    fn origin_of(&self, offset: usize) -> Span {
        let after = self.pieces.partition_point(|(start, _)| *start <= offset);
        let Some(&(start, origin)) = after.checked_sub(1).map(|index| &self.pieces[index]) else {
            return Span::default();
        };
        let end = self
            .pieces
            .get(after)
            .map_or(self.text.len(), |next| next.0);
        if end - start != origin.end - origin.start {
            return origin;
        }
        let byte = (origin.start + offset - start).min(origin.end);
        Span::new(origin.file, byte..(byte + 1).min(origin.end))
    }
}
