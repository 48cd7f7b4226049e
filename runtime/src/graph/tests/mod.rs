//! Tests of the primitives that only this crate can call, on a small schema of their own.

mod fresh;
mod model;
mod primitives;

use std::sync::{Arc, LazyLock};

use stepmap_schema::{AttributeId, Dictionary, EntityId};

use crate::{Graph, OpenOptions};

const SCHEMA: &str = "
    SCHEMA toy;
    TYPE pile = LIST OF item; END_TYPE;
    TYPE label = STRING; END_TYPE;
    TYPE content = SELECT (pile, label, item); END_TYPE;
    ENTITY item; name : STRING; next : OPTIONAL item; END_ENTITY;
    ENTITY box SUBTYPE OF (item); members : LIST OF item; END_ENTITY;
    ENTITY crate SUBTYPE OF (item); load : content; END_ENTITY;
    ENTITY last SUBTYPE OF (item); DERIVE SELF\\item.next : item := SELF; END_ENTITY;
    END_SCHEMA;";

static TOY: LazyLock<Arc<Dictionary>> =
    LazyLock::new(|| Arc::new(Dictionary::from_express("toy.exp", SCHEMA).unwrap()));

fn entity(name: &str) -> EntityId {
    TOY.entity_named(name).unwrap()
}

fn attribute(name: &str) -> AttributeId {
    TOY.entities()
        .flat_map(|entity| TOY.attributes_named(entity, name))
        .next()
        .unwrap()
}

fn file(data: &str) -> String {
    format!("ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n")
}

fn open(bytes: impl Into<Vec<u8>>) -> Graph {
    OpenOptions::new()
        .schema(TOY.clone())
        .open_bytes("toy.stp", bytes)
        .unwrap()
}

fn saved(graph: &Graph) -> String {
    String::from_utf8(graph.to_bytes()).unwrap()
}
