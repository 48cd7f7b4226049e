//! A long list that is being edited: members come and go in logarithmic time and keep their order.
//!
//! Most lists only grow, so members wait in a plain vector until the first search indexes them.

use std::collections::{BTreeSet, btree_set};
use std::hash::BuildHasher;
use std::{mem, slice};

use foldhash::fast::FixedState;
use stepmap_schema::HashIndex;

use super::Value;

/// A list up to this long is edited as a plain vector.
pub(super) const SHORT_LIST: usize = 16;

/// A member's place in the order. It never changes, so an undone removal can go back to it.
pub(super) type Place = u64;

/// The members in order.
#[derive(Clone)]
pub(super) struct Iter<'a> {
    values: &'a [Value],
    places: btree_set::Range<'a, (Place, u64)>,
    tail: slice::Iter<'a, Value>,
}

impl<'a> Iterator for Iter<'a> {
    type Item = &'a Value;

    fn next(&mut self) -> Option<&'a Value> {
        match self.places.next() {
            Some(&(place, _)) => Some(&self.values[place as usize]),
            None => self.tail.next(),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Members {
    /// The name of the type around the list, if there is one.
    pub(super) wrapper: Option<String>,
    /// By place. A removed member leaves an unset value behind.
    values: Vec<Value>,
    /// The place and key of each member. All trees of the graph hold pairs of numbers, so that one
    /// type is compiled.
    by_place: BTreeSet<(Place, u64)>,
    by_key: BTreeSet<(u64, Place)>,
    /// The members from this place on are in neither index.
    tail_place: Place,
}

/// Equal values have equal keys.
fn key(value: &Value) -> u64 {
    match value {
        Value::Unset | Value::Derived => 0,
        Value::Ref(id) => id.number(),
        Value::Integer(integer) => integer.cast_unsigned(),
        // Adding zero turns -0 into 0, which it equals.
        Value::Real(real) => (real + 0.0).to_bits(),
        Value::Text(text) | Value::Enumeration(text) | Value::Binary(text) => {
            FixedState::default().hash_one(text)
        }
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
    let mut seen = HashIndex::default();
    members.iter().find(|member| {
        let hash = seen.hash(&key(member));
        let repeats = seen.find(hash, &|earlier| members[earlier] == **member);
        seen.push(hash);
        repeats.is_some()
    })
}

impl Members {
    pub(super) fn new(wrapper: Option<String>, values: Vec<Value>) -> Self {
        Self {
            wrapper,
            values,
            ..Self::default()
        }
    }

    pub(super) fn len(&self) -> usize {
        self.by_place.len() + self.values.len() - self.tail_place as usize
    }

    pub(super) fn iter(&self) -> Iter<'_> {
        Iter {
            values: &self.values,
            places: self.by_place.range((0, 0)..),
            tail: self.values[self.tail_place as usize..].iter(),
        }
    }

    /// The place after all others.
    pub(super) fn end(&self) -> Place {
        self.values.len() as Place
    }

    /// `place` is the end, or one that was found and removed.
    pub(super) fn insert(&mut self, place: Place, member: Value) {
        if place >= self.tail_place {
            return self.values.push(member);
        }
        self.values[place as usize] = member;
        self.index(place);
    }

    fn index(&mut self, place: Place) {
        let key = key(&self.values[place as usize]);
        self.by_place.insert((place, key));
        self.by_key.insert((key, place));
    }

    /// The place of the first member that equals `member`.
    pub(super) fn find(&mut self, member: &Value) -> Option<Place> {
        while self.tail_place < self.end() {
            self.index(self.tail_place);
            self.tail_place += 1;
        }
        let wanted = key(member);
        for &(key, place) in self.by_key.range((wanted, 0)..) {
            if key != wanted {
                break;
            } else if self.values[place as usize] == *member {
                return Some(place);
            }
        }
        None
    }

    /// `place` was found, or is that of the member which was added last.
    pub(super) fn remove(&mut self, place: Place) -> Option<Value> {
        if place >= self.tail_place {
            return self.values.pop();
        }
        let key = key(&self.values[place as usize]);
        if !self.by_place.remove(&(place, key)) {
            return None;
        }
        let member = mem::replace(&mut self.values[place as usize], Value::Unset);
        self.by_key.remove(&(key, place));
        Some(member)
    }
}
