//! A long list that is being edited: members come and go in logarithmic time and keep their order.
//!
//! Most lists only grow, so members wait in a plain vector until the first search indexes them.

use std::collections::{BTreeMap, BTreeSet, btree_map};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::iter::Chain;
use std::{mem, slice};

use super::Value;

/// A list up to this long is edited as a plain vector.
pub(super) const SHORT_LIST: usize = 16;

/// A member's place in the order. It never changes, so an undone removal can go back to it.
pub(super) type Place = u64;

/// The members in order.
pub(super) type Iter<'a> = Chain<btree_map::Values<'a, Place, Value>, slice::Iter<'a, Value>>;

#[derive(Clone, Default)]
pub(super) struct Members {
    /// The name of the type around the list, if there is one.
    pub(super) wrapper: Option<String>,
    by_place: BTreeMap<Place, Value>,
    by_key: BTreeSet<(u64, Place)>,
    /// The last members, which are in neither tree.
    tail: Vec<Value>,
    tail_place: Place,
}

/// Equal values have equal keys.
fn key(value: &Value) -> u64 {
    let hash = |text: &str| {
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        hasher.finish()
    };
    match value {
        Value::Unset | Value::Derived => 0,
        Value::Ref(id) => id.number(),
        Value::Integer(integer) => integer.cast_unsigned(),
        // Adding zero turns -0 into 0, which it equals.
        Value::Real(real) => (real + 0.0).to_bits(),
        Value::Text(text) | Value::Enumeration(text) | Value::Binary(text) => hash(text),
        Value::List(members) => members.iter().fold(0, |sum, member| {
            (sum.rotate_left(29) ^ key(member)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        }),
        Value::Typed(_, inner) => key(inner),
    }
}

/// A member that equals an earlier one.
pub(super) fn first_repeat(members: &[Value]) -> Option<&Value> {
    if members.len() <= SHORT_LIST {
        let repeats = |&index: &usize| members[..index].contains(&members[index]);
        return (1..members.len())
            .find(repeats)
            .map(|index| &members[index]);
    }
    let mut seen: BTreeSet<(u64, Place)> = BTreeSet::new();
    members.iter().zip(0..).find_map(|(member, index)| {
        let key = key(member);
        let mut alike = seen.range((key, 0)..(key, index));
        let repeats = alike.any(|&(_, earlier)| members[earlier as usize] == *member);
        seen.insert((key, index));
        repeats.then_some(member)
    })
}

impl Members {
    pub(super) fn new(wrapper: Option<String>, tail: Vec<Value>) -> Self {
        Self {
            wrapper,
            tail,
            ..Self::default()
        }
    }

    pub(super) fn len(&self) -> usize {
        self.by_place.len() + self.tail.len()
    }

    pub(super) fn iter(&self) -> Iter<'_> {
        self.by_place.values().chain(&self.tail)
    }

    /// The place after all others.
    pub(super) fn end(&self) -> Place {
        self.tail_place + self.tail.len() as Place
    }

    /// `place` is the end, or one that was found and removed.
    pub(super) fn insert(&mut self, place: Place, member: Value) {
        if place >= self.tail_place {
            return self.tail.push(member);
        }
        self.by_key.insert((key(&member), place));
        self.by_place.insert(place, member);
    }

    /// The place of the first member that equals `member`.
    pub(super) fn find(&mut self, member: &Value) -> Option<Place> {
        let (tail, places) = (mem::take(&mut self.tail), self.tail_place..);
        self.tail_place += tail.len() as Place;
        if self.by_place.is_empty() {
            // Collecting builds a tree in linear time.
            self.by_key = tail.iter().map(key).zip(places.clone()).collect();
            self.by_place = places.zip(tail).collect();
        } else {
            places
                .zip(tail)
                .for_each(|(place, waiting)| self.insert(place, waiting));
        }
        let key = key(member);
        let alike = self.by_key.range((key, 0)..=(key, Place::MAX));
        alike
            .map(|&(_, place)| place)
            .find(|place| self.by_place[place] == *member)
    }

    /// `place` was found, or is that of the member which was added last.
    pub(super) fn remove(&mut self, place: Place) -> Option<Value> {
        if place >= self.tail_place {
            return self.tail.pop();
        }
        let member = self.by_place.remove(&place)?;
        self.by_key.remove(&(key(&member), place));
        Some(member)
    }
}
