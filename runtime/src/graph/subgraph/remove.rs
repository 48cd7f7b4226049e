//! Removes instances with all that hangs on them alone.
//!
//! What refers to a removed instance goes too, unless it can just lose a member. Then what the
//! removed ones referred to goes, if nothing uses it any more.

use super::{refusal, take_member};
use crate::Result;
use crate::graph::{Graph, Id};

/// What the caller knows about the instances that a removal may reach.
pub trait Removal {
    /// Whether the removal must fail if this would have to go.
    fn is_vital(&self, graph: &Graph, id: Id) -> bool;
    /// Whether it has a meaning though nothing refers to it.
    fn stands_alone(&self, graph: &Graph, id: Id) -> bool;
    /// Whether it is wrong without any one of its members.
    fn is_whole(&self, graph: &Graph, id: Id) -> bool;
    /// Whether `referrer` only says something about `target`, and is no reason to keep it.
    fn describes(&self, graph: &Graph, referrer: Id, target: Id) -> bool;
}

/// Removes `doomed`, which may be absent already, and each of `released` that has no use left.
/// Call it in a transaction.
pub fn remove(
    graph: &mut Graph,
    doomed: &[Id],
    released: &[Id],
    rules: &impl Removal,
) -> Result<()> {
    let mut released = released.to_vec();
    for &id in doomed {
        erase(graph, id, &mut released, rules)?;
    }
    while let Some(id) = released.pop() {
        if is_unused(graph, id, rules) {
            erase(graph, id, &mut released, rules)?;
        }
    }
    Ok(())
}

fn erase(graph: &mut Graph, first: Id, released: &mut Vec<Id>, rules: &impl Removal) -> Result<()> {
    let mut open = vec![first];
    while let Some(id) = open.pop() {
        if graph.is_anchored(id) && graph.contains(id) {
            let cause = "cannot be removed, since the anchor section refers to it";
            return Err(refusal(Some(id), cause));
        }
        released.extend(graph.references(id));
        graph.erase(id);
        let mut referrers: Vec<Id> = graph.referrers(id).map(|(it, _)| it).collect();
        referrers.dedup();
        for referrer in referrers {
            if rules.is_whole(graph, referrer) || !take_member(graph, referrer, id) {
                // Nothing tells what else an instance of an unknown entity stands for.
                let is_shared =
                    graph.leaves(referrer).is_empty() && graph.references(referrer).len() > 1;
                if is_shared || rules.is_vital(graph, referrer) {
                    let cause = format_args!("cannot be removed, since {referrer} needs it");
                    return Err(refusal(Some(first), cause));
                }
                open.push(referrer);
            }
        }
    }
    Ok(())
}

fn is_unused(graph: &Graph, id: Id, rules: &impl Removal) -> bool {
    let backings = graph.dictionary().backings();
    let is_description = |(referrer, by)| {
        backings.iter().any(|backing| Some(backing.link) == by)
            || rules.describes(graph, referrer, id)
    };
    graph.contains(id)
        && graph.referrers(id).all(is_description)
        && !(graph.is_anchored(id) || rules.stands_alone(graph, id) || rules.is_vital(graph, id))
}
