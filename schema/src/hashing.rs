//! A hash map and a hash set whose table is compiled once. The standard library compiles its own
//! again for each type of key and value, which came to a tenth of the code in a user's build.
//!
//! Both keep their entries in a vector, in the order in which they came.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use foldhash::fast::RandomState;

const END_OF_CHAIN: u32 = u32::MAX;

/// Finds keys in a vector that the caller holds, by their hashes.
#[derive(Clone, Debug, Default)]
pub struct HashIndex {
    hasher: RandomState,
    /// For each bucket, the position of its latest key. The length is a power of two, or 0.
    buckets: Vec<u32>,
    /// For each key, its hash and the position of the key before it in its bucket.
    chains: Vec<(u32, u32)>,
}

impl HashIndex {
    /// The hash of a key, for the other methods.
    #[inline]
    pub fn hash(&self, key: &(impl Hash + ?Sized)) -> u32 {
        self.hasher.hash_one(key) as u32
    }

    /// The position of the latest key that has this hash and passes the test.
    #[inline]
    pub fn find(&self, hash: u32, is_key_at: &dyn Fn(usize) -> bool) -> Option<usize> {
        let mut position = *self.buckets.get(self.bucket(hash))?;
        while position != END_OF_CHAIN {
            let (other, earlier) = self.chains[position as usize];
            if other == hash && is_key_at(position as usize) {
                return Some(position as usize);
            }
            position = earlier;
        }
        None
    }

    /// Notes the hash of the key at the next position.
    pub fn push(&mut self, hash: u32) {
        let mut first = self.chains.len();
        self.chains.push((hash, END_OF_CHAIN));
        if self.chains.len() * 2 > self.buckets.len() {
            self.buckets = vec![END_OF_CHAIN; (self.buckets.len() * 2).max(16)];
            first = 0;
        }
        for position in first..self.chains.len() {
            let bucket = self.bucket(self.chains[position].0);
            self.chains[position].1 = self.buckets[bucket];
            self.buckets[bucket] = position as u32;
        }
    }

    #[inline]
    fn bucket(&self, hash: u32) -> usize {
        hash as usize & self.buckets.len().wrapping_sub(1)
    }
}

/// A hash map from which nothing is removed.
#[derive(Clone, Debug)]
pub struct Map<K, V> {
    entries: Vec<(K, V)>,
    index: HashIndex,
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            index: HashIndex::default(),
        }
    }
}

impl<K: Hash + Eq, V> Map<K, V> {
    /// The value of a key.
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let is_key_at = |position: usize| self.entries[position].0.borrow() == key;
        Some(&self.entries[self.index.find(self.index.hash(key), &is_key_at)?].1)
    }

    /// The value of a key, to be changed.
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        let is_key_at = |position: usize| self.entries[position].0.borrow() == key;
        let position = self.index.find(self.index.hash(key), &is_key_at)?;
        Some(&mut self.entries[position].1)
    }

    /// Whether the key has a value.
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get(key).is_some()
    }

    /// Gives the key this value, unless it has one. Returns the value that it has then.
    pub fn get_or_insert(&mut self, key: K, value: V) -> &mut V {
        let position = self.position_for(&key);
        if position == self.entries.len() {
            self.entries.push((key, value));
        }
        &mut self.entries[position].1
    }

    /// As [`Self::get_or_insert`], for a value that is made only if it is needed.
    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let position = self.position_for(&key);
        if position == self.entries.len() {
            self.entries.push((key, make()));
        }
        &mut self.entries[position].1
    }

    /// Gives the key this value in place of any other, and says whether the key is new.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        let position = self.position_for(&key);
        let is_new = position == self.entries.len();
        match is_new {
            true => self.entries.push((key, value)),
            false => self.entries[position].1 = value,
        }
        is_new
    }

    /// Where the key is. A new one is indexed as the next entry, which the caller must push.
    fn position_for(&mut self, key: &K) -> usize {
        let (hash, entries) = (self.index.hash(key), &self.entries);
        if let Some(position) = self.index.find(hash, &|at| entries[at].0 == *key) {
            return position;
        }
        self.index.push(hash);
        entries.len()
    }

    /// The keys and their values, in the order in which the keys came.
    pub fn entries(&self) -> &[(K, V)] {
        &self.entries
    }
}

impl<K: Hash + Eq + Borrow<Q>, Q: Hash + Eq + ?Sized, V> Index<&Q> for Map<K, V> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the map has this key")
    }
}

impl<K: Hash + Eq, V> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Self::default();
        for (key, value) in entries {
            map.insert(key, value);
        }
        map
    }
}

/// A hash set from which nothing is removed.
#[derive(Clone, Debug)]
pub struct Set<T> {
    members: Vec<T>,
    index: HashIndex,
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self {
            members: Vec::new(),
            index: HashIndex::default(),
        }
    }
}

impl<T: Hash + Eq> Set<T> {
    /// Whether it has this member.
    pub fn contains<Q: Hash + Eq + ?Sized>(&self, member: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        let is_at = |position: usize| self.members[position].borrow() == member;
        self.index.find(self.index.hash(member), &is_at).is_some()
    }

    /// Adds a member, and says whether it is new.
    pub fn insert(&mut self, member: T) -> bool {
        let is_new = !self.contains(&member);
        if is_new {
            self.index.push(self.index.hash(&member));
            self.members.push(member);
        }
        is_new
    }

    /// The members, in the order in which they came.
    pub fn members(&self) -> &[T] {
        &self.members
    }
}

impl<T: Hash + Eq> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut set = Self::default();
        for member in members {
            set.insert(member);
        }
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use super::{HashIndex, Map, Set};

    #[test]
    fn they_agree_with_the_standard_ones() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut map, mut set) = (Map::default(), Set::default());
        let (mut std_map, mut std_set) = (HashMap::new(), HashSet::new());
        for step in 0..5000 {
            let key = random.u32(..2000).to_string();
            assert_eq!(map.get(&*key), std_map.get(&key));
            assert_eq!(map.get_mut(&*key), std_map.get_mut(&key));
            assert_eq!(set.insert(key.clone()), std_set.insert(key.clone()));
            if random.bool() {
                let expected = *std_map.entry(key.clone()).or_insert(step);
                let found = match random.bool() {
                    true => map.get_or_insert(key, step),
                    false => map.get_or_insert_with(key, || step),
                };
                assert_eq!(*found, expected);
            } else {
                let is_new = std_map.insert(key.clone(), step).is_none();
                assert_eq!(map.insert(key, step), is_new);
            }
        }
        assert_eq!(map.entries().len(), std_map.len());
        let copy: Map<_, _> = std_map.into_iter().collect();
        assert!(map.entries().iter().all(|(key, value)| copy[key] == *value));
        assert!(map.entries().iter().map(|it| &it.0).eq(set.members()));
    }

    #[test]
    fn keys_with_one_hash_are_told_apart() {
        let mut index = HashIndex::default();
        (0..40).for_each(|_| index.push(7));
        assert!((0..40).all(|wanted| index.find(7, &|at| at == wanted) == Some(wanted)));
        assert_eq!(index.find(7, &|_| false), None);
    }
}
