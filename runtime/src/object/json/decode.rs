//! The values of fields from JSON, held to the types of their rows.

use serde_json::{Map, Value as Json};
use stepmap_schema::closest;

use super::kind::kinds_of;
use super::{ID_KEY, TYPE_KEY, misfit};
use crate::object::datum::{Chosen, Datum, Scalar};
use crate::object::object_type::{Count, Row, Shape};
use crate::part21::limits::NESTING;
use crate::{Id, Language, Measure, ObjectType, Result, Text, Value};

/// How much of a user's text a message repeats.
const SHOWN_CHARACTERS: usize = 60;
/// How many names a message lists when none is close to the wrong one.
const SHOWN_NAMES: usize = 24;

/// A value, or why the JSON is not one.
type Decoded<T> = std::result::Result<T, String>;

/// What a string in the place of a reference stands for.
pub(super) enum Reference {
    Instance(Id),
    /// An object that has no instance yet, by a number of the caller's.
    Pending(usize),
}

/// The attributes that a JSON object states.
pub(super) struct Given {
    /// For each row its values, without the pending ones; `None` if it is left out.
    pub rows: Vec<Option<Vec<Datum>>>,
    /// The pending references, as row and object.
    pub pending: Vec<(usize, usize)>,
}

impl Given {
    /// The attributes that a new object must have, and that are left out.
    pub fn missing(&self, object: &ObjectType) -> Vec<&'static str> {
        let rows = object.rows.iter().zip(&self.rows);
        rows.filter(|(row, given)| given.is_none() && row.count == Count::One)
            .filter(|(row, _)| value_if_omitted(row).is_none())
            .map(|(row, _)| row.name)
            .collect()
    }

    /// The values for a new object, sorted by field. A `kind` that is left out is the first.
    pub fn completed(self, object: &ObjectType) -> Result<Vec<Datum>> {
        if let [first, others @ ..] = &self.missing(object)[..] {
            let others = match others {
                [] => String::new(),
                [other] => format!(", as is {other}"),
                [some @ .., last] => format!(", as are {} and {last}", some.join(", ")),
            };
            let error = misfit(format!("it is mandatory, but is left out{others}"));
            return Err(error.in_object(object.name()).in_attribute(first));
        }
        let mut values = Vec::new();
        for (index, (row, given)) in object.rows.iter().zip(self.rows).enumerate() {
            match given {
                Some(given) => values.extend(given),
                None => values.extend(value_if_omitted(row).map(|chosen| Datum {
                    row: index,
                    ..Datum::new(Scalar::Chosen(chosen))
                })),
            }
        }
        Ok(values)
    }
}

pub(super) fn value_if_omitted(row: &Row) -> Option<Chosen> {
    let first_kind = || kinds_of(row).map(|kinds| Chosen::Item(kinds[0]));
    row.absent.or_else(first_kind)
}

/// Decodes the attributes of one object.
pub(super) struct Decoder<'a> {
    resolve: &'a dyn Fn(&str) -> Decoded<Reference>,
    row: usize,
    pending: Vec<(usize, usize)>,
}

impl<'a> Decoder<'a> {
    pub fn new(resolve: &'a dyn Fn(&str) -> Decoded<Reference>) -> Self {
        Self {
            resolve,
            row: 0,
            pending: Vec::new(),
        }
    }

    pub fn attributes(mut self, object: &ObjectType, members: &Map<String, Json>) -> Result<Given> {
        let mut rows = vec![None; object.rows.len()];
        let names = || object.rows.iter().map(|row| row.name);
        for (key, json) in members {
            if key == TYPE_KEY || key == ID_KEY {
                continue;
            }
            let Some(index) = names().position(|name| name.eq_ignore_ascii_case(key)) else {
                let message = unknown("attribute", key, names().chain([ID_KEY]));
                return Err(misfit(message).in_object(object.name()));
            };
            self.row = index;
            let row = object.rows[index];
            let values = match rows[index] {
                None => self.values(row, json),
                Some(_) => Err("it is given twice".to_owned()),
            };
            let located = |cause| {
                misfit(cause)
                    .in_object(object.name())
                    .in_attribute(row.name)
            };
            rows[index] = Some(values.map_err(located)?);
        }
        Ok(Given {
            rows,
            pending: self.pending,
        })
    }

