//! Reads the files of a run one by one, and then combines them in order.

use std::path::Path;

use super::format::{self, Format};
use super::limits::{MAX_FILE_BYTES, MAX_RUN_BYTES};
use super::merge::Catalog;
use super::report::has_error;
use super::{Cell, Entry, Report, Result, Tables, decode, entry, error, extension, files, map};
use crate::diagnostic::Finding;
use crate::source::{Sources, Span};
use crate::vectors::{CollectVec, PushAll};

/// The advice for input without a table.
const TABLE_START: &str = "a pasted table starts with its column headings \
    (`Application element`, `AIM element`, ...), and a .map file with `stepmap 2`";

/// The rows of a run, as the table readers or the derive macro gave them.
#[derive(Default)]
pub struct Input {
    /// The text that they come from.
    pub sources: Sources,
    /// The rows.
    pub tables: Tables,
    /// What the readers had to say.
    pub findings: Vec<Finding>,
}

/// Collects tables from files and texts. Later `.map` input overlays earlier input.
#[derive(Default)]
pub struct Loader {
    input: Input,
    report: Report,
    /// What each file says: the entries of a published layout, or the blocks of a `.map` file.
    documents: Vec<(Vec<Entry>, map::Block)>,
    /// The size of the tables so far. Past the limit, all further files are passed over.
    bytes: usize,
}

impl Loader {
    /// Adds a file, or the tables in a folder and below it.
    pub fn add_path(&mut self, path: &Path) {
        let before = (self.documents.len(), self.input.findings.len());
        for (file, listed) in files::find(path) {
            let name = file.display().to_string();
            match listed.and_then(|()| files::read(&file)) {
                _ if self.bytes > MAX_RUN_BYTES => return,
                Ok(bytes) => self.add(&name, &bytes, file != path),
                Err(cause) => {
                    let (cause, help) = (format!("cannot read: {cause}"), "check the path");
                    self.refuse(&name, "unreadable-file", &cause, help);
                }
            }
        }
        if self.documents.len() == before.0 && !has_error(&self.input.findings[before.1..]) {
            let cause = "the folder holds no mapping table";
            self.refuse(&path.display().to_string(), "no-table", cause, TABLE_START);
        }
    }

    /// Adds a text, or the bytes of a file in any of the encodings that are recognised.
    pub fn add_text(&mut self, name: &str, bytes: impl AsRef<[u8]>) {
        if self.bytes <= MAX_RUN_BYTES {
            self.add(name, bytes.as_ref(), false);
        }
    }

    /// Merges and overlays all that was added. Past a limit of the whole run, there are no tables.
    pub fn finish(mut self) -> Input {
        let result = self.combine();
        self.input.findings.push_all(self.report.end_file());
        match result {
            Ok(tables) => self.input.tables = tables,
            Err(finding) => self.input.findings.push(finding),
        }
        self.input
    }

    fn combine(&mut self) -> Result<Tables> {
        let entries = self.documents.iter_mut().flat_map(|(entries, _)| entries);
        extension::complete(entries.collect_vec(), &mut self.report)?;
        let mut catalog = Catalog::default();
        for (entries, blocks) in self.documents.drain(..) {
            self.input.findings.push_all(self.report.end_file());
            for table in entry::tables(entries, &mut self.report)? {
                catalog.merge(table);
            }
            map::overlay(blocks, &mut catalog, &mut self.report)?;
        }
        catalog.finish()
    }

    /// A file that is named has to be a table; one `in_folder` may be anything.
    fn add(&mut self, name: &str, bytes: &[u8], in_folder: bool) {
        let (text, guessed) = match decode::decode(bytes) {
            Ok(decoded) => decoded,
            Err(_) if in_folder && !format::is_text_name(name) => return,
            Err(cause) => return self.refuse(name, "not-text", cause, "give a UTF-8 text file"),
        };
        let format = Format::of(name, &text);
        if in_folder && !format.looks_like_table(name, &text) {
            return;
        }
        self.bytes += bytes.len();
        let too_large = |what, limit| format!("{what} than the limit of {} MiB", limit >> 20);
        if self.bytes > MAX_RUN_BYTES {
            self.documents.clear();
            let cause = too_large("with this file, the tables are larger", MAX_RUN_BYTES);
            return self.refuse(name, "limit", &cause, "give only the tables that you need");
        } else if bytes.len() > MAX_FILE_BYTES {
            let cause = too_large("the file is larger", MAX_FILE_BYTES);
            return self.refuse(name, "limit", &cause, "split it into several files");
        }

        let file = self.input.sources.add(name.to_owned(), text);
        let (text, report) = (self.input.sources.text(file), &mut self.report);
        let page = Cell::new(text, Span::new(file, 0..text.len()));
        if let Some(letter) = guessed {
            let message = "the file is not UTF-8, and is read as Windows-1252";
            let help = "if this letter is wrong, save as UTF-8";
            report.warn("encoding", page.span(letter), message, help);
        }
        decode::refuse_controls(&page, report);
        let (start, message) = (Span::new(file, 0..0), "the file holds no mapping table");
        let empty = "the file is empty";
        match format.read(&page, report) {
            _ if page.is_blank() => report.error("no-table", start, empty, TABLE_START),
            None => self.documents.push((Vec::new(), map::parse(&page, report))),
            Some(entries) if !entries.is_empty() => {
                let entries = entry::checked(entries, report);
                self.documents.push((entries, map::Block::default()));
            }
            Some(_) if has_error(&report.findings) => {}
            Some(_) if !in_folder => report.error("no-table", start, message, TABLE_START),
            // Many modules only import others, and have an empty mapping.
            Some(_) if matches!(format, Format::Xml | Format::Yaml) => report.findings.clear(),
            Some(_) => {
                let message = "the file speaks of mapping tables but holds none; it is skipped";
                report.warn("no-table", start, message, TABLE_START);
            }
        }
        self.input.findings.push_all(report.end_file());
    }

    /// Reports a file of which no text can be shown.
    fn refuse(&mut self, name: &str, code: &'static str, cause: &str, help: &str) {
        let span = Span::new(self.input.sources.add(name.to_owned(), String::new()), 0..0);
        self.input.findings.push(error(code, span, cause, help));
    }
}
