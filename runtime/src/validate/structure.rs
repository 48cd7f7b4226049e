//! The checks that need only a dictionary. They are those that guard the graph's own edits, so
//! that what can be written and what is valid never drift apart.

use super::edition::StoredDimensions;
use super::{Finding, Level, Report};
use crate::{Graph, Id, Value};

/// Checks every instance against the graph's dictionary: known entities in a legal combination,
/// the number and types of attributes with their redeclarations, selects, the bounds and
/// uniqueness of aggregates, and references.
pub fn structure(graph: &Graph) -> Report {
    let declared = graph.by_declared_schema();
    let declared = declared.as_ref().unwrap_or(graph);
    Report::new(Level::Structure, graph, findings(declared), Vec::new())
        .with_notes(graph, declared.dictionary())
}

pub(crate) fn findings(graph: &Graph) -> Vec<Finding> {
    let doubtful = graph.doubtful_instances();
    let mut findings = super::syntax::findings(graph, &doubtful);
    let older = StoredDimensions::of(graph);
    for id in doubtful {
        check_instance(graph, id, older.as_ref(), &mut |rule, message| {
            findings.push(Finding::new(rule, Some(id), message))
        });
    }
    findings
}

fn check_instance(
    graph: &Graph,
    id: Id,
    older: Option<&StoredDimensions>,
    report: &mut impl FnMut(&str, &str),
) {
    for defect in graph.defects(id) {
        report("structure.entities", defect);
    }
    if let Err(cause) = graph.combination(id) {
        report("structure.combination", cause);
    }
    let dictionary = graph.dictionary();
    for slot in graph.slots(id) {
        let Some(value) = graph.value(id, slot.attribute) else {
            continue;
        };
        let value = value.to_value();
        let older = older.filter(|_| value != Value::Derived);
        let slot = older
            .and_then(|older| older.in_place_of(slot, graph, id))
            .unwrap_or(slot);
        if let Err(cause) = graph.fits_slot(&value, slot) {
            let attribute = dictionary.attribute(slot.attribute);
            report(
                &format!(
                    "{}.{}",
                    dictionary.entity(attribute.owner()).name(),
                    attribute.name()
                ),
                &cause,
            );
        }
    }
    // Parameters that belong to no known attribute have no type, but their references must hold.
    if !graph.defects(id).is_empty() {
        for target in graph.references(id) {
            if !graph.contains(target)
                && graph.external_uri(target).is_none()
                && !graph
                    .slots(id)
                    .iter()
                    .any(|slot| graph.holds(id, slot.attribute, target))
            {
                report("structure.references", &format!("{target} does not exist"));
            }
        }
    }
}
