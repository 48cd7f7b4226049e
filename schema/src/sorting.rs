//! A stable sort that is compiled once. The standard library compiles its own again for each type
//! and comparison, which came to a tenth of the code in a user's build.

use std::cmp::Ordering;

/// Sorting for slices. Only the last two methods are meant for hot paths.
pub trait Order<T> {
    /// As `sort_by`.
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|first, second| key(first).cmp(&key(second)));
    }

    /// As `sort`.
    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }

    /// As `sort_by_key`, which a release build calls. That is quick where sorted runs were joined.
    fn order_runs_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K);

    /// As `sort_unstable`, which a release build calls.
    fn order_unstable(&mut self)
    where
        T: Ord;
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let swaps = swaps(self.len(), &|first, second| {
            compare(&self[first], &self[second])
        });
        for &(first, second) in &swaps {
            self.swap(first, second);
        }
    }

    #[inline]
    fn order_runs_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        if const { cfg!(debug_assertions) } {
            self.order_by_key(key)
        } else {
            self.sort_by_key(key)
        }
    }

    #[inline]
    fn order_unstable(&mut self)
    where
        T: Ord,
    {
        if const { cfg!(debug_assertions) } {
            self.order()
        } else {
            self.sort_unstable()
        }
    }
}

/// The swaps that sort `length` items.
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut swaps = Vec::new();
    if (1..length).all(|index| compare(index - 1, index).is_le()) {
        return swaps;
    }
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|&first, &second| compare(first, second));
    for start in 0..length {
        let mut place = start;
        // Each cycle of the permutation carries its first item along to the last place.
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swaps.push((place, source));
            place = source;
        }
    }
    swaps
}

#[cfg(test)]
mod tests {
    use super::Order;

    #[test]
    fn it_agrees_with_the_stable_sort_on_all_short_lists() {
        for length in 0..=6 {
            for digits in 0..4usize.pow(length) {
                let mut ours: Vec<_> = (0..length)
                    .map(|place| (digits >> (2 * place) & 3, place))
                    .collect();
                let mut theirs = ours.clone();
                ours.order_by_key(|&(key, _)| key);
                theirs.sort_by_key(|&(key, _)| key);
                assert_eq!(ours, theirs);
            }
        }
    }
}
