//! The edits of a [`Model`], and copying parts out of it and into it.
//!
//! Each edit first reads what it needs from the [`Source`], and then writes in one transaction.

mod anonymise;
mod attribute;
mod colour;
mod extract;
mod import;
mod layer;
mod part;
mod place;
mod records;
mod remove;

use std::fmt::Display;
use std::path::Path;

use stepmap::subgraph::refusal;
use stepmap::{Builtin, Error, Graph, Id, Result};
use stepmap_ap214::{AssemblyComponentRelationship, DesignDisciplineItemDefinition};

pub use self::extract::{Extract, Extractor};
pub use self::import::Imported;

use crate::Model;
use crate::component::Usage;
use crate::source::{Lookup, Source};

impl Model {
    /// A file without any part.
    pub fn new(protocol: Builtin) -> Self {
        Graph::with_schema(protocol).into()
    }

    /// Writes the file. All that was not edited stays as it was, byte for byte.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.graph().save(path)
    }

    fn edit<T>(&mut self, edit: impl FnOnce(&mut Graph) -> Result<T>) -> Result<T> {
        self.graph_mut().transaction(edit)
    }
}

fn refuse<T>(id: Id, cause: impl Display) -> Result<T> {
    Err(refusal(Some(id), cause))
}

impl Source {
    /// The error for an instance that is not what an edit is for.
    fn not_a(&self, id: Id, wanted: &str) -> Error {
        match self.graph.contains(id) {
            true => refusal(Some(id), format_args!("is not {wanted}")),
            false => refusal(Some(id), "there is no such instance"),
        }
    }

    fn require_part(&self, id: Id) -> Result<Id> {
        let is_part = self.is::<DesignDisciplineItemDefinition>(id);
        is_part
            .then_some(id)
            .ok_or_else(|| self.not_a(id, "a part's definition, as `Part::id` gives it"))
    }

    fn require_usage(&self, id: Id) -> Result<Usage> {
        let usage = self
            .is::<AssemblyComponentRelationship>(id)
            .then(|| self.usage(id));
        usage.flatten().ok_or_else(|| self.not_a(id, "a component"))
    }
}
