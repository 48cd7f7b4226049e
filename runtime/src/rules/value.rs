//! The values of EXPRESS at run time. `==` and `Hash` on them are instance equality (`:=:`),
//! except that an indeterminate value equals itself.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use stepmap_schema::{AggregateKind, TypeId};

use super::aggregate::Aggregate;
use super::kinds::KindId;

/// In the order that makes `AND` the minimum and `OR` the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Logical {
    False,
    Unknown,
    True,
}

impl From<bool> for Logical {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl std::ops::Not for Logical {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Unknown => Self::Unknown,
            Self::True => Self::False,
        }
    }
}

/// An instance of the population, by its position in it.
pub(super) type Member = u32;

#[derive(Clone, Debug, Default)]
pub(super) struct Value {
    pub data: Data,
    pub typing: Typing,
}

/// The defined type that a value was declared or written as, for `TYPEOF`, and whether a select holds
/// it as that type. Two selected values of different types are distinct, as `BOX_SLANT_ANGLE(0.)`
/// and `BOX_ROTATE_ANGLE(0.)` are in one set. As one enum, this makes a value a quarter smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Typing {
    #[default]
    None,
    Declared(TypeId),
    Selected(TypeId),
    /// The file wraps it in a name that is no defined type.
    SelectedAsUnknown,
}

impl Typing {
    pub fn new(ty: Option<TypeId>, is_selected: bool) -> Self {
        match is_selected {
            true => ty.map_or(Self::SelectedAsUnknown, Self::Selected),
            false => ty.map_or(Self::None, Self::Declared),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) enum Data {
    /// Indeterminate: `?`.
    #[default]
    Unset,
    Logical(Logical),
    Integer(i64),
    Real(f64),
    String(Arc<String>),
    /// A digit for each bit.
    Binary(Arc<String>),
    /// The item's name in lower case.
    Enumeration(Arc<String>),
    Instance(Member),
    Constructed(Arc<Constructed>),
    Aggregate(Arc<Aggregate>),
}

/// An entity value that an expression made. It is no part of the population.
#[derive(Clone, Debug)]
pub(super) struct Constructed {
    pub kind: KindId,
    /// In the order of the kind's stored attributes.
    pub values: Vec<Value>,
    pub size: Size,
}

/// How large a value is when shared parts are counted each time. Keeping both figures bounded
/// bounds the time and the stack that comparing, hashing and dropping it take.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub weight: u32,
    pub depth: u16,
    /// Whether it is or holds a [`Constructed`] entity value.
    pub has_constructed: bool,
}

impl Size {
    pub fn of(parts: &[Value]) -> Self {
        parts.iter().fold(Self::default(), Self::with)
    }

    #[inline]
    pub fn with(self, part: &Value) -> Self {
        let part = part.size();
        Self {
            weight: self.weight.saturating_add(part.weight).saturating_add(1),
            depth: self.depth.max(part.depth.saturating_add(1)),
            has_constructed: self.has_constructed | part.has_constructed,
        }
    }
}

impl Value {
    pub const UNSET: Self = Self {
        data: Data::Unset,
        typing: Typing::None,
    };

    pub fn typed(data: Data, ty: Option<TypeId>) -> Self {
        Self {
            data,
            typing: Typing::new(ty, false),
        }
    }

    pub fn ty(&self) -> Option<TypeId> {
        match self.typing {
            Typing::Declared(ty) | Typing::Selected(ty) => Some(ty),
            Typing::None | Typing::SelectedAsUnknown => None,
        }
    }

    pub fn is_selected(&self) -> bool {
        matches!(self.typing, Typing::Selected(_) | Typing::SelectedAsUnknown)
    }

    pub fn is_array(&self) -> bool {
        self.as_aggregate()
            .is_some_and(|aggregate| aggregate.form.is(AggregateKind::Array))
    }

    pub fn string(text: impl Into<String>) -> Self {
        Data::String(Arc::new(text.into())).into()
    }

    pub fn instance(member: Member) -> Self {
        Data::Instance(member).into()
    }

    pub fn constructed(kind: KindId, values: Vec<Value>) -> Self {
        Data::Constructed(Arc::new(Constructed {
            kind,
            size: Size {
                has_constructed: true,
                ..Size::of(&values)
            },
            values,
        }))
        .into()
    }

    pub fn count(count: usize) -> Self {
        Data::Integer(count as i64).into()
    }

    /// The result of arithmetic. Outside a function's domain it is indeterminate.
    pub fn real(value: f64) -> Self {
        if value.is_finite() {
            Data::Real(value).into()
        } else {
            Self::UNSET
        }
    }

