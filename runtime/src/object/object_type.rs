//! The description of an object type, which generated code holds in a static.

use std::fmt;

use stepmap_schema::{Order, PushAll};

use super::datum::Chosen;
use super::program::{Defaults, ReadProgram, WriteProgram};
use super::read::{Reader, Walk};
use super::symbol::{Attribute, Entity};
use super::write::Draft;
use crate::{Error, ErrorKind, Graph, Id, Result};

/// A generated function that reads, or that tests an instance.
pub(super) type Read = fn(&mut Walk<'_>);
/// A generated function that writes.
pub(super) type Write = fn(&mut Draft<'_>);

/// An application object's type, for code that handles objects of any type.
pub struct ObjectType {
    name: &'static str,
    supertypes: &'static [&'static str],
    /// The fields.
    pub(super) rows: &'static [&'static Row],
    /// The fields, and then the second places of those in `copied`.
    pub(super) written: &'static [&'static Row],
    pub(super) copied: &'static [usize],
    /// Every instance is one of these entities.
    entities: &'static [&'static Entity],
    pub(super) test: Option<ReadProgram>,
    /// Subtypes whose instances may fail the test.
    pub(super) differing_subtypes: &'static [&'static ObjectType],
    /// The rows that must all have a value for a search to claim an instance.
    pub(super) needs_all: &'static [usize],
    /// The rows of which one must.
    pub(super) needs_any: Option<&'static [usize]>,
    /// Subtypes whose claim counts for this object too.
    pub(super) claiming_subtypes: &'static [&'static ObjectType],
    pub(super) create: Result<WriteProgram, &'static str>,
    pub(super) defaults: Defaults,
    /// The order in which to write the rows; empty for the order of the struct.
    pub(super) order: &'static [usize],
    pub(super) verifies: bool,
    /// The schema that it was compiled for, unless that is built in.
    schema: Option<&'static str>,
}

impl ObjectType {
    /// The ARM name, in lower case.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether it is the named type or one of its subtypes. The name may be in any case.
    pub fn is_a(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
            || self
                .supertypes
                .iter()
                .any(|supertype| supertype.eq_ignore_ascii_case(name))
    }

    /// Whether the instance can be read as an object of this type or a subtype.
    pub fn recognises(&'static self, graph: &Graph, id: impl Into<Id>) -> bool {
        let id = id.into();
        self.may_be(graph, id) && Reader::new(graph).is(self, id)
    }

    /// False if the instance's entities alone rule it out. That is so for most instances when a
    /// caller sorts an instance's referrers by type, and saves running the tests.
    fn may_be(&self, graph: &Graph, id: Id) -> bool {
        let is = graph.entity_test(id);
        let is_it = |entity: &&Entity| entity.find(graph.dictionary()).is_some_and(&is);
        let fits = |object: &Self| object.entities.is_empty() || object.entities.iter().any(is_it);
        fits(self) || self.differing_subtypes.iter().any(|subtype| fits(subtype))
    }

    /// The instances of all objects of this type or a subtype, ascending. Where several objects are
    /// stored as the same entity, it takes only the instances whose attributes speak for this one.
    ///
    /// It is an error if the file was opened without the schema that the objects need.
    pub fn ids(&'static self, graph: &Graph) -> Result<Vec<Id>> {
        self.check_schema(graph)?;
        let mut entities = Vec::new();
        let mut add = |object: &Self| {
            for entity in object.entities {
                entities.push_all(entity.find(graph.dictionary()));
            }
        };
        add(self);
        for subtype in self.differing_subtypes {
            add(subtype);
        }
        entities.order();
        entities.dedup();
        let mut ids = Vec::new();
        for &entity in &entities {
            ids.append(&mut graph.extent(entity));
        }
        if entities.len() > 1 {
            ids.order();
            ids.dedup();
        }
        let mut reader = Reader::new(graph);
        ids.retain(|&id| reader.claims(self, id));
        Ok(ids)
    }

    pub(super) fn check_schema(&self, graph: &Graph) -> Result<()> {
        let is_missed = |schema: &&str| {
            graph.dictionary().name() != *schema
                && graph.declared_schemas().iter().any(|name| name == schema)
        };
        let Some(schema) = self.schema.filter(is_missed) else {
            return Ok(());
        };
        let message = format!(
            "the file was opened without its schema {schema}; give the generated `schema()` to `OpenOptions::schema`"
        );
        Err(Error::new(ErrorKind::Schema, message).in_object(self.name))
    }
}

#[doc(hidden)]
impl ObjectType {
    pub const fn new(name: &'static str, rows: &'static [&'static Row]) -> Self {
        let create = Err("it has no AIM element of its own");
        Self {
            name,
            supertypes: &[],
            rows,
            written: rows,
            copied: &[],
            entities: &[],
            test: None,
            differing_subtypes: &[],
            needs_all: &[],
            needs_any: None,
            claiming_subtypes: &[],
            create,
            defaults: Defaults::Compiled(&[]),
            order: &[],
            verifies: false,
            schema: None,
        }
    }

    pub const fn subtype_of(self, supertypes: &'static [&'static str]) -> Self {
        Self { supertypes, ..self }
    }

    pub const fn with_copies(self, copied: &'static [usize]) -> Self {
        Self {
            rows: self.written.split_at(self.written.len() - copied.len()).0,
            copied,
            ..self
        }
    }

