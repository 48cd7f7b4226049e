//! Derived objects, written to graphs and read from them.

#![deny(warnings)]

mod arrays;
mod enums;
mod hygiene;
mod left_open;
mod paths;
mod tables;

use std::fmt::Debug;

use stepmap::{ArmObject, Graph, OpenOptions, Ref, validate};

/// An AP214 graph with these instances.
fn graph_of(instances: &str) -> Graph {
    let file = format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;DATA;\n{instances}\nENDSEC;END-ISO-10303-21;"
    );
    Graph::from_bytes("test.stp", file).unwrap()
}

fn text_of(graph: &Graph) -> String {
    String::from_utf8(graph.to_bytes()).unwrap()
}

#[track_caller]
fn assert_has(graph: &Graph, expected: &str) {
    let text = text_of(graph);
    assert!(text.contains(expected), "no {expected} in {text}");
}

/// Writes an object, and checks that the saved file is valid and gives it back.
#[track_caller]
fn round_trip<T: ArmObject + Debug + PartialEq>(graph: &mut Graph, object: &T) -> Ref<T> {
    let id = object.to_aim(graph).unwrap();
    let options = OpenOptions::new().schema(graph.schema().clone());
    let reopened = options.open_bytes("saved.stp", graph.to_bytes()).unwrap();
    let report = validate::structure(&reopened);
    assert!(report.is_valid(), "{report}");
    assert_eq!(&T::from_aim(&reopened, id).unwrap(), object);
    id
}

fn read_all<T: ArmObject>(graph: &Graph) -> Vec<T> {
    T::all(graph).map(|(_, object)| object.unwrap()).collect()
}
