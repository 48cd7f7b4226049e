//! `stepmap write`: objects from JSON into a new STEP file, or into a copy of one.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use stepmap::{Graph, json};

use crate::failure::{Failure, Outcome};
use crate::objects::ObjectOptions;
use crate::output::{self, counted};
use crate::progress;
use crate::step_file::StepFile;

const EXAMPLES: &str = r#"Examples:
  echo '[{"@type": "group", "name": "weld points"}]' | stepmap write - -o groups.stp
  stepmap read bracket.stp --object item > items.json
  stepmap write items.json --into bracket.stp -o bracket.stp
  stepmap write teams.json --tables team.map -o teams.stp

An object whose "@id" is in the base file is updated. Any other is added, and others can refer to
it by its "@id". If one fails, nothing is written."#;

// The arguments of `stepmap write`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The objects, as `stepmap read` prints them; - is standard input
    #[arg(value_name = "OBJECTS.json")]
    objects: PathBuf,
    /// The STEP file to start from, in place of an empty AP214 file
    #[arg(long, value_name = "BASE.stp")]
    into: Option<PathBuf>,
    /// The encoding of raw bytes in the base file's strings, such as gbk or shift_jis
    #[arg(long, value_name = "NAME", requires = "into")]
    encoding: Option<String>,
    #[command(flatten)]
    known: ObjectOptions,
    /// The STEP file to write; it may be the base file
    #[arg(short, long, value_name = "OUT.stp")]
    output: PathBuf,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    let inputs = [&arguments.objects]
        .into_iter()
        .chain(arguments.known.inputs());
    output::spare_inputs(&arguments.output, inputs)?;
    let (name, input) = open_json(&arguments.objects)?;
    let known = arguments.known.load()?;
    let mut graph = match arguments.into.clone() {
        Some(path) => {
            let encoding = arguments.encoding.clone();
            StepFile { path, encoding }.open_with(known.options())?
        }
        None => known
            .schema
            .clone()
            .map_or_else(Graph::new, Graph::with_schema),
    };
    let written = progress::during("writing", || {
        let written = json::write(&mut graph, known.types(), &name, input)?;
        graph.save(&arguments.output).map(|()| written)
    })?;
    output::note(format_args!(
        "{} added, {} updated, {} unchanged",
        counted(written.added, "object"),
        written.updated,
        written.unchanged
    ));
    Ok(())
}

fn open_json(path: &Path) -> Outcome<(String, Box<dyn Read>)> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), Box::new(io::stdin())));
    }
    let name = path.display().to_string();
    match File::open(path) {
        Ok(file) => Ok((name, Box::new(file))),
        Err(error) => Err(Failure::Input(format!(
            "{name}: cannot read the file: {error}"
        ))),
    }
}
