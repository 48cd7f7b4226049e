//! Plans: for each object its fields, and for each field how to read it and how to write it.
//!
//! Every decision is made here. `emit` only spells the plans as Rust.

use stepmap_schema::{AttributeId, EntityId, Order};

use crate::resolve::{Edge, Hop, Literal, Member, Node, Place, Route};
use crate::table::Count;

/// A row: the index of its table, and its own among that table's attribute rows.
pub type RowId = (usize, usize);

/// The plans of all objects.
#[derive(Debug, Default)]
pub struct Plan {
    /// The objects that have a usable mapping, in the order of their tables.
    pub objects: Vec<Object>,
    /// How many rows there are, the objects' own included.
    pub rows: usize,
    /// For how many of them there is code to read.
    pub rows_read: usize,
    /// For how many of them there is code to write.
    pub rows_written: usize,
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
    pub pattern: Option<Node>,
    /// The subtypes whose instances do not fit `pattern`.
    pub strays: Vec<String>,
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
    pub verifies: bool,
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
    /// The read plan: the ways to a value, the most specific target first.
    pub ways: Vec<Way>,
    /// The write plan: the first entry that takes a value writes it.
    pub writes: Vec<Write>,
    /// The conditions on its ways that a write checks but does not make true.
    pub given: Vec<Hop>,
    /// The kinds of object in which an optional field must have a value.
    pub required_in: Option<Node>,
    /// The value that the absence of its instances stands for.
    pub absent: Option<Chosen>,
}

/// Why a field exists.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// These rows map it.
    Rows(Vec<RowId>),
    /// It repeats the value of the field of the same name, by the `copy:` of these rows.
    Copy(Vec<RowId>),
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
    Handle(Target),
}

/// What a handle refers to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Target {
    /// An application object that has a plan.
    Object(String),
    /// An application object that has no table.
    Marker(String),
    /// An AIM entity or select.
    Aim(String),
}

/// One way from the object's instance to a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Way {
    /// The instances. The root asks only what the object's own row does not.
    pub route: Route,
    /// The index of the value's variant.
    pub variant: usize,
    /// How the last instance gives the value.
    pub terminal: Terminal,
    /// An object that the target must be, beyond what the route asks.
    pub table: Option<String>,
    /// All that is known of the last instance, by the route and by the target's table.
    pub known_end: Node,
    /// For each hop that could reach several instances, the one that ways share.
    pub slots: Vec<Option<u16>>,
    /// The route starts at another field's target: how many hops lead there, and that field.
    pub borrowed: Option<(usize, String)>,
    /// The route ends through a field of its target: the depth of that field's value, and its name.
    pub lent: Option<(usize, String)>,
    /// In a list, the depth of the instance that holds a member's position, and where.
    pub position: Option<(usize, Place)>,
    /// Whether the text's attribute is written even without a value, so that `''` means none.
    pub blank_is_none: bool,
    /// Why it cannot be written, if it cannot.
    pub obstacle: Option<String>,
    /// The rows that it came from.
    pub rows: Vec<RowId>,
}

/// How an instance gives a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Terminal {
    /// The instance is the value.
    Handle,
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
    /// One of these literals stands here.
    Literals(Place, Vec<(Chosen, Literal)>),
    /// The instance is like one of these, the most specific first.
    Choice(Vec<(Chosen, Node)>),
}

/// The value that a literal or an alternative stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Chosen {
    /// A truth value.
    Truth(bool),
    /// An item of an enumeration.
    Item(String),
}

/// One way to write a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Write {
    /// The variant that it writes; `None` for all.
    pub variant: Option<usize>,
    /// The kinds of object in which it applies.
    pub guard: Node,
    /// What the target must be, and the object that it must be.
    pub accepts: Option<(Node, Option<String>)>,
    /// Texts that the path asks of the target, which are set if the target has them blank.
    pub completes: Vec<(Place, Literal)>,
    /// More specific variants as which the target would be read back, by the index of their ways.
    pub rivals: Vec<usize>,
    /// What to do.
    pub steps: Vec<Step>,
}

/// One step of a write, done at the current instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// Make it this entity too.
    Is(EntityId),
    /// Give an attribute this value.
    Set(Place, Literal),
    /// Go to a neighbour of this entity: the one in the slot, or else a new one.
    Go(Edge, EntityId, Option<u16>),
    /// Store the position of the value in its list here.
    Number(Place),
    /// Once all rows are written, take these steps unless it is like the node by then.
    Ensure(Node, Vec<Step>),
    /// Once all rows are written, it must be like the node.
    Require(Node),
    /// Refer to the graph's one instance that is like the node; these steps make it.
    Constant(Place, EntityId, Node, Vec<Step>),
    /// Take these steps if no row has set the attribute.
    IfUnset(Place, Vec<Step>),
    /// Go along what the named field has written.
    Borrow(Vec<Hop>, String),
    /// Replace the target by the value of its named field.
    Retarget(Vec<Hop>, String),
    /// Join it to the target.
    Link(Edge),
    /// Make the target's single reference point here, unless the target is like the node: owned.
    Claim(Place, Node),
    /// The target is the object's instance.
    Adopt,
    /// Store the value.
    Put(Terminal),
    /// Take the steps of the value.
    Choose(Vec<(Chosen, Vec<Step>)>),
    /// Fail, for this reason.
    Refuse(String),
}

