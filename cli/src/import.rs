//! `stepmap import`: tables in any format to one `.map` file. It needs no schema, since the paths
//! stay as they are written.

use std::path::PathBuf;

use stepmap_codegen::Diagnostic;
use stepmap_codegen::view::{Loader, to_map};

use crate::failure::Outcome;
use crate::output::{self, counted};
use crate::{check, progress};

const EXAMPLES: &str = "\
Examples:
  stepmap import group.txt -o group.map
  stepmap import clause5.htm fixes.map -o ap238.map";

// The arguments of `stepmap import`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Table files or folders: pasted text, .map, HTML, XML or YAML
    #[arg(value_name = "TABLE", required = true)]
    tables: Vec<PathBuf>,
    /// The .map file to write
    #[arg(short, long, value_name = "FILE.map")]
    output: PathBuf,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    output::spare_inputs(&arguments.output, &arguments.tables)?;
    let input = progress::during("importing", || {
        let mut loader = Loader::default();
        arguments
            .tables
            .iter()
            .for_each(|path| loader.add_path(path));
        loader.finish()
    });
    let diagnostics: Vec<Diagnostic> = input
        .findings
        .iter()
        .map(|finding| Diagnostic::new(finding, &input.sources))
        .collect();
    diagnostics.iter().for_each(output::diagnostic);
    check::verdict(&diagnostics)?;
    stepmap::write_atomically(&arguments.output, to_map(&input.tables))?;
    output::note(format_args!(
        "{}, {}",
        counted(input.tables.objects.len(), "object"),
        counted(input.tables.row_count(), "row"),
    ));
    Ok(())
}
