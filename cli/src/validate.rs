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
  stepmap validate bracket.stp --aim ap214-aim.exp --format json
  stepmap validate plan.stp --schema-path stepmod/data --aim Activity_mim";

// The arguments of `stepmap validate`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    file: StepFile,
    /// An EXPRESS file or the name of a schema on the schema path, whose rules are then evaluated
    /// too; or ap203, ap203e2, ap214, ap242 or ap242e2 to ap242e4, for structure alone. The default
    /// is the built-in schema that the file names
    #[arg(long, value_name = "SCHEMA")]
    aim: Option<PathBuf>,
    /// A folder in which --aim and the schemas that it imports are found by name; may be repeated
    #[arg(long, value_name = "DIR", requires = "aim")]
    schema_path: Vec<PathBuf>,
    /// How to print the findings. Text has the first ten of each rule, and JSON has all
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// Runs the command. It fails unless every rule was evaluated and holds.
pub fn run(arguments: &Arguments) -> Outcome {
    let (mut options, mut rules) = (OpenOptions::new(), None);
    if let Some(aim) = &arguments.aim {
        let folders = &arguments.schema_path;
        options = match tables::builtin_beside(folders, aim)? {
            Some(builtin) => options.schema(builtin),
            None => {
                let opened = progress::during("reading the schema", || match folders.is_empty() {
                    true => Rules::open(aim),
                    false => Rules::link(folders, aim),
                })?;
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

    if let Some(note) = graph
        .schema()
        .short_form_note()
        .filter(|_| has_unknown_names(&report))
    {
        return Err(Failure::Input(format!("{note}; {}", tables::FIND_IMPORTS)));
    }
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

/// Whether the file or a rule may name something that the schema lacks.
fn has_unknown_names(report: &Report) -> bool {
    let mut rules = report.by_rule();
    !report.unevaluated().is_empty() || rules.any(|(rule, _)| rule == "structure.entities")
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
    let all = report.findings().iter().chain(report.unevaluated());
    let texts = all.filter_map(|finding| Some((finding.rule(), report.rule_text(finding.rule())?)));
    json!({
        "schema": schema,
        "level": report.level().to_string(),
        "valid": report.is_valid(),
        "findings": report.findings().iter().map(finding_json).collect::<Value>(),
        "unevaluated": report.unevaluated().iter().map(finding_json).collect::<Value>(),
        "rules": texts.collect::<Value>(),
        "notes": report.notes(),
    })
}
