//! Results that are remembered for instances, in bounded memory.
//!
//! Most are asked for again soon or never: the points of one curve all ask about that curve. So a
//! result stays for two generations after its last use, unless it is worth keeping for good.

use std::collections::hash_map;

use foldhash::HashMap;

use crate::rules::program::{RoutineId, Site};
use crate::rules::value::{Member, Value};

/// The first size of a generation, in values.
const GENERATION: u64 = 1 << 14;
/// An entry itself takes about as much memory as this many values.
const ENTRY_WEIGHT: u64 = 8;
/// A generation grows if more than one in this many of its entries came from the one before. That
/// happens where an exporter numbers instances at random, so that neighbours are far apart.
const RARELY: usize = 64;

/// In a [`Key`], an argument that is indeterminate or not there.
pub(super) const NO_MEMBER: Member = Member::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Call(RoutineId, (Member, Member)),
    /// A call by its arguments other than its visited set.
    Visit(RoutineId, (Member, Member)),
    Expression(Site, Member),
}

pub(super) struct Entry {
    pub value: Value,
    /// The instances that were noted on the way, sorted: witnesses, or those not yet visited.
    pub noted: Box<[Member]>,
}

pub(super) struct Memo {
    recent: HashMap<Key, Entry>,
    older: HashMap<Key, Entry>,
    lasting: HashMap<Key, Entry>,
    /// The weight of `recent`, and the weight at which it becomes `older`.
    weight: u64,
    capacity: u64,
    /// How many entries of `recent` came from `older`.
    renewed: usize,
    population_weight: u64,
}

impl Memo {
    pub fn new(population_weight: u64) -> Self {
        Self {
            recent: HashMap::default(),
            older: HashMap::default(),
            lasting: HashMap::default(),
            weight: 0,
            capacity: GENERATION,
            renewed: 0,
            population_weight,
        }
    }

    pub fn get(&mut self, key: Key) -> Option<&Entry> {
        let vacant = match self.recent.entry(key) {
            hash_map::Entry::Occupied(known) => return Some(known.into_mut()),
            hash_map::Entry::Vacant(vacant) => vacant,
        };
        let Some(entry) = self.older.remove(&key) else {
            return self.lasting.get(&key);
        };
        self.renewed += 1;
        self.weight += ENTRY_WEIGHT;
        Some(vacant.insert(entry))
    }

    /// Keeps a result while it is in use. It took `steps`, which bounds what it built anew: it may
    /// also be a long list of the file, which takes no further memory.
    pub fn keep_briefly(&mut self, key: Key, entry: Entry, steps: u64) {
        if self.weight > self.capacity {
            self.end_generation();
        }
        let built = u64::from(entry.value.size().weight).min(steps);
        self.weight += ENTRY_WEIGHT + built + entry.noted.len() as u64 / 4;
        self.recent.insert(key, entry);
    }

    pub fn keep(&mut self, key: Key, entry: Entry) {
        // A function of two instances could fill any memory.
        if self.lasting.len() as u64 > super::BASE_WEIGHT + 4 * self.population_weight {
            self.lasting.clear();
        }
        self.lasting.insert(key, entry);
    }

    #[cold]
    fn end_generation(&mut self) {
        if self.renewed * RARELY > self.recent.len() && self.capacity < self.population_weight {
            self.capacity *= 2;
        }
        std::mem::swap(&mut self.recent, &mut self.older);
        self.recent.clear();
        (self.weight, self.renewed) = (0, 0);
    }
}
