//! The JSON of a field as a JSON Schema (2020-12). It mirrors `decode`, which takes all that
//! `encode` gives.

use serde_json::{Map, Value as Json, json};

use super::decode::{only_variant_for, takes_bare_reference, value_if_omitted};
use super::{ID_KEY, TYPE_KEY};
use crate::ObjectType;
use crate::object::object_type::{Count, Row, Shape};

/// The schema of one object of just this type. `describe` has words for the field at an index.
pub(crate) fn object(object: &ObjectType, describe: impl Fn(usize) -> String) -> Json {
    let mut properties = Map::new();
    properties.insert(TYPE_KEY.to_owned(), json!({"const": object.name()}));
    let id = json!({
        "description": "The instance, as \"#12\". On input, any other string is a label for a new object.",
        "type": ["string", "null"],
    });
    properties.insert(ID_KEY.to_owned(), id);
    for (index, row) in object.rows.iter().enumerate() {
        properties.insert(row.name.to_owned(), described(&describe(index), field(row)));
    }
    let mut schema = json!({
        "type": "object",
        "properties": properties,
        "required": [TYPE_KEY],
        "additionalProperties": false,
    });
    let is_needed = |row: &&&Row| row.count == Count::One && value_if_omitted(row).is_none();
    let needed: Vec<&str> = object
        .rows
        .iter()
        .filter(is_needed)
        .map(|row| row.name)
        .collect();
    // An update keeps what is left out.
    if !needed.is_empty() {
        let instance = json!({"type": "string", "pattern": "^#[0-9]+$"});
        schema["if"] = json!({"properties": {ID_KEY: instance}, "required": [ID_KEY]});
        schema["else"] = json!({"required": needed});
    }
    schema
}

/// The schema with a description as its first key, unless that is empty.
pub(crate) fn described(description: &str, schema: Json) -> Json {
    let description =
        (!description.is_empty()).then(|| ("description".to_owned(), description.into()));
    let members = schema.as_object().cloned().unwrap_or_default();
    Json::Object(description.into_iter().chain(members).collect())
}

fn field(row: &Row) -> Json {
    let forms = match row.variants {
        &[(_, only)] => vec![shape(only)],
        variants => {
            let named = variants
                .iter()
                .map(|&(name, it)| record(json!({name: shape(it)}), &[name]));
            named.chain(unnamed(row)).collect()
        }
    };
    match row.count {
        Count::Set | Count::List => json!({"type": ["array", "null"], "items": any_of(forms)}),
        Count::Optional => any_of([forms, vec![json!({"type": "null"})]].concat()),
        Count::One => any_of(forms),
    }
}

/// The values that need not name their variant. The decoder is asked about one of each sort.
fn unnamed(row: &Row) -> Vec<Json> {
    let is_taken = |sample: Json| only_variant_for(row.variants, &sample).is_some();
    let items = row.variants.iter().flat_map(|(_, shape)| match shape {
        Shape::Items(items) => *items,
        _ => &[],
    });
    let (plain, ambiguous): (Vec<&str>, Vec<&str>) = items.partition(|&&it| is_taken(it.into()));
    let mut forms = Vec::new();
    match (takes_bare_reference(row), is_taken("".into())) {
        (true, _) => forms.push(shape(Shape::Handle)),
        (_, true) if ambiguous.is_empty() => forms.push(shape(Shape::Text)),
        (_, true) => forms.push(json!({"type": "string", "not": {"enum": ambiguous}})),
        _ => forms.extend((!plain.is_empty()).then(|| json!({"enum": plain}))),
    }
    forms.extend(match (is_taken(0.5.into()), is_taken(1.into())) {
        (true, true) => Some(json!({"type": "number"})),
        (true, false) => Some(json!({"type": "number", "not": {"type": "integer"}})),
        (false, true) => Some(shape(Shape::Integer)),
        (false, false) => None,
    });
    forms.extend(is_taken(true.into()).then(|| shape(Shape::Boolean)));
    forms.extend(is_taken(json!({"quantity": ""})).then(|| shape(Shape::Measure)));
    forms.extend(only_variant_for(row.variants, &json!([])).map(|(_, list)| shape(list)));
    // An object with one key names a variant.
    let text = json!({"$ref": "#/$defs/translated-text", "type": "object", "minProperties": 2});
    forms.extend(is_taken(json!({"text": ""})).then_some(text));
    forms
}

