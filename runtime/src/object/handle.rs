//! Typed references between objects.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use stepmap_schema::Type;

use super::read::{Reader, absence, describe};
use super::rt::Entities;
use crate::graph::Origin;
use crate::{ArmObject, Error, ErrorKind, Graph, Id, ObjectType, Result};

/// A reference to the instance of a `T`. It stays valid when the graph is saved and opened again.
///
/// The type guides the programmer. Whether the instance really is a `T` is checked where the
/// reference is read from or written to a graph.
///
/// # On another graph
///
/// A reference is an instance's number, and means something only in the graph that gave it, in the
/// clones of that graph, and in the graphs opened from what they saved. On any other it would
/// name whatever has that number. That is an error where it can be told for sure: where the
/// younger of the two graphs began empty, by [`Graph::new`] or [`Graph::with_schema`]. So a
/// reference that is copied from an opened file into a graph made afterwards is refused, by all
/// that takes a `Ref` or an object that holds one.
///
/// These are **not** caught, and bind to the instance with that number if its type fits:
///
/// - The younger graph was opened, as when both were. Its file may be one that the older graph saved.
/// - The graphs are clones, or of one file, and each has since given the number to an instance of its own.
/// - The instance was made in a [transaction](Graph::transaction) that was undone.
/// - The reference was made from a number, by [`Ref::new`] or by serde, or has become an [`Id`]: in
///   a [`Measure`](crate::Measure), a [`Value`](crate::Value), or a method of [`Graph`].
///
/// `Ref::new(other.id())` therefore carries a number over on purpose. Equality, order and hashing
/// go by the number alone.
pub struct Ref<T> {
    id: Id,
    origin: Origin,
    target: PhantomData<fn() -> T>,
}

/// An [`Id`], or a [`Ref`] of any type.
pub trait AnyRef: Into<Id> + Copy {
    /// Its number, unless it is a reference of an unrelated graph.
    #[doc(hidden)]
    fn id_in(self, graph: &Graph, kind: ErrorKind) -> Result<Id>;
}

impl AnyRef for Id {
    fn id_in(self, _: &Graph, _: ErrorKind) -> Result<Id> {
        Ok(self)
    }
}

impl<T> AnyRef for Ref<T> {
    #[inline]
    fn id_in(self, graph: &Graph, kind: ErrorKind) -> Result<Id> {
        match self.origin.is_unrelated_to(graph.origin) {
            true => Err(of_another_graph(self.id, kind)),
            false => Ok(self.id),
        }
    }
}

#[cold]
pub(super) fn of_another_graph(id: Id, kind: ErrorKind) -> Error {
    let message = format!("the reference {id} is from another graph; use one that this graph gave");
    Error::new(kind, message).with_code("other-graph")
}

/// Says that every `Self` is a `T` too.
pub trait SubtypeOf<T> {}

/// What a [`Ref`] can refer to: an object, or a marker for a target that has no table.
pub trait Target {
    /// What its instance is.
    const ENTITIES: Entities = &[];
    /// The entity or select, if it stands for one of the AIM.
    const AIM_TYPE: &'static str = "";

    /// The table's mapping, if there is one.
    fn mapping() -> Option<&'static ObjectType> {
        None
    }
}

impl<T: ArmObject> Target for T {
    const ENTITIES: Entities = <T as ArmObject>::ENTITIES;

    fn mapping() -> Option<&'static ObjectType> {
        Some(T::object_type())
    }
}

/// `Ref<Id>` refers to any instance.
impl Target for Id {}

impl<T> Ref<T> {
    /// A reference to the instance `id`.
    pub const fn new(id: Id) -> Self {
        Self::from_graph(id, Origin::UNKNOWN)
    }

    pub(crate) const fn from_graph(id: Id, origin: Origin) -> Self {
        Self {
            id,
            origin,
            target: PhantomData,
        }
    }

    pub(super) const fn origin(self) -> Origin {
        self.origin
    }

    /// The instance.
    pub const fn id(self) -> Id {
        self.id
    }

    /// The same instance as another type, after a check that it is one.
    ///
    /// Of a target that has no table, only the instance's existence can be checked.
    pub fn checked_cast<U: Target>(self, graph: &Graph) -> Result<Ref<U>> {
        let id = self.id_in(graph, ErrorKind::Read)?;
        check(graph, id, U::mapping(), U::AIM_TYPE).map(|()| Ref::from_graph(id, graph.origin))
    }

    /// The same instance as another type, without a check. Prefer [`upcast`](Self::upcast), which
    /// the compiler checks, or [`checked_cast`](Self::checked_cast).
    pub const fn cast<U>(self) -> Ref<U> {
        Ref::from_graph(self.id, self.origin)
    }

    /// The same instance as one of its supertypes, or as an AIM entity or select that it always is.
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

    /// Puts another object in the place of this one, which is removed. The new object gets the
    /// instance number, so all that referred to the old one refers to it. That serves for what
    /// [`update`](ArmObject::update) refuses: another `kind`, or another type.
    ///
    /// # Errors
    ///
    /// If the new object cannot be written, or if the schema does not let one of those referrers
    /// refer to it. The graph is then as it was.
    pub fn replace<U: ArmObject>(self, graph: &mut Graph, with: &U) -> Result<Ref<U>>
    where
        T: ArmObject,
    {
        let (old, record) = ((T::object_type(), self.id), super::Record::of(with));
        super::write::replace(graph, old, U::object_type(), record).map(|()| self.cast())
    }
}

fn check(graph: &Graph, id: Id, object: Option<&'static ObjectType>, aim_type: &str) -> Result<()> {
    if let Some(object) = object {
        return Reader::new(graph).recognise(object, id);
    }
    let schema = graph.dictionary();
    let is_admitted = |named| {
        graph
            .leaves(id)
            .iter()
            .any(|&it| schema.admits(&Type::Named(named), it))
    };
    let message = if !graph.contains(id) {
        absence(graph, id)
    } else if schema
        .lookup(aim_type)
        .is_some_and(|named| !is_admitted(named))
    {
        format!("{} is no {aim_type}", describe(graph, id))
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Read, message).at_instance(id))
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
