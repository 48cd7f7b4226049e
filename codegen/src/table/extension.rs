//! Completes the paths that a module gives as the continuation of another module's.
//!
//! A module that extends a select type states only the steps after that type (`refpath_extend`):
//!
//! ```text
//! base row    crate to closure_select (as closure)   crate.item -> closing_item
//! extension   crate to strap (as closure)            closing_item = strap
//! result      crate to strap (as closure)            crate.item -> closing_item  closing_item = strap
//! ```
//!
//! This runs when all files are read, so that their order does not matter.

use stepmap_schema::{Map, Set};

use super::limits::MAX_DEPTH;
use super::text::join_lines;
use super::{Entry, Mapping, Report, Result};
use crate::diagnostic::Finding;
use crate::source::Span;
use crate::vectors::PushAll;

#[derive(Default)]
struct Extensions<'a> {
    entries: Vec<&'a mut Entry>,
    /// The entry with each title. One with a whole path wins over one that is an extension itself.
    bases: Map<String, usize>,
    /// The objects that some table maps; the module that defines any other is not in the run.
    mapped: Set<String>,
    /// The causes that have had their warning.
    reported: Set<String>,
}

/// Puts the start of its path before each extension, and removes those that have none.
pub fn complete(entries: Vec<&mut Entry>, report: &mut Report) -> Result {
    let mut all = Extensions::default();
    for (index, entry) in entries.iter().enumerate() {
        if let [target] = &entry.targets[..] {
            let base = all.bases.get_or_insert(title(entry, target), index);
            if !has_extension(entry) && has_extension(entries[*base]) {
                *base = index;
            }
        } else if entry.is_object && !entry.mappings.is_empty() {
            all.mapped.insert(entry.name.clone());
        }
    }
    all.entries = entries;
    (0..all.entries.len()).try_for_each(|index| all.complete(index, 0, report))
}

fn has_extension(entry: &Entry) -> bool {
    entry.mappings.iter().any(|m| m.extends.is_some())
}

/// The title that the row of an entry's attribute has for a target.
fn title(entry: &Entry, target: &str) -> String {
    let object = entry.owner.as_ref().unwrap_or(&entry.name);
    format!("{object} to {} (as {})", target.to_lowercase(), entry.name)
}

impl Extensions<'_> {
    /// Completes an entry, after its bases. Meanwhile it has no mappings, so a cycle finds no base.
    fn complete(&mut self, index: usize, depth: usize, report: &mut Report) -> Result {
        if depth > MAX_DEPTH || !has_extension(self.entries[index]) {
            return Ok(());
        }
        let mut complete = Vec::new();
        for mapping in std::mem::take(&mut self.entries[index].mappings) {
            let Some(select) = &mapping.extends else {
                complete.push(mapping);
                continue;
            };
            let (wanted, before) = (title(self.entries[index], select.text()), complete.len());
            if let Some(&base) = self.bases.get(&wanted) {
                self.complete(base, depth + 1, report)?;
                for base in &self.entries[base].mappings {
                    let size = size_of::<Mapping>() + base.path.size() + mapping.size();
                    report.copy(size, select.origin())?;
                    complete.push_all(extended(base, &mapping));
                }
            }
            let missing = self.missing(self.entries[index], &wanted, select.origin());
            if complete.len() == before && self.reported.insert(missing.message.clone()) {
                report.findings.push(missing);
            }
        }
        self.entries[index].mappings = complete;
        Ok(())
    }

    /// What is missing if an entry finds no base: the whole module of its object, or one row.
    fn missing(&self, entry: &Entry, base: &str, span: Span) -> Finding {
        if let (Some(module), Some(object)) = (&entry.home_module, &entry.owner)
            && !self.mapped.contains(object)
        {
            return missing_module(module, object, span);
        }
        let message =
            format!("no table has a path for `{base}`; all rows that continue it are left out");
        let help = "also give the module that maps it";
        Finding::warning("missing-base-row", span, message).or_help(help)
    }
}

/// The fault of rows that extend an object whose own module is not in the run.
pub fn missing_module(module: &str, object: &str, span: Span) -> Finding {
    let message = format!(
        "`{object}` is mapped in the module `{module}`, which is not among the tables; its rows are left out"
    );
    Finding::warning("missing-base-row", span, message)
        .or_help("add that module, or the folder of all modules")
}

/// The extension after one alternative of its base, unless they belong to different cases.
fn extended(base: &Mapping, extension: &Mapping) -> Option<Mapping> {
    let labels = extension.label.as_ref().zip(base.label.as_ref());
    let same_case = labels.is_none_or(|(ours, theirs)| ours.text() == theirs.text());
    (same_case && base.extends.is_none() && !base.path.is_blank()).then(|| Mapping {
        label: extension.label.clone().or_else(|| base.label.clone()),
        path: join_lines([&base.path, &extension.path]),
        extends: None,
        ..extension.clone()
    })
}
