//! The bill as flat JSON lists, whose entries refer to each other by instance.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::path::Path;

use serde_json::{Map, Value as Json, json};
use stepmap_cad::{
    Body, BodyKind, BomLine, Component, Id, Model, Part, Property, PropertyValue, Unit,
};

use crate::output::printable;

pub fn write(out: &mut impl Write, model: &Model, lines: &[BomLine<'_>]) -> io::Result<()> {
    let mut items: BTreeMap<_, Vec<Part<'_>>> = BTreeMap::new();
    for part in model.parts() {
        let item = (part.found_in(), part.item_id());
        items.entry(item).or_default().push(part);
    }
    let mut seen = HashSet::new();
    let roots = lines.iter().filter(|line| line.level == 0);
    let roots = roots.map(|root| item_id(root.part));
    let roots = roots.filter(|root| seen.insert(root.clone()));
    write!(out, "{{")?;
    list(out, "items", items.values().map(|parts| item(parts)))?;
    write!(out, ",")?;
    list(out, "usages", model.components().into_iter().map(usage))?;
    write!(out, ",")?;
    list(out, "roots", roots.map(Json::from))?;
    writeln!(out, "\n}}")
}

/// Prints one entry at a time, since a tree of them all would take many times their size.
fn list(out: &mut impl Write, key: &str, entries: impl Iterator<Item = Json>) -> io::Result<()> {
    write!(out, "\n  \"{key}\": [")?;
    let mut is_empty = true;
    for entry in entries {
        let text = escaped(&serde_json::to_string_pretty(&entry)?).replace('\n', "\n    ");
        write!(out, "{}\n    {text}", if is_empty { "" } else { "," })?;
        is_empty = false;
    }
    write!(out, "{}]", if is_empty { "" } else { "\n  " })
}

/// JSON lets some characters stand that steer a terminal. They occur in strings alone.
pub fn escaped(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        let mut buffer = [0; 4];
        let text: &str = character.encode_utf8(&mut buffer);
        if character <= '~' || printable(text) == text {
            escaped.push(character);
        } else {
            escaped += &format!("\\u{:04x}", u32::from(character));
        }
    }
    escaped
}

/// `#12`, or `gearbox.stp#12` for an instance of a followed file.
fn name(file: Option<&Path>, id: Id) -> String {
    format!("{}{id}", file.unwrap_or(Path::new("")).display())
}

fn item_id(part: Part<'_>) -> String {
    name(part.found_in(), part.item_id())
}

/// None for an item that its file does not define.
fn definition_id(part: Part<'_>) -> Option<String> {
    part.is_defined().then(|| name(part.found_in(), part.id()))
}

/// `parts` are the item's versions, at least one.
fn item(parts: &[Part<'_>]) -> Json {
    let first = parts[0];
    let mut lists: [Vec<Json>; 7] = Default::default();
    let [
        definitions,
        materials,
        own,
        of_features,
        validation,
        bodies,
        files,
    ] = &mut lists;
    for &part in parts {
        let Some(definition) = definition_id(part) else {
            continue;
        };
        definitions.push(json!({"@id": definition, "version": part.version()}));
        materials.extend(part.materials().into_iter().map(Json::from));
        files.extend(part.files().into_iter().map(Json::from));
        let of_definition = |mut entry: Json| {
            entry["definition"] = definition.as_str().into();
            entry
        };
        for stored in part.in_each_file() {
            let file = stored.found_in();
            for entry in stored.properties() {
                let list = if entry.feature.is_some() {
                    &mut *of_features
                } else {
                    &mut *own
                };
                list.push(of_definition(property(file, &entry)));
            }
            let checks = stored.validation_properties();
            validation.extend(checks.iter().map(|it| of_definition(property(file, it))));
            bodies.extend(stored.bodies().iter().map(|it| body(file, it)));
        }
    }
    let mut entry = json!({
        "@id": item_id(first),
        "id": first.number(),
        "name": first.name(),
        "description": first.description(),
        "categories": first.categories(),
    });
    let keys = [
        "definitions",
        "materials",
        "properties",
        "feature_properties",
        "validation_properties",
        "bodies",
        "files",
    ];
    for (key, list) in keys.into_iter().zip(lists) {
        entry[key] = list.into();
    }
    entry
}

fn body(file: Option<&Path>, body: &Body) -> Json {
    let faces = body.faces.iter();
    let faces = faces.filter_map(|it| Some((name(file, it.id), it.colour?.to_string().into())));
    json!({
        "@id": name(file, body.id),
        "name": body.name,
        "kind": match body.kind {
            BodyKind::Solid => "solid",
            BodyKind::Shell => "shell",
            BodyKind::Mesh => "mesh",
            _ => "other",
        },
        "colour": body.colour.map(|colour| colour.to_string()),
        "opacity": number(body.opacity),
        "visible": body.is_visible,
        "layers": body.layers,
        "materials": body.materials,
        "face_colours": Map::from_iter(faces),
    })
}

fn usage(component: Component<'_>) -> Json {
    let (file, (quantity, unit)) = (component.found_in(), component.quantity());
    let listed = |all: Vec<Property>| Json::from_iter(all.iter().map(|it| property(file, it)));
    let rows = component.matrix().map(|matrix| matrix.rows());
    json!({
        "@id": name(file, component.id()),
        "id": component.number(),
        "name": component.name(),
        "reference_designator": component.reference_designator(),
        "parent": item_id(component.assembly()),
        "child": item_id(component.part()),
        "parent_definition": definition_id(component.assembly()),
        "child_definition": definition_id(component.part()),
        "quantity": number(quantity),
        "unit": unit.as_ref().map(Unit::name),
        "materials": component.materials(),
        "properties": listed(component.properties()),
        "validation_properties": listed(component.validation_properties()),
        "placement": rows.map(|rows| numbers(rows.as_flattened())),
        "colour": component.colour().map(|colour| colour.to_string()),
    })
}

fn property(file: Option<&Path>, property: &Property) -> Json {
    let value = property.value.as_ref().map(|value| match value {
        PropertyValue::Text(text) => text.as_str().into(),
        PropertyValue::Number(value) => number(*value),
        PropertyValue::Boolean(truth) => Json::Bool(*truth),
        PropertyValue::Range(low, high) => json!({"lower": number(*low), "upper": number(*high)}),
        PropertyValue::Point(point) => numbers(point),
        other => format!("{other:?}").into(),
    });
    let mut entry = json!({
        "@id": name(file, property.id),
        "name": property.name,
        "value": value,
        "unit": property.unit.as_ref().map(Unit::name),
    });
    if let Some(feature) = &property.feature {
        entry["feature"] = feature.as_str().into();
    }
    entry
}

fn numbers(values: &[f64]) -> Json {
    values.iter().map(|&value| number(value)).collect()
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
