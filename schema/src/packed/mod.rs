//! The packed form of the built-in dictionaries, which loads without parsing or linking.
//!
//! A STEP file uses a few dozen of AP242's two thousand entities. So each entity, type and
//! attribute is a record of its own, with ids in place of names, and is unpacked on first use.
//!
//! A packed dictionary is three [`Table`]s (entities, types and attributes), then the schema's
//! name and its backings. The form is private: a test in `write` makes `dictionaries/*.bin` from
//! the compact dictionaries beside them.

mod read;
mod table;
#[cfg(test)]
mod write;

pub(crate) use read::dictionary;
pub(crate) use table::Table;

use crate::combination::Operator;
use crate::{AggregateKind, Type};

// Each of these is packed as its place in the list.
const OPERATORS: [Operator; 4] = [
    Operator::OneOf,
    Operator::And,
    Operator::AndOr,
    Operator::TotalOver,
];
const AGGREGATE_KINDS: [AggregateKind; 4] = [
    AggregateKind::Set,
    AggregateKind::Bag,
    AggregateKind::List,
    AggregateKind::Array,
];
const SIMPLE_TYPES: [Type; 7] = [
    Type::String,
    Type::Integer,
    Type::Real,
    Type::Number,
    Type::Boolean,
    Type::Logical,
    Type::Binary,
];
