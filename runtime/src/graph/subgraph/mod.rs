//! Copying and removing all that belongs to something, for `stepmap-cad`. It is no part of the API.
//!
//! References in a STEP file point from a statement to its subject: a colour refers to its solid,
//! and a shape to its part. So what belongs to a part cannot be found by following references from
//! it, and following them both ways finds the whole file. The caller therefore says which instances
//! are [`Anchor`]s and of what [`Kind`] the others are. No entity is named here.
//!
//! | Step | Module | Cost |
//! |---|---|---|
//! | Attach each statement to what it is about | `index` | Once for a graph |
//! | Select some anchors with their statements | `select` | What is selected |
//! | Write the selection as a file, or add it to a graph | `write`, `import` | The same |
//!
//! `remove` is the opposite of selecting. It needs no index, and looks only at what it removes.

mod import;
mod index;
mod lists;
mod remove;
mod select;
mod texts;
mod write;

use std::fmt::Display;

use stepmap_schema::Slot;

pub use self::import::{Copied, Loss};
pub use self::index::Index;
pub use self::remove::{Removal, remove};
pub use self::select::Selection;
pub use self::texts::{omit_comments, replace_texts};
pub use self::write::save_text;

use super::{Graph, Id, Value};
use crate::{Error, ErrorKind, Result};

/// What the instances of one entity are to a selection.
#[derive(Clone, Copy, Debug, Default)]
pub struct Kind {
    /// Statements are made about it, as about a face. A unit or a colour is only used.
    pub is_subject: bool,
    /// It is a statement even if others refer to it, as a style that another overrides.
    pub is_statement: bool,
    /// It is wrong without any one of its members, as a shell.
    pub is_whole: bool,
    /// It lists things of many owners, though it is of a kind that is whole.
    pub is_collection: bool,
    /// A collection that has it says nothing about it, as with a coordinate frame.
    pub is_incidental: bool,
    /// Each selection needs one, if the graph has one.
    pub is_required: bool,
}

/// An instance that is selected by the caller or by a reference, and never for being about another.
///
/// A statement about several anchors belongs to the last in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchor {
    /// A model of a part.
    Model,
    /// An item.
    Item,
    /// A version.
    Version,
    /// A part.
    Definition,
    /// Something that places a use. The statements about that use select it.
    Placement,
    /// A use of a part.
    Usage,
}

/// The error for an edit that cannot be made.
pub fn refusal(instance: Option<Id>, cause: impl Display) -> Error {
    let error = Error::new(ErrorKind::Write, cause.to_string());
    instance.into_iter().fold(error, Error::at_instance)
}

/// Adds `member` to the set of `holder` that can have it, in constant time.
pub fn add_member(graph: &mut Graph, holder: Id, member: Id) -> Result<()> {
    let admits = |slot: &&Slot| {
        lists::set_of(graph.dictionary(), slot)
            .is_some_and(|set| graph.fits(&Value::Ref(member), &set.member).is_ok())
    };
    let Some(slot) = graph.slots(holder).iter().find(admits) else {
        return Err(refusal(Some(holder), format_args!("cannot hold {member}")));
    };
    if !graph.holds(holder, slot.attribute, member) {
        graph.push_member(holder, slot.attribute, Value::Ref(member));
    }
    Ok(())
}

/// Takes `member` out of a set of `holder`. It is false, and nothing happens, if the holder has it
/// in another way or cannot do without it.
pub fn take_member(graph: &mut Graph, holder: Id, member: Id) -> bool {
    let slots = graph.slots(holder).iter();
    let mut holding = slots.filter(|slot| graph.holds(holder, slot.attribute, member));
    let (Some(slot), None) = (holding.next(), holding.next()) else {
        return false;
    };
    let Some(set) = lists::set_of(graph.dictionary(), slot) else {
        return false;
    };
    let (attribute, least) = (slot.attribute, set.lower.max(1) as usize);
    // A damaged set may have a member twice.
    while graph.holds(holder, attribute, member) {
        let count = graph.member_count(holder, attribute);
        if count > least {
            graph.remove_member(holder, attribute, &Value::Ref(member));
        }
        if graph.member_count(holder, attribute) == count {
            return false;
        }
    }
    true
}

/// Has a new instance saved after all others, for readers that let the last statement win.
pub fn save_last(graph: &mut Graph, id: Id) {
    graph.saved_last.insert(id);
}
