//! A schema's rules with every name resolved: what the compiler makes and the machine runs.
//! Functions, derivations, constants and the clauses of rules are all routines.
//!
//! The nodes are `repr(u8)`, since a tag that hides in a field takes longer to dispatch on.

use foldhash::HashMap;
use stepmap_schema::syntax::Operator;
use stepmap_schema::{AggregateKind, AttributeId, Dictionary, EntityId, Named, Type, TypeId};

use super::builtin::Builtin;
use super::value::Value;

pub(super) type RoutineId = usize;
/// A variable's place in its routine's frame. Slots are never reused, so a variable declared
/// inside a query has a higher one than the query's own.
pub(super) type Slot = usize;
/// An index into [`Program::selectors`].
pub(super) type SelectorId = u32;
/// Tells apart the places in a program that keep a cache.
pub(super) type Site = u32;

#[derive(Default)]
pub(super) struct Program {
    pub routines: Vec<Routine>,
    pub selectors: Vec<Selector>,
    pub entities: Vec<EntityRules>,
    pub types: Vec<TypeRules>,
    pub global_rules: Vec<GlobalRule>,
    /// For each derived attribute, the entities that derive it and how.
    pub derivations: HashMap<AttributeId, Vec<(EntityId, RoutineId)>>,
    /// For each explicit array, a routine of `SELF` and the stored value that gives it its bounds.
    pub array_bounds: HashMap<AttributeId, RoutineId>,
    /// The type of each attribute without its bounds, for values that a rule constructs.
    pub attribute_shapes: Vec<Shape>,
    /// The selects, and aliases of selects, that hold an entity or type directly.
    pub holders: HashMap<Named, Vec<TypeId>>,
    /// Each clause as it is written, by its name.
    pub texts: HashMap<String, String>,
}

#[derive(Default)]
pub(super) struct EntityRules {
    /// `'SCHEMA.ENTITY'`, as `TYPEOF` gives it.
    pub qualified_name: String,
    pub clauses: Vec<Clause>,
    /// Each routine returns the list of values that must be unique.
    pub unique: Vec<Clause>,
}

#[derive(Default)]
pub(super) struct TypeRules {
    pub qualified_name: String,
    pub clauses: Vec<Clause>,
    /// Whether it has clauses, or is made of types that have.
    pub is_constrained: bool,
    /// For an aggregate type, a routine that returns its argument in that type's form.
    pub conversion: Option<RoutineId>,
}

/// The defined type that `ty` is, or that its innermost members are.
pub(super) fn defined_type_in(ty: &Type) -> Option<TypeId> {
    match ty {
        Type::Named(Named::Type(id)) => Some(*id),
        Type::Aggregate(aggregate) => defined_type_in(&aggregate.member),
        _ => None,
    }
}

pub(super) struct GlobalRule {
    /// Those after `FOR`.
    pub entities: Vec<EntityId>,
    pub body: RoutineId,
    /// Routines nested in `body`, so that they see its variables.
    pub clauses: Vec<Clause>,
}

pub(super) struct Clause {
    /// `owner.label`
    pub name: String,
    pub routine: RoutineId,
}

/// An attribute name, and the declared type of what it is applied to. That decides between two
/// attributes of one name, as `group.name` and `representation_item.name` in one instance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Selector {
    pub name: String,
    pub declared: Option<Named>,
}

#[derive(Clone, Default)]
pub(super) struct Routine {
    pub name: String,
    /// For each parameter, whether it is `VAR`. Parameters take the first slots.
    pub by_reference: Vec<bool>,
    /// The declared type of each slot.
    pub shapes: Vec<Shape>,
    pub returns: Shape,
    pub body: Vec<Statement>,
    /// Whether it can see the variables of a routine around it. If not, its arguments decide its result.
    pub is_nested: bool,
    pub remembers_results: bool,
    /// The parameter that only holds the instances visited so far, against cycles.
    pub visited_set: Option<Slot>,
}

/// As much of a declared type as changes a value that is given to it.
#[derive(Clone, Default)]
pub(super) enum Shape {
    #[default]
    Any,
    Entity(EntityId),
    /// A defined type other than a select.
    Defined(TypeId),
    Aggregate(Option<AggregateKind>, Option<Box<[Expr; 2]>>, Box<Shape>),
}

