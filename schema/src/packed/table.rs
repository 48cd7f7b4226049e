//! The entities, types or attributes of a dictionary, each unpacked when it is first asked for.

use std::ops::{Index, IndexMut};
use std::sync::OnceLock;

use super::read::Reader;
use crate::CollectVec;

/// What a [`Table`] holds. Its packed record starts with its name.
pub(crate) trait Record {
    fn name(&self) -> &str;
    fn unpack(reader: &mut Reader) -> Self;
}

pub(crate) struct Table<T> {
    /// Boxed, so that a record which is never used takes two words and not two hundred bytes.
    cells: Vec<OnceLock<Box<T>>>,
    /// Where each record starts in `records`. Both are empty in a table that the linker filled.
    offsets: &'static [[u8; 4]],
    records: &'static [u8],
}

impl<T: Record> Table<T> {
    pub fn new() -> Self {
        Self::packed(&[], &[])
    }

    pub(super) fn packed(offsets: &'static [[u8; 4]], records: &'static [u8]) -> Self {
        Self {
            cells: offsets.iter().map(|_| OnceLock::new()).collect_vec(),
            offsets,
            records,
        }
    }

    pub fn push(&mut self, record: T) {
        self.cells.push(Box::new(record).into());
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        (0..self.len()).map(|index| &self[index])
    }

    /// The place of `name` in a table that is sorted by name. It unpacks nothing.
    pub fn find(&self, name: &str) -> Option<usize> {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            let found = match self.offsets {
                [] => self[middle].name().as_bytes(),
                _ => self.reader(middle).bytes(),
            };
            match found.cmp(name.as_bytes()) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }

    fn reader(&self, index: usize) -> Reader {
        Reader(&self.records[u32::from_le_bytes(self.offsets[index]) as usize..])
    }
}

impl<T: Record> Index<usize> for Table<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        self.cells[index].get_or_init(|| Box::new(T::unpack(&mut self.reader(index))))
    }
}

impl<T: Record> IndexMut<usize> for Table<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        let cell = self.cells[index].get_mut();
        cell.expect("the linker changes only what it has pushed")
    }
}
