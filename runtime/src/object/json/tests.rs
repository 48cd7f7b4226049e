//! The forms of values, on an object type that has a field of each shape and no mapping.

use serde_json::json;

use super::*;
use crate::object::datum::{Chosen, Scalar};
use crate::object::object_type::{Count, Row, Shape};
use crate::object::symbol::Entity;
use crate::{Measure, Value};

const fn row(name: &'static str, variants: &'static [(&'static str, Shape)]) -> Row {
    Row::new(name, Count::Optional, variants, |_| {}, |_| {})
}

static SAMPLE: ObjectType = ObjectType::new(
    "sample",
    &[
        &row("raw", &[("", Shape::Raw)]),
        &row("measure", &[("", Shape::Measure)]),
        &row("real", &[("", Shape::Real)]),
        &row("integer", &[("", Shape::Integer)]),
        &row("mixed", &[("part", Shape::Handle), ("text", Shape::Text)]),
        &row(
            "numeric",
            &[
                ("real", Shape::Real),
                ("integer", Shape::Integer),
                ("any", Shape::Raw),
            ],
        ),
        &row(
            "worded",
            &[
                ("size", Shape::Items(&["small"])),
                ("text", Shape::Translated),
            ],
        ),
    ],
);

fn decoded(name: &str, value: &Json) -> Result<Datum> {
    let resolve = |name: &str| Ok(Reference::Instance(name.parse().unwrap()));
    let object = json!({ name: value });
    let given = Decoder::new(&resolve).attributes(&SAMPLE, decode::members(&object)?)?;
    Ok(given.completed(&SAMPLE)?.remove(0))
}

#[track_caller]
fn assert_form(name: &str, form: Json, scalar: Scalar) {
    let text = form.to_string();
    let datum = decoded(name, &document::value_at(&text, 0).unwrap().0).unwrap();
    assert_eq!(datum.scalar, scalar);
    let mut members = Map::new();
    encode::attributes(&SAMPLE, &[datum], &mut members);
    assert_eq!(members[name].to_string(), text);
}

#[test]
fn every_raw_value_has_a_form_that_loses_nothing() {
    let forms = [
        (json!("#1"), Value::from("#1")),
        (json!(2), Value::Integer(2)),
        (json!(2.0), Value::Real(2.0)),
        (json!(-0.0), Value::Real(-0.0)),
        (json!(i64::MIN), Value::Integer(i64::MIN)),
        (json!({"real": "-inf"}), Value::Real(f64::NEG_INFINITY)),
        (json!({"reference": "#1"}), Value::Ref(Id::new(1))),
        (json!({"enumeration": "t"}), Value::from(true)),
        (json!({"binary": "0FF"}), Value::Binary("0FF".to_owned())),
        (
            json!({"type": "label", "value": "a"}),
            Value::typed("label", "a"),
        ),
        (
            json!([null, {"derived": true}, []]),
            [Value::Unset, Value::Derived, Value::List(Vec::new())].into(),
        ),
    ];
    for (form, value) in forms {
        assert_form("raw", form, Scalar::Raw(Box::new(value)));
    }
}

#[test]
fn numbers_keep_all_their_digits() {
    let measure = Measure::new("length_measure", 0.1 + 0.2, Id::new(10));
    let form = json!({"quantity": "length_measure", "value": 0.30000000000000004, "unit": "#10"});
    assert_form("measure", form, Scalar::Measure(Box::new(measure)));
    assert_form("real", json!(5e-324), Scalar::Real(5e-324));
    assert_form("real", json!("inf"), Scalar::Real(f64::INFINITY));
    assert_form("integer", json!(i64::MAX), Scalar::Integer(i64::MAX));
    assert_eq!(
        decoded("real", &json!(3)).unwrap().scalar,
        Scalar::Real(3.0)
    );
    assert_eq!(
        decoded("integer", &json!(3.0)).unwrap().scalar,
        Scalar::Integer(3)
    );
}

#[test]
fn what_has_no_one_meaning_is_refused() {
    let deep = (0..70).fold(json!(1), |inner, _| json!([inner]));
    let cases = [
        ("integer", json!(2.5), "expected an integer"),
        ("integer", json!(u64::MAX), "expected an integer"),
        ("real", json!("2,5"), "expected a number, found \"2,5\""),
        ("mixed", json!("#1"), "one key is one of part, text"),
        ("mixed", json!("Acme"), "one key is one of part, text"),
        ("numeric", json!(2), "one key is one of real, integer, any"),
        (
            "numeric",
            json!("2"),
            "one key is one of real, integer, any",
        ),
        ("worded", json!("small"), "one key is one of size, text"),
        (
            "measure",
            json!({"quantity": "a", "value": 1}),
            "\"unit\": expected a reference",
        ),
        ("raw", json!({"ref": "#1"}), "one of \"reference\""),
        ("raw", deep, "nested 64 deep"),
    ];
    for (name, value, cause) in cases {
        let error = decoded(name, &value).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(error.attribute(), Some(name));
    }
}

#[test]
fn a_plain_value_stands_for_the_only_variant_that_it_fits() {
    let cases = [
        ("numeric", json!(2.5), "real"),
        ("worded", json!("tiny"), "text"),
        (
            "worded",
            json!({"text": "a", "language": {"code": "eng"}}),
            "text",
        ),
    ];
    for (name, plain, variant) in cases {
        let named = decoded(name, &json!({ variant: plain })).unwrap();
        assert_eq!(decoded(name, &plain).unwrap(), named);
    }
}

#[test]
fn a_kind_is_asked_for_if_the_first_is_ruled_out_and_several_others_fit() {
    static GROUP: Entity = Entity::new("group");
    static KIND: Row = Row::new(
        "kind",
        Count::One,
        &[("", Shape::Items(&["first", "second", "third"]))],
        |_| {},
        |draft| {
            if draft.is_chosen(Chosen::Item("first")) {
                draft.refuse("it does not fit");
            }
        },
    );
    static TEAM: ObjectType =
        ObjectType::new("team", &[&KIND]).created_by(|draft| _ = draft.is(&GROUP));
    let mut graph = Graph::new();
    let error = write(
        &mut graph,
        &[&TEAM],
        "in.json",
        &br#"{"@type": "team"}"#[..],
    )
    .unwrap_err();
    assert_eq!(
        error.to_string(),
        "in.json:1:1: team, kind: it is left out, and several kinds fit the other attributes; \
         give one of second, third (object 1 of the file)"
    );
    assert!(graph.is_empty());
}
