//! Completes the paths that a module gives as the continuation of another module's.
//!
//! A module that extends a select type states only the steps after that type (`refpath_extend`).
//! This runs when all files are read, so that their order does not matter.

use std::collections::HashMap;

use super::entry::{Entry, Mapping};
use super::limits::{MAX_DEPTH, MAX_EXPANSION_BYTES};
use crate::diagnostic::Finding;

/// Object, attribute and target.
type Key = (String, String, String);

/// Puts the start of its path before each extension, and removes those that have none.
pub fn complete(mut entries: Vec<&mut Entry>, findings: &mut Vec<Finding>) {
    if !entries
        .iter()
        .any(|entry| entry.mappings.iter().any(is_open))
    {
        return;
    }
    let mut object = String::new();
    let mut objects = Vec::new();
    for Entry { title, .. } in entries.iter().map(|entry| &**entry) {
        if title.is_object {
            object.clone_from(&title.name);
        }
        objects.push(object.clone());
    }

    let mut budget = MAX_EXPANSION_BYTES;
    // An extension can be extended in turn: each round completes one more level.
    for _ in 0..MAX_DEPTH {
        let bases = complete_mappings(&entries, &objects);
        let before = budget;
        for (entry, object) in entries.iter_mut().zip(&objects) {
            for mapping in std::mem::take(&mut entry.mappings) {
                let select = mapping.extends.as_ref();
                let key = select.map(|select| {
                    let select = select.text().to_lowercase();
                    (object.clone(), entry.title.name.clone(), select)
                });
                let base = key.and_then(|key| bases.get(&key));
                match base.and_then(|base| extended(base, &mapping, &mut budget)) {
                    Some(mappings) => entry.mappings.extend(mappings),
                    None => entry.mappings.push(mapping),
                }
            }
        }
        if budget == before {
            break;
        }
    }

    for (entry, object) in entries.iter_mut().zip(&objects) {
        for select in entry.mappings.iter().filter_map(|m| m.extends.as_ref()) {
            let row = format!("{object} to {} (as {})", select.text(), entry.title.name);
            findings.push(if budget == 0 {
                let message = format!("extensions of `{row}` pass the limit on expansion");
                Finding::error("limit", select.origin(), message)
            } else {
                let message = format!(
                    "no table has the path of `{row}`, which this row extends; it is left out"
                );
                let help = format!("also give the module that defines `{object}`");
                Finding::warning("missing-base-row", select.origin(), message).with_help(help)
            });
        }
        entry.mappings.retain(|mapping| !is_open(mapping));
    }
}

fn is_open(mapping: &Mapping) -> bool {
    mapping.extends.is_some()
}

fn complete_mappings(entries: &[&mut Entry], objects: &[String]) -> HashMap<Key, Vec<Mapping>> {
    let mut bases = HashMap::new();
    for (entry, object) in entries.iter().zip(objects) {
        if let [target] = &entry.title.targets[..]
            && !entry.mappings.iter().any(is_open)
        {
            let key = (object.clone(), entry.title.name.clone(), target.clone());
            bases.entry(key).or_insert_with(|| entry.mappings.clone());
        }
    }
    bases
}

/// The extension after each alternative of the base that its label allows.
fn extended(bases: &[Mapping], extension: &Mapping, budget: &mut usize) -> Option<Vec<Mapping>> {
    let mut mappings = Vec::new();
    for base in bases.iter().filter(|base| !base.path.is_blank()) {
        if let (Some(ours), Some(theirs)) = (&extension.label, &base.label)
            && ours.text() != theirs.text()
        {
            continue;
        }
        let cells = [
            &base.path,
            &extension.path,
            &extension.element,
            &extension.sources,
            &extension.rules,
        ];
        let size: usize = cells.iter().map(|cell| cell.text().len()).sum();
        *budget = budget.saturating_sub(size + size_of::<Mapping>());
        if *budget == 0 {
            return None;
        }
        let mut path = base.path.clone();
        path.push_line(&extension.path);
        mappings.push(Mapping {
            label: extension.label.clone().or_else(|| base.label.clone()),
            path,
            extends: None,
            ..extension.clone()
        });
    }
    (!mappings.is_empty()).then_some(mappings)
}
