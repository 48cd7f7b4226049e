//! Updating an object: only the fields that differ from what is stored are written.
//!
//! A traced read gives each stored value with its trail, which is the chain of instances that leads
//! to it. To change an appearance's lustre, the old text is cleared at the end of its trail, the
//! field is written as in an add, but through the instances that are there, and whatever has lost
//! its use is deleted. Then the object is read again, to see that it has the wanted values.

use std::borrow::Cow;

use super::draft::Draft;
use super::ownership::Ownership;
use super::refusals::read_back_error;
use super::{add_copies, atomically, in_order, is_same};
use crate::object::datum::{Datum, Record, range_of};
use crate::object::object_type::{Count, Role};
use crate::object::read::{self, Cut, Link, Owner, Reader, Trace, Trail};
use crate::object::small_set::SmallSet;
use crate::{Graph, Id, ObjectType, Result};

/// How often an update may go over an object. A copied instance or a changed target can take the
/// value of another field with it, which the next round then writes anew.
const ROUNDS: usize = 4;

/// What becomes of the instances that led to a changed field's old value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OldInstances {
    /// The new value is written through them, so they keep their numbers and unmapped values.
    Reuse,
    /// They are deleted first. That is needed where the new value takes another path: one target
    /// may hang directly on an attribute that held a chain of instances for the other.
    Replace,
}

pub(in crate::object) fn update(
    graph: &mut Graph,
    object: &'static ObjectType,
    id: Id,
    record: &Record,
) -> Result<()> {
    let mut run = |old| {
        atomically(graph, |graph| {
            run_rounds(graph, object, id, &record.values, old)
        })
    };
    let result = match run(OldInstances::Reuse) {
        Err(error) if error.code() == Some("two-values") => run(OldInstances::Replace),
        result => result,
    };
    result.map_err(|error| error.in_object(object.name()).at_instance(id))
}

fn run_rounds(
    graph: &mut Graph,
    object: &'static ObjectType,
    id: Id,
    values: &[Datum],
    old: OldInstances,
) -> Result<()> {
    let mut rounds = 0;
    loop {
        let mut reader = Reader::new(graph);
        reader.recognise(object, id)?;
        // One round is nearly always enough, and a plain read shows that at less cost than a trace.
        if rounds > 0 && has_values(&mut reader, object, id, values) {
            return Ok(());
        }
        let trace = Trace::new(graph, object, id);
        let mut changed = changed_rows(object, &trace, values)?;
        let Some(&index) = changed.first() else {
            return Ok(());
        };
        if rounds == ROUNDS {
            let read = stored_values(object, &trace, index);
            return Err(read_back_error(object, index, values, &read));
        }
        rounds += 1;
        for (source, copy) in object.copied.iter().zip(object.rows.len()..) {
            if changed.contains(source) {
                changed.push(copy);
            }
        }
        let mut wanted = Cow::Borrowed(values);
        if !object.copied.is_empty() {
            add_copies(object, wanted.to_mut());
        }
        rewrite(graph, object, id, &trace, &changed, &wanted, old)?;
    }
}

fn has_values(
    reader: &mut Reader<'_>,
    object: &'static ObjectType,
    id: Id,
    wanted: &[Datum],
) -> bool {
    reader.values(object, id).is_ok_and(|read| {
        let mut rows = object.rows.iter().enumerate();
        rows.all(|(index, row)| {
            is_same(
                row,
                &wanted[range_of(wanted, index)],
                &read[range_of(read, index)],
            )
        })
    })
}

/// The values of a row, as a read gives them.
fn stored_values<'t>(object: &ObjectType, trace: &'t Trace, index: usize) -> Cow<'t, [Datum]> {
    if let [only] = trace.trails_of(index) {
        return Cow::Borrowed(std::slice::from_ref(&only.datum));
    }
    let mut read: Vec<Datum> = trace.values_of(index).cloned().collect();
    read::normalise(object.rows[index], index, &mut read, 0);
    Cow::Owned(read)
}

/// The rows whose values in the graph are not the wanted ones.
fn changed_rows(object: &ObjectType, trace: &Trace, wanted: &[Datum]) -> Result<Vec<usize>> {
    let mut changed = Vec::new();
    for (index, row) in object.rows.iter().enumerate() {
        if let Some(fault) = trace.fault_of(index) {
            return Err(fault.clone().in_attribute(row.name));
        }
        let read = stored_values(object, trace, index);
        if !is_same(row, &wanted[range_of(wanted, index)], &read) {
            changed.push(index);
        }
    }
    Ok(changed)
}

