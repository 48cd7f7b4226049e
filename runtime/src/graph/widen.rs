//! Reading the instances that a file's schema lacks.
//!
//! Many files declare AP203 and hold colours or materials of a later protocol. Such an entity is
//! taken from the first built-in dictionary that it fits, and added to a copy of the declared one.
//! Nothing else is added, so edits keep to the declared schema and to what the file already uses.

use std::sync::{Arc, Mutex, PoisonError};

use stepmap_schema::{Builtin, CollectVec, Dictionary, EntityId, Order, Set};

use crate::part21::cursor::spelling;
use crate::part21::instances::Layout;

/// How many widened dictionaries are kept for the next file, since one exporter's files are alike.
const KEPT: usize = 16;

/// One way in which a file writes an entity.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Written {
    name: String,
    is_partial: bool,
    parameters: usize,
}

/// `declared` with the entities of `layouts` that it lacks; `None` if nothing can be added.
pub(super) fn widened(
    declared: &Arc<Dictionary>,
    layouts: &[Layout<'_>],
) -> Option<Arc<Dictionary>> {
    let mut lacking = Vec::new();
    for layout in layouts {
        for &(name, parameters) in &layout.partials {
            let name = spelling(name);
            if declared.entity_named(&name).is_none() {
                lacking.push(Written {
                    name: name.to_ascii_lowercase(),
                    is_partial: layout.complex,
                    parameters: parameters as usize,
                });
            }
        }
    }
    lacking.order();
    lacking.dedup();
    let mut dictionary = declared.clone();
    for &builtin in Builtin::ALL {
        if lacking.is_empty() {
            break;
        }
        let other = builtin.dictionary();
        let fitting = lacking
            .iter()
            .filter_map(|written| fitting_entity(&dictionary, &other, written));
        let entities = other.closure(&fitting.collect_vec());
        if !entities.is_empty()
            && let Some(wider) = joined_once(&dictionary, &other, entities)
        {
            dictionary = wider;
            lacking.retain(|written| dictionary.entity_named(&written.name).is_none());
        }
    }
    (!Arc::ptr_eq(&dictionary, declared)).then_some(dictionary)
}

/// The entity of `other` that has these parameters, if `own` gives its supertypes the same ones.
fn fitting_entity(own: &Dictionary, other: &Dictionary, written: &Written) -> Option<EntityId> {
    let entity = other.entity_named(&written.name)?;
    let slots = other.slots(&[entity]);
    let is_written = |slot: &&stepmap_schema::Slot| {
        !written.is_partial || other.attribute(slot.attribute).owner() == entity
    };
    let agrees = |&ancestor: &EntityId| {
        let namesake = own.entity_named(other.entity(ancestor).name());
        namesake
            .is_none_or(|namesake| own.slots(&[namesake]).len() == other.slots(&[ancestor]).len())
    };
    let fits = slots.iter().filter(is_written).count() == written.parameters;
    (fits && other.ancestors(entity).iter().all(agrees)).then_some(entity)
}

fn joined_once(
    own: &Dictionary,
    other: &Dictionary,
    entities: Vec<EntityId>,
) -> Option<Arc<Dictionary>> {
    type Key = (u32, u32, Vec<EntityId>);
    static MADE: Mutex<Vec<(Key, Arc<Dictionary>)>> = Mutex::new(Vec::new());
    let made = || MADE.lock().unwrap_or_else(PoisonError::into_inner);

    let key = (own.serial(), other.serial(), entities);
    if let Some((_, dictionary)) = made().iter().find(|(known, _)| *known == key) {
        return Some(dictionary.clone());
    }
    let dictionary = Arc::new(joined(own, other, &key.2).ok()?);
    let mut made = made();
    if made.len() == KEPT {
        made.clear();
    }
    made.push((key, dictionary.clone()));
    Some(dictionary)
}

/// `own` with the types of `other` and these of its `entities`, which include their supertypes.
fn joined(
    own: &Dictionary,
    other: &Dictionary,
    entities: &[EntityId],
) -> Result<Dictionary, stepmap_schema::Error> {
    let names = Set::from_iter(entities.iter().map(|&entity| other.entity(entity).name()));
    let (mut excerpt, mut is_kept) = (String::new(), true);
    // In the compact format, an indented line belongs to the entity above it.
    for line in other.to_compact().lines() {
        let mut words = line.split(' ');
        match (words.next(), words.next()) {
            (Some("entity" | "abstract"), Some(name)) => is_kept = names.contains(name),
            (Some("end"), _) => is_kept = false,
            // These hold no parameter, and may name what only `other` has.
            (Some(""), Some("inverse" | "subtypes")) => continue,
            _ => {}
        }
        if is_kept {
            excerpt = excerpt + line + "\n";
        }
    }
    own.joined(&Dictionary::from_compact(&(excerpt + "end partial\n"))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_builtin_takes_all_that_fits_from_every_other() {
        for (own, other) in Builtin::ALL
            .iter()
            .flat_map(|a| Builtin::ALL.iter().map(move |b| (a, b)))
        {
            let (own, other) = (own.dictionary(), other.dictionary());
            let written = |entity| Written {
                name: other.entity(entity).name().to_owned(),
                is_partial: false,
                parameters: other.slots(&[entity]).len(),
            };
            let lacking = other
                .entities()
                .map(written)
                .filter(|w| own.entity_named(&w.name).is_none());
            let fitting = Vec::from_iter(lacking.filter_map(|w| fitting_entity(&own, &other, &w)));
            let wider = joined(&own, &other, &other.closure(&fitting)).unwrap();
            for entity in fitting.into_iter().map(written) {
                let taken = wider
                    .entity_named(&entity.name)
                    .map(|id| wider.slots(&[id]).len());
                assert_eq!(
                    taken,
                    Some(entity.parameters),
                    "{} in {}",
                    entity.name,
                    own.name()
                );
            }
        }
    }
}
