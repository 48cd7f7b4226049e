//! A stored dictionary, and stored JSON with the STEP file that it gave.

use std::fs::{self, File};

use serde_json::Value;
use stepmap::{Dictionary, Graph, json};
use stepmap_ap214::OBJECTS;

use crate::frozen;

#[test]
fn a_compact_dictionary_opens_whole() {
    let open = |name| Dictionary::open(frozen(name)).unwrap();
    let stored = open("files/depot.dictionary");
    assert_eq!(
        (
            stored.name(),
            stored.entities().len(),
            stored.backings().len()
        ),
        ("depot", 7, 1)
    );
    assert_eq!(stored.to_compact(), open("tables/depot.exp").to_compact());
}

/// The objects of a graph, of the types and with the keys that the release printed for the gearbox.
/// References are spelled as their targets' values, since instance numbers may change.
fn objects_without_numbers(graph: &Graph) -> Vec<String> {
    let released = fs::read(frozen("files/gearbox.read.json")).unwrap();
    let released: Vec<Value> = serde_json::from_slice(&released).unwrap();
    let mut objects = Vec::new();
    for object in json::read(graph, OBJECTS, &[]).unwrap() {
        let mut object = object.unwrap();
        if let Some(like) = released.iter().find(|it| it["@type"] == object["@type"]) {
            object
                .as_object_mut()
                .unwrap()
                .retain(|key, _| like.get(key).is_some());
            objects.push(object);
        }
    }
    let mut spelled: Vec<String> = objects.iter().map(|it| spell(it, &objects)).collect();
    spelled.sort();
    spelled
}

fn spell(value: &Value, objects: &[Value]) -> String {
    let list = |parts: Vec<String>| format!("({})", parts.join(", "));
    match value {
        Value::String(text) if text.starts_with('#') => {
            let target = objects.iter().find(|object| object["@id"] == *value);
            target.map_or("an instance".into(), |target| spell(target, objects))
        }
        Value::Array(members) => list(members.iter().map(|it| spell(it, objects)).collect()),
        Value::Object(members) => {
            let members = members.iter().filter(|(key, _)| *key != "@id");
            list(
                members
                    .map(|(key, it)| format!("{key}: {}", spell(it, objects)))
                    .collect(),
            )
        }
        _ => value.to_string(),
    }
}

#[test]
fn json_gives_the_objects_that_it_gave() {
    let stored = Graph::open(frozen("files/gearbox.stp")).unwrap();
    let mut graph = Graph::new();
    let input = File::open(frozen("files/gearbox.json")).unwrap();
    assert_eq!(
        json::write(&mut graph, OBJECTS, "gearbox.json", input)
            .unwrap()
            .added,
        21
    );
    assert_eq!(
        objects_without_numbers(&graph),
        objects_without_numbers(&stored)
    );
    assert!(stepmap::validate::structure(&graph).is_valid());
}

#[test]
fn json_that_was_read_from_a_file_changes_no_byte_of_it() {
    for (name, count) in [("gearbox", 28), ("five-objects", 33)] {
        let mut graph = Graph::open(frozen(&format!("files/{name}.stp"))).unwrap();
        let before = graph.to_bytes();
        let input = File::open(frozen(&format!("files/{name}.read.json"))).unwrap();
        assert_eq!(
            json::write(&mut graph, OBJECTS, name, input)
                .unwrap()
                .unchanged,
            count
        );
        assert_eq!(graph.to_bytes(), before);
    }
}
