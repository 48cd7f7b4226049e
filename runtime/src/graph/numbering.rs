//! From an instance number to its node: a table where numbers are dense, a hash map where not.

use stepmap_schema::Map;

use crate::huge_pages;
use crate::part21::instances::Record;

const VACANT: u32 = u32::MAX;

/// The table may have this many entries for each instance. Some exporters count in tens.
const SPREAD: u64 = 11;

/// A number may be this far past the end of the table and still lengthen it.
const REACH: u64 = 64;

#[derive(Clone, Default)]
pub(super) struct Numbering {
    /// The number of the table's first entry.
    base: u64,
    table: Vec<u32>,
    /// A removed number stays, as [`VACANT`].
    others: Map<u64, u32>,
}

impl Numbering {
    /// Gives the nodes from 0 on the numbers of these `records`, which ascend.
    pub(super) fn of_ascending(records: &[Record]) -> Self {
        let base = records.first().map_or(0, |first| first.number);
        // The table covers the longest run from the first number that is dense enough.
        let is_dense = |node: &usize| records[*node].number - base <= *node as u64 * SPREAD;
        let last_dense = (0..records.len()).rfind(is_dense);
        let length = last_dense.map_or(0, |node| (records[node].number - base) as usize + 1);
        let mut numbering = Self {
            base,
            table: huge_pages::filled(VACANT, length),
            others: Map::default(),
        };
        for (node, record) in records.iter().enumerate() {
            let (number, node) = (record.number, node as u32);
            match numbering.entry(number) {
                Some(entry) => numbering.table[entry] = node,
                None => _ = numbering.others.insert(number, node),
            }
        }
        numbering
    }

    #[inline]
    fn entry(&self, number: u64) -> Option<usize> {
        let entry = number.wrapping_sub(self.base);
        (entry < self.table.len() as u64).then_some(entry as usize)
    }

    #[inline]
    pub(super) fn get(&self, number: u64) -> Option<u32> {
        match self.entry(number).map(|entry| self.table[entry]) {
            Some(VACANT) | None => self.get_other(number),
            found => found,
        }
    }

    /// Kept apart, so that the table's case is small enough to be inlined everywhere.
    #[cold]
    #[inline(never)]
    fn get_other(&self, number: u64) -> Option<u32> {
        self.others
            .get(&number)
            .copied()
            .filter(|&node| node != VACANT)
    }

    pub(super) fn insert(&mut self, number: u64, node: u32) {
        let length = self.table.len() as u64;
        let entry = number.wrapping_sub(self.base);
        if (length..length + REACH).contains(&entry) {
            self.table.resize(entry as usize + 1, VACANT);
        }
        match self.entry(number) {
            Some(entry) => self.table[entry] = node,
            None => _ = self.others.insert(number, node),
        }
    }

    pub(super) fn remove(&mut self, number: u64) {
        if let Some(entry) = self.entry(number) {
            self.table[entry] = VACANT;
        }
        if let Some(node) = self.others.get_mut(&number) {
            *node = VACANT;
        }
    }
}
