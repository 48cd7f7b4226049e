//! What the file format (ISO 10303-21) asks for and opening does not insist on: a complete header,
//! and the entities of a complex instance in alphabetical order.

use stepmap_schema::CollectVec;

use super::Finding;
use crate::part21::header::{Holds, REQUIRED};
use crate::{Graph, Id, Value};

/// What may follow the required entities, besides a user's own, whose names start with `!`.
const OPTIONAL: [&str; 4] = [
    "SCHEMA_POPULATION",
    "FILE_POPULATION",
    "SECTION_LANGUAGE",
    "SECTION_CONTEXT",
];

/// The findings of the header and of `instances`.
pub(super) fn findings(graph: &Graph, instances: &[Id]) -> Vec<Finding> {
    let mut findings = Vec::new();
    for fault in header_faults(&graph.header_entities()) {
        findings.push(Finding::new("structure.header", None, fault));
    }
    for &id in instances {
        if let Some([first, second]) = graph.unsorted_entities(id) {
            let message = format!(
                "the entities of a complex instance must be in alphabetical order, but {first} stands before {second}"
            );
            findings.push(Finding::new("structure.order", Some(id), message));
        }
    }
    findings
}

fn header_faults(entities: &[(&str, Vec<Value>)]) -> Vec<String> {
    let mut faults = Vec::new();
    for &(name, declared) in &REQUIRED {
        let mut found = entities.iter().filter(|(other, _)| *other == name);
        match (found.next(), found.count()) {
            (None, _) => faults.push(format!("the header has no {name}")),
            (Some((_, values)), 0) => faults.append(&mut parameter_faults(name, declared, values)),
            (_, more) => faults.push(format!("the header has {name} {} times", more + 1)),
        }
    }
    let rank = |name: &str| {
        let required = REQUIRED.iter().position(|(required, _)| *required == name);
        required.unwrap_or(REQUIRED.len())
    };
    if let Some([(first, _), (second, _)]) = entities
        .windows(2)
        .find(|pair| rank(pair[0].0) > rank(pair[1].0))
    {
        faults.push(format!("{second} must stand before {first}"));
    }
    for (name, _) in entities {
        if rank(name) == REQUIRED.len() && !OPTIONAL.contains(name) && !name.starts_with('!') {
            faults.push(format!(
                "{name} is no header entity; one of your own is written !{name}"
            ));
        }
    }
    faults
}

fn parameter_faults(entity: &str, declared: &[(&str, Holds)], values: &[Value]) -> Vec<String> {
    let (expected, found) = (declared.len(), values.len());
    if expected != found {
        let plural = if expected == 1 { "" } else { "s" };
        return vec![format!(
            "{entity} takes {expected} parameter{plural}, not {found}"
        )];
    }
    let is_text = |value: &Value| matches!(value, Value::Text(_));
    let fault = |index: usize| {
        let (name, holds) = declared[index];
        let expected = match (holds, &values[index]) {
            (Holds::Text, Value::Text(_)) => return None,
            (Holds::List, Value::List(all)) if !all.is_empty() && all.iter().all(is_text) => {
                return None;
            }
            (Holds::Text, _) => "a string, such as ''",
            (Holds::List, _) => "a list of one or more strings, such as ('')",
        };
        Some(format!("the {name} of {entity} must be {expected}"))
    };
    (0..expected).filter_map(fault).collect_vec()
}
