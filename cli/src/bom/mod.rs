//! `stepmap bom`: the assembly tree of a STEP file, from generated objects alone.

mod bill;
mod csv;
mod facts;
mod json;
mod source;
mod text;
mod tree;
mod units;

use std::io::{ErrorKind, Write};

use self::bill::Bill;
use self::source::Source;
use self::tree::{Cycle, Tree};
use crate::failure::{Failure, Outcome};
use crate::output::{self, counted};
use crate::step_file::{self, Aim, StepFile};

const EXAMPLES: &str = "\
Examples:
  stepmap bom gearbox.stp
  stepmap bom gearbox.stp --format csv > gearbox.csv

An assembly that is used in several places is taken apart at the first. If an assembly contains
itself or an object cannot be read, the rest is printed and the exit status is 1.";

/// The arguments of `stepmap bom`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    file: StepFile,
    #[command(flatten)]
    aim: Aim,
    /// How to print it
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Csv,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    let graph = arguments.file.open_quietly(arguments.aim.options()?)?;
    let path = &arguments.file.path;
    let mut source = Source::new(&graph);
    let bill = Bill::read(&mut source);
    let tree = Tree::of(&bill);

    let mut out = output::stream();
    let printed = match arguments.format {
        Format::Text => text::write(&mut out, &bill, &tree),
        Format::Json => json::write(&mut out, &bill, &tree),
        Format::Csv => csv::write(&mut out, &bill, &tree),
    };
    match printed.and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => return Err(error.into()),
        _ => {}
    }

    let errors = source.into_errors();
    let reported = step_file::report(path, &graph, &errors);
    for cycle in &tree.cycles {
        let usage = bill.usages[cycle.closed_by].instance;
        let line = graph.instance(usage).and_then(|usage| usage.line());
        output::note(format_args!(
            "error: {}:{}: the usage {usage} closes a cycle: {}",
            path.display(),
            line.unwrap_or_default(),
            describe(&bill, cycle)
        ));
    }
    if bill.items.is_empty() {
        output::note(format_args!("warning: {} has no items", path.display()));
    }
    match errors.len() + tree.cycles.len() {
        0 => Ok(()),
        _ if reported + tree.cycles.len() == 0 => Err(Failure::Reported),
        count => Err(Failure::Input(format!(
            "the bill of materials has {}",
            counted(count, "fault")
        ))),
    }
}

fn describe(bill: &Bill, cycle: &Cycle) -> String {
    let label = |&definition: &usize| text::label(bill, definition);
    let mut steps: Vec<String> = cycle.start.iter().map(label).collect();
    if cycle.length > steps.len() {
        steps.push(format!("{} more", cycle.length - steps.len()));
    }
    steps.extend(cycle.start.first().map(label));
    steps.join(" contains ")
}
