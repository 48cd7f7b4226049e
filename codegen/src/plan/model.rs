//! Plans: for each object its fields, and for each field where its values are.
//!
//! ```text
//! attribute method
//!   path: action.chosen_method -> action_method.name
//! ```
//!
//! This is a [`Field`] with one [`Variant`], a text, and one path: a hop, then [`Storage::Text`].
//!
//! A path grows as it passes the steps. Each type holds the one before, and derefs to it:
//! a [`ValuePath`] knows its value, a [`SeparatedPath`] whose its instances are, and a
//! [`FieldPath`] how they are written.

use std::collections::BTreeSet;
use std::ops::Deref;

use stepmap_schema::{AttributeId, EntityId, Order};

use super::coverage::RowCounts;
use super::evidence::Evidence;
use super::step::{Step, Write, refusal};
use crate::pattern::{Edge, Hop, Literal, Pattern, Place, Route};
use crate::table::Count;
use crate::vectors::{CollectVec, MapVec};

/// A row: the index of its table, and its own among that table's attribute rows.
pub type RowId = (usize, usize);

/// The plans of all objects.
#[derive(Debug, Default)]
pub struct Plan {
    /// The objects that the run needs and that have a usable mapping, in the order of their tables.
    pub objects: Vec<Object>,
    /// For each table, its index and those of the tables that it inherits from.
    pub lineages: Vec<Vec<usize>>,
    /// The objects and targets of the tables that the run does not need.
    pub unneeded: BTreeSet<String>,
    /// How many rows have code.
    pub rows: RowCounts,
}

/// One application object, with all that it inherits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Object {
    /// Its ARM name.
    pub name: String,
    /// The index of its table.
    pub table: usize,
    /// All its supertypes that have a plan.
    pub supertypes: Vec<String>,
    /// What its instance is; `None` if it is only what its subtypes are.
    pub pattern: Option<Pattern>,
    /// The subtypes whose instances do not fit `pattern`.
    pub differing_subtypes: Vec<String>,
    /// What else must hold for a search to take an instance for this object.
    pub evidence: Option<Evidence>,
    /// How to make its instance, or why that cannot be done.
    pub create: Result<Vec<Step>, String>,
    /// The conditions of `pattern` that a write checks but does not make true.
    pub given: Vec<Hop>,
    /// Its fields, in the order of the struct.
    pub fields: Vec<Field>,
    /// Second places for the values of fields: written, never read, and not in the struct.
    pub copies: Vec<Field>,
    /// What completes new instances of an entity.
    pub defaults: Vec<(EntityId, Vec<Step>)>,
    /// Whether rows may see each other's instances, so that a write must be read back.
    pub is_read_back: bool,
}

/// One field of an object.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// Its ARM name.
    pub name: String,
    /// The object whose table has it.
    pub owner: String,
    /// Why it exists.
    pub origin: Origin,
    /// How many values it has.
    pub count: Count,
    /// The types of its values; several make an enum.
    pub variants: Vec<Variant>,
    /// The read plan: the paths to a value, the most specific target first.
    pub paths: Vec<FieldPath>,
    /// The write plan: the first entry that takes a value writes it.
    pub writes: Vec<Write>,
    /// The conditions on its paths that a write checks but does not make true.
    pub given: Vec<Hop>,
    /// The kinds of object in which an optional field must have a value.
    pub required_in: Option<Pattern>,
    /// The value that the absence of its instances stands for.
    pub absent: Option<Chosen>,
    /// In a user's struct, the external object that stands for the Rust type of its targets.
    pub bound_target: Option<String>,
}

/// Why a field exists.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// These rows map it.
    Rows(Vec<RowId>),
    /// It repeats the value of the field of the same name, by the `copy:` of this row.
    Copy(RowId),
    /// It chooses among the cases of the object's own row.
    Kind,
    /// The object's instance must have this attribute, and no row mentions it.
    OwnAttribute(Vec<AttributeId>),
    /// Other instances that the object writes must have this attribute, and no row mentions it.
    InnerAttribute(AttributeId),
}