    /// `*self = value`. Variables mostly hold what needs no drop, whose call this spares.
    #[inline]
    pub fn set(&mut self, value: Self) {
        let old = std::mem::replace(self, value);
        if matches!(old.data, Data::Unset | Data::Integer(_) | Data::Instance(_)) {
            std::mem::forget(old);
        }
    }

    pub fn is_unset(&self) -> bool {
        matches!(self.data, Data::Unset)
    }

    pub fn as_instance(&self) -> Option<Member> {
        if let Data::Instance(member) = self.data {
            Some(member)
        } else {
            None
        }
    }

    pub fn as_aggregate(&self) -> Option<&Aggregate> {
        if let Data::Aggregate(aggregate) = &self.data {
            Some(aggregate)
        } else {
            None
        }
    }

    /// The members, or nothing if this is no aggregate.
    pub fn members(&self) -> &[Value] {
        self.as_aggregate().map_or(&[], Aggregate::members)
    }

    /// Visits the instance that this is, or those in it at any level of aggregates.
    pub fn for_each_instance(&self, visit: &mut impl FnMut(Member)) {
        self.as_instance().into_iter().for_each(&mut *visit);
        self.members()
            .iter()
            .for_each(|member| member.for_each_instance(visit));
    }

    pub fn as_real(&self) -> Option<f64> {
        match self.data {
            Data::Integer(value) => Some(value as f64),
            Data::Real(value) => Some(value),
            _ => None,
        }
    }

    /// A `NUMBER` is stored as a real, and may yet be used as a count.
    pub fn as_integer(&self) -> Option<i64> {
        match self.data {
            Data::Integer(value) => Some(value),
            Data::Real(value) if value as i64 as f64 == value => Some(value as i64),
            _ => None,
        }
    }

    #[inline]
    pub fn size(&self) -> Size {
        match &self.data {
            Data::String(text) | Data::Binary(text) => Size {
                weight: u32::try_from(text.len() / 16).unwrap_or(u32::MAX),
                ..Size::default()
            },
            Data::Constructed(entity) => entity.size,
            Data::Aggregate(aggregate) => aggregate.size(),
            _ => Size::default(),
        }
    }

    /// What sort of value this is, for messages.
    pub fn describe(&self) -> &'static str {
        match self.data {
            Data::Unset => "an indeterminate value",
            Data::Logical(_) => "a logical",
            Data::Integer(_) => "an integer",
            Data::Real(_) => "a real",
            Data::String(_) => "a string",
            Data::Binary(_) => "a binary",
            Data::Enumeration(_) => "an enumeration item",
            Data::Instance(_) | Data::Constructed(_) => "an entity instance",
            Data::Aggregate(_) => "an aggregate",
        }
    }
}

impl From<Data> for Value {
    fn from(data: Data) -> Self {
        Self::typed(data, None)
    }
}

impl From<Logical> for Value {
    fn from(value: Logical) -> Self {
        Data::Logical(value).into()
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Logical::from(value).into()
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Data::Integer(value).into()
    }
}

impl From<Aggregate> for Value {
    fn from(aggregate: Aggregate) -> Self {
        Data::Aggregate(Arc::new(aggregate)).into()
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let has_same_data = match (&self.data, &other.data) {
            (Data::Instance(a), Data::Instance(b)) => a == b,
            _ => self.has_same_data(other),
        };
        has_same_data && !(self.is_selected() && other.is_selected() && self.typing != other.typing)
    }
}

impl Value {
    /// Instance equality without regard to defined types.
    pub fn has_same_data(&self, other: &Self) -> bool {
        match (&self.data, &other.data) {
            (Data::Instance(a), Data::Instance(b)) => a == b,
            (Data::Unset, Data::Unset) => true,
            (Data::Logical(a), Data::Logical(b)) => a == b,
            (Data::Integer(a), Data::Integer(b)) => a == b,
            (Data::Integer(_) | Data::Real(_), _) => self.as_real() == other.as_real(),
            (Data::String(a), Data::String(b))
            | (Data::Binary(a), Data::Binary(b))
            | (Data::Enumeration(a), Data::Enumeration(b)) => a == b,
            (Data::Constructed(a), Data::Constructed(b)) => Arc::ptr_eq(a, b),
            (Data::Aggregate(a), Data::Aggregate(b)) => a.has_same_members(b),
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.data {
            Data::Unset => {}
            Data::Instance(member) => member.hash(state),
            Data::Logical(value) => value.hash(state),
            // Adding zero turns -0.0 into 0.0.
            Data::Integer(_) | Data::Real(_) => {
                self.as_real().map(|x| (x + 0.0).to_bits()).hash(state)
            }
            Data::String(text) | Data::Binary(text) | Data::Enumeration(text) => text.hash(state),
            Data::Constructed(entity) => Arc::as_ptr(entity).hash(state),
            Data::Aggregate(aggregate) => aggregate.unordered_hash().hash(state),
        }
    }
}
