//! Stage 5: plans become the calls of the runtime's engine that read and write each field.
//!
//! ```text
//! path: action.chosen_method -> action_method.name
//! ```
//!
//! is read by `forward(chosen_method)` and then `text(name)`. `emit` prints these calls as Rust, and
//! the runtime's feature `tables` makes them without compiling. Neither decides anything more.

mod read;
mod write;

pub use read::{ReadCall, Reading, TargetCall};
pub use write::{Arm, When};

use crate::pattern::{Place, Schema};
use crate::plan::{Field, Object, Origin};
use crate::vectors::CollectVec;

/// Gives the calls for the parts of a plan.
#[derive(Clone, Copy)]
pub struct Calls<'a> {
    schema: Schema<'a>,
}

impl<'a> Calls<'a> {
    /// For plans that were made with this schema.
    pub fn new(schema: Schema<'a>) -> Self {
        Self { schema }
    }
}

impl Object {
    /// For each copy, the index of the field that it repeats.
    pub fn copied_fields(&self) -> Vec<usize> {
        let source = |copy: &Field| self.fields.iter().position(|it| it.name == copy.name);
        self.copies.iter().filter_map(source).collect_vec()
    }
}

impl Field {
    /// The name by which the runtime knows a variant: empty if it is the only one.
    pub fn variant_name(&self, variant: usize) -> &str {
        match &self.variants[..] {
            [_] => "",
            variants => &variants[variant].name,
        }
    }

    /// The attribute that it fills, if that is one of the object's inner instances.
    pub fn inner_place(&self) -> Option<Place> {
        let path = self.paths.first()?;
        let hop = path.route.hops.first();
        let place = hop.map_or(path.storage.place(), |hop| hop.edge.place());
        place.filter(|_| matches!(self.origin, Origin::InnerAttribute(_)))
    }
}