    fn values(&mut self, row: &Row, json: &Json) -> Decoded<Vec<Datum>> {
        let members = match json {
            Json::Null if row.count == Count::One => {
                return Err("it is mandatory, and cannot be null".to_owned());
            }
            Json::Null => &[],
            Json::Array(members) if row.is_many() => &members[..],
            _ if row.is_many() => return Err(expected("an array", json)),
            _ => std::slice::from_ref(json),
        };
        let mut values = Vec::with_capacity(members.len());
        for (index, member) in members.iter().enumerate() {
            let pending_before = self.pending.len();
            let datum = self
                .variant(row, member)
                .map_err(|cause| match row.is_many() {
                    true => format!("member {}: {cause}", index + 1),
                    false => cause,
                })?;
            if self.pending.len() == pending_before {
                values.push(Datum {
                    row: self.row,
                    ..datum
                });
            }
        }
        Ok(values)
    }

    fn variant(&mut self, row: &Row, json: &Json) -> Decoded<Datum> {
        let names = || row.variants.iter().map(|(name, _)| *name);
        let only_member = json
            .as_object()
            .filter(|members| members.len() == 1)
            .and_then(|members| members.iter().next());
        let (variant, shape, json) = match (row.variants, only_member) {
            (&[(variant, shape)], _) => (variant, shape, json),
            (variants, Some((key, inner))) => {
                let &(variant, shape) = variants
                    .iter()
                    .find(|(name, _)| name.eq_ignore_ascii_case(key))
                    .ok_or_else(|| unknown("variant", key, names()))?;
                (variant, shape, inner)
            }
            _ if json.is_string() && takes_bare_reference(row) => ("", Shape::Handle, json),
            (variants, None) => {
                let wanted = || format!("an object whose one key is {}", one_of(names()));
                let (variant, shape) =
                    only_variant_for(variants, json).ok_or_else(|| expected(&wanted(), json))?;
                (variant, shape, json)
            }
        };
        Ok(Datum::new(self.scalar(shape, json)?).in_variant(variant))
    }

    fn scalar(&mut self, shape: Shape, json: &Json) -> Decoded<Scalar> {
        Ok(match shape {
            Shape::Handle => Scalar::Handle(self.reference(json)?),
            Shape::Text => Scalar::Text(string(json)?.to_owned()),
            Shape::Translated => translated(json)?.into(),
            Shape::Real => Scalar::Real(real(json)?),
            Shape::Integer => Scalar::Integer(integer(json)?),
            Shape::Boolean => Scalar::Chosen(Chosen::Truth(
                json.as_bool()
                    .ok_or_else(|| expected("true or false", json))?,
            )),
            Shape::Measure => {
                let [quantity, value, unit] = parts(json, ["quantity", "value", "unit"])?;
                Scalar::Measure(Box::new(Measure::new(
                    quantity.with(string)?,
                    value.with(real)?,
                    unit.with(|unit| self.reference(unit))?,
                )))
            }
            Shape::List(inner) => {
                let members = json
                    .as_array()
                    .ok_or_else(|| expected("an array", json))?
                    .iter();
                Scalar::List(
                    members
                        .map(|it| self.scalar(*inner, it).map(Datum::new))
                        .collect::<Decoded<_>>()?,
                )
            }
            Shape::Raw => Scalar::Raw(Box::new(self.raw(json, 1)?)),
            Shape::Items(items) => {
                let name = string(json)?;
                let item = items
                    .iter()
                    .find(|item| **item == name)
                    .or_else(|| items.iter().find(|item| item.eq_ignore_ascii_case(name)))
                    .ok_or_else(|| unknown("item", name, items.iter().copied()))?;
                Scalar::Chosen(Chosen::Item(item))
            }
        })
    }

