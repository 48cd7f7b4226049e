//! The values of fields without their Rust types, and the conversions from and to those types.

mod record;

use std::fmt;
use std::hash::{Hash, Hasher};

use stepmap_schema::{CollectVec, PushAll, Set};

pub use self::record::{Field, Fields, Record};
use crate::graph::Origin;
use crate::{Graph, Id, Measure, Ref, Result, Text, Value};

/// One value of a field.
#[derive(Clone, Debug)]
pub struct Datum {
    pub(super) scalar: Scalar,
    /// The target's ARM name in a select; empty if there is only one, or any will do.
    pub(super) variant: &'static str,
    /// The index of its field.
    pub(super) row: usize,
    /// The instance that it was read from. A `Ref` on its way to a graph has none, and keeps its
    /// [`Origin`] here, since a further field would slow all reading.
    pub(super) source: Id,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Scalar {
    Handle(Id),
    Text(String),
    /// Never a plain text, so that equal texts are equal scalars.
    Translated(Box<Text>),
    Real(f64),
    Integer(i64),
    Chosen(Chosen),
    Measure(Box<Measure>),
    Raw(Box<Value>),
    /// The members of an aggregate that is one value: in a select, or in another aggregate.
    List(Vec<Datum>),
}

/// What a literal or an alternative stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Chosen {
    /// A truth value.
    Truth(bool),
    /// An item of an enumeration.
    Item(&'static str),
}

impl From<Text> for Scalar {
    fn from(text: Text) -> Self {
        if text.is_plain() {
            Self::Text(text.text)
        } else {
            Self::Translated(Box::new(text))
        }
    }
}

impl Scalar {
    /// Visits the instances of others that the value refers to.
    #[inline]
    pub(super) fn each_target(&self, visit: &mut dyn FnMut(Id)) {
        match self {
            Self::Handle(id) => visit(*id),
            Self::Measure(measure) => visit(measure.unit),
            Self::List(members) => {
                for member in members {
                    member.scalar.each_target(visit);
                }
            }
            Self::Raw(value) => value.each_reference(visit),
            _ => {}
        }
    }
}

impl Datum {
    pub(super) fn new(scalar: Scalar) -> Self {
        Self {
            scalar,
            variant: "",
            row: 0,
            source: Id::new(0),
        }
    }

    /// An item of an enumeration.
    pub fn item(item: &'static str) -> Self {
        Self::new(Scalar::Chosen(Chosen::Item(item)))
    }

    /// The item, if it is one of an enumeration.
    pub fn as_item(&self) -> Option<&'static str> {
        match self.scalar {
            Scalar::Chosen(Chosen::Item(item)) => Some(item),
            _ => None,
        }
    }

    /// The instance, if it is a reference.
    pub fn as_id(&self) -> Option<Id> {
        match self.scalar {
            Scalar::Handle(id) => Some(id),
            _ => None,
        }
    }

    /// A reference in a value to be written that cannot be of this graph.
    fn foreign_reference(&self, graph: Origin) -> Option<Id> {
        match &self.scalar {
            Scalar::Handle(id) => Origin(self.source.number())
                .is_unrelated_to(graph)
                .then_some(*id),
            Scalar::List(members) => members.iter().find_map(|it| it.foreign_reference(graph)),
            _ => None,
        }
    }

    /// The same value as a variant of a select.
    pub fn in_variant(self, variant: &'static str) -> Self {
        Self { variant, ..self }
    }

    /// Its variant in a select.
    pub fn variant(&self) -> &'static str {
        self.variant
    }
}

impl PartialEq for Datum {
    fn eq(&self, other: &Self) -> bool {
        // Emptiness comes first: `""` has no real address, and with AVX-512 comparing at such an address
        // took an eighth of an update's time.
        self.scalar == other.scalar
            && (self.variant.is_empty()
                || other.variant.is_empty()
                || self.variant == other.variant)
    }
}

/// A NaN is unequal to itself, but is refused before it could be looked up.
impl Eq for Datum {}

impl Hash for Datum {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.scalar {
            Scalar::Handle(id) => id.hash(state),
            Scalar::Text(text) => text.hash(state),
            Scalar::Translated(text) => text.hash(state),
            // Adding zero makes the two zeros, which are equal, one.
            Scalar::Real(number) => (number + 0.0).to_bits().hash(state),
            Scalar::Measure(measure) => (measure.value + 0.0).to_bits().hash(state),
            Scalar::Integer(number) => number.hash(state),
            Scalar::Chosen(chosen) => chosen.hash(state),
            Scalar::Raw(value) => value.to_string().hash(state),
            Scalar::List(members) => members.hash(state),
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.scalar {
            Scalar::Handle(id) if self.variant.is_empty() => write!(f, "{id}"),
            Scalar::Handle(id) => write!(f, "{} {id}", self.variant),
            Scalar::Text(text) => write!(f, "{text:?}"),
            Scalar::Translated(text) => write!(f, "{:?} with languages", text.text),
            Scalar::Real(number) => write!(f, "{number}"),
            Scalar::Integer(number) => write!(f, "{number}"),
            Scalar::Chosen(Chosen::Truth(truth)) => write!(f, "{truth}"),
            Scalar::Chosen(Chosen::Item(item)) => write!(f, "{item:?}"),
            Scalar::Measure(measure) => write!(
                f,
                "{} {} in {}",
                measure.quantity, measure.value, measure.unit
            ),
            Scalar::Raw(value) => write!(f, "{value}"),
            Scalar::List(members) => write!(f, "[{}]", listed(members)),
        }
    }
}

