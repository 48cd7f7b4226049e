//! `stepmap import`: tables in any format to one `.map` file. It needs no schema, since the paths
//! stay as they are written.

use std::path::PathBuf;

use stepmap_codegen::Diagnostic;
use stepmap_codegen::view::{Loader, Sources, Table, to_map};

use crate::failure::Outcome;
use crate::output::{self, counted};
use crate::{check, progress};

const EXAMPLES: &str = "\
Examples:
  stepmap import group.txt -o group.map
  stepmap import clause5.htm fixes.map -o ap238.map";

/// The arguments of `stepmap import`.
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
    let (mut sources, mut findings) = (Sources::default(), Vec::new());
    let tables = progress::during("importing", || {
        let mut loader = Loader::new(&mut sources, &mut findings);
        arguments
            .tables
            .iter()
            .for_each(|path| loader.add_path(path));
        loader.finish()
    });
    let diagnostics: Vec<Diagnostic> = findings
        .iter()
        .map(|finding| Diagnostic::new(finding, &sources))
        .collect();
    diagnostics.iter().for_each(output::diagnostic);
    check::verdict(&diagnostics)?;
    stepmap::write_atomically(&arguments.output, to_map(&tables))?;
    let rows_of = |table: &Table| table.own_rows.len() + table.attribute_rows.len();
    output::note(format_args!(
        "{}, {}",
        counted(tables.objects.len(), "object"),
        counted(tables.objects.iter().map(rows_of).sum(), "row"),
    ));
    Ok(())
}
