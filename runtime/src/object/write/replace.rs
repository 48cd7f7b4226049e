//! Puts one object in the place of another, for changes that an update refuses.
//!
//! The new object is added, the two first instances exchange their contents, and the old object is
//! removed under the new number. What refers to the old number is never touched.

use stepmap_schema::AttributeId;

use super::ownership::is_dependent;
use super::{add, atomically, refusal, remove};
use crate::object::datum::Record;
use crate::object::read::{Reader, Trace, describe};
use crate::{Graph, Id, ObjectType, Result, Value};

pub(in crate::object) fn replace(
    graph: &mut Graph,
    (old, id): (&'static ObjectType, Id),
    new: &'static ObjectType,
    record: Record,
) -> Result<()> {
    let result = atomically(graph, |graph| {
        Reader::new(graph).recognise(old, id)?;
        let trace = Trace::new(graph, old, id);
        let (mut own, mut fitting) = (Vec::new(), Vec::new());
        for &(referrer, by) in &referrers(graph, id) {
            if trace.references.contains(&(referrer, by, id)) {
                own.push((referrer, by));
            } else if fits(graph, (referrer, by)) {
                fitting.push((referrer, by));
            }
        }

        let spare = add(graph, new, record)?;
        let added = referrers(graph, spare);
        // An identifier or a description that the old object does not map stays, unless the new
        // one brings its own.
        let is_superseded = |by| is_dependent(graph, Some(by)) && added.iter().any(|it| it.1 == by);
        let mut staying = Vec::new();
        for &referrer in &fitting {
            match is_superseded(referrer.1) {
                true => own.push(referrer),
                false => staying.push(referrer),
            }
        }
        graph.exchange(id, spare);
        for &referrer in &own {
            redirect(graph, referrer, id, spare);
        }
        for &referrer in &added {
            redirect(graph, referrer, spare, id);
        }
        if let Some(&(referrer, _)) = staying.iter().find(|&&it| !fits(graph, it)) {
            let (referrer, new) = (describe(graph, referrer), new.name());
            let message = format!("{referrer} refers to it, and cannot refer to this {new}");
            return Err(refusal("in-use", message));
        }
        remove(graph, old, spare)
    });
    result.map_err(|error| error.in_object(old.name()).at_instance(id))
}

fn referrers(graph: &Graph, id: Id) -> Vec<(Id, AttributeId)> {
    let mut others = Vec::new();
    for (referrer, by) in graph.referrers(id) {
        if let (Some(by), true) = (by, referrer != id) {
            others.push((referrer, by));
        }
    }
    others
}

fn fits(graph: &Graph, (holder, attribute): (Id, AttributeId)) -> bool {
    let held = graph
        .value(holder, attribute)
        .zip(graph.slot(holder, attribute));
    held.is_some_and(|(value, slot)| graph.fits_slot(&value.to_value(), slot).is_ok())
}

fn redirect(graph: &mut Graph, (holder, attribute): (Id, AttributeId), from: Id, to: Id) {
    fn visit(value: &mut Value, from: Id, to: Id) {
        match value {
            Value::Ref(id) if *id == from => *id = to,
            Value::Typed(_, inner) => visit(inner, from, to),
            Value::List(members) => members.iter_mut().for_each(|it| visit(it, from, to)),
            _ => {}
        }
    }
    if let Some(mut value) = graph.value(holder, attribute).map(|it| it.to_value()) {
        visit(&mut value, from, to);
        graph.put(holder, attribute, value);
    }
}
