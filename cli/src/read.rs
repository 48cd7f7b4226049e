//! `stepmap read`: the objects of a STEP file as a JSON array, printed as they are read.

use std::io::{self, Write};

use serde_json::Value;
use stepmap::json;

use crate::failure::{Failure, Outcome};
use crate::objects::ObjectOptions;
use crate::output::{self, counted};
use crate::progress::Progress;
use crate::step_file::{self, StepFile};

const EXAMPLES: &str = "\
Examples:
  stepmap read bracket.stp
  stepmap read bracket.stp --object item --object property
  stepmap read assembly.stpZ --encoding gbk
  stepmap read plan.stp --tables clause5.htm --aim ap238-aim.exp --arm ap238-arm.exp";

// The arguments of `stepmap read`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    file: StepFile,
    #[command(flatten)]
    known: ObjectOptions,
    /// Print only the objects of this type and its subtypes; can be given several times
    #[arg(long = "object", value_name = "NAME")]
    objects: Vec<String>,
}

/// Runs the command. It fails after printing the other objects if one cannot be read.
pub fn run(arguments: &Arguments) -> Outcome {
    let known = arguments.known.load()?;
    let graph = arguments.file.open_quietly(known.options())?;
    let only: Vec<&str> = arguments.objects.iter().map(String::as_str).collect();
    let progress = Progress::beside_output("reading");
    let objects = json::read(&graph, known.types(), &only)
        .map_err(|error| Failure::Usage(error.to_string()))?;

    let (report, total) = (progress.reporter(), objects.len());
    let mut errors = Vec::new();
    let readable = objects.enumerate().filter_map(|(index, object)| {
        report(index as u64, total as u64);
        object.map_err(|error| errors.push(error)).ok()
    });
    let printed = print_array(readable);
    drop(progress);

    let (external, errors): (Vec<_>, _) =
        errors.into_iter().partition(step_file::is_in_another_file);
    step_file::report(&arguments.file.path, &graph, &errors);
    for error in &external {
        let located = step_file::located(&arguments.file.path, &graph, error);
        output::note(format_args!("warning: {located}; the object is left out"));
    }
    if errors.is_empty() {
        return Ok(printed?);
    }
    printed.or_else(|error| match Failure::from(error) {
        Failure::ClosedPipe => Ok(()),
        failure => Err(failure),
    })?;
    Err(Failure::Input(format!(
        "{} of {} could not be read",
        errors.len(),
        counted(total, "object")
    )))
}

fn print_array(members: impl Iterator<Item = Value>) -> io::Result<()> {
    let (mut out, mut is_empty) = (output::stream(), true);
    for member in members {
        // JSON escapes the line breaks in strings, so these are all between tokens.
        let indented = serde_json::to_string_pretty(&member)?.replace('\n', "\n  ");
        write!(out, "{}\n  {indented}", if is_empty { '[' } else { ',' })?;
        is_empty = false;
    }
    out.write_all(if is_empty { b"[]\n" } else { b"\n]\n" })?;
    out.flush()
}
