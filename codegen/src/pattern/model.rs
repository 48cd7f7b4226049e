//! The data of typed paths, and what can be said of them without a schema.

use stepmap_schema::{AttributeId, EntityId, TypeId};

use crate::source::Span;
use crate::table::CaseMeaning;
use crate::vectors::{CollectVec, Slices};

/// What one instance must be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pattern {
    /// Its most specific entities, sorted. Several make a complex instance.
    pub entities: Vec<EntityId>,
    /// All else that must hold.
    pub conditions: Vec<Condition>,
}

/// Something that must hold for an instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Condition {
    /// It is this entity and no subtype: `|group|`.
    Exactly(EntityId),
    /// An attribute has this value: `group.name = 'a'`.
    Equals(Place, Literal),
    /// An attribute of a select type holds the member that the place names.
    Typed(Place),
    /// There is such a neighbour: `{group <- group_assignment.assigned_group}`.
    Via(Hop),
    /// It is not like this: `!{ }`.
    Not(Pattern),
    /// It is like one of these: `( ) ( )`.
    Any(Vec<Alternative>),
}

/// A pattern, and the cases of the table in which it applies.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Alternative {
    /// What the instance must be.
    pub pattern: Pattern,
    /// The descriptions of its cases.
    pub cases: Vec<CaseText>,
}

/// A case with its description looked up, so that it keeps its meaning in a subtype.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CaseText {
    /// The label without `#`.
    pub label: String,
    /// When it applies.
    pub text: String,
    /// The variant name that a `.map` file gives it.
    pub name: Option<String>,
    /// What it says of the attribute's value.
    pub meaning: CaseMeaning,
}

/// Where in an instance a value stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    /// An explicit attribute.
    pub attribute: AttributeId,
    /// Which part of its value.
    pub part: Part,
    /// The member of its select type, where that is no entity: the `length_measure` of a
    /// `measure_value`.
    pub wrapper: Option<TypeId>,
}

/// A part of an attribute's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    /// All of it.
    Whole,
    /// Any member of an aggregate.
    Each,
    /// One member of a list, counted from one.
    Nth(u32),
    /// Any innermost member of an aggregate of aggregates.
    Nested,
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
    /// The next instance refers to this and stores one of its derived attributes, as an
    /// `id_attribute` does for `representation.id`. At most one does.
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
    pub pattern: Pattern,
}

/// One way from an object's instance to a value. A path with alternatives has several.
///
/// The *depth* of an instance is the number of hops that lead to it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route {
    /// The object's own instance.
    pub root: Pattern,
    /// The instances after it.
    pub hops: Vec<Hop>,
    /// Where the value stands in the last instance; without it, that instance is the value.
    pub value: Option<Place>,
    /// Further chains that must lead from one of these instances to a later one.
    pub branches: Vec<Branch>,
    /// Whether the table says, by `[n]`, that the order of its values counts.
    pub is_ordered: bool,
    /// The cases that chose this route.
    pub cases: Vec<CaseText>,
    /// The object that the path itself names as its target, and where.
    pub target: Option<(String, Span)>,
}

/// The second of two required branches that meet again: `[a.x -> b] [a.y -> b]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    /// The depth at which it leaves the route.
    pub from: usize,
    /// The depth at which it meets it again.
    pub to: usize,
    /// Its instances, of which the last is the route's.
    pub hops: Vec<Hop>,
}

impl Place {
    /// The whole value of an attribute.
    pub fn whole(attribute: AttributeId) -> Self {
        Self {
            attribute,
            part: Part::Whole,
            wrapper: None,
        }
    }

    /// Whether it stands for one value, and not for each member of an aggregate.
    pub fn is_single(self) -> bool {
        matches!(self.part, Part::Whole | Part::Nth(_))
    }

    /// Whether both name the same single value.
    pub fn is_same_single(self, other: Self) -> bool {
        (self.attribute, self.part) == (other.attribute, other.part) && self.is_single()
    }
}

impl Edge {
    /// Whether an instance has at most one such neighbour.
    pub fn is_single(&self) -> bool {
        match self {
            Self::Forward(place) => place.is_single(),
            Self::Backing(_) => true,
            Self::Backward(_) | Self::Tree(_) => false,
        }
    }

    /// The attribute that holds the reference.
    pub fn place(&self) -> Option<Place> {
        self.forward().or(self.backward())
    }

    /// That attribute, if it is this instance's.
    pub(crate) fn forward(&self) -> Option<Place> {
        match self {
            Self::Forward(place) => Some(*place),
            _ => None,
        }
    }

    /// That attribute, if it is the next instance's.
    pub(crate) fn backward(&self) -> Option<Place> {
        match self {
            Self::Backward(place) | Self::Backing(place) => Some(*place),
            _ => None,
        }
    }
}

impl Hop {
    pub(crate) fn new(edge: Edge, pattern: Pattern) -> Self {
        Self { edge, pattern }
    }

    /// Whether both take one edge, and ask for the same entities and literals.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.edge == other.edge && self.pattern.discriminator() == other.pattern.discriminator()
    }
}

impl Alternative {
    pub(crate) fn new(pattern: Pattern, cases: Vec<CaseText>) -> Self {
        Self { pattern, cases }
    }
}

impl From<Pattern> for Alternative {
    fn from(pattern: Pattern) -> Self {
        Self::new(pattern, Vec::new())
    }
}

impl From<Condition> for Pattern {
    fn from(condition: Condition) -> Self {
        Self {
            entities: Vec::new(),
            conditions: vec![condition],
        }
    }
}

impl Pattern {
    /// An instance of these entities.
    pub fn of(entities: &[EntityId]) -> Self {
        Self {
            entities: entities.to_vec(),
            conditions: Vec::new(),
        }
    }

