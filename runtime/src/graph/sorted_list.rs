//! A sorted list that is cheap to edit anywhere, for the indexes of long lists and of much-used
//! instances. It may hold an item several times.
//!
//! It is a B-tree of two levels: sorted chunks, and the bounds between them. Three types of
//! `BTreeMap` in its place were a tenth of the code in a user's build.

/// A chunk that grows past this is halved, so an edit shifts a few kilobytes at most.
const CHUNK: usize = 256;

#[derive(Clone, Default)]
pub(super) struct SortedList<T> {
    /// None is empty.
    chunks: Vec<Vec<T>>,
    /// `bounds[n]` is below no item of `chunks[n]`, and above none of `chunks[n + 1]`.
    bounds: Vec<T>,
}

fn count_below<T: Copy + Ord>(sorted: &[T], item: T) -> usize {
    // Most new items are the highest.
    match sorted {
        [.., last] if *last < item => sorted.len(),
        _ => sorted.partition_point(|&other| other < item),
    }
}

impl<T: Copy + Ord> SortedList<T> {
    pub(super) fn insert(&mut self, item: T) {
        if self.chunks.is_empty() {
            self.chunks.push(Vec::new());
        }
        let index = count_below(&self.bounds, item);
        let chunk = &mut self.chunks[index];
        chunk.insert(count_below(chunk, item), item);
        if chunk.len() >= CHUNK {
            let upper = chunk[CHUNK / 2..].to_vec();
            *chunk = chunk[..CHUNK / 2].to_vec();
            self.bounds.insert(index, upper[0]);
            self.chunks.insert(index + 1, upper);
        }
    }

    /// Removes an item once, and says whether it was there.
    pub(super) fn remove(&mut self, item: T) -> bool {
        let found = self.starting_at(item);
        if found.peek() != Some(item) {
            return false;
        }
        let (index, position) = (found.chunk as usize, found.position as usize);
        self.chunks[index].remove(position);
        if self.chunks[index].is_empty() {
            self.chunks.remove(index);
            if !self.bounds.is_empty() {
                self.bounds.remove(index.saturating_sub(1));
            }
        }
        true
    }

    /// The items from `first` on.
    pub(super) fn starting_at(&self, first: T) -> Items<'_, T> {
        let (mut chunk, mut position) = (count_below(&self.bounds, first), 0);
        if let Some(items) = self.chunks.get(chunk) {
            position = count_below(items, first);
            if position == items.len() {
                (chunk, position) = (chunk + 1, 0);
            }
        }
        Items {
            list: self,
            chunk: chunk as u32,
            position: position as u32,
        }
    }
}

/// Items in ascending order.
#[derive(Clone)]
pub(super) struct Items<'a, T> {
    list: &'a SortedList<T>,
    chunk: u32,
    position: u32,
}

impl<T: Copy + Ord> Items<'_, T> {
    pub(super) fn peek(&self) -> Option<T> {
        Some(self.list.chunks.get(self.chunk as usize)?[self.position as usize])
    }

    /// Goes on at `first`, however many items lie before that.
    pub(super) fn skip_to(&mut self, first: T) {
        *self = self.list.starting_at(first);
    }
}

impl<T: Copy + Ord> Iterator for Items<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let item = self.peek()?;
        self.position += 1;
        if self.position as usize == self.list.chunks[self.chunk as usize].len() {
            (self.chunk, self.position) = (self.chunk + 1, 0);
        }
        Some(item)
    }
}

#[test]
fn it_agrees_with_a_sorted_vector_while_it_fills_and_empties() {
    // With the larger divisor, one item fills several chunks.
    for divisor in [3, 700] {
        let (mut list, mut expected) = (SortedList::default(), Vec::new());
        // The strides reach every number below 2003, each in another order.
        for (stride, adds) in [
            (1, true),
            (2002, false),
            (1237, true),
            (7, true),
            (1, false),
            (911, false),
            (5, false),
        ] {
            for step in 0..2003 {
                let item = step * stride % 2003 / divisor;
                let position = expected.partition_point(|&other| other < item);
                if adds {
                    list.insert(item);
                    expected.insert(position, item);
                } else {
                    let is_there = expected.get(position) == Some(&item);
                    assert_eq!(list.remove(item), is_there);
                    expected.drain(position..position + usize::from(is_there));
                }
                let length = if step % 100 == 0 { usize::MAX } else { 2 };
                let rest = expected[position..].iter().copied().take(length);
                assert!(list.starting_at(item).take(length).eq(rest));
            }
        }
        assert!(list.chunks.is_empty() && list.bounds.is_empty());
    }
}
