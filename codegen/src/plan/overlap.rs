//! Whether one path would read what another writes.
//!
//! ```text
//! attribute number
//!   path: product <- applied_identification_assignment.items[i] identification_assignment.assigned_id
//! attribute old_number
//!   path: the same, with {identification_assignment.role.name = 'old'}
//! ```
//!
//! `number` would read the value of `old_number`, but not the other way round.

use super::model::{Storage, ValuePath};
use crate::pattern::{Condition, Hop, Pattern, Schema};

/// What a reading path finds among the instances of a writing path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    /// It takes for its target an instance that the other makes on its way.
    Intermediate,
    /// It takes the other's value, or one of the other's literals.
    SameValue,
    /// It looks for its value in an instance of the other, or past the other's target.
    Nearby,
}

pub fn overlap(schema: Schema<'_>, reader: &ValuePath, writer: &ValuePath) -> Option<Overlap> {
    let (read, written) = (reader.depth(), writer.depth());
    let asked = |depth: usize| match depth == read && reader.is_reference() {
        true => &reader.known_end,
        false => reader.route.at(depth),
    };

    if reader.is_identity()
        || writer.is_identity()
        || !reader.starts_as(writer, read, |own, theirs| own.edge == theirs.edge)
        || schema.conflicts(&reader.route.root, &writer.route.root)
        || !(1..=read.min(written)).all(|depth| may_accept(schema, asked(depth), writer, depth))
    {
        return None;
    }
    let reaches_target = writer.is_reference() && read >= written;
    match reader.storage.place() {
        _ if read > written => {
            (reaches_target || writer.storage == Storage::Measure).then_some(Overlap::Nearby)
        }
        None if reader.is_reference() && reaches_target => Some(Overlap::SameValue),
        None if reader.is_reference() => Some(Overlap::Intermediate),
        None if read == 0 => (reader.storage == Storage::Measure).then_some(Overlap::Nearby),
        None if read == written && !reaches_target => Some(Overlap::SameValue),
        None => Some(Overlap::Nearby),
        Some(place) => {
            let stored = writer.storage.place().filter(|_| read == written);
            let is_value =
                stored.is_some_and(|it| (it.attribute, it.part) == (place.attribute, place.part));
            if is_value || writer.route.at(read).compares(place.attribute) {
                return Some(Overlap::SameValue);
            }
            // Two attributes of an instance that both paths share do not disturb each other.
            let is_shared = reader.starts_as(writer, read, Hop::is_like);
            (reaches_target || !is_shared).then_some(Overlap::Nearby)
        }
    }
}

/// Whether a step that asks for `asked` may accept the instance at `depth` of `writer`.
fn may_accept(schema: Schema<'_>, asked: &Pattern, writer: &ValuePath, depth: usize) -> bool {
    let is_last = depth == writer.depth();
    if is_last && writer.is_reference() {
        // The caller gives the target, and it may be anything that the path allows.
        return !schema.conflicts(&writer.known_end, asked);
    }
    // The caller's value may happen to be the literal that is asked for.
    let value = writer.storage.place().filter(|_| is_last);
    let is_fixed = |it: &Condition| !value.is_some_and(|place| it.compares(place.attribute));
    let (fixed, made) = (
        asked.discriminator().keeping(is_fixed),
        writer.route.at(depth),
    );
    let whole = schema.both(made, &schema.chain(&writer.route.hops[depth..]));
    schema.implies(&whole, &fixed) && !schema.conflicts(made, asked)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ap214, field};

    #[test]
    fn a_general_path_reads_what_a_specific_one_writes() {
        let path = |condition: &str| {
            let path = format!(
                "product <- applied_identification_assignment.items[i] {condition} identification_assignment.assigned_id"
            );
            field("product", &path).paths.remove(0)
        };
        let (any, old) = (
            path(""),
            path("{identification_assignment.role.name = 'old'}"),
        );
        assert_eq!(overlap(ap214(), &any, &old), Some(Overlap::SameValue));
        assert_eq!(overlap(ap214(), &old, &any), None);
    }
}
