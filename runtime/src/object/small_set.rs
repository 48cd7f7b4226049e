//! A set for the instances of one object. These are nearly always few, and then a list is quicker
//! to fill and to search than a hash table. A group may still have a million members.

use std::hash::Hash;

use stepmap_schema::HashIndex;

/// Up to this many members are searched one by one.
const FEW: usize = 24;

/// Its members keep the order in which they came.
pub(super) struct SmallSet<T> {
    members: Vec<T>,
    /// Made once the members are more than [`FEW`].
    index: Option<Box<HashIndex>>,
}

impl<T> Default for SmallSet<T> {
    fn default() -> Self {
        Self {
            members: Vec::new(),
            index: None,
        }
    }
}

impl<T: Copy + Eq + Hash> SmallSet<T> {
    #[inline]
    pub fn contains(&self, member: &T) -> bool {
        self.position(member).is_some()
    }

    /// How many members came before this one.
    #[inline]
    pub fn position(&self, member: &T) -> Option<usize> {
        match &self.index {
            None => self.members.iter().position(|other| other == member),
            Some(index) => self.look_up(index, member),
        }
    }

    #[cold]
    fn look_up(&self, index: &HashIndex, member: &T) -> Option<usize> {
        index.find(index.hash(member), &|at| self.members[at] == *member)
    }

    /// Adds a member, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, member: T) -> bool {
        let is_new = !self.contains(&member);
        if is_new {
            self.push(member);
        }
        is_new
    }

    /// Adds a member that is known to be new.
    #[inline]
    pub fn push(&mut self, member: T) {
        if self.members.is_empty() {
            self.members = Vec::with_capacity(FEW);
        }
        self.members.push(member);
        if self.members.len() > FEW {
            self.update_index();
        }
    }

    #[cold]
    fn update_index(&mut self) {
        let first = if self.index.is_some() {
            self.members.len() - 1
        } else {
            0
        };
        let index = self.index.get_or_insert_default();
        for member in &self.members[first..] {
            index.push(index.hash(member));
        }
    }

    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.members.iter()
    }
}

#[test]
fn it_holds_each_member_once_whether_they_are_few_or_many() {
    let mut set = SmallSet::default();
    for member in 0..3 * FEW {
        assert!(!set.contains(&member) && set.insert(member));
        assert!((0..=member).all(|earlier| !set.insert(earlier)));
    }
    assert!(set.iter().copied().eq(0..3 * FEW));
}