/// The first few values, for a message.
pub(super) fn listed(values: &[Datum]) -> String {
    const SHOWN: usize = 4;
    let mut shown: Vec<String> = values
        .iter()
        .take(SHOWN)
        .map(Datum::to_string)
        .collect_vec();
    shown.push_all((values.len() > SHOWN).then(|| "...".to_owned()));
    if shown.is_empty() {
        "nothing".to_owned()
    } else {
        shown.join(", ")
    }
}

/// Whether both have the same values, in any order and number.
pub(super) fn same_values(first: &[Datum], second: &[Datum]) -> bool {
    // A changed field mostly shows at an end of its values, which saves hashing them all.
    first == second
        || matches!(first, [head, ..] if second.contains(head))
            && second.contains(&first[first.len() - 1])
            && same_members(first, second)
}

fn same_members(first: &[Datum], second: &[Datum]) -> bool {
    let (first, second) = (Set::from_iter(first), Set::from_iter(second));
    first.members().len() == second.members().len()
        && first.members().iter().all(|datum| second.contains(datum))
}

/// Whether two fields have the same values, in any order and number.
pub fn same_set<T: Nested + PartialEq>(first: &[T], second: &[T]) -> bool {
    let data = |values: &[T]| values.iter().map(T::pack).collect::<Vec<_>>();
    first == second || same_values(&data(first), &data(second))
}

/// A type that one value of a field can have.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the value of a mapped field",
    note = "use String, Text, f64, i64, bool, Measure, Value, Ref<T> or an enum that derives ArmObject"
)]
pub trait Member: Sized {
    /// The value without its type.
    fn to_datum(&self) -> Datum;
    /// The value with its type; the datum comes back if it has another.
    fn from_datum(datum: Datum, graph: &Graph) -> Result<Self, Datum>;
}

macro_rules! member {
    ($(impl for $type:ty: |$own:ident| $scalar:expr, $($pattern:pat => $value:expr),+;)*) => {$(
        impl Member for $type {
            #[inline]
            fn to_datum(&self) -> Datum {
                let $own = self;
                Datum::new($scalar)
            }

            #[inline]
            fn from_datum(datum: Datum, _: &Graph) -> Result<Self, Datum> {
                match datum.scalar {
                    $($pattern => Ok($value),)+
                    _ => Err(datum),
                }
            }
        }
    )*};
}

member! {
    impl for Id: |id| Scalar::Handle(*id), Scalar::Handle(id) => id;
    impl for String: |text| Scalar::Text(text.clone()), Scalar::Text(text) => text;
    impl for Text: |text| text.clone().into(), Scalar::Text(text) => text.into(), Scalar::Translated(text) => *text;
    impl for f64: |number| Scalar::Real(*number), Scalar::Real(number) => number;
    impl for i64: |number| Scalar::Integer(*number), Scalar::Integer(number) => number;
    impl for bool: |truth| Scalar::Chosen(Chosen::Truth(*truth)), Scalar::Chosen(Chosen::Truth(truth)) => truth;
    impl for Measure: |measure| Scalar::Measure(Box::new(measure.clone())), Scalar::Measure(measure) => *measure;
    impl for Value: |value| Scalar::Raw(Box::new(value.clone())), Scalar::Raw(value) => *value;
}

impl<T> Member for Ref<T> {
    #[inline]
    fn to_datum(&self) -> Datum {
        Datum {
            source: Id::new(self.origin().0),
            ..Datum::new(Scalar::Handle(self.id()))
        }
    }

    #[inline]
    fn from_datum(datum: Datum, graph: &Graph) -> Result<Self, Datum> {
        match datum.scalar {
            Scalar::Handle(id) => Ok(Ref::from_graph(id, graph.origin)),
            _ => Err(datum),
        }
    }
}

/// A [`Member`], or a `Vec` of such values to any depth.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the value of a mapped field",
    note = "use String, Text, f64, i64, bool, Measure, Value, Ref<T> or an enum that derives ArmObject"
)]
pub trait Nested: Sized {
    /// The value without its type.
    fn pack(&self) -> Datum;
    /// The value with its type; the datum comes back if it has another.
    fn unpack(datum: Datum, graph: &Graph) -> Result<Self, Datum>;
}

impl<T: Member> Nested for T {
    #[inline]
    fn pack(&self) -> Datum {
        self.to_datum()
    }

    #[inline]
    fn unpack(datum: Datum, graph: &Graph) -> Result<Self, Datum> {
        T::from_datum(datum, graph)
    }
}

impl<T: Nested> Nested for Vec<T> {
    fn pack(&self) -> Datum {
        Datum::new(Scalar::List(self.iter().map(T::pack).collect()))
    }

    fn unpack(datum: Datum, graph: &Graph) -> Result<Self, Datum> {
        match datum.scalar {
            Scalar::List(members) => members.into_iter().map(|it| T::unpack(it, graph)).collect(),
            _ => Err(datum),
        }
    }
}

/// Where the values of a field are in values that are sorted by field.
pub(super) fn range_of(values: &[Datum], row: usize) -> std::ops::Range<usize> {
    values.partition_point(|datum| datum.row < row)
        ..values.partition_point(|datum| datum.row <= row)
}

/// Splits off the values of a field from the start of values that are sorted by field.
pub(super) fn take_row<'v>(values: &mut &'v [Datum], row: usize) -> &'v [Datum] {
    let mut count = 0;
    while count < values.len() && values[count].row == row {
        count += 1;
    }
    let own;
    (own, *values) = values.split_at(count);
    own
}
