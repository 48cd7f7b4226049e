//! Reads the files of a run one by one, and then combines them in order.

use std::path::Path;

use super::decode::{self, Decoded};
use super::entry::{self, Entry};
use super::format::{self, Format};
use super::limits::{MAX_FILE_BYTES, MAX_FINDINGS};
use super::merge::Catalog;
use super::{Tables, extension, files, map};
use crate::diagnostic::{Finding, Severity};
use crate::source::{Cell, Sources, Span};

/// Collects tables from files and texts. Later `.map` input overlays earlier input.
#[derive(Debug)]
pub struct Loader<'a> {
    sources: &'a mut Sources,
    findings: &'a mut Vec<Finding>,
    documents: Vec<Document>,
}

/// What one file says.
#[derive(Debug)]
enum Document {
    Published(Vec<Entry>),
    Map(map::File),
}

/// Why a file is read, which decides whether it has to be a table.
#[derive(Clone, Copy, PartialEq)]
enum Chosen {
    ByName,
    WithFolder,
}

impl<'a> Loader<'a> {
    /// A loader that adds each file to `sources`, and its faults to `findings`.
    pub fn new(sources: &'a mut Sources, findings: &'a mut Vec<Finding>) -> Self {
        Self {
            sources,
            findings,
            documents: Vec::new(),
        }
    }

    /// Adds a file, or the tables in a folder and below it.
    pub fn add_path(&mut self, path: &Path) {
        if !path.is_dir() {
            return self.add_file(path, Chosen::ByName);
        }
        let before = (self.documents.len(), self.findings.len());
        for found in files::in_folder(path) {
            match found {
                Ok(file) => self.add_file(&file, Chosen::WithFolder),
                Err((folder, error)) => self.unreadable(&folder, &error),
            }
        }
        let failed = |finding: &Finding| finding.severity == Severity::Error;
        if self.documents.len() == before.0 && !self.findings[before.1..].iter().any(failed) {
            let name = path.display().to_string();
            self.refuse(&name, "no-table", "the folder holds no mapping table");
        }
    }

    /// Adds the bytes of a file, in any of the encodings that are recognised.
    pub fn add_bytes(&mut self, name: &str, bytes: &[u8]) {
        self.add(name, bytes, Chosen::ByName);
    }

    /// Adds a text.
    pub fn add_text(&mut self, name: &str, text: &str) {
        self.add_bytes(name, text.as_bytes());
    }

    /// Merges and overlays all that was added.
    pub fn finish(mut self) -> Tables {
        let published = self.documents.iter_mut().filter_map(|file| match file {
            Document::Published(entries) => Some(entries),
            Document::Map(_) => None,
        });
        extension::complete(published.flatten().collect(), self.findings);

        let mut catalog = Catalog::default();
        for document in self.documents {
            let mut findings = Vec::new();
            match document {
                Document::Published(entries) => {
                    for table in entry::assemble(entries, &mut findings) {
                        catalog.merge(table, &mut findings);
                    }
                }
                Document::Map(file) => map::overlay(file, &mut catalog, &mut findings),
            }
            self.findings.extend(capped(findings));
        }
        catalog.finish()
    }

    fn add_file(&mut self, path: &Path, chosen: Chosen) {
        match files::read(path) {
            Ok(bytes) => self.add(&path.display().to_string(), &bytes, chosen),
            Err(error) => self.unreadable(path, &error),
        }
    }

    fn add(&mut self, name: &str, bytes: &[u8], chosen: Chosen) {
        let Decoded { text, guessed } = match decode::decode(bytes) {
            Ok(decoded) => decoded,
            Err(_) if chosen == Chosen::WithFolder && !format::is_text_name(name) => return,
            Err(cause) => return self.refuse(name, "not-text", cause),
        };
        if chosen == Chosen::WithFolder && !Format::of(name, &text).looks_like_table(&text) {
            return;
        }
        if bytes.len() > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            let cause = format!("the file is larger than the limit of {limit} MiB");
            return self.refuse(name, "limit", &cause);
        }

        let format = Format::of(name, &text);
        let file = self.sources.add(name.to_owned(), text);
        let text = self.sources.text(file);
        let page = Cell::new(text, Span::new(file, 0..text.len()));
        let mut findings = Vec::new();
        if let Some(letter) = guessed {
            let message = "the file is not UTF-8, and is read as Windows-1252";
            let finding = Finding::warning("encoding", page.span(letter), message);
            findings.push(finding.with_help("if this letter is wrong, save as UTF-8".to_owned()));
        }
        if text.trim().is_empty() {
            let finding = Finding::error("no-table", page.origin(), "the file is empty");
            return self.findings.push(finding);
        }
        decode::refuse_controls(&page, &mut findings);
        match format.read(&page, &mut findings) {
            None => self
                .documents
                .push(Document::Map(map::parse(&page, &mut findings))),
            Some(entries) if !entries.is_empty() => {
                self.documents.push(Document::Published(entries));
            }
            Some(_) if findings.iter().any(|f| f.severity == Severity::Error) => {}
            Some(_) => findings.push(no_table(Span::new(file, 0..0), chosen)),
        }
        self.findings.extend(capped(findings));
    }

    fn unreadable(&mut self, path: &Path, error: &std::io::Error) {
        let name = path.display().to_string();
        self.refuse(&name, "unreadable-file", &format!("cannot read: {error}"));
    }

    /// Reports a file of which no text can be shown.
    fn refuse(&mut self, name: &str, code: &'static str, cause: &str) {
        let file = self.sources.add(name.to_owned(), String::new());
        let finding = Finding::error(code, Span::new(file, 0..0), cause);
        self.findings.push(finding);
    }
}

fn no_table(span: Span, chosen: Chosen) -> Finding {
    let finding = match chosen {
        Chosen::ByName => Finding::error("no-table", span, "the file holds no mapping table"),
        Chosen::WithFolder => {
            let message = "the file speaks of mapping tables but holds none; it is skipped";
            Finding::warning("no-table", span, message)
        }
    };
    let help = "a pasted table starts with its column headings (`Application element`, \
                `AIM element`, ...), and a .map file with `stepmap 1`";
    finding.with_help(help.to_owned())
}

/// The first findings, and one that stands for the rest.
fn capped(mut findings: Vec<Finding>) -> Vec<Finding> {
    let rest = findings.split_off(findings.len().min(MAX_FINDINGS));
    if let Some(worst) = rest.iter().max_by_key(|finding| finding.severity) {
        let message = format!("{} more findings in this file are not shown", rest.len());
        findings.push(Finding {
            severity: worst.severity,
            ..Finding::error("limit", rest[0].span, message)
        });
    }
    findings
}