    fn reference(&mut self, json: &Json) -> Decoded<Id> {
        let name = json
            .as_str()
            .ok_or_else(|| expected("a reference such as \"#12\"", json))?;
        Ok(match (self.resolve)(name)? {
            Reference::Instance(id) => id,
            Reference::Pending(object) => {
                self.pending.push((self.row, object));
                // `values` drops whatever holds this.
                Id::new(0)
            }
        })
    }

    fn raw(&mut self, json: &Json, depth: usize) -> Decoded<Value> {
        if depth >= NESTING {
            return Err(format!("a STEP value cannot be nested {NESTING} deep"));
        }
        let members = match json {
            Json::Null => return Ok(Value::Unset),
            Json::Bool(truth) => return Ok((*truth).into()),
            Json::Number(number) => {
                return number
                    .as_i64()
                    .map_or_else(|| real(json).map(Value::Real), |whole| Ok(whole.into()));
            }
            Json::String(text) => return Ok(text.as_str().into()),
            Json::Array(members) => {
                return members
                    .iter()
                    .map(|member| self.raw(member, depth + 1))
                    .collect();
            }
            Json::Object(members) => members,
        };
        if members.contains_key("type") {
            let [name, value] = parts(json, ["type", "value"])?;
            let inner = value.with(|value| self.raw(value, depth + 1))?;
            return Ok(Value::typed(name.with(string)?, inner));
        }
        let only_member = members.iter().next().filter(|_| members.len() == 1);
        match only_member.map(|(key, inner)| (key.as_str(), inner)) {
            Some(("derived", Json::Bool(true))) => Ok(Value::Derived),
            Some(("real", inner)) => real(inner).map(Value::Real),
            Some(("enumeration", inner)) => string(inner).map(Value::enumeration),
            Some(("binary", inner)) => Ok(Value::Binary(string(inner)?.to_owned())),
            Some(("reference", inner)) => self.reference(inner).map(Value::Ref),
            _ => Err(expected(
                "an object with \"type\" and \"value\", or with one of \"reference\", \
                 \"enumeration\", \"binary\", \"real\" and \"derived\"",
                json,
            )),
        }
    }
}

/// Whether a string can only be a reference, so that its target decides the variant.
pub(super) fn takes_bare_reference(row: &Row) -> bool {
    let shapes = || row.variants.iter().map(|(_, shape)| shape);
    let may_be_string = |shape: &Shape| {
        matches!(
            shape,
            Shape::Text | Shape::Translated | Shape::Items(_) | Shape::Raw
        )
    };
    shapes().any(|shape| *shape == Shape::Handle) && !shapes().any(may_be_string)
}

