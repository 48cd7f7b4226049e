//! The `stepmap` command: its subcommands, each of which has a module with its arguments.

mod bom;
mod check;
mod explain;
mod extract;
mod failure;
mod generate;
mod import;
mod info;
mod objects;
mod output;
mod pmi;
mod progress;
mod read;
mod step_file;
mod tables;
mod validate;
mod write;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::failure::Outcome;

const EXAMPLES: &str = "\
Examples:
  stepmap bom gearbox.stp
  stepmap pmi bracket.stp
  stepmap read bracket.stp --object item > items.json
  stepmap write items.json --into bracket.stp -o bracket.stp
  stepmap validate bracket.stp
  stepmap generate group.txt -o objects.rs
  stepmap explain view.layout

Exit status: 0 on success, 1 if the input is at fault, 2 for wrong usage.";

/// Compiles the mapping tables of STEP (ISO 10303), and reads and writes STEP files by them.
#[derive(Parser)]
#[command(name = "stepmap", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

// Only the chosen command's arguments are built. A doc comment on their struct, or on one that it
// flattens, would then replace the description below, so those structs have plain comments.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Report what is wrong in mapping tables
    Check(check::Arguments),
    /// Compile mapping tables to Rust
    Generate(generate::Arguments),
    /// Convert mapping tables to one .map file
    Import(import::Arguments),
    /// Show an object or an attribute as the instances that it reads and writes
    Explain(explain::Arguments),
    /// Print the application objects of a STEP file as JSON
    Read(read::Arguments),
    /// Add and update application objects from JSON
    Write(write::Arguments),
    /// Print the header of a STEP file, its protocol and units, and what it holds
    Info(info::Arguments),
    /// Print the assembly tree of a STEP file, with quantities and properties
    Bom(bom::Arguments),
    /// Print the dimensions, geometric tolerances and datums of a STEP file
    Pmi(pmi::Arguments),
    /// Write one part or subassembly of a STEP file as a file of its own
    Extract(extract::Arguments),
    /// Check a STEP file against its schema
    Validate(validate::Arguments),
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  source <(stepmap completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Import(arguments) => import::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Read(arguments) => read::run(&arguments),
        Command::Write(arguments) => write::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Bom(arguments) => bom::run(&arguments),
        Command::Pmi(arguments) => pmi::run(&arguments),
        Command::Extract(arguments) => extract::run(&arguments),
        Command::Validate(arguments) => validate::run(&arguments),
        Command::Completions { shell } => completions(shell),
    };
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "stepmap", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}
