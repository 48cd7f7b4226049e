//! What to tell the user when a file is not read by its own schema, or not read in full.

use stepmap_schema::{Builtin, CollectVec, Dictionary, Order, Set};

use super::index::Indexes;
use crate::ErrorKind;
use crate::part21::fault::Fault;
use crate::part21::sections::Frame;

/// How many entities a warning names.
const NAMED: usize = 5;

/// One warning for both faults, since they have one remedy. With `is_substitute`, the file names no
/// built-in schema and the caller named none.
pub(super) fn of_schema(
    frame: &Frame,
    dictionary: &Dictionary,
    is_substitute: bool,
    indexes: &Indexes,
) -> Option<Fault> {
    let unknown = unknown_entities(indexes);
    if unknown.is_empty() && !is_substitute {
        return None;
    }
    let is_used = |builtin: &&Builtin| builtin.dictionary().serial() == dictionary.serial();
    let used = Builtin::ALL
        .iter()
        .find(is_used)
        .map_or(dictionary.name(), |builtin| builtin.name());
    let mut causes = Vec::new();
    if is_substitute {
        let mut names = frame
            .schemas
            .iter()
            .map(|entry| entry[..entry.find('{').unwrap_or(entry.len())].trim());
        causes.push(match names.find(|name| !name.is_empty()) {
            Some(name) => {
                format!("the schema {name} is not built in, so the file is read by {used}")
            }
            None => format!("the header names no schema, so the file is read by {used}"),
        });
    }
    if !unknown.is_empty() {
        causes.push(not_read(&unknown, used));
    }
    let offset = match unknown.first() {
        Some(&(first_use, _)) if !is_substitute => first_use as usize,
        _ => frame.schema_offset,
    };
    let cause = causes.join("; ") + "; --aim or OpenOptions::schema names another dictionary";
    Some(Fault::new(offset, ErrorKind::Schema, cause))
}

/// The entities that the dictionary lacks, each after the offset of its first instance.
fn unknown_entities(indexes: &Indexes) -> Vec<(u32, &str)> {
    let mut unknown = Vec::new();
    for (shape, nodes) in indexes.nodes_by_shape.iter().enumerate() {
        for partial in &indexes.shapes[shape as u32].partials {
            if partial.entity.is_none() && !nodes.is_empty() {
                let mut first = u32::MAX;
                for &node in nodes {
                    first = first.min(indexes.nodes[node as usize].start);
                }
                unknown.push((first, &*partial.name));
            }
        }
    }
    unknown.order();
    let mut seen = Set::default();
    unknown.retain(|&(_, name)| seen.insert(name));
    unknown
}

fn not_read(unknown: &[(u32, &str)], used: &str) -> String {
    let described = |&(_, name): &(u32, &str)| {
        let name = name.to_ascii_lowercase();
        match Builtin::names_with(&name) {
            Some(builtins) => format!("{name} (in {builtins})"),
            None => name,
        }
    };
    let mut names = unknown
        .iter()
        .take(NAMED)
        .map(described)
        .collect_vec()
        .join(", ");
    if unknown.len() > NAMED {
        names += &format!(" and {} more", unknown.len() - NAMED);
    }
    let (verb, owner) = if unknown.len() == 1 {
        ("is", "its")
    } else {
        ("are", "their")
    };
    format!(
        "{names} {verb} not in the dictionary used ({used}), so {owner} instances are kept but not read"
    )
}
