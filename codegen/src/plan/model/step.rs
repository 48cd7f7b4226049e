//! Write plans. A write stands at one instance; each [`Step`] changes it or moves on.
//!
//! ```text
//! path: action.chosen_method -> action_method.name
//! ```
//!
//! is written by `Go(chosen_method, action_method)` and then `Put(Text(name))`.

use stepmap_schema::EntityId;

use super::path::Slot;
use super::value::{Chosen, Storage, TargetTest};
use crate::pattern::{Edge, Hop, Literal, Pattern, Place};

/// One way to write a value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Write {
    /// The variant that it writes; `None` for all.
    pub variant: Option<usize>,
    /// The kinds of object in which it applies.
    pub guard: Pattern,
    /// The targets that it takes, if the value is a reference.
    pub accepts: Option<TargetTest>,
    /// Texts that the path asks of the target, which are set if the target has them blank.
    pub completes: Vec<(Place, Literal)>,
    /// The paths, by index, of more specific variants as which the target would be read back.
    pub rivals: Vec<usize>,
    /// What to do.
    pub steps: Vec<Step>,
}

/// One step of a write, done at the current instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// Make it this entity too.
    Is(EntityId),
    /// Give an attribute this value.
    Set(Place, Literal),
    /// Go to a neighbour of this entity: the one in the slot, or else a new one.
    Go(Edge, EntityId, Option<Slot>),
    /// Store the position of the value in its list here.
    Number(Place),
    /// Once all rows are written, take these steps unless it is like the pattern by then.
    Ensure(Pattern, Vec<Step>),
    /// Once all rows are written, it must be like the pattern.
    Require(Pattern),
    /// Refer to the graph's one instance that is like the pattern; these steps make it.
    Constant(Place, EntityId, Pattern, Vec<Step>),
    /// Take these steps if no row has set the attribute.
    IfUnset(Place, Vec<Step>),
    /// Go along these hops, which the named field has written.
    FollowField(Vec<Hop>, String),
    /// Replace the target by the value of its named field, to which these hops lead.
    Retarget(Vec<Hop>, String),
    /// Join it to the target.
    Link(Edge),
    /// Make the target's single reference point here. A target that is like the pattern belongs to
    /// another object already, and is refused.
    Claim(Place, Pattern),
    /// Make the target's mandatory reference point here, and no longer to the object that had it.
    TakeOver(Place),
    /// Remember it as the start of a branch.
    Fork,
    /// Take these steps from that start, with this instance as their target.
    Rejoin(Vec<Step>),
    /// Take these steps from that start, to the value's target.
    RejoinAtTarget(Vec<Step>),
    /// The target is the object's instance.
    Adopt,
    /// Store the value.
    Put(Storage),
    /// Take the steps that belong to the value.
    Choose(Vec<(Chosen, Vec<Step>)>),
    /// Fail, for this reason.
    Refuse(String),
}

impl Write {
    /// One that only fails.
    pub(crate) fn refusing(variant: Option<usize>, reason: String) -> Self {
        Self {
            variant,
            steps: vec![Step::Refuse(reason)],
            ..Self::default()
        }
    }
}

/// Why some steps fail, if that is all they do.
pub fn refusal(steps: &[Step]) -> Option<&str> {
    match steps {
        [Step::Refuse(reason)] => Some(reason),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::refusal;
    use crate::testing::field;

    #[test]
    fn a_path_that_the_schema_forbids_is_one_refusal() {
        let path = "product <- applied_group_assignment.items[i] group_assignment.assigned_group -> group.name";
        assert_eq!(
            refusal(&field("product", path).writes[0].steps),
            Some("the schema does not let `applied_group_assignment.items` refer to a `product`")
        );
        assert_eq!(
            refusal(&field("product", "product.name").writes[0].steps),
            None
        );
    }
}
