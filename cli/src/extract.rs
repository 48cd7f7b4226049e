//! `stepmap extract`: one part or subassembly of a STEP file as a file of its own.

use std::collections::HashSet;
use std::path::PathBuf;

use stepmap::Id;
use stepmap_cad::{Model, Part};

use crate::bom::one_line;
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::step_file::{Aim, StepFile};

const EXAMPLES: &str = "\
Examples:
  stepmap extract gearbox.stp 'input shaft' -o shaft.stp
  stepmap extract gearbox.stp '#120' -o shaft.stp";

/// How many items a message lists.
const LISTED: usize = 10;

// The arguments of `stepmap extract`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    file: StepFile,
    /// The part number, the name, or the instance as #120
    #[arg(value_name = "ITEM")]
    item: String,
    /// The file to write
    #[arg(short, long, value_name = "OUT.stp")]
    output: PathBuf,
    #[command(flatten)]
    aim: Aim,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    let path = &arguments.file.path;
    output::spare_inputs(&arguments.output, [path])?;
    let graph = arguments.file.open_quietly(arguments.aim.options()?)?;
    let model = Model::from(graph).with_path(path);
    let in_file =
        |cause: String| Failure::Input(format!("{}: {}", path.display(), one_line(&cause)));
    let id = find(&model, &arguments.item).map_err(in_file)?;
    let extract = model
        .extract(id)
        .map_err(|error| in_file(error.to_string()))?;
    // What is damaged is copied as it is, so none of this is an error.
    for problem in model.problems().iter().chain(extract.problems()) {
        output::note(format_args!("warning: {}", one_line(&problem.message)));
    }
    Ok(extract.save(&arguments.output)?)
}

/// The instance that the argument means; the error is the cause.
fn find(model: &Model, wanted: &str) -> Result<Id, String> {
    let instance = wanted
        .starts_with('#')
        .then(|| wanted.parse::<Id>().ok())
        .flatten();
    if let Some(id) = instance.filter(|&id| model.part(id).is_some()) {
        return Ok(id);
    }
    let parts = model.parts();
    let by = |text: fn(Part<'_>) -> String| {
        items(
            parts
                .iter()
                .copied()
                .filter(|&part| text(part).trim() == wanted.trim()),
        )
    };
    let by_number = by(|part| part.number());
    let found = if by_number.is_empty() {
        by(|part| part.name())
    } else {
        by_number
    };
    match (&found[..], instance) {
        ([part], _) => Ok(part.item_id()),
        ([], Some(id)) => Ok(id),
        ([], None) if parts.is_empty() => Err("the file has no items".into()),
        ([], None) => Err(format!(
            "no item has the number or the name '{wanted}'; there are {}",
            listed(&items(parts.iter().copied()))
        )),
        (several, _) => Err(format!(
            "'{wanted}' is ambiguous; give the instance of one of {}",
            listed(several)
        )),
    }
}

/// One part for each item.
fn items<'m>(parts: impl Iterator<Item = Part<'m>>) -> Vec<Part<'m>> {
    let mut seen = HashSet::new();
    parts.filter(|part| seen.insert(part.item_id())).collect()
}

fn listed(parts: &[Part<'_>]) -> String {
    let label = |part: &Part<'_>| format!("{} '{}'", part.item_id(), part.title());
    let mut labels: Vec<String> = parts.iter().take(LISTED).map(label).collect();
    labels.extend((parts.len() > LISTED).then(|| format!("and {} more", parts.len() - LISTED)));
    labels.join(", ")
}