fn shape(shape: Shape) -> Json {
    match shape {
        Shape::Handle => definition("instance-reference"),
        Shape::Text => json!({"type": "string"}),
        Shape::Translated => definition("translated-text"),
        Shape::Real => definition("real-number"),
        Shape::Integer => json!({"type": "integer", "minimum": i64::MIN, "maximum": i64::MAX}),
        Shape::Boolean => json!({"type": "boolean"}),
        Shape::Measure => definition("number-with-unit"),
        // `$` is a value only inside a list.
        Shape::Raw => json!({"$ref": "#/$defs/any-value", "not": {"type": "null"}}),
        Shape::Items(items) => json!({"enum": items}),
        Shape::List(member) => json!({"type": "array", "items": self::shape(*member)}),
    }
}

/// Each name has a hyphen, so that it is not that of an object.
fn definition(name: &str) -> Json {
    json!({"$ref": format!("#/$defs/{name}")})
}

/// The `$defs` that `schema` refers to.
pub(crate) fn definitions_for(schema: &Json) -> Map<String, Json> {
    let (text, real, reference) = (shape(Shape::Text), shape(Shape::Real), shape(Shape::Handle));
    let (language, raw) = (definition("text-language"), definition("any-value"));
    let translation = record(
        json!({"text": text, "language": language}),
        &["text", "language"],
    );
    let translated = json!({
        "text": text,
        "language": {"anyOf": [language, {"type": "null"}]},
        "translations": {"type": ["array", "null"], "items": translation},
    });
    let measure = json!({"quantity": text, "value": real, "unit": reference});
    let tagged = |key: &str, value: &Json| record(json!({key: value}), &[key]);
    // Each comes before those that it refers to.
    let all = [
        (
            "translated-text",
            json!({"anyOf": [text, record(translated, &["text"])]}),
        ),
        (
            "text-language",
            record(
                json!({"code": text, "country": {"type": ["string", "null"]}}),
                &["code"],
            ),
        ),
        (
            "number-with-unit",
            record(measure, &["quantity", "value", "unit"]),
        ),
        (
            "any-value",
            json!({"anyOf": [
                {"type": ["null", "boolean", "number", "string"]},
                {"type": "array", "items": raw},
                record(json!({"type": text, "value": raw}), &["type"]),
                tagged("derived", &json!({"const": true})),
                tagged("real", &real),
                tagged("enumeration", &text),
                tagged("binary", &text),
                tagged("reference", &reference),
            ]}),
        ),
        (
            "real-number",
            json!({"anyOf": [{"type": "number"}, {"enum": ["inf", "-inf"]}]}),
        ),
        (
            "instance-reference",
            described(
                "An instance such as \"#12\", or the \"@id\" of a new object.",
                text.clone(),
            ),
        ),
    ];
    let (mut used, mut spelled) = (Map::new(), schema.to_string());
    for (name, definition) in all {
        if spelled.contains(&format!("\"#/$defs/{name}\"")) {
            spelled += &definition.to_string();
            used.insert(name.to_owned(), definition);
        }
    }
    used
}

fn record(properties: Json, required: &[&str]) -> Json {
    let mut schema = json!({"type": "object", "properties": {}, "required": required, "additionalProperties": false});
    schema["properties"] = properties;
    schema
}

fn any_of(mut forms: Vec<Json>) -> Json {
    match forms.len() {
        1 => forms.remove(0),
        _ => json!({"anyOf": forms}),
    }
}
