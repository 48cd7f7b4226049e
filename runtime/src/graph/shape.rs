//! What instances of the same entities have in common: which attribute each parameter is.
//!
//! A shape describes an instance as it is written, so a wrong number of parameters or an entity that
//! the dictionary lacks is only another shape, and nothing that was read is lost.

use std::sync::{Arc, OnceLock};

use stepmap_schema::{
    AttributeId, Builtin, CollectVec, Dictionary, EntityId, Map, Order, PushAll, Slot,
};

use super::names::Names;
use crate::part21::cursor::spelling;
use crate::part21::instances::Layout;

/// The shape of a node that is referred to but not there.
pub(super) const ABSENT: u32 = 0;

/// The key of a parameter that belongs to no known attribute.
pub(super) const NO_ATTRIBUTE: u32 = u32::MAX;

/// An attribute as the reverse index and [`Shape::keys`] hold it.
#[inline]
pub(super) fn key_of(attribute: AttributeId) -> u32 {
    attribute.index() as u32
}

/// One `NAME(..)` of an instance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Partial {
    /// In upper case.
    pub(super) name: String,
    pub(super) entity: Option<EntityId>,
    pub(super) parameters: usize,
}

#[derive(Default)]
pub(super) struct Shape {
    pub(super) complex: bool,
    pub(super) partials: Vec<Partial>,
    /// The most specific of the known entities.
    pub(super) leaves: Vec<EntityId>,
    pub(super) slots: Vec<Slot>,
    /// For each parameter of all partials, the key of its attribute.
    pub(super) keys: Vec<u32>,
    /// For each parameter, whether a subtype derives it.
    pub(super) derived: Vec<bool>,
    /// How the instance departs from what the schema says of its entities.
    pub(super) defects: Vec<String>,
    /// One bit for each entity that the instance is, supertypes included.
    entity_bits: Vec<u64>,
    combination: OnceLock<Result<(), String>>,
    pub(super) names: OnceLock<Names>,
}

/// The most specific among `entities`, in the order of their ids.
fn most_specific(dictionary: &Dictionary, entities: &[EntityId]) -> Vec<EntityId> {
    let has_subtype = |&entity: &EntityId| {
        entities
            .iter()
            .any(|&e| e != entity && dictionary.is_a(e, entity))
    };
    let mut leaves = entities
        .iter()
        .copied()
        .filter(|e| !has_subtype(e))
        .collect_vec();
    leaves.order();
    leaves.dedup();
    leaves
}

/// The attributes that the partial of `entity` holds.
fn attributes_in<'a>(
    dictionary: &'a Dictionary,
    slots: &'a [Slot],
    entity: EntityId,
    complex: bool,
) -> impl Iterator<Item = AttributeId> + 'a {
    let attributes = slots.iter().map(|slot| slot.attribute);
    attributes
        .filter(move |&attribute| !complex || dictionary.attribute(attribute).owner() == entity)
}

impl Shape {
    fn new(dictionary: &Dictionary, complex: bool, partials: Vec<Partial>) -> Self {
        let known = partials
            .iter()
            .filter_map(|partial| partial.entity)
            .collect_vec();
        let leaves = most_specific(dictionary, &known);
        let slots = dictionary.slots(&leaves);
        let mut shape = Self {
            complex,
            leaves,
            slots,
            ..Self::default()
        };
        for (index, partial) in partials.iter().enumerate() {
            let repeated = partials[..index]
                .iter()
                .any(|earlier| earlier.name == partial.name);
            shape.add_keys(dictionary, partial, repeated);
        }
        for &entity in &dictionary.closure(&shape.leaves) {
            let word = entity.index() / 64;
            shape
                .entity_bits
                .resize(shape.entity_bits.len().max(word + 1), 0);
            shape.entity_bits[word] |= 1 << (entity.index() % 64);
            if complex && !known.contains(&entity) {
                let name = dictionary.entity(entity).name();
                shape
                    .defects
                    .push(format!("the complex instance lacks its supertype {name}"));
            }
        }
        let is_derived = |&key: &u32| shape.slot(key).is_some_and(|slot| slot.derived);
        Self {
            partials,
            derived: shape.keys.iter().map(is_derived).collect_vec(),
            ..shape
        }
    }

    fn add_keys(&mut self, dictionary: &Dictionary, partial: &Partial, repeated: bool) {
        let name = partial.name.to_ascii_lowercase();
        let start = self.keys.len();
        match partial.entity {
            _ if repeated => self
                .defects
                .push(format!("the complex instance has {name} twice")),
            None => self.defects.push(match Builtin::names_with(&name) {
                Some(builtins) => format!("the schema has no entity {name}; it is in {builtins}"),
                None => format!("the schema has no entity {name}"),
            }),
            Some(entity) => {
                let attributes = attributes_in(dictionary, &self.slots, entity, self.complex);
                self.keys.push_all(attributes.map(key_of));
                let (expected, found) = (self.keys.len() - start, partial.parameters);
                if expected != found {
                    let plural = if expected == 1 { "" } else { "s" };
                    let defect = format!("{name} takes {expected} parameter{plural}, not {found}");
                    self.defects.push(defect);
                }
            }
        }
        self.keys.resize(start + partial.parameters, NO_ATTRIBUTE);
    }

    #[inline]
    pub(super) fn is(&self, entity: EntityId) -> bool {
        let word = self.entity_bits.get(entity.index() / 64);
        word.is_some_and(|word| word >> (entity.index() % 64) & 1 == 1)
    }

