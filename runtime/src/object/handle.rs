//! Typed references between objects.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use crate::{ArmObject, Graph, Id, ObjectType, Result};

/// A reference to the instance of a `T`. It stays valid when the graph is saved and opened again.
///
/// The type guides the programmer. Whether the instance really is a `T` is checked where the
/// reference is read from or written to a graph.
pub struct Ref<T> {
    id: Id,
    target: PhantomData<fn() -> T>,
}

/// Says that every `Self` is a `T` too.
pub trait SubtypeOf<T> {}

/// What a [`Ref`] can refer to: an object, or a marker for a target that has no table.
pub trait Target {
    /// The table's mapping, if there is one.
    fn mapping() -> Option<&'static ObjectType> {
        None
    }
}

impl<T: ArmObject> Target for T {
    fn mapping() -> Option<&'static ObjectType> {
        Some(T::object_type())
    }
}

/// `Ref<Id>` refers to any instance.
impl Target for Id {}

impl<T> Ref<T> {
    /// A reference to the instance `id`.
    pub const fn new(id: Id) -> Self {
        Self {
            id,
            target: PhantomData,
        }
    }

    /// The instance.
    pub const fn id(self) -> Id {
        self.id
    }

    /// The same instance as another type.
    pub const fn cast<U>(self) -> Ref<U> {
        Ref::new(self.id)
    }

    /// The same instance as one of its supertypes.
    pub const fn upcast<U>(self) -> Ref<U>
    where
        T: SubtypeOf<U>,
    {
        self.cast()
    }

    /// Reads the object.
    pub fn read(self, graph: &Graph) -> Result<T>
    where
        T: ArmObject,
    {
        T::from_aim(graph, self)
    }
}

impl<T> From<Id> for Ref<T> {
    fn from(id: Id) -> Self {
        Self::new(id)
    }
}

impl<T> From<Ref<T>> for Id {
    fn from(handle: Ref<T>) -> Self {
        handle.id
    }
}

impl<T> From<Ref<T>> for crate::Value {
    fn from(handle: Ref<T>) -> Self {
        Self::Ref(handle.id)
    }
}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<T> {}

impl<T> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<T> Eq for Ref<T> {}

impl<T> PartialOrd for Ref<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Ref<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.id.cmp(&other.id)
    }
}

impl<T> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl<T> fmt::Display for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.id, f)
    }
}

impl<T> fmt::Debug for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.id, f)
    }
}

/// Instances are spelled `"#12"`.
#[cfg(feature = "serde")]
mod spelling {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use super::{Id, Ref};

    impl Serialize for Id {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_str(self)
        }
    }

    impl<'de> Deserialize<'de> for Id {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            String::deserialize(deserializer)?
                .parse()
                .map_err(de::Error::custom)
        }
    }

    impl<T> Serialize for Ref<T> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            self.id.serialize(serializer)
        }
    }

    impl<'de, T> Deserialize<'de> for Ref<T> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            Id::deserialize(deserializer).map(Self::new)
        }
    }
}