/// One type of value that a field can hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// The ARM name of the target, or a name for the type.
    pub name: String,
    /// The type.
    pub ty: ValueType,
}

/// The type of a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ValueType {
    /// A string.
    Text,
    /// A string with a language and translations.
    Translated,
    /// A real number.
    Real,
    /// An integer.
    Integer,
    /// True or false.
    Boolean,
    /// A number with a unit.
    Measure,
    /// Any Part 21 value.
    Raw,
    /// One of these items, each with its description.
    Enumeration(Vec<(String, String)>),
    /// A reference.
    Reference(Target),
    /// One row of an aggregate of aggregates.
    List(Box<ValueType>),
}

/// What a reference refers to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Target {
    /// An application object that has a plan.
    Object(String),
    /// An application object that has no table.
    Marker(String),
    /// An AIM entity or select.
    Aim(String),
}

/// What the target of a reference must be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TargetTest {
    /// What the path asks of it.
    pub pattern: Pattern,
    /// An object that it must be too.
    pub object: Option<String>,
}

/// A route, and the value that it ends at.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ValuePath {
    /// The instances. The root asks only what the object's own row does not.
    pub route: Route,
    /// The index of the value's variant.
    pub variant: usize,
    /// How the last instance gives the value.
    pub storage: Storage,
    /// An object that the target must be, where the route alone does not make sure of that.
    pub table: Option<String>,
    /// All that is known of the last instance, by the route and by the target's table.
    pub known_end: Pattern,
    /// The rows that it came from.
    pub rows: Vec<RowId>,
}

/// A path that no longer reads what other fields write, and that knows which instances are its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SeparatedPath {
    pub(super) value: ValuePath,
    /// Up to here, the path is that of another field of the object.
    pub start: Option<Junction>,
    /// From here on, the path is that of a field of the target, taken backwards.
    pub end: Option<Junction>,
}

/// Where a path meets the value of another field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Junction {
    /// The depth of that value.
    pub depth: usize,
    /// The other field.
    pub field: String,
}

/// A path, with what its write plan means for reading it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FieldPath {
    pub(super) separated: SeparatedPath,
    /// For each hop that could reach several instances, the one that paths share.
    pub slots: Vec<Option<Slot>>,
    /// In a list, the depth of the instance that holds a member's position, and where.
    pub position: Option<(usize, Place)>,
    /// Whether the text's attribute is written even without a value, so that `''` means none.
    pub blank_is_none: bool,
    /// Why it cannot be written, if it cannot.
    pub obstacle: Option<String>,
}

/// An instance that several values share. A write makes it once, and an update finds it again.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    /// Its number within the object, from 1.
    pub number: u16,
    /// Words for it, to name a constant by.
    pub name: String,
}

/// How an instance gives a value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Storage {
    /// The instance is the value.
    #[default]
    Reference,
    /// It is a number with a unit.
    Measure,
    /// That it exists means true.
    Present,
    /// A string stands here.
    Text(Place),
    /// A string stands here, and language assignments call it by this name.
    Translated(Place, String),
    /// A real stands here.
    Real(Place),
    /// An integer stands here.
    Integer(Place),
    /// Some value stands here.
    Raw(Place),
    /// A list of this type stands here, and any references in it are to such targets.
    Lists(Place, ValueType, TargetTest),
    /// One of these literals stands here.
    Literals(Place, Vec<(Chosen, Literal)>),
    /// The instance is like one of these, the most specific first.
    Choice(Vec<(Chosen, Pattern)>),
}

/// The value that a literal or an alternative stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Chosen {
    /// A truth value.
    Truth(bool),
    /// An item of an enumeration.
    Item(String),
}

