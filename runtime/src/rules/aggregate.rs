//! Sets, bags, lists and arrays. One that is searched often grows a hash index, which turns the
//! schemas' habit of building a set member by member from quadratic into linear work.

use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use stepmap_schema::AggregateKind;

use super::value::{Size, Value};

/// Up to this many members a scan beats hashing.
const SCAN_MEMBERS: usize = 12;
/// The same for an instance, which is quicker to compare.
const SCAN_INSTANCES: usize = 48;
/// An index costs about this many scans, so it is built after them.
const SCANS_BEFORE_INDEX: u32 = 8;

/// Most aggregates are as short as a point's coordinates, and need no allocation of their own.
pub(super) type Members = SmallVec<[Value; 3]>;

/// What an aggregate's declaration says of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Form {
    /// `None` for an initialiser, which takes the kind of what it meets.
    pub kind: Option<AggregateKind>,
    /// Index bounds of an array; otherwise bounds on the size.
    pub low: i64,
    pub high: Option<i64>,
    /// How many levels of aggregates its members are declared to be.
    pub member_levels: u8,
}

impl Form {
    pub fn of(kind: AggregateKind) -> Self {
        Self {
            kind: Some(kind),
            ..Self::default()
        }
    }

    /// A dictionary has no index bounds, so an array starts at 1 until it is converted.
    pub fn declared(aggregate: &stepmap_schema::Aggregate) -> Self {
        let low = if aggregate.kind == AggregateKind::Array {
            1
        } else {
            aggregate.lower.into()
        };
        Self {
            low,
            high: aggregate.upper.map(i64::from),
            ..Self::of(aggregate.kind)
        }
    }

    pub fn is(&self, kind: AggregateKind) -> bool {
        self.kind == Some(kind)
    }
}

#[derive(Debug, Default)]
pub(super) struct Aggregate {
    pub form: Form,
    members: Members,
    size: Size,
    scans: AtomicU32,
    index: OnceLock<Box<HashSet<Value>>>,
}

impl Clone for Aggregate {
    /// A copy is made to be changed, often once, so it starts without an index.
    fn clone(&self) -> Self {
        let mut members = Members::with_capacity(self.members.len() + 1);
        members.extend(self.members.iter().cloned());
        Self {
            form: self.form,
            members,
            size: self.size,
            ..Self::default()
        }
    }
}

impl Aggregate {
    /// Takes the members as they are, even if they repeat in a set.
    pub fn new(form: Form, members: Members) -> Self {
        Self {
            form,
            size: Size::of(&members),
            members,
            ..Self::default()
        }
    }

    pub fn empty(form: Form) -> Self {
        Self {
            form,
            ..Self::default()
        }
    }

    #[inline]
    pub fn members(&self) -> &[Value] {
        &self.members
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn first_index(&self) -> i64 {
        if self.form.is(AggregateKind::Array) {
            self.form.low
        } else {
            1
        }
    }

    /// The position that an EXPRESS index means. It may lie past the end.
    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first_index())?).ok()
    }

    pub fn is_unordered(&self) -> bool {
        self.form.is(AggregateKind::Set) || self.form.is(AggregateKind::Bag)
    }

    #[inline]
    pub fn contains(&self, value: &Value) -> bool {
        let few = if value.as_instance().is_some() {
            SCAN_INSTANCES
        } else {
            SCAN_MEMBERS
        };
        if self.members.len() <= few
            || (self.index.get().is_none()
                && self.scans.fetch_add(1, Ordering::Relaxed) < SCANS_BEFORE_INDEX)
        {
            return self.members.contains(value);
        }
        self.index
            .get_or_init(|| Box::new(self.members.iter().cloned().collect()))
            .contains(value)
    }

    pub fn reserve(&mut self, additional: usize) {
        self.members.reserve(additional);
    }

    /// Appends a member, unless this is a set that has it.
    pub fn add(&mut self, value: Value) {
        if self.form.is(AggregateKind::Set) && self.contains(&value) {
            return;
        }
        if let Some(index) = self.index.get_mut() {
            index.insert(value.clone());
        }
        self.size = self.size.with(&value);
        self.members.push(value);
    }

    pub fn replace(&mut self, position: usize, value: Value) {
        self.index.take();
        self.size.weight = self
            .size
            .weight
            .saturating_sub(self.members[position].size().weight + 1);
        self.size = self.size.with(&value);
        self.members[position] = value;
    }

    /// Whether every member occurs in `other` at least as often.
    pub fn is_subset_of(&self, other: &Self) -> bool {
        let mut unmatched = Counts::of(other.members());
        self.members.iter().all(|member| unmatched.take(member))
    }

    pub fn has_same_members(&self, other: &Self) -> bool {
        if self.is_unordered() || other.is_unordered() {
            self.members.len() == other.members.len() && self.is_subset_of(other)
        } else {
            self.members == other.members
        }
    }

    pub fn unordered_hash(&self) -> u64 {
        // Squaring keeps sums of similar members, such as coordinates, apart.
        let mixed = self
            .members
            .iter()
            .map(|member| FixedState::default().hash_one(member));
        mixed.fold(0, |sum, hash| {
            sum.wrapping_add(hash.wrapping_mul(hash.rotate_left(32) | 1))
        })
    }
}

/// How often each value occurs, for the arithmetic of bags.
pub(super) struct Counts<'v>(HashMap<&'v Value, usize>);

impl<'v> Counts<'v> {
    pub fn of(values: &'v [Value]) -> Self {
        let mut counts = HashMap::default();
        for value in values {
            *counts.entry(value).or_default() += 1;
        }
        Self(counts)
    }

    /// Uses up one occurrence, if one is left.
    pub fn take(&mut self, value: &'v Value) -> bool {
        self.0
            .get_mut(value)
            .filter(|count| **count > 0)
            .map(|count| *count -= 1)
            .is_some()
    }
}
