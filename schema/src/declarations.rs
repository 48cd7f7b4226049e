//! A schema as written, with names not yet looked up. The EXPRESS reader and the reader of the
//! compact format both produce this, so that one linker checks both.

use crate::combination::Constraint;
use crate::{AggregateKind, Map, Set, Type};

/// A lower-case name and its byte offset in the source.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub at: usize,
}

#[derive(Default)]
pub(crate) struct Declarations<'a> {
    pub name: &'a str,
    /// Whether names may come from a schema that was not given.
    pub has_unseen_imports: bool,
    /// Those schemas. The compact format does not keep their names.
    pub missing_imports: Vec<&'a str>,
    /// The offsets of members of selects and supertype constraints that a long form drops.
    pub left_out: Set<usize>,
    /// Pairs of a local name and the name that it has in the schema it is imported from.
    pub import_aliases: Map<&'a str, &'a str>,
    pub entities: Vec<EntityDecl<'a>>,
    pub types: Vec<TypeDecl<'a>>,
    pub subtype_constraints: Vec<SubtypeConstraintDecl<'a>>,
}

#[derive(Default)]
pub(crate) struct EntityDecl<'a> {
    pub name: Name<'a>,
    pub is_abstract: bool,
    pub supertypes: Vec<Name<'a>>,
    pub constraints: Vec<Constraint<Name<'a>>>,
    pub attributes: Vec<AttributeDecl<'a>>,
}

pub(crate) struct SubtypeConstraintDecl<'a> {
    pub entity: Name<'a>,
    pub is_abstract: bool,
    pub constraints: Vec<Constraint<Name<'a>>>,
}

#[derive(Clone, Copy)]
pub(crate) struct AttributeName<'a> {
    pub name: Name<'a>,
    /// The supertype in `SELF\supertype.name`.
    pub redeclares: Option<Name<'a>>,
    pub renamed: Option<Name<'a>>,
}

pub(crate) struct AttributeDecl<'a> {
    pub head: AttributeName<'a>,
    pub ty: TypeRef<'a>,
    pub optional: bool,
    pub kind: KindDecl<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum KindDecl<'a> {
    Explicit,
    Derived(Option<BackingDecl<'a>>),
    /// Derived by `:= SELF`.
    Itself,
    Inverse {
        owner: Option<Name<'a>>,
        attribute: Name<'a>,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct BackingDecl<'a> {
    pub entity: &'a str,
    pub link: &'a str,
    pub value: &'a str,
}

#[derive(Clone)]
pub(crate) enum TypeRef<'a> {
    Simple(Type),
    Named(Name<'a>),
    Aggregate(AggregateShape, Box<TypeRef<'a>>),
}

/// An aggregate apart from its member type.
#[derive(Clone, Copy)]
pub(crate) struct AggregateShape {
    pub kind: AggregateKind,
    pub lower: u32,
    pub upper: Option<u32>,
    pub unique: bool,
    pub optional_members: bool,
}

pub(crate) struct TypeDecl<'a> {
    pub name: Name<'a>,
    pub based_on: Option<Name<'a>>,
    pub body: TypeBody<'a>,
}

pub(crate) enum TypeBody<'a> {
    Alias(TypeRef<'a>),
    Select(Vec<Name<'a>>),
    Enumeration(Vec<Name<'a>>),
}

pub(crate) fn simple_type(keyword: &str) -> Option<Type> {
    Some(match keyword {
        "string" => Type::String,
        "integer" => Type::Integer,
        "real" => Type::Real,
        "number" => Type::Number,
        "boolean" => Type::Boolean,
        "logical" => Type::Logical,
        "binary" => Type::Binary,
        "generic" | "generic_entity" => Type::Opaque(keyword.to_owned()),
        _ => return None,
    })
}

pub(crate) fn aggregate_kind(keyword: &str) -> Option<AggregateKind> {
    Some(match keyword {
        "set" => AggregateKind::Set,
        "bag" => AggregateKind::Bag,
        "list" => AggregateKind::List,
        "array" => AggregateKind::Array,
        _ => return None,
    })
}
