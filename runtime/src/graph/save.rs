//! Saving: the bytes that were read, with the edits and the new instances spliced in.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use stepmap_schema::{CollectVec, Order, PushAll};

use super::placement::End;
use super::shape::ABSENT;
use super::{Cell, Edited, Graph, ValueRef};
use crate::Result;
use crate::part21::instances::end_of_instance;
use crate::part21::{archive, comments, file};

/// New instances are written in batches of about this many bytes.
const BATCH: usize = 1 << 16;

/// Lets formatting write into bytes, which are not all UTF-8 where they come from the file.
struct Text<'a>(&'a mut Vec<u8>);

impl fmt::Write for Text<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend_from_slice(text.as_bytes());
        Ok(())
    }
}

/// Something to write at one place in the file.
#[derive(Clone, Copy)]
enum Change<'a> {
    /// A new instance before one of the file's.
    Early(u32),
    Edited(&'a Edited),
    /// All other new instances.
    Appended,
}

/// Copies the file's bytes in order, apart from the ranges that are replaced.
struct Splicer<'a> {
    bytes: &'a [u8],
    copied: usize,
    out: &'a mut dyn Write,
}

impl Splicer<'_> {
    fn replace(&mut self, range: Range<usize>, text: &[u8]) -> io::Result<()> {
        self.out.write_all(&self.bytes[self.copied..range.start])?;
        self.copied = range.end;
        self.out.write_all(text)
    }
}

