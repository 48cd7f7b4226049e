//! `stepmap validate`: a STEP file against the structure of a schema, and against its rules if
//! the EXPRESS text is at hand.

use std::path::PathBuf;

use serde_json::{Value, json};
use stepmap::OpenOptions;
use stepmap::validate::{self, Finding, Level, Report, Rules};

use crate::failure::{Failure, Outcome};
use crate::output::{self, Format};
use crate::progress::{self, Progress};
use crate::step_file::StepFile;
use crate::tables;

const EXAMPLES: &str = "\
Examples:
  stepmap validate bracket.stp
  stepmap validate bracket.stp --aim ap214-aim.exp --format json";

/// The arguments of `stepmap validate`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    file: StepFile,
    /// A long-form EXPRESS file, whose rules are then evaluated too; or ap203, ap203e2, ap214 or
    /// ap242, for structure alone. The default is the built-in schema that the file names
    #[arg(long, value_name = "SCHEMA")]
    aim: Option<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// Runs the command. It fails unless every rule was evaluated and holds.
pub fn run(arguments: &Arguments) -> Outcome {
    let (mut options, mut rules) = (OpenOptions::new(), None);
    if let Some(aim) = &arguments.aim {
        options = match tables::builtin(aim)? {
            Some(builtin) => options.schema(builtin),
            None => {
                let opened = progress::during("reading the schema", || Rules::open(aim))?;
                options.schema(rules.insert(opened).dictionary())
            }
        };
    }
    let graph = arguments.file.open_with(options)?;
    let progress = Progress::new("validating");
    let report = match rules {
        Some(rules) => rules.check_with_progress(&graph, progress.reporter()),
        None => validate::structure(&graph),
    };
    drop(progress);

    let schema = graph.schema().name();
    if arguments.format == Format::Json {
        output::print(&format!("{:#}\n", report_json(&report, schema)))?;
    } else {
        output::print(&output::printable(&format!("{report}\n")))?;
        if report.level() == Level::Structure {
            output::note(format_args!(
                "note: to evaluate the rules of {schema} too, give its EXPRESS file with --aim"
            ));
        }
    }
    match report.is_valid() {
        true => Ok(()),
        false => Err(Failure::Reported),
    }
}

fn report_json(report: &Report, schema: &str) -> Value {
    let finding_json = |finding: &Finding| {
        json!({
            "rule": finding.rule(),
            "instance": finding.instance().map(|id| id.to_string()),
            "line": finding.line(),
            "message": finding.message(),
        })
    };
    json!({
        "schema": schema,
        "level": report.level().to_string(),
        "valid": report.is_valid(),
        "findings": report.findings().iter().map(finding_json).collect::<Value>(),
        "unevaluated": report.unevaluated().iter().map(finding_json).collect::<Value>(),
    })
}
