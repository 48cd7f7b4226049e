//! Updating an object: only the fields that differ from what is stored are written.
//!
//! A traced read gives each stored value with its trail, which is the chain of instances that leads
//! to it. To change an appearance's lustre, the old text is cleared at the end of its trail, the
//! field is written as in an add, but through the instances that are there, and whatever has lost
//! its use is deleted. Then the object is read again, to see that it has the wanted values.

use std::borrow::Cow;

use stepmap_schema::CollectVec;

use super::draft::Draft;
use super::ownership::Ownership;
use super::refusals::read_back_error;
use super::{add_copies, atomically, in_order, is_same};
use crate::object::datum::{Datum, Record, range_of, take_row};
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
        // One round is nearly always enough, and a plain read shows that at less cost than a trace.
        if rounds > 0 && has_values(graph, object, id, values)? {
            return Ok(());
        }
        let mut trace = Trace::new(graph, object, id);
        if !trace.is_object {
            Reader::new(graph).recognise(object, id)?;
        }
        let mut changed = changed_rows(object, &trace, values)?;
        let Some(&index) = changed.first() else {
            return Ok(());
        };
        if rounds == ROUNDS {
            let read = stored_values(object, trace.trails_of(index), index);
            return Err(read_back_error(object, index, values, &read));
        }
        rounds += 1;
        for (copy, source) in object.copied.iter().enumerate() {
            if changed.contains(source) {
                changed.push(object.rows.len() + copy);
            }
        }
        let mut wanted = Cow::Borrowed(values);
        if !object.copied.is_empty() {
            add_copies(object, wanted.to_mut());
        }
        rewrite(graph, object, id, &mut trace, &changed, &wanted, old)?;
    }
}

/// Whether the object reads as `wanted`. It is an error if the instance is no longer such an object.
fn has_values(
    graph: &Graph,
    object: &'static ObjectType,
    id: Id,
    mut wanted: &[Datum],
) -> Result<bool> {
    let mut reader = Reader::new(graph);
    reader.recognise(object, id)?;
    let Ok(read) = reader.values(object, id) else {
        return Ok(false);
    };
    let mut read = &read[..];
    let mut rows = object.rows.iter().enumerate();
    Ok(rows.all(|(index, row)| {
        is_same(
            row,
            take_row(&mut wanted, index),
            take_row(&mut read, index),
        )
    }))
}

/// The values that a read gives for the `trails` of a row.
fn stored_values<'t>(object: &ObjectType, trails: &'t [Trail], index: usize) -> Cow<'t, [Datum]> {
    if let [only] = trails {
        return Cow::Borrowed(std::slice::from_ref(&only.datum));
    }
    let mut read = trails.iter().map(|trail| trail.datum.clone()).collect_vec();
    read::normalise(object.rows[index], index, &mut read, 0);
    Cow::Owned(read)
}

/// The rows whose values in the graph are not the wanted ones.
fn changed_rows(object: &ObjectType, trace: &Trace, mut wanted: &[Datum]) -> Result<Vec<usize>> {
    let mut changed = Vec::new();
    for (index, row) in object.rows.iter().enumerate() {
        if let Some(fault) = trace.fault_of(index) {
            return Err(fault.clone().in_attribute(row.name));
        }
        let read = stored_values(object, trace.trails_of(index), index);
        if !is_same(row, take_row(&mut wanted, index), &read) {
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

/// Whether the value is in a changed set, whose members keep their instances if they stay.
fn is_changed_member(object: &ObjectType, changed: &[usize], datum: &Datum) -> bool {
    let row = object.written[datum.row];
    row.count == Count::Set && matches!(row.role, Role::Plain) && changed.contains(&datum.row)
}

fn sort_trails<'t>(
    object: &ObjectType,
    trace: &'t Trace,
    changed: &[usize],
    wanted: &[Datum],
) -> Trails<'t> {
    let mut wanted_members = SmallSet::default();
    for datum in wanted {
        if is_changed_member(object, changed, datum) {
            wanted_members.insert((datum.row, datum));
        }
    }
    let is_stale = |trail: &'t Trail| {
        let row = trail.datum.row;
        changed.contains(&row) && !wanted_members.contains(&(row, &trail.datum))
    };
    let (mut old_targets, mut cut_links) = (SmallSet::default(), SmallSet::default());
    for trail in &trace.trails {
        if is_stale(trail) {
            if let (Cut::Target, [.., holder, target]) = (&trail.cut, trace.links(trail)) {
                cut_links.insert((holder.id, target.id));
            }
            if let Some(target) = trail.datum.as_id() {
                old_targets.insert(target);
            }
        }
    }
    let count = trace.trails.len();
    let (mut stale, mut kept) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for trail in &trace.trails {
        let links = trace.links(trail);
        // A path that starts at another field's target must move when that field changes.
        let is_old = |link: &Link| link.owner == Owner::Field && old_targets.contains(&link.id);
        // Where rows overlap, a field may also find its value inside an old target. That value is the
        // target's, so it is neither cleared nor a reason to keep the link to the target.
        let is_cut = |index: usize| cut_links.contains(&(links[index - 1].id, links[index].id));
        if is_stale(trail) || links.iter().any(is_old) {
            stale.push(trail);
        } else if !(1..links.len() - usize::from(matches!(trail.cut, Cut::Target))).any(is_cut) {
            kept.push(trail);
        }
    }
    Trails { stale, kept }
}

/// One round: clears the old values of the `changed` rows, and writes the `wanted` ones.
fn rewrite(
    graph: &mut Graph,
    object: &'static ObjectType,
    id: Id,
    trace: &mut Trace,
    changed: &[usize],
    wanted: &[Datum],
    old: OldInstances,
) -> Result<()> {
    let mut ownership = Ownership::new(id, trace, wanted);
    let Trails { stale, kept } = sort_trails(object, trace, changed, wanted);
    let is_inner = |row: usize| matches!(object.written[row].role, Role::Inner(_));
    let mut kept_members = SmallSet::default();
    for &trail in &kept {
        // A field that only completes inner instances is no reason to keep one of them.
        if !is_inner(trail.datum.row) {
            for link in &trace.links(trail)[1..] {
                ownership.keep(link.id);
            }
        }
        if is_changed_member(object, changed, &trail.datum) {
            kept_members.insert((trail.datum.row, &trail.datum));
        }
    }
    let mut draft = Draft::new(graph, object, Some(ownership));
    for &trail in &kept {
        draft.recall_shared_instances(trail, trace.links(trail), false);
    }
    for &trail in &stale {
        draft.recall_shared_instances(trail, trace.links(trail), true);
    }
    for &trail in &stale {
        let row = object.written[trail.datum.row];
        draft
            .clear(row, trail, trace.links(trail))
            .map_err(|error| error.in_attribute(row.name))?;
    }
    if old == OldInstances::Replace {
        draft.prune(old)?;
        draft
            .shared_instances
            .retain(|slot| draft.graph.contains(slot.instance));
    }
    let mut new = Vec::new();
    for index in in_order(object) {
        if is_inner(index) || changed.contains(&index) {
            new.clear();
            for datum in &wanted[range_of(wanted, index)] {
                if !kept_members.contains(&(index, datum)) {
                    new.push(datum.clone());
                }
            }
            draft.write_row(object.written[index], &mut new)?;
        }
    }
    draft.finish().map(drop)
}
