//! Whether a path can ever end at what a field's type refers to. It is decided while compiling.
//!
//! `product_definition.formation` ends at a `product_definition_formation`, so the macro lists
//! `product` among the entities that it excludes. An `Item` is a `product`, so `Ref<Item>` is refused.

use std::cmp::Ordering;

use super::Enum;
use crate::rt::{Entities, Target, Walk};

/// The `T` of a field's `Ref<T>`.
#[derive(Debug)]
pub struct TargetType {
    /// Keeps the instances that are a `T`.
    pub keep: fn(&mut Walk<'_>),
    entities: Entities,
}

impl TargetType {
    /// Describes `T`.
    pub const fn of<T: Target>() -> Self {
        Self {
            keep: |walk| _ = walk.is_target::<T>(),
            entities: T::ENTITIES,
        }
    }

    /// Whether a `T` can be an instance of none of the `excluded` entities, which are sorted.
    pub const fn can_reach(&self, excluded: &[&str]) -> bool {
        is_possible(self.entities, excluded)
    }
}

/// Whether the same holds of the target of some variant.
pub const fn can_reach_a_variant<E: Enum>(excluded: &[&str]) -> bool {
    let mut variants = E::VARIANTS;
    while let [variant, rest @ ..] = variants {
        if is_possible(variant.entities, excluded) {
            return true;
        }
        variants = rest;
    }
    false
}

const fn is_possible(mut kinds: Entities, excluded: &[&str]) -> bool {
    let is_unknown = kinds.is_empty();
    while let [kind, rest @ ..] = kinds {
        let mut entities = *kind;
        while let [entity, others @ ..] = entities
            && !contains(excluded, entity)
        {
            entities = others;
        }
        if entities.is_empty() {
            return true;
        }
        kinds = rest;
    }
    is_unknown
}

const fn contains(mut sorted: &[&str], name: &str) -> bool {
    while let (before, [middle, after @ ..]) = sorted.split_at(sorted.len() / 2) {
        sorted = match compare(name.as_bytes(), middle.as_bytes()) {
            Ordering::Less => before,
            Ordering::Equal => return true,
            Ordering::Greater => after,
        };
    }
    false
}

const fn compare(mut first: &[u8], mut second: &[u8]) -> Ordering {
    loop {
        match (first, second) {
            ([one, rest @ ..], [other, others @ ..]) if *one == *other => {
                (first, second) = (rest, others)
            }
            ([], []) => return Ordering::Equal,
            ([one, ..], [other, ..]) if *one > *other => return Ordering::Greater,
            (_, []) => return Ordering::Greater,
            _ => return Ordering::Less,
        }
    }
}
