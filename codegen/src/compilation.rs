//! One run of the pipeline, from files to plans, and its report.

use std::collections::BTreeSet;
use std::sync::Arc;

use stepmap_schema::{Dictionary, Order};

use crate::diagnostic::Finding;
use crate::plan::{self, Plan};
use crate::source::Sources;
use crate::table::Tables;
use crate::{Diagnostic, Severity, resolve};

/// Warnings of the table readers that cost a row, and so are faults like those of later stages.
const LOST_ROWS: [&str; 2] = ["unreadable-row", "missing-base-row"];

/// The plans for a set of tables, with all that later stages need to show or emit them.
#[derive(Debug)]
pub struct Compilation {
    /// The text of the table files.
    pub sources: Sources,
    /// The rows.
    pub tables: Tables,
    /// The AIM schema, in which the plans' ids are valid.
    pub aim: Arc<Dictionary>,
    /// The plans.
    pub plan: Plan,
    /// What the stages had to say, in the order of the files.
    pub findings: Vec<Finding>,
}

/// The rows of a run, as the table readers gave them.
pub struct Input {
    pub sources: Sources,
    pub tables: Tables,
    pub findings: Vec<Finding>,
}

impl Compilation {
    /// Resolves and plans. A fault in a row is a warning, unless `strict` or nothing is left.
    pub(crate) fn new(
        input: Input,
        aim: Arc<Dictionary>,
        arm: Option<&Dictionary>,
        external: &BTreeSet<String>,
        strict: bool,
    ) -> Self {
        let Input {
            sources,
            tables,
            mut findings,
        } = input;
        let mut faults = Vec::new();
        let resolved = resolve::resolve(&tables, &aim, arm, &mut faults);
        let plan = plan::plan(&resolved, &aim, arm, external, &mut faults);

        let severity = if strict || plan.objects.is_empty() {
            Severity::Error
        } else {
            Severity::Warning
        };
        let lost_rows = findings
            .iter_mut()
            .filter(|finding| LOST_ROWS.contains(&finding.code));
        for fault in faults
            .iter_mut()
            .filter(|fault| fault.severity == Severity::Error)
            .chain(lost_rows)
        {
            fault.severity = severity;
        }
        findings.append(&mut faults);
        findings.order_by(|one, other| (one.span, &one.message).cmp(&(other.span, &other.message)));
        findings.dedup();
        Self {
            sources,
            tables,
            aim,
            plan,
            findings,
        }
    }

    /// The counts, and the findings with their source text.
    pub fn report(&self) -> Report {
        Report {
            objects: self.plan.objects.len(),
            rows: self.plan.rows,
            rows_read: self.plan.rows_read,
            rows_written: self.plan.rows_written,
            diagnostics: self
                .findings
                .iter()
                .map(|finding| Diagnostic::new(finding, &self.sources))
                .collect(),
        }
    }
}

/// What the generator made of a set of tables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// How many objects get a struct.
    pub objects: usize,
    /// How many rows the tables have, the objects' own included.
    pub rows: usize,
    /// For how many of them there is code to read.
    pub rows_read: usize,
    /// For how many of them there is code to write.
    pub rows_written: usize,
    /// All warnings and errors, in the order of the files.
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    /// Whether a diagnostic is an error, so that no code would be generated.
    pub fn has_errors(&self) -> bool {
        self.diagnostics
            .iter()
            .any(|diagnostic| diagnostic.severity() == Severity::Error)
    }
}
