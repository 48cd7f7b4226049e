//! Looks through all the brackets of a path.
//!
//! ```text
//! path: a {b (c) (d)} e      the terms a, { }, b, ( ) ( ), c, d and e
//! ```

use crate::path::{Branch, Item, Term};

/// The terms of a path at any depth, in the order in which they are written.
pub fn items_in(path: &[Item]) -> Vec<&Item> {
    let mut found = Vec::new();
    for item in path {
        found.push(item);
        for inner in item.children() {
            found.append(&mut items_in(inner));
        }
    }
    found
}

/// A path and the content of each of its brackets, for finding terms that stand side by side.
pub fn paths_in(path: &[Item]) -> Vec<&[Item]> {
    let mut found = vec![path];
    for inner in path.iter().flat_map(Item::children) {
        found.append(&mut paths_in(inner));
    }
    found
}

/// The first term, at any depth, that starts with an entity or type.
pub fn first_name_term(path: &[Item]) -> Option<&Term> {
    let has_name = |term: &Term| term.leading_name().is_some();
    Some(&path.iter().find_map(|item| item.find(&has_name))?.term)
}

/// The alternatives of a term; none if it is no `( ) ( )`.
pub fn branches_of(item: &Item) -> &[Branch] {
    match &item.term {
        Term::OneOf(branches) => branches,
        _ => &[],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Span;
    use crate::table::Cell;

    #[test]
    fn terms_come_as_they_are_written() {
        let path = crate::path::parse(&Cell::new("a {b (c) (d)} e", Span::default())).unwrap();
        let items = items_in(&path).into_iter();
        let names: String = items.filter_map(|it| it.term.leading_name()).collect();
        assert_eq!(names, "abcde");
        let lengths: Vec<usize> = paths_in(&path).iter().map(|it| it.len()).collect();
        assert_eq!(lengths, [3, 2, 1, 1]);
    }
}
