//! The iterator over objects of one type, and the searches that give one.

use std::marker::PhantomData;

use stepmap_schema::Order;

use super::object_type::Read;
use super::read::Reader;
use crate::graph::Origin;
use crate::{AnyRef, ArmObject, Error, ErrorKind, Graph, Id, Ref, Result};

/// Objects of one type by ascending instance number, each with its reference. One that cannot be
/// read has its error, and stops no other.
///
/// To stop at the first error instead, collect [`objects`](Self::objects) or
/// [`entries`](Self::entries) into a `Result<Vec<_>>`.
pub struct All<'g, T> {
    reader: Reader<'g>,
    origin: Origin,
    ids: std::vec::IntoIter<Id>,
    /// Why the graph cannot be searched at all; it comes as the error of `#0`.
    refusal: Option<Error>,
    object: PhantomData<fn() -> T>,
}

impl<'g, T: ArmObject> All<'g, T> {
    pub(super) fn new(graph: &'g Graph, found: Result<Vec<Id>>) -> Self {
        let (ids, refusal) = match found {
            Ok(ids) => (ids, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        Self {
            reader: Reader::new(graph),
            origin: graph.origin,
            ids: ids.into_iter(),
            refusal,
            object: PhantomData,
        }
    }

    /// The objects without their references: `Item::all(&graph).objects().collect::<Result<Vec<_>>>()?`.
    pub fn objects(self) -> impl ExactSizeIterator<Item = Result<T>> + use<'g, T> {
        self.map(|(_, object)| object)
    }

    /// The objects with their references, as results that collect into a `Vec` or a map.
    pub fn entries(self) -> impl ExactSizeIterator<Item = Result<(Ref<T>, T)>> + use<'g, T> {
        self.map(|(id, object)| Ok((id, object?)))
    }

    /// The references alone. No object is read, so it is quick, and broken objects are among them.
    ///
    /// # Errors
    ///
    /// If the file was opened without the schema that the objects need, or a `find_by_..` was given a
    /// reference of another graph.
    pub fn refs(self) -> Result<Vec<Ref<T>>> {
        let refs = self.ids.map(|id| Ref::from_graph(id, self.origin));
        self.refusal.map_or_else(|| Ok(refs.collect()), Err)
    }
}

/// The objects that `steps` lead to from `target`.
pub fn find_by<T: ArmObject>(graph: &Graph, target: impl AnyRef, steps: Read) -> All<'_, T> {
    let target = target.id_in(graph, ErrorKind::Read);
    All::new(
        graph,
        target.and_then(|id| referring(graph, T::object_type(), id, steps)),
    )
}

fn referring(
    graph: &Graph,
    object: &'static crate::ObjectType,
    target: Id,
    steps: Read,
) -> Result<Vec<Id>> {
    object.check_schema(graph)?;
    let mut reader = Reader::new(graph);
    let mut ids = reader.reached(target, steps);
    ids.order();
    ids.dedup();
    ids.retain(|&id| reader.claims(object, id));
    Ok(ids)
}

impl<T: ArmObject> Iterator for All<'_, T> {
    type Item = (Ref<T>, Result<T>);

    fn next(&mut self) -> Option<Self::Item> {
        let Some(id) = self.ids.next() else {
            return self
                .refusal
                .take()
                .map(|error| (Ref::new(Id::new(0)), Err(error)));
        };
        let fields = self.reader.fields(T::object_type(), id);
        Some((
            Ref::from_graph(id, self.origin),
            fields.and_then(|mut fields| T::from_fields(&mut fields)),
        ))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.ids.len() + usize::from(self.refusal.is_some());
        (count, Some(count))
    }
}

impl<T: ArmObject> ExactSizeIterator for All<'_, T> {}

impl<T> std::fmt::Debug for All<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("All")
            .field("remaining", &self.ids.len())
            .finish_non_exhaustive()
    }
}
