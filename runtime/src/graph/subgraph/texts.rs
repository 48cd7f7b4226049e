//! Changes the texts of a whole graph, whichever attribute or comment they are in.

use crate::graph::shape::ABSENT;
use crate::graph::{Cell, Graph, Value, ValueRef};
use crate::part21::comments;

/// Replaces each string of each instance for which `replacement` gives another.
pub fn replace_texts(graph: &mut Graph, replacement: impl Fn(&str) -> Option<String>) {
    for node in 0..graph.nodes.len() as u32 {
        if graph.nodes[node as usize].shape == ABSENT {
            continue;
        }
        for position in 0..graph.shape_of(node).keys.len() {
            let stored = graph.parameter(node, position);
            if has_text(stored, &|text| replacement(text).is_some()) {
                let mut value = stored.to_value();
                replace(&mut value, &replacement);
                graph.replace_cell(node, position, Cell::Value(value));
            }
        }
    }
}

fn has_text(value: ValueRef<'_>, is_wanted: &dyn Fn(&str) -> bool) -> bool {
    let value = value.untyped();
    match value.members() {
        Some(mut members) => members.any(|member| has_text(member, is_wanted)),
        None => value.as_text().is_some_and(|text| is_wanted(&text)),
    }
}

fn replace(value: &mut Value, replacement: &dyn Fn(&str) -> Option<String>) {
    match value {
        Value::Text(text) => *text = replacement(text).unwrap_or_else(|| text.clone()),
        Value::List(members) => members.iter_mut().for_each(|it| replace(it, replacement)),
        Value::Typed(_, inner) => replace(inner, replacement),
        _ => {}
    }
}

/// Has the file saved without those of its comments that are `unwanted`. No rollback undoes this.
pub fn omit_comments(graph: &mut Graph, unwanted: impl Fn(&str) -> bool) {
    let source = &graph.file.source;
    let all = comments::ranges(&source.bytes).map(|range| &source.bytes[range]);
    let found = all.filter(|comment| unwanted(&source.charset.decode(comment).0));
    for comment in found {
        graph.omitted_comments.insert(comment.to_vec());
    }
}
