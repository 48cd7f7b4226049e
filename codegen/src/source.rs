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
    files: Vec<File>,
}

#[derive(Debug)]
struct File {
    name: String,
    text: String,
    /// The offset of each line break.
    line_breaks: Vec<usize>,
}

impl Sources {
    /// Adds a file's decoded text under the name that diagnostics show.
    pub fn add(&mut self, name: String, text: String) -> FileId {
        self.files.push(File {
            name,
            line_breaks: text.match_indices('\n').map(|(at, _)| at).collect(),
            text,
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// The name of a file.
    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].name
    }

    /// The text of a file.
    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].text
    }

    /// The number, from 1, and the bytes of the line that holds an offset, without its line break.
    pub fn line_at(&self, file: FileId, offset: usize) -> (usize, Range<usize>) {
        let breaks = &self.files[file.0 as usize].line_breaks;
        let above = breaks.partition_point(|&at| at < offset);
        let start = breaks[..above].last().map_or(0, |at| at + 1);
        let end = breaks.get(above).copied().unwrap_or(self.text(file).len());
        (above + 1, start..end)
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