impl Object {
    /// The indices of the fields in the order of writing: first one that gives the object its
    /// instance, and each that starts at another field's value after that field.
    pub fn write_order(&self) -> Vec<usize> {
        let keys = self.fields.map_vec(|field| {
            let starts = field.paths.iter().map(|it| it.start_depth());
            (!field.is_identity(), starts.max())
        });
        let mut order: Vec<usize> = (0..keys.len()).collect_vec();
        order.order_by_key(|&it| keys[it]);
        order
    }
}

impl Origin {
    /// Whether rows map the field.
    pub(crate) fn is_rows(&self) -> bool {
        matches!(self, Self::Rows(_))
    }

    /// The attributes that the field fills because the schema demands them.
    pub(crate) fn demanded(&self) -> &[AttributeId] {
        match self {
            Self::OwnAttribute(attributes) => attributes,
            Self::InnerAttribute(attribute) => std::slice::from_ref(attribute),
            _ => &[],
        }
    }
}

/// Whether two hops lead to the very same instance.
pub(super) fn is_same_single(own: &Hop, theirs: &Hop) -> bool {
    own.edge.is_single() && own.edge == theirs.edge
}

impl Field {
    /// The objects that its values refer to, with or without a table.
    pub fn targets(&self) -> Vec<&String> {
        let mut targets = Vec::new();
        for variant in &self.variants {
            if let ValueType::Reference(Target::Object(name) | Target::Marker(name)) =
                variant.ty.innermost()
            {
                targets.push(name);
            }
        }
        targets.extend(self.paths.iter().filter_map(|it| it.table.as_ref()));
        targets
    }

    /// Whether it can have several values.
    pub fn is_many(&self) -> bool {
        matches!(self.count, Count::Set | Count::List)
    }

    /// Whether its target is the object's own instance.
    pub fn is_identity(&self) -> bool {
        self.paths.iter().any(|path| path.is_identity())
    }

    /// Whether some value can be written.
    pub fn is_writable(&self) -> bool {
        self.writes
            .iter()
            .any(|write| refusal(&write.steps).is_none())
    }
}

impl ValueType {
    /// The type itself, or that of the innermost members of a list.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::List(member) => member.innermost(),
            _ => self,
        }
    }

    /// What a value of this type is, in words.
    pub fn description(&self) -> &'static str {
        match self {
            Self::Text => "a text",
            Self::Translated => "a text with languages",
            Self::Real => "a real number",
            Self::Integer => "an integer",
            Self::Boolean => "true or false",
            Self::Measure => "a number with a unit",
            Self::Raw => "a value whose type varies",
            Self::Enumeration(_) => "one of some fixed values",
            Self::Reference(_) => "an instance",
            Self::List(_) => "a list",
        }
    }

    /// A name for a variant of this type.
    pub fn name(&self) -> &str {
        match self {
            Self::Text | Self::Translated => "text",
            Self::Real => "real",
            Self::Integer => "integer",
            Self::Boolean => "boolean",
            Self::Measure => "measure",
            Self::Raw => "value",
            Self::Enumeration(_) => "item",
            Self::List(_) => "list",
            Self::Reference(Target::Aim(_)) => "instance",
            Self::Reference(Target::Object(name) | Target::Marker(name)) => name,
        }
    }
}

impl ValuePath {
    /// Whether the value is a reference.
    pub fn is_reference(&self) -> bool {
        self.storage == Storage::Reference
    }

    /// The number of hops, which is the depth of the last instance.
    pub fn depth(&self) -> usize {
        self.route.hops.len()
    }

    /// Whether the target is the object's own instance.
    pub fn is_identity(&self) -> bool {
        self.is_reference() && self.depth() == 0
    }

    /// Whether the values are the members of an aggregate in the last instance.
    pub fn ends_in_aggregate(&self) -> bool {
        self.storage.place().is_some_and(|place| !place.is_single())
    }

