//! `stepmap generate`: tables to a Rust file, for those who keep generated code in their tree.

use std::path::PathBuf;

use crate::failure::Outcome;
use crate::tables::Tables;
use crate::{output, progress};

const EXAMPLES: &str = "\
Examples:
  stepmap generate group.txt fixes.map -o src/objects.rs
  stepmap generate --aim ap242 --strict tables/ -o src/objects.rs";

// The arguments of `stepmap generate`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    tables: Tables,
    /// The Rust file to write
    #[arg(short, long, value_name = "FILE.rs")]
    output: PathBuf,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    output::spare_inputs(&arguments.output, arguments.tables.inputs())?;
    let (config, schemas) = (arguments.tables.config()?, &arguments.tables.schemas);
    let (code, report) = progress::during("generating", || config.generate())
        .map_err(|error| schemas.failure(&error))?;
    schemas.print(&report.diagnostics);
    stepmap::write_atomically(&arguments.output, code)?;
    output::note(arguments.tables.summary(&report));
    Ok(())
}
