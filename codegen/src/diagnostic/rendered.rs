//! A finding with the text that it marks, laid out as rustc does.
//!
//! A table in HTML has lines of thousands of characters and may hold anything, so only a window
//! of each line is shown, and nothing that could steer a terminal.

use std::borrow::Cow;
use std::fmt;

use stepmap_schema::{Medium, printable};

use super::{Finding, Severity};
use crate::source::Sources;

/// The most characters of a source line that are shown.
const WINDOW: usize = 100;
/// How many characters a window shows before the marked text.
const LEAD: usize = 30;
/// The most lines of a span that are shown.
const MAX_LINES: usize = 4;
/// Stands for the part of a line outside the window.
const CUT: &str = "...";

/// A warning or an error about a table.
///
/// `Display` gives several lines with the marked source text, as a compiler does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    code: &'static str,
    message: String,
    help: Option<String>,
    file: String,
    line: usize,
    column: usize,
    /// What is shown of each source line, and the `^` marks that go under it.
    excerpts: Vec<(String, String)>,
}

impl Diagnostic {
    #[doc(hidden)]
    pub fn new(finding: &Finding, sources: &Sources) -> Self {
        let text = sources.text(finding.span.file);
        let start = text.floor_char_boundary(finding.span.start);
        let end = text.ceil_char_boundary(finding.span.end).max(start);
        let (line, first) = sources.line_at(finding.span.file, start);

        let (mut excerpts, mut offset) = (Vec::new(), first.start);
        // An empty span shows its line too.
        while offset < end.max(first.start + 1) && excerpts.len() < MAX_LINES && !text.is_empty() {
            let line = &text[sources.line_at(finding.span.file, offset).1];
            let indent = line.len() - line.trim_start().len();
            let to = (end - offset).min(line.len());
            let from = start.checked_sub(offset).unwrap_or(indent).min(to);
            excerpts.push(excerpt(line, from, to));
            offset += line.len() + 1;
        }
        Self {
            severity: finding.severity,
            code: finding.code,
            message: match &finding.consequence {
                Some(consequence) => format!("{}; {consequence}", finding.message),
                None => finding.message.clone(),
            },
            help: finding.help.clone(),
            file: sources.name(finding.span.file).to_owned(),
            line,
            column: text[first.start..start].chars().count() + 1,
            excerpts,
        }
    }

    /// How bad it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The kind of diagnostic, in kebab case; stable, for tools to match on.
    pub fn code(&self) -> &str {
        self.code
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line on which the marked text starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The character of that line at which it starts, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// Place, cause, code and advice without a line break, as `cargo:warning` needs them.
    pub fn one_line(&self) -> String {
        let place = format!("{}:{}:{}", self.file, self.line, self.column);
        let mut line = format!("{place}: {} [{}]", self.message, self.code);
        if let Some(help) = &self.help {
            line += &format!("; help: {help}");
        }
        shown(&line).into_owned()
    }
}

fn shown(text: &str) -> Cow<'_, str> {
    printable(text, Medium::Diagnostic)
}

/// The window of `line` in which the bytes `from..to` start, and the marks under them.
fn excerpt(line: &str, from: usize, to: usize) -> (String, String) {
    // Only the window is looked at: a file of one line may have a finding for each row.
    let count = |text: &str| text.chars().take(WINDOW).count();
    let lead = LEAD.max(WINDOW - count(&line[from..]));
    let before = line[..from].char_indices().rev().take(lead);
    let start = before.last().map_or(from, |(start, _)| start);
    let window: String = line[start..].chars().take(WINDOW).collect();
    let cut = |is_cut: bool| if is_cut { CUT } else { "" };
    let (head, tail) = (cut(start > 0), cut(start + window.len() < line.len()));
    let indent = count(&line[start..from]);
    let marked = count(&line[from..to]).min(WINDOW - indent).max(1);
    let marks = " ".repeat(head.len() + indent) + &"^".repeat(marked);
    (format!("{head}{}{tail}", shown(&window)), marks)
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last_line = self.line + self.excerpts.len().saturating_sub(1);
        let width = last_line.to_string().len();
        let margin = " ".repeat(width);
        let (message, file) = (shown(&self.message), shown(&self.file));
        writeln!(f, "{}[{}]: {message}", self.severity, self.code)?;
        write!(f, "{margin}--> {file}")?;
        // A file that could not be read has no place to show.
        if !self.excerpts.is_empty() {
            write!(f, ":{}:{}\n{margin} |", self.line, self.column)?;
        }
        for (number, (text, marks)) in (self.line..).zip(&self.excerpts) {
            write!(f, "\n{number:>width$} | {}", text.trim_end())?;
            write!(f, "\n{margin} | {marks}")?;
        }
        match &self.help {
            Some(help) => write!(f, "\n{margin} = help: {}", shown(help)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Diagnostic {}
