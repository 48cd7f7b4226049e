//! Makes vectors from slices, by plain loops: see [`CollectVec`] for what that saves in a user's build.

pub use stepmap_schema::{CollectVec, PushAll};

/// For slices.
pub trait MapVec<T> {
    /// `iter().map(change).collect::<Vec<_>>()`.
    fn map_vec<'a, U>(&'a self, change: impl FnMut(&'a T) -> U) -> Vec<U>
    where
        T: 'a;
}

impl<T> MapVec<T> for [T] {
    fn map_vec<'a, U>(&'a self, mut change: impl FnMut(&'a T) -> U) -> Vec<U> {
        let mut all = Vec::new();
        for item in self {
            all.push(change(item));
        }
        all
    }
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
    fn groups_keep_the_order_of_their_first_items() {
        let groups = grouped(&[3, 2, 5, 4], |first, next| first % 2 == next % 2);
        assert_eq!(groups, [[&3, &5], [&2, &4]]);
    }
}
