//! Application objects of any type as JSON, in the format of `stepmap read` and `stepmap write`.
//!
//! | Field | JSON |
//! |---|---|
//! | None; a set or list | `null`; an array |
//! | Text | `"front view"`, or `{"text", "language", "translations"}` if it has languages |
//! | Reference | `"#12"` |
//! | One of several types | `{"view_area": "#12"}` |
//! | Item of an enumeration | `"item"` |
//! | Measure | `{"quantity": "length_measure", "value": 2.5, "unit": "#10"}` |
//!
//! `docs/reference/json.md` in the repository has the whole format.

mod batch;
mod decode;
mod document;
mod encode;
mod entry;
mod kind;
#[cfg(feature = "tables")]
pub(crate) mod operations;
mod schedule;
#[cfg(feature = "tables")]
pub(crate) mod schema;
#[cfg(test)]
mod tests;

use std::io::Read;

use foldhash::HashMap;
use serde_json::{Map, Value as Json};

use self::decode::{Decoder, Reference};
use self::kind::OmittedKind;
use super::datum::{Datum, Fields, Record};
use super::read::Reader;
use crate::{ArmObject, Error, ErrorKind, Graph, Id, ObjectType, Result};

const TYPE_KEY: &str = "@type";
const ID_KEY: &str = "@id";

/// The attributes of an object, under their ARM names.
pub fn to_value<T: ArmObject>(object: &T) -> Json {
    let mut members = Map::new();
    encode::attributes(T::object_type(), &Record::of(object).values, &mut members);
    Json::Object(members)
}

/// The object with these attributes, whose references are instances of `graph`.
///
/// An optional attribute that is left out is none, a set or list is empty, and a `kind` is the
/// first, or else the one that the other attributes allow. `"@type"` and `"@id"` are passed over.
/// A `kind` that is left out, or a reference without its variant, costs a copy of the graph, on
/// which it is found.
pub fn from_value<T: ArmObject>(graph: &Graph, value: &Json) -> Result<T> {
    let object = T::object_type();
    let mut values = values_from(graph, object, value)?;
    T::from_fields(&mut Fields::new(&mut values, graph, object, Id::new(0), 0))
}

fn values_from(graph: &Graph, object: &'static ObjectType, value: &Json) -> Result<Vec<Datum>> {
    let resolve = |name: &str| match decode::instance_number(name) {
        Some(id) if graph.contains(id) => Ok(Reference::Instance(id)),
        Some(id) => Err(format!("there is no instance {id}")),
        None => Err(decode::expected(
            "a reference such as \"#12\"",
            &name.into(),
        )),
    };
    let members = decode::members(value).map_err(|error| error.in_object(object.name()))?;
    let given = Decoder::new(&resolve).attributes(object, members)?;
    let omitted = OmittedKind::find(object, &given);
    let mut values = given.completed(object)?;
    if let Some(Err(error)) = omitted.map(|kind| kind.add(&mut graph.clone(), &mut values))
        // An object that this graph cannot take yet is still a value, of the first kind.
        && error.attribute() == Some(kind::KIND)
    {
        return Err(error);
    }
    name_variants(graph, object, &mut values)?;
    Ok(values)
}

/// Gives each bare reference the variant as which it reads back. Only the object's generated
/// functions can tell that, so the object is written to a copy of the graph.
fn name_variants(graph: &Graph, object: &'static ObjectType, values: &mut [Datum]) -> Result<()> {
    let is_bare =
        |datum: &Datum| datum.variant.is_empty() && object.rows[datum.row].variants.len() > 1;
    if !values.iter().any(is_bare) {
        return Ok(());
    }
    let mut copy = graph.clone();
    let id = super::write::add(&mut copy, object, entry::record(values.to_vec()))?;
    let mut reader = Reader::new(&copy);
    let read = reader.values(object, id)?.iter();
    let variants: HashMap<_, _> = read
        .map(|datum| ((datum.row, datum.as_id()), datum.variant))
        .collect();
    for datum in values.iter_mut().filter(|datum| is_bare(datum)) {
        datum.variant = variants.get(&(datum.row, datum.as_id())).unwrap_or(&"");
    }
    Ok(())
}

/// The objects of a graph by ascending instance number, each with its `"@type"` and `"@id"`.
///
/// `types` is the `OBJECTS` of generated code. An object comes once, as its most specific type; an
/// instance that is two unrelated objects comes once for each. If `only` names any types, just
/// those and their subtypes come. An object that cannot be read has its error, and stops no other.
pub fn read<'g>(
    graph: &'g Graph,
    types: &[&'static ObjectType],
    only: &[&str],
) -> Result<impl ExactSizeIterator<Item = Result<Json>> + use<'g>> {
    for name in only {
        find_type(types, name)?;
    }
    let mut found = Vec::new();
    for &object in types {
        if only.is_empty() || only.iter().any(|name| object.is_a(name)) {
            found.extend(object.ids(graph)?.into_iter().map(|id| (id, object)));
        }
    }
    found.sort_by_key(|(id, _)| *id);
    let mut most_specific = Vec::new();
    for alike in found.chunk_by(|one, other| one.0 == other.0) {
        most_specific.extend(alike.iter().copied().filter(|(_, object)| {
            !alike
                .iter()
                .any(|(_, other)| other.name() != object.name() && other.is_a(object.name()))
        }));
    }
    let mut reader = Reader::new(graph);
    Ok(most_specific.into_iter().map(move |(id, object)| {
        let mut members = Map::new();
        members.insert(TYPE_KEY.to_owned(), object.name().into());
        members.insert(ID_KEY.to_owned(), id.to_string().into());
        encode::attributes(object, reader.values(object, id)?, &mut members);
        Ok(Json::Object(members))
    }))
}

/// What [`write()`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// How many objects are new.
    pub added: usize,
    /// How many objects of the graph were changed.
    pub updated: usize,
    /// How many objects of the graph were already as given.
    pub unchanged: usize,
}

/// Writes a JSON array of objects, such as [`read`] gives, to a graph. Messages call it `name`.
///
/// An object whose `"@id"` is an instance of the graph is updated, and keeps the attributes that
/// are left out. Any other `"@id"` is a label by which the objects can refer to each other, in any
/// order; such an object is added, as is one without. If one fails, the graph is as it was.
pub fn write(
    graph: &mut Graph,
    types: &[&'static ObjectType],
    name: &str,
    input: impl Read,
) -> Result<Written> {
    let text = document::text(input).map_err(|error| error.in_file(name))?;
    graph.begin();
    let result = batch::write(graph, types, &text);
    match result {
        Ok(_) => graph.commit(),
        Err(_) => graph.rollback(),
    }
    result.map_err(|error| error.in_file(name))
}

fn find_type(types: &[&'static ObjectType], name: &str) -> Result<&'static ObjectType> {
    let names = || types.iter().map(|object| object.name());
    types
        .iter()
        .copied()
        .find(|object| object.name().eq_ignore_ascii_case(name))
        .ok_or_else(|| misfit(decode::unknown("object type", name, names())))
}

fn misfit(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Schema, message)
}
