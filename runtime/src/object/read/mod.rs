//! Reading objects: runs each field's generated function, and holds it to the field's count.

mod filters;
mod harvest;
mod lists;
mod moves;
mod rejoin;
mod stop;
mod trace;
mod walk;

pub(super) use harvest::language_is_on_owner;
pub(super) use stop::{Step, Stop, absence, describe, in_words};
pub(super) use trace::{Cut, Trace, Trail};
pub use walk::Walk;
pub(super) use walk::{Direction, Link, Owner};

use stepmap_schema::{CollectVec, HashIndex};

use super::datum::{self, Datum, Field, Fields, Scalar};
use super::object_type::{Count, Read, Role, Row};
use super::program::ReadProgram;
use crate::{AnyRef, ArmObject, Error, ErrorKind, Graph, Id, ObjectType, Ref, Result};

/// Reads objects one after another with the same buffers.
pub(super) struct Reader<'g> {
    walk: Walk<'g>,
}

/// Reads the field at `index` of an object, whatever the state of its other fields.
pub fn read_attribute<O: ArmObject, T: Field>(
    graph: &Graph,
    id: Ref<O>,
    index: usize,
) -> Result<T> {
    Reader::new(graph)
        .attribute(O::object_type(), id.id_in(graph, ErrorKind::Read)?, index)?
        .field()
}

impl<'g> Reader<'g> {
    pub(super) fn new(graph: &'g Graph) -> Self {
        Self {
            walk: Walk::new(graph, Vec::new()),
        }
    }

    pub(super) fn is(&mut self, object: &'static ObjectType, id: Id) -> bool {
        self.walk.begin(id).is_object(object).has_any()
    }

