//! A long list that is being edited: members come and go in logarithmic time and keep their order.

use std::collections::{BTreeMap, BTreeSet, btree_map};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::Value;

/// A member's place in the order. It never changes, so an undone removal can go back to it.
pub(super) type Place = u64;

#[derive(Clone)]
pub(super) struct Members {
    /// The name of the type around the list, if there is one.
    pub(super) wrapper: Option<String>,
    by_place: BTreeMap<Place, Value>,
    by_key: BTreeSet<(u64, Place)>,
    next_place: Place,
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
    let mut seen = BTreeSet::new();
    members.iter().enumerate().find_map(|(index, member)| {
        let key = key(member);
        let mut alike = seen.range((key, 0)..(key, index));
        let repeats = alike.any(|&(_, earlier)| members[earlier] == *member);
        seen.insert((key, index));
        repeats.then_some(member)
    })
}

impl Members {
    pub(super) fn new(wrapper: Option<String>, members: Vec<Value>) -> Self {
        Self {
            wrapper,
            next_place: members.len() as Place,
            by_key: members.iter().map(key).zip(0..).collect(),
            by_place: (0..).zip(members).collect(),
        }
    }

    pub(super) fn iter(&self) -> btree_map::Values<'_, Place, Value> {
        self.by_place.values()
    }

    /// The place after all others.
    pub(super) fn new_place(&mut self) -> Place {
        self.next_place += 1;
        self.next_place - 1
    }

    pub(super) fn insert(&mut self, place: Place, member: Value) {
        self.by_key.insert((key(&member), place));
        self.by_place.insert(place, member);
    }

    /// The place of the first member that equals `member`.
    pub(super) fn find(&self, member: &Value) -> Option<Place> {
        let key = key(member);
        let alike = self.by_key.range((key, 0)..=(key, Place::MAX));
        alike
            .map(|&(_, place)| place)
            .find(|place| self.by_place[place] == *member)
    }

    pub(super) fn remove(&mut self, place: Place) -> Option<Value> {
        let member = self.by_place.remove(&place)?;
        self.by_key.remove(&(key(&member), place));
        Some(member)
    }
}
