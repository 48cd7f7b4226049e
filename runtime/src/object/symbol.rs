//! The names that generated code uses. Each is looked up in the dictionary of the graph at hand,
//! so the same code reads files of several protocols, and remembers the last answer.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use stepmap_schema::{AttributeId, AttributeKind, Builtin, Dictionary, EntityId};

use crate::graph::ValueRef;
use crate::{Error, ErrorKind, Result, Value};

/// The serial of a dictionary, and one more than an index in it; 0 for a name that it lacks.
#[derive(Debug)]
struct Memo(AtomicU64);

impl Memo {
    #[inline]
    fn get(&self, schema: &Dictionary, look_up: impl FnOnce() -> Option<usize>) -> Option<usize> {
        let mut memo = self.0.load(Ordering::Relaxed);
        if (memo >> 32) as u32 != schema.serial() {
            memo = self.renew(schema, look_up);
        }
        (memo as u32 as usize).checked_sub(1)
    }

    #[cold]
    #[inline(never)]
    fn renew(&self, schema: &Dictionary, look_up: impl FnOnce() -> Option<usize>) -> u64 {
        let memo = u64::from(schema.serial()) << 32 | look_up().map_or(0, |index| index as u64 + 1);
        self.0.store(memo, Ordering::Relaxed);
        memo
    }
}

#[cold]
fn lacking(schema: &Dictionary, entity: &str, name: &dyn fmt::Display) -> Error {
    let elsewhere = Builtin::names_with(entity)
        .filter(|_| schema.entity_named(entity).is_none())
        .map(|builtins| format!("; {entity} is in {builtins}"));
    let (schema, elsewhere) = (schema.name(), elsewhere.unwrap_or_default());
    Error::new(
        ErrorKind::Schema,
        format!("the schema {schema} has no `{name}`{elsewhere}"),
    )
}

/// An entity of the AIM.
#[derive(Debug)]
pub struct Entity {
    pub(super) name: &'static str,
    memo: Memo,
}

impl Entity {
    /// The entity of this name.
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            memo: Memo(AtomicU64::new(0)),
        }
    }

    #[inline]
    pub(super) fn find(&self, schema: &Dictionary) -> Option<EntityId> {
        self.memo
            .get(schema, || {
                schema.entity_named(self.name).map(EntityId::index)
            })
            .map(EntityId::from_index)
    }

    #[inline]
    pub(super) fn require(&self, schema: &Dictionary) -> Result<EntityId> {
        self.find(schema)
            .ok_or_else(|| lacking(schema, self.name, &self.name))
    }
}

/// Which part of an attribute's value is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Whole,
    Each,
    /// Counted from 0.
    Nth(u32),
    /// The innermost members of an aggregate of aggregates.
    Nested,
}

/// An explicit attribute of the AIM, or a part of its value.
#[derive(Debug)]
pub struct Attribute {
    entity: &'static str,
    name: &'static str,
    pub(super) part: Part,
    /// The member of a select type that names the value's type.
    pub(super) wrapper: Option<&'static str>,
    memo: Memo,
}

impl Attribute {
    /// The whole value of `entity.name`.
    pub const fn new(entity: &'static str, name: &'static str) -> Self {
        Self {
            entity,
            name,
            part: Part::Whole,
            wrapper: None,
            memo: Memo(AtomicU64::new(0)),
        }
    }

    /// Any member of the aggregate.
    pub const fn each(self) -> Self {
        Self {
            part: Part::Each,
            ..self
        }
    }

    /// Any innermost member of the aggregate of aggregates.
    pub const fn nested(self) -> Self {
        Self {
            part: Part::Nested,
            ..self
        }
    }

    /// One member of the list, counted from 1.
    pub const fn nth(self, position: u32) -> Self {
        Self {
            part: Part::Nth(position.saturating_sub(1)),
            ..self
        }
    }

    /// The value as this member of its select type.
    pub const fn typed(self, wrapper: &'static str) -> Self {
        Self {
            wrapper: Some(wrapper),
            ..self
        }
    }

    #[inline]
    pub(crate) fn find(&self, schema: &Dictionary) -> Option<AttributeId> {
        let look_up = || {
            let found = schema.attributes_named(schema.entity_named(self.entity)?, self.name);
            let is_explicit =
                |id: &&AttributeId| schema.attribute(**id).kind() == AttributeKind::Explicit;
            Some(found.iter().find(is_explicit)?.index())
        };
        self.memo.get(schema, look_up).map(AttributeId::from_index)
    }

    #[inline]
    pub(super) fn require(&self, schema: &Dictionary) -> Result<AttributeId> {
        self.find(schema)
            .ok_or_else(|| lacking(schema, self.entity, self))
    }

    /// Visits the meant parts of an attribute's value, with their wrappers.
    #[inline]
    pub(super) fn each_part<'a>(&self, value: ValueRef<'a>, mut visit: impl FnMut(ValueRef<'a>)) {
        match self.part {
            Part::Whole => visit(value),
            Part::Nested => each_innermost(value, &mut visit),
            part => match (value.untyped().members(), part) {
                (Some(mut members), Part::Nth(index)) => {
                    if let Some(member) = members.nth(index as usize) {
                        visit(member);
                    }
                }
                (Some(members), _) => {
                    for member in members {
                        visit(member);
                    }
                }
                // Another member of the select, such as the one datum in place of a list of them.
                (None, _) if self.wrapper.is_some() => {}
                // Not the aggregate that the schema asks for; the caller judges it like a member.
                (None, _) if !value.is_unset() => visit(value),
                (None, _) => {}
            },
        }
    }

    /// Whether some meant part of the value passes the test.
    #[inline]
    pub(super) fn any_part<'a>(
        &self,
        value: ValueRef<'a>,
        test: impl Fn(ValueRef<'a>) -> bool,
    ) -> bool {
        let mut passes = false;
        self.each_part(value, |part| passes = passes || test(part));
        passes
    }
}

#[inline(never)]
fn each_innermost<'a>(value: ValueRef<'a>, visit: &mut dyn FnMut(ValueRef<'a>)) {
    match value.untyped().members() {
        Some(members) => {
            for member in members {
                each_innermost(member, visit);
            }
        }
        None => visit(value),
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.entity, self.name)
    }
}

/// A value that a path compares with.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Literal {
    /// A string.
    Text(&'static str),
    /// An integer.
    Integer(i64),
    /// A real.
    Real(f64),
    /// An item of an enumeration, or `t`, `f` or `u`.
    Item(&'static str),
}

impl Literal {
    #[inline]
    pub(super) fn matches(self, value: ValueRef<'_>) -> bool {
        match self {
            Self::Text(text) => {
                value.untyped().text_is(text) || text.is_empty() && value.is_unset()
            }
            Self::Integer(number) => value.untyped().as_real() == Some(number as f64),
            Self::Real(number) => value.untyped().as_real() == Some(number),
            Self::Item(item) => value.untyped().item_is(item),
        }
    }

    pub(super) fn to_value(self) -> Value {
        match self {
            Self::Text(text) => Value::Text(text.to_owned()),
            Self::Integer(number) => Value::Integer(number),
            Self::Real(number) => Value::Real(number),
            Self::Item(item) => Value::enumeration(item),
        }
    }
}
