//! Adding, updating and removing objects. Each is one transaction on the graph.
//!
//! An add runs the generated function that makes the object's instance, and then each field's
//! function once for each of its values. These call the steps of a [`Draft`], and `finish` then
//! fills in defaults and checks the new instances against the schema. An `update` first takes the
//! old values out (`clear`), and like a removal it deletes what has lost its use (`prune`).

mod clear;
mod conditions;
mod constants;
mod draft;
mod finish;
mod ownership;
mod prune;
mod refusals;
mod rejoin;
mod replace;
mod select;
mod store;
mod update;
mod values;

pub use draft::Draft;
pub(super) use replace::replace;
pub(super) use update::update;

use stepmap_schema::CollectVec;

use super::datum::{self, Datum, Record, Scalar, range_of};
use super::object_type::{Count, Role, Row};
use super::read::{Reader, Trace};
use crate::{Error, Graph, Id, ObjectType, Result};
use ownership::Ownership;
use refusals::{read_back_error, refusal};

fn atomically<T>(graph: &mut Graph, change: impl FnOnce(&mut Graph) -> Result<T>) -> Result<T> {
    graph.begin();
    let result = change(graph);
    match result {
        Ok(_) => graph.commit(),
        Err(_) => graph.rollback(),
    }
    result
}

fn is_same(row: &Row, first: &[Datum], second: &[Datum]) -> bool {
    if row.count == Count::List {
        first == second
    } else {
        datum::same_values(first, second)
    }
}

/// The indices of the rows, in the order in which they are written.
fn in_order(object: &ObjectType) -> impl Iterator<Item = usize> {
    (0..object.written.len()).map(|index| object.order.get(index).copied().unwrap_or(index))
}

/// Repeats the values of the fields that a table stores twice, with `copy:`. A copy has no languages.
fn add_copies(object: &ObjectType, values: &mut Vec<Datum>) {
    for (&source, row) in object.copied.iter().zip(object.rows.len()..) {
        let copy = |datum: &Datum| match &datum.scalar {
            Scalar::Translated(text) => Datum {
                scalar: Scalar::Text(text.text.clone()),
                row,
                ..*datum
            },
            _ => Datum {
                row,
                ..datum.clone()
            },
        };
        let mut copies = values[range_of(values, source)]
            .iter()
            .map(copy)
            .collect_vec();
        values.append(&mut copies);
    }
}

pub(super) fn add(graph: &mut Graph, object: &'static ObjectType, record: Record) -> Result<Id> {
    let result = atomically(graph, |graph| {
        let given = object.verifies.then(|| record.values.clone());
        let id = write_new(graph, object, record.values)?;
        given.map_or(Ok(id), |given| {
            verify(graph, object, id, &given).map(|()| id)
        })
    });
    result.map_err(|error| error.in_object(object.name()))
}

fn write_new(graph: &mut Graph, object: &'static ObjectType, mut values: Vec<Datum>) -> Result<Id> {
    let create = object
        .create
        .map_err(|reason| refusal("not-writable", format!("it cannot be written: {reason}")))?;
    add_copies(object, &mut values);
    let mut draft = Draft::new(graph, object, None);
    let mut create = Some(create);
    for index in in_order(object) {
        let (row, range) = (object.written[index], range_of(&values, index));
        if !matches!(row.role, Role::Identity) {
            create.take().map_or(Ok(()), |create| draft.run(create))?;
        }
        draft.write_row(row, &mut values[range])?;
    }
    create.map_or(Ok(()), |create| draft.run(create))?;
    draft.finish()
}

/// Reads a new object back. Rows that overlap in the AIM may see each other's values.
fn verify(graph: &Graph, object: &'static ObjectType, id: Id, given: &[Datum]) -> Result<()> {
    let unreadable = |error: Error| {
        let attribute = object
            .rows
            .iter()
            .map(|row| row.name)
            .find(|name| error.attribute() == Some(name));
        let error = refusal(
            "unreadable",
            format!("it could not be read back: {}", error.message()),
        );
        attribute.map_or(error.clone(), |attribute| error.in_attribute(attribute))
    };
    let mut reader = Reader::new(graph);
    reader.recognise(object, id).map_err(unreadable)?;
    let read = reader.values(object, id).map_err(unreadable)?;
    for (index, row) in object.rows.iter().enumerate() {
        let read = &read[range_of(read, index)];
        if !is_same(row, &given[range_of(given, index)], read) {
            return Err(read_back_error(object, index, given, read));
        }
    }
    Ok(())
}

pub(super) fn remove(graph: &mut Graph, object: &'static ObjectType, id: Id) -> Result<()> {
    let result = atomically(graph, |graph| {
        Reader::new(graph).recognise(object, id)?;
        let ownership = Ownership::new(id, &mut Trace::new(graph, object, id), &[]);
        let mut draft = Draft::new(graph, object, Some(ownership));
        draft.remove_root(id)?;
        draft.finish().map(drop)
    });
    result.map_err(|error| error.in_object(object.name()).at_instance(id))
}