/// The trails of an object, by what an update does with them.
struct Trails<'t> {
    /// Their values are cleared.
    stale: Vec<&'t Trail>,
    /// Their values stay.
    kept: Vec<&'t Trail>,
}

/// Whether the members that stay in a changed field keep their instances.
fn keeps_members(object: &ObjectType, row: usize) -> bool {
    object.written[row].count == Count::Set && matches!(object.written[row].role, Role::Plain)
}

fn sort_trails<'t>(
    object: &ObjectType,
    trace: &'t Trace,
    changed: &[usize],
    wanted: &[Datum],
) -> Trails<'t> {
    let wanted_members: SmallSet<(usize, &Datum)> = wanted
        .iter()
        .filter(|datum| changed.contains(&datum.row) && keeps_members(object, datum.row))
        .map(|datum| (datum.row, datum))
        .collect();
    let is_stale = |trail: &Trail| {
        let row = trail.datum.row;
        changed.contains(&row) && !wanted_members.contains(&(row, &trail.datum))
    };
    let (mut old_targets, mut cut_links) = (SmallSet::default(), SmallSet::default());
    for trail in trace.trails.iter().filter(|trail| is_stale(trail)) {
        if let (Cut::Target, [.., holder, target]) = (&trail.cut, &trail.links[..]) {
            cut_links.insert((holder.id, target.id));
        }
        old_targets.extend(trail.datum.as_id());
    }
    // A path that starts at another field's target must move when that field changes.
    let starts_at_old_target = |trail: &Trail| {
        let is_old = |link: &Link| link.owner == Owner::Field && old_targets.contains(&link.id);
        trail.links.iter().any(is_old)
    };
    let (stale, mut kept): (Vec<&Trail>, Vec<&Trail>) = trace
        .trails
        .iter()
        .partition(|trail| is_stale(trail) || starts_at_old_target(trail));
    // Where rows overlap, a field may also find its value inside an old target. That value is the
    // target's, so it is neither cleared nor a reason to keep the link to the target.
    kept.retain(|trail| {
        let mut links = trail
            .links
            .windows(2)
            .rev()
            .skip(usize::from(matches!(trail.cut, Cut::Target)));
        !links.any(|pair| cut_links.contains(&(pair[0].id, pair[1].id)))
    });
    Trails { stale, kept }
}

/// One round: clears the old values of the `changed` rows, and writes the `wanted` ones.
fn rewrite(
    graph: &mut Graph,
    object: &'static ObjectType,
    id: Id,
    trace: &Trace,
    changed: &[usize],
    wanted: &[Datum],
    old: OldInstances,
) -> Result<()> {
    let Trails { stale, kept } = sort_trails(object, trace, changed, wanted);
    let is_inner = |row: usize| matches!(object.written[row].role, Role::Inner(_));
    // A field that only completes inner instances is no reason to keep one of them.
    let in_use = kept
        .iter()
        .copied()
        .filter(|trail| !is_inner(trail.datum.row));
    let mut draft = Draft::new(
        graph,
        object,
        Some(Ownership::new(id, trace, in_use, wanted)),
    );
    draft.recall_shared_instances(&kept, &stale);
    for trail in stale {
        let row = object.written[trail.datum.row];
        draft
            .clear(row, trail)
            .map_err(|error| error.in_attribute(row.name))?;
    }
    if old == OldInstances::Replace {
        draft.prune(old)?;
        draft
            .shared_instances
            .retain(|slot| draft.graph.contains(slot.instance));
    }
    let kept_members: SmallSet<(usize, &Datum)> = kept
        .iter()
        .map(|trail| (trail.datum.row, &trail.datum))
        .filter(|(row, _)| changed.contains(row) && keeps_members(object, *row))
        .collect();
    for index in in_order(object).filter(|index| is_inner(*index) || changed.contains(index)) {
        let values = wanted[range_of(wanted, index)].iter();
        let mut new: Vec<Datum> = values
            .filter(|&datum| !kept_members.contains(&(index, datum)))
            .cloned()
            .collect();
        draft.write_row(object.written[index], &mut new)?;
    }
    draft.finish().map(drop)
}
