//! What callers may call the parts of a shape, so that access by name searches no dictionary.

use stepmap_schema::{Dictionary, Slot};

use super::shape::Shape;

pub(super) struct Names {
    /// The entities with their supertypes, and those that the dictionary lacks.
    entities: Vec<String>,
    /// The names that can only mean one attribute, with the index of its slot.
    attributes: Vec<(String, usize)>,
}

impl Names {
    fn new(dictionary: &Dictionary, shape: &Shape) -> Self {
        let mut entities = Vec::new();
        for &entity in &dictionary.closure(&shape.leaves) {
            entities.push(dictionary.entity(entity).name().to_owned());
        }
        for partial in &shape.partials {
            if partial.entity.is_none() {
                entities.push(partial.name.clone());
            }
        }
        let mut attributes = Vec::new();
        for (index, slot) in shape.slots.iter().enumerate() {
            let (name, mut meanings) = (dictionary.attribute(slot.attribute).name(), Vec::new());
            for &leaf in &shape.leaves {
                meanings.append(&mut dictionary.attributes_named(leaf, name));
            }
            meanings.dedup();
            if meanings == [slot.attribute] {
                attributes.push((name.to_owned(), index));
            }
        }
        Self {
            entities,
            attributes,
        }
    }
}

impl Shape {
    /// Whether it is the entity `name` or a subtype, whether the dictionary knows that or not.
    pub(super) fn is_named(&self, dictionary: &Dictionary, name: &str) -> bool {
        let names = self.names.get_or_init(|| Names::new(dictionary, self));
        names
            .entities
            .iter()
            .any(|own| own.eq_ignore_ascii_case(name))
    }

    /// The slot of an attribute whose name is enough to tell it, given in lower case.
    pub(super) fn slot_plainly_named(&self, dictionary: &Dictionary, name: &str) -> Option<&Slot> {
        let names = self.names.get_or_init(|| Names::new(dictionary, self));
        let (_, index) = names.attributes.iter().find(|(own, _)| own == name)?;
        Some(&self.slots[*index])
    }
}