    pub const fn recognised_by(self, entities: &'static [&'static Entity], test: Read) -> Self {
        self.recognised_by_program(entities, ReadProgram::Compiled(test))
    }

    pub(crate) const fn recognised_by_program(
        self,
        entities: &'static [&'static Entity],
        test: ReadProgram,
    ) -> Self {
        Self {
            entities,
            test: Some(test),
            ..self
        }
    }

    pub const fn or_as(self, differing_subtypes: &'static [&'static Self]) -> Self {
        Self {
            differing_subtypes,
            ..self
        }
    }

    pub const fn claimed_with_all(self, needs_all: &'static [usize]) -> Self {
        Self { needs_all, ..self }
    }

    pub const fn claimed_with_any(self, rows: &'static [usize]) -> Self {
        Self {
            needs_any: Some(rows),
            ..self
        }
    }

    pub const fn or_claimed_as(self, claiming_subtypes: &'static [&'static Self]) -> Self {
        Self {
            claiming_subtypes,
            ..self
        }
    }

    pub const fn created_by(self, create: Write) -> Self {
        self.created_by_program(WriteProgram::Compiled(create))
    }

    pub(crate) const fn created_by_program(self, create: WriteProgram) -> Self {
        Self {
            create: Ok(create),
            ..self
        }
    }

    pub const fn read_only(self, reason: &'static str) -> Self {
        Self {
            create: Err(reason),
            ..self
        }
    }

    pub const fn with_defaults(self, defaults: &'static [(&'static Entity, Write)]) -> Self {
        self.with_default_programs(Defaults::Compiled(defaults))
    }

    pub(crate) const fn with_default_programs(self, defaults: Defaults) -> Self {
        Self { defaults, ..self }
    }

    pub const fn written_in_order(self, order: &'static [usize]) -> Self {
        Self { order, ..self }
    }

    pub const fn read_back(self) -> Self {
        Self {
            verifies: true,
            ..self
        }
    }

    pub const fn in_schema(self, schema: &'static str) -> Self {
        Self {
            schema: Some(schema),
            ..self
        }
    }
}

impl fmt::Debug for ObjectType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ObjectType").field(&self.name).finish()
    }
}

/// How many values a field has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Count {
    /// Exactly one.
    One,
    /// One or none.
    Optional,
    /// Any number, in no order.
    Set,
    /// Any number, in order.
    List,
}

/// The type of a field's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A reference.
    Handle,
    /// A string.
    Text,
    /// A string with languages.
    Translated,
    /// A real.
    Real,
    /// An integer.
    Integer,
    /// A truth value.
    Boolean,
    /// A number with a unit.
    Measure,
    /// Any value.
    Raw,
    /// One of these items.
    Items(&'static [&'static str]),
    /// A list of such values.
    List(&'static Shape),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Role {
    Plain,
    /// Its target is the object's own instance.
    Identity,
    /// It gives this attribute to those inner instances to which no other row does.
    Inner(&'static Attribute),
}

/// One field: its name and type, and the functions that read and write it.
#[derive(Debug)]
pub struct Row {
    pub(super) name: &'static str,
    pub(super) count: Count,
    #[cfg_attr(
        not(feature = "json"),
        allow(dead_code, reason = "only JSON needs the types")
    )]
    pub(super) variants: &'static [(&'static str, Shape)],
    pub(super) read: ReadProgram,
    pub(super) write: WriteProgram,
    pub(super) role: Role,
    pub(super) absent: Option<Chosen>,
    pub(super) required_in: Option<ReadProgram>,
}

impl Row {
    /// A field. The name of its only variant is empty.
    pub const fn new(
        name: &'static str,
        count: Count,
        variants: &'static [(&'static str, Shape)],
        read: Read,
        write: Write,
    ) -> Self {
        let (read, write) = (ReadProgram::Compiled(read), WriteProgram::Compiled(write));
        Self::of_programs(name, count, variants, read, write)
    }

    pub(crate) const fn of_programs(
        name: &'static str,
        count: Count,
        variants: &'static [(&'static str, Shape)],
        read: ReadProgram,
        write: WriteProgram,
    ) -> Self {
        Self {
            name,
            count,
            variants,
            read,
            write,
            role: Role::Plain,
            absent: None,
            required_in: None,
        }
    }

    /// Its target is the object's own instance.
    pub const fn identity(self) -> Self {
        Self {
            role: Role::Identity,
            ..self
        }
    }

    /// It is this attribute of the object's inner instances.
    pub const fn inner(self, attribute: &'static Attribute) -> Self {
        Self {
            role: Role::Inner(attribute),
            ..self
        }
    }

    /// Where its instances are left out, it has this value.
    pub const fn when_absent(self, chosen: Chosen) -> Self {
        Self {
            absent: Some(chosen),
            ..self
        }
    }

    /// It must have a value in the objects that pass this test.
    pub const fn required_in(self, test: Read) -> Self {
        self.required_in_by(ReadProgram::Compiled(test))
    }

    pub(crate) const fn required_in_by(self, test: ReadProgram) -> Self {
        Self {
            required_in: Some(test),
            ..self
        }
    }

    pub(super) fn is_many(&self) -> bool {
        matches!(self.count, Count::Set | Count::List)
    }
}
