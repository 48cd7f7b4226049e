//! A sorted set of pairs of numbers, for the indexes of long lists and of much-used instances.
//!
//! It is a B-tree of two levels: sorted chunks, and the first pair of each. Three types of
//! `BTreeMap` in its place were a tenth of the code in a user's build.

use std::slice;

pub(super) type Pair = (u64, u64);

/// A chunk that grows past this is halved, so an edit shifts at most 8 kB.
const CHUNK: usize = 512;

#[derive(Clone, Default)]
pub(super) struct SortedPairs {
    /// None is empty.
    chunks: Vec<Vec<Pair>>,
    /// `bounds[n]` is above all of `chunks[n]`, and above none of `chunks[n + 1]`.
    bounds: Vec<Pair>,
}

/// How many of the sorted `pairs` are below `pair`.
fn count_below(pairs: &[Pair], pair: Pair) -> usize {
    let joined = |(high, low): Pair| u128::from(high) << 64 | u128::from(low);
    pairs.partition_point(|&other| joined(other) < joined(pair))
}

impl SortedPairs {
    /// The chunk that has `pair` or would get it, and its position there.
    fn locate(&self, pair: Pair) -> Option<(usize, usize)> {
        let below = count_below(&self.bounds, pair);
        let chunk = below + usize::from(self.bounds.get(below) == Some(&pair));
        Some((chunk, count_below(self.chunks.get(chunk)?, pair)))
    }

    /// Adds a pair, and says whether it is new.
    pub(super) fn insert(&mut self, pair: Pair) -> bool {
        let Some((index, position)) = self.locate(pair) else {
            self.chunks.push(vec![pair]);
            return true;
        };
        let chunk = &mut self.chunks[index];
        if chunk.get(position) == Some(&pair) {
            return false;
        }
        chunk.insert(position, pair);
        if chunk.len() > CHUNK {
            let upper = chunk.split_off(CHUNK / 2);
            chunk.shrink_to_fit();
            self.bounds.insert(index, upper[0]);
            self.chunks.insert(index + 1, upper);
        }
        true
    }

    /// Removes a pair, and says whether it was there.
    pub(super) fn remove(&mut self, pair: Pair) -> bool {
        let Some((index, position)) = self.locate(pair) else {
            return false;
        };
        let chunk = &mut self.chunks[index];
        if chunk.get(position) != Some(&pair) {
            return false;
        }
        chunk.remove(position);
        if chunk.is_empty() {
            self.chunks.remove(index);
            if !self.bounds.is_empty() {
                self.bounds.remove(index.saturating_sub(1));
            }
        }
        true
    }

    /// The pairs from `first` on.
    pub(super) fn starting_at(&self, first: Pair) -> Pairs<'_> {
        let (chunk, later) = match self.locate(first) {
            Some((index, position)) => (&self.chunks[index][position..], &self.chunks[index + 1..]),
            None => (&[][..], &[][..]),
        };
        Pairs {
            chunk: chunk.iter(),
            later: later.iter(),
        }
    }
}

/// Pairs in ascending order.
#[derive(Clone)]
pub(super) struct Pairs<'a> {
    chunk: slice::Iter<'a, Pair>,
    later: slice::Iter<'a, Vec<Pair>>,
}

impl Iterator for Pairs<'_> {
    type Item = Pair;

    fn next(&mut self) -> Option<Pair> {
        if self.chunk.len() == 0 {
            self.chunk = self.later.next()?.iter();
        }
        self.chunk.next().copied()
    }
}

#[test]
fn it_agrees_with_a_b_tree_while_it_fills_and_empties() {
    let (mut ours, mut theirs) = (SortedPairs::default(), std::collections::BTreeSet::new());
    // The strides reach every number below 4001, each in another order.
    for (stride, adds) in [
        (1, true),
        (4000, false),
        (1237, true),
        (7, true),
        (1, false),
    ] {
        for step in 0..4001 {
            let number = step * stride % 4001;
            let pair = (number / 3, number % 3);
            match adds {
                true => assert_eq!(ours.insert(pair), theirs.insert(pair)),
                false => assert_eq!(ours.remove(pair), theirs.remove(&pair)),
            }
            assert!(adds || !ours.remove(pair));
            let (first, length) = ((step / 3, 1), if step % 100 == 0 { 4001 } else { 2 });
            let expected = theirs.range(first..).copied().take(length);
            assert!(ours.starting_at(first).take(length).eq(expected));
        }
    }
    assert!(ours.chunks.is_empty() && ours.bounds.is_empty());
}
