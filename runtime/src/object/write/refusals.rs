//! The errors of a refused write. They speak of the object's attributes where they can, since
//! those are what the caller can change: `view, items: it needs at least one member`.

use stepmap_schema::{AttributeId, CollectVec, Type};

use super::draft::Draft;
use crate::object::datum::{self, Datum, range_of};
use crate::object::object_type::{Role, Row};
use crate::object::program::ReadProgram;
use crate::object::read::{Step, Stop, describe, in_words};
use crate::{Error, ErrorKind, Id, ObjectType};

/// An error of the kind `Write`. `code` is what [`Error::code`] returns.
#[cold]
pub(super) fn refusal(code: &'static str, message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Write, message).with_code(code)
}

/// The field at `index` would read back as `read`. `given` has the values of all fields.
#[cold]
pub(super) fn read_back_error(
    object: &ObjectType,
    index: usize,
    given: &[Datum],
    read: &[Datum],
) -> Error {
    let own = &given[range_of(given, index)];
    let has = |values: &[Datum], datum: &Datum| values.iter().any(|one| one.scalar == datum.scalar);
    // One foreign value is enough to name a field, and comparing all would be quadratic.
    let last_few = &read[read.len().saturating_sub(16)..];
    let mut sources: Vec<&str> = Vec::new();
    for datum in given {
        let name = object.rows[datum.row].name;
        if has(last_few, datum) && !has(own, datum) && sources.last() != Some(&name) {
            sources.push(name);
        }
    }
    let message = format!(
        "it is given as {} but would read back as {}, since the table stores it in instances that other attributes use too",
        datum::listed(own),
        datum::listed(read)
    );
    refusal("reads-back-differently", message)
        .in_attribute(object.rows[index].name)
        .related_to(sources)
}

/// `a`, `a or b`, `a, b or c`.
fn one_of(names: &[String]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.join(""),
    }
}

fn quoted(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| format!("`{name}`")).collect_vec()
}

fn push_new<T: PartialEq>(items: &mut Vec<T>, item: T) {
    if !items.contains(&item) {
        items.push(item);
    }
}