#[derive(Clone)]
#[repr(u8)]
pub(super) enum Statement {
    Assign(Place, Expr),
    /// `v := v + a + b`, which can extend `v` without copying it.
    Accumulate(Slot, Vec<Expr>),
    /// A procedure, its arguments, and where each `VAR` parameter goes afterwards.
    Call(RoutineId, Vec<Expr>, Vec<(Slot, Place)>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Case(Expr, Vec<(Vec<Expr>, Vec<Statement>)>, Vec<Statement>),
    Repeat(Box<Repeat>),
    /// The body of an `ALIAS`, and what writes the variable back however the body ends.
    Alias(Vec<Statement>, Vec<Statement>),
    Return(Expr),
    Escape,
    Skip,
}

#[derive(Clone)]
pub(super) struct Repeat {
    pub counter: Option<(Slot, [Expr; 3])>,
    pub while_true: Option<Expr>,
    pub until_true: Option<Expr>,
    pub body: Vec<Statement>,
}

/// A variable, or a part of one, that is assigned to.
#[derive(Clone)]
pub(super) struct Place {
    /// The routine around this one that owns the variable, if it is not local.
    pub owner: Option<RoutineId>,
    pub slot: Slot,
    pub steps: Vec<Step>,
}

#[derive(Clone)]
#[repr(u8)]
pub(super) enum Expr {
    Literal(Value),
    Local(Slot),
    Outer(RoutineId, Slot),
    Extent(EntityId),
    Path(Box<Expr>, Vec<Step>),
    Not(Box<Expr>),
    /// `AND`
    All(Vec<Expr>),
    /// `OR`
    Any(Vec<Expr>),
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Interval(Box<[Expr; 3]>, [Operator; 2]),
    Aggregate(Vec<(Expr, Option<Expr>)>),
    Query(Box<Query>),
    /// `'SCHEMA.ENTITY' IN TYPEOF(x)`
    IsA(Box<Expr>, EntityId),
    UsedIn(Box<Expr>, Role),
    Builtin(Builtin, Vec<Expr>),
    Call(RoutineId, Vec<Expr>),
    Construct(EntityId, Vec<Expr>),
    /// The partial value `x\entity`, as an operand of `||`.
    Partial(Box<Expr>, EntityId),
    /// An expression that depends on one variable at most, remembered for each instance in it.
    Cached(Site, Option<Slot>, Box<Expr>),
    /// Stands for `x * p.inverse` in the search for a [`Shortcut::Witnesses`]: it is empty, and
    /// notes each `p` for which it would not be. The attribute is the one that is inverted.
    Witness(Box<Expr>, AttributeId),
    /// `x IN set`, where the set is a [`Routine::visited_set`] or was made from it.
    IsVisited(Box<[Expr; 2]>),
    /// Fails, with this cause, if it is reached.
    Invalid(String),
}

#[derive(Clone)]
#[repr(u8)]
pub(super) enum Step {
    Attribute(SelectorId),
    Group(EntityId),
    Index(Expr),
    Range(Box<[Expr; 2]>),
}

/// The second argument of `USEDIN`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Any,
    Of(EntityId, AttributeId),
    /// Long forms keep roles of entities that they have dropped.
    Unknown,
}

impl Role {
    /// Resolves `'SCHEMA.ENTITY.ATTRIBUTE'`, or the empty string that means any role.
    pub fn named(text: &str, dictionary: &Dictionary) -> Self {
        let resolve = || {
            let mut parts = text.rsplit('.');
            let (attribute, entity) = (parts.next()?, dictionary.entity_named(parts.next()?)?);
            Some(Self::Of(
                entity,
                *dictionary.attributes_named(entity, attribute).first()?,
            ))
        };
        if text.is_empty() {
            Self::Any
        } else {
            resolve().unwrap_or(Self::Unknown)
        }
    }
}

#[derive(Clone)]
pub(super) struct Query {
    pub variable: Slot,
    pub source: Expr,
    pub condition: Expr,
    pub shortcut: Option<Shortcut>,
}

/// A way to find the few members for which a query's condition can be true.
#[derive(Clone)]
pub(super) enum Shortcut {
    /// The condition needs `key`, which depends on the member alone, to match `probe`, which
    /// does not depend on it. So the members can be hashed by their keys once.
    Join {
        site: Site,
        key: Expr,
        matching: Matching,
        probe: Expr,
    },
    /// The condition needs a function of the member to be true. `search` runs that function for
    /// a member related to nothing. The others can differ only if they are among its witnesses.
    Witnesses {
        site: Site,
        search: Expr,
        owners: Vec<EntityId>,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Matching {
    /// `key :=: probe`
    Same,
    /// `key = probe`
    Equal,
    /// `probe IN key`
    KeyHoldsProbe,
    /// `key IN probe`
    ProbeHoldsKey,
}