    /// Which parameter holds `attribute`.
    #[inline]
    pub(super) fn position(&self, attribute: AttributeId) -> Option<usize> {
        self.keys.iter().position(|&key| key == key_of(attribute))
    }

    pub(super) fn slot(&self, key: u32) -> Option<&Slot> {
        self.slots.iter().find(|slot| key_of(slot.attribute) == key)
    }

    pub(super) fn has_unknown_entity(&self) -> bool {
        self.partials.iter().any(|partial| partial.entity.is_none())
    }

    /// The leaves and the unknown entities, in lower case.
    pub(super) fn names(&self) -> Vec<String> {
        let is_leaf = |partial: &&Partial| partial.entity.is_none_or(|e| self.leaves.contains(&e));
        self.partials
            .iter()
            .filter(is_leaf)
            .map(|p| p.name.to_ascii_lowercase())
            .collect_vec()
    }

    /// The partials, each with the position of its first parameter.
    pub(super) fn placed_partials(&self) -> impl Iterator<Item = (&Partial, usize)> {
        self.partials.iter().scan(0, |next, partial| {
            *next += partial.parameters;
            Some((partial, *next - partial.parameters))
        })
    }

    /// Whether the schema allows these entities together in one instance.
    pub(super) fn combination(&self, dictionary: &Dictionary) -> Result<(), &str> {
        let checked = self
            .combination
            .get_or_init(|| match self.has_unknown_entity() {
                // The entity that is unknown may be the very subtype that an abstract one needs.
                true => Ok(()),
                false if self.leaves.is_empty() => Ok(()),
                false => dictionary.check_combination(&self.leaves),
            });
        checked.as_ref().map(|_| ()).map_err(String::as_str)
    }
}

/// The shapes of a graph. Each exists once, and is known by its index.
#[derive(Clone)]
pub(super) struct Shapes {
    all: Vec<Arc<Shape>>,
    by_partials: Map<(bool, Vec<Partial>), u32>,
    by_entities: Map<Vec<EntityId>, u32>,
    /// The shapes of simple instances, by the names under which callers have added them.
    pub(super) by_name: Map<String, u32>,
    by_key: Vec<Option<AttributeId>>,
}

impl std::ops::Index<u32> for Shapes {
    type Output = Shape;

    #[inline]
    fn index(&self, shape: u32) -> &Shape {
        &self.all[shape as usize]
    }
}

impl Shapes {
    pub(super) fn new() -> Self {
        Self {
            all: vec![Arc::default()],
            by_partials: Map::default(),
            by_entities: Map::default(),
            by_name: Map::default(),
            by_key: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn attribute(&self, key: u32) -> Option<AttributeId> {
        *self.by_key.get(key as usize)?
    }

    fn intern(&mut self, dictionary: &Dictionary, complex: bool, partials: Vec<Partial>) -> u32 {
        let key = (complex, partials);
        if let Some(&known) = self.by_partials.get(&key) {
            return known;
        }
        let (index, shape) = (
            self.all.len() as u32,
            Shape::new(dictionary, complex, key.1.clone()),
        );
        for &Slot { attribute, .. } in &shape.slots {
            self.by_key
                .resize(self.by_key.len().max(attribute.index() + 1), None);
            self.by_key[attribute.index()] = Some(attribute);
        }
        self.all.push(Arc::new(shape));
        self.by_partials.insert(key, index);
        index
    }

    /// The shape of instances that a file writes with `layout`.
    pub(super) fn of_layout(&mut self, dictionary: &Dictionary, layout: &Layout<'_>) -> u32 {
        let partials = layout.partials.iter().map(|&(name, parameters)| {
            let name = spelling(name).to_ascii_uppercase();
            let entity = dictionary.entity_named(&name);
            Partial {
                name,
                entity,
                parameters: parameters as usize,
            }
        });
        self.intern(dictionary, layout.complex, partials.collect_vec())
    }

    /// The shape in which we write an instance of `entities`.
    pub(super) fn of_entities(&mut self, dictionary: &Dictionary, entities: &[EntityId]) -> u32 {
        if let Some(&shape) = self.by_entities.get(entities) {
            return shape;
        }
        let shape = self.with_unknown(dictionary, entities, Vec::new());
        self.by_entities.insert(entities.to_vec(), shape);
        shape
    }

    /// The shape in which we write an instance of `shape` that is also an `entity`.
    pub(super) fn extended(
        &mut self,
        dictionary: &Dictionary,
        shape: u32,
        entity: EntityId,
    ) -> u32 {
        let mut entities = self[shape].leaves.clone();
        entities.push(entity);
        if !self[shape].has_unknown_entity() {
            return self.of_entities(dictionary, &entities);
        }
        let unknown = self[shape]
            .partials
            .iter()
            .filter(|partial| partial.entity.is_none());
        self.with_unknown(dictionary, &entities, unknown.cloned().collect_vec())
    }

    fn with_unknown(
        &mut self,
        dictionary: &Dictionary,
        entities: &[EntityId],
        mut partials: Vec<Partial>,
    ) -> u32 {
        let leaves = most_specific(dictionary, entities);
        let slots = dictionary.slots(&leaves);
        let complex = leaves.len() + partials.len() > 1;
        let written = if complex {
            dictionary.closure(&leaves)
        } else {
            leaves
        };
        partials.push_all(written.iter().map(|&entity| Partial {
            name: dictionary.entity(entity).name().to_ascii_uppercase(),
            entity: Some(entity),
            parameters: attributes_in(dictionary, &slots, entity, complex).count(),
        }));
        partials.order_by(|a, b| a.name.cmp(&b.name));
        self.intern(dictionary, complex, partials)
    }
}
