//! The values of a whole object, on their way from its struct to a graph or back.

use std::iter::Peekable;
use std::vec::Drain;

use super::{Datum, Member, Nested};
use crate::object::handle::of_another_graph;
use crate::{ArmObject, Error, ErrorKind, Graph, Id, ObjectType, Result};

/// A type that a field can have: a [`Member`], or an `Option` or a `Vec` of one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a mapped field",
    note = "use String, Text, f64, i64, bool, Measure, Value, Ref<T>, an enum that derives ArmObject, or an Option or Vec of one"
)]
pub trait Field: Sized {
    /// Adds the values to the current field of a record.
    fn put(&self, record: &mut Record);
    /// Takes the values of the current field.
    fn take(fields: &mut Fields<'_>) -> Result<Self>;
}

impl<T: Member> Field for T {
    fn put(&self, record: &mut Record) {
        record.push(self.to_datum());
    }

    fn take(fields: &mut Fields<'_>) -> Result<Self> {
        fields
            .next()?
            .ok_or_else(|| fields.error("it has no value".to_owned()))
    }
}

impl<T: Member> Field for Option<T> {
    fn put(&self, record: &mut Record) {
        self.iter().for_each(|value| record.push(value.to_datum()));
    }

    fn take(fields: &mut Fields<'_>) -> Result<Self> {
        fields.next()
    }
}

impl<T: Nested> Field for Vec<T> {
    fn put(&self, record: &mut Record) {
        self.iter().for_each(|value| record.push(value.pack()));
    }

    fn take(fields: &mut Fields<'_>) -> Result<Self> {
        let mut values = Vec::new();
        while let Some(value) = fields.next()? {
            values.push(value);
        }
        Ok(values)
    }
}

impl<T: Member, const N: usize> Field for Option<[T; N]> {
    fn put(&self, record: &mut Record) {
        self.iter().for_each(|values| values.put(record));
    }

    fn take(fields: &mut Fields<'_>) -> Result<Self> {
        let values = Vec::<T>::take(fields)?;
        match (values.len(), values.try_into()) {
            (_, Ok(array)) => Ok(Some(array)),
            (0, _) => Ok(None),
            (count, _) => {
                Err(fields.error(format!("it has {count} values, and its array holds {N}")))
            }
        }
    }
}

impl<T: Member, const N: usize> Field for [T; N] {
    fn put(&self, record: &mut Record) {
        self.iter().for_each(|value| record.push(value.to_datum()));
    }

    fn take(fields: &mut Fields<'_>) -> Result<Self> {
        <Option<Self> as Field>::take(fields)?
            .ok_or_else(|| fields.error("it has no value".to_owned()))
    }
}

/// The values of one object, in the order of its fields.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub(in crate::object) values: Vec<Datum>,
    row: usize,
}

impl Record {
    pub(in crate::object) fn of<T: ArmObject>(object: &T) -> Self {
        let mut record = Self {
            values: Vec::with_capacity(T::object_type().rows.len() + 2),
            row: 0,
        };
        object.to_fields(&mut record);
        record
    }

    /// Fails if a reference cannot be of the graph that the values are to be written to.
    pub(in crate::object) fn check_references(
        &self,
        object: &ObjectType,
        graph: &Graph,
    ) -> Result<()> {
        for datum in &self.values {
            if let Some(id) = datum.foreign_reference(graph.origin) {
                let error = of_another_graph(id, ErrorKind::Write).in_object(object.name());
                return Err(error.in_attribute(object.rows[datum.row].name));
            }
        }
        Ok(())
    }

    /// Adds the next field.
    pub fn field(&mut self, field: &impl Field) -> &mut Self {
        field.put(self);
        self.row += 1;
        self
    }

    #[inline]
    fn push(&mut self, datum: Datum) {
        self.values.push(Datum {
            row: self.row,
            ..datum
        });
    }
}

/// The values that were read for one object, to be taken field by field.
#[derive(Debug)]
pub struct Fields<'a> {
    values: Peekable<Drain<'a, Datum>>,
    graph: &'a Graph,
    object: &'static ObjectType,
    id: Id,
    row: usize,
}

impl<'a> Fields<'a> {
    pub(in crate::object) fn new(
        values: &'a mut Vec<Datum>,
        graph: &'a Graph,
        object: &'static ObjectType,
        id: Id,
        row: usize,
    ) -> Self {
        Self {
            values: values.drain(..).peekable(),
            graph,
            object,
            id,
            row,
        }
    }

    /// Takes the next field.
    pub fn field<T: Field>(&mut self) -> Result<T> {
        let field = T::take(self);
        self.row += 1;
        field
    }

    #[inline]
    fn next<T: Nested>(&mut self) -> Result<Option<T>> {
        let Some(datum) = self.values.next_if(|datum| datum.row == self.row) else {
            return Ok(None);
        };
        T::unpack(datum, self.graph)
            .map(Some)
            .map_err(|datum| self.misfit(&datum))
    }

    #[cold]
    fn misfit(&self, datum: &Datum) -> Error {
        self.error(format!("the field's type cannot hold {datum}"))
    }

    #[cold]
    fn error(&self, message: String) -> Error {
        Error::new(ErrorKind::Read, message)
            .in_object(self.object.name())
            .at_instance(self.id)
            .in_attribute(self.object.rows[self.row].name)
    }
}
