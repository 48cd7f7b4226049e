//! The bill as flat JSON lists, whose entries refer to each other by instance.

use std::collections::HashSet;
use std::io::{self, Write};

use serde_json::{Value as Json, json};

use super::bill::{Bill, Item, Usage};
use super::facts::{Property, Value};
use super::tree::Tree;
use crate::output::printable;

pub fn write(out: &mut impl Write, bill: &Bill, tree: &Tree) -> io::Result<()> {
    let items = bill.items.iter().map(|entry| item(bill, entry));
    let usages = bill.usages.iter().map(|entry| usage(bill, entry));
    let mut seen = HashSet::new();
    let roots = tree.roots().map(|root| bill.item_of(root).instance);
    let roots = roots.filter(|&root| seen.insert(root));
    let document = json!({
        "items": Json::from_iter(items),
        "usages": Json::from_iter(usages),
        "roots": Json::from_iter(roots.map(|root| root.to_string())),
    });
    writeln!(out, "{}", escaped(&format!("{document:#}")))
}

/// JSON lets some characters stand that steer a terminal. They occur in strings alone.
fn escaped(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        let mut buffer = [0; 4];
        let text: &str = character.encode_utf8(&mut buffer);
        if printable(text) == text {
            escaped.push(character);
        } else {
            escaped += &format!("\\u{:04x}", u32::from(character));
        }
    }
    escaped
}

fn item(bill: &Bill, item: &Item) -> Json {
    let definitions = || {
        item.definitions
            .iter()
            .map(|&entry| &bill.definitions[entry])
    };
    let versions = definitions().filter_map(|definition| {
        Some(json!({"@id": definition.instance?.to_string(), "version": definition.version}))
    });
    let materials = definitions().flat_map(|definition| definition.facts.materials.clone());
    let properties = definitions().flat_map(|definition| {
        definition.facts.properties.iter().map(|entry| {
            let mut property = property(entry);
            property["definition"] = definition.instance.map(|id| id.to_string()).into();
            property
        })
    });
    json!({
        "@id": item.instance.to_string(),
        "id": item.id,
        "name": item.name,
        "description": item.description,
        "categories": item.categories,
        "definitions": Json::from_iter(versions),
        "materials": Json::from_iter(materials),
        "properties": Json::from_iter(properties),
    })
}

fn usage(bill: &Bill, usage: &Usage) -> Json {
    let item = |end| bill.item_of(end).instance.to_string();
    let definition = |end: usize| bill.definitions[end].instance.map(|id| id.to_string());
    json!({
        "@id": usage.instance.to_string(),
        "id": usage.id,
        "name": usage.name,
        "reference_designator": usage.reference_designator,
        "parent": item(usage.parent),
        "child": item(usage.child),
        "parent_definition": definition(usage.parent),
        "child_definition": definition(usage.child),
        "quantity": number(usage.quantity),
        "unit": usage.unit,
        "materials": usage.facts.materials,
        "properties": Json::from_iter(usage.facts.properties.iter().map(property)),
    })
}

fn property(property: &Property) -> Json {
    let value = property.value.as_ref().map(|value| match value {
        Value::Text(text) => text.as_str().into(),
        Value::Number(value) => number(*value),
        Value::Truth(truth) => Json::Bool(*truth),
    });
    json!({
        "@id": property.instance.to_string(),
        "name": property.name,
        "value": value,
        "unit": property.unit,
    })
}

/// A whole number has no point. One for which JSON has no spelling is a string, as in `read`.
fn number(number: f64) -> Json {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        (number as i64).into()
    } else if number.is_finite() {
        number.into()
    } else {
        number.to_string().into()
    }
}