    /// Whether every instance is like this.
    pub fn is_empty(&self) -> bool {
        self.entities.is_empty() && self.conditions.is_empty()
    }

    /// The same entities, and those conditions that pass a test.
    pub(crate) fn keeping(&self, test: impl Fn(&Condition) -> bool) -> Self {
        let mut kept = Self::of(&self.entities);
        for condition in &self.conditions {
            if test(condition) {
                kept.conditions.push(condition.clone());
            }
        }
        kept
    }

    /// The alternatives of each of its choices.
    pub(crate) fn choices(&self) -> impl Iterator<Item = &[Alternative]> {
        self.conditions.iter().filter_map(|it| match it {
            Condition::Any(alternatives) => Some(&alternatives[..]),
            _ => None,
        })
    }

    /// The patterns of all those alternatives.
    pub(crate) fn cases(&self) -> Vec<&Self> {
        let mut cases = Vec::new();
        for choice in self.choices() {
            cases.append(&mut choice.map_vec(|it| &it.pattern));
        }
        cases
    }

    /// The neighbours that it asks for.
    pub(crate) fn neighbours(&self) -> impl Iterator<Item = &Hop> {
        self.conditions.iter().filter_map(|it| match it {
            Condition::Via(hop) => Some(hop),
            _ => None,
        })
    }

    /// The values that it asks of its own attributes.
    pub(crate) fn literals(&self) -> impl Iterator<Item = (Place, &Literal)> {
        self.conditions.iter().filter_map(|it| match it {
            Condition::Equals(place, literal) => Some((*place, literal)),
            _ => None,
        })
    }

    /// Whether it compares a value anywhere, in a neighbour too.
    pub(crate) fn has_literal(&self) -> bool {
        self.conditions.iter().any(Condition::has_literal)
    }

    /// Whether it compares this attribute of its own, in any of its cases.
    pub(crate) fn compares(&self, attribute: AttributeId) -> bool {
        self.conditions.iter().any(|it| it.compares(attribute))
    }

    /// What tells this instance from others beside it: its entities and the values it compares.
    pub fn discriminator(&self) -> Self {
        self.keeping(Condition::has_literal)
    }

    /// Every entity that the instance may be, in any of its cases.
    pub(crate) fn possible_entities(&self) -> Vec<EntityId> {
        let mut entities = self.entities.clone();
        for case in self.cases() {
            entities.append(&mut case.possible_entities());
        }
        entities
    }

    /// Entities such that every instance like this is one of them. A search starts at these.
    pub fn covering_entities(&self) -> Vec<EntityId> {
        if let Some(&entity) = self.entities.first() {
            return vec![entity];
        }
        let cover = |case: &Alternative| case.pattern.covering_entities();
        for cases in self.choices() {
            let covers: Vec<_> = cases.iter().map(cover).collect_vec();
            if !covers.iter().any(Vec::is_empty) {
                return covers.concat();
            }
        }
        Vec::new()
    }

    /// The first value that it compares, as a name for what it matches.
    pub(crate) fn first_literal(&self) -> Option<String> {
        self.conditions.iter().find_map(|it| match it {
            Condition::Equals(_, literal) => Some(match literal {
                Literal::Enumeration(item) if item == "t" => "true".to_owned(),
                Literal::Enumeration(item) if item == "f" => "false".to_owned(),
                Literal::Text(text) | Literal::Enumeration(text) => text.clone(),
                Literal::Integer(number) => number.to_string(),
                Literal::Real(bits) => f64::from_bits(*bits).to_string(),
            }),
            Condition::Via(hop) => hop.pattern.first_literal(),
            _ => None,
        })
    }
}

impl Condition {
    fn has_literal(&self) -> bool {
        match self {
            Self::Equals(..) => true,
            Self::Via(hop) => hop.pattern.has_literal(),
            Self::Any(alternatives) => alternatives.iter().any(|it| it.pattern.has_literal()),
            Self::Exactly(_) | Self::Typed(_) | Self::Not(_) => false,
        }
    }

    /// Whether it compares this attribute of its instance, in any of its cases.
    pub(crate) fn compares(&self, attribute: AttributeId) -> bool {
        match self {
            Self::Equals(place, _) => place.attribute == attribute,
            Self::Any(alternatives) => alternatives.iter().any(|it| it.pattern.compares(attribute)),
            _ => false,
        }
    }
}

impl Route {
    /// The instance at `depth`.
    pub fn at(&self, depth: usize) -> &Pattern {
        match depth.checked_sub(1) {
            Some(index) => &self.hops[index].pattern,
            None => &self.root,
        }
    }

    pub(crate) fn at_mut(&mut self, depth: usize) -> &mut Pattern {
        match depth.checked_sub(1) {
            Some(index) => &mut self.hops[index].pattern,
            None => &mut self.root,
        }
    }

    /// The last instance.
    pub fn end(&self) -> &Pattern {
        self.at(self.hops.len())
    }

    pub(crate) fn end_mut(&mut self) -> &mut Pattern {
        self.at_mut(self.hops.len())
    }

    /// The hops from depth `to` back to depth `from`, or `None` if a tree lies between.
    pub fn reversed(&self, from: usize, to: usize) -> Option<Vec<Hop>> {
        let mut hops = Vec::new();
        for index in (from..to).rev() {
            let edge = match &self.hops[index].edge {
                Edge::Forward(place) => Edge::Backward(*place),
                other => Edge::Forward(other.backward()?),
            };
            hops.push(Hop::new(edge, self.at(index).clone()));
        }
        Some(hops)
    }
}
