//! One object of a JSON file, and what it takes to make the graph agree with it.

use serde_json::Value as Json;

use super::decode::{self, Decoder, Given, Reference};
use super::kind::{Agreement, OmittedKind};
use super::{ID_KEY, TYPE_KEY, document, find_type, misfit};
use crate::object::datum::{self, Datum, Record, range_of};
use crate::object::object_type::{Count, Row};
use crate::object::read::{self, Reader, Trace};
use crate::object::write;
use crate::{Error, ErrorKind, Graph, Id, ObjectType, Result};

/// An object of the file. Its attributes stay in the text until they are needed.
pub(super) struct Entry {
    pub object: &'static ObjectType,
    /// Its place among the file's objects, counted from 1.
    pub number: usize,
    pub offset: usize,
    /// Whether the graph has the object by now.
    pub exists: bool,
    /// The rows to write once it exists.
    pub changed: Vec<usize>,
    /// Whether one of its attributes says that its instance is that of another object.
    pub adopts: bool,
}

impl Entry {
    /// The entry for a value of the file, and its `@id`.
    pub fn new(
        types: &[&'static ObjectType],
        value: &Json,
        number: usize,
        offset: usize,
    ) -> Result<(Self, Option<String>)> {
        let members = decode::members(value)?;
        let text_of = |key: &str| {
            let value = members.get(key).filter(|value| !value.is_null());
            let text = value.map(decode::string).transpose();
            text.map_err(|cause| misfit(format!("{key:?}: {cause}")))
        };
        let name = text_of(TYPE_KEY)?.ok_or_else(|| misfit(format!("it has no {TYPE_KEY:?}")))?;
        let entry = Self {
            object: find_type(types, name)?,
            number,
            offset,
            exists: false,
            changed: Vec::new(),
            adopts: false,
        };
        Ok((entry, text_of(ID_KEY)?.map(str::to_owned)))
    }

    pub fn given(
        &self,
        text: &str,
        resolve: &dyn Fn(&str) -> Result<Reference, String>,
    ) -> Result<Given> {
        let (value, _) = document::value_at(text, self.offset)?;
        Decoder::new(resolve).attributes(self.object, decode::members(&value)?)
    }

    /// The given rows that the object at `id` has otherwise, or that wait for a target.
    pub fn differences(&self, graph: &Graph, id: Id, given: &Given) -> Vec<usize> {
        let stored = stored_values(graph, self.object, id);
        let differs = |&index: &usize| {
            given.rows[index].as_ref().is_some_and(|values| {
                !is_same(
                    self.object.rows[index],
                    values,
                    &stored[range_of(&stored, index)],
                ) || given.pending.iter().any(|(row, _)| *row == index)
            })
        };
        (0..self.object.rows.len()).filter(differs).collect()
    }

    pub fn add(&self, graph: &mut Graph, given: Given) -> Result<Id> {
        let omitted = OmittedKind::find(self.object, &given);
        let mut values = given.completed(self.object)?;
        match omitted {
            Some(kind) => kind.add(graph, &mut values),
            None => write::add(graph, self.object, record(values)),
        }
    }

    /// Writes the changed rows alone: what is merely repeated must not undo the edit of another
    /// object that is stored in the same instances.
    pub fn update(&self, graph: &mut Graph, id: Id, given: &Given) -> Result<()> {
        let stored = stored_values(graph, self.object, id);
        let mut values = Vec::with_capacity(stored.len());
        for (index, given) in given.rows.iter().enumerate() {
            values.extend_from_slice(match given {
                Some(given) if self.changed.contains(&index) => given,
                _ => &stored[range_of(&stored, index)],
            });
        }
        let is_wrong = |graph: &Graph| Agreement::of(graph, id) == Agreement::Contradicts;
        let kept_kind = OmittedKind::find(self.object, given).filter(|_| !is_wrong(graph));
        write::update(graph, self.object, id, &record(values))?;
        match kept_kind {
            Some(kind) if is_wrong(graph) => Err(kind.outdated().at_instance(id)),
            _ => Ok(()),
        }
    }

    /// Fails if another object of the file has overwritten what this one changed.
    pub fn confirm(&self, graph: &Graph, id: Id, given: &Given) -> Result<()> {
        Reader::new(graph).recognise(self.object, id)?;
        let differences = self.differences(graph, id, given);
        let Some(&index) = differences.iter().find(|row| self.changed.contains(row)) else {
            return Ok(());
        };
        let cause = "another object of the file is stored in the same instances, and gives it \
                     another value";
        Err(Error::new(ErrorKind::Write, cause)
            .in_object(self.object.name())
            .at_instance(id)
            .in_attribute(self.object.rows[index].name))
    }
}

pub(super) fn record(values: Vec<Datum>) -> Record {
    let mut record = Record::default();
    record.values = values;
    record
}

pub(super) fn is_same(row: &Row, first: &[Datum], second: &[Datum]) -> bool {
    match row.count {
        Count::List => first == second,
        _ => datum::same_values(first, second),
    }
}

/// What the graph holds, sorted by field; also for a faulty object, which an update may repair.
fn stored_values(graph: &Graph, object: &'static ObjectType, id: Id) -> Vec<Datum> {
    if let Ok(values) = Reader::new(graph).values(object, id) {
        return std::mem::take(values);
    }
    let (trace, mut values) = (Trace::new(graph, object, id), Vec::new());
    for (index, row) in object.rows.iter().enumerate() {
        let first = values.len();
        values.extend(
            trace
                .trails_of(index)
                .iter()
                .map(|trail| trail.datum.clone()),
        );
        read::normalise(row, index, &mut values, first);
    }
    values
}