impl Object {
    /// The indices of the fields in the order of writing: first one that gives the object its
    /// instance, and each that borrows after its lender.
    pub fn write_order(&self) -> Vec<usize> {
        let borrowed_hops = |field: &Field| {
            field
                .ways
                .iter()
                .filter_map(|way| way.borrowed.as_ref())
                .map(|(depth, _)| *depth)
                .max()
        };
        let mut order: Vec<usize> = (0..self.fields.len()).collect();
        order.order_by_key(|&index| {
            (
                !self.fields[index].is_identity(),
                borrowed_hops(&self.fields[index]),
            )
        });
        order
    }
}

impl Field {
    /// Whether it can have several values.
    pub fn is_many(&self) -> bool {
        matches!(self.count, Count::Set | Count::List)
    }

    /// Whether its target is the object's own instance.
    pub fn is_identity(&self) -> bool {
        self.ways.iter().any(Way::is_identity)
    }

    /// Whether some value can be written.
    pub fn is_writable(&self) -> bool {
        self.writes
            .iter()
            .any(|write| !matches!(write.steps[..], [Step::Refuse(_)]))
    }
}

impl Way {
    pub(super) fn new(route: Route, known_end: Node, rows: Vec<RowId>) -> Self {
        Self {
            slots: vec![None; route.hops.len()],
            route,
            variant: 0,
            terminal: Terminal::Handle,
            table: None,
            known_end,
            borrowed: None,
            lent: None,
            position: None,
            blank_is_none: false,
            obstacle: None,
            rows,
        }
    }

    /// Whether the value is a reference.
    pub fn is_handle(&self) -> bool {
        self.terminal == Terminal::Handle
    }

    /// Whether the target is the object's own instance.
    pub fn is_identity(&self) -> bool {
        self.is_handle() && self.route.hops.is_empty()
    }

    /// The index of the last hop that can hold several values, unless the value's place does.
    pub fn fan_out(&self) -> Option<usize> {
        if self
            .terminal
            .place()
            .is_some_and(|place| place.member == Member::Each)
        {
            return None;
        }
        let end = self
            .lent
            .as_ref()
            .map_or(self.route.hops.len(), |(depth, _)| *depth);
        self.route.hops[..end]
            .iter()
            .rposition(|hop| !hop.edge.is_single())
    }

    /// The depth of the first instance that the target refers to by single attributes alone, and
    /// the target's own attribute on the way. A write joins that instance, and makes none like it.
    /// If it is the object's own instance, there is nothing to join.
    pub fn fixed_by_target(&self) -> Option<(usize, Place)> {
        let is_fixed = |hop: &Hop| matches!(hop.edge, Edge::Backward(place) if Edge::Forward(place).is_single());
        let depth = 1 + self.route.hops.iter().rposition(|hop| !is_fixed(hop))?;
        Some((depth, self.route.hops[depth..].last()?.edge.place()?)).filter(|_| self.is_handle())
    }

    /// The depth from which the caller gives the instances; past the last, if the write makes all.
    pub(super) fn first_given_depth(&self) -> usize {
        let end = self.route.hops.len() + usize::from(!self.is_handle());
        self.lent.as_ref().map_or(end, |(depth, _)| *depth)
    }

    /// Whether both go through the same instances up to the last.
    pub fn has_walk_of(&self, other: &Self) -> bool {
        let (Some((last, hops)), Some((other_last, other_hops))) =
            (self.route.hops.split_last(), other.route.hops.split_last())
        else {
            return self.route.hops.is_empty() && other.route.hops.is_empty();
        };
        self.route.root == other.route.root && hops == other_hops && last.edge == other_last.edge
    }
}

impl Terminal {
    /// Where the value stands, if in one attribute.
    pub fn place(&self) -> Option<Place> {
        match self {
            Self::Text(place)
            | Self::Translated(place, _)
            | Self::Real(place)
            | Self::Integer(place)
            | Self::Raw(place)
            | Self::Literals(place, _) => Some(*place),
            Self::Handle | Self::Measure | Self::Present | Self::Choice(_) => None,
        }
    }
}