/// The variant that a plain value stands for, as `"Acme"` does for `{"text": "Acme"}`.
///
/// A variant for any Part 21 value is never meant, since it would fit all. Nor is a string ever a text
/// where it could be a reference: a misspelt label would be stored as that text.
pub(super) fn only_variant_for(
    variants: &[(&'static str, Shape)],
    json: &Json,
) -> Option<(&'static str, Shape)> {
    let mut fitting = variants.iter().copied().filter(|(_, shape)| match shape {
        Shape::Handle | Shape::Text => json.is_string(),
        Shape::Translated => json.is_string() || json.get("text").is_some(),
        Shape::Items(items) => json
            .as_str()
            .is_some_and(|name| items.iter().any(|item| item.eq_ignore_ascii_case(name))),
        Shape::Real => json.is_number(),
        Shape::Integer => integer(json).is_ok(),
        Shape::Boolean => json.is_boolean(),
        Shape::Measure => json.get("quantity").is_some(),
        Shape::List(_) => json.is_array(),
        Shape::Raw => false,
    });
    let first = fitting.next()?;
    (first.1 != Shape::Handle && fitting.next().is_none()).then_some(first)
}

/// A member of a small JSON object, which is `null` if it is left out.
#[derive(Clone, Copy)]
struct Part<'j>(&'static str, &'j Json);

impl<'j> Part<'j> {
    fn with<T>(self, decode: impl FnOnce(&'j Json) -> Decoded<T>) -> Decoded<T> {
        decode(self.1).map_err(|cause| format!("{:?}: {cause}", self.0))
    }

    fn optional<T>(self, decode: impl FnOnce(&'j Json) -> Decoded<T>) -> Decoded<Option<T>> {
        (!self.1.is_null()).then(|| self.with(decode)).transpose()
    }
}

/// The members under these keys. Any other key is an error, since its value would be lost.
fn parts<'j, const N: usize>(json: &'j Json, keys: [&'static str; N]) -> Decoded<[Part<'j>; N]> {
    let Some(members) = json.as_object() else {
        return Err(expected(&format!("an object with the keys {keys:?}"), json));
    };
    match members.keys().find(|key| !keys.contains(&key.as_str())) {
        Some(key) => Err(unknown("key", key, keys.into_iter())),
        None => Ok(keys.map(|key| Part(key, &json[key]))),
    }
}

fn translated(json: &Json) -> Decoded<Text> {
    if !json.is_object() {
        return string(json).map(Text::from);
    }
    let [primary, in_language, translations] = parts(json, ["text", "language", "translations"])?;
    let mut text = Text::from(primary.with(string)?);
    text.language = in_language.optional(language)?;
    let others =
        translations.optional(|all| all.as_array().ok_or_else(|| expected("an array", all)))?;
    for other in others.into_iter().flatten() {
        let translation = |other| {
            let [words, in_language] = parts(other, ["text", "language"])?;
            Ok((in_language.with(language)?, words.with(string)?))
        };
        let (language, words) = Part(translations.0, other).with(translation)?;
        text = text.translated(language, words);
    }
    Ok(text)
}

fn language(json: &Json) -> Decoded<Language> {
    let [code, country] = parts(json, ["code", "country"])?;
    let mut language = Language::new(code.with(string)?);
    language.country = country.optional(string)?.map(str::to_owned);
    Ok(language)
}

pub(super) fn string(json: &Json) -> Decoded<&str> {
    json.as_str().ok_or_else(|| expected("a string", json))
}

fn real(json: &Json) -> Decoded<f64> {
    match json.as_str() {
        Some("inf") => Ok(f64::INFINITY),
        Some("-inf") => Ok(f64::NEG_INFINITY),
        _ => json.as_f64().ok_or_else(|| expected("a number", json)),
    }
}

fn integer(json: &Json) -> Decoded<i64> {
    /// Above this, a real stands for several integers.
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let whole = || {
        json.as_f64()
            .filter(|real| real.fract() == 0.0 && real.abs() < EXACT)
            .map(|real| real as i64)
    };
    json.as_i64()
        .or_else(whole)
        .ok_or_else(|| expected("an integer of at most 64 bits", json))
}

pub(super) fn members(json: &Json) -> Result<&Map<String, Json>> {
    json.as_object()
        .ok_or_else(|| misfit(expected("an object", json)))
}

/// The instance that `#12` names. Without the `#` a string is a label, even if it is all digits.
pub(super) fn instance_number(name: &str) -> Option<Id> {
    name.starts_with('#').then(|| name.parse().ok())?
}

/// A user's text for a message: quoted, escaped and cut short.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

pub(super) fn expected(wanted: &str, found: &Json) -> String {
    let found = match found {
        Json::String(text) => quoted(text),
        Json::Array(_) => "an array".to_owned(),
        Json::Object(_) => "an object".to_owned(),
        _ => found.to_string(),
    };
    format!("expected {wanted}, found {found}")
}

pub(super) fn unknown<'a>(
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> String {
    let advice = match closest(name, known.clone()) {
        Some(nearest) => format!("did you mean {nearest:?}?"),
        None => format!("expected {}", one_of(known)),
    };
    format!("there is no {what} {}; {advice}", quoted(name))
}

pub(super) fn one_of<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut names: Vec<&str> = names.take(SHOWN_NAMES + 1).collect();
    if let Some(beyond) = names.get_mut(SHOWN_NAMES) {
        *beyond = "...";
    }
    format!("one of {}", names.join(", "))
}
