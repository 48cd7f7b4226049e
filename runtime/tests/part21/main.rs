//! STEP files in and out, through the public interface.

#[cfg(feature = "compression")]
mod compression;
mod corpus;
mod editing;
mod encodings;
mod errors;
mod header;
mod placement;
mod properties;
mod reading;
mod saving;
mod schemas;

use stepmap::{Graph, Value};

/// An AP214 file whose `data` starts on line 6.
fn file(data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n\
         {data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// Opens `bytes`, and checks that saving gives them back.
fn open(bytes: impl AsRef<[u8]>) -> Graph {
    let graph = Graph::from_bytes("part.stp", bytes.as_ref()).unwrap();
    assert!(graph.to_bytes() == bytes.as_ref());
    graph
}

fn saved(graph: &Graph) -> String {
    String::from_utf8(graph.to_bytes()).unwrap()
}

/// The name of the instance #1.
fn name(graph: &Graph) -> String {
    match graph.instance(1).unwrap().get("name") {
        Some(Value::Text(name)) => name,
        other => panic!("the name is {other:?}"),
    }
}

/// Parses every value, and returns the instances in our own spelling.
fn listing(graph: &Graph) -> Vec<String> {
    graph
        .ids()
        .map(|id| graph.instance(id).unwrap().to_string())
        .collect()
}

/// A file with every kind of token.
fn sample() -> String {
    file(
        "#1=GROUP('it''s \\X2\\00D8\\X0\\ \\S\\' \\\\',$); /* a; 'b */\n\
         #22=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));\n\
         #123456789=NOTE((-1.25E-10,+30,.5,()),\"0FF\",LABEL(''),#22,#123456789);",
    )
}
