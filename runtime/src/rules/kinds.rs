//! The combinations of entities that instances have, and how each finds an attribute's value.
//! A file has few kinds and many instances, so everything about types is worked out per kind.

use foldhash::HashMap;
use stepmap_schema::{AttributeId, AttributeKind, Dictionary, EntityId, Named, Type};

use super::aggregate::Form;
use super::program::{Program, RoutineId, Selector};

pub(super) type KindId = u32;

#[derive(Clone)]
pub(super) struct Kind {
    /// With all supertypes, sorted.
    pub entities: Vec<EntityId>,
    /// The explicit attributes, in the order in which instances store their values.
    pub stored: Vec<AttributeId>,
    /// One bit for each of `entities`.
    entity_bits: Vec<u64>,
}

#[derive(Clone, Default)]
pub(super) struct Kinds {
    kinds: Vec<Kind>,
    by_entities: HashMap<Vec<EntityId>, KindId>,
}

/// How an instance of some kind gets the value of some attribute.
#[derive(Clone, Copy)]
pub(super) enum Access {
    /// It has no such attribute, or several that the name could mean.
    Missing,
    /// The position of the value, and the routine that gives an array its bounds.
    Stored(usize, Option<RoutineId>),
    Derived(RoutineId),
    Inverse(Inverse),
}

#[derive(Clone, Copy)]
pub(super) struct Inverse {
    pub user: EntityId,
    pub attribute: AttributeId,
    /// Without a kind, the attribute is a single instance.
    pub form: Form,
}

impl Kinds {
    /// The kind of an instance of `entities` and their supertypes.
    pub fn of(&mut self, entities: &[EntityId], dictionary: &Dictionary) -> KindId {
        if let Some(&known) = self.by_entities.get(entities) {
            return known;
        }
        let mut all: Vec<EntityId> = entities
            .iter()
            .flat_map(|&id| dictionary.ancestors(id))
            .copied()
            .collect();
        all.sort();
        all.dedup();
        let id = *self.by_entities.entry(all).or_insert_with_key(|all| {
            let attributes = all
                .iter()
                .flat_map(|&id| dictionary.entity(id).attributes())
                .copied();
            let stored =
                attributes.filter(|&id| dictionary.attribute(id).kind() == AttributeKind::Explicit);
            let mut entity_bits = vec![0; all.last().map_or(0, |last| last.index() / 64 + 1)];
            for entity in all {
                entity_bits[entity.index() / 64] |= 1 << (entity.index() % 64);
            }
            self.kinds.push(Kind {
                entity_bits,
                entities: all.clone(),
                stored: stored.collect(),
            });
            (self.kinds.len() - 1) as KindId
        });
        self.by_entities.insert(entities.to_vec(), id);
        id
    }

    pub fn get(&self, id: KindId) -> &Kind {
        &self.kinds[id as usize]
    }
}

impl Kind {
    #[inline]
    pub fn is_a(&self, entity: EntityId) -> bool {
        let word = self.entity_bits.get(entity.index() / 64);
        word.is_some_and(|word| word >> (entity.index() % 64) & 1 == 1)
    }

    pub fn position(&self, attribute: AttributeId) -> Option<usize> {
        self.stored.iter().position(|&stored| stored == attribute)
    }

    /// The attribute that a name means: as the declared type sees it, or else as the instance does.
    pub fn select(&self, selector: &Selector, dictionary: &Dictionary) -> Option<AttributeId> {
        let named = |entities: &mut dyn Iterator<Item = EntityId>| {
            let mut found: Vec<_> = entities
                .flat_map(|id| dictionary.attributes_named(id, &selector.name))
                .collect();
            found.sort();
            found.dedup();
            found
        };
        let declared = match &selector.declared {
            Some(Named::Type(select)) => dictionary.select_members(*select),
            entity => entity.as_slice(),
        };
        let entities = || self.entities.iter().copied();
        let is_leaf = |&id: &EntityId| !entities().any(|sub| sub != id && dictionary.is_a(sub, id));
        let mut found = named(&mut entities().filter(|&id| declared.contains(&Named::Entity(id))));
        if found.is_empty() {
            found = named(&mut entities().filter(is_leaf));
        }
        if let [only] = found[..] {
            Some(only)
        } else {
            None
        }
    }

    pub fn access(
        &self,
        attribute: AttributeId,
        dictionary: &Dictionary,
        program: &Program,
    ) -> Access {
        let derivations = program.derivations.get(&attribute).into_iter().flatten();
        let own = derivations.filter(|(entity, _)| self.is_a(*entity));
        if let Some(&(_, routine)) =
            own.max_by_key(|(entity, _)| dictionary.ancestors(*entity).len())
        {
            return Access::Derived(routine);
        }
        match self.position(attribute) {
            Some(position) => {
                Access::Stored(position, program.array_bounds.get(&attribute).copied())
            }
            None => self
                .inverse(attribute, dictionary)
                .map_or(Access::Missing, Access::Inverse),
        }
    }

    /// An inverse attribute with this kind's redeclarations applied.
    pub fn inverse(&self, attribute: AttributeId, dictionary: &Dictionary) -> Option<Inverse> {
        let AttributeKind::Inverse(Some((user, inverted))) = dictionary.attribute(attribute).kind()
        else {
            return None;
        };
        let slot = dictionary.slot(&self.entities, attribute);
        let (form, member) = match slot.types.first()? {
            Type::Aggregate(aggregate) => (Form::declared(aggregate), &aggregate.member),
            single => (
                Form {
                    low: 1,
                    high: Some(1),
                    ..Form::default()
                },
                single,
            ),
        };
        let user = if let Type::Named(Named::Entity(narrower)) = member {
            *narrower
        } else {
            user
        };
        Some(Inverse {
            user,
            attribute: inverted,
            form,
        })
    }
}
