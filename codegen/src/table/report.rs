//! Collects the findings of a run's readers, and counts what they copy.
//!
//! The message of a finding says what was found and why that is a problem; its help, what to do.

use super::limits::{MAX_EXPANSION_BYTES, MAX_FINDINGS};
use crate::diagnostic::{Finding, Severity};
use crate::source::Span;

/// A value, or the finding that ended the work on it.
pub type Result<T = ()> = std::result::Result<T, Finding>;

/// A finding that stops code generation.
pub fn error(code: &'static str, span: Span, message: impl Into<String>, help: &str) -> Finding {
    Finding::error(code, span, message).or_help(help)
}

/// What all readers of a run report to.
#[derive(Default)]
pub struct Report {
    /// The findings about the present file.
    pub findings: Vec<Finding>,
    copied_bytes: usize,
}

impl Report {
    /// Adds a finding that stops code generation.
    pub fn error(&mut self, code: &'static str, span: Span, message: &str, help: &str) {
        self.findings.push(error(code, span, message, help));
    }

    /// Adds a finding that does not.
    pub fn warn(&mut self, code: &'static str, span: Span, message: &str, help: &str) {
        let finding = Finding::warning(code, span, message);
        self.findings.push(finding.or_help(help));
    }

    /// Counts bytes that are about to be copied or searched again, and refuses those past the
    /// limit. All work that is not in step with the size of the input has to ask here.
    pub fn copy(&mut self, bytes: usize, span: Span) -> Result {
        if bytes > MAX_EXPANSION_BYTES - self.copied_bytes {
            let limit = MAX_EXPANSION_BYTES >> 20;
            let message = format!("copies of text expand the tables past the limit of {limit} MiB");
            let help = "shorten the text that this alias, alternative, extension or overlay copies";
            return Err(error("limit", span, message, help));
        }
        self.copied_bytes += bytes;
        Ok(())
    }

    /// Takes the first findings about a file, and one that stands for the rest.
    pub fn end_file(&mut self) -> Vec<Finding> {
        let shown = self.findings.len().min(MAX_FINDINGS);
        let rest = self.findings.split_off(shown);
        if let Some(worst) = rest.iter().max_by_key(|finding| finding.severity) {
            let message = format!("{} more findings in this file are not shown", rest.len());
            self.error("limit", rest[0].span, &message, "mend those above first");
            self.findings[shown].severity = worst.severity;
        }
        std::mem::take(&mut self.findings)
    }
}

/// Whether any of the findings stops code generation.
pub fn has_error(findings: &[Finding]) -> bool {
    findings.iter().any(|f| f.severity == Severity::Error)
}