    /// The index of the last of the first `depth` hops that can reach several instances, unless
    /// the value's own place can hold several.
    pub fn fan_out_before(&self, depth: usize) -> Option<usize> {
        let hops = &self.route.hops[..depth];
        let last = hops.iter().rposition(|hop| !hop.edge.is_single());
        last.filter(|_| !self.ends_in_aggregate())
    }

    /// What a target must be.
    pub fn target_test(&self) -> TargetTest {
        let (pattern, object) = (self.route.end().clone(), self.table.clone());
        TargetTest { pattern, object }
    }

    /// The depth of the first instance that the target refers to by single attributes alone, and
    /// the target's own attribute on the way. A write joins that instance, and makes none like it.
    /// If it is the object's own instance, there is nothing to join.
    pub fn fixed_by_target(&self) -> Option<(usize, Place)> {
        let is_fixed = |hop: &Hop| matches!(hop.edge, Edge::Backward(place) if place.is_single());
        let depth = 1 + self.route.hops.iter().rposition(|hop| !is_fixed(hop))?;
        let place = self.route.hops[depth..].last()?.edge.place()?;
        self.is_reference().then_some((depth, place))
    }

    /// Whether both pass the same instances, and can differ only in the last.
    pub fn runs_with(&self, other: &Self) -> bool {
        match (&self.route.hops[..], &other.route.hops[..]) {
            ([own @ .., last], [theirs @ .., their_last]) => {
                self.route.root == other.route.root && own == theirs && last.edge == their_last.edge
            }
            (own, theirs) => own.is_empty() && theirs.is_empty(),
        }
    }

    /// Whether their first `count` hops, as far as both have them, are `alike` in pairs.
    pub(super) fn starts_as(
        &self,
        other: &Self,
        count: usize,
        alike: fn(&Hop, &Hop) -> bool,
    ) -> bool {
        let pairs = self.route.hops.iter().zip(&other.route.hops);
        pairs.take(count).all(|(own, theirs)| alike(own, theirs))
    }
}

impl SeparatedPath {
    /// The depth of the last instance that a write makes or links to.
    pub fn written_depth(&self) -> usize {
        self.end.as_ref().map_or(self.depth(), |end| end.depth)
    }

    /// The depth of the last instance that another field gives; 0 if none does.
    pub(super) fn start_depth(&self) -> usize {
        self.start.as_ref().map_or(0, |start| start.depth)
    }

    /// The index of the hop from which each value of a set has instances of its own.
    pub fn fan_out(&self) -> Option<usize> {
        self.fan_out_before(self.written_depth())
    }

    /// The depth from which the caller gives the instances; past the last, if the write makes all.
    pub(super) fn first_given_depth(&self) -> usize {
        self.written_depth() + usize::from(!self.is_reference())
    }
}

impl Deref for SeparatedPath {
    type Target = ValuePath;

    fn deref(&self) -> &ValuePath {
        &self.value
    }
}

impl Deref for FieldPath {
    type Target = SeparatedPath;

    fn deref(&self) -> &SeparatedPath {
        &self.separated
    }
}

impl Storage {
    /// Where the value stands, if in one attribute.
    pub fn place(&self) -> Option<Place> {
        match self {
            Self::Text(place)
            | Self::Translated(place, _)
            | Self::Real(place)
            | Self::Integer(place)
            | Self::Raw(place)
            | Self::Lists(place, ..)
            | Self::Literals(place, _) => Some(*place),
            Self::Reference | Self::Measure | Self::Present | Self::Choice(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::object;

    #[test]
    fn the_field_that_is_the_objects_own_instance_is_written_first() {
        let map = "object note\n  element: product\n  attribute text\n    element: product.description\n  \
               attribute subject to part\n    element: IDENTICAL MAPPING";
        let note = object(map, "note");
        assert_eq!(note.write_order()[..2], [1, 0]);
        assert_eq!(note.fields[1].targets(), ["part"]);
    }
}
