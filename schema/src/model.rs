//! The parts of a dictionary: entities, attributes, types, and the ids that tie them together.

use std::sync::OnceLock;

use crate::combination::Constraint;

macro_rules! dense_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The id as a number from zero without gaps, to index a table with.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The reverse of `index`, for ids that are cached as numbers.
            #[doc(hidden)]
            #[inline]
            pub fn from_index(index: usize) -> Self {
                Self(index as u32)
            }
        }
    };
}

dense_id! {
    /// An entity of one dictionary.
    EntityId
}
dense_id! {
    /// A defined type of one dictionary.
    TypeId
}
dense_id! {
    /// An attribute of one dictionary, as first declared. A redeclaration keeps the id.
    AttributeId
}

/// What a name in a schema stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Named {
    /// An entity.
    Entity(EntityId),
    /// A defined type.
    Type(TypeId),
}

/// The type of an attribute or of an aggregate's members.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// `STRING` of any width.
    String,
    /// `INTEGER`.
    Integer,
    /// `REAL` of any precision.
    Real,
    /// `NUMBER`: an integer or a real.
    Number,
    /// `BOOLEAN`.
    Boolean,
    /// `LOGICAL`: true, false or unknown.
    Logical,
    /// `BINARY` of any width.
    Binary,
    /// An entity or a defined type.
    Named(Named),
    /// A set, bag, list or array.
    Aggregate(Box<Aggregate>),
    /// A name from a schema that was not given, or a generic type.
    Opaque(String),
}

/// The four collections of EXPRESS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AggregateKind {
    /// Unordered, without repeats.
    Set,
    /// Unordered.
    Bag,
    /// Ordered.
    List,
    /// Ordered, of a fixed size.
    Array,
}

/// A collection type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aggregate {
    /// Set, bag, list or array.
    pub kind: AggregateKind,
    /// The least number of members, also for an array; 0 if it is not a constant.
    pub lower: u32,
    /// The greatest number of members, if there is a constant one.
    pub upper: Option<u32>,
    /// Whether members must differ: in every set, and where declared `UNIQUE`.
    pub unique: bool,
    /// Whether members may be missing, as in `ARRAY OF OPTIONAL`.
    pub optional_members: bool,
    /// The type of the members.
    pub member: Type,
}

/// What a defined type is defined as.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Definition {
    /// Another name for a type.
    Alias(Type),
    /// A select with its direct members, each named or opaque. `BASED_ON` is merged in.
    Select(Vec<Type>),
    /// An enumeration with its items. `BASED_ON` is merged in.
    Enumeration(Vec<String>),
}

/// Where the value of an attribute comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AttributeKind {
    /// The instance stores it.
    Explicit,
    /// An expression computes it, possibly by fetching it from another instance.
    Derived(Option<Backing>),
    /// The instances of this entity that refer here by this attribute; `None` if opaque.
    Inverse(Option<(EntityId, AttributeId)>),
}

/// The instance that stores a derived attribute, as `id_attribute` does `representation.id`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Backing {
    /// The entity of the storing instance.
    pub entity: EntityId,
    /// Its attribute that refers to the owner of the derived attribute.
    pub link: AttributeId,
    /// Its attribute that holds the value.
    pub value: AttributeId,
}

/// An attribute as an instance of certain entities has it, with their redeclarations applied.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The attribute as first declared.
    pub attribute: AttributeId,
    /// The most specific types declared for it, at least one. A value must fit them all.
    pub types: Vec<Type>,
    /// Whether the value may be missing.
    pub optional: bool,
    /// Whether the value is derived. In place of an explicit attribute a file then has `*`.
    pub derived: bool,
}

/// An entity declaration.
#[derive(Debug, Default)]
pub struct Entity {
    pub(crate) name: String,
    pub(crate) supertypes: Vec<EntityId>,
    pub(crate) subtypes: Vec<EntityId>,
    pub(crate) opaque_supertypes: Vec<String>,
    pub(crate) ancestors: Vec<EntityId>,
    pub(crate) is_abstract: bool,
    pub(crate) constraints: Vec<Constraint<EntityId>>,
    pub(crate) attributes: Vec<AttributeId>,
    pub(crate) redeclarations: Vec<Redeclaration>,
    pub(crate) all_text: OnceLock<bool>,
}

impl Entity {
    /// The name in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The direct supertypes, in the order of `SUBTYPE OF`.
    pub fn supertypes(&self) -> &[EntityId] {
        &self.supertypes
    }

    /// The direct subtypes.
    pub fn subtypes(&self) -> &[EntityId] {
        &self.subtypes
    }

    /// The direct supertypes that belong to a schema which was not given.
    pub fn opaque_supertypes(&self) -> &[String] {
        &self.opaque_supertypes
    }

    /// Whether every instance must also be an instance of a subtype.
    pub fn is_abstract(&self) -> bool {
        self.is_abstract
    }

    /// The attributes of every kind that are first declared here, in order.
    pub fn attributes(&self) -> &[AttributeId] {
        &self.attributes
    }
}

/// What a subtype says anew of an inherited attribute.
#[derive(Debug)]
pub(crate) struct Redeclaration {
    pub attribute: AttributeId,
    pub ty: Type,
    pub optional: bool,
    pub derived: bool,
    /// Whether it is derived as the instance itself.
    pub is_self: bool,
    pub renamed: Option<String>,
}

/// An attribute as first declared. A [`Slot`] shows it as a subtype has it.
#[derive(Debug)]
pub struct Attribute {
    pub(crate) name: String,
    pub(crate) owner: EntityId,
    pub(crate) ty: Type,
    pub(crate) optional: bool,
    pub(crate) kind: AttributeKind,
}

impl Attribute {
    /// The name in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The entity that declares it.
    pub fn owner(&self) -> EntityId {
        self.owner
    }

    /// The declared type.
    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// Whether it is declared `OPTIONAL`.
    pub fn is_optional(&self) -> bool {
        self.optional
    }

    /// Explicit, derived or inverse.
    pub fn kind(&self) -> AttributeKind {
        self.kind
    }
}

/// A `TYPE` declaration.
#[derive(Debug)]
pub struct DefinedType {
    pub(crate) name: String,
    pub(crate) definition: Definition,
    pub(crate) flattened: OnceLock<FlatSelect>,
}

impl DefinedType {
    /// The name in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it is defined as.
    pub fn definition(&self) -> &Definition {
        &self.definition
    }
}

/// A select with the selects inside it dissolved.
#[derive(Debug, Default)]
pub(crate) struct FlatSelect {
    pub members: Vec<Named>,
    pub sorted_entities: Vec<EntityId>,
    pub opaque: Vec<String>,
}
