//! The `kind` of a new object whose JSON leaves it out.
//!
//! The first kind stands if the other attributes allow it. Otherwise each kind is tried on the graph,
//! and the one that they allow is taken: `mass` for the gram, `on_layer` for a group with a layer.
//! If they allow several, the user must choose.

use super::decode::{Given, one_of};
use super::{entry::record, misfit};
use crate::object::datum::{Chosen, Datum, Scalar};
use crate::object::object_type::{Count, Row, Shape};
use crate::object::{measure, write};
use crate::{Error, Graph, Id, ObjectType, Result};

/// The field that chooses among the cases of an object's own row.
pub(super) const KIND: &str = "kind";

/// The kinds that a row chooses among, if it is the one that does and has no value for absence.
pub(super) fn kinds_of(row: &Row) -> Option<&'static [&'static str]> {
    match (row.name, row.count, row.variants, row.absent) {
        (KIND, Count::One, &[(_, Shape::Items(kinds @ [_, ..]))], None) => Some(kinds),
        _ => None,
    }
}

/// How the kind of an instance goes with its values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Agreement {
    Agrees,
    /// It does not say what a unit measures, although the values do.
    Unstated,
    /// It says that a unit measures something else, as a `length_unit` that is the gram does.
    Contradicts,
}

impl Agreement {
    pub fn of(graph: &Graph, id: Id) -> Self {
        if !measure::is_defined_unit(graph, id) {
            return Self::Agrees;
        }
        match measure::stated_unit_entity(graph, id) {
            stated if stated == measure::implied_unit_entity(graph, id) => Self::Agrees,
            None => Self::Unstated,
            Some(_) => Self::Contradicts,
        }
    }
}

/// An object's `kind` that is left out.
#[derive(Clone, Copy)]
pub(super) struct OmittedKind {
    object: &'static ObjectType,
    row: usize,
    kinds: &'static [&'static str],
}

impl OmittedKind {
    pub fn find(object: &'static ObjectType, given: &Given) -> Option<Self> {
        let mut omitted = (0..object.rows.len()).filter(|&row| given.rows[row].is_none());
        omitted.find_map(|row| {
            let kinds = kinds_of(object.rows[row])?;
            Some(Self { object, row, kinds })
        })
    }

    /// Adds the object, and leaves the kind that it got in `values`, which come with the first.
    pub fn add(self, graph: &mut Graph, values: &mut [Datum]) -> Result<Id> {
        let allowed = |agreement| agreement != Agreement::Contradicts;
        let refusal = match self.attempt(graph, values, self.kinds[0], allowed) {
            Ok((id, agreement)) if allowed(agreement) => return Ok(id),
            first => first.err(),
        };
        let mut outcomes = Vec::new();
        for &kind in &self.kinds[1..] {
            if let Ok((_, agreement)) = self.attempt(graph, values, kind, |_| false) {
                outcomes.push((kind, agreement));
            }
        }
        let with = |wanted| -> Vec<&'static str> {
            let fitting = outcomes.iter().filter(|(_, it)| *it == wanted);
            fitting.map(|(kind, _)| *kind).collect()
        };
        let mut fitting = with(Agreement::Agrees);
        if fitting.is_empty() {
            fitting = with(Agreement::Unstated);
        }
        match (&fitting[..], refusal) {
            (&[kind], _) => Ok(self.attempt(graph, values, kind, |_| true)?.0),
            ([], Some(refusal)) => {
                self.choose(values, self.kinds[0]);
                Err(refusal)
            }
            ([], None) => Err(self.question("no kind fits the other attributes", self.kinds)),
            (several, _) => Err(self.question("several kinds fit the other attributes", several)),
        }
    }

    /// The error for an update that makes the stored kind wrong, as one from metre to gram does.
    pub fn outdated(self) -> Error {
        self.question("the stored kind does not fit the new values", self.kinds)
    }

    fn question(self, cause: &str, kinds: &[&str]) -> Error {
        let kinds = one_of(kinds.iter().copied());
        misfit(format!("it is left out, and {cause}; give {kinds}"))
            .in_object(self.object.name())
            .in_attribute(KIND)
    }

    fn choose(self, values: &mut [Datum], kind: &'static str) {
        for datum in values.iter_mut().filter(|datum| datum.row == self.row) {
            datum.scalar = Scalar::Chosen(Chosen::Item(kind));
        }
    }

    /// Writes the object as one kind, and undoes that unless it is to be kept.
    fn attempt(
        self,
        graph: &mut Graph,
        values: &mut [Datum],
        kind: &'static str,
        keep: impl Fn(Agreement) -> bool,
    ) -> Result<(Id, Agreement)> {
        self.choose(values, kind);
        graph.begin();
        let outcome = write::add(graph, self.object, record(values.to_vec()));
        let outcome = outcome.map(|id| (id, Agreement::of(graph, id)));
        match outcome {
            Ok((_, agreement)) if keep(agreement) => graph.commit(),
            _ => graph.rollback(),
        }
        outcome
    }
}
