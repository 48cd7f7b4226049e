//! Generated code for whole protocols, and a driver that tries every object of one from its plans.

pub mod protocol;
mod round_trip;

use std::fmt::Debug;

use serde_json::Value as Json;
use stepmap::samples::Operations;
use stepmap::{ArmObject, Graph, Id, ObjectType, Result, json, rt};

pub use round_trip::{Counts, Operation, Outcome, Refusal, round_trip};

/// The calls of one generated struct, with JSON in place of its type.
#[derive(Clone, Copy, Debug)]
pub struct Object {
    /// Its type.
    pub object_type: fn() -> &'static ObjectType,
    /// `to_aim`, or with an instance `update`.
    pub write: fn(&mut Graph, &Json, Option<Id>) -> Result<Id>,
    /// `from_aim`.
    pub read: fn(&Graph, Id) -> Result<Json>,
    /// The values of the field at an index, read alone and spelled as in messages.
    pub attribute: fn(&Graph, Id, usize) -> Result<Vec<String>>,
    /// Whether `from_aim` gives an equal struct; if not, what it gives.
    pub differs: fn(&Graph, Id, &Json) -> Result<Option<Json>>,
    /// `remove`.
    pub remove: fn(&mut Graph, Id) -> Result<()>,
}

impl Object {
    /// The calls of `T`.
    pub const fn of<T: ArmObject + PartialEq + Debug>() -> Self {
        Self {
            object_type: T::object_type,
            write: |graph, value, id| {
                let object: T = json::from_value(graph, value)?;
                match id {
                    Some(id) => object.update(graph, id).map(|()| id),
                    None => object.to_aim(graph).map(Id::from),
                }
            },
            read: |graph, id| T::from_aim(graph, id).map(|object| json::to_value(&object)),
            attribute: |graph, id, index| {
                Ok(
                    rt::read_attribute::<T, Vec<Spelled>>(graph, id.into(), index)?
                        .into_iter()
                        .map(|value| value.0.to_string())
                        .collect(),
                )
            },
            differs: |graph, id, value| {
                let read = T::from_aim(graph, id)?;
                Ok((read != json::from_value(graph, value)?).then(|| json::to_value(&read)))
            },
            remove: |graph, id| T::remove(graph, id),
        }
    }
}

impl Operations for Object {
    fn write(&self, graph: &mut Graph, value: &Json, id: Option<Id>) -> Result<Id> {
        (self.write)(graph, value, id)
    }

    fn read(&self, graph: &Graph, id: Id) -> Result<Json> {
        (self.read)(graph, id)
    }

    fn differs(&self, graph: &Graph, id: Id, value: &Json) -> Result<Option<Json>> {
        (self.differs)(graph, id, value)
    }

    fn remove(&self, graph: &mut Graph, id: Id) -> Result<()> {
        (self.remove)(graph, id)
    }
}

/// A value of any type.
struct Spelled(rt::Datum);

impl rt::Member for Spelled {
    fn to_datum(&self) -> rt::Datum {
        self.0.clone()
    }

    fn from_datum(datum: rt::Datum, _: &Graph) -> Result<Self, rt::Datum> {
        Ok(Self(datum.in_variant("")))
    }
}

macro_rules! list_objects {
    ($($name:ident),*) => {
        /// The calls of every struct.
        pub static CALLS: &[crate::Object] = &[$(crate::Object::of::<$name>()),*];
    };
}
use list_objects;

macro_rules! generated {
    ($($(#[$condition:meta])? $name:ident),*) => {
        $(
            /// Generated objects.
            $(#[$condition])?
            pub mod $name {
                include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
            }
        )*

        /// The calls of every struct that a set of tables gives.
        ///
        /// # Panics
        ///
        /// If the set needs the corpus and the crate was built without it.
        pub fn calls(name: &str) -> &'static [Object] {
            match name {
                $($(#[$condition])? stringify!($name) => $name::CALLS,)*
                _ => panic!("set STEPMAP_CORPUS to the corpus folder"),
            }
        }
    };
}

generated!(
    notation,
    updates,
    forms,
    #[cfg(corpus)]
    ap214,
    #[cfg(corpus)]
    ap214_without_arm,
    #[cfg(corpus)]
    ap238,
    #[cfg(corpus)]
    ap210,
    #[cfg(corpus)]
    activity
);
