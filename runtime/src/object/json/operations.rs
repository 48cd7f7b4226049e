//! The operations of `ArmObject` on an object whose type is known only at run time.

use foldhash::HashSet;
use serde_json::{Map, Value as Json};

use super::{encode, entry, values_from};
use crate::object::datum::{Scalar, range_of};
use crate::object::read::{Cut, Reader, Trace};
use crate::object::{measure, write};
use crate::rt::Attribute;
use crate::{Graph, Id, ObjectType, Result, Value};

/// What can be done with objects of one type, with JSON in place of a struct.
pub trait Operations {
    /// `to_aim`, or with an instance `update`.
    fn write(&self, graph: &mut Graph, value: &Json, id: Option<Id>) -> Result<Id>;
    /// `from_aim`.
    fn read(&self, graph: &Graph, id: Id) -> Result<Json>;
    /// What `from_aim` gives, unless that equals `value`.
    fn differs(&self, graph: &Graph, id: Id, value: &Json) -> Result<Option<Json>>;
    /// `remove`.
    fn remove(&self, graph: &mut Graph, id: Id) -> Result<()>;
}

impl Operations for &'static ObjectType {
    fn write(&self, graph: &mut Graph, value: &Json, id: Option<Id>) -> Result<Id> {
        let record = entry::record(values_from(graph, self, value)?);
        match id {
            Some(id) => write::update(graph, self, id, &record).map(|()| id),
            None => write::add(graph, self, record),
        }
    }

    fn read(&self, graph: &Graph, id: Id) -> Result<Json> {
        let (mut reader, mut members) = (Reader::new(graph), Map::new());
        reader.recognise(self, id)?;
        encode::attributes(self, reader.values(self, id)?, &mut members);
        Ok(Json::Object(members))
    }

    fn differs(&self, graph: &Graph, id: Id, value: &Json) -> Result<Option<Json>> {
        let read = self.read(graph, id)?;
        let (stored, given) = (
            values_from(graph, self, &read)?,
            values_from(graph, self, value)?,
        );
        let is_same = self.rows.iter().enumerate().all(|(index, row)| {
            let [stored, given] = [&stored, &given].map(|all| &all[range_of(all, index)]);
            entry::is_same(row, stored, given)
        });
        Ok((!is_same).then_some(read))
    }

    fn remove(&self, graph: &mut Graph, id: Id) -> Result<()> {
        write::remove(graph, self, id)
    }
}

/// Where one value of an object is stored.
pub(crate) struct Location {
    /// The index of its field, counted on into the copies.
    pub row: usize,
    /// The instances from the object's own to the last of the path.
    pub instances: Vec<Id>,
    /// The instances that the value refers to, such as its target or its unit.
    pub targets: HashSet<Id>,
    pub is_measure: bool,
    /// Whether it is any Part 21 value, with its own type.
    pub is_raw: bool,
    /// The attribute of the last instance that holds it, and what stands there for it.
    pub stored: Option<(&'static Attribute, Value)>,
}

/// Where all values of the object at `id` are stored.
pub(crate) fn locations(graph: &Graph, object: &'static ObjectType, id: Id) -> Vec<Location> {
    let targets = |value: &Scalar| {
        let mut targets = HashSet::default();
        value.each_target(&mut |id| _ = targets.insert(id));
        targets
    };
    let trace = Trace::record(graph, object, id, true);
    let locations = trace.trails.iter().map(|trail| Location {
        row: trail.datum.row,
        instances: trace.links(trail).iter().map(|link| link.id).collect(),
        targets: targets(&trail.datum.scalar),
        is_measure: matches!(trail.datum.scalar, Scalar::Measure(_)),
        is_raw: matches!(trail.datum.scalar, Scalar::Raw(_)),
        stored: match (&trail.cut, &trail.datum.scalar) {
            (
                Cut::Value {
                    attribute,
                    value: Some(value),
                    ..
                },
                _,
            ) => Some((attribute, Value::clone(value))),
            (Cut::Measure, Scalar::Measure(it)) => {
                Some((&measure::VALUE, Value::typed(&it.quantity, it.value)))
            }
            _ => None,
        },
    });
    locations.collect()
}
