//! Puts one object in the place of another, for changes that an update refuses.
//!
//! The new object is added, the two first instances exchange their contents, and the old object is
//! removed under the new number. What refers to the old number is never touched.

use stepmap_schema::{AttributeId, CollectVec};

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
        let (own, others): (Vec<_>, Vec<_>) = referrers(graph, id)
            .partition(|&(referrer, by)| trace.references.contains(&(referrer, by, id)));
        let fitting = others
            .into_iter()
            .filter(|&it| fits(graph, it))
            .collect_vec();

        let spare = add(graph, new, record)?;
        let added = referrers(graph, spare).collect_vec();
        // An identifier or a description that the old object does not map stays, unless the new
        // one brings its own.
        let is_superseded = |by| is_dependent(graph, Some(by)) && added.iter().any(|it| it.1 == by);
        let (superseded, fitting): (Vec<_>, Vec<_>) =
            fitting.into_iter().partition(|it| is_superseded(it.1));
        graph.exchange(id, spare);
        for referrer in own.into_iter().chain(superseded) {
            redirect(graph, referrer, id, spare);
        }
        for referrer in added {
            redirect(graph, referrer, spare, id);
        }
        if let Some((referrer, _)) = fitting.into_iter().find(|&it| !fits(graph, it)) {
            let (referrer, new) = (describe(graph, referrer), new.name());
            let message = format!("{referrer} refers to it, and cannot refer to this {new}");
            return Err(refusal("in-use", message));
        }
        remove(graph, old, spare)
    });
    result.map_err(|error| error.in_object(old.name()).at_instance(id))
}

fn referrers(graph: &Graph, id: Id) -> impl Iterator<Item = (Id, AttributeId)> {
    let others = graph.referrers(id).filter(move |it| it.0 != id);
    others.filter_map(|(referrer, by)| Some((referrer, by?)))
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