    /// Whether a search takes the instance for such an object.
    pub(super) fn claims(&mut self, object: &'static ObjectType, id: Id) -> bool {
        if object.needs_all.is_empty()
            && object.needs_any.is_none()
            && object.differing_subtypes.is_empty()
        {
            return self.is(object, id);
        }
        if !self.walk.graph.contains(id) {
            return false;
        }
        let mut is_claimed =
            |family: &[&'static ObjectType]| family.iter().any(|it| self.has_evidence(it, id));
        is_claimed(&[object])
            || is_claimed(object.differing_subtypes)
            || is_claimed(object.claiming_subtypes)
    }

    /// Whether the instance fits the object's own row, and has the values that speak for it.
    fn has_evidence(&mut self, object: &'static ObjectType, id: Id) -> bool {
        if !object.test.is_some_and(|test| self.passes(id, test)) {
            return false;
        }
        // A value that is broken speaks for the object as well.
        let mut has_value = |&row: &usize| {
            object.rows[row].read.run(self.walk.begin(id));
            let has_value = !self.walk.found.is_empty() || self.walk.fault.is_some();
            self.walk.found.clear();
            has_value
        };
        object.needs_all.iter().all(&mut has_value)
            && object
                .needs_any
                .is_none_or(|rows| rows.iter().any(has_value))
    }

    pub(super) fn passes(&mut self, id: Id, test: ReadProgram) -> bool {
        test.run(self.walk.begin(id));
        self.walk.has_any()
    }

    /// The references that some steps give, from `id`.
    pub(super) fn reached(&mut self, id: Id, steps: Read) -> Vec<Id> {
        steps(self.walk.begin(id));
        let ids = self
            .walk
            .found
            .iter()
            .filter_map(Datum::as_id)
            .collect_vec();
        self.walk.found.clear();
        ids
    }

    /// Fails, with the step at fault, unless `id` is such an object.
    pub(super) fn recognise(&mut self, object: &'static ObjectType, id: Id) -> Result<()> {
        if self.is(object, id) {
            return Ok(());
        }
        object.check_schema(self.walk.graph)?;
        let message = format!("it is no {}: {}", object.name(), self.walk.why_ended());
        Err(Error::new(ErrorKind::Read, message)
            .in_object(object.name())
            .at_instance(id))
    }

    /// The values of all fields, sorted by field.
    pub(super) fn values(
        &mut self,
        object: &'static ObjectType,
        id: Id,
    ) -> Result<&mut Vec<Datum>> {
        self.walk.found.clear();
        self.walk.found.reserve(object.rows.len() + 2);
        let mut trace = None;
        for index in 0..object.rows.len() {
            self.row(object, id, index, &mut trace)?;
        }
        Ok(&mut self.walk.found)
    }

    pub(super) fn fields(&mut self, object: &'static ObjectType, id: Id) -> Result<Fields<'_>> {
        let graph = self.walk.graph;
        Ok(Fields::new(self.values(object, id)?, graph, object, id, 0))
    }

    fn attribute(
        &mut self,
        object: &'static ObjectType,
        id: Id,
        index: usize,
    ) -> Result<Fields<'_>> {
        self.recognise(object, id)?;
        self.row(object, id, index, &mut None)?;
        Ok(Fields::new(
            &mut self.walk.found,
            self.walk.graph,
            object,
            id,
            index,
        ))
    }

    #[inline]
    fn row(
        &mut self,
        object: &'static ObjectType,
        id: Id,
        index: usize,
        trace: &mut Option<Trace>,
    ) -> Result<()> {
        let (row, first) = (object.rows[index], self.walk.found.len());
        self.walk.row = index;
        if let Role::Inner(_) = row.role {
            let trace = trace.get_or_insert_with(|| Trace::new(self.walk.graph, object, id));
            self.walk.begin(id);
            for trail in trace.trails_of(index) {
                self.walk.found.push(trail.datum.clone());
            }
            self.walk.fault = trace.fault_of(index).cloned();
        } else {
            row.read.run(self.walk.begin(id));
        }
        let is_plain = self.walk.fault.is_none() && self.walk.found.len() == first + 1;
        if is_plain {
            Ok(())
        } else {
            self.count(row, first).map_err(|error| {
                error
                    .in_object(object.name())
                    .at_instance(id)
                    .in_attribute(row.name)
            })
        }
    }

    fn count(&mut self, row: &Row, first: usize) -> Result<()> {
        if let Some(fault) = self.walk.fault.take() {
            return Err(fault);
        }
        normalise(row, self.walk.row, &mut self.walk.found, first);
        match &self.walk.found[first..] {
            [] if row.count == Count::One => Err(Error::new(
                ErrorKind::Read,
                format!("it has no value: {}", self.walk.why_ended()),
            )),
            values @ [_, _, ..] if !row.is_many() => {
                let at: Vec<String> = values
                    .iter()
                    .take(4)
                    .map(|datum| datum.source.to_string())
                    .collect_vec();
                let message = format!(
                    "{} values where one is allowed: {} (the path ends at {})",
                    values.len(),
                    datum::listed(values),
                    at.join(", ")
                );
                Err(Error::new(ErrorKind::Read, message))
            }
            _ => Ok(()),
        }
    }
}

/// Drops from `values[first..]` what several routes reached, and adds what absence stands for.
pub(super) fn normalise(row: &Row, index: usize, values: &mut Vec<Datum>, first: usize) {
    if let (true, Some(chosen)) = (values.len() == first, row.absent) {
        values.push(Datum {
            row: index,
            ..Datum::new(Scalar::Chosen(chosen))
        });
    }
    if row.count == Count::List || values.len() < first + 2 {
        return;
    }
    // A set may hold one text twice, from two instances. One value twice is still one value.
    let by_source = row.count == Count::Set && !matches!(row.role, Role::Inner(_));
    if values[first..].iter().all(|datum| datum.as_id().is_some()) {
        return walk::dedup_tail(values, first, |datum| datum.source);
    }
    let (mut seen, mut kept) = (HashIndex::default(), first);
    for index in first..values.len() {
        let datum = &values[index];
        let hash = seen.hash(&(datum, by_source.then_some(datum.source)));
        let is_same_as = |earlier: usize| {
            let earlier = &values[first + earlier];
            earlier.scalar == datum.scalar && (!by_source || earlier.source == datum.source)
        };
        if seen.find(hash, &is_same_as).is_none() {
            seen.push(hash);
            values.swap(kept, index);
            kept += 1;
        }
    }
    values.truncate(kept);
}
