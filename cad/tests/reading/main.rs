//! Reading: the small files in `tests/cases`, and variations of them.

mod bodies;
mod cases;
mod corpus;
mod damage;
mod files;
mod placements;
mod properties;
mod tree;
mod written;

use stepmap::Graph;
use stepmap_cad::Model;

fn text_of(case: &str) -> String {
    let path = format!("{}/tests/cases/{case}.stp", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

/// A case in which each line of `instances` replaces the one with its number, or is added.
fn varied(case: &str, instances: &str) -> Model {
    let number = |line: &str| Some(line.trim().split_once('=')?.0.to_owned());
    let replaced: std::collections::HashSet<_> = instances.lines().filter_map(number).collect();
    let text = text_of(case);
    let (start, end) = text.split_at(text.rfind("ENDSEC;").unwrap());
    let is_kept = |line: &&str| number(line).is_none_or(|it| !replaced.contains(&it));
    let kept: Vec<&str> = start.lines().filter(is_kept).collect();
    let text = format!("{}\n{instances}\n{end}", kept.join("\n"));
    Graph::from_bytes(case, text).unwrap().into()
}

fn case(name: &str) -> Model {
    varied(name, "")
}

/// Each as `severity: cause`, without its place.
fn problems(model: &Model) -> Vec<String> {
    let problems = model.problems().into_iter();
    let short = problems.map(|it| {
        format!(
            "{}: {}",
            it.severity,
            it.message.split_once(": ").unwrap().1
        )
    });
    short.collect()
}

const NONE: [&str; 0] = [];
