//! What callers may call the parts of a shape, so that access by name searches no dictionary.

use stepmap_schema::{CollectVec, Dictionary, Slot};

use super::shape::Shape;

pub(super) struct Names {
    /// The entities with their supertypes, and those that the dictionary lacks.
    entities: Vec<String>,
    /// The names that can only mean one attribute, with the index of its slot.
    attributes: Vec<(String, usize)>,
}

impl Names {
    fn new(dictionary: &Dictionary, shape: &Shape) -> Self {
        let known = dictionary
            .closure(&shape.leaves)
            .into_iter()
            .map(|id| dictionary.entity(id).name());
        let unknown = shape
            .partials
            .iter()
            .filter(|partial| partial.entity.is_none());
        let entities = known
            .chain(unknown.map(|partial| &*partial.name))
            .map(str::to_owned)
            .collect_vec();
        let plain_name = |(index, slot): (usize, &Slot)| {
            let name = dictionary.attribute(slot.attribute).name();
            let meanings = shape
                .leaves
                .iter()
                .flat_map(|&leaf| dictionary.attributes_named(leaf, name));
            let mut meanings = meanings.peekable();
            (meanings.peek().is_some() && meanings.all(|id| id == slot.attribute))
                .then(|| (name.to_owned(), index))
        };
        let attributes = shape
            .slots
            .iter()
            .enumerate()
            .filter_map(plain_name)
            .collect_vec();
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
