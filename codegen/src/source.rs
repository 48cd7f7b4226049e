//! The text of the input files, and places in it.
//!
//! Every later stage keeps [`Span`]s, so that a diagnostic can mark what the user wrote,
//! whichever format it came in.

use crate::vectors::CollectVec;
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
            line_breaks: text.match_indices('\n').map(|(at, _)| at).collect_vec(),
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
