//! Typed paths: what a row asks of the instances in a graph, free of how it was written.
//!
//! A [`Node`] describes one instance. A [`Route`] is a chain of nodes from an object's own
//! instance to an attribute's value. Both directions are planned from these alone.

use stepmap_schema::{AttributeId, EntityId, TypeId};

use crate::source::Span;

/// What one instance must be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    /// Its most specific entities, sorted. Several make a complex instance.
    pub types: Vec<EntityId>,
    /// All else that must hold.
    pub conditions: Vec<Condition>,
}

/// Something that must hold for an instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Condition {
    /// It is this entity and no subtype.
    Exactly(EntityId),
    /// An attribute has this value.
    Equals(Place, Literal),
    /// An attribute of a select type holds the member that the place names.
    Typed(Place),
    /// There is such a neighbour.
    Via(Hop),
    /// It is not like this.
    Not(Node),
    /// It is like one of these.
    Any(Vec<Alternative>),
}

/// A node, and the cases of the table in which it applies.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Alternative {
    /// What the instance must be.
    pub node: Node,
    /// The descriptions of its cases.
    pub cases: Vec<CaseText>,
}

/// A case with its description looked up, so that it keeps its meaning in a subtype.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CaseText {
    /// The label without `#`.
    pub label: String,
    /// When it applies.
    pub text: String,
    /// The variant name that a `.map` file gives it.
    pub name: Option<String>,
}

/// Where in an instance a value stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    /// An explicit attribute.
    pub attribute: AttributeId,
    /// Which part of its value.
    pub member: Member,
    /// The member of its select type, where that is no entity.
    pub wrapper: Option<TypeId>,
}

/// A part of an attribute's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Member {
    /// All of it.
    Whole,
    /// Any member of an aggregate.
    Each,
    /// One member of a list, counted from one.
    Nth(u32),
}

/// A value that fits its attribute's type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Literal {
    /// A string.
    Text(String),
    /// An integer.
    Integer(i64),
    /// A real, by its bits.
    Real(u64),
    /// An item in lower case; `t`, `f` and `u` for truth values.
    Enumeration(String),
}

/// How one instance leads to another.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Edge {
    /// This instance refers to the next.
    Forward(Place),
    /// The next instance refers to this.
    Backward(Place),
    /// The next instance refers to this and backs one of its derived attributes: at most one does.
    Backing(Place),
    /// These hops, once or more often.
    Tree(Vec<Hop>),
}

/// An edge and the instance that it reaches.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Hop {
    /// The edge.
    pub edge: Edge,
    /// The instance.
    pub node: Node,
}

/// One way from an object's instance to a value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route {
    /// The object's own instance.
    pub root: Node,
    /// The way.
    pub hops: Vec<Hop>,
    /// Where the value stands in the last instance; without it, that instance is the value.
    pub value: Option<Place>,
    /// The cases that chose this route.
    pub cases: Vec<CaseText>,
    /// The object that the path itself names as its target, and where.
    pub target: Option<(String, Span)>,
}

impl Place {
    /// The whole value of an attribute.
    pub fn whole(attribute: AttributeId) -> Self {
        Self {
            attribute,
            member: Member::Whole,
            wrapper: None,
        }
    }

    /// Whether both name the same single value.
    pub fn is_same_single(self, other: Self) -> bool {
        self.attribute == other.attribute
            && self.member == other.member
            && self.member != Member::Each
    }
}

impl Edge {
    /// Whether an instance has at most one such neighbour.
    pub fn is_single(&self) -> bool {
        match self {
            Self::Forward(place) => place.member != Member::Each,
            Self::Backing(_) => true,
            Self::Backward(_) | Self::Tree(_) => false,
        }
    }

    /// The attribute that holds the reference.
    pub fn place(&self) -> Option<Place> {
        match self {
            Self::Forward(place) | Self::Backward(place) | Self::Backing(place) => Some(*place),
            Self::Tree(_) => None,
        }
    }
}

impl Node {
    /// An instance of an entity.
    pub fn of(entity: EntityId) -> Self {
        Self {
            types: vec![entity],
            conditions: Vec::new(),
        }
    }

    /// An instance for which one condition holds.
    pub fn with(condition: Condition) -> Self {
        Self {
            types: Vec::new(),
            conditions: vec![condition],
        }
    }

    /// Whether every instance is like this.
    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.conditions.is_empty()
    }

    /// Whether it compares a value anywhere.
    pub fn has_literal(&self) -> bool {
        self.conditions.iter().any(Condition::has_literal)
    }

    /// What tells this instance from its siblings: its entities and the values it compares.
    pub fn marks(&self) -> Self {
        let conditions = self
            .conditions
            .iter()
            .filter(|condition| condition.has_literal());
        Self {
            types: self.types.clone(),
            conditions: conditions.cloned().collect(),
        }
    }
}

impl Condition {
    fn has_literal(&self) -> bool {
        match self {
            Self::Equals(..) => true,
            Self::Via(hop) => hop.node.has_literal(),
            Self::Any(alternatives) => alternatives
                .iter()
                .any(|alternative| alternative.node.has_literal()),
            Self::Exactly(_) | Self::Typed(_) | Self::Not(_) => false,
        }
    }
}

impl Route {
    /// The instance at `depth`, where the root is at 0.
    pub fn node(&self, depth: usize) -> &Node {
        depth
            .checked_sub(1)
            .map_or(&self.root, |index| &self.hops[index].node)
    }

    /// The instance at `depth`, to change.
    pub fn node_mut(&mut self, depth: usize) -> &mut Node {
        match depth.checked_sub(1) {
            Some(index) => &mut self.hops[index].node,
            None => &mut self.root,
        }
    }

    /// The last instance.
    pub fn end(&self) -> &Node {
        self.node(self.hops.len())
    }

    /// The last instance, to change.
    pub fn end_mut(&mut self) -> &mut Node {
        self.node_mut(self.hops.len())
    }

    /// The way from `to` back to `from`, or `None` if a tree lies between.
    pub fn reversed(&self, from: usize, to: usize) -> Option<Vec<Hop>> {
        (from..to)
            .rev()
            .map(|index| {
                let edge = match &self.hops[index].edge {
                    Edge::Forward(place) => Edge::Backward(*place),
                    Edge::Backward(place) | Edge::Backing(place) => Edge::Forward(*place),
                    Edge::Tree(_) => return None,
                };
                Some(Hop {
                    edge,
                    node: self.node(index).clone(),
                })
            })
            .collect()
    }
}
