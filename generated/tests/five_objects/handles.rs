//! A `Ref` on a graph other than the one that gave it.

use std::collections::HashSet;

use stepmap::{ErrorKind, Graph, Ref, Result};
use stepmap_ap214::*;

use crate::base::{graph, reopened};

/// A new graph whose item has the same number as that of any other.
fn with_item(number: &str) -> (Graph, Ref<Item>) {
    let mut graph = Graph::new();
    let item = Item::new(number, "part").to_aim(&mut graph).unwrap();
    (graph, item)
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, kind: ErrorKind) {
    let error = result.unwrap_err();
    assert!(error.message().contains("is from another graph"), "{error}");
    assert_eq!(error.kind(), kind);
}

#[test]
fn all_that_takes_a_reference_refuses_one_of_another_new_graph() {
    let ((mut first, a), (mut second, b)) = (with_item("A"), with_item("B"));
    assert_eq!((a, HashSet::from([a, b]).len()), (b, 1));
    for (graph, foreign) in [(&mut first, b), (&mut second, a)] {
        let before = graph.to_bytes();
        assert_refused(foreign.read(graph), ErrorKind::Read);
        assert_refused(foreign.cast::<Unit>().read_specific(graph), ErrorKind::Read);
        assert_refused(foreign.checked_cast::<Item>(graph), ErrorKind::Read);
        assert_refused(Item::read_id(graph, foreign), ErrorKind::Read);
        assert_refused(
            ItemVersion::find_by_associated_item(graph, foreign).refs(),
            ErrorKind::Read,
        );
        assert_refused(
            Group::find_by_element(graph, foreign).refs(),
            ErrorKind::Read,
        );
        assert_refused(GroupElement::of(graph, foreign), ErrorKind::Read);
        assert_refused(Item::new("C", "").update(graph, foreign), ErrorKind::Write);
        assert_refused(Item::remove(graph, foreign), ErrorKind::Write);
        let group = Group::new("g").with_element([GroupElement::DetailedElement(foreign.cast())]);
        assert_refused(group.to_aim(graph), ErrorKind::Write);
        assert_eq!(
            ItemVersion::new("1", foreign)
                .to_aim(graph)
                .unwrap_err()
                .to_string(),
            format!(
                "item_version, associated_item: the reference {a} is from another graph; use one that this graph gave"
            )
        );
        assert_eq!(graph.to_bytes(), before);
    }
    assert_eq!(Ref::<Item>::new(a.id()).read(&second).unwrap().id, "B");
}

#[test]
fn an_object_of_a_file_cannot_be_copied_into_a_later_graph_with_its_references() {
    let file = graph();
    let (id, version) = ItemVersion::all(&file).entries().next().unwrap().unwrap();
    let (mut new, own) = with_item("A");
    assert_refused(version.to_aim(&mut new), ErrorKind::Write);
    assert_refused(id.read(&new), ErrorKind::Read);
    assert_refused(
        Item::all(&file).refs().unwrap()[0].read(&new),
        ErrorKind::Read,
    );
    assert_refused(own.read(&file), ErrorKind::Read);
}

#[test]
fn references_outlive_clones_saves_and_edits_in_both_directions() {
    let (original, item) = with_item("A");
    let mut current = original.clone();
    let mut versions = Vec::new();
    for name in ["1", "2", "3"] {
        versions.push(ItemVersion::new(name, item).to_aim(&mut current).unwrap());
        current = reopened(&current).clone();
    }
    let edited = String::from_utf8(current.to_bytes())
        .unwrap()
        .replace("'part'", "'bolt'");
    let current = Graph::from_bytes("edited.stp", edited).unwrap();
    assert_eq!(item.read(&current).unwrap().name, "bolt");
    let read = Vec::from_iter(versions.iter().map(|it| it.read(&current).unwrap()));
    assert_eq!(
        read,
        ["1", "2", "3"].map(|name| ItemVersion::new(name, item))
    );
    assert_eq!(
        read[0].associated_item.read(&original).unwrap().name,
        "part"
    );
}
