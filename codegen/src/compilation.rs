//! One run of the pipeline, from rows to plans, and its report.

use std::sync::Arc;

use stepmap_schema::{Builtin, Dictionary, Set};

use crate::aim::Schemas;
use crate::diagnostic::{Finding, group_by_cause};
use crate::pattern::{Budget, Schema};
use crate::plan::{self, Binding, Plan};
use crate::source::Sources;
use crate::table::{Input, Tables};
use crate::vectors::{CollectVec, PushAll};
use crate::{Diagnostic, Error, Severity, resolve};

/// Warnings of the table readers that cost a row, and so are faults like those of later stages.
const LOST_ROWS: [&str; 2] = ["unreadable-row", "missing-base-row"];

/// What a run is asked for.
pub struct Request<'a> {
    /// The objects to plan, with those that they need; all if there are none.
    pub objects: Set<String>,
    /// Objects that are implemented elsewhere.
    pub external: Set<String>,
    /// The user's struct, in a run of the derive macro.
    pub binding: Option<&'a Binding>,
    /// Whether a fault in a row is an error. It is anyway if no object is left.
    pub is_strict: bool,
}

/// The plans for a set of tables, with all that is needed to show or to print them.
#[derive(Debug)]
pub struct Compilation {
    /// The text of the table files.
    pub sources: Sources,
    /// The rows.
    pub tables: Tables,
    /// The AIM schema, in which the plans' ids are valid.
    pub aim: Arc<Dictionary>,
    /// Its name, if it is built in.
    pub builtin: Option<Builtin>,
    /// The plans.
    pub plan: Plan,
    /// What the stages had to say, in the order of the files.
    pub findings: Vec<Finding>,
}

impl Compilation {
    pub(crate) fn new(input: Input, schemas: Schemas, request: &Request<'_>) -> Self {
        let (tables, mut findings, mut faults) = (input.tables, input.findings, Vec::new());
        let schema = Schema::new(&schemas.aim);
        let arm = schemas.arm.as_ref().map(Schema::new);
        let rows = tables.row_count();
        let _budget = Budget::for_rows(rows);

        let resolved = resolve::resolve(&tables, schema, arm, &mut faults);
        let context =
            plan::Context::new(&resolved, schema, arm, &request.external, request.binding);
        let mut plan = plan::plan(&context, request.objects.members());

        faults.push_all(context.into_findings());
        if Budget::is_spent() {
            // Proofs were cut short, so nothing that followed from them holds.
            let message = format!(
                "these {rows} rows are too involved to be compared within the steps that a run may take"
            );
            let help = "simplify the rows with the most alternatives and conditions";
            faults = vec![Finding::error("limit", tables.objects[0].span, message).or_help(help)];
            plan.objects.clear();
        }
        let severity = match request.is_strict || plan.objects.is_empty() {
            true => Severity::Error,
            false => Severity::Warning,
        };
        let of_readers = findings.len();
        findings.append(&mut faults);
        for (index, finding) in findings.iter_mut().enumerate() {
            let is_fault = index >= of_readers && finding.severity == Severity::Error;
            if is_fault || LOST_ROWS.contains(&finding.code) {
                finding.severity = severity;
            }
        }
        Self {
            findings: group_by_cause(findings, &input.sources),
            sources: input.sources,
            tables,
            aim: schemas.aim,
            builtin: schemas.builtin,
            plan,
        }
    }

    /// The AIM schema, for questions about the plans' patterns.
    pub fn schema(&self) -> Schema<'_> {
        Schema::new(&self.aim)
    }

    /// The counts, and the findings with their source text.
    pub fn report(&self) -> Report {
        let rows = self.plan.rows;
        let render = |finding| Diagnostic::new(finding, &self.sources);
        Report {
            objects: self.plan.objects.len(),
            rows: rows.all,
            rows_read: rows.read,
            rows_written: rows.written,
            diagnostics: self.findings.iter().map(render).collect_vec(),
        }
    }

    /// The report, unless it has an error.
    pub(crate) fn accepted(&self) -> Result<Report, Error> {
        match self.report() {
            report if report.has_errors() => Err(Error::in_tables(report.diagnostics)),
            report => Ok(report),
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
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
