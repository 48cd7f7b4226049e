//! The values of fields, spelled as JSON.

use serde_json::{Map, Value as Json, json};

use crate::object::datum::{Chosen, Datum, Scalar, range_of};
use crate::object::object_type::Row;
use crate::{Language, ObjectType, Text, Value};

/// Adds a member for each field. The values are sorted by field.
pub(super) fn attributes(object: &ObjectType, values: &[Datum], members: &mut Map<String, Json>) {
    for (index, row) in object.rows.iter().enumerate() {
        let mut values = values[range_of(values, index)]
            .iter()
            .map(|datum| variant(row, datum));
        let value = if row.is_many() {
            values.collect()
        } else {
            values.next().unwrap_or(Json::Null)
        };
        members.insert(row.name.to_owned(), value);
    }
}

fn variant(row: &Row, datum: &Datum) -> Json {
    let value = scalar(&datum.scalar);
    if row.variants.len() > 1 && !datum.variant.is_empty() {
        json!({ datum.variant: value })
    } else {
        value
    }
}

fn scalar(scalar: &Scalar) -> Json {
    match scalar {
        Scalar::Handle(id) => id.to_string().into(),
        Scalar::Text(text) => text.as_str().into(),
        Scalar::Translated(text) => translated(text),
        Scalar::Real(number) => real(*number),
        Scalar::Integer(number) => (*number).into(),
        Scalar::Chosen(Chosen::Truth(truth)) => (*truth).into(),
        Scalar::Chosen(Chosen::Item(item)) => (*item).into(),
        Scalar::Measure(measure) => json!({
            "quantity": measure.quantity,
            "value": real(measure.value),
            "unit": measure.unit.to_string(),
        }),
        Scalar::Raw(value) => raw(value),
        Scalar::List(members) => members.iter().map(|it| self::scalar(&it.scalar)).collect(),
    }
}

/// A file can hold `1.E999`, for which JSON has no number; `null` would read as no value.
fn real(number: f64) -> Json {
    if number.is_finite() {
        number.into()
    } else {
        number.to_string().into()
    }
}

fn translated(text: &Text) -> Json {
    let language =
        |language: &Language| json!({"code": language.code, "country": language.country});
    let translations: Json = text
        .translations
        .iter()
        .map(|other| json!({"text": other.text, "language": language(&other.language)}))
        .collect();
    json!({
        "text": text.text,
        "language": text.language.as_ref().map(language),
        "translations": translations,
    })
}

fn raw(value: &Value) -> Json {
    match value {
        Value::Unset => Json::Null,
        Value::Derived => json!({"derived": true}),
        Value::Integer(number) => (*number).into(),
        Value::Real(number) if number.is_finite() => (*number).into(),
        Value::Real(number) => json!({"real": real(*number)}),
        Value::Text(text) => text.as_str().into(),
        Value::Enumeration(item) => json!({"enumeration": item}),
        Value::Binary(digits) => json!({"binary": digits}),
        Value::Ref(id) => json!({"reference": id.to_string()}),
        Value::List(members) => members.iter().map(raw).collect(),
        Value::Typed(name, inner) => json!({"type": name, "value": raw(inner)}),
    }
}