impl Graph {
    /// Writes the graph to `path`, and returns once it is on the disk.
    ///
    /// The file is replaced in one step: if saving fails or is cut short, the old one stays whole.
    /// A name that ends in `.stpZ` or `.zip` is zipped and one that ends in `.gz` is gzipped, which
    /// needs the feature `compression`. If the graph was opened from a zip archive, the new one has
    /// all its other entries too.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let opened = self.file.archive.as_ref();
        match archive::Format::for_path(path, opened) {
            Some(format) => {
                let packed = format.pack(path, &self.to_bytes(), opened);
                file::write_atomically(path, packed.map_err(|e| e.in_file(path.display()))?)
            }
            None if self.file.wide.is_some() => file::write_atomically(path, self.to_bytes()),
            None => file::replace(path, |out| self.write_text(out)),
        }
    }

    /// The Part 21 text that [`save`](Self::save) writes, uncompressed.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.file.source.bytes.len() + self.created.len() * 64);
        self.write_text(&mut bytes)
            .expect("a vector takes all that is written to it");
        match self.file.wide {
            Some(wide) => wide.encode(&bytes),
            None => bytes,
        }
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.omitted_comments.members().is_empty() {
            return self.write_with_comments(out);
        }
        let mut text = Vec::new();
        self.write_with_comments(&mut text)?;
        let mut splicer = Splicer {
            bytes: &text,
            copied: 0,
            out,
        };
        for comment in comments::ranges(&text) {
            if self.omitted_comments.contains(&text[comment.clone()]) {
                splicer.replace(comment, b"")?;
            }
        }
        splicer.replace(text.len()..text.len(), b"")
    }

    fn write_with_comments(&self, out: &mut dyn Write) -> io::Result<()> {
        let bytes = &self.file.source.bytes[..];
        let mut splicer = Splicer {
            bytes,
            copied: 0,
            out,
        };
        if let Some(header) = &self.edited_header {
            let text = &header.source.bytes[header.section.span.clone()];
            splicer.replace(self.file.frame.header.span.clone(), text)?;
        }
        let all = self.file.node_count..self.nodes.len() as u32;
        let created = all
            .filter(|&node| self.nodes[node as usize].shape != ABSENT)
            .collect_vec();
        let early = self.placed_early(&created);
        let (end, new_section) = match self.end_for_new_instances() {
            End::OfSection(end) => (end, None),
            End::OfNewSection(opening) => (self.file.frame.end_of_file, Some(opening)),
        };

        let mut changes = vec![(end as u32, Change::Appended)];
        changes.push_all(early.iter().map(|&(node, at)| (at, Change::Early(node))));
        let start = |edited: &Edited| self.nodes[edited.node as usize].start;
        changes.push_all(
            self.edited
                .iter()
                .map(|edited| (start(edited), Change::Edited(edited))),
        );
        // The sort is stable, so a new instance stays before the edits of the one that it precedes.
        changes.order_runs_by_key(|&(offset, _)| offset);
        for &(offset, change) in &changes {
            match change {
                Change::Early(node) => self.splice_early(&mut splicer, offset as usize, node)?,
                Change::Edited(edited) => self.splice_edited(&mut splicer, edited)?,
                Change::Appended => {
                    let late = self.placed_late(&created, &early);
                    self.splice_appended(&mut splicer, end, new_section.as_deref(), &late)?;
                }
            }
        }
        splicer.replace(bytes.len()..bytes.len(), b"")
    }

    fn splice_edited(&self, splicer: &mut Splicer<'_>, edited: &Edited) -> io::Result<()> {
        let source = &self.file.source;
        let node = self.nodes[edited.node as usize];
        let mut text = Vec::new();
        if node.shape != edited.shape_as_read {
            let range = node.start as usize..end_of_instance(source.cursor(node.start));
            if node.shape == ABSENT {
                return splicer.replace(self.with_own_line(range), b"");
            }
            self.write_instance(&mut text, edited.node, true);
            return splicer.replace(range, &text);
        }
        for position in 0..edited.cells.len() {
            if self.unchanged_text(edited.node, position).is_none() {
                let offset = self.offset_as_read(edited.node, position);
                text.clear();
                _ = self
                    .parameter(edited.node, position)
                    .write(&mut Text(&mut text));
                splicer.replace(offset as usize..source.end_of_value(offset), &text)?;
            }
        }
        Ok(())
    }

    /// Where the file has a parameter of an edited node, if its value is still the same.
    fn unchanged_text(&self, node: u32, position: usize) -> Option<u32> {
        let source = &self.file.source;
        let edited = self.edited.get(self.nodes[node as usize].edited as usize)?;
        let cell = &edited.cells[position];
        if let Cell::Read(offset) = cell {
            return Some(*offset);
        }
        let key = self.shape_of(node).keys[position];
        let mut keys_as_read = self.shapes[edited.shape_as_read].keys.iter();
        let offset = self.offset_as_read(node, keys_as_read.position(|&other| other == key)?);
        let as_read = ValueRef::in_source(source, offset).to_value();
        cell.view(source)
            .to_value()
            .is_identical(&as_read)
            .then_some(offset)
    }

    /// Widens `range` to whole lines if nothing else stands on them.
    fn with_own_line(&self, range: Range<usize>) -> Range<usize> {
        let bytes = &self.file.source.bytes;
        let (mut start, mut end) = (range.start, range.end);
        while let [.., b' ' | b'\t'] = bytes[..start] {
            start -= 1;
        }
        while let [b' ' | b'\t', ..] = bytes[end..] {
            end += 1;
        }
        match (&bytes[..start], &bytes[end..]) {
            ([.., b'\n' | b'\r'], [b'\r', b'\n', ..]) => start..end + 2,
            ([.., b'\n' | b'\r'], [b'\n' | b'\r', ..]) => start..end + 1,
            _ => range,
        }
    }

    /// Writes `node` before the instance at `offset`, on a line of its own if that one starts a line.
    fn splice_early(&self, splicer: &mut Splicer<'_>, offset: usize, node: u32) -> io::Result<()> {
        let source = &self.file.source;
        let mut text = Vec::new();
        self.write_instance(&mut text, node, true);
        let at = match source.bytes[..offset]
            .iter()
            .rposition(|byte| !matches!(byte, b' ' | b'\t'))
        {
            Some(before) if matches!(source.bytes[before], b'\n' | b'\r') => {
                text.extend_from_slice(source.newline.as_bytes());
                before + 1
            }
            _ => offset,
        };
        splicer.replace(at..at, &text)
    }

    /// Writes `created` at the offset `at`, inside a `new_section` if one has to be started.
    fn splice_appended(
        &self,
        splicer: &mut Splicer<'_>,
        at: usize,
        new_section: Option<&str>,
        created: &[u32],
    ) -> io::Result<()> {
        if created.is_empty() {
            return Ok(());
        }
        let source = &self.file.source;
        let newline = source.newline.as_bytes();
        let mut text = Vec::new();
        if !matches!(source.bytes[..at], [.., b'\n' | b'\r']) {
            text.extend_from_slice(newline);
        }
        if let Some(opening) = new_section {
            text.extend_from_slice(opening.as_bytes());
            text.extend_from_slice(newline);
        }
        for &node in created {
            self.write_instance(&mut text, node, true);
            text.extend_from_slice(newline);
            if text.len() > BATCH {
                splicer.replace(at..at, &text)?;
                text.clear();
            }
        }
        if new_section.is_some() {
            text.extend_from_slice(b"ENDSEC;");
            text.extend_from_slice(newline);
        }
        splicer.replace(at..at, &text)
    }

    /// Writes `#1=A(..);`. With `keep_spelling`, unchanged parameters are copied from the file.
    pub(super) fn write_instance(&self, out: &mut Vec<u8>, node: u32, keep_spelling: bool) {
        let source = &self.file.source;
        let shape = self.shape_of(node);
        _ = write!(out, "{}=", self.id_of(node));
        out.push_all(shape.complex.then_some(b'('));
        for (partial, first) in shape.placed_partials() {
            out.extend_from_slice(partial.name.as_bytes());
            out.push(b'(');
            for position in first..first + partial.parameters {
                out.push_all((position > first).then_some(b','));
                match keep_spelling
                    .then(|| self.unchanged_text(node, position))
                    .flatten()
                {
                    Some(offset) => {
                        out.extend_from_slice(
                            &source.bytes[offset as usize..source.end_of_value(offset)],
                        );
                    }
                    _ => _ = self.parameter(node, position).write(&mut Text(out)),
                }
            }
            out.push(b')');
        }
        out.push_all(shape.complex.then_some(b')'));
        out.push(b';');
    }
}
