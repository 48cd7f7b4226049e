//! Makes vectors from slices, by plain loops: see [`CollectVec`] for what that saves in a user's build.

pub use stepmap_schema::{CollectVec, PushAll};

/// The usual chains of iterators over a slice, each as one loop.
pub trait Slices<T> {
    /// `iter().map(change).collect::<Vec<_>>()`.
    fn map_vec<'a, U>(&'a self, change: impl FnMut(&'a T) -> U) -> Vec<U>
    where
        T: 'a;

    /// `iter().flat_map(change).collect::<Vec<_>>()`.
    fn flat_map_vec<'a, U>(&'a self, change: impl FnMut(&'a T) -> Vec<U>) -> Vec<U>
    where
        T: 'a;

    /// `iter().filter(test).collect::<Vec<_>>()`.
    fn filter_vec(&self, test: impl FnMut(&T) -> bool) -> Vec<&T>;

    /// `iter().filter(test).count()`.
    fn count_if(&self, test: impl FnMut(&T) -> bool) -> usize;
}

impl<T> Slices<T> for [T] {
    fn map_vec<'a, U>(&'a self, mut change: impl FnMut(&'a T) -> U) -> Vec<U> {
        let mut all = Vec::new();
        for item in self {
            all.push(change(item));
        }
        all
    }

    fn flat_map_vec<'a, U>(&'a self, mut change: impl FnMut(&'a T) -> Vec<U>) -> Vec<U> {
        let mut all = Vec::new();
        for item in self {
            all.append(&mut change(item));
        }
        all
    }

    fn filter_vec(&self, mut test: impl FnMut(&T) -> bool) -> Vec<&T> {
        let mut passed = Vec::new();
        for item in self {
            if test(item) {
                passed.push(item);
            }
        }
        passed
    }

    fn count_if(&self, mut test: impl FnMut(&T) -> bool) -> usize {
        let mut count = 0;
        for item in self {
            count += usize::from(test(item));
        }
        count
    }
}

/// One list after the other.
pub fn joined<T>(mut first: Vec<T>, mut second: Vec<T>) -> Vec<T> {
    first.append(&mut second);
    first
}

/// Appends those of `more` that the list lacks.
pub fn add_new<T: Clone + PartialEq>(list: &mut Vec<T>, more: &[T]) {
    for item in more {
        if !list.contains(item) {
            list.push(item.clone());
        }
    }
}

/// Puts each item into the first group whose first item it `belongs` with, or else into a new one.
pub fn grouped<T>(items: &[T], belongs: impl Fn(&T, &T) -> bool) -> Vec<Vec<&T>> {
    let mut groups: Vec<Vec<&T>> = Vec::new();
    for item in items {
        match groups.iter_mut().find(|group| belongs(group[0], item)) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loops_give_what_their_chains_give() {
        let numbers = [3, 0, 2, 1];
        assert_eq!(numbers.map_vec(|it| it * 2), [6, 0, 4, 2]);
        assert_eq!(numbers.flat_map_vec(|&it| vec![it; it]), [3, 3, 3, 2, 2, 1]);
        assert_eq!(numbers.filter_vec(|it| it % 2 == 1), [&3, &1]);
        assert_eq!(numbers.count_if(|&it| it > 0), 3);
        assert_eq!(joined(vec![3, 0], vec![2, 1]), numbers);
    }

    #[test]
    fn groups_keep_the_order_of_their_first_items() {
        let groups = grouped(&[3, 2, 5, 4], |first, next| first % 2 == next % 2);
        assert_eq!(groups, [[&3, &5], [&2, &4]]);
    }
}
