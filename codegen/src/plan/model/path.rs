//! The paths of a field, which grow as they pass the planner's steps.
//!
//! ```text
//! path: product.frame_of_reference[i] -> product_context.name
//! ```
//!
//! This has a depth of one, and fans out at its only hop. Each type holds the one before, and derefs
//! to it: a [`ValuePath`] knows its value, a [`SeparatedPath`] whose its instances are, and a
//! [`FieldPath`] how they are written.

use std::ops::Deref;

use super::value::{Storage, TargetTest};
use crate::pattern::{Edge, Hop, Pattern, Place, Route};

/// A row: the index of its table, and its own among that table's attribute rows.
pub type RowId = (usize, usize);

/// A route, and the value that it ends at.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ValuePath {
    /// The instances. The root asks only what the object's own row does not.
    pub route: Route,
    /// The index of the value's variant.
    pub variant: usize,
    /// How the last instance gives the value.
    pub storage: Storage,
    /// An object that the target must be, where the route alone does not make sure of that.
    pub table: Option<String>,
    /// All that is known of the last instance, by the route and by the target's table.
    pub known_end: Pattern,
    /// The rows that it came from.
    pub rows: Vec<RowId>,
}

/// A path that no longer reads what other fields write, and that knows which instances are its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SeparatedPath {
    pub(crate) value: ValuePath,
    /// Up to here, the path is that of another field of the object.
    pub start: Option<Junction>,
    /// From here on, the path is that of a field of the target, taken backwards.
    pub end: Option<Junction>,
}

/// Where a path meets the value of another field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Junction {
    /// The depth of that value.
    pub depth: usize,
    /// The other field.
    pub field: String,
}

/// A path, with what its write plan means for reading it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FieldPath {
    pub(crate) separated: SeparatedPath,
    /// For each hop that could reach several instances, the one that paths share.
    pub slots: Vec<Option<Slot>>,
    /// In a list, the depth of the instance that holds a member's position, and where.
    pub position: Option<(usize, Place)>,
    /// Whether the text's attribute is written even without a value, so that `''` means none.
    pub blank_is_none: bool,
    /// Why it cannot be written, if it cannot.
    pub obstacle: Option<String>,
}

/// An instance that several values share. A write makes it once, and an update finds it again.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    /// Its number within the object, from 1.
    pub number: u16,
    /// Words for it, to name a constant by.
    pub name: String,
}

/// Whether two hops lead to the very same instance.
pub fn is_same_single(own: &Hop, theirs: &Hop) -> bool {
    own.edge.is_single() && own.edge == theirs.edge
}

impl ValuePath {
    /// Whether the value is a reference.
    pub fn is_reference(&self) -> bool {
        self.storage == Storage::Reference
    }

    /// The number of hops, which is the depth of the last instance.
    pub fn depth(&self) -> usize {
        self.route.hops.len()
    }

    /// Whether the target is the object's own instance.
    pub fn is_identity(&self) -> bool {
        self.is_reference() && self.depth() == 0
    }

    /// Whether the values are the members of an aggregate in the last instance.
    pub fn ends_in_aggregate(&self) -> bool {
        self.storage.place().is_some_and(|place| !place.is_single())
    }

    /// The index of the last of the first `depth` hops that can reach several instances, unless
    /// the value's own place can hold several.
    pub fn fan_out_before(&self, depth: usize) -> Option<usize> {
        let hops = &self.route.hops[..depth];
        let last = hops.iter().rposition(|hop| !hop.edge.is_single());
        last.filter(|_| !self.ends_in_aggregate())
    }

    /// What a target must be.
    pub fn target_test(&self) -> TargetTest {
        let (pattern, object) = (self.route.end().clone(), self.table.clone());
        TargetTest { pattern, object }
    }

    /// The depth of the first instance that the target refers to by single attributes alone, and
    /// the target's own attribute on the way. A write joins that instance, and makes none like it.
    /// If it is the object's own instance, there is nothing to join.
    pub fn fixed_by_target(&self) -> Option<(usize, Place)> {
        let is_fixed = |hop: &Hop| matches!(hop.edge, Edge::Backward(place) if place.is_single());
        let depth = 1 + self.route.hops.iter().rposition(|hop| !is_fixed(hop))?;
        let place = self.route.hops[depth..].last()?.edge.place()?;
        self.is_reference().then_some((depth, place))
    }

    /// Whether both pass the same instances, and can differ only in the last.
    pub fn runs_with(&self, other: &Self) -> bool {
        match (&self.route.hops[..], &other.route.hops[..]) {
            ([own @ .., last], [theirs @ .., their_last]) => {
                self.route.root == other.route.root && own == theirs && last.edge == their_last.edge
            }
            (own, theirs) => own.is_empty() && theirs.is_empty(),
        }
    }

    /// Whether their first `count` hops, as far as both have them, are `alike` in pairs.
    pub(crate) fn starts_as(
        &self,
        other: &Self,
        count: usize,
        alike: fn(&Hop, &Hop) -> bool,
    ) -> bool {
        let pairs = self.route.hops.iter().zip(&other.route.hops);
        pairs.take(count).all(|(own, theirs)| alike(own, theirs))
    }
}

impl SeparatedPath {
    /// The depth of the last instance that a write makes or links to.
    pub fn written_depth(&self) -> usize {
        self.end.as_ref().map_or(self.depth(), |end| end.depth)
    }

    /// The depth of the last instance that another field gives; 0 if none does.
    pub(crate) fn start_depth(&self) -> usize {
        self.start.as_ref().map_or(0, |start| start.depth)
    }

    /// The index of the hop from which each value of a set has instances of its own.
    pub fn fan_out(&self) -> Option<usize> {
        self.fan_out_before(self.written_depth())
    }

    /// The depth from which the caller gives the instances; past the last, if the write makes all.
    pub(crate) fn first_given_depth(&self) -> usize {
        self.written_depth() + usize::from(!self.is_reference())
    }
}

impl Deref for SeparatedPath {
    type Target = ValuePath;

    fn deref(&self) -> &ValuePath {
        &self.value
    }
}

impl Deref for FieldPath {
    type Target = SeparatedPath;

    fn deref(&self) -> &SeparatedPath {
        &self.separated
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::field;

    #[test]
    fn a_path_fans_out_at_its_last_hop_that_can_reach_several() {
        let path = "product.frame_of_reference[i] -> product_context.frame_of_reference -> application_context.application";
        let path = &field("product", path).paths[0];
        assert_eq!((path.depth(), path.fan_out()), (2, Some(0)));
        assert_eq!(field("product", "product.id").paths[0].fan_out(), None);
    }
}