impl Draft<'_> {
    /// Fails because of the value that is being written.
    #[cold]
    pub(super) fn refuse_value(&mut self, code: &'static str, reason: &str) -> &mut Self {
        self.error.get_or_insert_with(|| {
            refusal(code, format!("{} cannot be written: {reason}", self.value))
        });
        self
    }

    /// A row may have a second path for schemas that lack the entities of its first. If that fails
    /// too, the error is about the first: a text in an AP203 file lacks its usual
    /// `descriptive_representation_item`, whatever else was tried.
    #[cold]
    pub(super) fn blame_preferred_path(&self, error: Error) -> Error {
        match self.unknown_entities.get() {
            Some(unknown)
                if error.kind() == ErrorKind::Schema || error.code() == Some("no-path") =>
            {
                let message = format!(
                    "the schema {} has no {}, and the table has no other path for this value that fits it",
                    self.graph.dictionary().name(),
                    one_of(&quoted(unknown))
                );
                Error::new(error.kind(), message).with_code("no-path")
            }
            _ => error,
        }
    }

    /// Where and why a read from `from` ends.
    fn ending(&mut self, from: Id, read: ReadProgram) -> Option<Stop> {
        self.walk(from, read, |walk| walk.ending())
    }

    /// Why `target` passes none of the tests, each of which is for the named variant of a select.
    ///
    /// The tests that want another entity become one list: `expected shape_element (shape_aspect)
    /// or detailed_element (mapped_item or styled_item), found #3 (product)`. A test that the
    /// target fails only in a detail comes first, since it is likely the one that was meant.
    #[cold]
    pub(super) fn why_no_target(&mut self, target: Id, tests: &[(&str, ReadProgram)]) -> String {
        let found = describe(self.graph, target);
        let mut entities: Vec<(&str, Vec<String>)> = Vec::new();
        let mut details = Vec::new();
        for &(variant, test) in tests {
            match self.ending(target, test) {
                Some(Stop {
                    at,
                    step: Step::Is(entity),
                    ..
                }) if at == target => match entities.iter_mut().find(|known| known.0 == variant) {
                    Some((_, names)) => push_new(names, entity.name.to_owned()),
                    None => entities.push((variant, vec![entity.name.to_owned()])),
                },
                ending => push_new(&mut details, in_words(self.graph, ending)),
            }
        }
        let allowed: Vec<String> = entities
            .iter()
            .map(|(variant, names)| match one_of(names) {
                names if variant.is_empty() || names == *variant => names,
                names => format!("{variant} ({names})"),
            })
            .collect_vec();
        match (details.join("; "), one_of(&allowed)) {
            (details, allowed) if allowed.is_empty() => details,
            (details, allowed) if details.is_empty() => {
                format!("expected {allowed}, found {found}")
            }
            (details, allowed) => format!("{details}; also allowed: {allowed}"),
        }
    }

    /// A mandatory attribute of the instance `holder` has no value. The error names the fields that
    /// would give it one, which are those whose reads stop at that attribute.
    #[cold]
    pub(super) fn lacks_value(
        &mut self,
        kind: ErrorKind,
        holder: Id,
        attribute: AttributeId,
    ) -> Error {
        let name = self.attribute_name(attribute);
        let (object, root) = (self.object, self.root.unwrap_or(holder));
        let mut rows: Vec<&Row> = Vec::new();
        for &row in object.rows {
            let from = if matches!(row.role, Role::Inner(_)) {
                holder
            } else {
                root
            };
            if let Some(Stop { at, step, .. }) = self.ending(from, row.read)
                && at == holder
                && let Some(stopped_by) = step.attribute()
                && stopped_by.find(self.graph.dictionary()) == Some(attribute)
            {
                rows.push(row);
            }
        }
        let names: Vec<&'static str> = rows.iter().map(|row| row.name).collect_vec();

        let schema = self.graph.dictionary();
        let ty = self
            .graph
            .slot(holder, attribute)
            .map(|slot| schema.underlying(&slot.types[0]));
        let needed = match ty {
            Some(Type::Aggregate(aggregate)) if aggregate.lower > 1 => {
                format!("at least {} members", aggregate.lower)
            }
            Some(Type::Aggregate(_)) => "at least one member".to_owned(),
            _ => "a value".to_owned(),
        };
        let place = if self.is_new(holder) {
            name
        } else {
            format!("{name} of {holder}")
        };
        let error = |message: String| Error::new(kind, message).with_code("needs-value");
        match rows[..] {
            [] if self.is_new(holder) => error(format!(
                "{place} needs {needed}, and no attribute of the object gives it one; give one that does, map it, or state a write default"
            )),
            [] => error(format!(
                "{place} needs {needed}, and would be left with none"
            )),
            [row] => {
                let needed = match (row.is_many(), needed.as_str()) {
                    (true, "a value") => "at least one member",
                    (true, needed) => needed,
                    (false, _) => "a value",
                };
                error(format!("it needs {needed}, since {place} cannot be empty"))
                    .in_attribute(row.name)
            }
            _ => error(format!(
                "{place} needs {needed}; give {}",
                one_of(&quoted(&names))
            ))
            .related_to(names),
        }
    }

    /// The value of an attribute of a new instance does not fit the schema.
    #[cold]
    pub(super) fn misfit(&self, attribute: AttributeId, cause: &str) -> Error {
        let message = format!("{}: {cause}", self.attribute_name(attribute));
        Error::new(ErrorKind::Schema, message).with_code("does-not-fit")
    }

    /// `representation.items`.
    fn attribute_name(&self, attribute: AttributeId) -> String {
        let schema = self.graph.dictionary();
        let attribute = schema.attribute(attribute);
        format!(
            "{}.{}",
            schema.entity(attribute.owner()).name(),
            attribute.name()
        )
    }
}
