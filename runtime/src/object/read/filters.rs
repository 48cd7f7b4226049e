//! The steps of a read that keep some instances and drop the others.

use super::stop::Step;
use super::walk::{Link, Walk};
use crate::graph::ValueRef;
use crate::object::handle::Target;
use crate::object::object_type::Read;
use crate::object::program::{ReadProgram, Test};
use crate::object::symbol::{Attribute, Entity, Literal, Part};
use crate::{Id, ObjectType};

impl<'g> Walk<'g> {
    #[inline]
    fn retain_by_value(
        &mut self,
        attribute: &'static Attribute,
        step: Step,
        test: impl Fn(ValueRef<'g>) -> bool,
    ) -> &mut Self {
        let (graph, id) = (self.graph, attribute.find(self.graph.dictionary()));
        self.retain(Some(step), |walk, index| match id {
            Some(id) => matches!(graph.value(walk.links[index].id, id), Some(value) if test(value)),
            None => false,
        })
    }

    /// Keeps the instances of an entity and its subtypes.
    pub fn is(&mut self, entity: &'static Entity) -> &mut Self {
        let (graph, id) = (self.graph, entity.find(self.graph.dictionary()));
        let fits = |at: Id| id.is_some_and(|id| graph.is(at, id));
        // Most walks stand at one instance.
        if let [Link { id: at, .. }] = self.links[self.start..] {
            if !fits(at) {
                self.links.pop();
                self.end_at(at, Step::Is(entity));
            }
            return self;
        }
        self.retain(Some(Step::Is(entity)), |walk, index| {
            fits(walk.links[index].id)
        })
    }

    /// Keeps the instances of an entity that are none of its subtypes.
    pub fn is_exactly(&mut self, entity: &'static Entity) -> &mut Self {
        let (graph, id) = (self.graph, entity.find(self.graph.dictionary()));
        self.retain(Some(Step::Exactly(entity)), |walk, index| {
            id.is_some_and(|id| graph.leaves(walk.links[index].id).contains(&id))
        })
    }

    /// Keeps the instances in which an attribute has this value.
    pub fn equals(&mut self, attribute: &'static Attribute, literal: Literal) -> &mut Self {
        self.retain_by_value(attribute, Step::Equals(attribute, literal), |value| {
            match literal {
                Literal::Text(text) if attribute.part == Part::Whole => value.plain_text_is(text),
                _ => None,
            }
            .unwrap_or_else(|| attribute.any_part(value, |part| literal.matches(part)))
        })
    }

    /// Keeps the instances in which an attribute holds its stated member of a select.
    pub fn typed(&mut self, attribute: &'static Attribute) -> &mut Self {
        let schema = self.graph.dictionary();
        let is_typed = |value: ValueRef<'_>| {
            value
                .typed()
                .zip(attribute.wrapper)
                .is_some_and(|((name, _), wrapper)| specialises(schema, &name, wrapper))
        };
        self.retain_by_value(attribute, Step::Typed(attribute), |value| {
            is_typed(value) || attribute.any_part(value, is_typed)
        })
    }

    /// Makes it a fault if an aggregate has several members, where the field can hold only one.
    pub fn only_member(&mut self, attribute: &'static Attribute) -> &mut Self {
        let (graph, id) = (self.graph, attribute.find(self.graph.dictionary()));
        for index in self.start..self.links.len() {
            let (at, mut count) = (self.links[index].id, 0);
            id.and_then(|id| graph.value(at, id))
                .inspect(|&value| attribute.each_part(value, |_| count += 1));
            if count > 1 {
                self.fail(
                    at,
                    format_args!("{attribute} has {count} values where one is allowed"),
                );
            }
        }
        self
    }

    /// Whether a condition holds for the instance of one link.
    pub(super) fn probe(&mut self, index: usize, condition: ReadProgram, is_own: bool) -> bool {
        let (start, end) = (self.start, self.links.len());
        self.links.push(Link::origin(self.links[index].id));
        (self.start, self.depth) = (end, self.depth + 1);
        let recorded = self
            .recorder
            .as_ref()
            .map(|recorder| recorder.witness_count());
        condition.run(self);
        let holds = self.has_any();
        if let Some(recorded) = recorded {
            self.record_witnesses(recorded, holds && is_own);
        }
        self.links.truncate(end);
        (self.start, self.depth) = (start, self.depth - 1);
        holds
    }

    /// Keeps the instances that meet a condition, whose instances are the object's own.
    pub fn when(&mut self, condition: Read) -> &mut Self {
        self.when_by(condition.into())
    }

    #[inline]
    pub(crate) fn when_by(&mut self, condition: ReadProgram) -> &mut Self {
        self.retain(None, |walk, index| walk.probe(index, condition, true))
    }

    /// Keeps the instances that meet a condition, whose instances the caller gave.
    pub fn given(&mut self, condition: Read) -> &mut Self {
        self.given_by(condition.into())
    }

    #[inline]
    pub(crate) fn given_by(&mut self, condition: ReadProgram) -> &mut Self {
        self.retain(None, |walk, index| walk.probe(index, condition, false))
    }

    /// Keeps the instances that do not meet a condition.
    pub fn unless(&mut self, condition: Read) -> &mut Self {
        self.unless_by(condition.into())
    }

    #[inline]
    pub(crate) fn unless_by(&mut self, condition: ReadProgram) -> &mut Self {
        self.retain(Some(Step::Excluded), |walk, index| {
            !walk.probe(index, condition, false)
        })
    }

    /// Keeps the instances that meet one of the conditions.
    pub fn any(&mut self, conditions: &[Read]) -> &mut Self {
        self.any_by(conditions)
    }

    #[inline]
    pub(crate) fn any_by(&mut self, conditions: &[impl Test]) -> &mut Self {
        self.retain(Some(Step::Alternatives), |walk, index| {
            conditions
                .iter()
                .any(|&condition| walk.probe(index, condition.into(), true))
        })
    }

    /// Keeps the instances that are objects of a type.
    pub fn is_object(&mut self, object: &'static ObjectType) -> &mut Self {
        let graph = self.graph;
        self.retain(Some(Step::Exists), |walk, index| {
            graph.contains(walk.links[index].id)
        });
        self.retain(None, |walk, index| {
            let mut passes =
                |it: &ObjectType| matches!(it.test, Some(test) if walk.probe(index, test, true));
            object.differing_subtypes.iter().any(|it| passes(it)) || passes(object)
        })
    }

    /// Keeps the instances that a `Ref<T>` may refer to.
    pub fn is_target<T: Target>(&mut self) -> &mut Self {
        match T::mapping() {
            Some(object) => self.is_object(object),
            None => self,
        }
    }
}

/// Whether the type `name` is `wanted` or is defined in terms of it.
fn specialises(schema: &crate::Dictionary, name: &str, wanted: &str) -> bool {
    let is_wanted = |named| schema.name_of(named) == wanted;
    name.eq_ignore_ascii_case(wanted)
        || schema
            .lookup(name)
            .is_some_and(|named| schema.aliases(named).any(is_wanted))
}
