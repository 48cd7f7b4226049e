//! Adding, updating and removing objects. Each is one transaction on the graph.

mod clear;
mod constants;
mod draft;
mod finish;
mod ownership;
mod prune;
mod store;
mod values;

use foldhash::HashSet;

pub use draft::Draft;

use super::datum::{self, Datum, Record, Scalar, range_of};
use super::object_type::{Count, Role, Row};
use super::read::{self, Reader, Tenure, Trace, Trail};
use crate::{Error, ErrorKind, Graph, Id, ObjectType, Result};
use ownership::Ownership;

/// How often an update may go over an object. A split or a changed target can take the value of
/// another field with it, which the next round then writes anew.
const ROUNDS: usize = 4;

fn atomically<T>(graph: &mut Graph, change: impl FnOnce(&mut Graph) -> Result<T>) -> Result<T> {
    graph.begin();
    let result = change(graph);
    match result {
        Ok(_) => graph.commit(),
        Err(_) => graph.rollback(),
    }
    result
}

fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Write, message)
}

fn is_same(row: &Row, first: &[Datum], second: &[Datum]) -> bool {
    if row.count == Count::List {
        first == second
    } else {
        datum::same_values(first, second)
    }
}

fn read_back_error(row: &Row, given: &[Datum], read: &[Datum]) -> Error {
    let (given, read) = (datum::listed(given), datum::listed(read));
    refusal(format!("it is given as {given} but would read back as {read}, since the table stores it in instances that other attributes use too")).in_attribute(row.name)
}

/// The indices of the rows, in the order in which they are written.
fn in_order(object: &ObjectType) -> impl Iterator<Item = usize> {
    (0..object.written.len()).map(|index| object.order.get(index).copied().unwrap_or(index))
}

/// Appends the values of the second places.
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
        let copies: Vec<Datum> = values[range_of(values, source)].iter().map(copy).collect();
        values.extend(copies);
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
        .map_err(|reason| refusal(format!("it cannot be written: {reason}")))?;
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

fn verify(graph: &Graph, object: &'static ObjectType, id: Id, given: &[Datum]) -> Result<()> {
    let unreadable = |error: Error| {
        let attribute = object
            .rows
            .iter()
            .map(|row| row.name)
            .find(|name| error.attribute() == Some(name));
        let error = refusal(format!("it could not be read back: {}", error.message()));
        attribute.map_or(error.clone(), |attribute| error.in_attribute(attribute))
    };
    let mut reader = Reader::new(graph);
    reader.recognise(object, id).map_err(unreadable)?;
    let read = reader.values(object, id).map_err(unreadable)?;
    for (index, row) in object.rows.iter().enumerate() {
        let (given, read) = (&given[range_of(given, index)], &read[range_of(read, index)]);
        if !is_same(row, given, read) {
            return Err(read_back_error(row, given, read));
        }
    }
    Ok(())
}

pub(super) fn update(
    graph: &mut Graph,
    object: &'static ObjectType,
    id: Id,
    record: &Record,
) -> Result<()> {
    let result = atomically(graph, |graph| {
        let mut rounds = 0;
        loop {
            Reader::new(graph).recognise(object, id)?;
            let trace = Trace::new(graph, object, id);
            let changed = changed_rows(object, &trace, &record.values)?;
            let Some((index, read)) = changed.first() else {
                return Ok(());
            };
            if rounds == ROUNDS {
                return Err(read_back_error(
                    object.rows[*index],
                    &record.values[range_of(&record.values, *index)],
                    read,
                ));
            }
            rounds += 1;
            let mut changed: Vec<usize> = changed.iter().map(|(index, _)| *index).collect();
            let copies: Vec<usize> = object
                .copied
                .iter()
                .zip(object.rows.len()..)
                .filter(|(source, _)| changed.contains(source))
                .map(|(_, copy)| copy)
                .collect();
            changed.extend(copies);
            let mut wanted = record.values.clone();
            add_copies(object, &mut wanted);
            rewrite(graph, object, id, &trace, &changed, &wanted)?;
        }
    });
    result.map_err(|error| error.in_object(object.name()).at_instance(id))
}

/// The rows whose values in the graph are not the wanted ones, with those values.
fn changed_rows(
    object: &ObjectType,
    trace: &Trace,
    wanted: &[Datum],
) -> Result<Vec<(usize, Vec<Datum>)>> {
    let mut changed = Vec::new();
    for (index, row) in object.rows.iter().enumerate() {
        if let Some(fault) = trace.fault_of(index) {
            return Err(fault.clone().in_attribute(row.name));
        }
        let mut read: Vec<Datum> = trace.values_of(index).cloned().collect();
        read::settle(row, index, &mut read, 0);
        if !is_same(row, &wanted[range_of(wanted, index)], &read) {
            changed.push((index, read));
        }
    }
    Ok(changed)
}

fn rewrite(
    graph: &mut Graph,
    object: &'static ObjectType,
    id: Id,
    trace: &Trace,
    changed: &[usize],
    wanted: &[Datum],
) -> Result<()> {
    // The members that stay in a set keep their instances.
    let keeps_members = |index: usize| {
        object.written[index].count == Count::Set
            && matches!(object.written[index].role, Role::Plain)
    };
    let wanted_members: HashSet<(usize, &Datum)> = wanted
        .iter()
        .filter(|datum| changed.contains(&datum.row))
        .map(|datum| (datum.row, datum))
        .collect();
    let is_stale = |trail: &Trail| {
        let row = trail.datum.row;
        changed.contains(&row)
            && !(keeps_members(row) && wanted_members.contains(&(row, &trail.datum)))
    };
    let lost: HashSet<Id> = trace
        .trails
        .iter()
        .filter(|trail| is_stale(trail))
        .filter_map(|trail| trail.datum.as_id())
        .collect();
    let loses_lender = |trail: &Trail| {
        trail
            .links
            .iter()
            .any(|link| link.tenure == Tenure::Borrowed && lost.contains(&link.id))
    };
    let (stale, kept): (Vec<&Trail>, Vec<&Trail>) = trace
        .trails
        .iter()
        .partition(|trail| is_stale(trail) || loses_lender(trail));

    let mut draft = Draft::new(
        graph,
        object,
        Some(Ownership::new(id, trace, &kept, wanted)),
    );
    draft.remember_slots(&kept, &stale);
    for trail in stale {
        draft
            .clear(trail)
            .map_err(|error| error.in_attribute(object.written[trail.datum.row].name))?;
    }
    let kept: HashSet<(usize, &Datum)> = kept
        .iter()
        .map(|trail| (trail.datum.row, &trail.datum))
        .collect();
    for index in in_order(object) {
        let mut values = wanted[range_of(wanted, index)].to_vec();
        if matches!(object.written[index].role, Role::Inner(_)) || changed.contains(&index) {
            values.retain(|datum| !keeps_members(index) || !kept.contains(&(index, datum)));
            draft.write_row(object.written[index], &mut values)?;
        }
    }
    draft.finish().map(drop)
}

pub(super) fn remove(graph: &mut Graph, object: &'static ObjectType, id: Id) -> Result<()> {
    let result = atomically(graph, |graph| {
        Reader::new(graph).recognise(object, id)?;
        let trace = Trace::new(graph, object, id);
        let mut draft = Draft::new(graph, object, Some(Ownership::new(id, &trace, &[], &[])));
        draft.remove_root(id)?;
        draft.finish().map(drop)
    });
    result.map_err(|error| error.in_object(object.name()).at_instance(id))
}
