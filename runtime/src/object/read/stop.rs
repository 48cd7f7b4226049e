//! Where and why a path ended, as a value and in words.

use stepmap_schema::CollectVec;

use super::walk::Walk;
use crate::object::symbol::{Attribute, Entity, Literal};
use crate::{Graph, Id};

/// The step that no instance passed.
#[derive(Clone, Copy, Debug)]
pub(in crate::object) enum Step {
    Exists,
    Is(&'static Entity),
    Exactly(&'static Entity),
    Equals(&'static Attribute, Literal),
    Typed(&'static Attribute),
    Forward(&'static Attribute),
    Back(&'static Attribute),
    Value(&'static Attribute),
    OneOf(&'static Attribute),
    Alternatives,
    Excluded,
    Rejoin,
}

/// A step, and the last instance that tried it.
#[derive(Clone, Copy, Debug)]
pub(in crate::object) struct Stop {
    pub at: Id,
    pub step: Step,
    /// How far the path had come; of several routes, the furthest tells most.
    pub progress: usize,
}

impl Step {
    /// The attribute whose own value did not pass.
    pub fn attribute(self) -> Option<&'static Attribute> {
        match self {
            Self::Equals(attribute, _)
            | Self::Typed(attribute)
            | Self::Forward(attribute)
            | Self::Value(attribute)
            | Self::OneOf(attribute) => Some(attribute),
            _ => None,
        }
    }
}

impl Walk<'_> {
    /// The instance and the step at which the path ended.
    pub(in crate::object) fn ending(&self) -> Option<Stop> {
        self.furthest
    }

    /// The same in words.
    pub(in crate::object) fn why_ended(&self) -> String {
        in_words(self.graph, self.furthest)
    }
}

/// Says at which instance and step a path ended.
#[cold]
pub(in crate::object) fn in_words(graph: &Graph, ending: Option<Stop>) -> String {
    match ending {
        Some(Stop {
            at,
            step: Step::Exists,
            ..
        }) => absence(graph, at),
        Some(Stop { at, step, .. }) => {
            format!("the path ends at {}: {}", describe(graph, at), reason(step))
        }
        None => "no instance holds one".to_owned(),
    }
}

/// Why a graph does not contain an instance.
pub(in crate::object) fn absence(graph: &Graph, id: Id) -> String {
    match graph.external_uri(id) {
        Some(uri) => format!("{id} is in another file, <{uri}>"),
        None => format!("there is no instance {id}"),
    }
}

/// `#12 (group)`.
pub(in crate::object) fn describe(graph: &Graph, id: Id) -> String {
    let leaves: Vec<&str> = graph
        .leaves(id)
        .iter()
        .map(|&leaf| graph.dictionary().entity(leaf).name())
        .collect_vec();
    match graph.instance(id) {
        Some(instance) if leaves.is_empty() => format!("{id} ({})", instance.entities().join(", ")),
        Some(_) => format!("{id} ({})", leaves.join(", ")),
        None => id.to_string(),
    }
}

fn reason(step: Step) -> String {
    match step {
        Step::Exists => "it does not exist".to_owned(),
        Step::Is(entity) => format!("it is no {}", entity.name),
        Step::Exactly(entity) => format!("it is not just a {}", entity.name),
        Step::Equals(attribute, literal) => format!("{attribute} is not {}", literal.to_value()),
        Step::Typed(attribute) => {
            format!("{attribute} is no {}", attribute.wrapper.unwrap_or("value"))
        }
        Step::Forward(attribute) => format!("{attribute} refers to nothing"),
        Step::Back(attribute) => format!("no {attribute} refers to it"),
        Step::Value(attribute) => format!("{attribute} has no value"),
        Step::OneOf(attribute) => format!("{attribute} is none of the table's values"),
        Step::Alternatives => "it fits none of the table's alternatives".to_owned(),
        Step::Rejoin => "the other required branch does not lead to it".to_owned(),
        Step::Excluded => "it meets a condition that the table excludes".to_owned(),
    }
}
