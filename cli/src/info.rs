//! `stepmap info`: a file's header, its protocol and units, and counts of what it holds.

use std::fmt::Write;

use serde_json::{Map, Value as Json, json};
use stepmap_cad::{Model, Unit};
use stepmap_schema::Edition;

use crate::bom::{escaped, one_line, report};
use crate::failure::Outcome;
use crate::output;
use crate::step_file::{Aim, StepFile};

const EXAMPLES: &str = "\
Examples:
  stepmap info gearbox.stp
  stepmap info gearbox.stp --format json";

// The arguments of `stepmap info`.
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
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    let graph = arguments.file.open_quietly(arguments.aim.options()?)?;
    let model = Model::from(graph).with_path(&arguments.file.path);
    let facts = facts(&model)?;
    output::print(&match arguments.format {
        Format::Text => text(&facts),
        Format::Json => escaped(&format!("{facts:#}\n")),
    })?;
    report(&model, "the file")
}

fn facts(model: &Model) -> Outcome<Json> {
    let (graph, header) = (model.graph(), model.graph().header());
    let edition = header.schemas.iter().find_map(|it| Edition::declared(it));
    let mut objects = Map::new();
    for object in stepmap_ap214::OBJECTS {
        let count = object.ids(graph)?.len();
        objects.extend((count > 0).then(|| (object.name().to_owned(), count.into())));
    }
    objects.sort_keys();
    let parts = model.parts();
    let bodies: usize = parts.iter().map(|part| part.bodies().len()).sum();
    Ok(json!({
        "header": {
            "name": header.name,
            "description": header.description,
            "time_stamp": header.time_stamp,
            "authors": header.authors,
            "organizations": header.organizations,
            "originating_system": header.originating_system,
            "preprocessor_version": header.preprocessor_version,
            "authorization": header.authorization,
            "implementation_level": header.implementation_level,
            "schemas": header.schemas,
        },
        "protocol": edition.map(|edition| format!("AP{}", edition.protocol)),
        "edition": edition.and_then(|edition| edition.number),
        "units": Json::from_iter(model.units().iter().map(Unit::symbol)),
        "instances": graph.len(),
        "parts": parts.len(),
        "components": model.components().len(),
        "bodies": bodies,
        "objects": objects,
    }))
}

/// A line for each fact that is not blank, and a section for each group of them.
fn text(facts: &Json) -> String {
    let mut text = String::new();
    for (key, value) in facts.as_object().into_iter().flatten() {
        match value.as_object() {
            Some(group) if group.is_empty() => {}
            Some(group) => {
                _ = writeln!(text, "{key}:");
                text.extend(group.iter().map(|(key, value)| line("  ", key, value)));
            }
            None => text += &line("", key, value),
        }
    }
    text
}

fn line(margin: &str, key: &str, value: &Json) -> String {
    match words(value).as_str() {
        "" => String::new(),
        words => format!("{margin}{key}: {}\n", one_line(words)),
    }
}

fn words(value: &Json) -> String {
    match value {
        Json::Null => String::new(),
        Json::String(text) => text.trim().to_owned(),
        Json::Array(members) => {
            let members = members.iter().map(words).filter(|it| !it.is_empty());
            Vec::from_iter(members).join(", ")
        }
        other => other.to_string(),
    }
}
