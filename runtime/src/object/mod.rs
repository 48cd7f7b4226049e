//! Application objects on the graph: the trait that generated code implements, and the
//! primitives that it calls.
//!
//! A generated field is two functions, one that reads with a [`Walk`](read::Walk) and one that
//! writes with a [`Draft`](write::Draft). All that does not depend on the path is here, once and
//! not generic, so that a protocol of a thousand objects still compiles quickly.

mod all;
mod datum;
mod former_names;
mod handle;
#[cfg(feature = "json")]
pub mod json;
mod language;
mod macros;
mod measure;
mod object_type;
pub(crate) mod program;
mod read;
pub mod rt;
mod small_set;
mod specific;
mod symbol;
mod text;
mod write;

pub use all::All;
pub use handle::{AnyRef, Ref, SubtypeOf};
pub use measure::Measure;
pub use object_type::ObjectType;
pub use specific::Supertype;
pub use text::{Language, Text, Translation};

use crate::{ErrorKind, Graph, Result};
use datum::{Fields, Record};
use read::Reader;

/// An application object: a struct that a mapping table stores as instances in a [`Graph`].
///
/// The generator and the derive macro implement it. They also give the struct these methods as
/// its own, so the trait needs importing only for generic code.
pub trait ArmObject: Sized {
    #[doc(hidden)]
    const ENTITIES: rt::Entities = &[];

    /// The object's name, attributes and mapping.
    fn object_type() -> &'static ObjectType;

    #[doc(hidden)]
    fn from_fields(fields: &mut Fields<'_>) -> Result<Self>;

    #[doc(hidden)]
    fn to_fields(&self, record: &mut Record);

    /// Every object of this type or a subtype, by ascending instance number.
    /// One that cannot be read has its error, and stops no other.
    fn all(graph: &Graph) -> All<'_, Self> {
        All::new(graph, Self::object_type().ids(graph))
    }

    /// Reads the object whose instance is `id`.
    fn from_aim(graph: &Graph, id: impl Into<Ref<Self>>) -> Result<Self> {
        let (id, mut reader) = (id.into().id_in(graph, ErrorKind::Read)?, Reader::new(graph));
        reader.recognise(Self::object_type(), id)?;
        Self::from_fields(&mut reader.fields(Self::object_type(), id)?)
    }

    /// Writes the object as new instances. If that fails, the graph is as it was.
    fn to_aim(&self, graph: &mut Graph) -> Result<Ref<Self>> {
        let record = Record::of(self);
        record.check_references(Self::object_type(), graph)?;
        write::add(graph, Self::object_type(), record).map(|id| Ref::from_graph(id, graph.origin))
    }

    /// Makes the object at `id` equal to this one, and touches only what differs.
    ///
    /// An instance that others share is split, not changed, and instances that the change leaves
    /// unused are removed. If that fails, the graph is as it was.
    fn update(&self, graph: &mut Graph, id: impl Into<Ref<Self>>) -> Result<()> {
        let id = id.into().id_in(graph, ErrorKind::Write)?;
        let record = Record::of(self);
        record.check_references(Self::object_type(), graph)?;
        write::update(graph, Self::object_type(), id, &record)
    }

    /// Removes the object at `id` with the instances that only it uses. Its targets stay.
    ///
    /// It is an error if something else still refers to it; the graph is then as it was.
    fn remove(graph: &mut Graph, id: impl Into<Ref<Self>>) -> Result<()> {
        let id = id.into().id_in(graph, ErrorKind::Write)?;
        write::remove(graph, Self::object_type(), id)
    }
}
