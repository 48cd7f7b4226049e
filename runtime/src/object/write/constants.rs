//! Instances that a graph needs only once, such as roles and languages.

use stepmap_schema::EntityId;

use super::draft::Draft;
use crate::object::object_type::{Read, Write};
use crate::object::program::{ReadProgram, WriteProgram};
use crate::object::read::Walk;
use crate::object::symbol::{Attribute, Entity, Part};
use crate::{Graph, Id, Value};

impl Draft<'_> {
    /// Refers to the graph's one instance of `entity` that passes the test; `make` makes it.
    pub fn constant(
        &mut self,
        attribute: &'static Attribute,
        entity: &'static Entity,
        test: Read,
        make: Write,
    ) -> &mut Self {
        self.constant_by(attribute, entity, test.into(), make.into())
    }

    #[inline]
    pub(crate) fn constant_by(
        &mut self,
        attribute: &'static Attribute,
        entity: &'static Entity,
        test: ReadProgram,
        make: WriteProgram,
    ) -> &mut Self {
        self.attempt(|draft, at| {
            if attribute.part != Part::Each
                && draft
                    .referred(at, attribute)
                    .is_some_and(|referred| draft.holds(referred, test))
            {
                return Ok(());
            }
            let (key, id) = (test.address(), entity.require(draft.graph.dictionary())?);
            let mut links = std::mem::take(&mut draft.links);
            let found = draft.shared(key, id, &mut |graph, candidate| {
                let mut walk = Walk::new(graph, std::mem::take(&mut links));
                test.run(walk.begin(candidate));
                let holds = walk.has_any();
                links = walk.links;
                holds
            });
            draft.links = links;
            let constant = match found {
                Some(constant) => constant,
                None => {
                    let (constant, place) = (
                        draft.create(entity)?,
                        (draft.previous, draft.at, draft.is_foreign),
                    );
                    make.run(draft.stand_at(constant));
                    (draft.previous, draft.at, draft.is_foreign) = place;
                    draft.error.take().map_or(Ok(constant), Err)?
                }
            };
            draft.store(at, attribute, Value::Ref(constant))
        })
    }

    /// The instance of exactly `entity` that passes the test. The graph remembers it under `key`.
    pub(in crate::object) fn shared(
        &mut self,
        key: usize,
        entity: EntityId,
        test: &mut dyn FnMut(&Graph, Id) -> bool,
    ) -> Option<Id> {
        let graph = &*self.graph;
        let mut is_it = |id: &Id| {
            graph.is(*id, entity)
                && graph
                    .leaves(*id)
                    .iter()
                    .all(|&leaf| leaf == entity || !graph.dictionary().is_a(leaf, entity))
                && test(graph, *id)
        };
        if let Some(known) = graph.constants.get(&key).copied().filter(&mut is_it) {
            return Some(known);
        }
        let found = *graph.extent(entity).iter().find(|id| is_it(id))?;
        self.graph.constants.insert(key, found);
        Some(found)
    }
}
