//! Reads objects attribute by attribute, so that a fault costs only what depends on it.

use stepmap::{ArmObject, Error, Graph, Ref, Result};

/// A graph, and the errors that reading it has given so far.
pub struct Source<'g> {
    pub graph: &'g Graph,
    errors: Vec<Error>,
}

impl<'g> Source<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            errors: Vec::new(),
        }
    }

    /// The objects of a type, unread.
    pub fn ids<T: ArmObject>(&mut self) -> Vec<Ref<T>> {
        let ids = self.keep(T::object_type().ids(self.graph));
        ids.into_iter().flatten().map(Ref::new).collect()
    }

    /// The objects of a type that can be read.
    pub fn all<T: ArmObject>(&mut self) -> Vec<(Ref<T>, T)> {
        T::all(self.graph)
            .filter_map(|(id, object)| Some((id, self.keep(object)?)))
            .collect()
    }

    /// An object or one of its attributes, if it can be read.
    pub fn get<T, V>(&mut self, id: Ref<T>, read: fn(&Graph, Ref<T>) -> Result<V>) -> Option<V> {
        self.keep(read(self.graph, id))
    }

    /// The object, if the instance is one of this type and can be read.
    pub fn cast<T: ArmObject, U>(&mut self, id: Ref<U>) -> Option<T> {
        let is_one = T::object_type().recognises(self.graph, id);
        is_one.then(|| self.get(id.cast(), T::from_aim))?
    }

    fn keep<V>(&mut self, result: Result<V>) -> Option<V> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    /// The errors in the order of their instances, each once.
    pub fn into_errors(mut self) -> Vec<Error> {
        self.errors
            .sort_by_cached_key(|error| (error.instance(), error.to_string()));
        self.errors.dedup_by_key(|error| error.to_string());
        self.errors
    }
}
