//! `stepmap check`: the diagnostics of tables, without generating code.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};
use stepmap_codegen::{Diagnostic, Report, Severity};

use crate::failure::{Failure, Outcome};
use crate::output::{self, Format, counted};
use crate::progress;
use crate::tables::Tables;

const EXAMPLES: &str = "\
Examples:
  stepmap check group.txt fixes.map
  stepmap check --aim ap238-aim.exp --arm ap238-arm.exp --format json clause5.htm
  stepmap check --schema-path stepmod/data --aim Activity_mim --arm Activity_arm module.xml";

// The arguments of `stepmap check`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    tables: Tables,
    /// With json, the counts and the diagnostics are one object on standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// Runs the command. Warnings alone are a success.
pub fn run(arguments: &Arguments) -> Outcome {
    let config = arguments.tables.config()?;
    let report = progress::during("checking", || config.check())?;
    let schemas = &arguments.tables.schemas;
    if arguments.format == Format::Json {
        schemas.print_short_forms(&report.diagnostics);
        output::print(&format!("{:#}\n", report_json(&report)))?;
    } else {
        schemas.print(&report.diagnostics);
        let mut text = format!("{}\n", arguments.tables.summary(&report));
        for (code, count) in counts_by_code(&report) {
            text += &format!("{count:>6} {code}\n");
        }
        output::print(&text)?;
    }
    verdict(&report.diagnostics)
}

/// Fails if one of the diagnostics is an error.
pub fn verdict(diagnostics: &[Diagnostic]) -> Outcome {
    let is_error = |diagnostic: &&Diagnostic| diagnostic.severity() == Severity::Error;
    match diagnostics.iter().filter(is_error).count() {
        0 => Ok(()),
        errors => Err(Failure::Input(format!(
            "the tables have {}",
            counted(errors, "error")
        ))),
    }
}

/// How many diagnostics have each code, the most frequent first.
fn counts_by_code(report: &Report) -> Vec<(&str, usize)> {
    let mut counts = BTreeMap::new();
    for diagnostic in &report.diagnostics {
        *counts.entry(diagnostic.code()).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts
}

fn report_json(report: &Report) -> Value {
    let diagnostic_json = |diagnostic: &Diagnostic| {
        let is_error = diagnostic.severity() == Severity::Error;
        json!({
            "severity": if is_error { "error" } else { "warning" },
            "code": diagnostic.code(),
            "message": diagnostic.message(),
            "help": diagnostic.help(),
            "file": diagnostic.file(),
            "line": diagnostic.line(),
            "column": diagnostic.column(),
        })
    };
    json!({
        "objects": report.objects,
        "rows": report.rows,
        "rows_read": report.rows_read,
        "rows_written": report.rows_written,
        "diagnostics": report.diagnostics.iter().map(diagnostic_json).collect::<Value>(),
        "codes": Value::from_iter(counts_by_code(report)),
    })
}
